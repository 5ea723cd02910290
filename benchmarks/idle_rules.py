"""Compares `auto`'s two sets of kernels, on benchmarks with a second load and a limit that bind nobody.

The files must be instances that the catalogue knows. The clock counts processor time.
"""

from __future__ import annotations

import time
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import numpy as np

from solvers import Problem, Vehicle, get_algorithm, load_problem, solve
from solvers.algorithms.auto.search import search_fleet


def with_idle_rules(problem: Problem) -> Problem:
    vehicle = Vehicle(count=None, capacity=(problem.rules.capacity, problem.size), max_distance=1e12)
    return replace(problem, deliveries=np.c_[problem.demand, problem.demand > 0], vehicles=(vehicle,))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    options, auto = parser.parse_args(), get_algorithm("auto")
    fleet_kernels = replace(auto, search=lambda problem, _, budget: search_fleet(problem, budget))
    for path in options.files:
        loaded = load_problem(path)
        if loaded.best_known is None:
            raise SystemExit(f"The catalogue has no best-known value for {path.name}.")
        problem, best = with_idle_rules(loaded.problem), loaded.best_known.cost
        for name, algorithm in (("rules dropped", auto), ("fleet kernels", fleet_kernels)):
            result = solve(
                problem, algorithm, seconds=options.seconds, seed=options.seed, clock=time.process_time
            )
            if not (result.solution and result.feasible):
                raise SystemExit(f"No feasible routes for {path.name}. {result.error}")
            print(f"{path.stem}, {name}: {result.solution.cost / best - 1:.2%}", flush=True)


if __name__ == "__main__":
    main()
