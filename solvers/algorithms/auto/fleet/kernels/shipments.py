"""What it would cost to pick a shipment up and drop it at each pair of positions on one trip."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.break_loads import warp_with_break_loads
from solvers.algorithms.auto.fleet.kernels.breaks import step, total_warp
from solvers.algorithms.auto.fleet.kernels.durations import onward_from, released
from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State, VehicleType
from solvers.algorithms.auto.fleet.kernels.loads import is_in_phase, shipment_excess
from solvers.algorithms.auto.fleet.kernels.positions import (
    choose,
    is_closed,
    least_penalty,
    time_cost,
    traffic_cost,
)
from solvers.algorithms.auto.fleet.kernels.stays import longer_stay, setup_after, stay_after, take_times
from solvers.algorithms.auto.fleet.kernels.travel import travel, travel_into
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import larger, smaller
from solvers.search.duration import DurationSegment, merge, single_stop


@kernel
def try_shipment(state: State, pickup: Id, route: Id, entry: float, best: float) -> float:
    search, nodes, totals = state.search, state.nodes, state.routes[route]
    node, vehicle, before = nodes[pickup], state.vehicle_types[totals.type], route
    take_times(state, vehicle, pickup)
    take_times(state, vehicle, node.partner)
    release = larger(node.release, nodes[node.partner].release)
    least_drop = -np.inf
    while True:
        one = nodes[before]
        search.effort += 2
        if (
            search.is_metric
            and totals.time_weight * (one.leave - node.due) >= best - entry
            and totals.late == 0.0
        ):
            return best
        if not nodes[one.after].is_locked and (not search.has_phases or is_in_phase(state, node, one)):
            inward, drive_in = travel_into(state, vehicle, one.origin, node.place)
            outward, drive_out = travel(state, vehicle, node.place, nodes[one.after].place)
            cost = entry + vehicle.distance_cost * (inward + outward - one.leg)
            cost += vehicle.driving_cost * (drive_in + drive_out - one.drive)
            # What the pickup alone does to the times is the least that both ends will.
            bound = cost + least_penalty(totals, one.leave + drive_in, node, drive_out, nodes[one.after])
            if bound < best or not search.is_metric:
                if least_drop == -np.inf and search.is_metric:
                    least_drop = _least_drop_cost(state, vehicle, node.partner, one.after)
                stop = single_stop(node.ready, node.due, stay_after(node, one.origin))
                head = merge(released(state, one, release), drive_in, stop)
                bound = larger(bound, cost + least_drop)
                best = _try_drops(state, pickup, before, vehicle, head, inward, drive_in, entry, bound, best)
        before = one.after
        if before == route:
            return best


@inlined
def _least_drop_cost(state: State, vehicle: VehicleType, drop: Id, number: Id) -> float:
    """The least that the drop alone would cost after this node or a later one."""
    nodes, node, least = state.nodes, state.nodes[drop], np.inf
    while number < state.search.first_route:
        one = nodes[number]
        other = nodes[one.after]
        inward, drive_in = travel_into(state, vehicle, one.origin, node.place)
        outward, drive_out = travel(state, vehicle, node.place, other.place)
        cost = vehicle.distance_cost * (inward + outward - one.leg)
        cost += vehicle.driving_cost * (drive_in + drive_out - one.drive)
        cost += least_penalty(state.routes[one.route], one.leave + drive_in, node, drive_out, other)
        least, number = smaller(least, cost), one.after
        state.search.effort += 1
    return least


@inlined
def _try_drops(
    state: State,
    pickup: Id,
    before: Id,
    vehicle: VehicleType,
    head: DurationSegment,
    inward: float,
    drive_in: float,
    entry: float,
    bound: float,
    best: float,
) -> float:
    """Try the drop at each later position. `head` ends at the pickup; only the first costs under `bound`."""
    search, nodes = state.search, state.nodes
    drop, totals = nodes[pickup].partner, state.routes[nodes[before].route]
    node, origin, number = nodes[drop], nodes[pickup].place, before
    length, driving, closed = inward, drive_in, is_closed(search, inward)  # added up to leaving `origin`
    for dimension in range(len(state.peaks)):
        state.peaks[dimension] = state.loads[before, dimension].aboard
    while True:
        one = nodes[number]
        other = nodes[one.after]
        leg_in, into = travel_into(state, vehicle, origin, node.place)
        leg_out, onward = travel(state, vehicle, node.place, other.place)
        longer, slower = length + leg_in + leg_out - one.leg, driving + into + onward - one.drive
        cost = entry + vehicle.distance_cost * longer + vehicle.driving_cost * slower
        search.effort += 3
        least = cost + least_penalty(totals, head.earliest_end + into, node, onward, other)
        if (least < best or not search.is_metric) and (
            not search.has_phases or is_in_phase(state, node, one)
        ):
            cost += totals.load_weight * shipment_excess(state, totals.type, pickup, drop, before, number)
            if vehicle.service_cost:
                cost += vehicle.service_cost * _added_setups(state, pickup, before, number)
            if search.is_timed:
                shut = (
                    closed
                    + is_closed(search, leg_in)
                    + is_closed(search, leg_out)
                    - is_closed(search, one.leg)
                )
                onward += longer_stay(other, node.place)
                stop = single_stop(node.ready, node.due, stay_after(node, origin))
                whole = merge(merge(head, into, stop), onward, onward_from(other))
                warp = whole.time_warp
                timing = time_cost(search, totals, vehicle, whole, warp, longer, slower, shut)
                if vehicle.in_traffic:
                    added = pickup, before, drop, number
                    timing = traffic_cost(state, added, whole, (longer, slower, shut), timing, best - cost)
                elif search.has_time_choices and cost + timing < best:
                    warp = larger(warp, _exact_warp(state, vehicle, pickup, before, number, onward))
                    timing = time_cost(search, totals, vehicle, whole, warp, longer, slower, shut)
                cost += timing
            best = choose(search, cost, best, before, pickup if number == before else number, NONE)
        if one.after > search.sites or (search.is_metric and bound >= best):
            return best
        drive = one.drive
        if number == before:
            leg, drive = travel(state, vehicle, origin, other.place)
            length, driving = length + leg - one.leg, driving + drive - one.drive
            closed += is_closed(search, leg) - is_closed(search, one.leg)
        head = merge(head, drive, single_stop(other.ready, other.due, stay_after(other, origin)))
        origin, number = other.place, one.after
        too_late = totals.time_weight * (head.earliest_end - node.due - totals.late)
        if search.is_metric and entry + too_late >= best:
            return best
        for dimension in range(len(state.peaks)):
            state.peaks[dimension] = larger(state.peaks[dimension], state.loads[number, dimension].aboard)


@inlined
def _added_setups(state: State, pickup: Id, before: Id, before_drop: Id) -> float:
    nodes = state.nodes
    drop, origin = nodes[nodes[pickup].partner], nodes[pickup].place
    added = setup_after(nodes[pickup], nodes[before].origin)
    if before_drop != before:
        added += longer_stay(nodes[nodes[before].after], origin)
        origin = nodes[before_drop].place
    return added + setup_after(drop, origin) + longer_stay(nodes[nodes[before_drop].after], drop.place)


@kernel
def _exact_warp(
    state: State, vehicle: VehicleType, pickup: Id, before: Id, before_drop: Id, onward: float
) -> float:
    """The time warp with breaks and every window. `onward` is the time from the drop to the next node."""
    nodes = state.nodes
    if vehicle.limits_break_loads:
        return warp_with_break_loads(state, vehicle, nodes[before].route, pickup, before, before_drop)
    source, origin, number, passed = before, nodes[before].origin, pickup, before
    while True:
        node = nodes[number]
        step(
            state,
            vehicle,
            source,
            NONE,
            travel(state, vehicle, origin, node.place)[1],
            node,
            stay_after(node, origin),
        )
        state.search.effort += 6 * state.search.timing_effort
        if number == nodes[pickup].partner:
            return total_warp(state, vehicle, NONE, onward, nodes[before_drop].after)
        source, origin = NONE, node.place
        if passed == before_drop:
            number = nodes[pickup].partner
        else:
            number = passed = nodes[passed].after
