"""One algorithm on one benchmark with one seed."""

from __future__ import annotations

import hashlib
import json
import math
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from solvers.benchmarking.library import BestKnown, Gap
from solvers.benchmarking.loading import load_problem, read_file
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.runtime.budget import deadline
from solvers.runtime.registry import algorithm_version, get_algorithm
from solvers.runtime.runner import DEFAULT_SECONDS, Result, solve
from solvers.version import VERSION


@dataclass(frozen=True, kw_only=True)
class BenchmarkTrial:
    instance: str
    path: Path
    best_known: BestKnown | None
    """The reference value. None for a VROOM problem, which is solved under its file's rules."""
    label: str
    """The algorithm as it was typed: NAME[:PRESET][,KEY=VALUE]."""
    algorithm: str
    parameters: dict[str, Any]
    seed: int
    seconds: float | None
    iterations: int | None
    cpu_time: bool
    stop_at_best: bool
    threads: int = 1

    @property
    def preset(self) -> str:
        named = self.label.partition(",")[0].partition(":")[2]
        return named or get_algorithm(self.algorithm).default_preset or ""

    @property
    def title(self) -> str:
        """The column's heading. It names the preset, as a bare name would be read as the published one."""
        head = ":".join(filter(None, (self.algorithm, self.preset)))
        threads = f" ({self.threads} threads)" if self.threads > 1 else ""
        return ",".join((head, *self.label.split(",")[1:])) + threads

    @property
    def time_limit(self) -> float | None:
        return DEFAULT_SECONDS if self.seconds is None and self.iterations is None else self.seconds

    def is_late(self, seconds: float | None) -> bool:
        return (seconds or 0) > deadline(self.time_limit or math.inf)

    @property
    def key(self) -> str:
        """A hash of all that affects the outcome, so that a resumed table never mixes settings."""
        settings = asdict(self) | {
            "path": None,
            "best_known": self.best_known.rules.to_stored_json() if self.best_known else _hash_of(self.path),
            "version": VERSION,
        }
        return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One line of the results file: a run as it stood at its time limit."""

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
    """The routes found. In a fleet, route k is that of vehicle k, and may be empty."""
    cost: float | None = None
    served: int | None = None
    priority: float | None = None
    preset: str
    threads: int
    cpu_seconds: float
    overran: bool
    algorithm_version: str
    version: str = VERSION

    def gap(self, best_known: BestKnown | None) -> Gap | None:
        """The gap to the best-known value. None without one, or without a feasible solution."""
        if not self.feasible or self.vehicles is None or self.cost is None or best_known is None:
            return None
        return best_known.gap(self.vehicles, self.cost)


class Score(NamedTuple):
    """The criteria that rank solutions of a VROOM problem, the most important first."""

    priority: float
    served: int
    cost: float

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> Score:
        served = [stop for route in solution.routes for stop in route.customers]
        priority = 0.0 if problem.priority is None else float(problem.priority[served].sum())
        return cls(priority, len(served), solution.cost)


def run_trial(trial: BenchmarkTrial) -> Outcome:
    best_known = trial.best_known
    algorithm = get_algorithm(trial.algorithm)
    in_time: Result | None = None

    def watch(result: Result) -> None:
        nonlocal in_time
        if not trial.is_late(result.trace[-1].seconds if result.trace else result.seconds):
            in_time = result

    def is_at_best() -> bool:
        # The value is known here only; the algorithm merely finds itself stopped.
        found = in_time.solution if in_time and in_time.feasible else None
        return bool(best_known and found and best_known.gap(found.vehicles, found.cost).is_hit)

    problem = load_problem(trial.path, **(asdict(best_known.rules) if best_known else {})).problem
    result = solve(
        problem,
        algorithm,
        parameters=algorithm.parameters(**trial.parameters),
        seconds=trial.seconds,
        iterations=trial.iterations,
        seed=trial.seed,
        threads=trial.threads,
        on_progress=watch,
        should_stop=is_at_best if trial.stop_at_best else None,
        clock=time.process_time if trial.cpu_time else time.perf_counter,
    )
    watch(result)
    solution, trace = (in_time.solution, in_time.trace) if in_time else (None, ())
    return Outcome(
        key=trial.key,
        instance=trial.instance,
        algorithm=trial.label,
        seed=trial.seed,
        feasible=bool(solution and solution.feasible),
        vehicles=solution.vehicles if solution else None,
        distance=solution.distance if solution else None,
        seconds=round(result.seconds, 3),
        seconds_to_best=round(trace[-1].seconds, 3) if trace else None,
        iterations=result.iterations,
        error=result.error,
        routes=solution.as_lists() if solution else [],
        preset=trial.preset,
        threads=result.threads,
        cpu_seconds=round(result.cpu_seconds, 3),
        overran=trial.is_late(result.seconds),
        algorithm_version=algorithm_version(trial.algorithm),
        **(Score.of(problem, solution)._asdict() if solution else {}),
    )


def _hash_of(path: Path) -> str:
    return hashlib.sha256(read_file(path)).hexdigest()
