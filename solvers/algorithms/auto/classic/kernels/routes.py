"""Keeps a plan's routes and their totals in step, and undoes or keeps an iteration's changes."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import BARRIER, Node, RouteSet, Search, Sites
from solvers.algorithms.auto.common import noticeable
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import positive
from solvers.search.duration import DurationSegment, duration, merge, single_stop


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
    """Add to the undo log a node whose route or successor differs from the kept plan's."""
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
def lateness(sites: Sites, warp: float, elapsed: float) -> float:
    return noticeable(warp + positive(elapsed - sites.max_duration), sites.least_warp)


@inlined
def route_cost(sites: Sites, plan: RouteSet, search: Search, route: Node) -> float:
    overload = positive(plan.load[route] - sites.capacity)
    priced = positive(plan.load[route] - search.free_load[route])
    penalties = search.load_weight[route] * overload + search.time_weight[route] * plan.late[route]
    return plan.length[route] + penalties + search.quadratic_weight * priced * priced


@inlined
def visit(sites: Sites, site: Node) -> DurationSegment:
    return single_stop(sites.ready[site], sites.due[site], sites.service[site])


@inlined
def up_to(plan: RouteSet, node: Node) -> DurationSegment:
    """The route from its start to leaving the node."""
    return DurationSegment(
        plan.work_before[node], plan.warp_before[node], plan.leave[node], plan.closes[node]
    )


@inlined
def onward_from(plan: RouteSet, node: Node) -> DurationSegment:
    """The route from reaching the node to its end."""
    return DurationSegment(plan.work_after[node], plan.warp_after[node], plan.finish[node], plan.latest[node])


@kernel
def retime(sites: Sites, plan: RouteSet, route: Node, first: Node, last: Node) -> None:
    """Update the route's times: forwards from `first` on, and backwards from `last`."""
    pace, shifts = sites.pace, sites.shifts
    warp, elapsed = 0.0, plan.length[route] * pace + plan.work[route]
    if sites.windows:
        previous, node = plan.before[first], first
        head = up_to(plan, previous)
        while node != route:
            head = merge(head, plan.leg[previous] * pace, visit(sites, node))
            plan.leave[node], plan.warp_before[node] = head.earliest_end, head.time_warp
            if shifts:
                plan.work_before[node], plan.closes[node] = head.work, head.latest_start
            previous, node = node, plan.after[node]
        # Read back, not `head`: without shifts, the loop above then need not work out the other two fields.
        whole = merge(up_to(plan, previous), plan.leg[previous] * pace, onward_from(plan, route))
        warp, elapsed = whole.time_warp, duration(whole) if shifts else elapsed
        tail, node = onward_from(plan, plan.after[last]), last
        while node != route:
            tail = merge(visit(sites, node), plan.leg[node] * pace, tail)
            plan.latest[node], plan.warp_after[node] = tail.latest_start, tail.time_warp
            if shifts:
                plan.work_after[node], plan.finish[node] = tail.work, tail.earliest_end
            node = plan.before[node]
    plan.late[route] = lateness(sites, warp, elapsed)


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
    node, shifts = route, sites.shifts
    while True:
        target.leave[node], target.warp_before[node] = source.leave[node], source.warp_before[node]
        target.latest[node], target.warp_after[node] = source.latest[node], source.warp_after[node]
        if shifts:
            target.work_before[node], target.closes[node] = source.work_before[node], source.closes[node]
            target.work_after[node], target.finish[node] = source.work_after[node], source.finish[node]
        node = source.after[node]
        if node == route:
            break
