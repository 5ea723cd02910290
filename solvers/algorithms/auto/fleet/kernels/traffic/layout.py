"""The memory of the traffic kernels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import Id
from solvers.search.bundle import Bundle
from solvers.search.records import Flag, Real, Whole

Key = Annotated[Any, np.uint64]  # a hash of the vehicle type and the steps


class Pace:
    start: Real
    end: Real
    factor: Real


class Step:
    """A drive, and the stay that follows it. The last of a route is its end."""

    node: Id  # for a reload, its depot's template
    drive: Real
    stay: Real
    release: Real  # of a reload: when the next trip's goods are ready


class Timing:
    """The times of a route, or of its start."""

    warp: Real
    clock: Real  # on leaving; of a whole route, the time from its departure to its end
    driving: Real
    waiting: Real


class Memo:
    key: Key
    warp: Real
    elapsed: Real
    delay: Real


class Trial:
    """The route that is being timed."""

    daily_drive: Real  # what a whole day's driving gets done
    is_thorough: Flag  # every position is timed in full, at many departures
    route: Id
    count: Whole  # of its steps
    key: Key
    release: Real  # of its first trip
    driving: Real  # at the fastest pace
    stays: Real
    # The best departure so far:
    departure: Real
    excess: Real  # over the limits on duration and driving
    cost: Real
    warp: Real
    elapsed: Real
    delay: Real


@dataclass(frozen=True, kw_only=True)
class Traffic(Bundle):
    trial: Trial
    paces: Any  # of Pace, from midnight to midnight
    times: Any  # of BreakTimes, by node, with traffic and every window but no break; see `skips_segments`
    warps: Any  # at the number of a route's node
    steps: Any  # of Step
    overloads: Any  # by step and break: the time warp for taking it on that drive
    timings: Any  # of Timing, by number of breaks taken
    memos: Any  # of Memo, a hash table of the routes that were timed last
