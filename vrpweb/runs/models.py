"""Runs, what they found, the configurations they start from, and the bounds on their cost."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.urls import reverse

from solvers import Baseline, Objective, Problem, Solution, verify
from solvers.bounds import Bound
from solvers.model import Shortfall, amounts_of, with_amounts
from vrpweb.accounts.models import TeamOwned
from vrpweb.instances.models import Instance
from vrpweb.jobs.models import Job

LABEL_LENGTH = 120
TAG_LENGTH = 40

MISSED = tuple(f"missed_{part}" for part in Shortfall._fields)
SCOPE = (*MISSED, "ranked_vehicles")
"""The columns that count before cost."""
RANK = (*SCOPE, "cost")
"""The columns by which the best run of an instance sorts first, as with `Solution.rank`."""
COMPLETE = Q(cost__isnull=False, missed_required=0)
"""Runs whose routes keep every rule and serve every required stop."""


class Configuration(TeamOwned):
    """An algorithm with a full set of parameters, under a name. Runs copy it, so it may change or go."""

    name = models.CharField(max_length=LABEL_LENGTH)
    algorithm = models.CharField(max_length=LABEL_LENGTH)
    preset = models.CharField(max_length=LABEL_LENGTH, blank=True)
    parameters = models.JSONField(default=dict)
    description = models.TextField(blank=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["team", "name"], name="one_configuration_a_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("algorithms:edit", args=[self.pk])


class Batch(TeamOwned):
    """Runs that were started together, such as an experiment's."""

    name = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.name


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    SOLVED = "solved"
    PARTIAL = "partial"  # allowed to leave required stops out, and did
    NONE_FOUND = "none_found", "None found"  # the budget ran out before any feasible routes
    STOPPED = "stopped"
    FAILED = "failed"
    IMPOSSIBLE = "impossible"  # proved so, and never queued


ACTIVE = (Status.QUEUED, Status.RUNNING)


class Priority(models.IntegerChoices):
    SINGLE = 0
    WHAT_IF = 3
    BATCH = 6


