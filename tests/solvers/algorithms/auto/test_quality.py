"""`auto` must not get worse: its mean gap on generated instances, at fixed iterations and seeds.

Each reference is the better of two runs of 40 times the iterations. Each limit lies four standard errors
above the mean gap of some 30 seeds, so a change that only alters the random stream passes.
"""

from statistics import mean

import numpy as np
import pytest

from solvers import Problem, Rules, Vehicle, solve

CUSTOMERS, SEEDS = 200, range(1, 7)


def generated(seed, *, windows=False, depots=1, **data):
    """Half of the customers are in clusters, and half anywhere."""
    random, size = np.random.default_rng(seed), depots + CUSTOMERS
    coords = random.uniform(0, 1000, (size, 2))
    coords[size // 2 :] = coords[random.integers(depots, depots + 6, size - size // 2)]
    coords[size // 2 :] += random.normal(0, 50, (size - size // 2, 2))
    is_customer = np.arange(size) >= depots
    if windows:
        ready = random.uniform(1200, 4000, size) * is_customer
        data |= {"ready": ready, "due": np.where(is_customer, ready + 500, 6000), "service": 40 * is_customer}
    demand = random.integers(1, 100, size) * is_customer
    return Problem.create(coords=coords, demand=demand, depots=depots, **data)


def mixed_fleet():
    sizes = ((300, 200, 1.0), (700, 500, 1.3))
    vehicles = [
        Vehicle(start=depot, end=depot, count=8, capacity=(room,), fixed_cost=fixed, distance_cost=rate)
        for depot in (0, 1)
        for room, fixed, rate in sizes
    ]
    return generated(5, windows=True, depots=2, vehicles=vehicles)


# The problem, the iterations, the reference cost, and the limit on the mean gap in percent.
CASES = {
    "short routes": (lambda: generated(1, rules=Rules(capacity=300)), 150_000, 46320.3, 1.3),
    "long routes": (lambda: generated(2, rules=Rules(capacity=900)), 150_000, 15495.9, 0.9),
    "open routes": (lambda: generated(3, rules=Rules(capacity=600, open_routes=True)), 150_000, 14970.5, 2.0),
    "windows": (lambda: generated(4, windows=True, rules=Rules(capacity=900)), 80_000, 23509.3, 2.6),
    "fleet": (mixed_fleet, 60_000, 35443.1, 3.4),
}


@pytest.mark.parametrize(("make", "iterations", "reference", "limit"), CASES.values(), ids=CASES)
def test_the_gap_to_a_long_run_is_small(make, iterations, reference, limit):
    results = [solve(make(), iterations=iterations, seed=seed) for seed in SEEDS]
    assert all(result.feasible for result in results)
    assert mean(100 * (result.solution.cost / reference - 1) for result in results) < limit
