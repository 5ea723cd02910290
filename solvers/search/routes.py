"""Reading, changing and pricing the routes of a `SearchState`."""

from __future__ import annotations

from solvers.jit.decorators import inlined, kernel
from solvers.search.duration import merge
from solvers.search.penalties import Penalties
from solvers.search.state import (
    UNROUTED,
    SearchState,
    Tour,
    leg,
    leg_into,
    node_of,
    route_of,
    start_of,
    stop_at,
)
from solvers.search.timing import HEAD, TAIL, keep_timing, overtime, timing_of, visit


@inlined
def load_penalty(plan: SearchState, load: float) -> float:
    return plan.state.load_weight * max(load - plan.state.capacity, 0.0)


@inlined
def route_cost(plan: SearchState, route: int) -> float:
    return route_of(plan, route).distance + route_of(plan, route).penalty


@kernel
def total_distance(plan: SearchState) -> float:
    distance = 0.0
    for route in range(plan.state.span):
        distance += route_of(plan, route).distance
    return distance


@kernel
def total_excess(plan: SearchState) -> tuple[float, float]:
    """The overload and the overtime of all routes."""
    load = time = 0.0
    for route in range(plan.state.span):
        load += max(route_of(plan, route).load - plan.state.capacity, 0.0)
        time += route_of(plan, route).overtime
    return load, time


@kernel
def total_cost(plan: SearchState) -> float:
    """Distance plus penalties."""
    cost = 0.0
    for route in range(plan.state.span):
        cost += route_cost(plan, route)
    return cost


@inlined
def is_feasible(plan: SearchState) -> bool:
    """Whether the routes keep every rule. It does not look for unrouted customers."""
    return plan.state.violating == 0 and plan.state.used <= plan.state.max_vehicles


@inlined
def spare_route(plan: SearchState) -> int:
    """An empty route, or -1 if the fleet is all in use."""
    if plan.state.used >= plan.state.fleet:
        return -1
    route = plan.state.span if plan.state.used == plan.state.span else 0
    while route_of(plan, route).stops:
        route += 1
    return route


@inlined
def connect(plan: SearchState, node: int, following: int) -> None:
    """Set the links alone. `refresh` brings the rest up to date."""
    node_of(plan, node).next = following
    node_of(plan, following).prev = node


@inlined
def reprice(plan: SearchState, route: int) -> None:
    state, totals = plan.state, route_of(plan, route)
    if not state.has_windows:
        totals.overtime = max(totals.distance + totals.service - state.max_duration, 0.0)
    penalty = load_penalty(plan, totals.load) + state.time_weight * totals.overtime
    state.violating += (penalty > 0) - (totals.penalty > 0)
    totals.penalty = penalty


@kernel
def set_weights(plan: SearchState, load_weight: float, time_weight: float) -> None:
    """Set the penalty weights, both positive and finite. The next search revisits the penalised routes."""
    state = plan.state
    state.load_weight, state.time_weight = load_weight, time_weight
    state.clock += 1
    for route in range(state.span):
        totals = route_of(plan, route)
        if totals.penalty:
            reprice(plan, route)
            totals.touched = node_of(plan, stop_at(plan, route, 1)).touched = state.clock


def set_penalties(plan: SearchState, penalties: Penalties) -> None:
    set_weights(plan, penalties.load * plan.state.base_load_weight, penalties.time)


@inlined
def _resize(plan: SearchState, route: int, size: int) -> None:
    state, totals = plan.state, route_of(plan, route)
    state.used += (size > 0) - (totals.stops > 0)
    state.span = max(state.span, route + 1)
    totals.stops = size


@kernel
def refresh(plan: SearchState, route: int) -> None:
    """Work out all that follows from the route's links, and mark the nodes whose neighbours changed."""
    plan.state.clock += 1
    clock, totals, start = plan.state.clock, route_of(plan, route), start_of(plan, route)
    here = node_of(plan, start)
    position = touched = 0
    distance = backwards = load = served = 0.0
    while True:
        node = here.next
        following = node_of(plan, node)
        if here.after != following.site or following.before != here.site:
            here.after, following.before = following.site, here.site
            here.touched = following.touched = clock
        touched = max(touched, here.touched)
        here.leg = leg(plan, here.site, following.site)
        distance += here.leg
        if position:
            backwards += leg(plan, following.site, here.site)
        load += following.demand
        served += following.service
        position += 1
        here = following
        here.route, here.position = route, position
        here.distance, here.backwards, here.load, here.served = distance, backwards, load, served
        plan.order[route, position] = node
        if not here.site:
            break
    totals.distance, totals.load, totals.service, totals.touched = distance, load, served, touched
    _resize(plan, route, position - 1)
    if plan.state.has_windows:
        _retime(plan, route)
    reprice(plan, route)


