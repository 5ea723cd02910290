"""What is aboard along each trip, and by how much a change would overload it."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import COLLECTS, DELIVERS, NONE, Id, Node, State
from solvers.jit.decorators import inlined
from solvers.search.arithmetic import larger, positive


@inlined
def flat_excess(state: State, route: Id, vehicle_type: Id, site: Id) -> float:
    """The excess of a route's load plus a site's, which may be none, on a vehicle of that type."""
    excess = 0.0
    for dimension in range(state.capacity.shape[1]):
        load = state.loads[route, dimension].aboard + state.amounts[site, dimension].brought
        excess += positive(load - state.capacity[vehicle_type, dimension])
    return excess


@inlined
def rent(state: State, route: Id, site: Id) -> float:
    """What a route's flat load plus a site's, which may be none, pays at the route's prices."""
    total, vehicle_type = 0.0, state.routes[route].type
    for dimension in range(state.capacity.shape[1]):
        load = state.loads[route, dimension]
        priced = load.aboard + state.amounts[site, dimension].brought + load.margin
        total += positive(priced - state.capacity[vehicle_type, dimension]) ** 2
    return state.search.quadratic_weight * total


@inlined
def adapt_prices(state: State, route: Id) -> None:
    """Move an accepted route's prices by its overload."""
    totals = state.routes[route]
    for dimension in range(state.capacity.shape[1]):
        load = state.loads[route, dimension]
        overload = load.aboard - state.capacity[totals.type, dimension]
        load.margin = positive(load.margin + state.search.price_step * overload)
    totals.rent = totals.kept_rent = rent(state, route, NONE)


@inlined
def added_excess(state: State, vehicle_type: Id, site: Id, before: Id) -> float:
    added = 0.0
    for dimension in range(state.capacity.shape[1]):
        load, amount, room = (
            state.loads[before, dimension],
            state.amounts[site, dimension],
            state.capacity[vehicle_type, dimension],
        )
        peak = larger(load.peak_before, load.peak_after + amount.change) + amount.brought
        added += positive(peak - room) - positive(larger(load.peak_before, load.peak_after) - room)
    return added


@inlined
def shipment_excess(
    state: State, vehicle_type: Id, pickup: Id, drop: Id, before: Id, before_drop: Id
) -> float:
    """The excess load that a shipment adds. `state.peaks` has the most aboard between the two positions."""
    added = 0.0
    for dimension in range(state.capacity.shape[1]):
        load, room = state.loads[before, dimension], state.capacity[vehicle_type, dimension]
        first, second = state.amounts[pickup, dimension], state.amounts[drop, dimension]
        later = state.loads[before_drop, dimension].peak_after + second.change
        peak = larger(load.peak_before, larger(state.peaks[dimension], later) + first.change)
        added += positive(peak + first.brought + second.brought - room)
        added -= positive(larger(load.peak_before, load.peak_after) - room)
    return added


@inlined
def is_in_phase(state: State, site: Node, before: Node) -> bool:
    """Whether deliveries would still come before collections."""
    if site.phase == COLLECTS:
        deliveries = state.nodes[before.trip].trip_deliveries
        return before.deliveries == deliveries and (deliveries > 0 or not state.search.must_deliver)
    return site.phase != DELIVERS or not before.has_collected


@inlined
def mark_trips(state: State, route: Id) -> None:
    """Give each node its trip's head and phase, and each head its release time."""
    nodes, sites = state.nodes, state.search.sites
    number = trip = last_delivery = route
    deliveries, has_collected, release = 0, False, -np.inf
    while True:
        node = nodes[number]
        node.trip, node.deliveries, node.has_collected = trip, deliveries, has_collected
        number = node.after
        if number <= sites:
            node = nodes[number]
            deliveries += node.phase == DELIVERS
            last_delivery = number if node.phase == DELIVERS else last_delivery
            has_collected |= node.phase == COLLECTS
            release = larger(release, node.release)
            continue
        head = nodes[trip]
        head.trip_deliveries, head.release, head.ready = deliveries, release, larger(head.opens, release)
        if number == route:
            state.routes[route].last_delivery = last_delivery
            return
        trip, deliveries, has_collected, release = number, 0, False, -np.inf


@inlined
def reload(state: State, route: Id, vehicle_type: Id) -> float:
    """Work out the loads at each node, and return the excess over all trips."""
    nodes, loads, sites, excess = state.nodes, state.loads, state.search.sites, 0.0
    for dimension in range(state.capacity.shape[1]):
        head = route
        while True:
            # Forwards without what is brought from the depot, which is known only at the trip's end.
            number, brought, aboard, peak = head, 0.0, 0.0, 0.0
            while True:
                loads[number, dimension].aboard, loads[number, dimension].peak_before = aboard, peak
                if nodes[number].after > sites:
                    break
                number = nodes[number].after
                brought += state.amounts[number, dimension].brought
                aboard += state.amounts[number, dimension].change
                peak = larger(peak, aboard)
            excess += positive(peak + brought - state.capacity[vehicle_type, dimension])
            following, peak = nodes[number].after, 0.0
            while True:
                load = loads[number, dimension]
                load.aboard, load.peak_before = load.aboard + brought, load.peak_before + brought
                peak = load.peak_after = larger(peak, load.aboard)
                if number == head:
                    break
                number = nodes[number].before
            if following == route:
                break
            head = following
    return excess
