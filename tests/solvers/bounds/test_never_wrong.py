"""Bounds against brute force. The start is withheld, so that nothing holds a wrong bound down."""

import pytest

from solvers import Feature
from solvers.bounds.scope import Scope
from solvers.model.rules import RULES
from tests.solvers.bounds.support import highest_proof
from tests.solvers.fleets import optimum, random_fleet, with_crews
from tests.solvers.support import brute_force, odd_problems, random_problem
from tests.solvers.tiny_fleets import tight_problem
from tests.solvers.traffic import random_traffic


def classic(seed):
    flags = {name: bool(seed >> bit & 1) for bit, name in enumerate(("windows", "duration", "matrix"))}
    rules = {"open_routes": seed % 3 == 0, "objective": "vehicles" if seed % 5 < 2 else "distance"}
    rounding = ("exact", "round", "dimacs", "floor")[seed // 8 % 4]
    problem = random_problem(seed, 5, **flags, **rules, rounding=rounding, tsp=seed % 7 == 0)
    return problem, brute_force(problem)


def mixed(seed):
    problem = random_fleet(seed, 4 if seed % 4 == 0 else 3, share=0.35)
    problem = with_crews(problem, seed) if seed % 3 == 0 else problem
    return problem, optimum(problem)


def tight(seed):
    problem = tight_problem(seed, 3, allow_unserved=seed % 2 == 0)
    return problem, optimum(problem)


@pytest.mark.parametrize("family", [classic, mixed, tight])
@pytest.mark.parametrize("seeds", [range(70), pytest.param(range(70, 800), marks=pytest.mark.slow)])
def test_no_bound_is_above_the_optimum_and_with_nothing_relaxed_it_is_reached(family, seeds):
    solved = 0
    for seed in seeds:
        problem, best = family(seed)
        if best:
            value = highest_proof(problem, best)
            if not Scope(problem, None, best.shortfall).relaxed:
                assert value == pytest.approx(best.cost), seed
            solved += 1
    assert solved > len(seeds) / 2


def test_traffic_is_relaxed_to_its_fastest_pace():
    for seed in range(30):
        problem = random_fleet(seed, 3, share=0.35, traffic=random_traffic(seed))
        if best := optimum(problem):
            assert highest_proof(problem, best) <= best.cost + 1e-6
            assert any("fastest pace" in rule for rule in Scope(problem, None, best.shortfall).relaxed)


@pytest.mark.parametrize("name", odd_problems())
def test_edge_cases(name):
    problem = odd_problems()[name]
    best = brute_force(problem)
    assert highest_proof(problem, best) == pytest.approx(best.cost)


def test_every_rule_was_weighed_for_the_bounds():
    """A new rule that only forbids or costs goes in `Scope.relaxed`. One that allows more must be priced."""
    assert (len(Feature), len(RULES)) == (35, 14)
