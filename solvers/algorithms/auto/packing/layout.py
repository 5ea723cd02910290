"""The memory of the packing kernels, and the times of a route. Stops have the problem's own numbers.

A bin is a vehicle's route, or a heap: stops that have no vehicle, and so a bin that holds nothing.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from solvers.algorithms.auto.common import SLACK
from solvers.jit.decorators import inlined, kernel
from solvers.search.bundle import Bundle
from solvers.search.distances import Distances, distance
from solvers.search.duration import duration, merge, single_stop
from solvers.search.records import Flag, Real, Whole

NOWHERE = HEAP = -1
MOST_OFFERED = 8  # stops of a bin, in one exchange
SUBSETS = 1 + MOST_OFFERED * (MOST_OFFERED + 1) // 2  # of up to two of those


class Stop:
    place: Whole
    bin: Whole  # or NOWHERE
    after: Whole
    came_from: Whole  # a bin that it may not go back to before the step `barred_until`
    barred_until: Whole
    ready: Real
    due: Real
    service: Real


class Bin:
    type: Whole  # its index in `vehicle_types`, or HEAP
    first: Whole
    excess: Real
    weight: Real


class VehicleType:
    start: Whole  # a node, or NOWHERE
    end: Whole
    earliest: Real
    latest: Real
    longest: Real
    pace: Real


class Packing:
    rng: Annotated[np.ndarray, (np.uint64, 1)]
    metric: Whole
    rounding: Whole
    is_timed: Flag
    waiting_counts: Flag
    leg_weight: Real  # what a unit of length counts for, against an excess of one mean order
    step: Whole
    cursor: Whole  # the bin that was last relieved
    overloaded: Whole  # bins
    effort: Whole


@dataclass(frozen=True, kw_only=True)
class Bins(Bundle):
    packing: Packing
    stops: Any  # of Stop
    bins: Any  # of Bin
    vehicle_types: Any  # of VehicleType
    sizes: Any  # by stop and dimension, in mean orders; the last dimension counts stops
    room: Any  # by bin and dimension: what is left, which is negative if it is overloaded
    capacity: Any  # by bin and dimension
    access: Any  # by stop and vehicle type
    near: Any  # for each stop, the nearest
    points: Any  # these two are of `Distances`
    matrix: Any
    # Working space, with a row for each of the two bins in an exchange:
    routes: Any  # a count and then the stops. After the two as they are: as tried, and as best
    offers: Any  # the stops that it offers
    detours: Any  # by offer
    subsets: Any  # rows of two offers, or NOWHERE; the second bin's begin at SUBSETS, as in the next
    amounts: Any  # by subset: the load in each dimension, and then the detour


@kernel
def leg(state: Bins, origin: int, target: int) -> float:
    if origin == NOWHERE or target == NOWHERE:
        return 0.0
    distances = Distances(state.points, state.matrix, state.packing.metric, state.packing.rounding)
    return distance(distances, state.stops[origin].place, state.stops[target].place)


@inlined
def node_at(state: Bins, row: int, vehicle_type: int, index: int) -> int:
    """The node on a row of `routes`, with the route's start at 0 and its end after the last stop."""
    if index == 0:
        return state.vehicle_types[vehicle_type].start
    return (
        state.routes[row, index] if index <= state.routes[row, 0] else state.vehicle_types[vehicle_type].end
    )


@kernel
def is_on_time(state: Bins, row: int, vehicle_type: int, added: int, gap: int) -> bool:
    """Whether the route keeps its windows and duration, with the stop `added` (if any) after that index."""
    own, count = state.vehicle_types[vehicle_type], state.routes[row, 0] + (added != NOWHERE)
    if not state.packing.is_timed or count == 0:
        return True
    here, route = own.start, single_stop(own.earliest, np.inf, 0.0)
    for index in range(1, count + 1):
        state.packing.effort += 2
        is_past = added != NOWHERE and index > gap
        there = added if is_past and index == gap + 1 else state.routes[row, index - is_past]
        stop, drive = state.stops[there], leg(state, here, there) * own.pace
        here, route = there, merge(route, drive, single_stop(stop.ready, stop.due, stop.service))
        if route.time_warp > SLACK:
            return False
    route = merge(route, leg(state, here, own.end) * own.pace, single_stop(-np.inf, own.latest, 0.0))
    counted = duration(route) if state.packing.waiting_counts else route.work
    # A closed leg takes for ever.
    return route.work < np.inf and route.time_warp <= SLACK and counted <= own.longest + SLACK


@kernel
def cheapest_gap(state: Bins, row: int, vehicle_type: int, stop: int, is_checked: bool) -> tuple[float, int]:
    """The least detour for the stop, and the index that it then follows. A heap takes it for nothing."""
    if vehicle_type == HEAP:
        return 0.0, 0
    best, chosen = np.inf, NOWHERE
    for gap in range(state.routes[row, 0] + 1 if state.access[stop, vehicle_type] else 0):
        before, after = node_at(state, row, vehicle_type, gap), node_at(state, row, vehicle_type, gap + 1)
        detour = leg(state, before, stop) + leg(state, stop, after)
        detour -= leg(state, before, after) if state.routes[row, 0] else 0.0
        if detour < best and (not is_checked or is_on_time(state, row, vehicle_type, stop, gap)):
            best, chosen = detour, gap
    state.packing.effort += 3 * state.routes[row, 0]
    return best, chosen


@kernel
def insert(state: Bins, row: int, vehicle_type: int, stop: int) -> bool:
    """Insert the stop where it costs least and is on time. Returns whether there is such a place."""
    gap = cheapest_gap(state, row, vehicle_type, stop, True)[1]
    if gap == NOWHERE:
        return False
    state.routes[row, 0] += 1
    for index in range(state.routes[row, 0], gap + 1, -1):
        state.routes[row, index] = state.routes[row, index - 1]
    state.routes[row, gap + 1] = stop
    return True


@kernel
def read_bin(state: Bins, number: int, row: int) -> None:
    stop, count = state.bins[number].first, 0
    while stop != NOWHERE:
        count += 1
        state.routes[row, count], stop = stop, state.stops[stop].after
    state.routes[row, 0] = count


@kernel
def write_bin(state: Bins, number: int, row: int) -> None:
    own, dimensions = state.bins[number], state.room.shape[1]
    own.first = NOWHERE
    for dimension in range(dimensions):
        state.room[number, dimension] = state.capacity[number, dimension]
    for index in range(state.routes[row, 0], 0, -1):
        stop = state.stops[state.routes[row, index]]
        if stop.bin != number:
            stop.came_from, stop.barred_until = stop.bin, state.packing.step + 10
        stop.bin, stop.after, own.first = number, own.first, state.routes[row, index]
        for dimension in range(dimensions):
            state.room[number, dimension] -= state.sizes[own.first, dimension]
    state.packing.overloaded -= own.excess > 0
    own.excess = 0.0
    for dimension in range(dimensions):
        own.excess += max(0.0, -state.room[number, dimension])
    state.packing.overloaded += own.excess > 0
