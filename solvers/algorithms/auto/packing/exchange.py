"""Works overloads off by exchanging up to two stops for up to two between bins.

A bin that cannot shed its excess grows in weight until it pays to pass the excess on, so chains of
exchanges carry it to wherever there is room (Morris's breakout, 1993). Routes are always on time.
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.packing.layout import (
    HEAP,
    MOST_OFFERED,
    NOWHERE,
    SUBSETS,
    Bins,
    cheapest_gap,
    insert,
    is_on_time,
    leg,
    node_at,
    read_bin,
    write_bin,
)
from solvers.jit.decorators import inlined, kernel
from solvers.search.rng import below, uniform

_TRIED, _BEST = 2, 4  # rows of `routes`
_PARTNERS = 4  # that a bin tries before its weight grows
_GROWTH = 1.2
_HEAVIEST = 1e9
_ANY_EXCESS = 0.02  # mean orders, added to an excess so that exact fits are worth finding
_FAR_RATE = 0.25  # of partners that are not neighbours
_MOST_LATE = 12  # exchanges between two bins that turn out not to be on time


@kernel
def relieve(state: Bins, steps: int, effort: int) -> int:
    """Step until no bin is overloaded or an allowance is spent, and return how often."""
    packing, bins = state.packing, state.bins
    packing.effort = 0
    for step in range(steps):
        if packing.overloaded == 0 or packing.effort > effort:
            return step
        packing.step += 1
        packing.cursor = (packing.cursor + 1) % len(bins)
        while bins[packing.cursor].excess == 0:
            packing.cursor = packing.cursor + 1 if packing.cursor + 1 < len(bins) else 0
        if not _shed(state, packing.cursor):
            bins[packing.cursor].weight *= _GROWTH
        if bins[packing.cursor].weight > _HEAVIEST:
            for own in bins:
                own.weight = max(1.0, own.weight / 100)
    return steps


@inlined
def _shed(state: Bins, one: int) -> bool:
    read_bin(state, one, 0)
    for _ in range(_PARTNERS):
        other = _partner(state)
        state.packing.effort += 20
        if other != NOWHERE and other != one and state.bins[other].type != HEAP:
            read_bin(state, other, 1)
            if _swap_vehicles(state, one, other) or _exchange(state, one, other):
                return True
    return False


@inlined
def _partner(state: Bins) -> int:
    """The bin of a neighbour, or the roomiest of a few from anywhere."""
    rng = state.packing.rng
    if uniform(rng) > _FAR_RATE:
        stop = state.routes[0, 1 + below(rng, state.routes[0, 0])]
        return state.stops[state.near[stop, int(uniform(rng) ** 2 * state.near.shape[1])]].bin
    roomiest, dimension = below(rng, len(state.bins)), below(rng, state.room.shape[1] - 1)
    for _ in range(below(rng, 12)):
        other = below(rng, len(state.bins))
        roomiest = other if state.room[other, dimension] > state.room[roomiest, dimension] else roomiest
    return roomiest


@inlined
def _penalty(state: Bins, number: int, excess: float) -> float:
    return state.bins[number].weight * (excess + _ANY_EXCESS) if excess > 0 else 0.0


@kernel
def _swap_vehicles(state: Bins, one: int, other: int) -> bool:
    first, second, capacity = state.bins[one], state.bins[other], state.capacity
    if first.type == second.type or first.type == HEAP:
        return False
    excess = other_excess = 0.0
    for dimension in range(capacity.shape[1]):
        gained = capacity[other, dimension] - capacity[one, dimension]
        excess += max(0.0, -state.room[one, dimension] - gained)
        other_excess += max(0.0, gained - state.room[other, dimension])
    before = _penalty(state, one, first.excess) + _penalty(state, other, second.excess)
    # It disturbs more than an exchange does, so it must gain more.
    if 2 * (_penalty(state, one, excess) + _penalty(state, other, other_excess)) >= before:
        return False
    for row, vehicle_type in ((0, second.type), (1, first.type)):
        for index in range(state.routes[row, 0]):
            if not state.access[state.routes[row, 1 + index], vehicle_type]:
                return False
        if not is_on_time(state, row, vehicle_type, NOWHERE, 0):
            return False
    first.type, second.type = second.type, first.type
    for dimension in range(capacity.shape[1]):
        held = capacity[one, dimension]
        capacity[one, dimension], capacity[other, dimension] = capacity[other, dimension], held
    write_bin(state, one, 0)
    write_bin(state, other, 1)
    return True


@kernel
def _exchange(state: Bins, one: int, other: int) -> bool:
    """Make the exchange that gains most, in penalties and length, if any does."""
    amounts, room, dimensions = state.amounts, state.room, state.room.shape[1]
    given, taken = _list_subsets(state, 0, one, other), _list_subsets(state, 1, other, one)
    start = _penalty(state, one, state.bins[one].excess) + _penalty(state, other, state.bins[other].excess)
    best, late, first = start * (1 - 1e-9), 0, below(state.packing.rng, given)
    state.packing.effort += given * taken // 2
    for turn in range(given):
        out = (first + turn) % given
        for back in range(SUBSETS + (out == 0), SUBSETS + taken):
            excess = other_excess = 0.0
            for dimension in range(dimensions):
                moved = amounts[out, dimension] - amounts[back, dimension]
                excess += max(0.0, -room[one, dimension] - moved)
                other_excess += max(0.0, moved - room[other, dimension])
            cost = _penalty(state, one, excess) + _penalty(state, other, other_excess)
            cost += amounts[out, dimensions] + amounts[back, dimensions]
            if cost < best and late < _MOST_LATE:
                if _rebuild(state, 0, one, out, back) and _rebuild(state, 1, other, back, out):
                    best = cost
                    for row in range(2):
                        for index in range(state.routes[_TRIED + row, 0] + 1):
                            state.routes[_BEST + row, index] = state.routes[_TRIED + row, index]
                else:
                    late += 1
    if best == start * (1 - 1e-9):
        return False
    write_bin(state, one, _BEST)
    write_bin(state, other, _BEST + 1)
    return True


@kernel
def _list_subsets(state: Bins, row: int, source: int, target: int) -> int:
    """List the subsets of up to two of the stops that are cheapest to move, and return their number."""
    offered, dimensions, count = _choose_offers(state, row, source, target), state.room.shape[1], 0
    for first in range(-1, offered):
        for second in range(-1, max(0, first)):
            subset, count = row * SUBSETS + count, count + 1
            for column in range(dimensions + 1):
                state.amounts[subset, column] = 0.0
            for side, offer in enumerate((first, second)):
                stop = state.subsets[subset, side] = state.offers[row, offer] if offer >= 0 else NOWHERE
                if offer >= 0:
                    state.amounts[subset, dimensions] += state.detours[row, offer] * state.packing.leg_weight
                    for dimension in range(dimensions):
                        state.amounts[subset, dimension] += state.sizes[stop, dimension]
    return count


@inlined
def _choose_offers(state: Bins, row: int, source: int, target: int) -> int:
    offers, detours, vehicle_type, offered = state.offers, state.detours, state.bins[source].type, 0
    count = state.routes[row, 0]
    # On a long route, other stops get their turn as the weights rise.
    share = max(2 * MOST_OFFERED / max(1, count), 1 / state.bins[source].weight ** 0.25)
    share = share if count > 2 * MOST_OFFERED else 0.9 + (count <= MOST_OFFERED)
    for index in range(1, count + 1):
        stop = state.routes[row, index]
        own = state.stops[stop]
        if own.came_from == target and own.barred_until > state.packing.step:
            continue
        if uniform(state.packing.rng) > share:
            continue
        detour = cheapest_gap(state, 1 - row, state.bins[target].type, stop, False)[0]
        if vehicle_type != HEAP:
            before, after = (
                node_at(state, row, vehicle_type, index - 1),
                node_at(state, row, vehicle_type, index + 1),
            )
            detour += leg(state, before, after) - leg(state, before, stop) - leg(state, stop, after)
        if detour < np.inf:
            place, offered = offered, min(offered + 1, MOST_OFFERED)
            while place and detours[row, place - 1] > detour:
                offers[row, place], detours[row, place] = offers[row, place - 1], detours[row, place - 1]
                place -= 1
            offers[row, place], detours[row, place] = stop, max(detour, 0.0)
    return offered


@kernel
def _rebuild(state: Bins, row: int, number: int, out: int, back: int) -> bool:
    """The bin's route, with one subset in place of the other. Returns whether that is on time."""
    routes, vehicle_type, count = state.routes, state.bins[number].type, 0
    for index in range(1, routes[row, 0] + 1):
        if routes[row, index] != state.subsets[out, 0] and routes[row, index] != state.subsets[out, 1]:
            count += 1
            routes[_TRIED + row, count] = routes[row, index]
    routes[_TRIED + row, 0] = count
    for side in range(2):
        stop = state.subsets[back, side]
        if stop != NOWHERE and not insert(state, _TRIED + row, vehicle_type, stop):
            return False
    return vehicle_type == HEAP or is_on_time(state, _TRIED + row, vehicle_type, NOWHERE, 0)
