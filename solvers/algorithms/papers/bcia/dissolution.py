"""Homberger's attack on the smallest route: dissolving it, and measuring how far off that is."""

from __future__ import annotations

import math

from solvers.jit.decorators import inlined, kernel
from solvers.search.duration import merge
from solvers.search.routes import detour, link, refresh_all, unlink
from solvers.search.state import SearchState, leg, node_of, route_of, start_of
from solvers.search.timing import HEAD, TAIL, overtime, timing_of, visit

_NONE = -1


@kernel
def dissolve_smallest(plan: SearchState) -> bool:
    """Try to empty one route into the others. True if that worked; the customers that moved stay moved.

    If the smallest route will not empty, it is set aside and the next is tried, whose room it then gets.
    """
    smallest = _smallest_route(plan, _NONE)
    second = _smallest_route(plan, smallest)
    emptied = False
    for route in (smallest, second, smallest):
        emptied = emptied or (second != _NONE and _empty(plan, route, smallest))
    refresh_all(plan)
    return emptied


@kernel
def smallest_route_measures(plan: SearchState) -> tuple[int, float]:
    """The smallest route's size and minimal delay: the least lateness from moving each customer out."""
    route = _smallest_route(plan, _NONE)
    customer, delay = node_of(plan, start_of(plan, route)).next, 0.0
    while customer < plan.state.sites:
        delay += _best_place(plan, customer, route)[1]
        customer = node_of(plan, customer).next
    return route_of(plan, route).stops, delay


@inlined
def _smallest_route(plan: SearchState, besides: int) -> int:
    smallest, fewest = _NONE, plan.state.sites
    for route in range(plan.state.span):
        if route != besides and 0 < route_of(plan, route).stops < fewest:
            smallest, fewest = route, route_of(plan, route).stops
    return smallest


@inlined
def _empty(plan: SearchState, route: int, spared: int) -> bool:
    customer = node_of(plan, start_of(plan, route)).next
    while customer < plan.state.sites:
        following = node_of(plan, customer).next
        place, delay = _best_place(plan, customer, spared)
        if not delay:
            unlink(plan, customer)
            link(plan, customer, place)
        customer = following
    return route_of(plan, route).stops == 0


@kernel
def _best_place(plan: SearchState, customer: int, spared: int) -> tuple[int, float]:
    """The place of least overtime, then least detour, in another route with room. Infinite if none has."""
    node = node_of(plan, customer)
    place, least, shortest = _NONE, math.inf, math.inf
    for route in range(plan.state.span):
        totals, after = route_of(plan, route), start_of(plan, route)
        if (
            route in (spared, node.route)
            or not totals.stops
            or totals.load + node.demand > plan.state.capacity
        ):
            continue
        for _ in range(totals.stops + 1):
            before = node_of(plan, after)
            site = node_of(plan, before.next).site
            extra = detour(plan, before.site, customer, site)
            working = totals.distance + totals.service + extra + node.service
            late = max(working - plan.state.max_duration, 0.0)
            if plan.state.has_windows:
                there = merge(
                    timing_of(plan, after, HEAD), leg(plan, before.site, customer), visit(plan, customer)
                )
                whole = merge(there, leg(plan, customer, site), timing_of(plan, before.next, TAIL))
                late = overtime(plan, working, whole)
            if late < least or (late == least and extra < shortest):
                place, least, shortest = after, late, extra
            after = before.next
    return place, least
