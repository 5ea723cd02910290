import math
import re
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest

from solvers import Baseline, Problem, Rules, UnsupportedError, Vehicle, solve, verify
from solvers.algorithms.auto.fleet.construction import start_engine
from solvers.algorithms.auto.reductions import as_classic
from tests.solvers.algorithms.auto.rig import budget_of, finish
from tests.solvers.fleets import optimum, random_fleet, with_crews
from tests.solvers.support import random_problem


@pytest.mark.parametrize("seed", range(100))
def test_rules_mixed_at_random_are_solved_to_the_brute_force_optimum(seed):
    problem = random_fleet(seed, 4) if seed < 60 else with_crews(random_fleet(seed, 4), seed)
    assert_solved_to_the_optimum(problem)


def crowded(seed, **data):
    """Six orders for two vans that hold about half of them."""
    rng = np.random.default_rng(seed)
    return Problem.create(
        coords=rng.uniform(0, 50, (7, 2)),
        demand=[0, *rng.integers(2, 9, 6)],
        priority=[0, *rng.choice([0, 1, 2, 10], 6)],
        **{"vehicles": [Vehicle(capacity=[8], count=2)]} | data,
    )


@pytest.mark.parametrize("has_list", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_least_important_required_stops_are_left_out(seed, has_list):
    rules = Rules(objective="priority", allow_unserved=True, capacity=8, max_vehicles=2)
    problem = crowded(seed, rules=rules, **{} if has_list else {"vehicles": ()})
    vans = np.array(list(product(range(3), repeat=6)))  # 0 is none
    fits = np.all([(vans == van) @ problem.demand[1:] <= 8 for van in (1, 2)], axis=0)
    least = min(zip((vans[fits] == 0) @ problem.priority[1:], (vans[fits] == 0).sum(axis=1), strict=True))
    solution = solve(problem, iterations=3_000).solution
    assert (problem.priority[list(solution.unserved)].sum(), len(solution.unserved)) == least
    assert (solution.feasible, solution.complete) == (True, False)
    assert not solve(problem.with_rules(allow_unserved=False), iterations=100).feasible


@pytest.mark.parametrize("seed", range(8))
def test_a_start_that_no_longer_fits_is_repaired_by_leaving_stops_out(seed):
    start = Baseline(routes=((1, 2, 3, 4), (5, 6)), pinned={2} if seed % 2 else ())
    rules = Rules(objective="priority", allow_unserved=seed >= 4)
    assert_solved_to_the_optimum(crowded(seed, baseline=start, optional=[seed < 4] * 7, rules=rules))


def assert_solved_to_the_optimum(problem):
    objective, best = problem.rules.objective, optimum(problem)

    def is_reached(result):
        return result.feasible and result.solution.rank(objective) == pytest.approx(best.rank(objective))

    seen = []
    result = solve(
        problem,
        iterations=16_000 if best else 500,
        on_progress=lambda progress: seen.append(best and is_reached(progress)),
        should_stop=lambda: seen[-1],
    )
    assert not result.error
    assert is_reached(result) if best else not result.feasible


@pytest.mark.parametrize("seed", range(45))
def test_the_kernels_totals_agree_with_verify(seed):
    problem = random_fleet(seed, 40, share=0.4, count=8, allow_unserved=True)
    problem = problem if seed < 25 else with_crews(problem, seed)
    engine = finish(start_engine(problem, budget_of()))
    for weight in (1e-2, 1, 1e3):
        engine.load(engine.best.tour, engine.fleet)
        engine.scale_weights(weight)
        finish(engine.anneal(2, 1, 150, folds=0))
        score, tour = engine.current()
        solution = verify(problem, engine.data.routes_of(tour))
        assert not solution.is_garbled
        assert score.shortfall == pytest.approx(solution.shortfall)
        broken = {match[0] for fault in solution.violations if (match := re.match(r"[AB] \d+", fault))}
        assert score.broken == len(broken)
        if not broken:
            assert score.cost == pytest.approx(solution.cost + solution.switch_cost)


def test_a_run_with_a_population_repeats():
    problem = random_fleet(3, 14, share=0.5, count=3, allow_unserved=True)
    first, second = (solve(problem, iterations=70_000, seed=3) for _ in range(2))
    assert not first.error
    assert first.solution.as_lists() == second.solution.as_lists()


def test_a_problem_too_large_for_a_table_is_solved_from_its_coordinates():
    classic = random_problem(1, 2_100, windows=True, capacity=100)
    problem = replace(classic, vehicles=(Vehicle(count=None, fixed_cost=50), Vehicle(count=20, end=None)))
    result = solve(problem, iterations=15_000)
    assert result.feasible
    assert result.solution.cost < 0.9 * result.trace[0].cost


def test_an_order_that_no_vehicle_can_serve_is_left_out_and_spoils_nothing():
    classic = random_problem(1, 40, windows=True, allow_unserved=True, split="never")
    deliveries = classic.deliveries.copy()
    deliveries[7] = 99
    solution = solve(replace(classic, deliveries=deliveries), iterations=5_000).solution
    assert (solution.feasible, solution.unserved) == (True, (7,))


def test_leaving_stops_out_costs_nothing_while_all_fit():
    problem = random_problem(1, 30)
    allowing = problem.with_rules(allow_unserved=True)
    assert not as_classic(allowing).features
    assert (
        solve(allowing, iterations=2_000).solution.as_lists()
        == solve(problem, iterations=2_000).solution.as_lists()
    )
    short = solve(allowing.with_rules(max_vehicles=1), iterations=5_000).solution
    lightest = np.cumsum(np.sort(problem.demand[1:])) <= problem.rules.capacity
    assert len(short.routes[0].customers) == np.count_nonzero(lightest)


def test_a_late_order_joins_a_plan_without_moving_its_locked_or_pinned_stops():
    problem = random_problem(2, 40, capacity=60)
    routes = [list(range(1 + k, 40, 5)) for k in range(5)]
    baseline = Baseline(routes=routes, pinned={3, 8}, locked={0: 4}, sealed={1})
    result = solve(replace(problem, baseline=baseline), iterations=20_000)
    assert result.feasible
    assert result.solution.as_lists()[0][:4] == routes[0][:4]
    assert result.solution.distance < 0.8 * verify(problem, routes).distance
    loyal = solve(replace(problem, baseline=replace(baseline, switch_cost=1e4)), iterations=20_000).solution
    assert (loyal.feasible, loyal.switched) == (True, ())


@pytest.mark.parametrize("by", ["stops", "duration"])
def test_balancing_evens_the_routes_out(by):
    problem = replace(random_problem(3, 60, capacity=120), vehicles=(Vehicle(count=3),))

    def spread(solution):
        return np.ptp(
            [len(route.customers) if by == "stops" else route.duration for route in solution.routes]
        )

    free, even = (solve(p, iterations=30_000).solution for p in (problem, problem.with_rules(balance=by)))
    assert spread(even) < 0.3 * spread(free)


@pytest.mark.parametrize("seed", range(4))
def test_a_tour_keeps_its_fixed_edges_and_off_closed_legs(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(1, 100, (7, 7))
    matrix[rng.random((7, 7)) < 0.2] = math.inf
    matrix = np.minimum(matrix, matrix.T) if seed % 2 else matrix
    problem = Problem.create(matrix=matrix, fixed_edges=[(2, 5)], rules=Rules(max_vehicles=1))
    tours = (verify(problem, [order]) for order in permutations(range(1, 7)))
    best = min(tour.distance for tour in tours if tour.feasible)
    result = solve(problem, iterations=20_000)
    assert (result.feasible, result.solution.distance) == (True, pytest.approx(best))
    with pytest.raises(UnsupportedError, match="fixed edges only in a plain TSP"):
        solve(problem.with_rules(max_vehicles=2))


def test_the_manuals_example_runs():
    manual, names = (Path(__file__).parents[4] / "docs/fleets.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    assert names["solution"].feasible
    assert "Lorry" in names["names"]


def test_the_first_routes_break_no_rule_however_many_slices_they_take(monkeypatch):
    monkeypatch.setattr("solvers.algorithms.auto.fleet.construction.SLICE_EFFORT", 0)
    classic = random_problem(1, 600, windows=True, capacity=100)
    problem = replace(classic, vehicles=(Vehicle(count=None, fixed_cost=1e4),))
    engine = finish(start_engine(problem, budget_of()))
    assert verify(problem, engine.data.routes_of(engine.best.tour)).feasible


@pytest.mark.parametrize("end", [0, None])
def test_listing_vehicles_that_are_all_alike_gives_the_routes_of_the_same_limits_as_rules(end):
    ruled = random_problem(1, 30, duration=True, open_routes=end is None, max_vehicles=20)
    limits = {"capacity": (ruled.rules.capacity,), "max_duration": ruled.rules.max_duration, "end": end}
    vans = tuple(Vehicle(name=name, count=10, **limits) for name in "AB")
    listed = replace(ruled, vehicles=vans, rules=Rules())
    first, second = (solve(problem, iterations=2_000).solution for problem in (ruled, listed))
    assert second.feasible
    assert first.as_lists() == second.as_lists()


def test_too_few_listed_vehicles_leave_stops_out_rather_than_add_routes():
    problem = replace(random_problem(1, 30), vehicles=(Vehicle(count=2),))
    solution = solve(problem, iterations=2_000).solution
    assert solution.vehicles == 2
    assert solution.unserved
