"""Time warp where there are breaks, or stops with several windows.

Each node keeps its times once for each number of breaks taken, so that a change is timed with the breaks
wherever they then fit best. A break is taken on a leg, and the wait for it is spent driving.
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import BreakTimes, Id, Node, State, VehicleType
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import larger, positive, smaller

_NOISE = 1e-9


@inlined
def window(state: State, node: Node, index: int) -> tuple[float, float]:
    """One of the node's windows, which number `max(1, node.windows)`."""
    if node.windows == 0:
        return node.ready, node.due
    return state.windows[node.first_window + index, 0], state.windows[node.first_window + index, 1]


@inlined
def start_from(state: State, node: Node, arrival: float) -> tuple[float, float]:
    """The earliest start, and its time warp."""
    opens = node.ready
    for index in range(node.windows):
        opens, closes = window(state, node, index)
        if arrival <= closes + _NOISE:
            break
    start = larger(arrival, opens)
    return smaller(start, node.due), positive(start - node.due)


@inlined
def start_by(state: State, node: Node, bound: float) -> tuple[float, float]:
    """The latest start, and its time warp."""
    closes = node.due
    for index in range(node.windows - 1, -1, -1):
        opens, closes = window(state, node, index)
        if opens <= bound + _NOISE:
            break
    start = smaller(bound, closes)
    return larger(start, node.ready), positive(node.ready - start)


@inlined
def _after_break(
    state: State, vehicle: VehicleType, index: int, clock: float, drive: float, warp: float
) -> tuple[float, float, float]:
    """The time, the driving that is left, and the time warp after a break on a leg."""
    break_ = state.nodes[vehicle.first_break + index]
    start, late = start_from(state, break_, clock)
    return start + break_.stay, positive(drive - positive(start - clock)), warp + late + break_.overload


@kernel
def step(
    state: State, vehicle: VehicleType, source: Id, target: Id, drive: float, node: Node, stay: float
) -> None:
    """Extend the times in row `source` by a drive and a stay, into row `target`, which may be the same."""
    break_times = state.break_times
    for done in range(vehicle.breaks, -1, -1):
        clock, left, warp = break_times[source, done].leave, drive, break_times[source, done].warp_before
        for goal in range(done, vehicle.breaks + 1):
            if goal > done:
                clock, left, warp = _after_break(state, vehicle, goal - 1, clock, left, warp)
            start, late = start_from(state, node, clock + left)
            best, total = break_times[target, goal], warp + late
            is_sooner = total < best.warp_before + _NOISE and start + stay < best.leave
            if goal == done or total < best.warp_before - _NOISE or is_sooner:
                best.leave, best.warp_before = start + stay, total


@kernel
def total_warp(state: State, vehicle: VehicleType, source: Id, drive: float, following: Id) -> float:
    """The time warp of a route that drives from row `source` to a node, and goes on as it does now."""
    break_times, least = state.break_times, np.inf
    for done in range(vehicle.breaks + 1):
        clock, left, warp = break_times[source, done].leave, drive, break_times[source, done].warp_before
        for goal in range(done, vehicle.breaks + 1):
            if goal > done:
                clock, left, warp = _after_break(state, vehicle, goal - 1, clock, left, warp)
            onward = break_times[following, goal]
            least = smaller(least, warp + onward.warp_after + positive(clock + left - onward.latest))
    return least


@inlined
def _step_back(state: State, vehicle: VehicleType, number: Id) -> None:
    break_times, node = state.break_times, state.nodes[number]
    for goal in range(vehicle.breaks + 1):
        onward = break_times[node.after, goal]
        break_start, driving, warp = onward.latest, onward.latest - node.drive, onward.warp_after
        for done in range(goal, -1, -1):
            if done < goal:
                break_ = state.nodes[vehicle.first_break + done]
                break_start, late = start_by(state, break_, break_start - break_.stay)
                driving, warp = driving + late - break_.stay, warp + late
            start, late = start_by(state, node, smaller(break_start, driving) - node.stay)
            best, total = break_times[number, done], warp + late
            is_later = total < best.warp_after + _NOISE and start > best.latest
            if done == goal or total < best.warp_after - _NOISE or is_later:
                best.latest, best.warp_after = start, total


@inlined
def set_out(times: BreakTimes, ready: float, closes: float) -> None:
    times.leave, times.warp_before = smaller(ready, closes), positive(ready - closes)


@inlined
def departure(state: State, route: Id, done: int) -> tuple[float, float]:
    """The earliest and the latest departure of a route that does without so many breaks."""
    vehicle_type = state.routes[route].type
    ready = larger(state.departures[vehicle_type, done], state.nodes[route].release)
    return ready, smaller(
        state.vehicle_types[vehicle_type].last_departure, state.break_times[route, done].latest
    )


@kernel
def retime_with_breaks(state: State, route: Id, vehicle: VehicleType, first: Id, last: Id) -> float:
    """Update the times forwards from `first` and backwards from `last`. Returns the route's time warp."""
    nodes = state.nodes
    if state.search.has_release:
        first, last = nodes[route].after, nodes[route].before
    previous, number = nodes[first].before, first
    if previous == route:
        for done in range(vehicle.breaks + 1):
            ready, closes = departure(state, route, done)
            set_out(state.break_times[route, done], ready, closes)
    while number != route:
        node = nodes[number]
        step(state, vehicle, previous, number, nodes[previous].drive, node, node.stay)
        previous, number = number, node.after
    while last != route:
        _step_back(state, vehicle, last)
        last = nodes[last].before
    return total_warp(state, vehicle, previous, nodes[previous].drive, route)
