"""Fills whole vehicles at each address that orders more than one holds.

Moving an order among the vehicles at one address costs nothing, so annealing has no slope to follow there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from solvers.algorithms.auto.packing.packer import Load, Packer
from solvers.algorithms.auto.tours import Indices, Sliced, Table

_RADIUS = 0.03  # of an address, as a share of the way there
_CLEARING = 3  # radii, within which there are few other stops
_FEWEST_LOADS = 1.5  # at an address that is worth packing
_SAMPLE, _LEAST_SHARE = 16, 0.25  # of the stops, that must be at such addresses
_MOST_TYPES = 3  # the cheapest for their size, which are combined
_SPARE = (0.01, 0.3)  # mean orders of room, to be left in the vehicles that are to be full
_STEPS = 500  # for each vehicle, in one attempt


def has_crowded_addresses(packer: Packer) -> bool:
    """Whether many stops of a sample are at addresses that order more than a vehicle holds."""
    stops = np.flatnonzero(packer.is_required)
    sample = stops[:: len(stops) // _SAMPLE + 1].tolist()
    return sum(_address(packer, stop, stops)[1] for stop in sample) >= max(1, _LEAST_SHARE * len(sample))


def pack_addresses(packer: Packer, until: float) -> Sliced[list[Load]]:
    """The farthest address has the first choice of vehicles. One that resists is left out."""
    stops, free, addresses = np.flatnonzero(packer.is_required), packer.counts.copy(), []
    stops = stops[np.argsort(-packer.travel.lengths(0, stops), kind="stable")]
    while len(stops) and packer.budget.progress < until:
        is_there, is_crowded = _address(packer, int(stops[0]), stops)
        addresses += [stops[is_there]] * is_crowded
        stops = stops[~is_there]
        yield
    loads: list[Load] = []
    for index, orders in enumerate(addresses):
        # Most are quickly packed, so each may take several times its share.
        now = packer.budget.progress
        own = now + (until - now) * min(1, 3 / (len(addresses) - index))
        for vehicle_types, capacity in _vehicles_to_try(packer, orders, free):
            empty = [Load(vehicle_type, orders[:0]) for vehicle_type in vehicle_types.tolist()]
            if packed := (yield from packer.pack(empty, orders, own, _STEPS * len(vehicle_types), capacity)):
                loads += packed
                np.subtract.at(free, [load.vehicle_type for load in packed], 1)
                break
    return loads


def _address(packer: Packer, stop: int, stops: Indices) -> tuple[np.ndarray, bool]:
    """Marks the stops at that one's address, and says whether it is worth packing."""
    apart = packer.travel.lengths(stop, stops)
    radius = _RADIUS * float(packer.travel.lengths(np.arange(packer.problem.depots), stop).min())
    is_there = apart <= radius
    loads = (packer.sizes[stops[is_there]].sum(axis=0) / packer.capacity.max(axis=0)).max()
    is_apart = np.count_nonzero(apart <= _CLEARING * radius) <= 2 * np.count_nonzero(is_there)
    return is_there, bool(loads >= _FEWEST_LOADS and is_apart and radius < math.inf)


def _vehicles_to_try(packer: Packer, orders: Indices, free: Indices) -> Iterator[tuple[Indices, Table]]:
    """The cheapest that hold the orders, and then one more. With spare room, all but one are to be full."""
    sizes = packer.sizes[orders]
    total, vehicle_types = sizes.sum(axis=0), _cheapest_cover(packer, orders, free)
    if not len(vehicle_types):
        return
    more = [np.append(vehicle_types, vehicle_types[-1])] * int(
        np.count_nonzero(vehicle_types == vehicle_types[-1]) < free[vehicle_types[-1]]
    )
    for chosen in (vehicle_types, *more):
        room = packer.capacity[chosen].sum(axis=0) - total
        tightest = (room / np.maximum(total, 1e-9)).argmin()
        for spare in _SPARE:
            capacity = packer.capacity[chosen]
            last = max(capacity[-1, tightest] - room[tightest], sizes[:, tightest].min()) + spare
            capacity[-1, tightest] = min(capacity[-1, tightest], last)
            yield chosen, capacity
            if room[tightest] <= spare:
                break


def _cheapest_cover(packer: Packer, orders: Indices, free: Indices) -> Indices:
    """The types of the cheapest vehicles that hold the orders, the smallest last; none if too few."""
    total = packer.sizes[orders].sum(axis=0)
    costs = np.array([_round_trip(packer, vehicle_type, int(orders[0])) for vehicle_type in range(len(free))])
    alone = (total / packer.capacity).max(axis=1)
    able = np.flatnonzero((free > 0) & packer.access[orders].all(axis=0) & np.isfinite(costs))
    vehicle_types = able[np.argsort((costs * alone)[able], kind="stable")[:_MOST_TYPES]]
    if not len(vehicle_types):
        return vehicle_types
    most = np.minimum(free[vehicle_types], np.ceil(alone[vehicle_types])).astype(int)
    choices = [range(most[0] + 1), *(range(min(count, 12) + 1) for count in most[1:])]
    counts = np.array(list(product(*choices)))
    room = counts @ packer.capacity[vehicle_types] - total
    counts, room = counts[room.min(axis=1) >= 0], room[room.min(axis=1) >= 0]
    if not len(counts):
        return vehicle_types[:0]
    chosen = np.repeat(
        vehicle_types, counts[np.lexsort((room.min(axis=1), counts @ costs[vehicle_types]))[0]]
    )
    return chosen[np.argsort(alone[chosen], kind="stable")]


def _round_trip(packer: Packer, vehicle_type: int, stop: int) -> float:
    vehicle, travel = packer.groups[vehicle_type].vehicle, packer.travel
    ends = [stop if node is None else node for node in (vehicle.start, stop, vehicle.end)]
    length, time = (float(measure(ends[:2], ends[1:]).sum()) for measure in (travel.lengths, travel.times))
    hourly = vehicle.driving_cost + vehicle.duty_cost
    return vehicle.fixed_cost + vehicle.distance_cost * length + hourly * time
