"""One algorithm on one benchmark with one seed."""

from __future__ import annotations

import hashlib
import json
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from solvers.driver import Result, solve
from solvers.library import BestKnown, Gap
from solvers.loading import load_problem
from solvers.registry import get_algorithm
from solvers.version import VERSION


@dataclass(frozen=True, kw_only=True)
class Trial:
    instance: str
    path: Path
    best_known: BestKnown
    label: str
    algorithm: str
    parameters: dict[str, Any]
    seed: int
    seconds: float | None
    iterations: int | None
    cpu_time: bool
    stop_at_best: bool

    @property
    def key(self) -> str:
        """Covers all that bears on the outcome, so that a resumed table never mixes settings."""
        settings = asdict(self) | {
            "path": None,
            "best_known": self.best_known.rules.to_json(),
            "version": VERSION,
        }
        return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One line of the results file."""

    key: str
    instance: str
    algorithm: str
    seed: int
    feasible: bool
    vehicles: int | None
    distance: float | None
    seconds: float
    seconds_to_best: float | None
    iterations: int
    error: str
    routes: list[list[int]]

    def gap(self, best_known: BestKnown) -> Gap | None:
        """None for a run with no feasible solution."""
        if not self.feasible or self.vehicles is None or self.distance is None:
            return None
        return best_known.gap(self.vehicles, self.distance)


def run_trial(trial: Trial) -> Outcome:
    best_known = trial.best_known
    algorithm = get_algorithm(trial.algorithm)
    reached = False

    def watch(result: Result) -> None:
        # The value is known here only; the algorithm merely finds itself stopped.
        nonlocal reached
        if result.solution and result.feasible:
            reached = best_known.gap(result.solution.vehicles, result.solution.distance).is_hit

    result = solve(
        load_problem(trial.path, **asdict(best_known.rules)).problem,
        algorithm,
        parameters=algorithm.parameters(**trial.parameters),
        seconds=trial.seconds,
        iterations=trial.iterations,
        seed=trial.seed,
        on_progress=watch if trial.stop_at_best else None,
        should_stop=lambda: reached,
        clock=time.process_time if trial.cpu_time else time.perf_counter,
    )
    solution = result.solution
    return Outcome(
        key=trial.key,
        instance=trial.instance,
        algorithm=trial.label,
        seed=trial.seed,
        feasible=result.feasible,
        vehicles=solution.vehicles if solution else None,
        distance=solution.distance if solution else None,
        seconds=round(result.seconds, 3),
        seconds_to_best=round(result.trace[-1].seconds, 3) if result.trace else None,
        iterations=result.iterations,
        error=result.error,
        routes=solution.as_lists() if solution else [],
    )
