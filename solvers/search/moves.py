"""One general move: two segments trade places, and either may be turned round on the way.

With an empty segment it is a relocation; with both tails, a crossing; with an empty segment right
behind a reversed one, 2-opt.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from solvers.jit.decorators import inlined, kernel
from solvers.search.duration import merge
from solvers.search.routes import connect, load_penalty, refresh, route_cost
from solvers.search.state import SearchState, leg, node_of, route_of, stop_at
from solvers.search.timing import HEAD, TAIL, overtime, timing_of, visit

NOISE = 1e-11  # a gain below this share of the sums behind it may be rounding


class Segment(NamedTuple):
    """The customers of a route at positions `start` + 1 to `end`. Empty, it is the gap after `start`."""

    route: int
    start: int
    end: int
    reverse: bool


class Move(NamedTuple):
    change: float
    one: Segment
    two: Segment


@inlined
def no_move() -> Move:
    """What to beat, at the start of a search for the best move."""
    return Move(0.0, Segment(0, 0, 0, False), Segment(0, 0, 0, False))


@inlined
def _filled(plan: SearchState, origin: int, segment: Segment, target: int) -> float:
    """The length from `origin` through the segment to `target`, less the segment's present length."""
    if segment.start == segment.end:
        return leg(plan, origin, target)
    first = stop_at(plan, segment.route, segment.start + 1)
    last = stop_at(plan, segment.route, segment.end)
    if not segment.reverse:
        return leg(plan, origin, first) + leg(plan, last, target)
    head, tail = node_of(plan, first), node_of(plan, last)
    turning = (tail.backwards - head.backwards) - (tail.distance - head.distance)
    return leg(plan, origin, last) + leg(plan, first, target) + turning


@inlined
def _replaced(plan: SearchState, old: Segment, new: Segment) -> float:
    before = node_of(plan, stop_at(plan, old.route, old.start))
    last = node_of(plan, stop_at(plan, old.route, old.end))
    return _filled(plan, before.site, new, last.after) - before.leg - last.leg * (old.start < old.end)


@inlined
def _passing(plan: SearchState, one: Segment, two: Segment) -> float:
    """The change in distance when a segment trades places with the one right behind it."""
    if one.start == one.end or two.start == two.end:
        return 0.0
    before = node_of(plan, stop_at(plan, one.route, one.start))
    middle = node_of(plan, stop_at(plan, one.route, one.end))
    last = node_of(plan, stop_at(plan, one.route, two.end))
    added = leg(plan, before.site, middle.after) + leg(plan, last.site, before.after)
    return added + leg(plan, middle.site, last.after) - before.leg - middle.leg - last.leg


@inlined
def _sums(plan: SearchState, segment: Segment) -> tuple[float, float, float]:
    """The segment's load, its service time, and the length of the legs inside it."""
    before = node_of(plan, stop_at(plan, segment.route, segment.start))
    last = node_of(plan, stop_at(plan, segment.route, segment.end))
    inside = (last.distance - before.distance - before.leg) * (segment.start < segment.end)
    return last.load - before.load, last.served - before.served, inside


@inlined
def may_beat(plan: SearchState, one: Segment, two: Segment, change: float) -> bool:
    """A quick test on distance and load. False only if the move cannot change the cost by less."""
    first, second = route_of(plan, one.route), route_of(plan, two.route)
    if one.route == two.route:
        if one.end > two.start:
            one, two = two, one
        if one.end > two.start:
            return False
        allowed = change + plan.state.time_weight * first.overtime
        if one.end == two.start:
            return one.reverse or two.reverse or _passing(plan, one, two) < allowed
    else:
        allowed = change + first.penalty + second.penalty
        shift = _sums(plan, two)[0] - _sums(plan, one)[0]
        allowed -= load_penalty(plan, first.load + shift) + load_penalty(plan, second.load - shift)
    return _replaced(plan, one, two) + _replaced(plan, two, one) < allowed


