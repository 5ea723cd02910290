from itertools import combinations, permutations

import pytest

from solvers.search.local_search import improve_once, settle
from solvers.search.operators import Operator, moves
from solvers.search.rng import seeded
from solvers.search.routes import load, set_weights, total_cost
from solvers.search.state import new_plan
from tests.solvers.search.plans import close_to, every_rule, routes_in, scrambled, slow_cost, tour_of
from tests.solvers.support import on_a_line


def improve(plan, moves, rng):
    while improve_once(plan, moves, rng):
        pass


def simple_neighbours(routes):
    """Every reversal, every trade of tails, and every relocation, by plain list surgery."""
    for index, route in enumerate(routes):
        others = routes[:index] + routes[index + 1 :]
        for start, end in combinations(range(len(route) + 1), 2):
            if end - start < len(route):
                yield [*others, route[:start] + route[start:end][::-1] + route[end:]]
    for one, two in permutations(routes, 2):
        others = [route for route in routes if route not in (one, two)]
        for left in range(len(one)):
            for right in range(len(two) + 1):
                yield [*others, one[:left] + two[right:], two[:right] + one[left:]] if right else routes
                yield [*others, one[:left] + one[left + 1 :], [*two[:right], one[left], *two[right:]]]


@every_rule
def test_descent_ends_where_no_simple_move_gains(rules):
    problem, plan = scrambled(4, **rules)
    improve(plan, moves(neighbours=14), seeded(4))
    routes = routes_in(plan)
    assert total_cost(plan) == close_to(slow_cost(problem, routes))
    assert min(slow_cost(problem, other) for other in simple_neighbours(routes)) > total_cost(plan) - 1e-3


@pytest.mark.parametrize("operator", list(Operator), ids=lambda operator: operator.name)
@pytest.mark.parametrize("rules", [{"matrix": True}, {"windows": True, "open_routes": True}])
def test_each_operator_gains_alone(operator, rules):
    problem, plan = scrambled(5, customers=24, **rules)
    before = total_cost(plan)
    improve(plan, moves(operator), seeded(5))
    assert sorted(stop for route in routes_in(plan) for stop in route) == list(range(1, 25))
    assert slow_cost(problem, routes_in(plan)) == close_to(total_cost(plan))
    assert total_cost(plan) < before - 1


def test_moves_can_be_kept_inside_routes():
    _, plan = scrambled(6)
    before = routes_in(plan)
    improve(plan, moves(Operator.RELOCATE, between=False), seeded(6))
    assert routes_in(plan) != before
    assert list(map(sorted, routes_in(plan))) == list(map(sorted, before))


def test_only_what_changed_since_settling_is_searched():
    plan = new_plan(on_a_line([0, 1, 2, 3, -1, -2, -3], open_routes=True))
    load(plan, tour_of([[1, 2, 3], [5, 4, 6]]))
    settle(plan)
    load(plan, tour_of([[2, 1, 3], [5, 4, 6]]))
    improve(plan, moves(Operator.TWO_OPT), seeded(1))
    assert routes_in(plan) == [[1, 2, 3], [5, 4, 6]]


def test_no_route_is_opened_beyond_the_fleet():
    _, plan = scrambled(7, capacity=10)
    plan.state.fleet = 4
    set_weights(plan, 1e4, 1.0)
    improve(plan, moves(), seeded(7))
    assert len(routes_in(plan)) == 4
