"""Ruin and recreate under simulated annealing, with penalties for broken rules and prizes for stops."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import near_anchor, put_in_order, route_weight
from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State
from solvers.algorithms.auto.fleet.kernels.loads import adapt_prices
from solvers.algorithms.auto.fleet.kernels.recreate import insert_cheapest
from solvers.algorithms.auto.fleet.kernels.routes import is_legal
from solvers.algorithms.auto.fleet.kernels.ruin import ruin
from solvers.algorithms.auto.fleet.kernels.undo_log import accept, imbalance, is_best, save_best, undo
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import smaller
from solvers.search.rng import below, threshold, uniform

_REDRAWS = 3  # of a centre that is not served
_DRAWS = 16  # of unserved sites, to find one of high worth


@kernel
def anneal(state: State, iterations: int, effort: int) -> int:
    """Iterate until either allowance is spent, and return how often. Absent sites are put in first."""
    search = state.search
    search.effort = 0
    for iteration in range(iterations):
        if search.effort > effort:
            return iteration
        is_due = search.age - search.saved_at >= search.save_every or search.absent_count > 0
        if search.absent_count:
            _insert_absent(state, effort)
        elif _ruin_and_recreate(state):
            accept(state)
        else:
            undo(state)
        if is_due and is_best(state):
            save_best(state)
        search.temperature *= search.cooling
        search.age += 1
        if search.age % TUNING.adapt_every == 0:
            for index in range(search.active_count):
                _adapt_weights(state, state.active[index])
    return iterations


@inlined
def _adapt_weights(state: State, route: Id) -> None:
    search, totals = state.search, state.routes[route]
    if not search.is_slack:
        is_full = totals.excess > 0.0
        totals.load_weight = route_weight(totals.load_weight, is_full, search.usual_load_weight, search)
    totals.time_weight = route_weight(totals.time_weight, totals.late > 0.0, search.usual_time_weight, search)
    if search.quadratic_weight:
        adapt_prices(state, route)


@inlined
def _ruin_and_recreate(state: State) -> bool:
    """Whether the result is accepted. The threshold is drawn first, so that a lost cause ends early."""
    search, nodes = state.search, state.nodes
    allowance = threshold(search.temperature, search.rng)
    centre = near_anchor(search, state.centres, state.near, state.near.shape[1])
    for _ in range(_REDRAWS):
        if nodes[centre].route == 0 and search.has_prizes:
            search.anchor = below(search.rng, search.centre_count)
            centre = state.centres[search.anchor]
    if search.unserved_count and uniform(search.rng) < search.near_unserved_rate:
        centre = _worthy_unserved(state)
    if not ruin(state, centre):
        return False
    for index in range(search.touched_count):
        totals = state.routes[state.touched[index]]
        allowance += (
            totals.kept_cost - totals.cost + totals.load_weight * (totals.kept_excess - totals.excess)
        )
        allowance += totals.time_weight * (totals.kept_late - totals.late) + totals.kept_rent - totals.rent
    # From here on the allowance counts every site as served, until it turns out not to be.
    allowance += _revive(state, centre) if search.unserved_count else 0.0
    put_in_order(search, state.removed, state.keys, state.priority)
    if search.unserved_count and uniform(search.rng) < search.worth_first_rate:
        _sort_by_worth(state)
    # Stops that pay only together need a first one that does not.
    optimism = (
        1.0 / uniform(search.rng) ** 2
        if search.has_prizes and uniform(search.rng) < search.optimism_rate
        else 1.0
    )
    is_bounded = search.is_metric and search.balance_weight == 0.0
    for index in range(search.removed_count):
        site = state.removed[index]
        ceiling = smaller(nodes[site].prize * optimism, search.dearest)
        cost = insert_cheapest(state, site, smaller(ceiling, allowance) if is_bounded else ceiling)
        allowance -= cost if cost < np.inf else nodes[site].prize
        if allowance < 0.0 and is_bounded:
            return False
    if search.balance_weight:
        allowance += search.imbalance - imbalance(state)[0]
    return allowance > 0.0 and are_legal(state)


@inlined
def are_legal(state: State) -> bool:
    """Whether the touched routes are legal. Only a shipment with a phase at both ends can spoil that."""
    for index in range(state.search.touched_count if state.search.has_phases else 0):
        if not is_legal(state, state.touched[index]):
            return False
    return True


@inlined
def _worthy_unserved(state: State) -> Id:
    """The site with the highest prize among a few of the unserved."""
    search, chosen = state.search, NONE
    for _ in range(_DRAWS):
        site = state.unserved[below(search.rng, search.unserved_count)]
        if chosen == 0 or state.nodes[site].prize > state.nodes[chosen].prize:
            chosen = site
    return chosen


@inlined
def _sort_by_worth(state: State) -> None:
    """Move each removed site ahead of those that are worth under half as much."""
    removed, nodes = state.removed, state.nodes
    for index in range(1, state.search.removed_count):
        site = removed[index]
        while index and 2.0 * nodes[removed[index - 1]].prize < nodes[site].prize:
            removed[index], index = removed[index - 1], index - 1
        removed[index] = site


@inlined
def _revive(state: State, centre: Id) -> float:
    """Add unserved sites to the removed ones: the nearest, and one from anywhere. Returns their prizes."""
    search, nodes = state.search, state.nodes
    search.stamp += 1
    left, prizes = below(search.rng, search.most_revived + 1), 0.0
    for rank in range(-1, state.near.shape[1]):
        site = (
            state.near[centre, rank]
            if rank >= 0
            else state.unserved[below(search.rng, search.unserved_count)]
        )
        site = nodes[site].partner if nodes[site].is_drop else site
        node = nodes[site]
        is_waiting = node.kept_route == 0 and node.prize > 0.0 and not node.is_away
        if left and is_waiting and node.stamp != search.stamp:
            state.removed[search.removed_count], node.stamp = site, search.stamp
            search.removed_count += 1
            left, prizes = left - 1, prizes + node.prize
    return prizes


@inlined
def _insert_absent(state: State, effort: int) -> None:
    """Insert the absent sites from the last to the first, whatever their prizes."""
    search = state.search
    search.thorough = True
    while search.absent_count and search.effort <= effort:
        search.absent_count -= 1
        site = state.removed[0] = state.absent[search.absent_count]
        search.removed_count = 1
        insert_cheapest(state, site, search.dearest)
        if are_legal(state):
            accept(state)
        else:
            undo(state)
