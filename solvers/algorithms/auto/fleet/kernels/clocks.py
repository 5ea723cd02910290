"""Times along a route, from which a change is timed in constant time.

Breaks are left out here, and a stop's several windows count as one; `rests` and `labels` add them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.algorithms.auto.common import larger, positive, smaller
from solvers.algorithms.auto.fleet.kernels.layout import Id, Kind, Node, State
from solvers.jit.decorators import inlined


class Clock(NamedTuple):
    """On leaving a node: the four fields that a `Node` keeps about the way there."""

    leave: float
    warp: float
    work: float
    closes: float


class Day(NamedTuple):
    """A whole route's times."""

    warp: float
    work: float
    elapsed: float  # with the waiting that a late departure does not avoid


@inlined
def clock_at(node: Node) -> Clock:
    return Clock(node.leave, node.warp_before, node.work_before, node.closes)


@inlined
def setting_out(kind: Kind, release: float) -> Clock:
    ready = larger(kind.earliest, release)
    return Clock(
        smaller(ready, kind.last_departure), positive(ready - kind.last_departure), 0.0, kind.last_departure
    )


@inlined
def advanced(clock: Clock, drive: float, ready: float, due: float, stay: float) -> Clock:
    start, work = larger(clock.leave + drive, ready), clock.work + drive
    warp = clock.warp + positive(start - due)
    return Clock(smaller(start, due) + stay, warp, work + stay, smaller(clock.closes, due - work))


@inlined
def finished(clock: Clock, drive: float, node: Node, kind: Kind) -> Day:
    """The route that goes on from `node` as it does now."""
    arrival, work = clock.leave + drive, clock.work + drive
    end = larger(smaller(arrival, node.latest) + node.work_after, node.finish)
    departure = larger(smaller(clock.closes, node.latest - work), kind.earliest)
    work += node.work_after
    return Day(
        clock.warp + node.warp_after + positive(arrival - node.latest), work, larger(work, end - departure)
    )


@inlined
def released(state: State, node: Node, release: float) -> Clock:
    """The clock at a node if its trip must also wait for goods that are released then."""
    clock = clock_at(node)
    if not state.search.has_release:
        return clock
    head = state.nodes[node.trip]
    # All three as departures from the route's start.
    needed = release + head.stay - head.work_before
    now = head.leave - head.work_before
    allowed = larger(node.trip_closes, now)
    leave = larger(clock.leave, smaller(needed, allowed) + clock.work) if needed > now else clock.leave
    return Clock(leave, clock.warp + positive(needed - allowed), clock.work, clock.closes)


@inlined
def retime(state: State, route: Id, kind: Kind, first: Id, last: Id) -> Day:
    """Forwards from `first` on, and backwards from `last`."""
    nodes, has_release = state.nodes, state.search.has_release
    own = nodes[route]
    if has_release:
        first, last = own.after, own.before
        own.leave, own.warp_before, _, _ = setting_out(kind, own.release)
    previous = nodes[nodes[first].before]
    clock, number = clock_at(previous), first
    while number != route:
        node = nodes[number]
        clock = advanced(clock, previous.drive, node.ready, node.due, node.stay)
        node.leave, node.warp_before, node.work_before, node.closes = clock
        if has_release:
            earlier = np.inf if node.trip == number else previous.trip_closes
            node.trip_closes = smaller(earlier, node.due + node.stay - clock.work)
        previous, number = node, node.after
    day = finished(clock, previous.drive, own, kind)
    following, number = nodes[nodes[last].after], last
    latest, warp, work, finish = (
        following.latest,
        following.warp_after,
        following.work_after,
        following.finish,
    )
    while number != route:
        node = nodes[number]
        onward = node.stay + node.drive
        latest, work = smaller(latest - onward, node.due), work + onward
        warp, latest = warp + positive(node.ready - latest), larger(latest, node.ready)
        finish = larger(finish, node.ready + work)
        node.latest, node.warp_after, node.work_after, node.finish = latest, warp, work, finish
        number = node.before
    return day
