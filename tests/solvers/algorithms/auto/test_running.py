"""Threads, going on from given routes, and being stopped."""

import threading

import numpy as np
import pytest

from solvers import Algorithm, InputError, Problem, UnsupportedError, Vehicle, solve
from solvers.algorithms.auto.threads import run_in_parallel
from solvers.algorithms.auto.tours import finish
from tests.solvers.algorithms.auto.rig import engine_for
from tests.solvers.support import random_problem


def mixed_fleet():
    coords = np.random.default_rng(0).uniform(0, 100, (21, 2))
    vehicles = [Vehicle(count=3, capacity=(4,)), Vehicle(count=2, capacity=(7,), fixed_cost=20)]
    return Problem.create(coords=coords, demand=[0, *[1] * 20], vehicles=vehicles)


SEARCHES = {
    "population": (lambda: random_problem(1, 20), 90_000),
    "one run": (lambda: random_problem(1, 150, capacity=150), 20_000),
    "decomposed": (lambda: random_problem(1, 1_300, capacity=150), 40_000),
    "one route, decomposed": (
        lambda: random_problem(1, 1_300, capacity=10**6, open_routes=True, max_vehicles=1),
        20_000,
    ),
    "fleet": (mixed_fleet, 90_000),
}
each_search = pytest.mark.parametrize(("make", "iterations"), SEARCHES.values(), ids=SEARCHES)


@each_search
def test_a_run_on_threads_repeats_and_leaves_none_behind(make, iterations):
    problem, before = make(), threading.active_count()
    first, second = (solve(problem, iterations=iterations, threads=3) for _ in range(2))
    assert (first.feasible, first.error, first.threads) == (True, "", 3)
    assert first.iterations == iterations
    assert first.solution.as_lists() == second.solution.as_lists()
    assert threading.active_count() == before


def test_a_search_that_uses_one_thread_says_so():
    tour = random_problem(1, 30, capacity=10**6, max_vehicles=1)
    assert solve(tour, iterations=10, threads=2).threads == 1


def test_a_large_problem_with_slack_loads_ends_within_its_capacities():
    problem = random_problem(1, 1_300, capacity=150)
    result = solve(problem, iterations=750_000, threads=2)
    assert (result.feasible, result.ending) == (True, "iteration_limit")
    before_the_slack = [point for point in result.trace if point.iterations < 300_000][-1]
    assert result.solution.distance < 0.995 * before_the_slack.distance


@pytest.mark.parametrize("repeats", [True, False])
def test_the_threads_jobs_run_at_the_same_time(repeats):
    meeting, arrivals = threading.Barrier(3, timeout=30), []

    def work(thread):
        for _ in range(2):
            arrivals.append((yield from thread.run(meeting.wait, 1)))

    finish(run_in_parallel([work] * 3, repeats))
    assert sorted(arrivals) == [0, 0, 1, 1, 2, 2]


def test_threads_keep_a_large_problem_within_its_fleet():
    problem = random_problem(1, 1_300, windows=True, capacity=100)
    fleet = solve(problem, iterations=1).solution.vehicles
    assert solve(problem.with_rules(max_vehicles=fleet), iterations=30_000, threads=2).feasible


@pytest.mark.parametrize("customers", [300, 1_300])
def test_a_short_run_from_given_routes_improves_on_a_longer_one(customers):
    problem = random_problem(2, customers, capacity=150)
    first = solve(problem, iterations=40_000).solution
    afresh = solve(problem, iterations=6_000, seed=2).solution
    further = solve(problem, iterations=6_000, seed=2, start=first.as_lists()).solution
    assert further.feasible
    assert further.distance < first.distance < afresh.distance


def test_routes_to_go_on_from_may_break_rules_but_must_be_a_solution():
    problem = random_problem(1, 20)
    assert solve(problem, iterations=500, start=[list(range(1, 21))]).feasible
    with pytest.raises(InputError, match="not a solution"):
        solve(problem, iterations=500, start=[[1, 2]])
    with pytest.raises(UnsupportedError, match="cannot go on"):
        solve(problem, Algorithm(name="other", search=lambda *_: iter([])), start=[list(range(1, 21))])


def test_a_stopped_run_cools_before_it_answers():
    problem, progress = random_problem(3, 400, capacity=150), []
    # A clock that counts slices, which makes the test repeat.
    result = solve(
        problem,
        seconds=8,
        clock=lambda: 0.02 * len(progress),
        on_progress=progress.append,
        should_stop=lambda: progress[-1].seconds >= 2,
    )
    when_stopped = next(step for step in progress if step.seconds >= 2)
    assert result.ending == "stopped"
    assert 2.15 < result.seconds < 2.35
    assert result.solution.distance < 0.998 * when_stopped.solution.distance


def test_a_spent_budget_has_no_iterations_until_a_goal_that_rounding_put_past_its_end():
    engine = engine_for(random_problem(1, 20))
    engine.budget.iterations = engine.budget.iteration_limit
    assert (engine.progress, engine.iterations_until(1 + 2e-16)) == (1, 0)
