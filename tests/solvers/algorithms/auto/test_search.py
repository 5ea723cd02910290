from itertools import product

import numpy as np
import pytest

from solvers import Objective, Problem, Rules, solve, verify
from solvers.algorithms.auto.classic.data import ClassicData
from solvers.algorithms.auto.classic.savings import savings_tour
from solvers.algorithms.auto.cooling import cool
from solvers.algorithms.auto.fleet_minimisation import minimise_fleet
from solvers.algorithms.auto.tours import route_count, routes_of
from tests.solvers.algorithms.auto.rig import RULES, budget_of, engine_for, finish, verified
from tests.solvers.support import on_a_line, random_problem

LARGE = 1_500  # customers: more than one subproblem holds


def savings(problem):
    return verify(problem, routes_of(finish(savings_tour(ClassicData(problem), budget_of()))))


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_savings_keeps_the_rules_and_leaves_no_gainful_merge(rules):
    problem = random_problem(5, 30, **rules)
    solution = savings(problem)
    assert solution.feasible
    for one, other in product(solution.routes, repeat=2):
        if one is not other:
            merged = verify(problem, [one.customers + other.customers])
            breaks_a_rule = any(violation.startswith("Route") for violation in merged.violations)
            assert breaks_a_rule or merged.distance >= one.distance + other.distance


def test_savings_joins_clusters_larger_than_the_neighbour_lists():
    positions = [0, *(1000 * cluster + step for cluster in (1, 2, 3) for step in range(150))]
    assert savings(on_a_line(positions)).vehicles == 1


def test_routes_are_dropped_down_to_a_perfect_packing():
    random = np.random.default_rng(0)
    cuts = np.sort(random.integers(1, 100, (8, 4)))
    demand = np.diff(cuts, prepend=0, append=100).ravel()
    coords = random.uniform(0, 100, (41, 2))
    engine = engine_for(Problem.create(coords=coords, demand=[0, *demand], rules=Rules(capacity=100)))
    assert route_count(engine.subproblem.tour) > 8
    solution = verified(engine, finish(minimise_fleet(engine, engine.subproblem.tour, 8, until=1)))
    assert (solution.feasible, solution.vehicles) == (True, 8)


def test_dropping_a_route_is_given_up_sooner_when_many_are_left_out():
    engine = engine_for(random_problem(1, 60, capacity=120))
    tour = finish(minimise_fleet(engine, engine.subproblem.tour, 1, until=0.5))
    assert verified(engine, tour).feasible
    assert 0 < engine.progress < 0.1


def test_too_small_a_fleet_gives_routes_that_keep_every_other_rule():
    problem = random_problem(1, 30, windows=True, max_vehicles=2)
    solution = solve(problem, iterations=20_000).solution
    assert solution.violations == (f"The routes need {solution.vehicles} vehicles; the fleet has 2.",)


def test_an_order_that_fits_no_vehicle_spoils_only_its_own_route():
    problem = on_a_line(range(21), demand=[0, 50, *[3] * 19], capacity=10, objective=Objective.VEHICLES)
    solution = solve(problem.with_rules(split="never"), iterations=20_000).solution
    assert len(solution.violations) == 1


def test_a_tiny_problem_does_not_use_up_a_long_time_limit():
    assert solve(random_problem(1, 4), seconds=3_600).ending == "converged"


def test_a_run_with_a_population_repeats():
    problem = random_problem(1, 20, windows=True)
    first, second = (solve(problem, iterations=100_000, seed=3) for _ in range(2))
    assert first.solution.as_lists() == second.solution.as_lists()
    assert [point.iterations for point in first.trace] == [point.iterations for point in second.trace]


@pytest.mark.parametrize(
    "rules",
    [RULES["shifts"], RULES["matrix"], {"capacity": 10**6, "open_routes": True, "max_vehicles": 1}],
    ids=["shifts", "matrix", "one open path"],
)
def test_a_large_problem_improves_by_decomposition(rules):
    problem = random_problem(1, LARGE, **rules)
    result = solve(problem, iterations=40_000)
    assert result.feasible
    assert result.solution.distance < savings(problem).distance


def test_a_large_problem_is_brought_within_its_fleet_limit():
    problem = random_problem(1, LARGE, windows=True, capacity=100)
    fleet = int(0.9 * savings(problem).vehicles)
    assert solve(problem.with_rules(max_vehicles=fleet), iterations=40_000).feasible


@pytest.mark.parametrize("open_routes", [False, True])
def test_a_tour_planted_in_an_asymmetric_matrix_is_found(open_routes):
    random = np.random.default_rng(0)
    order = [0, *random.permutation(39) + 1]
    matrix = random.uniform(100, 1000, (40, 40))
    matrix[order, np.roll(order, -1)] = 10
    # Legs that tempt savings, but leave two loops that are dear to join.
    matrix[order[20], order[10]] = matrix[order[35], order[25]] = 0
    matrix[0, 1:] += 5_000 * (np.arange(1, 40) == order[10]) + 5_000 * (np.arange(1, 40) == order[25])
    problem = Problem.create(matrix=matrix, rules=Rules(max_vehicles=1, open_routes=open_routes))
    assert savings(problem).as_lists() != [order[1:]]
    assert solve(problem, iterations=1_000).solution.as_lists() == [order[1:]]


def test_a_run_that_loses_its_way_among_broken_rules_still_improves():
    engine = engine_for(random_problem(1, 60))
    start = np.array([stop for site in range(1, 61, 2) for stop in (site, site + 1, 0)])
    engine.search.usual_load_weight *= 1e-3
    engine.tuning = engine.tuning._replace(weight_rise=0)
    solution = verified(engine, finish(cool(engine, start, 1, 6, 6_000)).tour)
    assert solution.feasible
    assert solution.distance < 1.05 * verified(engine, engine.subproblem.tour).distance
