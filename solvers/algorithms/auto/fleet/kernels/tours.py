"""Lays a tour out as routes."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.algorithms.auto.common import ANY_DETOUR
from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State
from solvers.algorithms.auto.fleet.kernels.loads import rent
from solvers.algorithms.auto.fleet.kernels.recreate import try_empty_routes
from solvers.algorithms.auto.fleet.kernels.routes import (
    attach,
    detach,
    free_route,
    is_legal,
    new_reload,
    recount,
    touch,
    update_all,
)
from solvers.algorithms.auto.fleet.kernels.ruin import tidy_trips
from solvers.algorithms.auto.fleet.kernels.undo_log import accept, note_unserved, save_best
from solvers.jit.decorators import inlined, kernel


@kernel
def prepare(state: State) -> None:
    """Cost the empty routes. Call this once, before any other kernel."""
    for route in range(state.search.first_route, len(state.nodes)):
        update_all(state, np.uint32(route))


@kernel
def load_tour(state: State, tour: Any, locked: Any) -> None:
    """Start from this tour, without the routes that find no vehicle or are not legal.

    `locked` has, for each vehicle type, how many of the first nodes of its route are locked.
    """
    search, nodes = state.search, state.nodes
    for number in range(search.first_route):
        nodes[number].route = nodes[number].kept_route = NONE
    for index in range(search.active_count):
        route = nodes[state.active[index]].after = state.active[index]
        touch(state, route)
        recount(state, route)
        update_all(state, route)
    accept(state)
    start = 0
    for end in range(len(tour)):
        if tour[end] <= 0:
            route = free_route(state, state.vehicle_types[-tour[end]])
            if route and end > start:
                _lay_out(state, route, tour, start, end, locked[-tour[end]])
            start = end + 1
    search.cost, search.removed_count = 0.0, 0
    accept(state)
    search.unserved_count = search.absent_count = search.age = 0
    for level in range(4):
        search.shortfall[level] = 0.0
    for site in range(1, search.sites + 1):
        if nodes[site].route == 0 and not (nodes[site].is_drop or nodes[site].is_away):
            note_unserved(state, np.uint32(site), True)
    save_best(state)


@inlined
def _lay_out(state: State, route: Id, tour: Any, start: int, end: int, locked: int) -> None:
    nodes, sites, previous = state.nodes, state.search.sites, route
    for index in range(start, end):
        number = np.uint32(tour[index]) if tour[index] <= sites else new_reload(state, np.uint32(tour[index]))
        attach(state, number, previous)
        nodes[number].is_locked, previous = index - start < locked, number
    tidy_trips(state, route)
    if not state.vehicle_types[state.routes[route].type].is_sealed and not is_legal(state, route):
        number = nodes[route].after
        while number != route:
            if not (nodes[number].is_fixed or nodes[number].is_locked):
                detach(state, number)
            number = nodes[number].after
    update_all(state, route)


@kernel
def charge_rent(state: State) -> None:
    """Cost the accepted routes at new prices."""
    for index in range(state.search.active_count):
        route = state.active[index]
        state.routes[route].rent = state.routes[route].kept_rent = rent(state, route, NONE)


@kernel
def price_alone(state: State, costs: Any, first: int, effort: int) -> int:
    """What each site from `first` on costs on a route of its own, or infinity. Returns the next to price.

    Needs empty routes and prohibitive weights.
    """
    state.search.effort = 0
    for site in range(first, state.search.sites + 1):
        if state.search.effort > effort:
            return site
        cost = (
            ANY_DETOUR if state.nodes[site].is_drop else try_empty_routes(state, np.uint32(site), ANY_DETOUR)
        )
        costs[site] = cost if cost < ANY_DETOUR else np.inf
    return len(costs)
