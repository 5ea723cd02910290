"""An instance is data plus rules. Variants share the data; neither ever changes."""

from __future__ import annotations

import threading
from dataclasses import replace
from functools import cached_property
from typing import Any

from cachetools import LRUCache, cached
from django.db import models
from django.urls import reverse

from solvers import Algorithm, Feature, Metric, Problem, Rules
from solvers.benchmarking.library import BestKnown, catalogue
from solvers.io import unpack
from solvers.model import Outline, has_hourly_speed
from vrpweb.accounts.measures import Measures, measures_for
from vrpweb.accounts.models import Team, TeamOwned
from vrpweb.instances.matrices import Matrix
from vrpweb.instances.sheets.models import (
    ColumnMapping,
    CompanionFile,
    Draft,
    DraftFile,
    ImportSettings,
)
from vrpweb.maps.streets import Streets

__all__ = [
    "ColumnMapping",
    "CompanionFile",
    "Dataset",
    "Draft",
    "DraftFile",
    "ImportSettings",
    "Instance",
]

NAME_LENGTH = 200
_CACHED_BYTES = 64_000_000


class Dataset(TeamOwned):
    """The customers as they were read, and the file they came from. Lists never load it."""

    digest = models.CharField(max_length=64)
    first_digest = models.CharField(max_length=64, blank=True)  # in the format that it was first stored in
    packed = models.BinaryField()  # all but its matrices
    original = models.BinaryField()
    filename = models.CharField(max_length=255, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "digest"], name="one_dataset_a_digest")]

    def __str__(self) -> str:
        return self.filename or self.digest


class MatrixUse(models.Model):
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="matrix_uses")
    role = models.CharField(max_length=20)  # a key of Packed.matrices
    matrix = models.ForeignKey(Matrix, models.RESTRICT, related_name="uses")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataset", "role"], name="one_matrix_a_role")]

    def __str__(self) -> str:
        return self.role


def memory_of(problem: Problem) -> int:
    """Roughly the bytes that a problem takes, with the lists that are made to evaluate its routes."""
    return 100_000 + 2_000 * problem.size + sum(matrix.nbytes for matrix in problem.matrices)


def matrices_of(dataset_id: int) -> dict[str, Matrix]:
    return {use.role: use.matrix for use in MatrixUse.objects.filter(dataset=dataset_id)}


def problem_as_read(dataset_id: int) -> Problem:
    return _load(dataset_id, Dataset.objects.values_list("digest", flat=True).get(pk=dataset_id))


@cached(LRUCache(_CACHED_BYTES, memory_of), lock=threading.Lock())
def _load(dataset_id: int, digest: str) -> Problem:
    """The digest tells apart two datasets that have one id, before and after a backup is restored."""
    data = Dataset.objects.values_list("packed", flat=True).get(pk=dataset_id, digest=digest)
    return unpack(bytes(data), {role: matrix.values() for role, matrix in matrices_of(dataset_id).items()})


