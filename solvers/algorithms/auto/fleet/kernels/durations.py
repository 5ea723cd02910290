"""The duration segments that each node keeps, from which a change to a route is timed in constant time.

Breaks are left out here, and a stop's several windows count as one; `breaks` and `labels` add them.
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import Id, Node, State, VehicleType
from solvers.jit.decorators import inlined
from solvers.search.arithmetic import larger, positive, smaller
from solvers.search.duration import DurationSegment, merge


@inlined
def up_to(node: Node) -> DurationSegment:
    """The route from its start to leaving the node."""
    return DurationSegment(node.work_before, node.warp_before, node.leave, node.closes)


@inlined
def onward_from(node: Node) -> DurationSegment:
    """The route from reaching the node to its end."""
    return DurationSegment(node.work_after, node.warp_after, node.finish, node.latest)


@inlined
def without_waiting(work: float) -> DurationSegment:
    return DurationSegment(work, 0.0, work, np.inf)


@inlined
def released_stop(ready: float, due: float, stay: float) -> DurationSegment:
    """A `single_stop` that may be ready after it is due, as a depot is when its goods are released late."""
    return DurationSegment(stay, positive(ready - due), smaller(ready, due) + stay, larger(ready, due))


@inlined
def route_start(vehicle: VehicleType, release: float) -> DurationSegment:
    return released_stop(larger(vehicle.earliest, release), vehicle.last_departure, 0.0)


@inlined
def released(state: State, node: Node, release: float) -> DurationSegment:
    """The route up to a node, if the node's trip must also wait for goods that are released then."""
    segment = up_to(node)
    if not state.search.has_release:
        return segment
    head = state.nodes[node.trip]
    # All three as departures from the route's start.
    needed = release + head.stay - head.work_before
    now = head.leave - head.work_before
    allowed = larger(node.trip_closes, now)
    leave = larger(node.leave, smaller(needed, allowed) + segment.work) if needed > now else node.leave
    return DurationSegment(segment.work, segment.time_warp + positive(needed - allowed), leave, node.closes)


@inlined
def retime(state: State, route: Id, vehicle: VehicleType, first: Id, last: Id) -> DurationSegment:
    """Update the nodes' segments, forwards from `first` and backwards from `last`, and return the route's."""
    nodes, has_release = state.nodes, state.search.has_release
    own = nodes[route]
    if has_release:
        first, last = own.after, own.before
        own.work_before, own.warp_before, own.leave, own.closes = route_start(vehicle, own.release)
    previous = nodes[nodes[first].before]
    head, number = up_to(previous), first
    while number != route:
        node = nodes[number]
        head = merge(head, previous.drive, released_stop(node.ready, node.due, node.stay))
        node.work_before, node.warp_before, node.leave, node.closes = head
        if has_release:
            earlier = np.inf if node.trip == number else previous.trip_closes
            node.trip_closes = smaller(earlier, node.due + node.stay - head.work)
        previous, number = node, node.after
    tail, number = onward_from(nodes[nodes[last].after]), last
    while number != route:
        node = nodes[number]
        tail = merge(released_stop(node.ready, node.due, node.stay), node.drive, tail)
        node.work_after, node.warp_after, node.finish, node.latest = tail
        number = node.before
    return merge(head, previous.drive, onward_from(own))
