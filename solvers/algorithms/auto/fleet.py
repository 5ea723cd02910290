"""Takes routes out of a tour, one at a time."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.engine import Engine, K
from solvers.algorithms.auto.network import Network, Sliced, Tour, route_count, route_numbers


def fewest_possible(network: Network) -> int:
    """A number of routes that no feasible solution is below."""
    problem, limits = network.problem, network.limits
    by_load = problem.total_demand / limits.capacity
    by_time = problem.service[1:].sum() / limits.max_duration
    return max(1, math.ceil(max(by_load, by_time) - 1e-9))


def without_smallest(engine: Engine, tour: Tour, count: int = 1) -> Tour:
    """The tour without `count` of the routes that have least to give away."""
    numbers = route_numbers(tour)
    demand = np.where(tour > 0, engine.sites.demand[tour], 0.0)
    stops = np.bincount(numbers) / len(tour)
    burden = stops + np.bincount(numbers, demand) / (demand.sum() or 1.0)
    dropped = np.argsort(burden * engine.random.uniform(1, 1.3, len(burden)))[:count]
    return tour[~np.isin(numbers, dropped)]


def drop_route(engine: Engine, tour: Tour, until: float, most: float = math.inf) -> Sliced[Tour | None]:
    """The part's tour with a route less and no rule broken, or None if that is not found in time.

    It goes on at most until the run's progress is `until`, and for less the more sites are still left out.
    """
    budget, search = engine.budget, engine.search
    engine.load(without_smallest(engine, tour), route_count(tour) - 1)
    search.absences[:] = 0
    started = gained = budget.progress
    fewest, done = search.fewest_absent, 0
    while search.absent_count and done < most:
        done += engine.absorb(int(min(most - done, 1e9)))
        yield
        if search.fewest_absent < fewest:
            fewest, gained = search.fewest_absent, budget.progress
            if K.get("v"):
                print("  fleet", route_count(tour) - 1, fewest, round(budget.elapsed(), 2), done)
        if budget.progress >= min(until, gained + (until - started) / max(1, fewest - 1) ** 1.5):
            break
    engine.reset_prices()
    if search.absent_count:
        return None
    found = engine.current()
    engine.publish()
    return found.tour
