"""How far lower bounds lie below the best-known values: python -m benchmarks.bounds FOLDER --panel open

It fails if any bound is above one. With --small, it counts the generated problems that are proven optimal.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import numpy as np

from solvers import Bound, Objective, Problem, Rules, load_problem, lower_bound
from solvers.benchmarking.bounding import search_and_bound
from solvers.benchmarking.library import BestKnown
from solvers.benchmarking.selection import PANELS, select, select_days
from solvers.bounds import shown_bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--panel", nargs="+", default=[], choices=PANELS)
    parser.add_argument("--set", nargs="+", default=[])
    parser.add_argument("--instances", nargs="+", default=[])
    parser.add_argument("--rounding", help="picks among an instance's conventions")
    parser.add_argument("--days", action="store_true", help="VROOM problems, against the routes found")
    parser.add_argument("--small", type=int, metavar="N", help="so many problems of 20 customers")
    parser.add_argument("--no-start", action="store_true", help="do not search for routes first")
    parser.add_argument("--seconds", type=float, default=30, help="of CPU time")
    options = parser.parse_args()
    if not options.small and options.folder is None:
        parser.error("Name a folder, or give --small.")
    print("| Instance | Customers | Holds | Reference | Bound | Below | Seconds |\n|" + " --- |" * 7)
    distances, closed = [], 0
    for name, problem, best in _problems(options):
        if options.no_start:
            solution, bound = None, lower_bound(problem, seconds=options.seconds, clock=time.process_time)
        else:
            solution, bound = search_and_bound(problem, options.seconds, clock=time.process_time)
        if (found := best or solution) is None:
            print(f"| {name} | {problem.customers} | no routes found | | {bound.value:,.2f} | | |")
            continue
        closed += bool(solution and bound.proves_optimal(solution))
        distances.append(100 * (1 - bound.value / found.cost))
        figures = f"{found.cost:,.2f} | {shown_bound(bound.value, 2):,.2f} | {max(0, distances[-1]):.2f}%"
        print(
            f"| {name} | {problem.customers} | {bound.scope} | {figures} | {bound.seconds:.1f} |", flush=True
        )
        if best and _is_above(bound, best):
            sys.exit(f"The bound for {name} is above its best-known value.")
    print(f"\nMean: {fmean(distances):.2f}% below. Proven optimal: {closed} of {len(distances)}.")


def _is_above(bound: Bound, best: BestKnown) -> bool:
    """Best-known values are listed to the nearest hundredth."""
    return (bound.vehicles is None or best.vehicles <= bound.vehicles) and bound.value > best.cost + 0.005


def _problems(options: argparse.Namespace) -> Iterator[tuple[str, Problem, BestKnown | None]]:
    if options.small:
        yield from ((f"seed {seed}", _small(seed), None) for seed in range(options.small))
    elif options.days:
        for path in select_days(options.folder, options.instances):
            yield path.stem, load_problem(path).problem, None
    else:
        for benchmark, path in select(options.folder, options.panel, options.set, options.instances).items():
            loaded = load_problem(path, **({"rounding": options.rounding} if options.rounding else {}))
            problem, best = loaded.problem, loaded.best_known
            if best and problem.rules.objective is Objective.VEHICLES:
                problem = problem.with_rules(max_vehicles=best.vehicles)
            yield f"{benchmark.set}/{benchmark.name}", problem, best


def _small(seed: int) -> Problem:
    """20 customers, some with windows, a duration limit, open routes, one-way legs or fewest vehicles."""
    rng, size = np.random.default_rng(seed), 21
    coords, is_stop = rng.uniform(0, 100, (size, 2)), np.arange(size) > 0
    legs = np.linalg.norm(coords[:, None] - coords, axis=2) * rng.uniform(1, 1.5, (size, size))
    has_windows, has_limit, is_open, is_one_way, is_fewest = rng.random(5) < 0.4
    ready = rng.uniform(0, 500, size) * is_stop
    due = np.where(is_stop, np.maximum(ready, legs[0]) + rng.uniform(30, 200, size), 1000)
    return Problem.create(
        **({"matrix": legs} if is_one_way else {"coords": coords}),
        **({"ready": ready, "due": due} if has_windows else {}),
        demand=rng.integers(1, 20, size) * is_stop,
        service=10.0 * is_stop,
        rules=Rules(
            capacity=rng.choice([30, 50, 80, 150]),
            max_duration=1.3 * (legs[0] + legs[:, 0]).max() + 10 if has_limit else np.inf,
            open_routes=is_open,
            objective=Objective.VEHICLES if is_fewest else Objective.DISTANCE,
        ),
    )


if __name__ == "__main__":
    main()
