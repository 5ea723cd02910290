"""Fleet minimisation: takes routes out of a tour, one at a time."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.tours import Sliced, Tour, route_count, route_numbers


def without_smallest(engine: Engine, tour: Tour, count: int = 1) -> Tour:
    """The tour without `count` of the routes that have least to give away."""
    engine.load(tour, route_count(tour))
    stops, loads, is_broken = engine.route_figures()
    burden = (stops / stops.sum() + loads / (loads.sum() or 1.0)) * engine.random.uniform(1, 1.3, len(loads))
    # What breaks a rule where it is may fit nowhere.
    dropped = np.lexsort((burden, is_broken))[:count]
    return tour[~np.isin(route_numbers(tour), dropped)]


def minimise_fleet(
    engine: Engine, tour: Tour, goal: int, until: float, patience: float = math.inf
) -> Sliced[Tour]:
    """Drop routes from the tour until there are `goal`, or one resists for `patience` iterations.

    It ends when the run's progress is `until`, and sooner the more sites are left without a place.
    """
    search = engine.search
    while route_count(tour) > goal:
        engine.load_with_absent(without_smallest(engine, tour), tour)
        gained = engine.progress
        wait = until - gained if route_count(tour) > engine.fleet else engine.tuning.drop_wait
        fewest, done = search.fewest_absent, 0
        while search.absent_count:
            if done >= patience or engine.progress >= min(until, gained + wait / fewest**1.5):
                return tour
            done += engine.place_absent(patience - done)
            yield
            if search.fewest_absent < fewest:
                fewest, gained = search.fewest_absent, engine.progress
        tour = engine.current().tour
        engine.load(tour, route_count(tour))
        engine.publish()
    return tour
