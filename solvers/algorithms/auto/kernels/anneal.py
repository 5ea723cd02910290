"""Ruin and recreate under simulated annealing, with fines for broken rules."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.kernels.layout import Plan, Search, Sites
from solvers.algorithms.auto.kernels.plan import copy_touched, is_broken, larger, route_cost, smaller
from solvers.algorithms.auto.kernels.recreate import insert_cheapest, order_removed
from solvers.algorithms.auto.kernels.ruin import ruin
from solvers.algorithms.auto.kernels.tours import save_best
from solvers.search.jit import inlined, kernel
from solvers.search.rng import uniform

REPRICE_EVERY = 64  # iterations
_LOWEST_PRICE, _HIGHEST_PRICE = 0.01, 1e6  # times the usual one


@kernel
def anneal(sites: Sites, plan: Plan, kept: Plan, search: Search, iterations: int, effort: int) -> int:
    """Iterate until either allowance is spent, and return how often. Absent sites are put in first."""
    search.effort = 0
    for iteration in range(iterations):
        if search.effort > effort:
            return iteration
        if search.absent_count:
            _insert_absent(sites, plan, search, effort)
            _keep(sites, plan, kept, search)
        elif _ruin_and_recreate(sites, plan, kept, search):
            _keep(sites, plan, kept, search)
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
    ruin(sites, plan, search, np.uint16(1.0 + uniform(search.rng) * sites.movable))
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
def _keep(sites: Sites, plan: Plan, kept: Plan, search: Search) -> None:
    for index in range(search.touched_count):
        route = search.touched[index]
        search.length += plan.length[route] - kept.length[route]
        search.broken += np.int64(is_broken(sites, plan, route)) - np.int64(is_broken(sites, kept, route))
    copy_touched(sites, plan, kept, search)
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
    any_load = any_time = False
    if search.shared:
        for route in range(sites.depot, sites.depot + search.slots):
            any_load |= plan.load[route] > sites.capacity
            any_time |= plan.late[route] > 0.0
    for route in range(sites.depot, sites.depot + search.slots):
        factor = search.price_rise if any_load or plan.load[route] > sites.capacity else search.price_fall
        search.load_price[route] = _bounded(search.load_price[route] * factor, search.usual_load_price)
        factor = search.price_rise if any_time or plan.late[route] > 0.0 else search.price_fall
        search.time_price[route] = _bounded(search.time_price[route] * factor, search.usual_time_price)


@inlined
def _bounded(price: float, usual: float) -> float:
    return smaller(larger(price, _LOWEST_PRICE * usual), _HIGHEST_PRICE * usual)
