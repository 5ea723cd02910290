"""Whether a vehicle could serve an order on a route of its own, leaving aside its load and breaks."""

from __future__ import annotations

import math
from functools import cache
from itertools import pairwise

import numpy as np

from solvers.model.data import ProblemData
from solvers.model.legs import LegLength, leg_length, leg_time
from solvers.model.vehicles import Vehicle

_SLACK = 1e-6


class Reach:
    """Tries the direct legs. A detour may be quicker, so a failure here proves nothing."""

    def __init__(self, problem: ProblemData) -> None:
        self.problem = problem
        self._legs = cache(self._measures)

    def is_limited(self) -> bool:
        """Whether any road, window or limit could keep a vehicle from an order."""
        problem = self.problem
        limits = (min(v.shift[1], v.max_duration, v.max_driving, v.max_distance) for v in problem.fleet.kinds)
        has_closed_legs = (np.isinf(matrix).any() for matrix in problem.matrices)
        return problem.has_windows or min(limits) < math.inf or any(has_closed_legs)

    def serves(self, vehicle: Vehicle, stops: tuple[int, ...]) -> bool:
        problem, arcs = self.problem, list(pairwise((vehicle.start, *stops, vehicle.end)))
        lengths, drives = (
            [0.0 if a is None or b is None else leg(a, b) for a, b in arcs]
            for leg in self._legs(vehicle.profile, vehicle.speed_factor)
        )
        if math.isinf(sum(lengths) + sum(drives)):
            return False
        traffic, times = problem.traffic_for(vehicle), problem.stop_times(vehicle)
        clock, stays = problem.earliest_start(vehicle), 0.0
        if problem.release is not None:
            clock = max(clock, *map(problem.release.item, stops))
        for stop, drive in zip(stops, drives, strict=False):
            clock = traffic.arrival(clock, drive)
            starts = (max(clock, a) for a, b in problem.windows_of(stop) if clock <= b + _SLACK)
            if (start := next(starts, None)) is None:
                return False
            stay = times.service.item(stop) + times.setup.item(stop)
            clock, stays = start + stay, stays + stay
        closes = math.inf if vehicle.end is None else problem.due.item(vehicle.end)
        driving = traffic.fastest * sum(drives)
        return (
            traffic.arrival(clock, drives[-1]) <= min(vehicle.shift[1], closes) + _SLACK
            and driving <= min(vehicle.max_driving, vehicle.max_duration - stays) + _SLACK
            and sum(lengths) <= vehicle.max_distance + _SLACK
        )

    def _measures(self, profile: str, speed_factor: float) -> tuple[LegLength, LegLength]:
        vehicle = Vehicle(profile=profile, speed_factor=speed_factor)
        return leg_length(self.problem, vehicle), leg_time(self.problem, vehicle)
