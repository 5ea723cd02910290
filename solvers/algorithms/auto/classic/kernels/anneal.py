"""Ruin and recreate under simulated annealing, with penalties for broken rules."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import Pool, RouteSet, Search, Sites
from solvers.algorithms.auto.classic.kernels.pool import remember
from solvers.algorithms.auto.classic.kernels.recreate import insert_cheapest, order_removed
from solvers.algorithms.auto.classic.kernels.routes import copy_touched, is_broken, route_cost
from solvers.algorithms.auto.classic.kernels.ruin import ruin
from solvers.algorithms.auto.classic.kernels.tours import save_best
from solvers.algorithms.auto.common import near_anchor, route_weight
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import smaller
from solvers.search.rng import threshold, uniform


@kernel
def anneal(
    sites: Sites, plan: RouteSet, kept: RouteSet, search: Search, pool: Pool, iterations: int, effort: int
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
        if search.age % TUNING.adapt_every == 0:
            _adapt_weights(sites, plan, search)
    return iterations


@inlined
def _ruin_and_recreate(sites: Sites, plan: RouteSet, kept: RouteSet, search: Search) -> bool:
    """Whether the result is accepted. The threshold is drawn first, so that a lost cause ends early."""
    allowance = threshold(search.temperature, search.rng)
    ruin(sites, plan, search, near_anchor(search, search.centres, sites.near, sites.neighbours))
    for index in range(search.touched_count):
        route = search.touched[index]
        allowance += route_cost(sites, kept, search, route) - route_cost(sites, plan, search, route)
    allowance += search.route_bonus * search.temperature * (plan.used - kept.used)
    order_removed(sites, search)
    for index in range(search.removed_count):
        ceiling = allowance if sites.metric else np.inf
        allowance -= insert_cheapest(sites, plan, search, search.removed[index], ceiling)
        if allowance == -np.inf:
            return False
    return allowance > 0.0


@inlined
def _insert_absent(sites: Sites, plan: RouteSet, search: Search, effort: int) -> None:
    search.thorough = True
    while search.absent_count and search.effort <= effort:
        last = search.absent_count - 1
        index = int(uniform(search.rng) * search.absent_count)
        if insert_cheapest(sites, plan, search, search.absent[index], np.inf) < np.inf:
            search.absent[index] = search.absent[last]
            search.absent_count = last


@inlined
def _keep(sites: Sites, plan: RouteSet, kept: RouteSet, search: Search, pool: Pool) -> None:
    changed = False
    for index in range(search.touched_count):
        route = search.touched[index]
        change = plan.length[route] - kept.length[route]
        search.cost += change
        if abs(change) > 1e-12 * search.cost:
            changed, search.is_pooled[route] = True, 0
        search.broken += is_broken(sites, plan, route)
        search.broken -= is_broken(sites, kept, route)
    copy_touched(sites, plan, kept, search)
    if changed and search.cost < pool.longest_plan and search.absent_count == 0:
        for node in range(sites.depot, sites.depot + search.slots):
            if plan.stops[node] and not (search.is_pooled[node] or is_broken(sites, plan, np.uint16(node))):
                remember(pool, plan, np.uint16(node), search.cost)
                search.is_pooled[node] = 1
    if search.broken != search.best_broken:
        is_better = search.broken < search.best_broken
    elif search.fewest_first and plan.used != search.best_used:
        is_better = plan.used < search.best_used
    else:
        is_better = search.cost < search.best_cost * (1.0 - 1e-11)
    if is_better and search.absent_count == 0:
        save_best(sites, plan, search)


@inlined
def _adapt_weights(sites: Sites, plan: RouteSet, search: Search) -> None:
    for route in range(sites.depot, sites.depot + search.slots):
        is_full, is_late = plan.load[route] > sites.capacity, plan.late[route] > 0.0
        if not search.is_slack:
            search.load_weight[route] = route_weight(
                search.load_weight[route], is_full, search.usual_load_weight, search
            )
        free_load = search.free_load[route] - search.price_step * (plan.load[route] - sites.capacity)
        search.free_load[route] = smaller(free_load, sites.capacity)
        search.time_weight[route] = route_weight(
            search.time_weight[route], is_late, search.usual_time_weight, search
        )
