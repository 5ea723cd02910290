"""One row a run, for those who want to do their own sums."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from vrpweb.reports.analysis.cancellation import compared_trials
from vrpweb.reports.analysis.cost_table import PARTS
from vrpweb.reports.analysis.snapshot import Snapshot

HEADER = (
    *("instance", "algorithm", "seed", "status", "vehicles", "distance", "gap", "extra_vehicles", "hit"),
    *("reference_vehicles", "reference_distance", "reference_source", "convention", "set", "customers"),
    *("seconds", "time_to_best", "time_limit", "iteration_limit", "base_algorithm", "cpu", "version", "run"),
    *("cost", "reference_cost", *(f"cost_{part}" for part in PARTS)),
    *("unserved", "unserved_required", "unserved_priority", "preset", "algorithm_version"),
    *("cpu_seconds", "overran", "primal_integral", "compared", "threads", "continued"),
)


def run_rows(snapshot: Snapshot) -> Iterator[tuple[Any, ...]]:
    compared = {trial.id for trial in compared_trials(snapshot)}
    for trial in sorted(snapshot.trials, key=lambda t: (t.subject, t.entrant, t.seed or 0, t.id)):
        subject, entrant = snapshot.subjects[trial.subject], snapshot.entrants[trial.entrant]
        reference_distance = None if subject.convention.has_costs else subject.distance
        missed = (None, None) if trial.unserved is None else trial.shortfall[1:3]
        yield (
            *(subject.name, entrant.label, trial.seed, trial.status),
            *(trial.vehicles, trial.distance, trial.gap),
            *(None if trial.distance is None else trial.extra_vehicles, int(trial.hit)),
            *(subject.vehicles, reference_distance, subject.source, str(subject.convention)),
            *(subject.set, subject.customers, trial.seconds, trial.time_to_best, trial.time_limit),
            *(trial.iteration_limit, entrant.algorithm, trial.cpu, trial.version, trial.id),
            *(trial.value, subject.distance, *map(trial.costs.get, PARTS)),
            *(trial.unserved, *missed, entrant.preset, trial.algorithm_version),
            *(trial.cpu_seconds, int(trial.overran), trial.primal_integral, int(trial.id in compared)),
            *(None if entrant.uploaded else trial.threads, int(trial.continued)),
        )
