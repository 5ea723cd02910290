"""Time windows of runs of stops, joined in constant time (Vidal, Crainic, Gendreau and Prins, 2013)."""

from __future__ import annotations

from typing import NamedTuple

from solvers.jit.decorators import inlined
from solvers.search.state import SearchState, node_of

READY, DUE, HEAD, TAIL = 0, 1, 2, 6  # columns of `SearchState.times`


class Timing(NamedTuple):
    duration: float
    """The least possible, waiting included."""
    lateness: float
    """How far the clock must be put back in all to meet every window."""
    earliest: float
    latest: float
    """Starting between these two gives that duration and lateness."""


@inlined
def joined(first: Timing, travel: float, second: Timing) -> Timing:
    reached = first.duration - first.lateness + travel
    waiting = max(second.earliest - reached - first.latest, 0.0)
    late = max(first.earliest + reached - second.latest, 0.0)
    return Timing(
        first.duration + second.duration + travel + waiting,
        first.lateness + second.lateness + late,
        max(second.earliest - reached, first.earliest) - waiting,
        min(second.latest - reached, first.latest) + late,
    )


@inlined
def visit(plan: SearchState, node: int) -> Timing:
    return Timing(node_of(plan, node).service, 0.0, plan.times[node, READY], plan.times[node, DUE])


@inlined
def timing_of(plan: SearchState, node: int, part: int) -> Timing:
    """The route's `HEAD`, which ends with the node, or its `TAIL`, which starts with it."""
    times = plan.times
    return Timing(times[node, part], times[node, part + 1], times[node, part + 2], times[node, part + 3])


@inlined
def keep_timing(plan: SearchState, node: int, part: int, timing: Timing) -> None:
    times = plan.times
    times[node, part], times[node, part + 1], times[node, part + 2], times[node, part + 3] = timing


@inlined
def overtime(plan: SearchState, working: float, timing: Timing) -> float:
    """Of a whole route, whose travel and service take `working`."""
    duration = timing.duration if plan.state.waiting_counts else working
    return timing.lateness + max(duration - plan.state.max_duration, 0.0)
