"""Puts a site, or both ends of a shipment, where that costs least."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State
from solvers.algorithms.auto.fleet.kernels.positions import entry_cost, try_after, try_new_trips, try_route
from solvers.algorithms.auto.fleet.kernels.routes import (
    attach,
    detach,
    free_route,
    new_reload,
    update,
    update_all,
)
from solvers.algorithms.auto.fleet.kernels.shipments import try_shipment
from solvers.algorithms.auto.fleet.kernels.stays import take_times
from solvers.algorithms.auto.fleet.kernels.vehicles import refit
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.rng import below


@kernel
def insert_cheapest(state: State, site: Id, ceiling: float) -> float:
    """Insert the site and return the cost with penalties; or infinity, if none is below `ceiling`."""
    search, node = state.search, state.nodes[site]
    search.position = NONE
    search.effort += 30
    best = ceiling
    if search.thorough or node.partner:
        for index in range(_gather_routes(state, site)):
            best = _try_whole(state, site, state.candidates[index], best)
    else:
        best = _try_neighbours(state, site, best)
    if search.used < search.fleet:
        best = try_empty_routes(state, site, best)
    return _insert(state, site, ceiling) if search.position else np.inf


@kernel
def try_empty_routes(state: State, site: Id, best: float) -> float:
    for index in range(len(state.vehicle_types)):
        vehicle = state.vehicle_types[index]
        route = free_route(state, vehicle) if vehicle.fixed_cost < best else NONE
        if route:
            best = _try_whole(state, site, route, best)
    state.search.effort += len(state.vehicle_types)
    return best


@inlined
def _try_whole(state: State, site: Id, route: Id, best: float) -> float:
    entry = entry_cost(state, route, site)
    if entry >= (best if state.search.is_metric else np.inf):
        return best
    if state.nodes[site].partner:
        return try_shipment(state, site, route, entry, best)
    best = try_route(state, site, route, entry, best)
    return try_new_trips(state, site, route, entry, best) if state.search.has_reloads else best


@inlined
def _gather_routes(state: State, site: Id) -> int:
    """Fill `candidates`. The touched routes go first: they have room, and so rule many others out."""
    search, nodes, count = state.search, state.nodes, 0
    search.stamp += 1
    for index in range(search.touched_count):
        count = _add_route(state, state.touched[index], count)
    for rank in range(1, state.near.shape[1] if search.thorough else min(search.reach, state.near.shape[1])):
        count = _add_route(state, nodes[state.near[site, rank]].route, count)
        if nodes[site].partner:
            count = _add_route(state, nodes[state.near[nodes[site].partner, rank]].route, count)
    search.effort += count
    if search.thorough:
        is_few = search.active_count <= count + 3 * TUNING.other_routes
        for index in range(search.active_count if is_few else TUNING.other_routes):
            count = _add_route(
                state, state.active[index if is_few else below(search.rng, search.active_count)], count
            )
    if nodes[site].home >= 0:
        count = _add_route(state, state.vehicle_types[nodes[site].home].first, count)
    return count


@inlined
def _add_route(state: State, route: Id, count: int) -> int:
    if state.routes[route].stops == 0 or state.nodes[route].stamp == state.search.stamp:
        return count
    state.nodes[route].stamp, state.candidates[count] = state.search.stamp, route
    return count + 1


@inlined
def _try_neighbours(state: State, site: Id, best: float) -> float:
    """Try the site beside the ends of the touched routes, and beside the nearest sites on any."""
    search, nodes = state.search, state.nodes
    touched, left, phase = search.touched_count, search.reach, nodes[site].phase
    stamp = search.stamp = search.stamp + 1
    for index in range(1, state.near.shape[1] + touched):
        number = state.touched[index - 1] if index <= touched else state.near[site, index - touched]
        route = nodes[number].route
        totals = state.routes[route]
        if totals.stops == 0:
            continue
        if totals.stamp != stamp:
            totals.stamp, totals.entry = stamp, entry_cost(state, route, site)
            if search.has_trips and totals.entry < best:
                best = _try_turning_points(state, site, route, best)
        if totals.entry < (best if search.is_metric else np.inf):
            vehicle = state.vehicle_types[totals.type]
            take_times(state, vehicle, site)
            for before in (number, nodes[number].before):
                if nodes[before].stamp != stamp:
                    nodes[before].stamp = stamp
                    best = try_after(state, site, before, vehicle, totals.entry, best)
        # A neighbour beside which the site can never be is not one of the nearest.
        left -= (index > touched) & (totals.entry < np.inf) & (nodes[number].phase == phase)
        if left == 0:
            break
    search.effort += 4 * search.reach
    return best


@kernel
def _try_turning_points(state: State, site: Id, route: Id, best: float) -> float:
    """Try the site where the route's deliveries end, and on a new trip."""
    totals = state.routes[route]
    if state.search.has_phases:
        take_times(state, state.vehicle_types[totals.type], site)
        best = try_after(
            state, site, totals.last_delivery, state.vehicle_types[totals.type], totals.entry, best
        )
    if state.search.has_reloads and totals.is_touched:
        best = try_new_trips(state, site, route, totals.entry, best)
    return best


@inlined
def _insert(state: State, site: Id, ceiling: float) -> float:
    search, nodes, before = state.search, state.nodes, state.search.position
    route, partner, stop = nodes[before].route, nodes[site].partner, NONE
    totals = state.routes[route]
    cost, excess, late = totals.cost + totals.rent, totals.excess, totals.late
    attach(state, site, before)
    last = site
    if partner:
        attach(state, partner, search.drop_position)
        last = partner
    elif search.depot:
        stop = new_reload(state, search.depot)
        attach(state, stop, site if before == route else before)
        last = stop if before == route else site
    # The next node's set-up may have changed.
    update(state, route, nodes[before].after, last if nodes[last].after == route else nodes[last].after)
    if search.has_siblings and totals.excess > 0.0:
        route = refit(state, route)
        totals = state.routes[route]
    cost = (
        totals.cost
        + totals.rent
        - cost
        + totals.load_weight * (totals.excess - excess)
        + totals.time_weight * (totals.late - late)
    )
    if cost <= ceiling:
        return cost
    for number in (site, partner, stop):
        if number:
            detach(state, number)
    update_all(state, route)
    return np.inf
