"""One row a run, for those who want to do their own sums."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from vrpweb.reports.analysis.snapshot import Snapshot

HEADER = (
    *("instance", "algorithm", "seed", "status", "vehicles", "distance", "gap", "extra_vehicles", "hit"),
    *("reference_vehicles", "reference_distance", "reference_source", "convention", "set", "customers"),
    *("seconds", "time_to_best", "time_limit", "iteration_limit", "base_algorithm", "cpu", "version", "run"),
)


def run_rows(snapshot: Snapshot) -> Iterator[tuple[Any, ...]]:
    for trial in sorted(snapshot.trials, key=lambda t: (t.subject, t.entrant, t.seed or 0, t.id)):
        subject, entrant = snapshot.subjects[trial.subject], snapshot.entrants[trial.entrant]
        yield (
            *(
                subject.name,
                entrant.label,
                trial.seed,
                trial.status,
                trial.vehicles,
                trial.distance,
                trial.gap,
            ),
            *(None if trial.distance is None else trial.extra_vehicles, int(trial.hit)),
            *(subject.vehicles, subject.distance, subject.source, str(subject.convention)),
            *(subject.set, subject.customers, trial.seconds, trial.time_to_best, trial.time_limit),
            *(trial.iteration_limit, entrant.algorithm, trial.cpu, trial.version, trial.id),
        )
