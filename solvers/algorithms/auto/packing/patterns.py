"""Packs a few bins afresh by search: lists the loads that all but fill a vehicle, and covers the stops.

Where few loads fit, as with three orders to a vehicle or several dimensions, exchanges need luck.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.algorithms.auto.packing.layout import HEAP, Bins, insert, leg, node_at
from solvers.jit.decorators import inlined, kernel
from solvers.search.bundle import Bundle

MOST_STOPS = 8  # in a pattern
TOO_MANY = -1


@dataclass(frozen=True, kw_only=True)
class Patterns(Bundle):
    members: Any  # the stops to cover, the largest in the first dimension first
    sizes: Any  # theirs, in that dimension, negated so that they rise
    models: Any  # for each class of like bins, one of them
    free: Any  # by class: the bins that have no pattern yet
    slack: Any  # by dimension: the room that may still go to waste
    stops: Any  # by pattern: a count, and then the stops in order
    classes: Any  # by pattern, like the next two
    waste: Any
    lengths: Any
    room: Any  # by dimension, in the pattern being built
    chosen: Any  # by depth: the index of a member while listing, and a place in `live` while covering
    live: Any  # for one depth after another, the patterns that still fit
    bounds: Any  # of each depth in `live`
    branch: Any  # by depth: the stop to cover
    uses: Any  # by stop: the live patterns that have it, or -1 once it is covered


@kernel
def list_patterns(state: Bins, work: Patterns, effort: int) -> int:
    """List the patterns and return their number, or `TOO_MANY`."""
    count, members, sizes, room = 0, work.members, work.sizes, work.room
    state.packing.effort = 0
    for number in range(len(work.models)):
        vehicle_type = state.bins[work.models[number]].type
        if vehicle_type == HEAP:
            continue
        for dimension in range(len(room)):
            room[dimension] = state.capacity[work.models[number], dimension]
        depth, index = 0, 0
        while depth or index < len(members):
            state.packing.effort += 8
            if state.packing.effort > effort or count == len(work.classes):
                return TOO_MANY
            if index < len(members) and room[0] + sizes[index] < 0:
                index = _first_within(sizes, room[0], index)
            # One that leaves room for no other must all but fill the bin.
            if index < len(members) and work.slack[0] < room[0] + sizes[index] < -sizes[-1]:
                index = max(index + 1, _first_within(sizes, room[0] + sizes[-1], index))
            reach = 0.0 if index == len(members) else -sizes[index] * (MOST_STOPS - depth)
            if index == len(members) or depth == MOST_STOPS or room[0] - reach > work.slack[0]:
                if depth == 0:
                    break
                depth -= 1
                index = work.chosen[depth]
                _add(state, room, members[index], 1.0)
            elif state.access[members[index], vehicle_type]:
                work.chosen[depth] = index
                if _add(state, room, members[index], -1.0):
                    depth += 1
                    count += _record(state, work, number, depth, count)
                else:
                    _add(state, room, members[index], 1.0)
            index += 1
    return count


@inlined
def _first_within(sizes: Any, room: float, low: int) -> int:
    high = len(sizes)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if room + sizes[middle] < 0 else (low, middle)
    return low


@inlined
def _add(state: Bins, room: Any, stop: int, sign: float) -> bool:
    """Returns whether the load fits."""
    fits = True
    for dimension in range(len(room)):
        room[dimension] += sign * state.sizes[stop, dimension]
        fits &= room[dimension] >= 0
    return fits


@inlined
def _record(state: Bins, work: Patterns, number: int, depth: int, pattern: int) -> bool:
    """Keep the chosen members as a pattern, if they waste little enough and have a route."""
    vehicle_type = state.bins[work.models[number]].type
    for dimension in range(len(work.room)):
        if work.room[dimension] > work.slack[dimension]:
            return False
        work.waste[pattern, dimension] = work.room[dimension]
    state.routes[0, 0] = 0
    for index in range(depth):
        if not insert(state, 0, vehicle_type, work.members[work.chosen[index]]):
            return False
    work.classes[pattern], work.lengths[pattern] = number, 0.0
    for index in range(depth + 1):
        work.stops[pattern, index] = state.routes[0, index]
        work.lengths[pattern] += leg(
            state, node_at(state, 0, vehicle_type, index), node_at(state, 0, vehicle_type, index + 1)
        )
    return True


@kernel
def cover(work: Patterns, effort: int) -> int:
    """Depth first, always on the stop with the fewest patterns (Knuth, 2000), in the order of `live`.

    Returns the number of patterns in `chosen`; 0 if there is no cover, or `TOO_MANY` if it gave up.
    """
    live, bounds, chosen, depth = work.live, work.bounds, work.chosen, 0
    work.branch[0], chosen[0] = _scarcest(work, 0), -1
    while depth >= 0:
        chosen[depth] += 1
        if chosen[depth] == bounds[depth + 1]:
            depth -= 1
            if depth >= 0:
                _take(work, live[chosen[depth]], -1)
        elif _has(work, live[chosen[depth]], work.branch[depth]):
            _take(work, live[chosen[depth]], 1)
            end = bounds[depth + 1]
            effort -= 8 * (end - bounds[depth]) + 2 * len(work.members)
            if effort < 0 or 2 * end - bounds[depth] > len(live):
                return TOO_MANY
            for index in range(bounds[depth], bounds[depth + 1]):
                live[end] = live[index]
                end += _fits(work, live[index])
            depth += 1
            bounds[depth + 1], chosen[depth] = end, bounds[depth] - 1
            work.branch[depth] = _scarcest(work, depth)
            if work.branch[depth] < 0:
                return depth
    return 0


@kernel
def _scarcest(work: Patterns, depth: int) -> int:
    """The stop with the fewest patterns; -1 if all are covered."""
    uses, fewest, scarcest = work.uses, np.inf, -1
    for stop in work.members:
        uses[stop] = min(uses[stop], 0)
    for index in range(work.bounds[depth], work.bounds[depth + 1]):
        for place in range(work.stops[work.live[index], 0]):
            uses[work.stops[work.live[index], 1 + place]] += 1
    for stop in work.members:
        if 0 <= uses[stop] < fewest:
            fewest, scarcest = uses[stop], stop
    return scarcest


@inlined
def _has(work: Patterns, pattern: int, stop: int) -> bool:
    is_there = False
    for place in range(work.stops[pattern, 0]):
        is_there |= work.stops[pattern, 1 + place] == stop
    return is_there


@inlined
def _fits(work: Patterns, pattern: int) -> bool:
    fits = work.free[work.classes[pattern]] > 0
    for place in range(work.stops[pattern, 0]):
        fits &= work.uses[work.stops[pattern, 1 + place]] >= 0
    for dimension in range(len(work.slack)):
        fits &= work.waste[pattern, dimension] <= work.slack[dimension]
    return fits


@kernel
def _take(work: Patterns, pattern: int, sign: int) -> None:
    work.free[work.classes[pattern]] -= sign
    for place in range(work.stops[pattern, 0]):
        work.uses[work.stops[pattern, 1 + place]] = -1 if sign > 0 else 0
    for dimension in range(len(work.slack)):
        work.slack[dimension] -= sign * work.waste[pattern, dimension]
