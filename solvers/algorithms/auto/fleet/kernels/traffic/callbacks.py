"""The two kernels that the others call: one times a route, and one prices an insertion."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.algorithms.auto.fleet.kernels.breaks import start_by, start_from
from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State, VehicleType
from solvers.algorithms.auto.fleet.kernels.positions import cost_of_times
from solvers.algorithms.auto.fleet.kernels.stays import longer_stay, stay_after
from solvers.algorithms.auto.fleet.kernels.traffic.departures import timed
from solvers.algorithms.auto.fleet.kernels.traffic.layout import Traffic
from solvers.algorithms.auto.fleet.kernels.traffic.pace import NO_STRETCH, arrival, drive_back, drive_on
from solvers.algorithms.auto.fleet.kernels.traffic.steps import lay_out
from solvers.algorithms.auto.fleet.kernels.travel import travel, travel_into
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import positive


@kernel
def retime(traffic: Traffic, state: State, own: int, first: int, last: int) -> float:
    """Set a route's `elapsed` and `delay`, where they matter, and return its time warp."""
    route = np.uint32(own)
    totals = state.routes[route]
    vehicle = state.vehicle_types[totals.type]
    if vehicle.skips_segments:
        warp = _retime_nodes(traffic, state, state.nodes, route, np.uint32(first), np.uint32(last))
    else:
        warp = _retime_nodes(traffic, state, traffic.times, route, np.uint32(first), np.uint32(last))
    totals.delay = 0.0
    if totals.stops and (vehicle.breaks or not vehicle.skips_segments):
        lay_out(traffic, state, route, NONE, NONE, NONE, NONE)
        memo = timed(traffic, state, vehicle)
        warp, totals.elapsed, totals.delay = memo.warp, memo.elapsed, memo.delay
    traffic.warps[route] = warp
    return warp


@inlined
def _retime_nodes(traffic: Traffic, state: State, times: Any, route: Id, first: Id, last: Id) -> float:
    """Update `times` forwards from `first` and backwards from `last`. Returns the warp without breaks."""
    nodes = state.nodes
    if state.search.has_release:
        first, last = nodes[route].after, nodes[route].before
        times[route].leave, times[route].warp_before = nodes[route].leave, nodes[route].warp_before
    previous, number = nodes[first].before, first
    clock, warp, stretch = times[previous].leave, times[previous].warp_before, NO_STRETCH
    while number != route:
        node = nodes[number]
        clock, stretch = drive_on(traffic, stretch, clock, nodes[previous].drive)
        begins, late = start_from(state, node, clock)
        clock, warp = begins + node.stay, warp + late
        times[number].leave, times[number].warp_before = clock, warp
        previous, number = number, node.after
    warp += positive(drive_on(traffic, stretch, clock, nodes[previous].drive)[0] - times[route].latest)
    clock, onward = times[nodes[last].after].latest, times[nodes[last].after].warp_after
    while last != route:
        node = nodes[last]
        clock, stretch = drive_back(traffic, stretch, clock, node.drive)
        clock, late = start_by(state, node, clock - node.stay)
        onward += late
        times[last].latest, times[last].warp_after = clock, onward
        last = node.before
    state.search.effort += 2 * state.routes[route].stops
    return warp


@kernel
def price(
    traffic: Traffic,
    state: State,
    one: int,
    before: int,
    two: int,
    before_two: int,
    elapsed: float,
    work: float,
    length: float,
    driving: float,
    closed: int,
    room: float,
) -> float:
    """What times add to the cost of an insertion, which is of no use unless that is less than `room`.

    The nodes are as for `lay_out`. The figures are as for `time_cost`, at the fastest pace.
    """
    search, route = state.search, state.nodes[before].route
    totals = state.routes[route]
    vehicle = state.vehicle_types[totals.type]
    if not (two or traffic.trial.is_thorough):
        if vehicle.skips_segments:
            warp, more = _estimate(traffic, state, state.nodes, vehicle, np.uint32(one), np.uint32(before))
        else:
            warp, more = _estimate(traffic, state, traffic.times, vehicle, np.uint32(one), np.uint32(before))
        delay = totals.delay + more
        elapsed, working = elapsed + totals.hidden + more, work + delay
        cost = vehicle.driving_cost * more
        cost += cost_of_times(
            search, totals, vehicle, elapsed, working, warp, length, driving + delay, closed
        )
        if cost >= room or not (vehicle.breaks or search.has_release):
            return cost
    lay_out(traffic, state, route, np.uint32(one), np.uint32(before), np.uint32(two), np.uint32(before_two))
    memo = timed(traffic, state, vehicle)
    elapsed, delay = memo.elapsed, memo.delay
    cost = cost_of_times(
        search, totals, vehicle, elapsed, work + delay, memo.warp, length, driving + delay, closed
    )
    return cost + vehicle.driving_cost * (delay - totals.delay)


@inlined
def _estimate(
    traffic: Traffic, state: State, times: Any, vehicle: VehicleType, site: Id, before: Id
) -> tuple[float, float]:
    """The route's time warp with the site, and the delay that its legs add when driven at the earliest."""
    node, one = state.nodes[site], state.nodes[before]
    other, behind, ahead = state.nodes[one.after], times[before], times[one.after]
    drive_in = travel_into(state, vehicle, one.origin, node.place)[1]
    drive_out = travel(state, vehicle, node.place, other.place)[1]
    reached = arrival(traffic, behind.leave, drive_in)
    begins, warp = start_from(state, node, reached)
    leaves = begins + stay_after(node, one.origin)
    onward, direct = arrival(traffic, leaves, drive_out), arrival(traffic, behind.leave, one.drive)
    # A set-up that the next stop gains or loses is counted as driving.
    warp += positive(onward + longer_stay(other, node.place) - ahead.latest)
    if state.routes[one.route].stops:
        warp += traffic.warps[one.route] - positive(direct - ahead.latest)
    else:
        warp += behind.warp_before
    state.search.effort += 4
    return positive(warp), reached - drive_in + onward - leaves - drive_out - (direct - one.drive)
