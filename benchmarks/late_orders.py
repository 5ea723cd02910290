"""How well late orders are absorbed: python -m benchmarks.late_orders

Each day is generated from a seed and planned. Three orders are added, and the plan is re-planned as
`--from-plan` does it. The result is set against a fresh solve of all the orders, with a longer time.
"""

from __future__ import annotations

import argparse
from dataclasses import replace
from statistics import mean

import numpy as np

from solvers import Baseline, Problem, Rules, Solution, Vehicle, solve
from solvers.planning.starting import steady

KINDS = ("loads", "windows", "fleet")


def generated_day(kind: str, stops: int, seed: int, late: int = 0) -> Problem:
    """A day with half of its stops in clusters. `late` leaves out that many of its last orders."""
    rng, size = np.random.default_rng(seed), stops + 1
    towns = rng.uniform(0, 40, (6, 2))[rng.integers(6, size=size)] + rng.normal(0, 2, (size, 2))
    coords = np.where(rng.random((size, 1)) < 0.5, towns, rng.uniform(0, 40, (size, 2)))
    demand, opens = rng.integers(1, 10, size), 480 + 60 * rng.integers(0, 6, size)
    coords[0], demand[0], opens[0] = (20, 20), 0, 420
    known, is_timed = slice(size - late), kind != "loads"
    vans = Vehicle(name="Van", count=stops // 20, capacity=(80,), fixed_cost=30, distance_cost=0.5)
    lorries = Vehicle(name="Lorry", count=stops // 50, capacity=(160,), fixed_cost=60, distance_cost=0.8)
    return Problem.create(
        coords=coords[known],
        demand=demand[known],
        service=np.where(demand, 5, 0)[known],
        ready=opens[known] if is_timed else None,
        due=np.where(demand, opens + 180, 1080)[known] if is_timed else None,
        vehicles=(vans, lorries) if kind == "fleet" else (),
        rules=Rules(speed=0.6) if kind == "fleet" else Rules(speed=0.6, capacity=100),
        distance_unit="km",
        clock_times=True,
    )


def solved(problem: Problem, seconds: float) -> Solution:
    result = solve(problem, seconds=seconds)
    if result.solution is None or not result.feasible:
        raise RuntimeError(f"No routes in {seconds} s. {result.error}")
    return result.solution


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=5, help="of each kind")
    parser.add_argument("--stops", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=2, help="for re-planning")
    parser.add_argument("--fresh-seconds", type=float, default=10, help="for the plan and the fresh solve")
    options = parser.parse_args()
    print("| Day | Keep their vehicle, mean | Least | Over a fresh solve, mean | Most |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for kind in KINDS:
        kept, gaps = [], []
        for seed in range(options.days):
            before, after = (generated_day(kind, options.stops + 3, seed, late) for late in (3, 0))
            plan = Baseline(routes=tuple(map(tuple, solved(before, options.fresh_seconds).as_lists())))
            replanned = solved(replace(after, baseline=steady(after, plan)), options.seconds)
            kept.append(1 - len(replanned.switched) / options.stops)
            gaps.append(replanned.cost / solved(after, options.fresh_seconds).cost - 1)
        print(
            f"| {kind} | {mean(kept):.1%} | {min(kept):.1%} | {mean(gaps):+.1%} | {max(gaps):+.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
