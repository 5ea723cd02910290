"""Annealing by moves that follow open legs, for problems where most legs are closed.

There a stop can seldom be put between two others. So each move here starts from an open leg, and hands
successors round among two to four nodes: that swaps tails, moves a segment or exchanges two.
"""

from __future__ import annotations

from typing import Any

from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State, VehicleType
from solvers.algorithms.auto.fleet.kernels.reshape import turn_round
from solvers.algorithms.auto.fleet.kernels.routes import (
    free_route,
    is_legal,
    penalised,
    recount,
    swap_tails,
    touch,
    update_all,
)
from solvers.algorithms.auto.fleet.kernels.undo_log import accept, imbalance, is_best, save_best, undo
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import positive
from solvers.search.rng import below, threshold, uniform

_TURN_RATE = 0.02  # of the tries, where legs are as long both ways
_NEW_ROUTE_RATE = 0.1  # of the legs home, that end a route of their own
_LONGEST_EXCHANGED = 8  # stops


@kernel
def relink(state: State, onward: Any, tries: int) -> None:
    """`onward` has the nearest that each site has an open leg to, with 0 for home. Nothing may be locked."""
    search, nodes = state.search, state.nodes
    for _ in range(tries if search.active_count else 0):
        a = state.centres[below(search.rng, search.centre_count)]
        route = nodes[a].route
        b = _rival(state, onward, a, below(search.rng, onward.shape[1]))
        if route == 0 or b == 0 or b == a:
            continue
        vehicle, allowance = (
            state.vehicle_types[state.routes[route].type],
            threshold(search.temperature, search.rng),
        )
        if search.is_symmetric and uniform(search.rng) < _TURN_RATE:
            _turn(state, a, nodes[b].after, allowance)
            continue
        # What may still be spent on legs, once `a` has taken the successor of `b`.
        left = (
            allowance + _penalty(state, route) + _penalty(state, nodes[b].route) * (nodes[b].route != route)
        )
        left += _cost(state, vehicle, a, a) + _cost(state, vehicle, b, b) - _cost(state, vehicle, a, b)
        closing = left - _cost(state, vehicle, b, a)
        if nodes[b].route != route and closing > -search.temperature:
            if closing > 0 and _swap(state, a, b, allowance, closing):
                continue
            if _exchange(state, a, b, allowance, closing):
                continue
        start = below(search.rng, onward.shape[1])
        for rank in range(start - onward.shape[1], start):
            c = _rival(state, onward, b, rank)
            spare = (
                left + _cost(state, vehicle, c, c) - _cost(state, vehicle, b, c) - _cost(state, vehicle, c, a)
            )
            if spare > 0 and c != 0 and c != a and c != b and _rotate(state, a, b, c, allowance, spare):
                break


@inlined
def _rival(state: State, onward: Any, number: Id, rank: int) -> Id:
    """The node that now leads to a place where this one could go; none if that is not served."""
    search, nodes = state.search, state.nodes
    if number > search.sites:
        target = state.centres[below(search.rng, search.centre_count)]
    else:
        target = onward[number, rank]
    if target == 0:
        target = state.active[below(search.rng, search.active_count)]
        if search.used < search.fleet and uniform(search.rng) < _NEW_ROUTE_RATE:
            target = free_route(state, state.vehicle_types[below(search.rng, len(state.vehicle_types))])
    return nodes[target].before if nodes[target].route else NONE


@inlined
def _cost(state: State, vehicle: VehicleType, origin: Id, rival: Id) -> float:
    """The approximate cost of the leg from `origin` to the successor of `rival`."""
    nodes = state.nodes
    cell = nodes[origin].origin * state.search.stride + nodes[nodes[rival].after].place
    length, time = state.table[vehicle.lengths + cell], state.table[vehicle.times + cell] * vehicle.pace
    return vehicle.distance_cost * length + (vehicle.driving_cost + vehicle.duty_cost) * time


@inlined
def _penalty(state: State, route: Id) -> float:
    return penalised(state.routes[route]) - state.routes[route].cost


@inlined
def _up_to(state: State, number: Id) -> tuple[int, float]:
    """The node's place on its route, and what has been delivered by then in the first dimension."""
    rank, load = 0, 0.0
    while number < state.search.first_route:
        if number <= state.search.sites:
            load += state.amounts[number, 0].brought
        rank, number = rank + 1, state.nodes[number].before
    return rank, load


