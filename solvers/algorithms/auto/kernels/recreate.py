"""Puts removed sites back, one at a time, each where it costs least."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.kernels.layout import ORDERS, Node, Plan, Search, Sites
from solvers.algorithms.auto.kernels.plan import (
    larger,
    lateness,
    link,
    positive,
    retime,
    site_of,
    smaller,
    touch,
)
from solvers.search.jit import inlined, kernel
from solvers.search.rng import uniform

_SHUFFLED_SHARE = 0.36


@kernel
def order_removed(sites: Sites, search: Search) -> None:
    """Sort the removed sites by one of the priorities, or shuffle them; and choose how widely to look."""
    search.thorough = uniform(search.rng) < search.thorough_rate
    order = np.uint16(uniform(search.rng) * ORDERS)
    shuffled = uniform(search.rng) < _SHUFFLED_SHARE
    count = search.removed_count
    for index in range(count):
        site = search.removed[index]
        place = int(uniform(search.rng) * (index + 1))
        search.removed[index] = search.removed[place]
        search.removed[place] = site
    if shuffled:
        return
    for index in range(count):
        site = search.removed[index]
        key, place = sites.priority[order, site], index
        while place > 0 and search.keys[place - 1] > key:
            search.keys[place], search.removed[place] = search.keys[place - 1], search.removed[place - 1]
            place -= 1
        search.keys[place], search.removed[place] = key, site


@kernel
def insert_cheapest(sites: Sites, plan: Plan, search: Search, site: Node, ceiling: float) -> float:
    """Insert the site and return the cost, fines included. If none is below `ceiling`, return infinity."""
    best, place = ceiling, np.uint16(0)
    room = sites.capacity - sites.demand[site]
    effort = 30
    if search.thorough:
        # The touched routes go first: they have room, and a good price rules most others out.
        touched = search.touched_count
        for index in range(touched + search.slots):
            route = search.touched[index] if index < touched else np.uint16(sites.depot + index - touched)
            fine = _load_fine(sites, plan, search, route, room)
            if (fine >= best and sites.metric) or plan.stops[route] == 0:
                continue
            if index >= touched and search.is_touched[route]:
                continue
            effort += plan.stops[route]
            node = route
            while True:
                following = plan.after[node]
                cost = _cost_between(sites, plan, search, site, node, following, fine, best)
                if cost < best:
                    best, place = cost, node
                node = following
                if node == route:
                    break
        effort += search.slots
    else:
        # Beside the depot on the touched routes, and beside the nearest sites on any.
        touched, left = search.touched_count, search.reach
        for index in range(1, sites.neighbours + touched):
            node = search.touched[index - 1] if index <= touched else sites.near[site, index - touched]
            route = plan.route[node]
            if plan.stops[route] == 0:
                continue
            fine = _load_fine(sites, plan, search, route, room)
            if fine < best:
                cost = _cost_between(sites, plan, search, site, node, plan.after[node], fine, best)
                if cost < best:
                    best, place = cost, node
                cost = _cost_between(sites, plan, search, site, plan.before[node], node, fine, best)
                if cost < best:
                    best, place = cost, plan.before[node]
            left -= index > touched
            if left == 0:
                break
        effort += 3 * search.reach
    alone = sites.legs[site * sites.stride + sites.depot]
    alone += sites.legs[sites.transposed + site * sites.stride + sites.depot]
    if plan.used < search.fleet and alone < best:
        route = sites.depot
        while plan.stops[route]:
            route = np.uint16(route + 1)
        fine = _load_fine(sites, plan, search, route, room)
        cost = _cost_between(sites, plan, search, site, route, route, fine, best)
        if cost < best:
            best, place = cost, route
            search.slots = max(search.slots, route - sites.depot + 1)
    search.effort += effort
    if place == 0:
        return np.inf
    _insert_after(sites, plan, search, site, place)
    return best


@inlined
def _load_fine(sites: Sites, plan: Plan, search: Search, route: Node, room: float) -> float:
    """`room` is the most that the route may carry already, if the new site is to fit."""
    load = plan.load[route]
    return search.load_price[route] * positive(smaller(load, sites.capacity) - room)


@inlined
def _cost_between(
    sites: Sites, plan: Plan, search: Search, site: Node, before: Node, after: Node, fine: float, best: float
) -> float:
    """The cost of one position, exact if below `best`. A blink overlooks the position."""
    row = site * sites.stride
    inward = sites.legs[sites.transposed + row + site_of(sites, before)]
    outward = sites.legs[row + site_of(sites, after)]
    detour = inward + outward - plan.leg[before]
    cost = detour + fine
    if cost >= best:
        return cost
    if sites.timed:
        route, pace = plan.route[before], sites.pace
        duration = (plan.length[route] + detour) * pace + plan.work[route] + sites.work[site]
        late = 0.0
        if sites.windows:
            clock = larger(plan.leave[before] + inward * pace, sites.ready[site])
            late = plan.late_before[before] + positive(clock - sites.due[site]) + plan.late_after[after]
            clock = smaller(clock, sites.due[site]) + sites.service[site] + outward * pace
            late += positive(clock - plan.latest[after])
        if sites.shifts:
            worked, delay = plan.worked[before] + inward * pace, detour * pace + sites.service[site]
            opens = larger(plan.opens_before[before], plan.opens_after[after] - delay)
            closes = smaller(plan.closes_before[before], plan.closes_after[after] - delay)
            opens = larger(opens, sites.ready[site] - worked)
            duration += positive(opens - smaller(closes, sites.due[site] - worked))
        cost += search.time_price[route] * (lateness(sites, late, duration) - plan.late[route])
    if cost < best and uniform(search.rng) < search.blink_rate:
        return np.inf
    return cost


@inlined
def _insert_after(sites: Sites, plan: Plan, search: Search, site: Node, place: Node) -> None:
    route = plan.route[place]
    touch(search, route)
    broken_leg = plan.leg[place]
    onward = link(sites, plan, site, plan.after[place])
    plan.length[route] += link(sites, plan, place, site) + onward - broken_leg
    plan.route[site] = route
    plan.used += plan.stops[route] == 0
    plan.stops[route] += 1
    plan.load[route] += sites.demand[site]
    plan.work[route] += sites.work[site]
    if sites.timed:
        retime(sites, plan, route, site, site)
        if sites.windows:
            search.effort += 2 * plan.stops[route]
