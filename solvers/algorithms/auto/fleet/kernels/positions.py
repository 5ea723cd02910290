"""What it would cost to serve a site at each position of a route.

Each function takes the lowest cost so far and returns it, lowered if it finds better; it then notes the
position in `state.search`. The costs are exact for routes that keep the rules, except for what breaks and
gaps between windows add to the elapsed time, and traffic to the driving. Once a site is in, the route is
costed in full.
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import SLACK
from solvers.algorithms.auto.fleet.kernels.break_loads import warp_with_break_loads
from solvers.algorithms.auto.fleet.kernels.breaks import step, total_warp
from solvers.algorithms.auto.fleet.kernels.durations import (
    onward_from,
    released,
    released_stop,
    route_start,
    up_to,
    without_waiting,
)
from solvers.algorithms.auto.fleet.kernels.layout import (
    COLLECTS,
    NONE,
    Id,
    Node,
    RouteTotals,
    Search,
    State,
    VehicleType,
)
from solvers.algorithms.auto.fleet.kernels.loads import added_excess, flat_excess, is_in_phase, rent
from solvers.algorithms.auto.fleet.kernels.routes import lateness
from solvers.algorithms.auto.fleet.kernels.stays import longer_stay, setup_after, stay_after, take_times
from solvers.algorithms.auto.fleet.kernels.travel import travel, travel_into
from solvers.algorithms.auto.fleet.kernels.vehicles import cheapest_sibling
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import larger, positive
from solvers.search.callbacks import call
from solvers.search.duration import DurationSegment, duration, merge, single_stop
from solvers.search.rng import uniform


@inlined
def entry_cost(state: State, route: Id, site: Id) -> float:
    """The part of the cost that is the same all along the route; infinite if the site may not join it."""
    search, totals, node = state.search, state.routes[route], state.nodes[site]
    vehicle, stops = state.vehicle_types[totals.type], 2 if node.partner else 1
    if not state.access[node.group, totals.type] or totals.stops + stops > vehicle.max_stops:
        return np.inf
    cost = 0.0 if totals.stops else vehicle.fixed_cost
    excess = flat_excess(state, route, totals.type, site) if search.is_flat else 0.0
    if excess > 0.0:
        if search.has_siblings and totals.stops:
            cost += cheapest_sibling(state, route, site)[0]
        else:
            cost += totals.load_weight * (excess - totals.excess)
    if search.quadratic_weight:
        cost += rent(state, route, site) - totals.rent
    if node.home >= 0 and node.home != totals.type:
        cost += stops * search.switch_cost
    if vehicle.service_cost:
        own, partners = (
            state.stop_times[vehicle.service_row, site],
            state.stop_times[vehicle.service_row, node.partner],
        )
        cost += vehicle.service_cost * (own.service + partners.service)
    if search.balances_stops:
        cost += _imbalance(search, totals, float(totals.stops + stops))
    return cost


@inlined
def _imbalance(search: Search, totals: RouteTotals, size: float) -> float:
    return search.balance_weight * (
        positive(size - search.mean_extent) - positive(totals.extent - search.mean_extent)
    )


@inlined
def time_cost(
    search: Search,
    totals: RouteTotals,
    vehicle: VehicleType,
    whole: DurationSegment,
    warp: float,
    length: float,
    driving: float,
    closed: int,
) -> float:
    """What a route's cost gains with these new times, and that much more length, driving and closed legs."""
    elapsed = duration(whole) + totals.hidden if search.counts_elapsed else totals.elapsed
    return cost_of_times(search, totals, vehicle, elapsed, whole.work, warp, length, driving, closed)


@inlined
def cost_of_times(
    search: Search,
    totals: RouteTotals,
    vehicle: VehicleType,
    elapsed: float,
    work: float,
    warp: float,
    length: float,
    driving: float,
    closed: int,
) -> float:
    counted = elapsed if search.waiting_counts else work
    late = lateness(
        search,
        vehicle,
        warp,
        counted,
        totals.length + length,
        totals.driving + driving,
        totals.closed + closed,
    )
    cost = vehicle.duty_cost * (elapsed - totals.elapsed) + totals.time_weight * (late - totals.late)
    return cost if search.balances_stops else cost + _imbalance(search, totals, counted)


