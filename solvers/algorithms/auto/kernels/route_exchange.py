"""A crossover of whole routes: a form of selective route exchange (Nagata and Kobayashi, 2010)."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.kernels.layout import Child, Sites, Stops
from solvers.search.jit import inlined, kernel
from solvers.search.rng import Rng, below

_TRIALS = 4  # sets of routes to choose among
_MOST_ROUTES = 12
HOST, DONOR = 0, 1


@kernel
def exchange_routes(sites: Sites, host: Stops, donor: Stops, rng: Rng, child: Child) -> None:
    """Put some neighbouring routes of the donor in place of the host's that are most like them."""
    hosts, donors = _number_routes(child, HOST, host), _number_routes(child, DONOR, donor)
    count = 1 + below(rng, max(1, min(hosts, donors // 2, _MOST_ROUTES)))
    chosen, least = 0, np.inf
    for trial in range(_TRIALS + 1):
        centre = 1 + below(rng, sites.depot - 1) if trial < _TRIALS else chosen
        misfit = _choose_routes(sites, child, centre, count, hosts, donors)
        if misfit < least:
            chosen, least = centre, misfit
    child.tour_size = child.changed_count = 0
    for parent, tour in enumerate((host, donor)):
        route = 0
        for site in tour:
            is_given = site > 0 and child.is_chosen[DONOR, child.route[DONOR, site]] > 0
            is_chosen = child.is_chosen[parent, route] > 0
            if is_chosen if parent == DONOR else not (is_chosen or is_given):
                child.tour[child.tour_size] = site
                child.tour_size += 1
            if parent == HOST and site and (is_chosen or child.overlap[route]):
                child.changed[child.changed_count] = site
                child.changed_count += 1
            route += site == 0


@kernel
def _number_routes(child: Child, parent: int, tour: Stops) -> int:
    route = stops = 0
    for site in tour:
        if site:
            child.route[parent, site], stops = route, stops + 1
        else:
            child.stops[parent, route] = stops
            route, stops = route + 1, 0
    return route


@inlined
def _choose_routes(sites: Sites, child: Child, centre: int, count: int, hosts: int, donors: int) -> float:
    """Mark the donor's routes nearest to a site, and their likes. Low if they fit and are new."""
    for route in range(max(hosts, donors)):
        child.keys[route], child.overlap[route] = 0.0, 0
    for site in range(1, sites.depot):
        route = child.route[DONOR, site]
        child.keys[route] += sites.legs[centre * sites.stride + site] / child.stops[DONOR, route]
    _mark_lowest(child, DONOR, donors, count)
    misfit = 0.0
    for site in range(1, sites.depot):
        if child.is_chosen[DONOR, child.route[DONOR, site]]:
            child.overlap[child.route[HOST, site]] += 1
            misfit += 1.0
    for route in range(hosts):
        child.keys[route] = child.stops[HOST, route] - 2.0 * child.overlap[route]
    misfit += _mark_lowest(child, HOST, hosts, count)
    # Nothing is new if each of those routes lies within one of the host's.
    for site in range(1, sites.depot):
        child.keys[child.route[DONOR, site]] = child.route[HOST, site]
    for site in range(1, sites.depot):
        route = child.route[DONOR, site]
        if child.is_chosen[DONOR, route] and child.keys[route] != child.route[HOST, site]:
            return misfit
    return misfit + sites.depot


@kernel
def _mark_lowest(child: Child, parent: int, routes: int, count: int) -> float:
    """Choose the routes with the lowest keys, and return the sum of those."""
    for route in range(routes):
        child.is_chosen[parent, route] = 0
    total = 0.0
    for _ in range(count):
        lowest = -1
        for route in range(routes):
            if not child.is_chosen[parent, route] and (lowest < 0 or child.keys[route] < child.keys[lowest]):
                lowest = route
        child.is_chosen[parent, lowest] = 1
        total += child.keys[lowest]
    return total
