"""Removes strings of stops near one site (Christiaens and Vanden Berghe, 2020), and may rewire the gaps."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import BARRIER, Node, RouteSet, Search, Sites
from solvers.algorithms.auto.classic.kernels.routes import empty_route, link, note, recount, retime, touch
from solvers.algorithms.auto.common import takes_another_string
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import smaller
from solvers.search.rng import uniform
from solvers.search.string_removal import String, draw_string, is_spared, string_count


@kernel
def ruin(sites: Sites, plan: RouteSet, search: Search, centre: Node) -> None:
    longest = smaller(search.longest_string, sites.depot / plan.used)
    strings = string_count(search.rng, search.mean_removed, longest, search.fewest_strings)
    search.is_wide = search.wide_rate > 0.0 and uniform(search.rng) < search.wide_rate
    strings += search.is_wide * TUNING.wide_strings
    search.removed_count = search.gap_count = 0
    for rank in range(sites.neighbours):
        site = sites.near[centre, rank]
        route = plan.route[site]
        if route == 0 or site > sites.movable:
            continue
        stops = plan.stops[route]
        if search.is_touched[route] and not takes_another_string(search, stops, search.fleet == 1):
            continue
        if search.is_wide and rank and uniform(search.rng) < TUNING.wide_skip_rate:
            continue
        touch(search, route)
        _remove_string(sites, plan, search, site, draw_string(search.rng, longest, stops))
        if search.gap_count >= strings:
            break
    if search.gap_count > 1 and uniform(search.rng) < search.rewire_rate:
        _rewire(sites, plan, search)
    elif search.gap_count and plan.used < search.fleet and uniform(search.rng) < search.branch_rate:
        _branch_off(sites, plan, search)
    if sites.timed:
        for index in range(search.touched_count):
            route = search.touched[index]
            retime(sites, plan, route, plan.after[route], plan.before[route])


@inlined
def _remove_string(sites: Sites, plan: RouteSet, search: Search, site: Node, string: String) -> None:
    route = plan.route[site]
    span, first, last = 1, site, site
    while span <= string.ahead and plan.after[last] <= sites.movable:
        span, last = span + 1, plan.after[last]
    while span < string.length and plan.before[first] <= sites.movable:
        span, first = span + 1, plan.before[first]
    while span < string.length and plan.after[last] <= sites.movable:
        span, last = span + 1, plan.after[last]
    previous, node = plan.before[first], first
    search.gaps[search.gap_count] = previous
    search.gap_count += 1
    change, load, work, removed = -plan.leg[previous], 0.0, 0.0, search.removed_count
    note(search, previous)
    for place in range(span):
        note(search, node)
        change -= plan.leg[node]
        if is_spared(string, place):
            change += link(sites, plan, previous, node)
            previous = node
        else:
            load += sites.demand[node]
            work += sites.work[node]
            plan.route[node] = 0
            search.removed[removed] = node
            removed += 1
        node = plan.after[node]
    plan.length[route] += change + link(sites, plan, previous, node)
    plan.load[route] -= load
    plan.work[route] -= work
    plan.stops[route] -= removed - search.removed_count
    search.removed_count = removed
    if plan.stops[route] == 0:
        plan.used -= 1
        plan.barrier[route] = BARRIER


@inlined
def _rewire(sites: Sites, plan: RouteSet, search: Search) -> None:
    """Join the loose ends of two gaps another way. Reinsertion alone cannot move a long piece of a route."""
    one, other = search.gaps[0], search.gaps[1 + int(uniform(search.rng) * (search.gap_count - 1))]
    route, other_route = plan.route[one], plan.route[other]
    if route == 0 or other_route == 0 or one == other:
        return
    backwards = sites.reversible and uniform(search.rng) < 0.5
    if route != other_route:
        _swap_tails(sites, plan, search, one, other, backwards)
        return
    # Three of the route's gaps, in driving order.
    count, node = 0, route
    for _ in range(plan.stops[route] + 1):
        if node in (search.gaps[0], search.gaps[1], search.gaps[search.gap_count - 1], other):
            search.keys[count] = node
            count += 1
        node = plan.after[node]
    one, other = np.uint16(search.keys[0]), np.uint16(search.keys[1])
    if count > 2 and not backwards:
        third = np.uint16(search.keys[2])
        first_piece, second_piece, rest = plan.after[one], plan.after[other], plan.after[third]
        plan.after[one], plan.after[third], plan.after[other] = second_piece, first_piece, rest
    elif sites.reversible:
        _reverse(plan, one, plan.after[other])
    recount(sites, plan, search, route)


@inlined
def _branch_off(sites: Sites, plan: RouteSet, search: Search) -> None:
    """Give what follows a gap to another vehicle. One stop alone seldom pays for a route."""
    gap = search.gaps[0]
    if gap < sites.depot and plan.route[gap] and plan.after[gap] < sites.depot:
        route = empty_route(sites, plan)
        search.slots = max(search.slots, route - sites.depot + 1)
        touch(search, route)
        _swap_tails(sites, plan, search, gap, route, False)


@inlined
def _reverse(plan: RouteSet, start: Node, end: Node) -> None:
    """Turn round the `after` links between two nodes of a route."""
    previous, node = end, plan.after[start]
    while node != end:
        following = plan.after[node]
        plan.after[node] = previous
        previous, node = node, following
    plan.after[start] = previous


@inlined
def _swap_tails(
    sites: Sites, plan: RouteSet, search: Search, one: Node, other: Node, backwards: bool
) -> None:
    """Exchange what follows two nodes, if the loads allow. `backwards` first turns the other route round."""
    route, other_route = plan.route[one], plan.route[other]
    head, other_head = _load_up_to(sites, plan, one), _load_up_to(sites, plan, other)
    if backwards:
        other_head = plan.load[other_route] - other_head
    moved = head - other_head
    if plan.load[other_route] + moved > sites.capacity or plan.load[route] - moved > sites.capacity:
        return
    last, other_last = plan.before[route], plan.before[other_route]
    if backwards:
        other, other_last = plan.after[other], plan.after[other_route]
        _reverse(plan, other_route, other_route)
    plan.after[last], plan.after[other_last] = other_route, route
    plan.after[one], plan.after[other] = plan.after[other], plan.after[one]
    recount(sites, plan, search, route)
    recount(sites, plan, search, other_route)


@inlined
def _load_up_to(sites: Sites, plan: RouteSet, node: Node) -> float:
    load = 0.0
    while node < sites.depot:
        load += sites.demand[node]
        node = plan.before[node]
    return load