class Instance(TeamOwned):
    class Origin(models.TextChoices):
        UPLOAD = "upload", "Uploaded"
        SAMPLE = "sample", "Sample"
        BUILT_IN = "built_in", "Built in"
        LIBRARY = "library", "Library"
        GENERATED = "generated", "Generated"
        VARIANT = "variant", "Variant"
        PLAN = "plan", "A plan's orders"

    UNLISTED = models.Q(origin="plan")  # see accounts.access.listed
    DAYS_WORK = models.Q(is_customer_list=True, benchmark_name="")  # see is_a_days_work

    name = models.CharField(max_length=NAME_LENGTH, db_index=True)  # the history sorts by it
    origin = models.CharField(max_length=12, choices=Origin)
    dataset = models.ForeignKey(Dataset, models.RESTRICT, related_name="instances")
    rule_values = models.JSONField()
    impossibilities = models.JSONField(default=list)

    # Copied from the problem, so that lists and forms need not load it.
    kind = models.CharField(max_length=8)
    customers = models.PositiveIntegerField()
    total_demand = models.FloatField()
    has_windows = models.BooleanField()
    is_symmetric = models.BooleanField()
    metric = models.CharField(max_length=16)
    distance_unit = models.CharField(max_length=40, blank=True)
    clock_times = models.BooleanField()
    features = models.JSONField(default=list)  # values of solvers.Feature
    has_costs = models.BooleanField(default=False)
    is_vroom = models.BooleanField(default=False)

    # From the upload. Variants inherit them.
    is_customer_list = models.BooleanField(default=False)
    warnings = models.JSONField(default=list)
    csv_separator = models.CharField(max_length=1, default=",")
    decimal_mark = models.CharField(max_length=1, default=".")
    load_unit = models.CharField(max_length=40, blank=True)  # of a single load
    day = models.DateField(null=True)  # of the work, where the file says
    column_ticks = models.JSONField(default=dict)  # see ticks.py
    roads = models.JSONField(null=True)  # where its matrices came from: maps.sources.Source.record

    # The data may be a benchmark's while these rules have no published value.
    benchmark_set = models.CharField(max_length=40, blank=True)
    benchmark_name = models.CharField(max_length=80, blank=True)
    known_vehicles = models.PositiveIntegerField(null=True)
    known_cost = models.FloatField(null=True)
    known_source = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("instances:detail", args=[self.pk])

    @cached_property
    def rules(self) -> Rules:
        return Rules.from_json(self.rule_values)

    @cached_property
    def best_known(self) -> BestKnown | None:
        """The published value for this data under these rules."""
        if self.known_vehicles is None or self.known_cost is None:
            return None
        return self.reference_value(self.known_vehicles, self.known_cost, self.known_source)

    @cached_property
    def known_proof(self) -> str:
        """The source that proves the published value optimal, if the catalogue has one."""
        if self.best_known is None:
            return ""
        own = (b for b in catalogue() if (b.set, b.name) == (self.benchmark_set, self.benchmark_name))
        proofs = {(r.objective, r.vehicles, r.cost): r.proof for b in own for r in b.records}
        return proofs.get((self.rules.objective, self.best_known.vehicles, self.best_known.cost), "")

    def reference_value(self, vehicles: int, cost: float, source: str) -> BestKnown:
        """A value to measure this instance's solutions against."""
        return BestKnown(
            set=self.benchmark_set,
            name=self.benchmark_name,
            rules=self.rules,
            vehicles=vehicles,
            cost=cost,
            source=source,
        )

    @property
    def measures(self) -> Measures:
        return measures_for(self.distance_unit, self.features, self.is_vroom)

    @property
    def has_splits(self) -> bool:
        return Feature.SPLITS in self.features

    @property
    def has_hourly_speed(self) -> bool:
        return has_hourly_speed(self.clock_times, self.distance_unit)

    @property
    def is_in_straight_lines(self) -> bool:
        """Whether it measures between real places in straight lines, and not along roads."""
        return self.metric == Metric.GREAT_CIRCLE

    @cached_property
    def streets(self) -> Streets | None:
        return Streets(self.team_id, self.roads) if self.roads else None

    def problem(self) -> Problem:
        as_read = problem_as_read(self.dataset_id)
        load_names = (self.load_unit,) if self.load_unit else as_read.load_names
        return replace(as_read, name=self.name, rules=self.rules, load_names=load_names)

    @property
    def is_a_days_work(self) -> bool:
        """Whether it is a planner's own problem, and not a benchmark."""
        return self.is_customer_list and not self.benchmark_name

    @property
    def run_noun(self) -> str:
        """What its pages call a run."""
        return "result" if self.is_a_days_work else "run"

    @property
    def is_worth_solving(self) -> bool:
        """Whether a run can give routes. A planner's day that cannot be served whole is planned in part."""
        return self.is_a_days_work or not self.impossibilities

    @property
    def outline(self) -> Outline:
        return Outline(
            kind=self.kind,
            customers=self.customers,
            has_windows=self.has_windows,
            is_symmetric=self.is_symmetric,
            rules=self.rules,
            features=frozenset(map(Feature, self.features)),
        )

    def objection(self, algorithm: Algorithm[Any], *, allow_unserved: bool = False) -> str | None:
        """Why the algorithm cannot take this instance, as words to follow its name. None if it can."""
        outline = self.outline
        if allow_unserved:
            outline = replace(outline, features=outline.features | {Feature.UNSERVED})
        return algorithm.supports.objection(outline)


class TeamTicks(models.Model):
    """The columns shown to or hidden from drivers, with which the team's next files start."""

    team = models.OneToOneField(Team, models.CASCADE, primary_key=True, related_name="+")
    column_ticks = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Ticks of {self.team}"
