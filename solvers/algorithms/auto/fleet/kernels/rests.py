"""Time warp where there are breaks, or stops with several windows.

Each node keeps its times once for each number of breaks taken, so that a change is timed with the breaks
wherever they then fit best. A break is taken on a leg, and the wait for it is spent driving.
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import larger, positive, smaller
from solvers.algorithms.auto.fleet.kernels.layout import Id, Kind, Node, State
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
def _arrival(
    state: State, kind: Kind, clock: float, drive: float, done: int, goal: int
) -> tuple[float, float]:
    """After a leg on which the breaks from `done` up to `goal` are taken; and their time warp."""
    warp = 0.0
    for index in range(done, goal):
        rest = state.nodes[kind.first_break + index]
        start, late = _start_from(state, rest, clock)
        drive, warp, clock = positive(drive - positive(start - clock)), warp + late, start + rest.stay
    return clock + drive, warp


@kernel
def step(state: State, kind: Kind, source: Id, target: Id, drive: float, node: Node, stay: float) -> None:
    """From the times in row `source`, drive to a node and stay there. The target may be the same row."""
    rests = state.rests
    for goal in range(kind.breaks, -1, -1):
        best, least = np.inf, np.inf
        for done in range(goal + 1):
            arrival, warp = _arrival(state, kind, rests[source, done].leave, drive, done, goal)
            start, late = _start_from(state, node, arrival)
            warp += late + rests[source, done].warp_before
            if warp < least - _NOISE or (warp < least + _NOISE and start < best):
                best, least = start, warp
        rests[target, goal].leave, rests[target, goal].warp_before = best + stay, least


@kernel
def total_warp(state: State, kind: Kind, source: Id, drive: float, following: Id) -> float:
    """Of the route that goes from the times in row `source` to a node, and on from there as it does now."""
    rests, least = state.rests, np.inf
    for goal in range(kind.breaks + 1):
        onward = rests[following, goal]
        for done in range(goal + 1):
            arrival, warp = _arrival(state, kind, rests[source, done].leave, drive, done, goal)
            warp += rests[source, done].warp_before + onward.warp_after + positive(arrival - onward.latest)
            least = smaller(least, warp)
    return least


@inlined
def _step_back(state: State, kind: Kind, number: Id) -> None:
    rests, node = state.rests, state.nodes[number]
    for done in range(kind.breaks + 1):
        best, least = -np.inf, np.inf
        for goal in range(done, kind.breaks + 1):
            onward = rests[node.after, goal]
            resting, driving, warp = onward.latest, onward.latest - node.drive, onward.warp_after
            for index in range(goal - 1, done - 1, -1):
                rest = state.nodes[kind.first_break + index]
                resting, late = _start_by(state, rest, resting - rest.stay)
                driving, warp = driving + late - rest.stay, warp + late
            start, late = _start_by(state, node, smaller(resting, driving) - node.stay)
            warp += late
            if warp < least - _NOISE or (warp < least + _NOISE and start > best):
                best, least = start, warp
        rests[number, done].latest, rests[number, done].warp_after = best, least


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
            state.rests[route, done].leave = smaller(ready, closes)
            state.rests[route, done].warp_before = positive(ready - closes)
    while number != route:
        node = nodes[number]
        step(state, kind, previous, number, nodes[previous].drive, node, node.stay)
        previous, number = number, node.after
    while last != route:
        _step_back(state, kind, last)
        last = nodes[last].before
    return total_warp(state, kind, previous, nodes[previous].drive, route)
