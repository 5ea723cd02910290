"""Measures what `auto` gains by searching with a morning rush, and what an iteration then costs."""

from __future__ import annotations

import math
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import numpy as np

from solvers import Break, Problem, Rules, Shipment, Solution, Vehicle, leg_time, solve

STOPS, SPEED = 100, 40 / 60
OPENS, CLOSES, FACTOR = 420, 540, 1.6
RUSH = f"07:00-09:00={FACTOR}"


def morning(seed: int, width: float) -> Problem:
    """Stops in a square so many km wide, with windows of 90 minutes that open from 07:00 to 13:00."""
    random = np.random.default_rng(seed)
    coords = np.vstack([(width / 2, width / 2), random.uniform(0, width, (STOPS, 2))])
    ready = 30.0 * random.integers(14, 27, STOPS)
    return Problem.create(
        coords=coords,
        demand=[0, *random.integers(1, 10, STOPS)],
        service=[0, *[8] * STOPS],
        ready=[390, *ready],
        due=[1080, *ready + 90],
        rules=Rules(capacity=80, speed=SPEED),
        clock_times=True,
    )


def missed_windows(problem: Problem, solution: Solution) -> int:
    """Replays the routes from their planned departures, with none of the product's timing."""
    drive, missed = leg_time(problem), 0
    for route in solution.routes:
        clock = route.start
        for origin, stop in pairwise((0, *route.stops, 0)):
            left = drive(origin, stop)
            for until, factor in ((OPENS, 1), (CLOSES, FACTOR), (math.inf, 1)):
                spent = max(0, min(left * factor, until - clock))
                clock, left = clock + spent, left - spent / factor
            missed += clock > problem.due[stop] + 1e-6
            clock = max(clock, problem.ready[stop]) + problem.service[stop]
    return int(missed)


def compare_plans(seeds: range, width: float, seconds: float) -> None:
    print("Day  Clear roads: km, missed  Slow all day: km  With the rush: km, missed  Shorter by")
    gains = []
    for seed in seeds:
        day = morning(seed, width)
        problems = day, day.with_rules(speed=SPEED / FACTOR), day.with_rules(traffic=RUSH)
        clear, slow, rush = (solved(problem, seconds) for problem in problems)
        gains.append(1 - rush.distance / slow.distance)
        print(
            f"{seed:3} {clear.distance:16.1f} {missed_windows(day, clear):7} {slow.distance:17.1f}"
            f"{rush.distance:19.1f} {missed_windows(day, rush):7} {gains[-1]:11.1%}"
        )
    print(f"Shorter by {fmean(gains):.1%} on average, and by {min(gains):.1%} at least.")


def solved(problem: Problem, seconds: float) -> Solution:
    result = solve(problem, seconds=seconds, threads=1, clock=time.process_time)
    if not (result.solution and result.feasible):
        raise SystemExit(f"No feasible routes. {result.error}")
    return result.solution


def variants(day: Problem) -> Iterator[tuple[str, Problem]]:
    van, shift = Vehicle(count=None, fixed_cost=20), day.with_rules(max_duration=360, waiting_counts=True)
    lunch = Break(duration=30, windows=((600, 720),))
    pairs = (pair for pair in np.argsort(day.ready, kind="stable")[1:].reshape(2, -1).T.tolist())
    yield "Windows alone", day
    yield "Fixed costs", replace(day, vehicles=(van,))
    yield "and a limit on duration", replace(shift, vehicles=(van,))
    yield "and costs of time", replace(shift, vehicles=(replace(van, driving_cost=0.2, duty_cost=0.4),))
    yield (
        "and a break",
        replace(shift, vehicles=(replace(van, driving_cost=0.2, duty_cost=0.4, breaks=(lunch,)),)),
    )
    yield "Shipments", replace(day, shipments=tuple(Shipment(a, b, (3,)) for a, b in pairs), vehicles=(van,))


def time_iterations(iterations: int) -> None:
    print("Microseconds of CPU time an iteration  Without  With traffic  Ratio")
    for name, problem in variants(morning(1, 40)):
        without, with_rush = (
            iteration(own, iterations) for own in (problem, problem.with_rules(traffic=RUSH))
        )
        print(f"{name:38} {without:7.1f} {with_rush:13.1f} {with_rush / without:6.2f}")


def iteration(problem: Problem, iterations: int) -> float:
    solve(problem, iterations=100)  # loads the kernels
    start = time.process_time()
    result = solve(problem, iterations=iterations, threads=1)
    return 1e6 * (time.process_time() - start) / result.iterations


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=3)
    parser.add_argument(
        "--width", type=float, default=70, help="of the area in which plans are compared, in km"
    )
    parser.add_argument("--seconds", type=float, default=10, help="of CPU time, for each plan")
    parser.add_argument("--iterations", type=int, default=200_000)
    options = parser.parse_args()
    if options.days:
        compare_plans(range(1, options.days + 1), options.width, options.seconds)
    if options.iterations:
        time_iterations(options.iterations)


if __name__ == "__main__":
    main()
