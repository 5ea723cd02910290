"""Cutting one sequence of all the customers into the cheapest routes (Prins, 2004)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import allocating, kernel
from solvers.model.data import Floats
from solvers.search.duration import merge
from solvers.search.routes import load, load_penalty
from solvers.search.state import SearchState, Tour, leg, node_of, start_of
from solvers.search.timing import overtime, visit

_STRETCH = 1.5  # no route is tried beyond this multiple of a limit, unless the fleet leaves no choice


def split(plan: SearchState, sequence: Tour) -> None:
    """Load the routes of least penalised cost that keep the order and fit the fleet. Zeros are skipped."""
    load(plan, _cheapest_cuts(plan, sequence[sequence > 0]))


@allocating
def _cheapest_cuts(plan: SearchState, customers: Tour) -> Tour:
    count, fleet = len(customers), plan.state.fleet
    tour = np.zeros(2 * count + 1, np.int32)
    # First with any number of routes, in one layer; then with a layer for each vehicle.
    for layers, stretch in ((0, _STRETCH), (fleet, _STRETCH), (fleet, math.inf)):
        costs, cuts = np.full((layers + 1, count + 1), math.inf), np.zeros((layers + 1, count + 1), np.int32)
        for layer in range(layers + 1):
            costs[layer, 0] = 0.0
            if layer or not layers:
                _extend(plan, customers, costs[max(layer - 1, 0)], costs[layer], cuts[layer], stretch)
        end, layer, routes, free = count, layers, 0, len(tour)
        while end and costs[layer, end] < math.inf:
            free -= 1
            tour[free] = 0
            for index in range(end - 1, cuts[layer, end] - 1, -1):
                free -= 1
                tour[free] = customers[index]
            end, layer, routes = cuts[layer, end], max(layer - 1, 0), routes + 1
        if not end and routes <= fleet:
            return tour[free:]
    return tour


@kernel
def _extend(
    plan: SearchState, customers: Tour, before: Floats, costs: Floats, cuts: NDArray[np.int32], stretch: float
) -> None:
    """Lower `costs` by one more route on top of `before`."""
    state, depot = plan.state, visit(plan, start_of(plan, 0))
    for first in range(len(customers)):
        if before[first] == math.inf:
            continue
        site, timing, distance, carried, service = 0, depot, 0.0, 0.0, 0.0
        for last in range(first, len(customers)):
            customer = customers[last]
            timing = merge(timing, leg(plan, site, customer), visit(plan, customer))
            distance += leg(plan, site, customer)
            carried += node_of(plan, customer).demand
            service += node_of(plan, customer).service
            site, home = customer, leg(plan, customer, 0)
            late = overtime(plan, distance + home + service, merge(timing, home, depot))
            cost = before[first] + distance + home + load_penalty(plan, carried) + state.time_weight * late
            if cost < costs[last + 1]:
                costs[last + 1], cuts[last + 1] = cost, first
            if carried > stretch * state.capacity or distance + service > stretch * state.max_duration:
                break
