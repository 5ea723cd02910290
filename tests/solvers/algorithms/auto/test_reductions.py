"""Idle rules are dropped, and plain problems take the classic kernels, without a change to the answer."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from solvers import Problem, Profile, Rules, Vehicle, verify
from solvers.algorithms.auto.idle_rules import without_idle_rules
from solvers.algorithms.auto.reductions import as_classic
from tests.solvers.support import random_problem

PLANS = [[order[:cut], order[cut:]] for order in permutations(range(1, 5)) for cut in range(3)]


def on_roads(seed):
    """Four orders for two vans that are alike. Each limit is missing, tight, or all but idle."""
    rng = np.random.default_rng(seed)

    def some(**options):
        return {name: value for name, value in options.items() if rng.random() < 0.3}

    def limit():
        return rng.choice([60, 110, 170, 1_000])

    lengths, times, own = rng.integers(10, 30, (3, 5, 5))
    van = some(
        shift=(5, limit()),
        max_duration=limit(),
        max_driving=limit(),
        max_distance=limit(),
        max_stops=rng.integers(2, 5),
        speed_factor=0.8,
        profile="lorry",
        end=None,
        service_cost=2,
    )
    van |= [{}, {"distance_cost": 0, "driving_cost": 2}, {"driving_cost": 2}][seed % 3]
    ready = np.append(0, rng.integers(0, 50, 4))
    data = some(place=[0, 1, 2, 2, 4], skills={2: ["cold"]}, optional=[False, *[True] * 4])
    return Problem.create(
        matrix=lengths,
        durations=times if seed % 4 else None,
        profiles={"lorry": Profile(durations=own)},
        demand=rng.integers(1, 5, (5, 2)),
        service=[0, 4, 8, 2, 6],
        vehicles=[
            Vehicle(count=2, capacity=rng.permutation([8, rng.choice([8, 20])]), skills={"cold"}, **van)
        ],
        rules=Rules(**some(waiting_counts=True, speed=0.7)),
        **data | ({"ready": ready, "due": np.append(200, ready[1:] + 50)} if rng.random() < 0.3 else {}),
    )


def costs(problem):
    solutions = (verify(problem, plan) for plan in PLANS)
    return np.array([solution.cost if solution.feasible else np.inf for solution in solutions])


def test_every_plan_keeps_its_verdict_and_its_rank():
    dropped = reduced = 0
    for seed in range(150):
        problem = on_roads(seed)
        lean, expected = without_idle_rules(problem), costs(problem)
        assert costs(lean) == pytest.approx(expected), seed
        dropped += lean.features < problem.features
        if classic := as_classic(lean):
            reduced += 1
            found, is_feasible = costs(classic), np.isfinite(expected)
            assert not classic.features
            assert (np.isfinite(found) == is_feasible).all(), seed
            found, expected = found[is_feasible], expected[is_feasible]
            scale = np.ptp(expected) / (np.ptp(found) or 1)
            assert scale * (found - found.min()) == pytest.approx(expected - expected.min()), seed
    assert dropped > 75
    assert reduced > 25


def test_a_second_load_and_a_distance_limit_that_bind_nobody_are_dropped():
    plain = random_problem(1, 30)
    van = Vehicle(count=None, capacity=(plain.rules.capacity,) * 2, max_distance=1e6)
    loaded = replace(plain, deliveries=np.c_[plain.demand, plain.demand / 2], vehicles=(van,))
    assert as_classic(loaded) is None
    assert as_classic(without_idle_rules(loaded)).rules.capacity == plain.rules.capacity
    reloading = replace(loaded, vehicles=(replace(van, reload_depots=(0,)),))
    assert without_idle_rules(reloading) is reloading
