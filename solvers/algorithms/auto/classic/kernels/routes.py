"""Keeps a plan's routes and their totals in step, and undoes or keeps an iteration's changes."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import BARRIER, Node, RouteSet, Search, Sites
from solvers.algorithms.auto.common import larger, noticeable, positive, smaller
from solvers.jit.decorators import inlined, kernel


@inlined
def site_of(sites: Sites, node: Node) -> Node:
    return node if node < sites.depot else sites.depot


@inlined
def link(sites: Sites, plan: RouteSet, origin: Node, target: Node) -> float:
    """Make `target` follow `origin`, and return the leg's length."""
    leg = sites.legs[site_of(sites, origin) * sites.stride + site_of(sites, target)]
    plan.after[origin] = target
    plan.before[target] = origin
    plan.leg[origin] = leg
    return leg


@inlined
def touch(search: Search, route: Node) -> None:
    if not search.is_touched[route]:
        search.is_touched[route] = 1
        search.touched[search.touched_count] = route
        search.touched_count += 1


@inlined
def note(search: Search, node: Node) -> None:
    """That the node's route or successor differs from the kept plan's."""
    search.relinked[search.relinked_count] = node
    search.relinked_count += np.uint64(1)


@inlined
def empty_route(sites: Sites, plan: RouteSet) -> Node:
    route = sites.depot
    while plan.stops[route]:
        route = np.uint16(route + 1)
    return route


@inlined
def is_broken(sites: Sites, plan: RouteSet, route: Node) -> bool:
    return (plan.load[route] > sites.capacity) | (plan.late[route] > 0.0)


@inlined
def lateness(sites: Sites, at_windows: float, duration: float) -> float:
    return noticeable(at_windows + positive(duration - sites.max_duration), sites.least_warp)


@inlined
def route_cost(sites: Sites, plan: RouteSet, search: Search, route: Node) -> float:
    overload = positive(plan.load[route] - sites.capacity)
    priced = positive(plan.load[route] - search.free_load[route])
    penalties = search.load_weight[route] * overload + search.time_weight[route] * plan.late[route]
    return plan.length[route] + penalties + search.spring * priced * priced


@kernel
def retime(sites: Sites, plan: RouteSet, route: Node, first: Node, last: Node) -> None:
    """Update the route's times: forwards from `first` on, and backwards from `last`."""
    pace = sites.pace
    duration = plan.length[route] * pace + plan.work[route]
    late = 0.0
    if sites.windows:
        previous, node = plan.before[first], first
        clock, late = plan.leave[previous], plan.warp_before[previous]
        while node != route:
            clock += plan.leg[previous] * pace
            late += positive(clock - sites.due[node])
            clock = smaller(larger(clock, sites.ready[node]), sites.due[node]) + sites.service[node]
            plan.leave[node], plan.warp_before[node] = clock, late
            previous, node = node, plan.after[node]
        late += positive(clock + plan.leg[previous] * pace - plan.latest[route])
        node = last
        clock, warp_after = plan.latest[plan.after[node]], plan.warp_after[plan.after[node]]
        while node != route:
            clock -= plan.leg[node] * pace + sites.service[node]
            warp_after += positive(sites.ready[node] - clock)
            clock = larger(smaller(clock, sites.due[node]), sites.ready[node])
            plan.latest[node], plan.warp_after[node] = clock, warp_after
            node = plan.before[node]
    if sites.shifts:
        duration += _forced_waiting(sites, plan, route)
    plan.late[route] = lateness(sites, late, duration)


@inlined
def _forced_waiting(sites: Sites, plan: RouteSet, route: Node) -> float:
    """The waiting that is left when the vehicle sets out as late as it may."""
    worked, opens, closes = 0.0, plan.opens_before[route], np.inf
    previous, node = route, plan.after[route]
    while node != route:
        worked += plan.leg[previous] * sites.pace
        opens, closes = larger(opens, sites.ready[node] - worked), smaller(closes, sites.due[node] - worked)
        worked += sites.service[node]
        plan.worked[node], plan.opens_before[node], plan.closes_before[node] = worked, opens, closes
        previous, node = node, plan.after[node]
    opens, closes = -np.inf, plan.latest[route] - worked - plan.leg[previous] * sites.pace
    plan.opens_after[route], plan.closes_after[route] = opens, closes
    node = previous
    while node != route:
        worked = plan.worked[node] - sites.service[node]
        opens, closes = larger(opens, sites.ready[node] - worked), smaller(closes, sites.due[node] - worked)
        plan.opens_after[node], plan.closes_after[node] = opens, closes
        node = plan.before[node]
    return positive(plan.opens_before[previous] - closes)


@kernel
def recount(sites: Sites, plan: RouteSet, search: Search, route: Node) -> None:
    """Work out everything about a route but its times, from the `after` links alone."""
    stops, length, load, work = 0, 0.0, 0.0, 0.0
    node = route
    while True:
        note(search, node)
        length += link(sites, plan, node, plan.after[node])
        node = plan.after[node]
        plan.route[node] = route
        if node == route:
            break
        stops += 1
        load += sites.demand[node]
        work += sites.work[node]
    plan.used += (1 if stops else 0) - (1 if plan.stops[route] else 0)
    plan.barrier[route] = 0.0 if stops else BARRIER
    plan.stops[route], plan.length[route], plan.load[route], plan.work[route] = stops, length, load, work


@kernel
def copy_touched(sites: Sites, source: RouteSet, target: RouteSet, search: Search) -> None:
    """End an iteration. Copying to the kept plan accepts it; copying from there undoes it."""
    for index in range(search.relinked_count):
        node = search.relinked[index]
        following = source.after[node]
        target.after[node], target.route[node], target.leg[node] = (
            following,
            source.route[node],
            source.leg[node],
        )
        target.before[following] = source.before[following]
    for index in range(search.touched_count):
        route = search.touched[index]
        search.is_touched[route] = 0
        target.stops[route], target.length[route] = source.stops[route], source.length[route]
        target.load[route], target.work[route] = source.load[route], source.work[route]
        target.late[route], target.barrier[route] = source.late[route], source.barrier[route]
        if sites.windows:
            _copy_times(sites, source, target, route)
            search.effort += source.stops[route]
    search.touched_count = search.relinked_count = 0
    target.used = source.used


@inlined
def _copy_times(sites: Sites, source: RouteSet, target: RouteSet, route: Node) -> None:
    node = route
    while True:
        target.leave[node], target.warp_before[node] = source.leave[node], source.warp_before[node]
        target.latest[node], target.warp_after[node] = source.latest[node], source.warp_after[node]
        node = source.after[node]
        if node == route:
            break
    if sites.shifts:
        _forced_waiting(sites, target, route)
