"""Merged stops, and the runs that a large problem is annealed in."""

import numpy as np
import pytest

from solvers import Problem, Rules, solve, verify
from solvers.algorithms.auto.classic.coarse import Coarse
from solvers.algorithms.auto.classic.data import ClassicData
from solvers.algorithms.auto.classic.savings import savings_tour
from solvers.algorithms.auto.evolution import suits_population
from solvers.algorithms.auto.tours import finish, routes_of
from solvers.algorithms.auto.tuning import PRICED_TUNING
from solvers.model.data import Metric
from tests.solvers.algorithms.auto.rig import budget_of, engine_for
from tests.solvers.support import random_problem

SPOTS = np.random.default_rng(0).uniform(0, 1, (301, 2))
LOADS = [0, *[1] * 300]
PROBLEMS = {
    "plane": lambda: random_problem(1, 300, capacity=200),
    "open": lambda: random_problem(1, 300, capacity=200, open_routes=True),
    "matrix": lambda: random_problem(1, 300, capacity=200, matrix=True),
    "globe": lambda: Problem.create(
        coords=SPOTS + 50, metric=Metric.GREAT_CIRCLE, demand=LOADS, rules=Rules(capacity=40)
    ),
    "one address": lambda: Problem.create(coords=np.c_[LOADS, LOADS], demand=LOADS, rules=Rules(capacity=40)),
    "no loads": lambda: Problem.create(coords=SPOTS),
}


@pytest.mark.parametrize("make", PROBLEMS.values(), ids=PROBLEMS)
def test_any_routes_of_merged_stops_serve_everybody_with_the_same_loads(make):
    problem = make()
    data = ClassicData(problem)
    tour = finish(savings_tour(data, budget_of()))
    coarse = Coarse(data, tour, PRICED_TUNING)
    assert 300 / PRICED_TUNING.most_merged <= coarse.problem.customers < 200
    assert coarse.refine(coarse.tour).tolist() == tour.tolist()

    stops = np.random.default_rng(1).permutation(coarse.problem.customers) + 1
    shuffled = np.insert(stops, [5, 20, len(stops)], 0)
    rough, fine = (
        verify(coarse.problem, routes_of(shuffled)),
        verify(problem, routes_of(coarse.refine(shuffled))),
    )
    assert fine.complete
    assert [route.peak_loads[0] for route in fine.routes] == [route.peak_loads[0] for route in rough.routes]


@pytest.mark.parametrize("stopped_at", [0.3, 0.6], ids=["among merged stops", "with slack loads"])
def test_a_large_run_that_is_stopped_early_has_more_than_its_first_pass(stopped_at):
    iterations, progress = 1_000_000, []
    result = solve(
        random_problem(1, 1_300, capacity=450),
        iterations=iterations,
        on_progress=progress.append,
        should_stop=lambda: progress[-1].iterations >= stopped_at * iterations,
    )
    first_pass = [point for point in result.trace if point.iterations < 0.03 * iterations][-1]
    assert (result.feasible, result.ending) == (True, "stopped")
    assert result.solution.distance < 0.995 * first_pass.distance


@pytest.mark.parametrize(
    ("rules", "suits"),
    [({"capacity": 100}, True), ({"capacity": 18}, False), ({"capacity": 100, "windows": True}, False)],
    ids=["few routes", "many routes", "windows"],
)
def test_a_population_needs_more_time_where_it_would_spread_thin(rules, suits):
    engine = engine_for(random_problem(1, 500, **rules))
    engine.budget.iteration_limit = 500 * 5_000
    assert suits_population(engine, engine.subproblem.tour) == suits
