"""Plans over every mix of rules, and their costs worked out the slow way."""

from itertools import pairwise

import numpy as np
import pytest

from solvers.model.legs import leg_length
from solvers.search.routes import load, set_weights, store
from solvers.search.state import new_plan, new_tour, routes_of
from tests.solvers.support import random_problem

RULES = {
    "closed": {},
    "open": {"open_routes": True},
    "duration": {"duration": True, "speed": 2.0},
    "matrix": {"matrix": True, "duration": True},
    "open matrix": {"matrix": True, "open_routes": True},
    "windows": {"windows": True, "duration": True},
    "shifts": {"windows": True, "duration": True, "waiting_counts": True, "speed": 0.5},
    "open windows": {"windows": True, "matrix": True, "open_routes": True},
}
every_rule = pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
LOAD_WEIGHT, TIME_WEIGHT = 7.0, 1.5


def tour_of(routes):
    return np.array([stop for route in routes for stop in (*route, 0)], np.int32)


def routes_in(plan):
    tour = new_tour(plan)
    store(plan, tour)
    return routes_of(tour)


def scrambled(seed, customers=14, vehicles=3, **rules):
    """A problem, and a plan with random routes for it."""
    problem = random_problem(seed, customers, **{"capacity": 26} | rules)
    plan = new_plan(problem)
    set_weights(plan, LOAD_WEIGHT, TIME_WEIGHT)
    load(plan, tour_of(np.array_split(np.random.default_rng(seed).permutation(customers) + 1, vehicles)))
    return problem, plan


def slow_cost(problem, routes):
    return sum(_route_cost(problem, route) for route in routes if route)


def _route_cost(problem, route):
    rules, length = problem.rules, leg_length(problem)
    stops = [0, *route] if rules.open_routes else [0, *route, 0]
    legs = [length(origin, target) for origin, target in pairwise(stops)]

    def drive(clock):
        late = waited = 0.0
        for stop, leg in zip(stops[1:], legs, strict=True):
            clock += leg / rules.speed
            late += max(0.0, clock - problem.due[stop])
            waited += max(0.0, problem.ready[stop] - clock)
            clock = min(max(clock, problem.ready[stop]), problem.due[stop]) + problem.service[stop]
        return late, waited

    late = drive(problem.ready[0])[0]
    duration = sum(legs) / rules.speed + problem.service[route].sum()
    if rules.waiting_counts:
        duration += drive(1e6)[1]  # the later the start, the less waiting
    overtime = (late + max(0.0, duration - rules.max_duration)) * rules.speed
    overload = max(0.0, problem.demand[route].sum() - rules.capacity)
    return sum(legs) + LOAD_WEIGHT * overload + TIME_WEIGHT * overtime


def close_to(cost):
    """Kernels allow each limit a hair more than it says."""
    return pytest.approx(cost, abs=1e-3)
