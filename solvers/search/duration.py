"""The duration segment, with which every kernel times routes (Vidal, Crainic, Gendreau and Prins, 2013).

The paper keeps a segment's duration and earliest start. This form keeps its work and earliest end instead,
so that time warp follows from two fields of each side. The functions are inlined, and the compiler drops
the fields that a caller does not use: a search pays for waiting times only if its problem counts them.
"""

from __future__ import annotations

from typing import NamedTuple

from solvers.jit.decorators import inlined
from solvers.search.arithmetic import larger, positive, smaller


class DurationSegment(NamedTuple):
    """The times of some consecutive stops."""

    work: float  # travel and service, without waiting
    time_warp: float  # how far the clock must be put back in all, at the least, to meet every window
    earliest_end: float
    latest_start: float  # that adds no time warp


@inlined
def single_stop(ready: float, due: float, service: float) -> DurationSegment:
    """A stop whose service starts between `ready` and `due`, which must be in that order."""
    return DurationSegment(service, 0.0, ready + service, due)


@inlined
def merge(first: DurationSegment, travel: float, second: DurationSegment) -> DurationSegment:
    """The segment that drives from the end of `first` to the start of `second`."""
    arrival = first.earliest_end + travel
    first_span, second_span = first.work - first.time_warp, second.work - second.time_warp
    in_time_for_second = larger(second.latest_start - (travel + first_span), first.earliest_end - first_span)
    return DurationSegment(
        first.work + travel + second.work,
        first.time_warp + second.time_warp + positive(arrival - second.latest_start),
        larger(smaller(arrival, second.latest_start) + second_span, second.earliest_end),
        smaller(first.latest_start, in_time_for_second),
    )


@inlined
def duration(segment: DurationSegment) -> float:
    """The segment's work, plus the waiting that the latest start does not avoid."""
    return larger(segment.work, segment.earliest_end - segment.latest_start + segment.time_warp)


@inlined
def earliest_start(segment: DurationSegment) -> float:
    """The first start that has no more waiting than `duration` counts."""
    return smaller(segment.latest_start, segment.earliest_end - segment.work + segment.time_warp)
