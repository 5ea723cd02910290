"""Links nodes into routes, and keeps each route's totals, times and cost in step."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import SLACK, noticeable, positive
from solvers.algorithms.auto.fleet.kernels.break_loads import laden_warp
from solvers.algorithms.auto.fleet.kernels.clocks import retime
from solvers.algorithms.auto.fleet.kernels.labels import least_elapsed
from solvers.algorithms.auto.fleet.kernels.layout import (
    COLLECTS,
    DELIVERS,
    NONE,
    Id,
    Kind,
    Route,
    Search,
    State,
)
from solvers.algorithms.auto.fleet.kernels.loads import flat_excess, mark_trips, reload
from solvers.algorithms.auto.fleet.kernels.rests import retime_rests
from solvers.algorithms.auto.fleet.kernels.stays import stay_after, take_times, time_at_sites
from solvers.algorithms.auto.fleet.kernels.travel import travel
from solvers.jit.decorators import inlined, kernel


@inlined
def touch(state: State, route: Id) -> None:
    if not state.routes[route].is_touched:
        state.routes[route].is_touched = True
        state.touched[state.search.touched_count] = route
        state.search.touched_count += 1


@inlined
def penalised(totals: Route) -> float:
    return totals.cost + totals.load_weight * totals.excess + totals.time_weight * totals.late


@inlined
def is_broken(totals: Route) -> bool:
    return (totals.excess > 0.0) | (totals.late > 0.0)


@inlined
def lateness(
    search: Search, kind: Kind, warp: float, duration: float, length: float, driving: float, closed: int
) -> float:
    late = warp + positive(duration - kind.max_duration) + positive(driving - kind.max_driving)
    too_far = positive(length - kind.max_distance)
    if too_far > SLACK:
        late += too_far * driving / length + 2 * SLACK
    return noticeable(late + closed * search.closed_warp, search.least_warp)


@inlined
def _link(state: State, totals: Route, origin: Id, target: Id) -> None:
    """Make `target` follow `origin`, in place of the leg that the totals count for `origin`."""
    one, other, closed_length = state.nodes[origin], state.nodes[target], state.search.closed_length
    leg, drive = travel(state, state.kinds[totals.kind], one.origin, other.place)
    if origin == target:
        leg = drive = 0.0
    totals.length += leg - one.leg
    totals.driving += drive - one.drive
    totals.closed += int(leg >= closed_length) - int(one.leg >= closed_length)
    one.after, one.leg, one.drive, other.before = target, leg, drive, origin
    other.stay = stay_after(other, one.origin)


@inlined
def _count(state: State, route: Id, number: Id, sign: int) -> None:
    search, totals, node = state.search, state.routes[route], state.nodes[number]
    if number > search.sites:
        totals.reloads += sign
        node.service = state.kinds[totals.kind].reload_time
        return
    take_times(state, state.kinds[totals.kind], number)
    search.used += int(totals.stops == 0) - int(totals.stops + sign == 0)
    totals.stops += sign
    totals.switched += sign * ((node.home >= 0) & (node.home != totals.kind))
    if search.is_flat:
        for dimension in range(state.capacity.shape[1]):
            state.loads[route, dimension].aboard += sign * state.amounts[number, dimension].brought


@kernel
def attach(state: State, number: Id, before: Id) -> None:
    """Put a site or a reload after a node. `update` the route afterwards."""
    node, route = state.nodes[number], state.nodes[before].route
    touch(state, route)
    node.route, node.leg, node.drive = route, 0.0, 0.0
    _count(state, route, number, 1)
    _link(state, state.routes[route], number, state.nodes[before].after)
    _link(state, state.routes[route], before, number)


@kernel
def detach(state: State, number: Id) -> None:
    node = state.nodes[number]
    route = node.route
    totals = state.routes[route]
    totals.length -= node.leg
    totals.driving -= node.drive
    totals.closed -= node.leg >= state.search.closed_length
    node.route = NONE
    _count(state, route, number, -1)
    _link(state, totals, node.before, node.after)


@kernel
def recount(state: State, route: Id) -> None:
    """Work out a route's totals from the `after` links alone. `update` it afterwards."""
    totals, number = state.routes[route], route
    state.search.used -= totals.stops > 0
    totals.stops = totals.reloads = totals.closed = totals.switched = 0
    totals.length = totals.driving = 0.0
    for dimension in range(state.capacity.shape[1]):
        state.loads[route, dimension].aboard = 0.0
    while True:
        node = state.nodes[number]
        node.route, node.leg, node.drive = route, 0.0, 0.0
        if node.after != route:
            _count(state, route, node.after, 1)
        _link(state, totals, number, node.after)
        number = node.after
        if number == route:
            break
    state.search.effort += totals.stops


