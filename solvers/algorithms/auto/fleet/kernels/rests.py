"""Time warp where there are breaks, or stops with several windows.

Each node keeps its times once for each number of breaks taken, so that a change is timed with the breaks
wherever they then fit best. A break is taken on a leg, and the wait for it is spent driving.
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import larger, positive, smaller
from solvers.algorithms.auto.fleet.kernels.layout import Id, Kind, Node, Rested, State
from solvers.jit.decorators import inlined, kernel

_NOISE = 1e-9


@inlined
def window(state: State, node: Node, index: int) -> tuple[float, float]:
    """One of `max(1, node.windows)`."""
    if node.windows == 0:
        return node.ready, node.due
    return state.windows[node.first_window + index, 0], state.windows[node.first_window + index, 1]


@inlined
def _start_from(state: State, node: Node, arrival: float) -> tuple[float, float]:
    """The earliest start, and its time warp."""
    opens = node.ready
    for index in range(node.windows):
        opens, closes = window(state, node, index)
        if arrival <= closes + _NOISE:
            break
    start = larger(arrival, opens)
    return smaller(start, node.due), positive(start - node.due)


@inlined
def _start_by(state: State, node: Node, bound: float) -> tuple[float, float]:
    """The latest start, and its time warp."""
    closes = node.due
    for index in range(node.windows - 1, -1, -1):
        opens, closes = window(state, node, index)
        if opens <= bound + _NOISE:
            break
    start = smaller(bound, closes)
    return larger(start, node.ready), positive(node.ready - start)


@inlined
def _rested(
    state: State, kind: Kind, index: int, clock: float, drive: float, warp: float
) -> tuple[float, float, float]:
    """After a break on a leg: the time, what is left to drive, and the time warp."""
    rest = state.nodes[kind.first_break + index]
    start, late = _start_from(state, rest, clock)
    return start + rest.stay, positive(drive - positive(start - clock)), warp + late + rest.overload


@kernel
def step(state: State, kind: Kind, source: Id, target: Id, drive: float, node: Node, stay: float) -> None:
    """From the times in row `source`, drive to a node and stay there. The target may be the same row."""
    rests = state.rests
    for done in range(kind.breaks, -1, -1):
        clock, left, warp = rests[source, done].leave, drive, rests[source, done].warp_before
        for goal in range(done, kind.breaks + 1):
            if goal > done:
                clock, left, warp = _rested(state, kind, goal - 1, clock, left, warp)
            start, late = _start_from(state, node, clock + left)
            best, total = rests[target, goal], warp + late
            is_sooner = total < best.warp_before + _NOISE and start + stay < best.leave
            if goal == done or total < best.warp_before - _NOISE or is_sooner:
                best.leave, best.warp_before = start + stay, total


@kernel
def total_warp(state: State, kind: Kind, source: Id, drive: float, following: Id) -> float:
    """Of the route that goes from the times in row `source` to a node, and on from there as it does now."""
    rests, least = state.rests, np.inf
    for done in range(kind.breaks + 1):
        clock, left, warp = rests[source, done].leave, drive, rests[source, done].warp_before
        for goal in range(done, kind.breaks + 1):
            if goal > done:
                clock, left, warp = _rested(state, kind, goal - 1, clock, left, warp)
            onward = rests[following, goal]
            least = smaller(least, warp + onward.warp_after + positive(clock + left - onward.latest))
    return least


@inlined
def _step_back(state: State, kind: Kind, number: Id) -> None:
    rests, node = state.rests, state.nodes[number]
    for goal in range(kind.breaks + 1):
        onward = rests[node.after, goal]
        resting, driving, warp = onward.latest, onward.latest - node.drive, onward.warp_after
        for done in range(goal, -1, -1):
            if done < goal:
                rest = state.nodes[kind.first_break + done]
                resting, late = _start_by(state, rest, resting - rest.stay)
                driving, warp = driving + late - rest.stay, warp + late
            start, late = _start_by(state, node, smaller(resting, driving) - node.stay)
            best, total = rests[number, done], warp + late
            is_later = total < best.warp_after + _NOISE and start > best.latest
            if done == goal or total < best.warp_after - _NOISE or is_later:
                best.latest, best.warp_after = start, total


@inlined
def set_out(times: Rested, ready: float, closes: float) -> None:
    times.leave, times.warp_before = smaller(ready, closes), positive(ready - closes)


@inlined
def departure(state: State, route: Id, done: int) -> tuple[float, float]:
    """The earliest and the latest, for a route that does without so many breaks."""
    kind = state.routes[route].kind
    ready = larger(state.departures[kind, done], state.nodes[route].release)
    return ready, smaller(state.kinds[kind].last_departure, state.rests[route, done].latest)


@kernel
def retime_rests(state: State, route: Id, kind: Kind, first: Id, last: Id) -> float:
    """Forwards from `first` on, and backwards from `last`. Returns the route's time warp."""
    nodes = state.nodes
    if state.search.has_release:
        first, last = nodes[route].after, nodes[route].before
    previous, number = nodes[first].before, first
    if previous == route:
        for done in range(kind.breaks + 1):
            ready, closes = departure(state, route, done)
            set_out(state.rests[route, done], ready, closes)
    while number != route:
        node = nodes[number]
        step(state, kind, previous, number, nodes[previous].drive, node, node.stay)
        previous, number = number, node.after
    while last != route:
        _step_back(state, kind, last)
        last = nodes[last].before
    return total_warp(state, kind, previous, nodes[previous].drive, route)
