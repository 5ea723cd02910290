"""Takes routes out of a tour, one at a time."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.network import Network, Sliced, Tour, route_count, route_numbers
from solvers.feasibility import fleet_lower_bound

_WAIT = 0.22  # of the budget, for the last site left out, when the fleet limit is met


def fleet_goal(network: Network) -> int:
    """The number of routes below which there is nothing to gain, or nothing to find."""
    return max(fleet_lower_bound(network.problem), 1 if network.fewest_first else network.fleet)


def without_smallest(engine: Engine, tour: Tour, count: int = 1) -> Tour:
    """The part's tour without `count` of the routes that have least to give away."""
    engine.load(tour, route_count(tour))
    loads, stops = engine.of_routes(engine.plan.load), engine.of_routes(engine.plan.stops)
    burden = (stops / stops.sum() + loads / (loads.sum() or 1.0)) * engine.random.uniform(1, 1.3, len(loads))
    # What breaks a rule where it is may fit nowhere.
    dropped = np.lexsort((burden, engine.broken_routes()))[:count]
    return tour[~np.isin(route_numbers(tour), dropped)]


def shrink(engine: Engine, tour: Tour, goal: int, until: float, patience: float = math.inf) -> Sliced[Tour]:
    """Drop routes from the part's tour until there are `goal`, or one resists for `patience` iterations.

    It ends when the run's progress is `until`, and sooner the more sites are left without a place.
    """
    search = engine.search
    while route_count(tour) > goal:
        engine.load(without_smallest(engine, tour), route_count(tour) - 1)
        search.absences[:] = 0
        gained = engine.progress
        wait = until - gained if route_count(tour) > engine.network.fleet else _WAIT
        fewest, done = search.fewest_absent, 0
        while search.absent_count:
            if done >= patience or engine.progress >= min(until, gained + wait / fewest**1.5):
                return tour
            done += engine.absorb(patience - done)
            yield
            if search.fewest_absent < fewest:
                fewest, gained = search.fewest_absent, engine.progress
        tour = engine.current().tour
        engine.load(tour, route_count(tour))
        engine.publish()
    return tour
