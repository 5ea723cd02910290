import math
from itertools import count

import numpy as np
import pytest

from solvers import Problem, Rules, Vehicle, lower_bound, solve, verify
from solvers.bounds import methods, network, pricing, warm_up
from solvers.bounds.rounding import common_step, rounded_up
from tests.solvers.bounds.support import highest_proof
from tests.solvers.fleets import optimum, random_fleet
from tests.solvers.support import brute_force, on_a_line, random_problem


def untimed(problem, start=None, **more):
    return lower_bound(problem, start, clock=lambda: 0.0, **more)


@pytest.mark.parametrize(
    ("customers", "rules"),
    [
        (14, {}),
        (14, {"windows": True, "objective": "vehicles"}),
        (14, {"duration": True, "open_routes": True, "capacity": 30}),
        (14, {"matrix": True, "capacity": 40}),
        (40, {"tsp": True, "rounding": "round"}),
        (30, {"tsp": True, "matrix": True}),
    ],
)
def test_small_problems_are_proven_optimal(customers, rules):
    problem = random_problem(3, customers, **rules)
    solution, reports = solve(problem, iterations=20_000).solution, []
    bound = untimed(problem, solution.as_lists(), on_progress=reports.append)
    assert (bound.proves_optimal(solution), bound.is_final) == (True, True)
    assert [report.value for report in reports] == sorted(report.value for report in reports)


def test_a_poor_start_does_not_lift_the_bound():
    problem = random_problem(5)
    alone = [[stop] for stop in problem.stops]
    bound = untimed(problem, alone)
    assert bound.value == pytest.approx(brute_force(problem).cost)
    assert bound.gap(verify(problem, alone)) > 10


def test_one_vehicle_fewer_is_proven_impossible_where_the_loads_would_fit():
    problem = on_a_line([0, 1, 2, 3], demand=[0, 6, 6, 6], capacity=10, objective="vehicles")
    assert untimed(problem, [[1], [2], [3]]).fewest_vehicles == 3


def test_a_detour_by_a_reload_depot_may_be_the_short_way():
    matrix = [[0, 1, 50, 50], [1, 0, 1, 1], [50, 1, 0, 50], [1, 1, 50, 0]]
    van = Vehicle(reload_depots=[1])
    problem = Problem.create(matrix=matrix, depots=2, vehicles=[van])
    assert 0 < untimed(problem).value <= verify(problem, [[1, 2, 1, 3]]).cost == 5


def test_stops_without_load_do_not_let_routes_go_round_for_ever():
    coords = np.random.default_rng(0).uniform(0, 100, (13, 2))
    problem = Problem.create(coords=coords, demand=[0, 6, 6, *[0] * 10], rules=Rules(capacity=10))
    assert untimed(problem).value == pytest.approx(solve(problem, iterations=5000).solution.cost)


def test_a_one_way_tour_with_many_equal_legs_is_bounded_in_few_slices():
    rng = np.random.default_rng(1)  # a crane's empty moves between the ends of its jobs
    (drops, picks), shelves = rng.integers(0, 40, (2, 250)), rng.integers(0, 30, (2, 40))
    matrix = abs(shelves[:, drops, None] - shelves[:, None, picks]).max(axis=0).astype(float)
    np.fill_diagonal(matrix, 0)
    problem = Problem.create(matrix=matrix, rules=Rules(max_vehicles=1))
    solution, slices = solve(problem, iterations=2000).solution, count()
    bound = untimed(problem, solution.as_lists(), should_stop=lambda: next(slices) > 16)
    assert bound.value >= 0.9 * solution.cost


def test_relaxed_rules_are_named():
    problem = Problem.create(coords=[(0, 0), (1, 0), (5, 0)], windows={1: [(0, 1), (20, 30)]})
    assert untimed(problem.with_rules(balance="stops")).relaxed[:2] == (
        "several time windows for a stop",
        "balanced routes",
    )


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(network, "_MOST_TYPES", 1), (pricing, "_MOST_LABELS", 8), (methods, "_MOST_FOR_ROUTES", 0)],
)
def test_bounds_hold_beyond_the_limits_on_memory(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    problems = (random_fleet(seed, 3, objective="distance", allow_unserved=False) for seed in range(12))
    pairs = [(problem, best) for problem in problems if (best := optimum(problem))]
    assert len(pairs) > 5
    for problem, best in pairs:
        assert 0 < highest_proof(problem, best) <= best.cost * (1 + 1e-12)


def test_the_time_limit_ends_it_with_a_bound():
    ticks = iter(range(10**6))
    bound = lower_bound(random_problem(1, 60), seconds=600, clock=lambda: next(ticks))
    assert (bound.method, bound.is_final) == ("column generation over ng-routes", False)
    assert 600 <= bound.seconds < 620


def test_rounding_never_passes_a_cost_that_a_plan_can_have():
    costs = ([3, math.inf], [0.3, 7], [1.25], [1 / 3], [4e-10])
    assert list(map(common_step, costs)) == [1, 0.1, 0.01, 0, 0]
    assert [rounded_up(value, 0.1) for value in (827.21, 827.3)] == [827.3, 827.3]
    assert rounded_up(5 + 1e-14, 1) < 6


def test_the_warm_up_reaches_every_kernel():
    from solvers.bounds import cuts, held_karp, labelling, master_kernels

    warm_up()
    kernels = (cuts._grow, held_karp._sparse_tree, labelling.mark_excess, labelling.mark_cycles)
    assert all(kernel.signatures for kernel in (*kernels, labelling.join, master_kernels.descend))
