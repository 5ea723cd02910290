"""Fleet minimisation for a large problem, one subproblem at a time."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.subproblem import Subproblem, subproblem_around
from solvers.algorithms.auto.fleet_minimisation import minimise_fleet, without_smallest
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.packing.packer import Packer
from solvers.algorithms.auto.packing.phase import fill_at_addresses, loads_of, meet_fleet_goal, tour_of
from solvers.algorithms.auto.tours import Sliced, Tour, route_count, route_numbers
from solvers.algorithms.auto.tuning import TUNING

_FREE = MAX_SITES // 4  # customers in a subproblem; each may bring two segments with it
_SQUEEZE_SWEEPS, _SQUEEZE_REPAIRS = 30, 6


def minimise_large_fleet(engine: ClassicEngine, tour: Tour) -> Sliced[Tour]:
    tour = yield from _pack(engine, tour)
    data = engine.data
    goal, failures = engine.fleet_goal(), 0
    sweep = data.problem.customers / _FREE
    while route_count(tour) > goal:
        is_over = route_count(tour) > data.fleet >= goal
        until = TUNING.large_fleet_limit_by if is_over else TUNING.fewest_vehicles_by
        if engine.progress >= until or failures > TUNING.failed_passes * sweep * (4 if is_over else 1):
            break
        subproblem = _with_room(engine, tour)
        yield from engine.focus(subproblem)
        routes = route_count(subproblem.tour)
        fewest = max(
            1, routes - route_count(tour) + goal, math.ceil(subproblem.demand / data.limits.capacity)
        )
        smaller = yield from minimise_fleet(
            engine, subproblem.tour, fewest, until, TUNING.drop_patience * 2 ** min(10, failures / sweep)
        )
        if is_over and route_count(smaller) == routes > fewest and failures > sweep / 4:
            smaller = yield from squeeze(engine, subproblem.tour, until)
        failures = 0 if route_count(smaller) < routes else failures + 1
        tour = subproblem.expand(smaller)
        engine.offer_whole(tour)
    return tour


def _pack(engine: ClassicEngine, tour: Tour) -> Sliced[Tour]:
    """Pack the whole tour: a subproblem seldom has a vehicle's room to spare, but all routes may."""
    data, nodes = engine.data, np.arange(engine.problem.size)
    packer = Packer(engine.problem, engine.budget, engine.random)
    if loads := (yield from fill_at_addresses(engine, packer)):
        packed = tour_of(loads, nodes)
        rest = tour[(tour == 0) | ~np.isin(tour, packed)]
        packed = np.append(packed, rest[(rest > 0) | (np.roll(rest, 1) > 0)])
        if data.tour_legs(packed).sum() < data.tour_legs(tour).sum():
            tour = packed
    if loads := (yield from meet_fleet_goal(engine, packer, loads_of(tour, nodes))):
        tour = tour_of(loads, nodes)
    engine.offer_whole(tour)
    return tour


def squeeze(engine: ClassicEngine, tour: Tour, until: float) -> Sliced[Tour]:
    """The subproblem with a route fewer, if rising penalties can work the faults out; else as it is."""
    engine.load(without_smallest(engine, tour), route_count(tour) - 1)
    yield from engine.anneal(TUNING.hot / 3, TUNING.cold, _SQUEEZE_SWEEPS * engine.site_count, until=until)
    if engine.found().score.broken:
        yield from engine.repair(TUNING.cold, _SQUEEZE_REPAIRS)
    score, squeezed = engine.found()
    return tour if score.broken else squeezed


def _with_room(engine: ClassicEngine, tour: Tour) -> Subproblem:
    """Whole routes that may get by with one fewer: those near a light one, or the lightest of all."""
    data, numbers = engine.data, route_numbers(tour)
    stops = np.bincount(numbers) - 1
    loads = np.bincount(numbers, np.where(tour > 0, data.problem.demand[tour], 0))
    lightness = (loads if loads.any() else stops) * engine.random.uniform(1, 1.02, len(stops))
    light = np.argsort(lightness)[int(engine.random.random() ** 3 * len(stops))]
    centre = int(engine.random.choice(tour[(numbers == light) & (tour > 0)]))
    apart = np.bincount(numbers, np.where(tour > 0, data.legs(centre, tour), 0)) / stops
    apart[light] = -1
    for key in (apart, lightness):
        order = np.argsort(key)
        chosen = order[np.cumsum(stops[order]) <= 2 * _FREE]
        if len(chosen) > 1 and loads[chosen].sum() <= (len(chosen) - 1) * data.limits.capacity:
            return Subproblem(data, tour, np.isin(numbers, chosen) & (tour > 0))
    return subproblem_around(data, tour, centre, _FREE)
