"""SWAP* (Vidal, 2022): two customers trade routes, and each takes its best place in the other."""

from __future__ import annotations

import math

from solvers.jit.decorators import inlined, kernel
from solvers.search.moves import NOISE
from solvers.search.routes import detour, link, load_penalty, refresh, route_cost, unlink
from solvers.search.state import SearchState, neighbour, node_of, route_of, start_of, stop_at

_BORDER = 10  # a customer is tried in the routes of this many neighbours


@inlined
def _bit(route: int) -> int:
    return 1 << (route & 63)


@kernel
def swap_star(plan: SearchState) -> bool:
    """Make the best swap of every two bordering routes, if either has changed. True if any gained."""
    places, gained = plan.places, False
    for customer in range(1, plan.state.sites):
        routes = 0
        for rank in range(min(_BORDER, plan.near.shape[1])):
            routes |= _bit(node_of(plan, neighbour(plan, customer, rank)).route)
        places[customer].near_routes = routes
    for one in range(plan.state.span):
        first, bordering = route_of(plan, one), 0
        tested, first.tested = first.tested, plan.state.clock
        for position in range(1, first.stops + 1):
            bordering |= places[stop_at(plan, one, position)].near_routes
        for two in range(one):
            if bordering & _bit(two) and max(first.touched, route_of(plan, two).touched) > tested:
                gained |= _swap_best(plan, one, two)
    return gained


@kernel
def _list_border(plan: SearchState, route: int, other: int, count: int) -> int:
    """Add the route's customers that border the other to `places`, with their three best places there."""
    for position in range(1, route_of(plan, route).stops + 1):
        customer = stop_at(plan, route, position)
        if not plan.places[customer].near_routes & _bit(other):
            continue
        entry = plan.places[count]
        count += 1
        entry.node = customer
        for rank in range(3):
            entry.detour[rank], entry.after[rank] = math.inf, start_of(plan, other)
        for gap in range(route_of(plan, other).stops + 1):
            after = stop_at(plan, other, gap)
            extra = detour(plan, node_of(plan, after).site, customer, node_of(plan, after).after)
            rank = 3
            while rank and extra < entry.detour[rank - 1]:
                rank -= 1
                if rank < 2:
                    entry.detour[rank + 1], entry.after[rank + 1] = entry.detour[rank], entry.after[rank]
                entry.detour[rank], entry.after[rank] = extra, after
    return count


@inlined
def _take_over(plan: SearchState, index: int, leaving: int) -> tuple[float, int]:
    """The change in length and overtime penalty when a listed customer replaces another, and its place."""
    entry, old = plan.places[index], node_of(plan, leaving)
    extra, after = detour(plan, old.before, entry.node, old.after), old.prev
    for rank in range(3):
        if entry.detour[rank] < extra and entry.after[rank] != leaving and entry.after[rank] != old.prev:
            extra, after = entry.detour[rank], entry.after[rank]
    extra -= detour(plan, old.before, leaving, old.after)
    totals = route_of(plan, old.route)
    working = totals.distance + extra + totals.service + node_of(plan, entry.node).service - old.service
    return extra + plan.state.time_weight * max(working - plan.state.max_duration, 0.0), after


@kernel
def _swap_best(plan: SearchState, one: int, two: int) -> bool:
    first, second = route_of(plan, one), route_of(plan, two)
    middle = _list_border(plan, one, two, 0)
    count = _list_border(plan, two, one, middle)
    noise = NOISE * (route_cost(plan, one) + route_cost(plan, two))
    best, chosen = -noise, (0, 0, 0, 0)
    for left in range(middle):
        u = plan.places[left].node
        for right in range(middle, count):
            v = plan.places[right].node
            shift = node_of(plan, v).demand - node_of(plan, u).demand
            change = load_penalty(plan, first.load + shift) + load_penalty(plan, second.load - shift)
            into_two, u_after = _take_over(plan, left, v)
            into_one, v_after = _take_over(plan, right, u)
            change += into_one + into_two - first.penalty - second.penalty
            if change < best:
                best, chosen = change, (u, u_after, v, v_after)
    u, u_after, v, v_after = chosen
    if not u:
        return False
    # The estimate knows nothing of time windows, so the swap is made and may be taken back.
    u_was_after, v_was_after = node_of(plan, u).prev, node_of(plan, v).prev
    gained = _swap(plan, u, u_after, v, v_after) < -noise
    if not gained:
        _swap(plan, u, u_was_after, v, v_was_after)
    refresh(plan, one)
    refresh(plan, two)
    return gained


@kernel
def _swap(plan: SearchState, u: int, u_after: int, v: int, v_after: int) -> float:
    return unlink(plan, u) + unlink(plan, v) + link(plan, u, u_after) + link(plan, v, v_after)