@inlined
def traffic_cost(
    state: State,
    added: tuple[Id, Id, Id, Id],
    whole: DurationSegment,
    gains: tuple[float, float, int],
    timing: float,
    room: float,
) -> float:
    """The `time_cost` in traffic, unless that without it, `timing`, leaves no room.

    `added` has a node and the one that it follows, then the same for a second, if there is one.
    """
    search = state.search
    if timing >= room and search.is_metric:
        return timing
    (one, before, two, before_two), (length, driving, closed) = added, gains
    arguments = (
        state,
        one,
        before,
        two,
        before_two,
        duration(whole),
        whole.work,
        length,
        driving,
        closed,
        room,
    )
    return call((search.price_in_traffic, search.traffic), arguments)


@inlined
def is_closed(search: Search, leg: float) -> int:
    return int(leg >= search.closed_length)


@inlined
def choose(search: Search, cost: float, best: float, position: Id, drop_position: Id, depot: Id) -> float:
    """Note the position if it is the cheapest so far, unless a blink overlooks it."""
    if not cost < best or uniform(search.rng) < search.blink_rate:
        return best
    search.position, search.drop_position, search.depot = position, drop_position, depot
    return cost


@inlined
def least_penalty(totals: RouteTotals, arrival: float, node: Node, onward: float, following: Node) -> float:
    """A lower bound on the penalty for the time warp that a stop adds, from its own window and the next's."""
    start = larger(arrival, node.ready)
    warp = larger(start - node.due, start + node.service + onward - following.setup - following.latest)
    return totals.time_weight * positive(warp - totals.late - SLACK)


@inlined
def try_after(state: State, site: Id, before: Id, vehicle: VehicleType, entry: float, best: float) -> float:
    """Try the site after a node. It must have taken the vehicle type's service times."""
    search, node, one = state.search, state.nodes[site], state.nodes[before]
    other = state.nodes[one.after]
    inward, drive_in = travel_into(state, vehicle, one.origin, node.place)
    outward, drive_out = travel(state, vehicle, node.place, other.place)
    cost = entry + vehicle.distance_cost * (inward + outward - one.leg)
    cost += vehicle.driving_cost * (drive_in + drive_out - one.drive)
    if search.has_windows:
        # Most positions are plainly late, and one test rules them out together with those that are far.
        penalty = least_penalty(state.routes[one.route], one.leave + drive_in, node, drive_out, other)
        if (cost + penalty >= best) & search.is_metric:
            return best
    elif (cost >= best) & search.is_metric:
        return best
    if search.is_plain:
        return choose(search, cost, best, before, NONE, NONE)
    return _try_further(state, site, before, vehicle, inward, drive_in, outward, drive_out, cost, best)


@kernel
def _try_further(
    state: State,
    site: Id,
    before: Id,
    vehicle: VehicleType,
    inward: float,
    drive_in: float,
    outward: float,
    drive_out: float,
    cost: float,
    best: float,
) -> float:
    search, node, one = state.search, state.nodes[site], state.nodes[before]
    other, totals = state.nodes[one.after], state.routes[one.route]
    if other.is_locked or (search.has_phases and not is_in_phase(state, node, one)):
        return best
    if vehicle.service_cost:
        setups = setup_after(node, one.origin) + longer_stay(other, node.place)
        cost += vehicle.service_cost * setups
    if not search.is_flat:
        cost += totals.load_weight * added_excess(state, totals.type, site, before)
        if cost >= best and search.is_metric:
            return best
    if search.is_timed:
        length, driving = inward + outward - one.leg, drive_in + drive_out - one.drive
        closed = is_closed(search, inward) + is_closed(search, outward) - is_closed(search, one.leg)
        # A set-up that the next stop gains or loses is counted as driving.
        stay, onward = stay_after(node, one.origin), drive_out + longer_stay(other, node.place)
        if search.is_additive:
            whole = without_waiting(totals.driving + driving + totals.service + stay)
        else:
            stop = single_stop(node.ready, node.due, stay)
            whole = merge(
                merge(released(state, one, node.release), drive_in, stop), onward, onward_from(other)
            )
        timing = time_cost(search, totals, vehicle, whole, whole.time_warp, length, driving, closed)
        search.effort += 3
        if vehicle.in_traffic:
            added = site, before, NONE, NONE
            timing = traffic_cost(state, added, whole, (length, driving, closed), timing, best - cost)
        elif search.has_time_choices and cost + timing < best:
            if vehicle.limits_break_loads:
                warp = warp_with_break_loads(state, vehicle, one.route, site, before, NONE)
            else:
                step(state, vehicle, before, NONE, drive_in, node, stay)
                warp = total_warp(state, vehicle, NONE, onward, one.after)
            timing = time_cost(
                search, totals, vehicle, whole, larger(whole.time_warp, warp), length, driving, closed
            )
            search.effort += 10 * search.timing_effort
        cost += timing
    return choose(search, cost, best, before, NONE, NONE)


