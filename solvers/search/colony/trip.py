"""A route that grows at its end, and whether one more customer still fits."""

from __future__ import annotations

from typing import NamedTuple

from solvers.jit.decorators import inlined
from solvers.search.duration import DurationSegment, merge
from solvers.search.state import SearchState, leg, node_of
from solvers.search.timing import overtime, visit


class Trip(NamedTuple):
    site: int
    load: float
    working: float
    """Travel and service so far."""
    timing: DurationSegment
    """The trip's timing so far, which is kept up only where there are time windows."""


@inlined
def new_trip(plan: SearchState) -> Trip:
    return Trip(0, 0.0, 0.0, visit(plan, 0))


@inlined
def extended(plan: SearchState, trip: Trip, customer: int) -> Trip:
    travel, node = leg(plan, trip.site, customer), node_of(plan, customer)
    timing = merge(trip.timing, travel, visit(plan, customer)) if plan.state.has_windows else trip.timing
    return Trip(node.site, trip.load + node.demand, trip.working + travel + node.service, timing)


@inlined
def fits(plan: SearchState, trip: Trip, customer: int) -> bool:
    """Whether the route keeps every limit if it ends with this customer."""
    if trip.load + node_of(plan, customer).demand > plan.state.capacity:
        return False
    whole = extended(plan, extended(plan, trip, customer), 0)
    if plan.state.has_windows:
        return overtime(plan, whole.working, whole.timing) == 0
    return whole.working <= plan.state.max_duration
