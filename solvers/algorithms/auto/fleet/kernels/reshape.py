"""Changes to ruined routes that reinsertion alone cannot make, or only by great luck."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import Id, State
from solvers.algorithms.auto.fleet.kernels.routes import (
    attach,
    free_route,
    new_reload,
    recount,
    swap_tails,
    transfer,
)
from solvers.jit.decorators import inlined, kernel
from solvers.search.rng import below, uniform


@kernel
def reshape(state: State) -> bool:
    """Perhaps make one such change. Returns whether it did: the routes may then not be legal."""
    search, nodes = state.search, state.nodes
    if search.gap_count == 0:
        return False
    one, other = state.gaps[0], state.gaps[search.gap_count - 1 - below(search.rng, search.gap_count - 1)]
    route, other_route = nodes[one].route, nodes[other].route
    if route == 0 or other_route == 0:
        return False
    draw = uniform(search.rng)
    if draw < search.transfer_rate:
        return _change_vehicle(state, route, other_route)
    if draw < search.transfer_rate + search.rewire_rate and one != other:
        return turn_round(state, one, other) if route == other_route else _swap_tails(state, one, other)
    return search.has_reloads and draw > 1.0 - search.reload_rate and _split_trip(state, one)


@inlined
def _change_vehicle(state: State, route: Id, other: Id) -> bool:
    """Exchange the route's vehicle for that of another ruined route, or for one that is free."""
    rng, routes = state.search.rng, state.routes
    if routes[route].type == routes[other].type or uniform(rng) < 0.5:
        other = free_route(state, state.vehicle_types[below(rng, len(state.vehicle_types))])
    if other == 0 or routes[route].type == routes[other].type or routes[route].stops == 0:
        return False
    transfer(state, route, other)
    return True


@inlined
def _swap_tails(state: State, one: Id, other: Id) -> bool:
    route, other_route = state.nodes[one].route, state.nodes[other].route
    if state.search.has_windows:
        other = _at_same_time(state, one, other)
    load, aboard = _up_to(state, one)
    other_load, other_aboard = _up_to(state, other)
    if aboard or other_aboard:
        return False
    if state.search.is_flat and not state.search.has_siblings:
        moved = load - other_load
        if state.loads[other_route, 0].aboard + moved > state.capacity[state.routes[route].type, 0]:
            return False
        if state.loads[route, 0].aboard - moved > state.capacity[state.routes[other_route].type, 0]:
            return False
    swap_tails(state, one, other)
    return True


@inlined
def _at_same_time(state: State, one: Id, other: Id) -> Id:
    """The node nearest to `other`, on its route, whose tail could follow `one` and the other way round."""
    nodes, route = state.nodes, state.nodes[other].route
    leave, latest = nodes[one].leave, nodes[nodes[one].after].latest
    while other != route and nodes[other].leave > latest and not nodes[other].is_locked:
        other = nodes[other].before
    while nodes[other].after != route and nodes[nodes[other].after].latest < leave:
        other = nodes[other].after
    return other


@inlined
def _up_to(state: State, number: Id) -> tuple[float, int]:
    """What the trip has delivered so far in the first dimension, and the shipments aboard."""
    load, aboard = 0.0, 0
    while number <= state.search.sites:
        node = state.nodes[number]
        load += state.amounts[number, 0].brought
        aboard += -1 if node.is_drop else int(node.partner > 0)
        number = node.before
    return load, aboard


@inlined
def turn_round(state: State, one: Id, other: Id) -> bool:
    """Reverse what lies between two gaps of a route, and return whether that is allowed."""
    nodes, route = state.nodes, state.nodes[one].route
    if not state.search.is_reversible:
        return False
    number = route
    while number != one and number != other:
        number = nodes[number].after
    start, end = number, nodes[other if number == one else one].after
    previous, number = end, nodes[start].after
    while number != end:
        following = nodes[number].after
        nodes[number].after = previous
        previous, number = number, following
    nodes[start].after = previous
    recount(state, route)
    return True


@inlined
def _split_trip(state: State, gap: Id) -> bool:
    search, totals = state.search, state.routes[state.nodes[gap].route]
    depot = below(search.rng, state.may_reload.shape[1])
    if not state.may_reload[totals.type, depot] or gap > search.sites or _up_to(state, gap)[1]:
        return False
    attach(state, new_reload(state, np.uint32(search.sites + 1 + depot)), gap)
    return True
