"""The duration segments that each node of a `SearchState` keeps."""

from __future__ import annotations

from solvers.jit.decorators import inlined
from solvers.search.duration import DurationSegment, duration, single_stop
from solvers.search.state import SearchState, node_of

READY, DUE, HEAD, TAIL = 0, 1, 2, 6  # columns of `SearchState.times`


@inlined
def visit(plan: SearchState, node: int) -> DurationSegment:
    return single_stop(plan.times[node, READY], plan.times[node, DUE], node_of(plan, node).service)


@inlined
def timing_of(plan: SearchState, node: int, part: int) -> DurationSegment:
    """The route's `HEAD`, which ends with the node, or its `TAIL`, which starts with it."""
    times = plan.times
    return DurationSegment(
        times[node, part], times[node, part + 1], times[node, part + 2], times[node, part + 3]
    )


@inlined
def keep_timing(plan: SearchState, node: int, part: int, timing: DurationSegment) -> None:
    times = plan.times
    times[node, part], times[node, part + 1], times[node, part + 2], times[node, part + 3] = timing


@inlined
def overtime(plan: SearchState, working: float, timing: DurationSegment) -> float:
    """A route's time warp, plus its time past the duration limit. Its travel and service take `working`."""
    counted = duration(timing) if plan.state.waiting_counts else working
    return timing.time_warp + max(counted - plan.state.max_duration, 0.0)
