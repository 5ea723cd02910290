import math

import numpy as np

from solvers import verify
from solvers.search.moves import Segment, apply, cost_change, may_beat
from solvers.search.routes import is_feasible, link, load, refresh_all, total_cost, total_distance, unlink
from tests.solvers.search.plans import close_to, every_rule, routes_in, scrambled, slow_cost, tour_of


def random_segment(plan, rng):
    route = int(rng.integers(4))
    start, end = sorted(rng.integers(plan.routes[route]["stops"] + 1, size=2).tolist())
    return Segment(route, start, end, bool(rng.integers(2)))


@every_rule
def test_a_move_changes_the_cost_by_what_it_promised(rules):
    problem, plan = scrambled(1, **rules)
    rng = np.random.default_rng(1)
    cost, made = slow_cost(problem, routes_in(plan)), 0
    for _ in range(400):
        one, two = random_segment(plan, rng), random_segment(plan, rng)
        change = cost_change(plan, one, two)
        if math.isfinite(change):
            assert may_beat(plan, one, two, change + 1e-6)
            apply(plan, one, two)
            routes = routes_in(plan)
            assert sorted(stop for route in routes for stop in route) == list(range(1, 15))
            assert slow_cost(problem, routes) == close_to(cost + change)
            cost, made = slow_cost(problem, routes), made + 1
            assert total_cost(plan) == close_to(cost)
    assert made > 300


@every_rule
def test_unlinking_and_linking_report_their_cost(rules):
    problem, plan = scrambled(2, **rules)
    rng = np.random.default_rng(2)
    cost = total_cost(plan)
    for _ in range(100):
        customer, after = (rng.permutation(14)[:2] + 1).tolist()
        cost += unlink(plan, customer)
        assert slow_cost(problem, routes_in(plan)) == close_to(cost)
        cost += link(plan, customer, after)
    refresh_all(plan)
    assert slow_cost(problem, routes_in(plan)) == close_to(cost) == total_cost(plan)


@every_rule
def test_feasibility_and_distance_agree_with_verify(rules):
    problem, plan = scrambled(3, customers=5, **rules | {"capacity": 12})
    rng = np.random.default_rng(3)
    verdicts = set()
    for _ in range(150):
        routes = np.array_split(rng.permutation(5) + 1, rng.integers(1, 6))
        load(plan, tour_of(routes))
        solution = verify(problem, routes)
        assert (is_feasible(plan), total_distance(plan)) == (solution.feasible, close_to(solution.distance))
        assert plan.state.used == solution.vehicles
        verdicts.add(solution.feasible)
    assert verdicts == {True, False}
