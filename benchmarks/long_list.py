"""Compares `auto` with VROOM on made-up lists of optional jobs, of which the fleet can do about a third.

A fifth of the jobs have a priority. The clock counts processor time.
"""

from __future__ import annotations

import time
from argparse import ArgumentParser

import numpy as np

from solvers import Problem, Rules, Vehicle, solve


def long_list(jobs: int, seed: int) -> Problem:
    """Six hours in a town 24 km across, with windows of 90 minutes and a van for each 60 jobs."""
    random, is_job = np.random.default_rng(seed), np.arange(jobs + 1) > 0
    coords = random.uniform(-12, 12, (jobs + 1, 2)) * is_job[:, None]
    ready = random.integers(0, 300, jobs + 1) * is_job
    return Problem.create(
        coords=coords,
        demand=random.integers(1, 10, jobs + 1) * is_job,
        service=random.integers(5, 25, jobs + 1) * is_job,
        ready=ready,
        due=np.where(is_job, ready + 90, 360),
        optional=is_job,
        priority=random.choice([0, 10, 50, 100], jobs + 1, p=[0.8, 0.07, 0.07, 0.06]) * is_job,
        vehicles=[Vehicle(count=max(1, jobs // 60), capacity=(80,))],
        rules=Rules(objective="priority", speed=2 / 3),
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="+", default=[1_000, 1_100, 1_200])
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--algorithms", nargs="+", default=["auto", "vroom"])
    options = parser.parse_args()
    for jobs in options.jobs:
        problem = long_list(jobs, seed=jobs)
        assert problem.priority is not None
        for name in options.algorithms:
            solution = solve(problem, name, seconds=options.seconds, clock=time.process_time).solution
            left_out = list(solution.unserved if solution else problem.stops)
            lost, served = problem.priority[left_out].sum(), jobs - len(left_out)
            total = problem.priority.sum()
            print(f"{jobs} jobs, {name}: {served} served; priority {lost:.0f} of {total:.0f} left out")


if __name__ == "__main__":
    main()
