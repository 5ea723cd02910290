"""Ants that build routes from a matrix of attractions, and the pheromone they leave."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import inlined, kernel
from solvers.model.data import Floats
from solvers.search.colony.trip import Trip, extended, fits, new_trip
from solvers.search.rng import Rng, below, uniform
from solvers.search.state import SearchState, Tour, leg


class Guide(NamedTuple):
    """What an ant goes by."""

    pheromone: Floats
    attraction: Floats
    """The weight of each leg in the transition rule. All are more than 0."""
    nearest: NDArray[np.int32]
    """Each node's list of all the customers, nearest first."""
    candidates: int
    """An ant chooses among this many: the nearest that are unvisited and fit."""
    greed: float
    """The chance of taking the most attractive candidate outright."""
    homing: bool
    """Whether pheromone may end a route that still has room."""


@kernel
def build_tour(plan: SearchState, guide: Guide, rng: Rng, tour: Tour) -> tuple[int, float]:
    """One ant's routes, from a random first customer, whatever the fleet. Returns vehicles and distance."""
    size, visited = plan.state.sites, plan.queue
    for node in range(size):
        visited[node] = 0
    trip, customer = new_trip(plan), 1 + below(rng, size - 1)
    length, vehicles, distance, left = 0, 0, 0.0, size - 1
    while left or trip.site:
        tour[length] = customer
        length += 1
        distance += leg(plan, trip.site, customer)
        may_end = guide.homing and trip.site != 0
        if customer:
            trip, visited[customer], left = extended(plan, trip, customer), 1, left - 1
        else:
            trip, vehicles, may_end = new_trip(plan), vehicles + 1, False
        customer = _next_stop(plan, guide, rng, trip, may_end) if left else 0
    for rest in range(length, len(tour)):
        tour[rest] = 0
    return vehicles, distance


@inlined
def _next_stop(plan: SearchState, guide: Guide, rng: Rng, trip: Trip, may_end: bool) -> int:
    size, visited, here = plan.state.sites, plan.queue, trip.site
    count, total, scent, favourite, strongest = 0, 0.0, 0.0, 0, 0.0
    for rank in range(size - 1):
        customer = int(guide.nearest[here, rank])
        # Whoever cannot be served alone still gets a vehicle, for the local search to sort out.
        if visited[customer] or (here and not fits(plan, trip, customer)):
            continue
        plan.queue[size + count] = customer
        count += 1
        weight = guide.attraction[here, customer]
        total += weight
        scent += guide.pheromone[here, customer]
        if weight > strongest:
            favourite, strongest = customer, weight
        if count == guide.candidates:
            break
    home = guide.pheromone[here, 0]
    if not count or (may_end and uniform(rng) * (scent + home) < home):
        return 0
    if uniform(rng) < guide.greed:
        return favourite
    total *= uniform(rng)
    for index in range(size, size + count - 1):
        total -= guide.attraction[here, plan.queue[index]]
        if total < 0:
            return plan.queue[index]
    return plan.queue[size + count - 1]


@kernel
def deposit(pheromone: Floats, tour: Tour, amount: float, both_ways: bool) -> None:
    """Add to each leg of the tour. A leg driven out and back counts once."""
    before = here = 0
    for stop in tour:
        if here != stop and not (both_ways and before == stop == 0):
            pheromone[here, stop] += amount
            if both_ways:
                pheromone[stop, here] += amount
        before, here = here, stop
