"""Fleets with long lists: subproblems, and the orders of most worth first."""

from dataclasses import replace

import numpy as np
import pytest

from solvers import Metric, Problem, Rules, Shipment, Vehicle, solve, verify
from solvers.algorithms.auto.decomposition import Decomposition
from solvers.algorithms.auto.fleet.construction import start_engine
from solvers.algorithms.auto.tours import finish
from tests.solvers.algorithms.auto.rig import budget_of
from tests.solvers.fleets import random_fleet
from tests.solvers.support import random_problem


@pytest.mark.parametrize("seed", range(30))
def test_subproblems_that_are_lent_at_once_make_a_sound_whole(seed):
    problem = random_fleet(seed, 60, share=0.4, count=6, allow_unserved=True)
    problem = problem.with_rules(traffic="01:00-03:00=1.5") if seed % 10 == 9 else problem
    one = finish(start_engine(problem, budget_of()))
    engines, tour = (one, finish(one._clone())), one.best.tour
    one.tuning = one.tuning._replace(subproblem_sizes=(5, 5))
    decomposition = Decomposition(one, tour)
    for _ in range(3):
        lent = [
            (e, finish(decomposition.take(e, tour[:0]))) for e in engines if not decomposition.is_all_lent
        ]
        for engine, subproblem in lent:
            finish(engine.anneal(1, 0.1, 100))
            tour = decomposition.give_back(engine, subproblem, engine.found().tour)
    one.offer_whole(tour)
    score, solution = one.found().score, verify(problem, one.data.routes_of(tour))
    assert not solution.is_garbled
    assert solution.feasible or one.best.score.broken or problem.baseline
    assert score.shortfall == pytest.approx(solution.shortfall)
    if solution.feasible:
        margin = 0.02 if problem.rules.traffic else 1e-6
        assert score.cost == pytest.approx(solution.cost + solution.switch_cost, rel=margin)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_fleet_improves_on_its_first_routes_and_repeats(threads):
    vehicles = (Vehicle(count=60, capacity=(100,), fixed_cost=50), Vehicle(count=40, capacity=(60,)))
    problem = replace(random_problem(1, 1_250, windows=True, capacity=100), vehicles=vehicles)
    first, second = (solve(problem, iterations=20_000, threads=threads) for _ in range(2))
    assert (first.feasible, first.error) == (True, "")
    assert first.solution.cost < 0.9 * first.trace[0].cost
    assert first.solution.as_lists() == second.solution.as_lists()


def test_remembered_legs_on_the_globe_are_the_true_ones():
    spots = np.random.default_rng(0).uniform(50, 51, (2_100, 2))
    vans = [Vehicle(count=None, max_stops=30)]
    problem = Problem.create(coords=spots, metric=Metric.GREAT_CIRCLE, vehicles=vans)
    score, tour = (engine := finish(start_engine(problem, budget_of()))).best
    assert score.cost == pytest.approx(verify(problem, engine.data.routes_of(tour)).cost)


@pytest.mark.parametrize("seed", range(3))
def test_urgent_jobs_that_only_just_fit_are_all_served_among_many_others(seed):
    """Each of twelve vans has just the time for a planted round of five urgent jobs."""
    rng = np.random.default_rng(seed)
    angles = np.repeat(rng.uniform(0, 2 * np.pi, 12), 5) + rng.normal(0, 0.25, 60)
    urgent = rng.uniform(6, 12, (60, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    coords = np.vstack([[0, 0], urgent, rng.uniform(-12, 12, (400, 2))])
    is_job = np.arange(len(coords)) > 0
    problem = Problem.create(
        coords=coords,
        service=20 * is_job,
        optional=is_job,
        priority=100 * (is_job & (np.arange(len(coords)) <= 60)),
        rules=Rules(objective="priority", waiting_counts=seed > 0),
    )
    rounds = [list(1 + 5 * van + np.argsort(angles[5 * van :][:5])) for van in range(12)]
    vans = tuple(Vehicle(shift=(30, route.duration + 31)) for route in verify(problem, rounds).routes)
    solution = solve(replace(problem, vehicles=vans), iterations=40_000).solution
    assert solution.feasible
    assert min(solution.unserved) > 60


def test_shipments_without_times_may_be_picked_up_anywhere_on_a_route():
    """Twenty shipments go one way along a line, so the best route never turns back before its end."""
    ends = np.sort(np.random.default_rng(0).uniform(1, 100, (20, 2)))
    problem = Problem.create(
        coords=np.c_[np.append(0, ends), np.zeros(41)],
        shipments=[Shipment(1 + 2 * k, 2 + 2 * k, (1,)) for k in range(20)],
        vehicles=[Vehicle(end=None)],
    )
    assert solve(problem, iterations=300).solution.distance == pytest.approx(ends.max())
