"""Links nodes into routes, and keeps each route's totals, times and cost in step."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import SLACK, noticeable
from solvers.algorithms.auto.fleet.kernels.break_loads import warp_with_break_loads
from solvers.algorithms.auto.fleet.kernels.breaks import retime_with_breaks
from solvers.algorithms.auto.fleet.kernels.durations import retime, without_waiting
from solvers.algorithms.auto.fleet.kernels.labels import least_elapsed
from solvers.algorithms.auto.fleet.kernels.layout import (
    COLLECTS,
    DELIVERS,
    NONE,
    Id,
    RouteTotals,
    Search,
    State,
    VehicleType,
)
from solvers.algorithms.auto.fleet.kernels.loads import flat_excess, mark_trips, reload, rent
from solvers.algorithms.auto.fleet.kernels.stays import stay_after, take_times, time_at_sites
from solvers.algorithms.auto.fleet.kernels.travel import travel
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import positive
from solvers.search.callbacks import call
from solvers.search.duration import duration


@inlined
def touch(state: State, route: Id) -> None:
    if not state.routes[route].is_touched:
        state.routes[route].is_touched = True
        state.touched[state.search.touched_count] = route
        state.search.touched_count += 1


@inlined
def penalised(totals: RouteTotals) -> float:
    return totals.cost + totals.rent + totals.load_weight * totals.excess + totals.time_weight * totals.late


@inlined
def is_broken(totals: RouteTotals) -> bool:
    return (totals.excess > 0.0) | (totals.late > 0.0)


@inlined
def lateness(
    search: Search,
    vehicle: VehicleType,
    warp: float,
    counted: float,
    length: float,
    driving: float,
    closed: int,
) -> float:
    late = warp + positive(counted - vehicle.max_duration) + positive(driving - vehicle.max_driving)
    too_far = positive(length - vehicle.max_distance)
    if too_far > SLACK:
        late += too_far * driving / length + 2 * SLACK
    return noticeable(late + closed * search.closed_warp, search.least_warp)


@inlined
def _link(state: State, totals: RouteTotals, origin: Id, target: Id) -> None:
    """Make `target` follow `origin`, in place of the leg that the totals count for `origin`."""
    leg = drive = 0.0
    if origin != target:
        vehicle = state.vehicle_types[totals.type]
        leg, drive = travel(state, vehicle, state.nodes[origin].origin, state.nodes[target].place)
    _link_by(state, totals, origin, target, leg, drive)


@inlined
def _link_by(state: State, totals: RouteTotals, origin: Id, target: Id, leg: float, drive: float) -> None:
    one, other, closed_length = state.nodes[origin], state.nodes[target], state.search.closed_length
    totals.length += leg - one.leg
    totals.driving += drive - one.drive
    totals.closed += int(leg >= closed_length) - int(one.leg >= closed_length)
    one.after, one.leg_to, one.leg, one.drive, other.before = target, target, leg, drive, origin
    other.stay = stay_after(other, one.origin)


@inlined
def _count(state: State, route: Id, number: Id, sign: int) -> None:
    search, totals, node = state.search, state.routes[route], state.nodes[number]
    if number > search.sites:
        totals.reloads += sign
        node.service = state.vehicle_types[totals.type].reload_time
        return
    take_times(state, state.vehicle_types[totals.type], number)
    search.used += int(totals.stops == 0) - int(totals.stops + sign == 0)
    totals.stops += sign
    totals.service += sign * node.service
    totals.switched += sign * ((node.home >= 0) & (node.home != totals.type))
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
    totals.length = totals.driving = totals.service = 0.0
    for dimension in range(state.capacity.shape[1]):
        state.loads[route, dimension].aboard = 0.0
    while True:
        node = state.nodes[number]
        leg, drive = node.leg, node.drive
        node.route, node.leg, node.drive = route, 0.0, 0.0
        if node.after != route:
            _count(state, route, node.after, 1)
        if node.leg_to == node.after and state.search.travels_alike:
            _link_by(state, totals, number, node.after, leg, drive)
        else:
            _link(state, totals, number, node.after)
        number = node.after
        if number == route:
            break
    state.search.effort += totals.stops


@kernel
def update(state: State, route: Id, first: Id, last: Id) -> None:
    """Work out loads, times and cost, when nothing has changed before `first` or after `last`."""
    search, totals = state.search, state.routes[route]
    vehicle = state.vehicle_types[totals.type]
    if search.has_trips:
        mark_trips(state, route)
    totals.excess = (
        flat_excess(state, route, totals.type, NONE) if search.is_flat else reload(state, route, totals.type)
    )
    totals.rent = rent(state, route, NONE) if search.quadratic_weight else 0.0
    counted = 0.0  # the time that the duration limit applies to
    if search.is_timed:
        whole = without_waiting(totals.driving + totals.service if search.is_additive else 0.0)
        if not (vehicle.skips_segments or search.is_additive):
            whole = retime(state, route, vehicle, first, last)
        warp, elapsed = whole.time_warp, duration(whole)
        totals.elapsed = elapsed
        if vehicle.in_traffic:
            warp = call((search.retime_in_traffic, search.traffic), (state, route, first, last))
        elif search.has_time_choices:
            if vehicle.limits_break_loads:
                warp = warp_with_break_loads(state, vehicle, route, NONE, NONE, NONE)
            else:
                warp = retime_with_breaks(state, route, vehicle, first, last)
                search.effort += 6 * totals.stops * (1 + vehicle.breaks) * search.timing_effort
            if search.counts_elapsed:
                exact = least_elapsed(state, route, vehicle) if warp <= SLACK else np.inf
                totals.elapsed = exact if exact < np.inf else elapsed + totals.hidden
        totals.hidden = totals.elapsed - elapsed
        counted = totals.elapsed if search.waiting_counts else whole.work + totals.delay
        driving = totals.driving + totals.delay
        totals.late = lateness(search, vehicle, warp, counted, totals.length, driving, totals.closed)
    search.effort += 5 + totals.stops * (
        2 * (search.is_timed > search.is_additive) + search.has_trips + 2 * (not search.is_flat)
    )
    totals.extent = totals.stops if search.balances_stops else counted
    totals.cost = vehicle.fixed_cost + vehicle.distance_cost * totals.length
    totals.cost += vehicle.driving_cost * (totals.driving + totals.delay)
    totals.cost += vehicle.duty_cost * totals.elapsed + search.switch_cost * totals.switched
    if vehicle.service_cost:
        totals.cost += vehicle.service_cost * time_at_sites(state, route)
    if totals.stops == 0:
        totals.cost = totals.excess = totals.late = totals.elapsed = totals.hidden = totals.extent = 0.0
        vehicle.free = min(vehicle.free, route)


@inlined
def update_all(state: State, route: Id) -> None:
    update(state, route, state.nodes[route].after, state.nodes[route].before)


@inlined
def free_route(state: State, vehicle: VehicleType) -> Id:
    """The vehicle type's first empty route, or none."""
    while vehicle.free < vehicle.end and state.routes[vehicle.free].stops:
        vehicle.free = vehicle.free + 1
    return vehicle.free if vehicle.free < vehicle.end else NONE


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
    vehicle = state.vehicle_types[totals.type]
    if totals.stops > vehicle.max_stops or totals.reloads > vehicle.max_reloads:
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
            if not state.may_reload[totals.type, node.group]:
                return False
            has_delivered = has_collected = False
        elif not state.access[node.group, totals.type] or (has_collected and node.phase == DELIVERS):
            return False
        else:
            has_delivered |= node.phase == DELIVERS
            has_collected |= node.phase == COLLECTS
            if node.is_drop and nodes[node.partner].stamp != search.stamp:
                return False
            aboard += -1 if node.is_drop else int(node.partner > 0)
            node.stamp = search.stamp