@kernel
def try_route(state: State, site: Id, route: Id, entry: float, best: float) -> float:
    vehicle, before = state.vehicle_types[state.routes[route].type], route
    state.search.effort += state.routes[route].stops
    take_times(state, vehicle, site)
    while True:
        best = try_after(state, site, before, vehicle, entry, best)
        before = state.nodes[before].after
        if before == route:
            return best


@kernel
def try_new_trips(state: State, site: Id, route: Id, entry: float, best: float) -> float:
    """Try a trip for the site alone: before the route's first, or after any."""
    search, nodes, totals = state.search, state.nodes, state.routes[route]
    if totals.stops == 0 or totals.reloads >= state.vehicle_types[totals.type].max_reloads:
        return best
    if search.must_deliver and nodes[site].phase == COLLECTS:
        return best
    take_times(state, state.vehicle_types[totals.type], site)
    for dimension in range(state.capacity.shape[1]):
        amount = state.amounts[site, dimension]
        load = amount.brought + positive(amount.change)
        entry += totals.load_weight * positive(load - state.capacity[totals.type, dimension])
    before = route
    while True:
        following = nodes[before].after
        if (before == route or following > search.sites) and not nodes[following].is_locked:
            for depot in range(state.may_reload.shape[1]):
                if state.may_reload[totals.type, depot]:
                    best = _try_trip(state, site, before, np.uint32(search.sites + 1 + depot), entry, best)
        before = following
        if before == route:
            return best


@inlined
def _try_trip(state: State, site: Id, before: Id, template: Id, entry: float, best: float) -> float:
    search, node, one, depot = state.search, state.nodes[site], state.nodes[before], state.nodes[template]
    other, totals = state.nodes[one.after], state.routes[one.route]
    vehicle, is_first = state.vehicle_types[totals.type], before == one.route
    first, second = (node, depot) if is_first else (depot, node)
    leg_1, drive_1 = travel(state, vehicle, one.origin, first.place)
    leg_2, drive_2 = travel(state, vehicle, first.place, second.place)
    leg_3, drive_3 = travel(state, vehicle, second.place, other.place)
    length, driving = leg_1 + leg_2 + leg_3 - one.leg, drive_1 + drive_2 + drive_3 - one.drive
    cost = entry + vehicle.distance_cost * length + vehicle.driving_cost * driving
    origin = one.origin if is_first else depot.place
    cost += vehicle.service_cost * setup_after(node, origin)
    if cost >= best and search.is_metric:
        return best
    if search.is_timed:
        stop = single_stop(node.ready, node.due, stay_after(node, origin))
        release = one.release if is_first else node.release
        reload = released_stop(larger(depot.opens, release), depot.due, vehicle.reload_time)
        if is_first:
            head = merge(merge(route_start(vehicle, node.release), drive_1, stop), drive_2, reload)
        else:
            head = merge(merge(up_to(one), drive_1, reload), drive_2, stop)
        closed = is_closed(search, leg_1) + is_closed(search, leg_2) + is_closed(search, leg_3)
        closed -= is_closed(search, one.leg)
        whole = merge(head, drive_3, onward_from(other))
        timing = time_cost(search, totals, vehicle, whole, whole.time_warp, length, driving, closed)
        if vehicle.in_traffic:
            added = (site, before, template, before) if is_first else (template, before, site, before)
            timing = traffic_cost(state, added, whole, (length, driving, closed), timing, best - cost)
        cost += timing
    return choose(search, cost, best, before, NONE, template)
