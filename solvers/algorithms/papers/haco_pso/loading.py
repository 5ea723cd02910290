"""First solutions by random loading (section 3.3)."""

from __future__ import annotations

import math

from solvers.jit.decorators import kernel
from solvers.search.colony.trip import extended, fits, new_trip
from solvers.search.rng import Rng, below
from solvers.search.state import SearchState, Tour, leg, node_of


@kernel
def estimated_fleet(plan: SearchState, load_factor: float) -> int:
    """The number of vehicles that equation 16 estimates."""
    demand = 0.0
    for customer in range(1, plan.state.sites):
        demand += node_of(plan, customer).demand
    return max(1, math.ceil(demand / (load_factor * plan.state.capacity)))


@kernel
def load_randomly(plan: SearchState, outwards: Tour, fleet: int, rng: Rng, tour: Tour) -> tuple[int, float]:
    """Each vehicle goes through the waiting customers, skipping a random few after each one that it takes.

    `outwards` lists the customers from the depot outwards, and `tour` is all zeros. The more of the `fleet`
    is still to come, the longer the skips. Returns vehicles and distance.
    """
    waiting, count = plan.queue, len(outwards)
    for index in range(count):
        waiting[index] = outwards[index]
    vehicles, length, distance = 0, 0, 0.0
    while count:
        trip, skip, kept = new_trip(plan), 0, 0
        for index in range(count):
            customer = waiting[index]
            if not trip.site or (skip <= 0 and fits(plan, trip, customer)):
                distance += leg(plan, trip.site, customer)
                trip, tour[length], length = extended(plan, trip, customer), customer, length + 1
                skip = below(rng, 2 * max(fleet - vehicles, 0) + 1)
            else:
                waiting[kept], kept, skip = customer, kept + 1, skip - 1
        distance += leg(plan, trip.site, 0)
        count, vehicles, length = kept, vehicles + 1, length + 1
    return vehicles, distance
