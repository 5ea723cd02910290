"""Moves plans in and out of the search as tours: the routes one after another, each closed by a 0."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import BARRIER, RouteSet, Search, Sites, Stops
from solvers.algorithms.auto.classic.kernels.routes import copy_touched, is_broken, recount, retime, touch
from solvers.jit.decorators import kernel
from solvers.search.arithmetic import positive


@kernel
def load_tour(sites: Sites, plan: RouteSet, kept: RouteSet, search: Search, tour: Stops) -> None:
    """Start from this tour. The sites that it lacks become `search.absent`."""
    depot = sites.depot
    for node in range(2 * depot):
        plan.route[node] = kept.route[node] = plan.stops[node] = 0
        plan.after[node] = plan.before[node] = kept.after[node] = kept.before[node] = node
        search.is_pooled[node] = 0
    route = previous = depot
    for index in range(len(tour)):
        site = tour[index]
        if site:
            plan.after[previous], plan.after[site] = site, route
            previous = site
        elif previous != route:
            route = previous = np.uint16(route + 1)
    plan.used = search.broken = search.absent_count = search.age = 0
    search.cost, plan.barrier[0] = 0.0, BARRIER
    search.slots, search.anchor = route - depot, 0
    for node in range(depot, 2 * depot):
        route = np.uint16(node)
        plan.leave[route], plan.closes[route] = sites.ready[depot], np.inf
        plan.latest[route], plan.finish[route] = sites.due[depot], -np.inf
        plan.warp_before[route] = plan.warp_after[route] = 0.0
        plan.work_before[route] = plan.work_after[route] = 0.0
        recount(sites, plan, search, route)
        retime(sites, plan, route, plan.after[route], plan.before[route])
        touch(search, route)
        search.cost += plan.length[route]
        search.broken += is_broken(sites, plan, route)
    copy_touched(sites, plan, kept, search)
    for node in range(1, depot):
        if plan.route[node] == 0:
            search.absent[search.absent_count] = node
            search.absent_count += 1
    search.fewest_absent = search.absent_count
    search.best_broken = depot
    if search.absent_count == 0:
        save_best(sites, plan, search)


@kernel
def save_best(sites: Sites, plan: RouteSet, search: Search) -> None:
    size = 0
    for route in range(sites.depot, sites.depot + search.slots):
        if plan.stops[route]:
            node = plan.after[route]
            while node != route:
                search.best[size] = node
                size, node = size + 1, plan.after[node]
            search.best[size] = 0
            size += 1
    search.effort += size
    search.best_size, search.best_cost = size, search.cost
    search.best_broken, search.best_used = search.broken, plan.used


@kernel
def total_faults(sites: Sites, plan: RouteSet, search: Search) -> tuple[float, float]:
    """The excess load and the time warp of all routes."""
    overload = lateness = 0.0
    for route in range(sites.depot, sites.depot + search.slots):
        overload += positive(plan.load[route] - sites.capacity)
        lateness += plan.late[route]
    return overload, lateness
