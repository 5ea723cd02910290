"""Ruin and recreate under simulated annealing, with fines for broken rules."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.kernels.layout import Plan, Pool, Search, Sites
from solvers.algorithms.auto.kernels.plan import copy_touched, is_broken, larger, route_cost, smaller
from solvers.algorithms.auto.kernels.pool import remember
from solvers.algorithms.auto.kernels.recreate import insert_cheapest, order_removed
from solvers.algorithms.auto.kernels.ruin import ruin
from solvers.algorithms.auto.kernels.tours import save_best
from solvers.search.jit import inlined, kernel
from solvers.search.rng import uniform

REPRICE_EVERY = 64  # iterations
_LOWEST_PRICE, _HIGHEST_PRICE = 0.01, 1e6  # times the usual one
_NEW_ANCHOR_RATE = 0.015
_AROUND_ANCHOR = 6  # sites


@kernel
def anneal(
    sites: Sites, plan: Plan, kept: Plan, search: Search, pool: Pool, iterations: int, effort: int
) -> int:
    """Iterate until either allowance is spent, and return how often. Absent sites are put in first."""
    search.effort = 0
    for iteration in range(iterations):
        if search.effort > effort:
            return iteration
        if search.absent_count:
            _insert_absent(sites, plan, search, effort)
            is_accepted = True
        else:
            is_accepted = _ruin_and_recreate(sites, plan, kept, search)
        if is_accepted:
            _keep(sites, plan, kept, search, pool)
        else:
            copy_touched(sites, kept, plan, search)
        search.temperature *= search.cooling
        search.age += 1
        if search.age % REPRICE_EVERY == 0:
            _reprice(sites, plan, search)
    return iterations


@inlined
def _ruin_and_recreate(sites: Sites, plan: Plan, kept: Plan, search: Search) -> bool:
    """Whether the result is accepted. The threshold is drawn first, so that a lost cause ends early."""
    allowance = -search.temperature * math.log(1.0 - uniform(search.rng))
    # Ruins come in bursts around one site, whose part of the matrix then stays in the processor's cache.
    if uniform(search.rng) < larger(_NEW_ANCHOR_RATE, 4.0 / search.centre_count):
        search.anchor = int(uniform(search.rng) * search.centre_count)
    rank = int(uniform(search.rng) * min(_AROUND_ANCHOR, sites.neighbours))
    ruin(sites, plan, search, sites.near[search.centres[search.anchor], rank])
    for index in range(search.touched_count):
        route = search.touched[index]
        allowance += route_cost(sites, kept, search, route) - route_cost(sites, plan, search, route)
    order_removed(sites, search)
    for index in range(search.removed_count):
        ceiling = allowance if sites.metric else np.inf
        allowance -= insert_cheapest(sites, plan, search, search.removed[index], ceiling)
        if allowance == -np.inf:
            return False
    return allowance > 0.0


@inlined
def _insert_absent(sites: Sites, plan: Plan, search: Search, effort: int) -> None:
    search.thorough = True
    while search.absent_count and search.effort <= effort:
        last = search.absent_count - 1
        index = int(uniform(search.rng) * search.absent_count)
        if insert_cheapest(sites, plan, search, search.absent[index], np.inf) < np.inf:
            search.absent[index] = search.absent[last]
            search.absent_count = last


@inlined
def _keep(sites: Sites, plan: Plan, kept: Plan, search: Search, pool: Pool) -> None:
    changed = False
    for index in range(search.touched_count):
        route = search.touched[index]
        change = plan.length[route] - kept.length[route]
        search.length += change
        if abs(change) > 1e-12 * search.length:
            changed, search.is_pooled[route] = True, 0
        search.broken += is_broken(sites, plan, route)
        search.broken -= is_broken(sites, kept, route)
    copy_touched(sites, plan, kept, search)
    if changed and search.length < pool.longest_plan and search.absent_count == 0:
        for node in range(sites.depot, sites.depot + search.slots):
            if plan.stops[node] and not (search.is_pooled[node] or is_broken(sites, plan, np.uint16(node))):
                remember(pool, plan, np.uint16(node), search.length)
                search.is_pooled[node] = 1
    if search.broken != search.best_broken:
        is_better = search.broken < search.best_broken
    elif search.fewest_first and plan.used != search.best_used:
        is_better = plan.used < search.best_used
    else:
        is_better = search.length < search.best_length * (1.0 - 1e-11)
    if is_better and search.absent_count == 0:
        save_best(sites, plan, search)


@inlined
def _reprice(sites: Sites, plan: Plan, search: Search) -> None:
    """A route's price for a rule rises while it breaks the rule, and slowly falls while it does not."""
    for route in range(sites.depot, sites.depot + search.slots):
        factor = search.price_rise if plan.load[route] > sites.capacity else search.price_fall
        search.load_price[route] = _bounded(search.load_price[route] * factor, search.usual_load_price)
        factor = search.price_rise if plan.late[route] > 0.0 else search.price_fall
        search.time_price[route] = _bounded(search.time_price[route] * factor, search.usual_time_price)


@inlined
def _bounded(price: float, usual: float) -> float:
    return smaller(larger(price, _LOWEST_PRICE * usual), _HIGHEST_PRICE * usual)
