"""Takes routes out of a large problem's tour, a part at a time."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.network import Network
from solvers.algorithms.auto.classic.parts import Part
from solvers.algorithms.auto.fleet_reduction import shrink
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.tours import Sliced, Tour, route_count, route_numbers
from solvers.algorithms.auto.tuning import TUNING

_FREE = MAX_SITES // 4  # customers in a part; each may bring two segments with it


def shrink_fleet(engine: ClassicEngine, tour: Tour) -> Sliced[Tour]:
    network = engine.network
    goal, failures = engine.fleet_goal(), 0
    sweep = network.problem.customers / _FREE
    while route_count(tour) > goal:
        is_over = route_count(tour) > network.fleet >= goal
        until = TUNING.large_fleet_limit_by if is_over else TUNING.fewest_vehicles_by
        if engine.progress >= until or failures > TUNING.failed_passes * sweep * (4 if is_over else 1):
            break
        part = Part(network, tour, _with_room(engine, tour))
        yield from engine.focus(part)
        routes = route_count(part.tour)
        fewest = max(1, routes - route_count(tour) + goal, math.ceil(part.demand / network.limits.capacity))
        smaller = yield from shrink(
            engine, part.tour, fewest, until, TUNING.drop_patience * 2 ** min(10, failures / sweep)
        )
        failures = 0 if route_count(smaller) < routes else failures + 1
        tour = part.expand(smaller)
        engine.offer_whole(tour)
    return tour


def _with_room(engine: ClassicEngine, tour: Tour) -> NDArray[np.bool_]:
    """Marks whole routes that may get by with one fewer: those near a light one, or the lightest of all."""
    network, numbers = engine.network, route_numbers(tour)
    stops = np.bincount(numbers) - 1
    loads = np.bincount(numbers, np.where(tour > 0, network.problem.demand[tour], 0))
    lightness = (loads if loads.any() else stops) * engine.random.uniform(1, 1.02, len(stops))
    light = np.argsort(lightness)[int(engine.random.random() ** 3 * len(stops))]
    centre = int(engine.random.choice(tour[(numbers == light) & (tour > 0)]))
    apart = np.bincount(numbers, np.where(tour > 0, network.legs(centre, tour), 0)) / stops
    apart[light] = -1
    for key in (apart, lightness):
        order = np.argsort(key)
        chosen = order[np.cumsum(stops[order]) <= 2 * _FREE]
        if len(chosen) > 1 and loads[chosen].sum() <= (len(chosen) - 1) * network.limits.capacity:
            return np.isin(numbers, chosen) & (tour > 0)
    return _around(network, tour, centre)


def _around(network: Network, tour: Tour, centre: int) -> NDArray[np.bool_]:
    """Marks the places in the tour of the customers nearest to one."""
    free = np.zeros(len(tour), bool)
    free[np.argpartition(np.where(tour > 0, network.legs(centre, tour), np.inf), _FREE)[:_FREE]] = True
    return free
