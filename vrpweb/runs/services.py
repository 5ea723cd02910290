"""Starting, stopping, retrying and recording runs. Pages, the API and experiments all come through here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from solvers import Algorithm, InputError, UnsupportedError, get_algorithm, list_algorithms, verify
from solvers.model import Routes, renumbered
from solvers.runtime import DEFAULT_ALGORITHM, DEFAULT_SECONDS, MAX_SEED, check_limits
from solvers.version import VERSION
from vrpweb.accounts.models import Team, User
from vrpweb.instances.models import Instance
from vrpweb.jobs.broker import notify_on_commit
from vrpweb.jobs.models import stop
from vrpweb.runs.bounds.queueing import queue_after_run
from vrpweb.runs.bounds.storing import withdraw_refuted
from vrpweb.runs.figures import NO_FIGURES, figures, status_of
from vrpweb.runs.models import ACTIVE, LABEL_LENGTH, Batch, Output, Priority, Run, Status
from vrpweb.runs.presets import own_preset
from vrpweb.runs.signals import discarding_results

MAX_SECONDS = 24 * 3600
MAX_ITERATIONS = 10**15
_CONTINUED = ", continued"


class ImpossibleError(InputError):
    """No routes can keep the instance's rules."""


@dataclass(frozen=True, kw_only=True)
class RunSpec:
    instance: Instance
    algorithm: str = DEFAULT_ALGORITHM
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """The parameters that override the preset's."""
    preset: str | None = None
    """The preset, or None for the algorithm's first. It is empty where stored parameters recorded none."""
    label: str = ""
    seed: int = 1
    time_limit: float | None = None
    iteration_limit: int | None = None
    threads: int | None = None
    """The threads. None means 1, but a single run that only the clock limits borrows idle cores."""
    allow_unserved: bool = False
    """Plan what can be planned, though the instance's rules want every stop served."""
    baseline: Mapping[str, Any] | None = None
    """The fields of a `Baseline` to start from."""


def start_run(user: User | None, spec: RunSpec) -> Run:
    """Queue one run, ahead of any batch."""
    if (reasons := spec.instance.impossibilities) and not spec.allow_unserved:
        raise ImpossibleError(f"{spec.instance.name} cannot be solved under its rules. {' '.join(reasons)}")
    return start_runs(spec.instance.team, user, [spec])[0]


def plans_what_it_can(instance: Instance, algorithm: Algorithm[Any]) -> bool:
    """The dashboard's default: on a customer list, one impossible order does not block the day."""
    is_wanted = instance.is_a_days_work and not instance.rules.allow_unserved
    return is_wanted and not instance.objection(algorithm, allow_unserved=True)


def usual_seconds(instance: Instance) -> int:
    return 5 if instance.customers <= 100 else 15 if instance.customers <= 500 else 30


def plan_the_day(user: User | None, instance: Instance) -> Run:
    """Run the default algorithm for as long as the size calls for."""
    seconds = usual_seconds(instance)
    lenient = plans_what_it_can(instance, get_algorithm(DEFAULT_ALGORITHM))
    return start_run(user, RunSpec(instance=instance, time_limit=seconds, allow_unserved=lenient))


def start_runs(
    team: Team, user: User | None, specs: Iterable[RunSpec], *, batch: Batch | None = None
) -> list[Run]:
    """Queue all the runs, in this order, or none. Those on an impossible instance end at once, saying so."""
    runs = [_unsaved(team, user, spec, batch) for spec in specs]
    with transaction.atomic():
        Run.objects.bulk_create(runs, batch_size=1000)
        notify_on_commit(len(runs))
    return runs


def run_again(user: User | None, run: Run, *, new_seed: bool = True, stretch: int = 1) -> Run:
    """Repeat a run, with a seed not yet tried on the instance, or with `stretch` times the budget."""
    if run.uploaded:
        raise InputError("This solution was uploaded, so it cannot be run again here.")
    if run.continued:
        raise InputError("This run went on from another's routes. Keep improving it, or repeat the first.")
    tried = run.instance.runs.filter(algorithm=run.algorithm)
    spec = RunSpec(
        instance=run.instance,
        algorithm=run.algorithm,
        parameters=run.parameters,
        preset=run.preset,
        allow_unserved=run.allow_unserved,
        label=run.label,
        seed=(tried.aggregate(last=Max("seed"))["last"] + 1) % (MAX_SEED + 1) if new_seed else run.seed,
        time_limit=run.time_limit and min(run.time_limit * stretch, MAX_SECONDS),
        iteration_limit=run.iteration_limit and min(run.iteration_limit * stretch, MAX_ITERATIONS),
        threads=None if run.borrows_cores else run.threads,
    )
    return start_run(user, spec)


@transaction.atomic
def keep_improving(user: User | None, parent: Run, **budget: Any) -> Run:
    """A new run that goes on from this one's routes. It holds them from the start, so it is never worse.

    `budget` is the limits, seed and threads of a `RunSpec`. By default it has as long as its parent had.
    """
    if parent.active:
        raise InputError(f"{parent} has not ended. Wait for it, or stop it first.")
    solution = parent.solution()
    if solution is None or not solution.feasible:
        raise InputError(f"{parent} has no feasible routes to go on from. Search again for longer.")
    given = {name: value for name, value in budget.items() if value is not None}
    if not given.keys() & {"time_limit", "iteration_limit"}:
        given["time_limit"] = parent.time_limit or usual_seconds(parent.instance)
    given.setdefault("seed", (parent.seed + 1) % (MAX_SEED + 1))
    name = DEFAULT_ALGORITHM
    if not parent.uploaded and any(a.continues for a in list_algorithms() if a.name == parent.algorithm):
        given |= {"algorithm": parent.algorithm, "preset": parent.preset, "parameters": parent.parameters}
        name = parent.label.removesuffix(_CONTINUED)[: LABEL_LENGTH - len(_CONTINUED)]
    spec = RunSpec(
        instance=parent.instance, label=name + _CONTINUED, allow_unserved=parent.allow_unserved, **given
    )
    run = start_run(user, spec)
    values = figures(parent.instance, solution) | {"continued": True, "parent": parent}
    Run.objects.filter(pk=run.pk).update(**values)
    Output.of(run.pk, solution).save(force_insert=True)
    run.refresh_from_db()
    return run


