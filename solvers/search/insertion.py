"""Cheapest insertion of unrouted customers."""

from __future__ import annotations

import math

from solvers.jit.decorators import inlined, kernel
from solvers.search.duration import merge
from solvers.search.rng import Rng, below, shuffle, uniform
from solvers.search.routes import link, load_penalty, refresh_all, spare_route, unlink
from solvers.search.state import UNROUTED, SearchState, leg, leg_into, neighbour, node_of, route_of, start_of
from solvers.search.timing import DUE, HEAD, READY, TAIL, overtime, timing_of, visit

_BLINK = 0.01  # the chance of overlooking a place, which varies the outcome
_LONG_ROUTES = 24  # above this mean length, only route ends and the places beside near neighbours are tried
_NEAR = 10


@inlined
def _burden(plan: SearchState, customer: int, route: int, strict: bool) -> float:
    """The penalty for the customer's load and service time, wherever in the route it goes."""
    state, totals, node = plan.state, route_of(plan, route), node_of(plan, customer)
    penalty = load_penalty(plan, totals.load + node.demand)
    late = max(totals.distance + totals.service + node.service - state.max_duration, 0.0)
    penalty += state.time_weight * (totals.overtime if state.has_windows else late)
    return math.inf if strict and penalty else penalty - totals.penalty


@inlined
def _cost_after(plan: SearchState, customer: int, after: int, limit: float, strict: bool) -> float:
    """What a visit after a node costs on top of the burden; infinite if the detour reaches `limit`."""
    before, state = node_of(plan, after), plan.state
    site = before.next if before.next < state.sites else 0
    inward, outward = leg_into(plan, before.site, customer), leg(plan, customer, site)
    extra = inward + outward - before.leg
    if extra >= limit:
        return math.inf
    totals = route_of(plan, before.route)
    working = totals.distance + totals.service + node_of(plan, customer).service
    if state.has_windows:
        timing = merge(timing_of(plan, after, HEAD), inward, visit(plan, customer))
        timing = merge(timing, outward, timing_of(plan, before.next, TAIL))
        late, counted = overtime(plan, working + extra, timing), totals.overtime
    else:
        late, counted = max(working + extra - state.max_duration, 0.0), max(working - state.max_duration, 0.0)
    return math.inf if strict and late else extra + state.time_weight * (late - counted)


@kernel
def cheapest_place(plan: SearchState, rng: Rng, customer: int, strict: bool) -> int:
    """The node to put the customer after. If `strict`, only where it fits, and -1 if that is nowhere."""
    state, near = plan.state, min(_NEAR, plan.near.shape[1])
    best, place = math.inf, -1
    sampled = state.sites > _LONG_ROUTES * state.used and not state.has_windows
    for rank in range(near if sampled else 0):
        beside = node_of(plan, neighbour(plan, customer, rank))
        burden = math.inf if beside.route == UNROUTED else _burden(plan, customer, beside.route, strict)
        if burden < best:
            for after in (beside.prev, beside.site):
                cost = burden + _cost_after(plan, customer, after, best - burden, strict)
                if cost < best and uniform(rng) > _BLINK:
                    best, place = cost, after
    spare = spare_route(plan)
    # The nearest route goes first: what it offers rules out most of the others at a glance.
    route = max(node_of(plan, neighbour(plan, customer, 0)).route, 0) if near else 0
    routes, ends_only = max(state.span, spare + 1), place >= 0
    for _ in range(routes):
        stops, burden = route_of(plan, route).stops, _burden(plan, customer, route, strict)
        if burden < best and (stops or route == spare):
            after = start_of(plan, route)
            for _ in range(min(stops, 1) + 1 if ends_only else stops + 1):
                cost = burden + _cost_after(plan, customer, after, best - burden, strict)
                if cost < best and (place < 0 or uniform(rng) > _BLINK):
                    best, place = cost, after
                after = (
                    node_of(plan, start_of(plan, route) + 1).prev if ends_only else node_of(plan, after).next
                )
        route = route + 1 if route + 1 < routes else 0
    return place


@kernel
def sort_for_insertion(plan: SearchState, rng: Rng, count: int) -> None:
    """Order the head of `plan.queue` by chance, by demand, by distance from the depot or by window."""
    queue = plan.queue
    shuffle(rng, queue, count)
    rule = below(rng, 17 if plan.state.has_windows else 11)
    if rule < 4:
        return
    for filled in range(1, count):
        customer, index = queue[filled], filled
        while index and _urgency(plan, queue[index - 1], rule) < _urgency(plan, customer, rule):
            queue[index] = queue[index - 1]
            index -= 1
        queue[index] = customer


@inlined
def _urgency(plan: SearchState, customer: int, rule: int) -> float:
    if rule < 8:
        return node_of(plan, customer).demand
    if rule < 11:
        return leg(plan, 0, customer) if rule < 10 else -leg(plan, 0, customer)
    ready, due = plan.times[customer, READY], plan.times[customer, DUE]
    return ready - due if rule < 15 else -ready if rule < 16 else due


@kernel
def queue_unrouted(plan: SearchState) -> int:
    """List the unrouted customers in `plan.queue`, and return their number."""
    count = 0
    for customer in range(1, plan.state.sites):
        if node_of(plan, customer).route == UNROUTED:
            plan.queue[count] = customer
            count += 1
    return count


@kernel
def insert_unrouted(plan: SearchState, rng: Rng) -> None:
    """Complete the routes, within the fleet, at the least penalised cost."""
    count = queue_unrouted(plan)
    sort_for_insertion(plan, rng, count)
    for index in range(count):
        link(plan, plan.queue[index], cheapest_place(plan, rng, plan.queue[index], False))
    refresh_all(plan)


@kernel
def dissolve_surplus(plan: SearchState) -> None:
    """Leave the customers of the smallest routes unrouted, until the routes fit the fleet."""
    while plan.state.used > plan.state.fleet:
        smallest, fewest = 0, plan.state.sites
        for route in range(plan.state.span):
            if 0 < route_of(plan, route).stops < fewest:
                smallest, fewest = route, route_of(plan, route).stops
        for _ in range(fewest):
            unlink(plan, node_of(plan, start_of(plan, smallest)).next)