@kernel
def update(state: State, route: Id, first: Id, last: Id) -> None:
    """Loads, times and cost, when nothing has changed before `first` or after `last`."""
    search, totals = state.search, state.routes[route]
    kind = state.kinds[totals.kind]
    if search.has_trips:
        mark_trips(state, route)
    totals.excess = (
        flat_excess(state, route, totals.kind, NONE) if search.is_flat else reload(state, route, totals.kind)
    )
    duration = 0.0
    if search.is_timed:
        warp, work, elapsed = retime(state, route, kind, first, last)
        totals.elapsed = elapsed
        if search.is_intricate:
            if kind.limits_break_loads:
                warp = laden_warp(state, kind, route, NONE, NONE, NONE)
            else:
                warp = retime_rests(state, route, kind, first, last)
                search.effort += 6 * totals.stops * (1 + kind.breaks) * search.intricacy
            if search.counts_elapsed:
                exact = least_elapsed(state, route, kind) if warp <= SLACK else np.inf
                totals.elapsed = exact if exact < np.inf else elapsed + totals.hidden
        totals.hidden = totals.elapsed - elapsed
        duration = totals.elapsed if search.waiting_counts else work
        totals.late = lateness(search, kind, warp, duration, totals.length, totals.driving, totals.closed)
    search.effort += 5 + totals.stops * (2 * search.is_timed + search.has_trips + 2 * (not search.is_flat))
    totals.extent = totals.stops if search.balances_stops else duration
    totals.cost = kind.fixed_cost + kind.distance_cost * totals.length + kind.driving_cost * totals.driving
    totals.cost += kind.duty_cost * totals.elapsed + search.switch_cost * totals.switched
    if kind.service_cost:
        totals.cost += kind.service_cost * time_at_sites(state, route)
    if totals.stops == 0:
        totals.cost = totals.excess = totals.late = totals.elapsed = totals.hidden = totals.extent = 0.0
        kind.free = min(kind.free, route)


@inlined
def update_all(state: State, route: Id) -> None:
    update(state, route, state.nodes[route].after, state.nodes[route].before)


@inlined
def free_route(state: State, kind: Kind) -> Id:
    """The kind's first empty route, or none."""
    while kind.free < kind.end and state.routes[kind.free].stops:
        kind.free = kind.free + 1
    return kind.free if kind.free < kind.end else NONE


@kernel
def new_reload(state: State, template: Id) -> Id:
    """A node of the pool that is neither on a route nor on an accepted one."""
    search, nodes = state.search, state.nodes
    while nodes[search.next_reload].route or nodes[search.next_reload].kept_route:
        search.next_reload = (
            search.next_reload + 1 if search.next_reload + 1 < search.first_route else search.first_reload
        )
    node, depot = nodes[search.next_reload], nodes[template]
    node.place = node.origin = depot.place
    node.opens, node.due, node.group, node.is_locked = depot.opens, depot.due, depot.group, False
    return search.next_reload


@kernel
def swap_tails(state: State, one: Id, other: Id) -> None:
    """Exchange what follows two nodes of different routes. Their own nodes exchange the vehicles."""
    nodes = state.nodes
    route, other_route = nodes[one].route, nodes[other].route
    touch(state, route)
    touch(state, other_route)
    nodes[nodes[route].before].after, nodes[nodes[other_route].before].after = other_route, route
    nodes[one].after, nodes[other].after = nodes[other].after, nodes[one].after
    recount(state, route)
    recount(state, other_route)


@kernel
def transfer(state: State, route: Id, other: Id) -> None:
    """Exchange two routes' vehicles. The weights go with the stops."""
    swap_tails(state, route, other)
    one, two = state.routes[route], state.routes[other]
    one.load_weight, two.load_weight = two.load_weight, one.load_weight
    one.time_weight, two.time_weight = two.time_weight, one.time_weight


@kernel
def is_legal(state: State, route: Id) -> bool:
    """Whether it keeps the rules that no penalty softens: access, counts, and the order within trips."""
    search, nodes, totals = state.search, state.nodes, state.routes[route]
    kind = state.kinds[totals.kind]
    if totals.stops > kind.max_stops or totals.reloads > kind.max_reloads:
        return False
    number, aboard, has_delivered, has_collected = route, 0, False, False
    search.stamp += 1
    while True:
        number = nodes[number].after
        node = nodes[number]
        if number > search.sites:
            if aboard or (search.must_deliver and has_collected and not has_delivered):
                return False
            if number == route:
                return True
            if not state.may_reload[totals.kind, node.group]:
                return False
            has_delivered = has_collected = False
        elif not state.access[node.group, totals.kind] or (has_collected and node.phase == DELIVERS):
            return False
        else:
            has_delivered |= node.phase == DELIVERS
            has_collected |= node.phase == COLLECTS
            if node.is_drop and nodes[node.partner].stamp != search.stamp:
                return False
            aboard += -1 if node.is_drop else int(node.partner > 0)
            node.stamp = search.stamp