def stop_runs(runs: QuerySet[Run]) -> int:
    """Queued runs end now; running ones at their next heartbeat, keeping their best. Returns how many."""
    return stop(runs)


@transaction.atomic
def retry_runs(runs: QuerySet[Run]) -> int:
    """Queue the failed and stopped runs again, from scratch. Returns how many."""
    unfinished = runs.filter(status__in=[Status.FAILED, Status.STOPPED], uploaded=False)
    ids = list(unfinished.select_for_update(of=["self"]).values_list("id", flat=True))
    discarding_results.send(Run, runs=Run.objects.filter(pk__in=ids))
    Output.objects.filter(run__in=ids).delete()
    outcome = (
        *("status", "attempts", "stop_requested", "started_at", "heartbeat_at", "finished_at", "ending"),
        *("error", "worker", "cpu", "version", "seconds", "cpu_seconds", "iterations", "time_to_best"),
        *("algorithm_version", "peak_memory", *NO_FIGURES),
    )
    blank = Run()
    Run.objects.filter(pk__in=ids).update(**{name: getattr(blank, name) for name in outcome})
    notify_on_commit(len(ids))
    return len(ids)


@transaction.atomic
def delete_runs(runs: QuerySet[Run]) -> None:
    runs = Run.objects.filter(pk__in=list(runs.values_list("id", flat=True)))
    runs.filter(status__in=ACTIVE).update(**Run.released_as(Status.STOPPED))  # so that their results are kept
    discarding_results.send(Run, runs=runs)
    runs.delete()


@transaction.atomic
def record_solution(
    user: User | None,
    instance: Instance,
    routes: Routes,
    *,
    algorithm: str,
    seed: int = 1,
    seconds: float | None = None,
    notes: str = "",
    batch: Batch | None = None,
) -> Run:
    """Verify routes made elsewhere and keep them as a finished run. Infeasible ones are refused."""
    problem = instance.problem()
    solution = verify(problem, renumbered(problem, routes))
    if not solution.feasible:
        raise InputError(
            f"These routes are not feasible for {instance.name}. {' '.join(solution.violations[:5])}"
        )
    run = Run.objects.create(
        team_id=instance.team_id,
        created_by=user,
        instance=instance,
        batch=batch,
        algorithm=algorithm[:LABEL_LENGTH],
        label=algorithm[:LABEL_LENGTH],
        seed=seed,
        seconds=seconds,
        notes=notes,
        uploaded=True,
        status=status_of(solution),
        finished_at=timezone.now(),
        version=VERSION,
        **figures(instance, solution),
    )
    Output.of(run.pk, solution).save(force_insert=True)
    withdraw_refuted(run, solution)
    queue_after_run(instance)
    return run


def _unsaved(team: Team, user: User | None, spec: RunSpec, batch: Batch | None) -> Run:
    instance, algorithm = spec.instance, get_algorithm(spec.algorithm)
    if instance.team_id != team.pk:
        raise ValueError("A run belongs to the team of its instance.")
    if objection := instance.objection(algorithm, allow_unserved=spec.allow_unserved):
        raise UnsupportedError(f"{algorithm.name} {objection}, so it cannot solve {instance.name}.")
    threads = 1 if spec.threads is None else spec.threads
    check_limits(spec.time_limit, spec.iteration_limit, spec.seed, threads)
    if (spec.time_limit or 0) > MAX_SECONDS or (spec.iteration_limit or 0) > MAX_ITERATIONS:
        raise InputError(f"A run may take up to {MAX_SECONDS:,} seconds or {MAX_ITERATIONS:,} iterations.")
    preset = algorithm.default_preset or "" if spec.preset is None else spec.preset
    preset = own_preset(algorithm, preset, spec.parameters)
    is_flexible = algorithm.uses_threads and algorithm.continues
    run = Run(
        team=team,
        created_by=user,
        instance=instance,
        batch=batch,
        priority=Priority.BATCH if batch else Priority.SINGLE,
        algorithm=algorithm.name,
        label=(spec.label or algorithm.name)[:LABEL_LENGTH],
        preset=preset,
        allow_unserved=spec.allow_unserved,
        parameters=algorithm.configure(preset, spec.parameters).model_dump(mode="json"),
        seed=spec.seed,
        baseline=spec.baseline,
        time_limit=spec.time_limit or (None if spec.iteration_limit else DEFAULT_SECONDS),
        iteration_limit=spec.iteration_limit,
        threads=threads if algorithm.uses_threads else 1,
        # Under an iteration limit the routes must not depend on what else the machine does.
        borrows_cores=is_flexible and not (batch or spec.threads or spec.iteration_limit),
    )
    if instance.impossibilities and not spec.allow_unserved:
        run.status, run.error = Status.IMPOSSIBLE, " ".join(instance.impossibilities)
        run.finished_at = timezone.now()
    return run