@kernel
def cost_change(plan: SearchState, one: Segment, two: Segment) -> float:
    """Exact, penalties included; infinite if the segments overlap.

    It takes constant time, but for a walk along any stretch that moves among time windows and is not a tail.
    """
    nothing = Segment(one.route, 0, 0, False)
    if one.route != two.route:
        first = _rebuilt_cost(plan, one, (two, nothing, nothing)) - route_cost(plan, one.route)
        return first + _rebuilt_cost(plan, two, (one, nothing, nothing)) - route_cost(plan, two.route)
    if one.end > two.start:
        one, two = two, one
    if one.end > two.start:
        return math.inf
    whole, middle = (
        Segment(one.route, one.start, two.end, False),
        Segment(one.route, one.end, two.start, False),
    )
    return _rebuilt_cost(plan, whole, (two, middle, one)) - route_cost(plan, one.route)


@kernel
def _rebuilt_cost(plan: SearchState, old: Segment, pieces: tuple[Segment, Segment, Segment]) -> float:
    """The cost of a route with the pieces in the place of one of its segments."""
    totals, head = route_of(plan, old.route), node_of(plan, stop_at(plan, old.route, old.start))
    tail = node_of(plan, stop_at(plan, old.route, old.end + 1))
    cut = node_of(plan, tail.prev)
    site, distance = head.site, head.distance + (totals.distance - tail.distance)
    load, service = head.load + (totals.load - cut.load), head.served + (totals.service - cut.served)
    for piece in pieces:
        if piece.start < piece.end:
            first = node_of(plan, stop_at(plan, piece.route, piece.start + 1))
            last = node_of(plan, stop_at(plan, piece.route, piece.end))
            piece_load, piece_service, inside = _sums(plan, piece)
            if piece.reverse:
                inside = last.backwards - first.backwards
                first, last = last, first
            distance += leg(plan, site, first.site) + inside
            site, load, service = last.site, load + piece_load, service + piece_service
    distance += leg(plan, site, tail.site)
    if plan.state.has_windows:
        late = _rebuilt_overtime(plan, old, pieces, distance + service)
    else:
        late = max(distance + service - plan.state.max_duration, 0.0)
    return distance + load_penalty(plan, load) + plan.state.time_weight * late


@inlined
def _rebuilt_overtime(
    plan: SearchState, old: Segment, pieces: tuple[Segment, Segment, Segment], working: float
) -> float:
    node, tail = stop_at(plan, old.route, old.start), stop_at(plan, old.route, old.end + 1)
    timing, site = timing_of(plan, node, HEAD), node_of(plan, node).site
    for piece in pieces:
        ends_both = piece.end == route_of(plan, piece.route).stops and not node_of(plan, tail).site
        if ends_both and piece.route != old.route and not piece.reverse:
            tail = stop_at(plan, piece.route, piece.start + 1)
            break
        for step in range(piece.end - piece.start):
            node = stop_at(plan, piece.route, piece.end - step if piece.reverse else piece.start + 1 + step)
            timing, site = merge(timing, leg(plan, site, node), visit(plan, node)), node
    timing = merge(timing, leg(plan, site, node_of(plan, tail).site), timing_of(plan, tail, TAIL))
    return overtime(plan, working, timing)


@kernel
def better_of(plan: SearchState, best: Move, one: Segment, two: Segment) -> Move:
    """The better of `best` and the exchange of two segments, which must win by more than rounding."""
    change = cost_change(plan, one, two)
    if change < best.change:
        scale = route_cost(plan, one.route) + route_cost(plan, two.route)
        if change < best.change - NOISE * scale:
            return Move(change, one, two)
    return best


@kernel
def _attach(plan: SearchState, last: int, segment: Segment) -> int:
    """Link the segment on behind a node, and return the new last node."""
    for step in range(segment.end - segment.start):
        position = segment.end - step if segment.reverse else segment.start + 1 + step
        node = stop_at(plan, segment.route, position)
        connect(plan, last, node)
        last = node
    return last


@kernel
def apply(plan: SearchState, one: Segment, two: Segment) -> None:
    if one.route == two.route:
        if one.end > two.start:
            one, two = two, one
        last = _attach(plan, stop_at(plan, one.route, one.start), two)
        last = _attach(plan, last, Segment(one.route, one.end, two.start, False))
        connect(plan, _attach(plan, last, one), stop_at(plan, one.route, two.end + 1))
    else:
        for old, new in ((one, two), (two, one)):
            last = _attach(plan, stop_at(plan, old.route, old.start), new)
            connect(plan, last, stop_at(plan, old.route, old.end + 1))
        refresh(plan, two.route)
    refresh(plan, one.route)
