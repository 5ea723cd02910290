"""Gives a route the cheapest of the vehicles that differ from its own only in size and price."""

from __future__ import annotations

from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State
from solvers.algorithms.auto.fleet.kernels.loads import flat_excess
from solvers.algorithms.auto.fleet.kernels.routes import free_route, transfer, update_all
from solvers.jit.decorators import inlined, kernel


@kernel
def cheapest_sibling(state: State, route: Id, site: Id) -> tuple[float, Id]:
    """What carrying the site's load too would add to the route's cost, and on which route. It may be none."""
    totals = state.routes[route]
    own = state.vehicle_types[totals.type]
    best, chosen = totals.load_weight * (flat_excess(state, route, totals.type, site) - totals.excess), route
    number = own.sibling
    while number != totals.type:
        vehicle = state.vehicle_types[number]
        change = (
            vehicle.fixed_cost - own.fixed_cost + (vehicle.distance_cost - own.distance_cost) * totals.length
        )
        change -= totals.load_weight * totals.excess
        if change < best:
            change += totals.load_weight * flat_excess(state, route, number, site)
            free = free_route(state, vehicle) if change < best else NONE
            if free:
                best, chosen = change, free
        number = vehicle.sibling
    state.search.effort += len(state.vehicle_types)
    return best, chosen


@inlined
def refit(state: State, route: Id) -> Id:
    """Give the route its cheapest vehicle, and return the route that has the stops now."""
    chosen = cheapest_sibling(state, route, NONE)[1] if state.routes[route].stops else route
    if chosen != route:
        transfer(state, route, chosen)
        update_all(state, route)
        update_all(state, chosen)
    return chosen
