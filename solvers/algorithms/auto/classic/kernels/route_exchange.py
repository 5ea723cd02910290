"""A crossover of whole routes: a form of selective route exchange (Nagata and Kobayashi, 2010)."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import Child, Sites, Stops
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.rng import Rng, below

_HOST, _DONOR = 0, 1


@kernel
def exchange_routes(sites: Sites, host: Stops, donor: Stops, rng: Rng, child: Child) -> None:
    """Put some neighbouring routes of the donor in place of the host's that are most like them."""
    hosts, donors = _number_routes(child, _HOST, host), _number_routes(child, _DONOR, donor)
    count = 1 + below(rng, max(1, min(hosts, donors // 2, TUNING.most_exchanged)))
    chosen, least = 0, np.inf
    for trial in range(TUNING.exchange_trials + 1):
        centre = 1 + below(rng, sites.depot - 1) if trial < TUNING.exchange_trials else chosen
        misfit = _choose_routes(sites, child, centre, count, hosts, donors)
        if misfit < least:
            chosen, least = centre, misfit
    child.tour_size = child.changed_count = 0
    for parent, tour in enumerate((host, donor)):
        route = 0
        for site in tour:
            is_given = site > 0 and child.is_chosen[_DONOR, child.route[_DONOR, site]] > 0
            is_chosen = child.is_chosen[parent, route] > 0
            if is_chosen if parent == _DONOR else not (is_chosen or is_given):
                child.tour[child.tour_size] = site
                child.tour_size += 1
            if parent == _HOST and site and (is_chosen or child.overlap[route]):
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
        route = child.route[_DONOR, site]
        child.keys[route] += sites.legs[centre * sites.stride + site] / child.stops[_DONOR, route]
    _mark_lowest(child, _DONOR, donors, count)
    misfit = 0.0
    for site in range(1, sites.depot):
        if child.is_chosen[_DONOR, child.route[_DONOR, site]]:
            child.overlap[child.route[_HOST, site]] += 1
            misfit += 1.0
    for route in range(hosts):
        child.keys[route] = child.stops[_HOST, route] - 2.0 * child.overlap[route]
    misfit += _mark_lowest(child, _HOST, hosts, count)
    # Nothing is new if each of those routes lies within one of the host's.
    for site in range(1, sites.depot):
        child.keys[child.route[_DONOR, site]] = child.route[_HOST, site]
    for site in range(1, sites.depot):
        route = child.route[_DONOR, site]
        if child.is_chosen[_DONOR, route] and child.keys[route] != child.route[_HOST, site]:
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