@kernel
def _retime(plan: SearchState, route: int) -> None:
    start, totals = start_of(plan, route), route_of(plan, route)
    forward, backward = start, start + 1
    head, tail = timing_of(plan, forward, HEAD), timing_of(plan, backward, TAIL)
    for _ in range(totals.stops + 1):
        left, right = node_of(plan, forward), node_of(plan, backward)
        forward, backward = left.next, right.prev
        head = merge(head, leg(plan, left.site, node_of(plan, forward).site), visit(plan, forward))
        tail = merge(visit(plan, backward), leg(plan, node_of(plan, backward).site, right.site), tail)
        keep_timing(plan, forward, HEAD, head)
        keep_timing(plan, backward, TAIL, tail)
    totals.overtime, totals.stale = overtime(plan, totals.distance + totals.service, head), False


@inlined
def _catch_up(plan: SearchState, route: int) -> float:
    if not route_of(plan, route).stale:
        return 0.0
    penalty = route_of(plan, route).penalty
    _retime(plan, route)
    reprice(plan, route)
    return route_of(plan, route).penalty - penalty


@kernel
def retime_stale(plan: SearchState) -> float:
    """Finish a run of `splice_in` and `splice_out`, and return the rest of the change in cost."""
    change = 0.0
    for route in range(plan.state.span if plan.state.has_windows else 0):
        change += _catch_up(plan, route)
    return change


@kernel
def refresh_all(plan: SearchState) -> None:
    state = plan.state
    for route in range(state.span):
        refresh(plan, route)
    while state.span and not route_of(plan, state.span - 1).stops:
        state.span -= 1


@inlined
def detour(plan: SearchState, before: int, customer: int, after: int) -> float:
    """Extra distance of visiting `customer` between two sites."""
    return leg_into(plan, before, customer) + leg(plan, customer, after) - leg(plan, before, after)


@kernel
def _account(plan: SearchState, customer: int, sign: int) -> float:
    """Add a customer to its route's totals, or take it off; return the change in cost."""
    node = node_of(plan, customer)
    totals, cost = route_of(plan, node.route), route_cost(plan, node.route)
    before, after = node_of(plan, node.prev), node_of(plan, node.next).site
    inward, direct = leg_into(plan, before.site, customer), leg(plan, before.site, after)
    before.leg, node.leg = inward if sign > 0 else direct, leg(plan, customer, after)
    totals.distance += sign * (inward + node.leg - direct)
    totals.load += sign * node.demand
    totals.service += sign * node.service
    _resize(plan, node.route, totals.stops + sign)
    totals.stale = plan.state.has_windows
    reprice(plan, node.route)
    return route_cost(plan, node.route) - cost


@inlined
def splice_in(plan: SearchState, customer: int, after: int) -> float:
    """Do as `link` does, but leave the work on time windows to `retime_stale`."""
    connect(plan, customer, node_of(plan, after).next)
    connect(plan, after, customer)
    node_of(plan, customer).route = node_of(plan, after).route
    return _account(plan, customer, 1)


@inlined
def splice_out(plan: SearchState, customer: int) -> float:
    node = node_of(plan, customer)
    connect(plan, node.prev, node.next)
    change = _account(plan, customer, -1)
    node.route = UNROUTED
    return change


@kernel
def link(plan: SearchState, customer: int, after: int) -> float:
    """Put an unrouted customer after a node, and return the change in cost.

    This and `unlink` keep links, legs, timings and route totals right. `refresh` before evaluating moves.
    """
    return splice_in(plan, customer, after) + _catch_up(plan, node_of(plan, after).route)


@kernel
def unlink(plan: SearchState, customer: int) -> float:
    route = node_of(plan, customer).route
    return splice_out(plan, customer) + _catch_up(plan, route)


@kernel
def load(plan: SearchState, tour: Tour) -> None:
    """Replace the routes. Customers left out become unrouted; those with new neighbours are marked."""
    for customer in range(1, plan.state.sites):
        node_of(plan, customer).route = UNROUTED
    route, last = 0, start_of(plan, 0)
    for stop in tour:
        if stop:
            connect(plan, last, stop)
            last = stop
        elif last < plan.state.sites:
            connect(plan, last, start_of(plan, route) + 1)
            route += 1
            last = start_of(plan, route)
    plan.state.span = max(plan.state.span, route + 1)
    for rest in range(route, plan.state.span):
        connect(plan, last, start_of(plan, rest) + 1)
        last = start_of(plan, rest + 1)
    refresh_all(plan)


@kernel
def store(plan: SearchState, tour: Tour) -> None:
    length = 0
    for route in range(plan.state.span):
        node = node_of(plan, start_of(plan, route)).next
        while node < plan.state.sites:
            tour[length] = node
            length += 1
            node = node_of(plan, node).next
        length += route_of(plan, route).stops > 0
        tour[length - 1] = 0
    for rest in range(length, len(tour)):
        tour[rest] = 0