class Run(TeamOwned, Job):
    UNLISTED = Q(baseline__isnull=False) | Q(priority=Priority.WHAT_IF)  # see accounts.access.listed

    instance = models.ForeignKey(Instance, models.CASCADE, related_name="runs", db_index=False)
    batch = models.ForeignKey(Batch, models.CASCADE, null=True, related_name="runs")
    algorithm = models.CharField(max_length=LABEL_LENGTH)
    label = models.CharField(max_length=LABEL_LENGTH)
    # Supplies the parameters that the algorithm has gained since the run was stored.
    preset = models.CharField(max_length=LABEL_LENGTH, blank=True)
    parameters = models.JSONField(default=dict)
    # On top of the instance's rules, so that a plain list stays a classic instance.
    allow_unserved = models.BooleanField(default=False)
    baseline = models.JSONField(null=True)  # solvers.Baseline, for a run that re-plans
    seed = models.PositiveIntegerField(default=1)
    time_limit = models.FloatField(null=True)
    iteration_limit = models.PositiveBigIntegerField(null=True)
    # As asked for. If it borrows cores: the most that it has searched on.
    threads = models.PositiveSmallIntegerField(default=1, db_default=1)
    borrows_cores = models.BooleanField(default=False, db_default=False)
    # It went on from the routes of `parent`, which may have been deleted since.
    continued = models.BooleanField(default=False, db_default=False)
    parent = models.ForeignKey("self", models.SET_NULL, null=True, related_name="continuations")
    uploaded = models.BooleanField(default=False)
    notes = models.TextField(blank=True)
    tags = ArrayField(models.CharField(max_length=TAG_LENGTH), default=list, blank=True)

    status = models.CharField(max_length=12, choices=Status, default=Status.QUEUED)
    priority = models.PositiveSmallIntegerField(choices=Priority, default=Priority.SINGLE)
    cores_held = models.PositiveSmallIntegerField(default=1, db_default=1)  # while it runs
    compiling = models.BooleanField(default=False)
    ending = models.CharField(max_length=20, blank=True)

    cpu = models.CharField(max_length=200, blank=True)
    version = models.CharField(max_length=40, blank=True)
    algorithm_version = models.TextField(
        blank=True, default="", db_default=""
    )  # of a peer, plug-in or program
    seconds = models.FloatField(null=True)
    cpu_seconds = models.FloatField(null=True)
    iterations = models.PositiveBigIntegerField(null=True)
    peak_memory = models.PositiveBigIntegerField(null=True)  # bytes

    # The best verified solution so far. All are null until there is a feasible one.
    vehicles = models.PositiveIntegerField(null=True)
    distance = models.FloatField(null=True)
    time_to_best = models.FloatField(null=True)
    cost = models.FloatField(null=True)
    costs = models.JSONField(null=True)  # the parts, as in solvers.model.solution.Costs
    unserved = models.PositiveIntegerField(null=True)
    # As in solvers.model.solution.Shortfall.
    missed_required_priority = models.FloatField(default=0)
    missed_required = models.PositiveIntegerField(default=0)
    missed_priority = models.FloatField(default=0)
    missed_optional = models.PositiveIntegerField(default=0)
    # The vehicles where they come first, else 0.
    ranked_vehicles = models.PositiveIntegerField(null=True)
    # Against the published value. Where vehicles come first and differ, there is no gap in percent.
    gap = models.FloatField(null=True)
    extra_vehicles = models.IntegerField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["team", "-id"], name="run_history"),
            models.Index(fields=["team", "status", "-id"], name="run_by_status"),
            models.Index(fields=["team", "-finished_at"], name="run_last_finished"),
            models.Index(fields=["team", "algorithm", "-id"], name="run_by_algorithm"),
            models.Index(fields=["team", "label", "id"], name="run_by_label"),
            models.Index(fields=["team", "extra_vehicles", "gap", "id"], name="run_by_gap"),
            models.Index(fields=["team"], condition=~Q(notes=""), name="run_with_notes"),
            models.Index(fields=["team"], condition=~Q(tags=[]), name="run_with_tags"),
            models.Index(fields=["instance", "-id"], name="run_by_instance"),
            models.Index(fields=["instance", *RANK, "id"], name="run_best_first"),
            models.Index(fields=["priority", "id"], condition=Q(status="queued"), name="run_queue"),
            models.Index(fields=["id"], condition=Q(status="running"), name="run_running"),
            models.Index(fields=["finished_at"], name="run_just_finished"),
            GinIndex(fields=["tags"], name="run_tags"),
        ]

    def __str__(self) -> str:
        return f"{self.instance.run_noun.capitalize()} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("runs:detail", args=[self.pk])

    @classmethod
    def released_as(cls, status: str) -> dict[str, Any]:
        ending = status if status in (Status.STOPPED, Status.FAILED) else ""
        return super().released_as(status) | {"compiling": False, "ending": ending}

    @property
    def feasible(self) -> bool:
        return self.distance is not None

    @property
    def complete(self) -> bool:
        return self.feasible and not self.missed_required

    @property
    def shortfall(self) -> Shortfall:
        return Shortfall(*(getattr(self, column) for column in MISSED))

    @property
    def rank(self) -> tuple[float, ...]:
        """A sort key among the feasible runs of one instance."""
        return tuple(getattr(self, column) for column in RANK)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, by whichever limit is nearer."""
        spent = ((self.seconds, self.time_limit), (self.iterations, self.iteration_limit))
        return min(1.0, max(((used or 0) / limit for used, limit in spent if limit), default=0.0))

    def problem(self) -> Problem:
        problem = self.instance.problem()
        if self.baseline is not None:
            problem = replace(problem, baseline=Baseline(**self.baseline))
        return problem.with_rules(allow_unserved=True) if self.allow_unserved else problem

    def routes(self) -> list[list[int]] | None:
        stored = Output.objects.filter(run=self).values_list("routes", "amounts").first()
        return stored and with_amounts(*stored)

    def solution(self, problem: Problem | None = None) -> Solution | None:
        """The stored routes, verified afresh. Where nothing feasible was found: the closest attempt."""
        routes = self.routes()
        return None if routes is None else verify(problem or self.problem(), routes)


class Output(models.Model):
    """The bulky part of a run, kept out of the row that lists read."""

    # PostgreSQL cascades this one (see the migration): Django would miss an output that a worker adds
    # while its run is being deleted.
    run = models.OneToOneField(
        Run, models.DO_NOTHING, primary_key=True, db_constraint=False, related_name="output"
    )
    routes = models.JSONField()  # route k is that of vehicle k
    amounts = models.JSONField(null=True)  # solvers.model.solution.Amounts, if an order is split
    # Each Improvement, thinned. One that has nothing but a distance ends there.
    trace = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"Output of run {self.pk}"

    @classmethod
    def of(cls, run: int, solution: Solution, **more: Any) -> Output:
        routes = solution.as_lists()
        return cls(run_id=run, routes=routes, amounts=amounts_of(routes), **more)


class LowerBound(models.Model):
    """A proven bound on an instance's cost. It is shown for runs that equal it in each column of `SCOPE`.

    Only a run that may leave required stops out can have some missed, so that rule needs no column.
    """

    instance = models.ForeignKey(Instance, models.CASCADE, related_name="bounds", db_index=False)
    missed_required_priority = models.FloatField()
    missed_required = models.PositiveIntegerField()
    missed_priority = models.FloatField()
    missed_optional = models.PositiveIntegerField()
    ranked_vehicles = models.PositiveIntegerField()

    proof = models.JSONField()  # solvers.bounds.Bound
    time_limit = models.FloatField()  # of the longest job that went to its end
    version = models.CharField(max_length=40)
    fault = models.TextField(blank=True)  # why it was withdrawn

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instance", *SCOPE], name="one_bound_a_scope")]

    def __str__(self) -> str:
        return f"Bound on instance {self.instance_id}"

    @staticmethod
    def scope_of(instance: Instance, vehicles: int, shortfall: Shortfall) -> dict[str, Any]:
        ranked = vehicles if instance.rules.objective is Objective.VEHICLES else 0
        return dict(zip(SCOPE, (*shortfall, ranked), strict=True))

    @property
    def bound(self) -> Bound:
        return Bound.from_json(self.proof)


class Bounding(Job):
    """The job of proving a `LowerBound`."""

    DONE = "done"

    instance = models.ForeignKey(Instance, models.CASCADE, related_name="boundings")
    # The run that someone asked about. Without one, the job is for the best run when it starts.
    run = models.ForeignKey(Run, models.CASCADE, null=True, related_name="+")
    time_limit = models.FloatField()
    ready_at = models.DateTimeField(db_default=Now())

    class Meta:
        indexes = [
            models.Index(
                fields=["status"], condition=Q(status__in=["queued", "running"]), name="bounding_active"
            )
        ]

    def __str__(self) -> str:
        return f"Bounding {self.pk}"
