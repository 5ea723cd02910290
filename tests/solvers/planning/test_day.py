from dataclasses import replace

import numpy as np
import pytest

from solvers import Baseline, Problem, Rules, Vehicle, solve, verify
from solvers.planning import Visits, plan_day, with_visit_times


def search(problem, start, share):
    return solve(problem, iterations=round(2000 * share), start=start)


def orders(places, demand, capacities=(10, 10), **more):
    """Orders from a depot at the origin, at one unit of distance a minute. A visit takes 20 minutes."""
    problem = Problem.create(
        coords=[(0, 0), *places],
        demand=[0, *demand],
        service=[0] + [20] * len(places),
        vehicles=[
            Vehicle(name=f"Van {name}", capacity=[room])
            for name, room in zip("ABC", capacities, strict=False)
        ],
        rules=Rules(allow_unserved=True),
        **more,
    )
    return with_visit_times(problem, [])


def planned(problem, rounds=None):
    plans = plan_day(problem, rounds or Baseline(routes=()), search)
    routes = plans.kept or plans.free
    solution = verify(with_visit_times(problem, routes), routes)
    assert solution.feasible
    return solution


def groups(solution):
    return sorted(sorted(route.customers) for route in solution.routes)


def test_a_customers_orders_ride_together_though_sharing_them_would_save_a_vehicle():
    problem = orders([(50, 0), (51, 0), (51, 0), (52, 0)], [7, 3, 3, 7], (10, 10, 10))
    assert solve(problem, iterations=2000).solution.vehicles == 2
    assert groups(planned(problem)) == [[1], [2, 3], [4]]


def test_they_are_shared_when_an_order_would_be_left_out_otherwise():
    solution = planned(orders([(50, 0), (51, 0), (51, 0), (52, 0)], [7, 3, 3, 7]))
    assert not solution.unserved
    assert [route.duration - route.distance for route in solution.routes] == pytest.approx([40, 40])


def test_more_than_a_vehicle_holds_takes_as_few_visits_as_it_can():
    assert len(planned(orders([(5, 0)] * 4, [6, 4, 6, 4], (10, 10, 10))).routes) == 2


@pytest.mark.parametrize("window", [(0, 600), (30, 35), (0, 30)])
def test_a_visit_takes_its_time_once_and_need_only_begin_within_the_window(window):
    solution = planned(orders([(30, 0)] * 3, [1, 1, 1], windows={n: [window] for n in (1, 2, 3)}))
    assert groups(solution) == [[1, 2, 3]]
    assert solution.routes[0].end == 80


def test_a_visit_that_cannot_begin_within_the_window_is_left_out():
    assert planned(orders([(30, 0)] * 2, [1, 1], windows={1: [(0, 29)], 2: [(0, 29)]})).unserved == (1, 2)


def test_orders_with_no_common_time_or_vehicle_are_separate_visits():
    problem = orders([(5, 0)] * 3, [1, 1, 1], windows={1: [(0, 60)], 2: [(300, 360)], 3: [(0, 30)]})
    assert Visits(problem).expanded([[1], [2]]) == [[1, 3], [2]]
    assert Visits(orders([(5, 0)] * 2, [1, 1], allowed={1: [0], 2: [1]})).problem.customers == 2


def test_a_customer_stays_on_their_round_unless_another_is_clearly_cheaper():
    places = [(40, 0), (0, 40), (20, 22), (41, 0)]
    problem = orders(places, [4, 4, 1, 3], (9, 9))
    rounds = Baseline(routes=((1, 3), (2, 4)))
    assert groups(verify(problem, plan_day(problem, rounds, search).free)) == [[1, 4], [2, 3]]
    assert groups(planned(problem, rounds)) == [[1, 3, 4], [2]]


@pytest.mark.parametrize("seed", range(6))
def test_random_days_keep_their_holds_and_serve_each_order_once(seed):
    random = np.random.default_rng(seed)
    points = random.integers(1, 40, (6, 2))
    at = random.integers(6, size=14)
    windows = {n: [(0, 90 + 40 * place)] for n, place in enumerate(at, 1) if place % 2}
    problem = orders(points[at], random.integers(1, 4, 14), (10, 10, 10), windows=windows)
    if seed % 2:
        problem = replace(
            problem, vehicles=tuple(replace(v, capacity=[4], reload_depots=[0]) for v in problem.vehicles)
        )
    first = [*planned(problem).as_lists(), [], []][:3]
    pinned = set(first[2][::2]) - {0}
    rounds = Baseline(routes=first, sealed={0}, locked={1: min(1, len(first[1]))}, pinned=pinned)
    again = [*planned(problem, rounds).as_lists(), [], []]
    assert again[0] == first[0]
    assert again[1][:1] == first[1][:1] or not first[1]
    assert pinned <= set(again[2])
    assert len(set().union(*again) - {0}) >= len(set().union(*first) - {0})
