"""Ends an iteration by accepting it, or undoing it from the log of touched routes and kept links."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State
from solvers.algorithms.auto.fleet.kernels.routes import is_broken, recount, update_all
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import positive


@kernel
def undo(state: State) -> None:
    search, nodes = state.search, state.nodes
    for index in range(search.removed_count):
        node = nodes[state.removed[index]]
        node.route = nodes[node.partner].route = NONE
    for index in range(search.touched_count if search.has_reloads else 0):
        route = state.touched[index]
        number = nodes[route].after
        while number != route:
            nodes[number].route, number = NONE, nodes[number].after
    for index in range(search.touched_count):
        route = number = state.touched[index]
        state.routes[route].is_touched = False
        while True:
            nodes[number].after = nodes[number].kept_after
            number = nodes[number].after
            if number == route:
                break
        recount(state, route)
        update_all(state, route)
    search.touched_count = search.removed_count = 0


@kernel
def accept(state: State) -> None:
    search, nodes = state.search, state.nodes
    if search.balance_weight:
        search.imbalance, search.mean_extent = imbalance(state)
    for index in range(search.removed_count):
        site = state.removed[index]
        if (nodes[site].route == 0) != (nodes[site].kept_route == 0):
            note_unserved(state, site, nodes[site].route == 0)
        nodes[site].kept_route = nodes[nodes[site].partner].kept_route = NONE
    for index in range(search.touched_count if search.has_reloads else 0):
        route = state.touched[index]
        number = nodes[route].kept_after
        while number != route:
            nodes[number].kept_route, number = NONE, nodes[number].kept_after
    for index in range(search.touched_count):
        _keep(state, state.touched[index])
    search.touched_count = search.removed_count = 0


@inlined
def _keep(state: State, route: Id) -> None:
    search, nodes, totals, number = state.search, state.nodes, state.routes[route], route
    while True:
        node = nodes[number]
        node.kept_after, node.kept_route, number = node.after, route, node.after
        if number == route:
            break
    if totals.stops and not totals.kept_stops:
        state.active[search.active_count], nodes[route].slot = route, search.active_count
        search.active_count += 1
    elif totals.kept_stops and not totals.stops:
        search.active_count -= 1
        last = state.active[nodes[route].slot] = state.active[search.active_count]
        nodes[last].slot = nodes[route].slot
    search.cost += totals.cost - totals.kept_cost
    search.broken += int(is_broken(totals)) - int(totals.kept_excess > 0.0 or totals.kept_late > 0.0)
    totals.kept_stops, totals.kept_cost, totals.kept_rent = totals.stops, totals.cost, totals.rent
    totals.kept_excess, totals.kept_late, totals.is_touched = totals.excess, totals.late, False


@inlined
def note_unserved(state: State, site: Id, is_unserved: bool) -> None:
    search, node, sign = state.search, state.nodes[site], 1.0 if is_unserved else -1.0
    search.cost += sign * node.forgone
    for level in range(4):
        search.shortfall[level] += sign * node.shortfall[level]
    if is_unserved:
        state.unserved[search.unserved_count], node.slot = site, search.unserved_count
        search.unserved_count += 1
    else:
        search.unserved_count -= 1
        last = state.unserved[node.slot] = state.unserved[search.unserved_count]
        state.nodes[last].slot = node.slot


@kernel
def imbalance(state: State) -> tuple[float, float]:
    """The cost of imbalance for the routes as they stand, and their mean size."""
    search, mean, excess = state.search, 0.0, 0.0
    for is_second_pass in (False, True):
        for index in range(search.active_count + search.touched_count):
            is_active = index < search.active_count
            totals = state.routes[
                state.active[index] if is_active else state.touched[index - search.active_count]
            ]
            if is_active or totals.kept_stops == 0:
                if is_second_pass:
                    excess += positive(totals.extent - mean)
                else:
                    mean += totals.extent / max(1, search.used)
    search.effort += search.active_count
    return search.balance_weight * excess, mean


@inlined
def is_best(state: State) -> bool:
    search = state.search
    if search.broken != search.best_broken:
        return search.broken < search.best_broken
    for level in range(4):
        if abs(search.shortfall[level] - search.best_shortfall[level]) > 1e-7:
            return search.shortfall[level] < search.best_shortfall[level]
    if search.fewest_first and search.used != search.best_used:
        return search.used < search.best_used
    return search.cost + search.imbalance < search.best_cost * (1.0 - 1e-11)


@kernel
def save_best(state: State) -> None:
    search, nodes, size = state.search, state.nodes, 0
    for index in range(search.active_count):
        route = state.active[index]
        number = nodes[route].after
        while number != route:
            state.best[size] = number if number <= search.sites else search.sites + 1 + nodes[number].group
            size, number = size + 1, nodes[number].after
        state.best[size] = -np.int64(state.routes[route].type)
        size += 1
    search.effort += size
    search.best_size, search.best_cost, search.saved_at = size, search.cost + search.imbalance, search.age
    search.best_broken, search.best_used = search.broken, search.used
    for level in range(4):
        search.best_shortfall[level] = search.shortfall[level]
