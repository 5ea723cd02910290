"""Puts removed sites back, one at a time, each where it costs least."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import BARRIER, Node, RouteSet, Search, Sites
from solvers.algorithms.auto.classic.kernels.routes import (
    empty_route,
    lateness,
    link,
    note,
    onward_from,
    retime,
    site_of,
    touch,
    up_to,
    visit,
)
from solvers.algorithms.auto.common import put_in_order
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import positive, smaller
from solvers.search.duration import DurationSegment, duration, merge
from solvers.search.rng import uniform

Choice = tuple[float, Node]
"""A cost, and the node to insert after; 0 if there is none."""
_TAG = np.uint64(0xFFF)


@kernel
def order_removed(sites: Sites, search: Search) -> None:
    put_in_order(search, search.removed, search.keys, sites.priority)
    search.thorough |= search.is_wide and uniform(search.rng) < TUNING.wide_thorough_rate


@kernel
def insert_cheapest(sites: Sites, plan: RouteSet, search: Search, site: Node, ceiling: float) -> float:
    """Insert the site and return the cost with penalties; or infinity, if none is below `ceiling`."""
    if search.thorough:
        best, place = _cheapest_anywhere(sites, plan, search, site, ceiling)
    elif sites.windows:
        best, place = _cheapest_nearby_in_time(sites, plan, search, site, ceiling)
    else:
        best, place = _cheapest_nearby(sites, plan, search, site, ceiling)
    alone = sites.legs[site * sites.stride + sites.depot]
    alone += sites.legs[sites.transposed + site * sites.stride + sites.depot]
    if alone < best and plan.used < search.fleet:
        route = empty_route(sites, plan)
        penalty = _load_penalty(sites, plan, search, route, sites.demand[site])
        cost = _cost_between(sites, plan, search, site, route, route, penalty, best)
        if cost < best:
            best, place = cost, route
            search.slots = max(search.slots, route - sites.depot + 1)
    search.effort += 30 + 3 * search.reach
    if place == 0:
        return np.inf
    _insert_after(sites, plan, search, site, place)
    return best


@inlined
def _cheapest_anywhere(sites: Sites, plan: RouteSet, search: Search, site: Node, best: float) -> Choice:
    """The best of all positions. The touched routes go first: they have room, so they rule others out."""
    place, demand = np.uint16(0), sites.demand[site]
    touched, effort = search.touched_count, search.slots
    for index in range(touched + search.slots):
        route = search.touched[index] if index < touched else np.uint16(sites.depot + index - touched)
        penalty = _load_penalty(sites, plan, search, route, demand)
        if (penalty >= best and sites.metric) or plan.stops[route] == 0:
            continue
        if index >= touched and search.is_touched[route]:
            continue
        effort += plan.stops[route]
        node = route
        while True:
            following = plan.after[node]
            cost = _cost_between(sites, plan, search, site, node, following, penalty, best)
            if cost < best:
                best, place = cost, node
            node = following
            if node == route:
                break
    search.effort += effort
    return best, place


@inlined
def _cheapest_nearby_in_time(sites: Sites, plan: RouteSet, search: Search, site: Node, best: float) -> Choice:
    """The best position beside the depot on the touched routes, or beside the nearest sites on any."""
    place, demand = np.uint16(0), sites.demand[site]
    touched, left = search.touched_count, search.reach
    for index in range(1, sites.neighbours + touched):
        node = search.touched[index - 1] if index <= touched else sites.near[site, index - touched]
        route = plan.route[node]
        if plan.stops[route] == 0:
            continue
        penalty = _load_penalty(sites, plan, search, route, demand)
        if penalty < best:
            cost = _cost_between(sites, plan, search, site, node, plan.after[node], penalty, best)
            if cost < best:
                best, place = cost, node
            cost = _cost_between(sites, plan, search, site, plan.before[node], node, penalty, best)
            if cost < best:
                best, place = cost, plan.before[node]
        left -= index > touched
        if left == 0:
            break
    return best, place


@inlined
def _cheapest_nearby(sites: Sites, plan: RouteSet, search: Search, site: Node, ceiling: float) -> Choice:
    """The same without windows. It has no branch that depends on a cost: those are mispredicted."""
    best, demand = np.inf, sites.demand[site]
    for index in range(search.touched_count):
        route = search.touched[index]
        best = smaller(best, _tagged_beside(sites, plan, search, site, route, sites.depot, route, demand))
    for rank in range(1, min(sites.neighbours, search.reach + 1)):
        node = sites.near[site, np.uint64(rank)]
        best = smaller(best, _tagged_beside(sites, plan, search, site, node, node, plan.route[node], demand))
    bits = np.float64(best).view(np.uint64)
    return (best, np.uint16(bits & _TAG)) if best < smaller(ceiling, BARRIER / 2) else (ceiling, np.uint16(0))


@inlined
def _tagged_beside(
    sites: Sites,
    plan: RouteSet,
    search: Search,
    site: Node,
    node: Node,
    column: Node,
    route: Node,
    demand: float,
) -> float:
    """The cost of the cheaper position beside a node, with the node before that position in its last bits."""
    out = np.uint64(site * sites.stride)
    back = out + sites.transposed
    before = plan.before[node]
    penalty = _load_penalty(sites, plan, search, route, demand) + plan.barrier[route]
    ahead = sites.legs[back + column] + sites.legs[out + site_of(sites, plan.after[node])] - plan.leg[node]
    behind = sites.legs[back + site_of(sites, before)] + sites.legs[out + column] - plan.leg[before]
    if sites.timed:
        elapsed = plan.length[route] * sites.pace + plan.work[route] + sites.work[site]
        weight = search.time_weight[route]
        penalty -= weight * plan.late[route]
        ahead += weight * lateness(sites, 0.0, elapsed + ahead * sites.pace)
        behind += weight * lateness(sites, 0.0, elapsed + behind * sites.pace)
    return smaller(_tagged(ahead + penalty, node), _tagged(behind + penalty, before))


@inlined
def _tagged(cost: float, node: Node) -> float:
    return np.uint64(np.float64(cost).view(np.uint64) & ~_TAG | np.uint64(node)).view(np.float64)


@inlined
def _load_penalty(sites: Sites, plan: RouteSet, search: Search, route: Node, demand: float) -> float:
    load = plan.load[route]
    overload = positive(smaller(load - sites.capacity, 0.0) + demand)
    priced = load - search.free_load[route]
    before, after = positive(priced), positive(priced + demand)
    return search.load_weight[route] * overload + search.quadratic_weight * (after - before) * (
        after + before
    )


@inlined
def _cost_between(
    sites: Sites,
    plan: RouteSet,
    search: Search,
    site: Node,
    before: Node,
    after: Node,
    penalty: float,
    best: float,
) -> float:
    """The cost of one position, exact if below `best`. A blink overlooks the position."""
    row = site * sites.stride
    inward = sites.legs[sites.transposed + row + site_of(sites, before)]
    outward = sites.legs[row + site_of(sites, after)]
    detour = inward + outward - plan.leg[before]
    cost = detour + penalty
    if cost >= best:
        return cost
    if sites.timed:
        route, pace = plan.route[before], sites.pace
        warp, elapsed = 0.0, (plan.length[route] + detour) * pace + plan.work[route] + sites.work[site]
        if sites.windows:
            warp = _timed_with(sites, plan, site, before, after, inward, outward).time_warp
        if sites.shifts:  # a call of its own, or the compiler works out the waiting for every problem
            elapsed = duration(_timed_with(sites, plan, site, before, after, inward, outward))
        cost += search.time_weight[route] * (lateness(sites, warp, elapsed) - plan.late[route])
    if cost < best and uniform(search.rng) < search.blink_rate:
        return np.inf
    return cost


@inlined
def _timed_with(
    sites: Sites, plan: RouteSet, site: Node, before: Node, after: Node, inward: float, outward: float
) -> DurationSegment:
    """The whole route, with the site between two nodes."""
    head = merge(up_to(plan, before), inward * sites.pace, visit(sites, site))
    return merge(head, outward * sites.pace, onward_from(plan, after))


@inlined
def _insert_after(sites: Sites, plan: RouteSet, search: Search, site: Node, place: Node) -> None:
    route = plan.route[place]
    touch(search, route)
    note(search, place)
    note(search, site)
    broken_leg = plan.leg[place]
    onward = link(sites, plan, site, plan.after[place])
    plan.length[route] += link(sites, plan, place, site) + onward - broken_leg
    plan.route[site] = route
    plan.used += plan.stops[route] == 0
    plan.stops[route] += 1
    plan.barrier[route] = 0.0
    plan.load[route] += sites.demand[site]
    plan.work[route] += sites.work[site]
    if sites.timed:
        retime(sites, plan, route, site, site)
        if sites.windows:
            search.effort += 2 * plan.stops[route]
