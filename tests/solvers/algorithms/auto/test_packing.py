import numpy as np
import pytest

from solvers import Problem, Rules, Vehicle, solve, verify
from solvers.algorithms.auto.classic.large_fleet_minimisation import squeeze
from solvers.algorithms.auto.fleet import construction
from solvers.algorithms.auto.fleet.kernels.relink import relink
from solvers.algorithms.auto.packing.addresses import has_crowded_addresses
from solvers.algorithms.auto.packing.exchange import relieve
from solvers.algorithms.auto.packing.packer import Load, Packer
from solvers.algorithms.auto.packing.patterns import cover, list_patterns
from solvers.algorithms.auto.rare_kernels import warm_up_rare_kernels
from solvers.algorithms.auto.search import warm_up_fleet
from solvers.search.tsp.directed.assembly import cross
from tests.solvers.algorithms.auto.planted import full_vehicles
from tests.solvers.algorithms.auto.rig import budget_of, engine_for, finish, verified
from tests.solvers.support import random_problem

FULL_FLEETS = {
    "triples": ([1000] * 20, 3, None),
    "long routes": ([20_000] * 4, 20, None),
    "windows": ([1000] * 12, 4, 500),
    "two dimensions": ([(1000, 300)] * 10, 3, None),
    "mixed vehicles": ([2000, 2500, 3000] * 3, 3, None),
}


def packer_for(problem):
    return Packer(problem, budget_of(), np.random.default_rng(0))


@pytest.mark.parametrize(("capacities", "orders", "window"), FULL_FLEETS.values(), ids=FULL_FLEETS)
def test_an_exactly_full_fleet_serves_every_order(capacities, orders, window):
    problem, _ = full_vehicles(capacities, orders, window=window)
    solution = solve(problem, iterations=25_000).solution
    assert (solution.feasible, solution.vehicles) == (True, len(capacities))


@pytest.mark.parametrize("capacity", [5000, (5000, 200)], ids=["classic", "two dimensions"])
def test_orders_at_a_few_addresses_fill_whole_vehicles(capacity):
    problem, planted = full_vehicles([capacity] * 16, 5, addresses=4, is_limited=False)
    assert solve(problem, iterations=20_000).solution.distance == pytest.approx(planted)


def test_scattered_orders_are_not_taken_for_crowded_addresses():
    assert not has_crowded_addresses(packer_for(random_problem(1, 500)))


def test_a_large_problem_is_packed_into_a_full_fleet():
    problem, _ = full_vehicles([200] * 160, 8)
    solution = solve(problem, iterations=20_000).solution
    assert (solution.feasible, solution.vehicles) == (True, 160)


def test_packing_keeps_skills_and_limits_on_stops():
    vehicles = [Vehicle(capacity=[12], skills={"lift"}, max_stops=2), Vehicle(capacity=[12])]
    problem = Problem.create(
        coords=np.zeros((7, 2)), demand=[0, 3, 3, 3, 9, 4, 2], skills={1: ["lift"]}, vehicles=vehicles
    )
    stops = np.array(problem.stops)
    loads = finish(packer_for(problem).pack([Load(0, stops[:0]), Load(1, stops[:0])], stops, 1, 5_000))
    assert [sorted(load.stops) for load in loads] == [[1, 4], [2, 3, 5, 6]]
    assert verify(problem, problem.fleet.arrange(loads)).feasible


def test_packing_gives_up_on_what_cannot_be_packed():
    problem = Problem.create(coords=np.zeros((8, 2)), demand=[0, *[2] * 7], rules=Rules(capacity=7))
    packer, stops = packer_for(problem), np.array(problem.stops)
    assert finish(packer.pack([Load(0, stops[:0])] * 2, stops, 1, 1_000)) is None
    assert packer.budget.iterations == 1_000


def test_penalties_squeeze_a_route_out_of_a_subproblem_only_if_the_rest_can_take_it():
    engine = engine_for(random_problem(1, 40, windows=True, capacity=100))
    singles = np.array([stop for site in range(1, 41) for stop in (site, 0)])
    solution = verified(engine, finish(squeeze(engine, singles, 1)))
    assert solution.feasible
    assert solution.vehicles < 40
    full = engine_for(
        Problem.create(coords=np.eye(13)[:, :2], demand=[0, *[2] * 12], rules=Rules(capacity=3))
    )
    assert finish(squeeze(full, full.subproblem.tour, 1)) is full.subproblem.tour


def test_the_warm_up_for_fleets_is_not_reduced_to_a_classic_problem(monkeypatch):
    engines, start = [], construction.start_engine
    monkeypatch.setattr(construction, "start_engine", lambda *given: engines.append(1) or start(*given))
    warm_up_fleet()
    assert engines


def test_the_warm_up_reaches_the_kernels_that_few_problems_need():
    warm_up_rare_kernels()
    assert all(kernel.signatures for kernel in (relieve, list_patterns, cover, relink, cross))
