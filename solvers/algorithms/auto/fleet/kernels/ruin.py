"""Removes strings of stops near one site (Christiaens and Vanden Berghe, 2020), and reshapes what is left."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import takes_another_string
from solvers.algorithms.auto.fleet.kernels.layout import COLLECTS, DELIVERS, Id, State
from solvers.algorithms.auto.fleet.kernels.reshape import reshape
from solvers.algorithms.auto.fleet.kernels.routes import detach, is_legal, touch, update_all
from solvers.algorithms.auto.fleet.kernels.vehicles import refit
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import smaller
from solvers.search.rng import uniform
from solvers.search.string_removal import String, draw_string, is_spared, string_count

_LONG_STRINGS = 3.0  # times the usual length
_LONGEST_EMPTIED = 60  # stops


@kernel
def ruin(state: State, centre: Id) -> bool:
    """Fill `removed`, and return whether the routes that are left are legal. If not, undo them."""
    search, nodes = state.search, state.nodes
    # Mostly short strings from many routes, which trade stops; at times long ones from a few.
    longest = search.longest_string * (
        _LONG_STRINGS if uniform(search.rng) < search.long_string_rate else 1.0
    )
    served = search.sites - search.away_count - search.unserved_count
    longest = smaller(longest, 1.0 + served / max(1, search.used))
    strings = string_count(search.rng, search.mean_removed, longest, search.fewest_strings)
    search.removed_count = search.gap_count = 0
    empties, merges = uniform(search.rng) < search.whole_route_rate, uniform(search.rng) < search.reload_rate
    for rank in range(state.near.shape[1]):
        site = state.near[centre, rank]
        route = nodes[site].route
        if route == 0 or nodes[site].is_fixed:
            continue
        totals = state.routes[route]
        counts_as_long = search.used == 1 or totals.reloads > 0
        if totals.is_touched and not takes_another_string(search, totals.stops, counts_as_long):
            continue
        touch(state, route)
        string = draw_string(search.rng, longest, totals.stops)
        if empties and search.gap_count == 0 and totals.stops <= _LONGEST_EMPTIED:
            string = String(totals.stops + totals.reloads, 0, 0, 0)
        _remove_string(state, site, string, merges)
        if search.gap_count >= strings:
            break
    is_changed = reshape(state) or (merges and search.has_reloads)
    for index in range(search.touched_count):
        route = state.touched[index]
        if is_changed and len(state.access) > 1:
            _evict(state, route)
        if state.routes[route].reloads or search.must_deliver:
            tidy_trips(state, route)
        if is_changed and not is_legal(state, route):
            return False
        update_all(state, route)
    if search.has_siblings and uniform(search.rng) < search.downsize_rate:
        for index in range(search.touched_count):
            refit(state, state.touched[index])
    return True


@kernel
def remove(state: State, site: Id) -> None:
    """Remove the site, and the other end of its shipment."""
    node = state.nodes[site]
    detach(state, site)
    if node.partner:
        detach(state, node.partner)
    state.removed[state.search.removed_count] = node.partner if node.is_drop else site
    state.search.removed_count += 1


@inlined
def _remove_string(state: State, site: Id, string: String, merges: bool) -> None:
    """Remove a string around `site`. Its reloads go only if trips may merge."""
    search, nodes = state.search, state.nodes
    route = nodes[site].route
    span, first, last = 1, site, site
    while span <= string.ahead and nodes[last].after != route:
        span, last = span + 1, nodes[last].after
    while span < string.length and nodes[first].before != route and not nodes[nodes[first].before].is_locked:
        span, first = span + 1, nodes[first].before
    while span < string.length and nodes[last].after != route:
        span, last = span + 1, nodes[last].after
    gap = nodes[first].before
    for place in range(span):
        state.candidates[place] = first
        first = nodes[first].after
    for place in range(span):
        number = state.candidates[place]
        if is_spared(string, place) or nodes[number].route == 0 or nodes[number].is_fixed:
            continue
        if number <= search.sites:
            remove(state, number)
        elif merges:
            detach(state, number)
    # A shipment's other end may have gone from just there.
    while nodes[gap].route == 0:
        gap = nodes[gap].before
    state.gaps[search.gap_count] = gap
    search.gap_count += 1


@inlined
def _evict(state: State, route: Id) -> None:
    """Remove the stops that the route's vehicle may not serve, unless they are many."""
    search, nodes, vehicle_type = state.search, state.nodes, state.routes[route].type
    number = nodes[route].after
    while number != route and search.removed_count < 2.5 * search.mean_removed:
        node = nodes[number]
        if (
            number <= search.sites
            and node.route
            and not (state.access[node.group, vehicle_type] or node.is_fixed)
        ):
            remove(state, number)
        number = node.after


@kernel
def tidy_trips(state: State, route: Id) -> None:
    """Remove the collections of a trip that may not only collect, and then the reloads of empty trips."""
    search, nodes = state.search, state.nodes
    number, has_delivered = nodes[route].after, False
    while search.must_deliver and number != route:
        node = nodes[number]
        has_delivered = number <= search.sites and (has_delivered or node.phase == DELIVERS)
        if node.phase == COLLECTS and not has_delivered and not node.is_fixed:
            remove(state, number)
            number, has_delivered = route, False
        elif has_delivered and state.routes[route].reloads == 0:
            break
        number = nodes[number].after
    number = nodes[route].after
    while state.routes[route].reloads and number != route:
        node = nodes[number]
        is_idle = node.before > search.sites or node.after > search.sites
        if number > search.sites and is_idle and not node.is_locked:
            detach(state, number)
        number = np.uint32(node.after)
