"""The insertion evaluator against `verify` on every position."""

from dataclasses import replace
from itertools import combinations_with_replacement

import pytest

from solvers import verify
from solvers.diagnostics.fleet_estimate import constructions
from solvers.diagnostics.insertion import InsertionEvaluator
from solvers.diagnostics.orders import orders_of
from solvers.evaluation import RouteEvaluator
from tests.solvers.fleets import random_fleet, with_crews
from tests.solvers.support import random_problem
from tests.solvers.traffic import random_traffic

ALL = 1000


def problems():
    for seed in range(60):
        problem = replace(random_fleet(seed, 7, count=3), baseline=None)
        yield with_crews(problem, seed) if seed % 3 == 0 else problem
    for seed in range(60, 70):
        yield replace(random_fleet(seed, 6, count=3, traffic=random_traffic(seed)), baseline=None)
    for seed in range(3):
        for rules in ({}, {"windows": True}, {"duration": True, "open_routes": True}, {"matrix": True}):
            yield random_problem(seed, 8, **rules)


@pytest.fixture(scope="module")
def cases():
    """Feasible routes, each time with one order taken out or never put in."""
    found = []
    for problem in problems():
        if solution := next(constructions(problem), None):
            problem = problem.with_rules(allow_unserved=True, balance="none")
            for order in orders_of(problem):
                rest = verify(problem, [[s for s in r if s not in order] for r in solution.as_lists()])
                found += [(problem, rest, order)] if rest.feasible else []
    assert sum(len(order) == 2 for _, _, order in found) > 10
    return found


def feasible_insertions(problem, route, order):
    """The cost of each way to put the order into the route, by the stops that the route then has."""
    costs = {}
    for places in combinations_with_replacement(range(len(route.stops) + 1), len(order)):
        stops = list(route.stops)
        for offset, (place, stop) in enumerate(zip(places, order, strict=True)):
            stops.insert(place + offset, stop)
        if (solution := verify(problem, [[]] * route.vehicle + [stops])).feasible:
            costs[tuple(stops)] = solution.routes[0].cost
    return costs


def test_every_feasible_position_is_found_at_its_cost_and_no_other(cases):
    compared = 0
    for problem, rest, order in cases:
        expected = {
            (route.vehicle, stops): cost - route.cost
            for route in rest.routes
            for stops, cost in feasible_insertions(problem, route, order).items()
        }
        inserter = InsertionEvaluator(RouteEvaluator(problem), rest.routes)
        found = {
            (route.vehicle, route.stops): extra_cost
            for route, faults, extra_cost in inserter.among_routes(order, ALL)
            if not faults and len(route.stops) == len(inserter.routes[route.vehicle].stops) + len(order)
        }
        assert found == pytest.approx(expected)
        compared += len(expected)
    assert compared > 500


def test_where_only_legs_cost_the_cheapest_position_comes_first(cases):
    for problem, rest, order in cases:
        types, traffic = problem.fleet.kinds, problem.rules.traffic
        if not any(
            v.duty_cost or v.service_cost or v.reload_depots or (traffic and v.driving_cost) for v in types
        ):
            tried = InsertionEvaluator(RouteEvaluator(problem), rest.routes).among_routes(order, ALL)
            costs = [insertion.extra_cost for insertion in tried if not insertion.faults]
            assert costs == pytest.approx(sorted(costs))


def test_the_best_place_in_a_route_is_its_cheapest_feasible_one(cases):
    for problem, rest, order in cases:
        inserter = InsertionEvaluator(RouteEvaluator(problem))
        for route in rest.routes if len(order) == 1 else ():
            if costs := feasible_insertions(problem, route, order):
                stops = route.stops
                place = inserter.best_place(route.vehicle, stops, *order, range(len(stops) + 1), ALL)
                assert costs[(*stops[:place], *order, *stops[place:])] == pytest.approx(min(costs.values()))
