"""Cheapest insertion of unrouted customers."""

from __future__ import annotations

import math

from solvers.search.jit import inlined, kernel
from solvers.search.plan import UNROUTED, Plan, leg, neighbour, node_of, route_of, start_of
from solvers.search.rng import Rng, below, shuffle, uniform
from solvers.search.routes import detour, link, load_penalty, refresh_all, spare_route, unlink
from solvers.search.timing import HEAD, TAIL, joined, overtime, timing_of, visit

_BLINK = 0.01  # the chance of overlooking a place, which varies the outcome
_LONG_ROUTE = 24  # in a longer one, only the ends and the places beside near neighbours are tried
_NEAR = 12


@inlined
def _added_cost(plan: Plan, customer: int, after: int, limit: float, strict: bool) -> float:
    """Distance and overtime penalty added by a visit after a node; exact only if below `limit`."""
    before = node_of(plan, after)
    site, totals, state = node_of(plan, before.next).site, route_of(plan, before.route), plan.state
    extra = detour(plan, before.site, customer, site)
    if extra >= limit:
        return math.inf
    working = totals.distance + extra + totals.service + node_of(plan, customer).service
    if state.has_windows:
        timing = joined(timing_of(plan, after, HEAD), leg(plan, before.site, customer), visit(plan, customer))
        timing = joined(timing, leg(plan, customer, site), timing_of(plan, before.next, TAIL))
        late = overtime(plan, working, timing)
    else:
        late = max(working - state.max_duration, 0.0)
    return math.inf if strict and late else extra + state.time_weight * (late - totals.overtime)


@kernel
def cheapest_place(plan: Plan, rng: Rng, customer: int, strict: bool) -> int:
    """The node to put the customer after. If `strict`, only where it fits, and -1 if that is nowhere."""
    state, demand = plan.state, node_of(plan, customer).demand
    near = min(_NEAR, plan.near.shape[1])
    best, place = math.inf, -1
    spare = spare_route(plan)
    # The nearest route goes first: what it offers rules out most of the others at a glance.
    route = max(node_of(plan, neighbour(plan, customer, 0)).route, 0) if near else 0
    routes = max(state.span, spare + 1)
    for _ in range(routes):
        totals, after = route_of(plan, route), start_of(plan, route)
        overload = load_penalty(plan, totals.load + demand)
        burden = overload - load_penalty(plan, totals.load)
        if burden < best and (totals.stops or route == spare) and not (strict and overload):
            sampled = totals.stops > _LONG_ROUTE and not state.has_windows
            for step in range(2 * near + 2 if sampled else totals.stops + 1):
                if sampled and step:
                    beside = neighbour(plan, customer, step // 2 - 1) if step > 1 else after + 1
                    if node_of(plan, beside).route != route:
                        continue
                    after = node_of(plan, beside).prev if step & 1 else beside
                elif step:
                    after = node_of(plan, after).next
                cost = burden + _added_cost(plan, customer, after, best - burden, strict)
                if cost < best and (place < 0 or uniform(rng) > _BLINK):
                    best, place = cost, after
        route = route + 1 if route + 1 < routes else 0
    return place


@kernel
def sort_for_insertion(plan: Plan, rng: Rng, count: int) -> None:
    """Order the head of `plan.queue` by chance, by demand, from far to near or from near to far."""
    queue = plan.queue
    shuffle(rng, queue, count)
    rule = below(rng, 11)
    if rule < 4:
        return
    for filled in range(1, count):
        customer, index = queue[filled], filled
        while index and _urgency(plan, queue[index - 1], rule) < _urgency(plan, customer, rule):
            queue[index] = queue[index - 1]
            index -= 1
        queue[index] = customer


@inlined
def _urgency(plan: Plan, customer: int, rule: int) -> float:
    if rule < 8:
        return node_of(plan, customer).demand
    return leg(plan, 0, customer) if rule < 10 else -leg(plan, 0, customer)


@kernel
def queue_unrouted(plan: Plan) -> int:
    """List the unrouted customers in `plan.queue`, and return their number."""
    count = 0
    for customer in range(1, plan.state.sites):
        if node_of(plan, customer).route == UNROUTED:
            plan.queue[count] = customer
            count += 1
    return count


@kernel
def insert_unrouted(plan: Plan, rng: Rng) -> None:
    """Complete the routes, within the fleet, at the least penalised cost."""
    count = queue_unrouted(plan)
    sort_for_insertion(plan, rng, count)
    for index in range(count):
        link(plan, plan.queue[index], cheapest_place(plan, rng, plan.queue[index], False))
    refresh_all(plan)


@kernel
def dissolve_surplus(plan: Plan) -> None:
    """Leave the customers of the smallest routes unrouted, until the routes fit the fleet."""
    while plan.state.used > plan.state.fleet:
        smallest, fewest = 0, plan.state.sites
        for route in range(plan.state.span):
            if 0 < route_of(plan, route).stops < fewest:
                smallest, fewest = route, route_of(plan, route).stops
        for _ in range(fewest):
            unlink(plan, node_of(plan, start_of(plan, smallest)).next)
