"""A bee builds its routes stop by stop (algorithm 3).

`plan.queue` holds each customer's preferred successor, then from `size` on the unvisited customers, then
from twice `size` on each customer's place among those, or -1.
"""

from __future__ import annotations

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.search.colony.trip import Trip, extended, fits, new_trip
from solvers.search.rng import Rng, below, uniform
from solvers.search.state import SearchState, Tour, leg, typical_leg
from solvers.search.timing import DUE, READY

_NONE = -1


def horizon_of(plan: SearchState) -> float:
    """The time left to a customer without a deadline: more than to any other, and on the legs' scale."""
    deadlines = plan.times[:, DUE] - plan.times[0, READY]
    return float(deadlines[np.isfinite(deadlines)].max(initial=100 / typical_leg(plan)))


@inlined
def urgency(plan: SearchState, trip: Trip, customer: int, horizon: float) -> float:
    """The attractiveness of MACS-VRPTW: near in time, and closing soon."""
    now = plan.times[0, READY]
    if plan.state.has_windows:
        now = trip.timing.earliest_end
    wait_and_travel = max(leg(plan, trip.site, customer), plan.times[customer, READY] - now)
    return 1 / max(1.0, wait_and_travel * min(plan.times[customer, DUE] - now, horizon))


@kernel
def construct(
    plan: SearchState, preferred: Tour, loyalty: float, horizon: float, rng: Rng, tour: Tour
) -> None:
    """Fill `tour`, which is all zeros. A scout has a `loyalty` of 0, and its `preferred` is not used."""
    size, queue = plan.state.sites, plan.queue
    for customer in range(1, size):
        queue[size + customer - 1], queue[2 * size + customer] = customer, customer - 1
    for index in range(len(preferred) - 1):
        queue[preferred[index]] = preferred[index + 1]
    trip, left, length = new_trip(plan), size - 1, 0
    while left:
        stop = _preferred_stop(plan, preferred, trip, rng) if uniform(rng) < loyalty else _NONE
        if stop == _NONE:
            stop = _urgent_stop(plan, trip, left, horizon, rng)
        tour[length] = stop
        length += 1
        if not stop:
            trip = new_trip(plan)
            continue
        trip, left = extended(plan, trip, stop), left - 1
        place, last = queue[2 * size + stop], queue[size + left]
        queue[size + place], queue[2 * size + last] = last, place
        queue[2 * size + stop] = _NONE


@inlined
def _preferred_stop(plan: SearchState, preferred: Tour, trip: Trip, rng: Rng) -> int:
    """The preferred next stop. From the depot it is any unvisited customer that starts a preferred route."""
    places = 2 * plan.state.sites
    if trip.site:
        stop = plan.queue[trip.site]
        return stop if not stop or (plan.queue[places + stop] >= 0 and fits(plan, trip, stop)) else _NONE
    stop, starts, before = _NONE, 0, 0
    for customer in preferred:
        if customer and not before and plan.queue[places + customer] >= 0:
            starts += 1
            if not below(rng, starts):
                stop = customer
        before = customer
    return stop


@inlined
def _urgent_stop(plan: SearchState, trip: Trip, left: int, horizon: float, rng: Rng) -> int:
    """A customer that fits, drawn by urgency; the depot if there is none."""
    size = plan.state.sites
    # Whoever cannot be served alone still gets a vehicle, to be moved to another route later.
    stop, total = 0 if trip.site else plan.queue[size], 0.0
    for index in range(size, size + left):
        customer = plan.queue[index]
        if fits(plan, trip, customer):
            weight = urgency(plan, trip, customer, horizon)
            total += weight
            if uniform(rng) * total < weight:
                stop = customer
    return stop