@inlined
def _overload(state: State, route: Id, added: float) -> float:
    """The least penalty that the route would have with that much more aboard."""
    totals = state.routes[route]
    if not state.search.is_flat:
        return 0.0
    return totals.load_weight * positive(
        state.loads[route, 0].aboard + added - state.capacity[totals.type, 0]
    )


@kernel
def _swap(state: State, a: Id, b: Id, allowance: float, spare: float) -> bool:
    one, other = state.nodes[a].route, state.nodes[b].route
    moved = _tail(state, b) - _tail(state, a)
    if _overload(state, one, moved) + _overload(state, other, -moved) > spare:
        return False
    swap_tails(state, a, b)
    return _settle(state, allowance)


@inlined
def _tail(state: State, number: Id) -> float:
    return state.loads[state.nodes[number].route, 0].aboard - _up_to(state, number)[1]


@kernel
def _exchange(state: State, a: Id, b: Id, allowance: float, left: float) -> bool:
    """Swap the segments that follow `a` and `b`, if open legs lead out of them."""
    nodes, sites = state.nodes, state.search.sites
    one, other = nodes[a].route, nodes[b].route
    vehicle, x, given = state.vehicle_types[state.routes[one].type], nodes[a].after, 0.0
    for _ in range(_LONGEST_EXCHANGED):
        if x > sites:
            break
        given += state.amounts[x, 0].brought
        y, taken = nodes[b].after, 0.0
        for _ in range(_LONGEST_EXCHANGED):
            if y > sites:
                break
            taken += state.amounts[y, 0].brought
            spare = left + _cost(state, vehicle, x, x) + _cost(state, vehicle, y, y)
            spare -= _cost(state, vehicle, x, y) + _cost(state, vehicle, y, x)
            if spare > 0 and spare > _overload(state, one, taken - given) + _overload(
                state, other, given - taken
            ):
                swap_tails(state, a, b)
                swap_tails(state, x, y)
                return _settle(state, allowance)
            y = nodes[y].after
        x = nodes[x].after
    return False


@kernel
def _rotate(state: State, a: Id, b: Id, c: Id, allowance: float, spare: float) -> bool:
    """Give `a` the successor of `b`, `b` that of `c`, and `c` that of `a`."""
    nodes = state.nodes
    for _ in range(2):
        if nodes[a].route == nodes[c].route or nodes[b].route == nodes[c].route:
            a, b, c = b, c, a
    one, two, three = nodes[a].route, nodes[b].route, nodes[c].route
    (at_a, to_a), (at_b, to_b), (at_c, to_c) = _up_to(state, a), _up_to(state, b), _up_to(state, c)
    if one == three:
        if (at_a < at_b) + (at_b < at_c) + (at_c < at_a) != 2:
            return False
        touch(state, one)
        nodes[a].after, nodes[b].after, nodes[c].after = nodes[b].after, nodes[c].after, nodes[a].after
        recount(state, one)
        return _settle(state, allowance)
    if one == two:
        if at_a > at_b or _overload(state, three, to_b - to_a) > spare + _penalty(state, three):
            return False
    else:
        after_a, after_b = state.loads[one, 0].aboard - to_a, state.loads[two, 0].aboard - to_b
        after_c = state.loads[three, 0].aboard - to_c
        penalty = _overload(state, one, after_b - after_a) + _overload(state, two, after_c - after_b)
        if penalty + _overload(state, three, after_a - after_c) > spare + _penalty(state, three):
            return False
    swap_tails(state, a, c)
    swap_tails(state, a, b)
    return _settle(state, allowance)


@kernel
def _turn(state: State, a: Id, target: Id, allowance: float) -> None:
    """Turn round what lies between two nodes of a route, or else the whole route."""
    route = state.nodes[a].route
    if state.nodes[target].route != route or target == route:
        a, target = route, state.nodes[route].before
    touch(state, route)
    turn_round(state, a, target)
    _settle(state, allowance)


@kernel
def _settle(state: State, allowance: float) -> bool:
    """Cost the touched routes exactly, and keep or undo them."""
    search = state.search
    for index in range(search.touched_count):
        totals = state.routes[state.touched[index]]
        if not is_legal(state, state.touched[index]):
            undo(state)
            return False
        update_all(state, state.touched[index])
        allowance += totals.kept_cost - penalised(totals)
        allowance += totals.load_weight * totals.kept_excess + totals.time_weight * totals.kept_late
    if search.balance_weight:
        allowance += search.imbalance - imbalance(state)[0]
    if allowance <= 0.0 or search.used > max(search.fleet, search.active_count):
        undo(state)
        return False
    accept(state)
    if not search.save_every and is_best(state):
        save_best(state)
    return True
