from dataclasses import replace

import numpy as np
import pytest

from solvers import Baseline, Objective, Problem, Rules, Vehicle, solve, verify
from solvers.planning import Visits, plan_day, with_visit_times
from solvers.planning.day import _rejoined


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


def test_a_customer_is_rejoined_when_the_same_orders_can_be_served_so():
    # Orders 1 and 2 fit neither van's spare room together, until 3 and 4 share one. Order 5 is too large.
    problem = orders([(50, 0), (50, 0), (0, 50), (0, -50), (9, 9)], [4, 4, 5, 5, 11])
    routes = _rejoined(problem, Baseline(routes=()), [[1, 3], [2, 4]], search)
    assert sorted(map(sorted, routes)) == [[1, 2], [3, 4]]


def test_one_customer_is_rejoined_though_another_must_stay_shared():
    problem = orders([(50, 0)] * 2 + [(0, 50)] * 2 + [(9, 9), (9, 8)], [1, 1, 3, 3, 5, 7], (9, 11))
    problem = replace(problem, allowed={5: frozenset({0}), 6: frozenset({1})})
    assert sorted(map(sorted, _rejoined(problem, Baseline(routes=()), [[1, 3, 5], [2, 4, 6]], search))) == [
        [1, 3, 5],
        [2, 4, 6],
    ]
    roomier = replace(problem, vehicles=(replace(problem.vehicles[0], capacity=[10]), problem.vehicles[1]))
    routes = _rejoined(roomier, Baseline(routes=()), [[1, 3, 5], [2, 4, 6]], search)
    assert list(map(sorted, routes)) == [[1, 2, 3, 5], [4, 6]]


@pytest.mark.parametrize(("priority", "served"), [(0, [1]), (0.5, [2, 3])])
def test_what_was_served_gives_way_only_to_a_higher_priority(priority, served):
    rules = Rules(allow_unserved=True, objective=Objective.PRIORITY)
    problem = orders([(90, 0), (1, 0), (2, 0)], [9, 4, 4], (10,), priority=[0, 0, priority, 0])
    earlier = Baseline(routes=((1,),))
    plans = plan_day(replace(problem, rules=rules), earlier, search, earlier=earlier)
    assert [sorted(routes[0]) for routes in plans] == [served] * 2


@pytest.mark.parametrize("seed", range(6))
def test_random_days_planned_again_keep_what_was_served_and_moved(seed):
    random = np.random.default_rng(seed)
    at = random.integers(8, size=16)
    windows = {n: [(0, 90 + 40 * place)] for n, place in enumerate(at, 1) if place % 2}
    problem = orders(
        random.integers(1, 40, (8, 2))[at], random.integers(1, 5, 16), (9, 9, 9), windows=windows
    )
    if seed % 2:
        vehicles = (replace(v, capacity=[4], reload_depots=[0], shift=(0, 300)) for v in problem.vehicles)
        problem = replace(problem, vehicles=tuple(vehicles))
    # The last four orders come in later, and the first is taken out by hand.
    first = plan_day(problem, Baseline(routes=()), search, moved=[1, 13, 14, 15, 16]).free
    earlier, moved = Baseline(routes=first, locked={1: 1}), first[0][0]
    for routes in filter(None, plan_day(problem, earlier, search, earlier=earlier, moved=[1, moved])):
        assert verify(with_visit_times(problem, routes), routes).feasible
        assert set().union(*first) - {0} <= set().union(*routes)
        assert (moved in routes[0], any(1 in route for route in routes)) == (True, False)
