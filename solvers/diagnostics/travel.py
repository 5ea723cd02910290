"""Distances and times for arrays of legs, and shortest paths between nodes."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.data import EARTH_RADIUS_KM, Floats, Metric
from solvers.model.legs import LegLength, duration_matrix, leg_length, leg_time
from solvers.model.problem import Problem
from solvers.model.rules import Rounding
from solvers.model.traffic import MINUTES_A_DAY
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.model.vehicles import Vehicle

Measure = Literal["distance", "driving", "time"]
"""Time is driving, plus the service at any stop on the way. Both are on clear roads."""
Legs = Callable[[Measure], LegLength]
"""`Travel.direct` or `Travel.least`."""

_MOST_ROUNDED_OFF = {Rounding.ROUND: 0.5, Rounding.DIMACS: 0.1, Rounding.FLOOR: 1.0}
_NORMS = {Metric.EUCLIDEAN: 2, Metric.MANHATTAN: 1, Metric.MAXIMUM: math.inf}
_ROUNDINGS: dict[Rounding, Callable[[Floats], Floats]] = {
    Rounding.EXACT: lambda lengths: lengths,
    Rounding.ROUND: lambda lengths: np.floor(lengths + 0.5),
    Rounding.CEIL: np.ceil,
    Rounding.FLOOR: np.floor,
    Rounding.DIMACS: lambda lengths: np.floor(10 * lengths) / 10,
}
_NODES_AT_ONCE = 32
_MOST_CELLS = 3e7  # in the trees that grow from stops; beyond, the least between two stops is taken as 0


class Travel:
    """Distances and travel times for the vehicles of one profile and speed."""

    def __init__(self, problem: Problem, profile: str, speed_factor: float) -> None:
        self.problem, self.vehicle = problem, Vehicle(profile=profile, speed_factor=speed_factor)
        own = problem.profiles[profile].distances if profile else None
        self._distances = problem.matrix if own is None else own
        self.speed = speed_factor * problem.rules.speed
        self.durations = duration_matrix(problem, self.vehicle)
        self.traffic = problem.traffic_for(self.vehicle)
        self._row = np.arange(problem.size) if problem.place is None else problem.place
        self._tree = cache(self._grow)
        self._rooted: set[tuple[Measure, int]] = set()

    @cached_property
    def _length(self) -> LegLength:
        return leg_length(self.problem, self.vehicle)

    @cached_property
    def _time(self) -> LegLength:
        return leg_time(self.problem, self.vehicle)

    def direct(self, measure: Measure) -> LegLength:
        return self._length if measure == "distance" else self._time

    def lengths(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        problem = self.problem
        if self._distances is not None:
            return self._looked_up(self._distances, origins, targets)
        assert problem.coords is not None
        here, there = problem.coords[np.asarray(origins)], problem.coords[np.asarray(targets)]
        if problem.metric.takes_rounding:
            exact = np.linalg.norm(here - there, _NORMS[problem.metric], axis=-1)
            return _ROUNDINGS[problem.rules.rounding](exact)
        if problem.metric is Metric.GREAT_CIRCLE:
            return great_circles(here, there)
        return np.asarray(np.vectorize(self._length, otypes=[float])(origins, targets))

    def times(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        if self.durations is not None:
            return self._looked_up(self.durations, origins, targets) / self.vehicle.speed_factor
        return self.lengths(origins, targets) / self.speed

    def arrivals(self, departures: Floats, drives: Floats) -> Floats:
        """`Traffic.arrival` for arrays."""
        if not self.traffic:
            return departures + drives
        times = [*self.traffic.paces[0], MINUTES_A_DAY]
        progress = list(map(self.traffic.progress, times))
        days, rest = np.divmod(departures, MINUTES_A_DAY)
        more, rest = np.divmod(np.interp(rest, times, progress) + drives, progress[-1])
        return np.asarray((days + more) * MINUTES_A_DAY + np.interp(rest, progress, times))

    def least_time(self, legs: Legs, origin: int, target: int) -> float:
        """A bound on the time between two nodes at any hour. Traffic does not slow service on the way."""
        time, fastest = legs("time")(origin, target), self.traffic.fastest
        return time * fastest if fastest <= 1 else max(time, legs("driving")(origin, target) * fastest)

    def earliest_arrival(self, legs: Legs, origin: int, target: int, departure: float) -> float:
        """A bound on the arrival of a vehicle that leaves then, or later."""
        arrival = departure + self.least_time(legs, origin, target)
        if not self.traffic:
            return arrival
        return max(arrival, self.traffic.arrival(departure, legs("driving")(origin, target)))

    def least(self, measure: Measure) -> LegLength:
        """Shortest paths, which can beat the direct leg in a matrix or where legs are rounded down."""
        problem, direct = self.problem, self.direct(measure)
        has_matrix = self._distances is not None or (measure != "distance" and self.durations is not None)
        if not has_matrix:
            if not problem.metric.takes_rounding or problem.rules.rounding not in _MOST_ROUNDED_OFF:
                return direct
            if problem.size > MAX_MATRIX_NODES:
                speed = 1 if measure == "distance" else self.speed
                saved = problem.size * _MOST_ROUNDED_OFF[problem.rules.rounding] / speed
                return lambda origin, target: max(0.0, direct(origin, target) - saved)

        def shortest(origin: int, target: int) -> float:
            if target < problem.depots:  # one tree then serves every stop
                return self._tree(measure, target, False).item(origin)
            if origin >= problem.depots and (measure, origin) not in self._rooted:
                if len(self._rooted) * problem.size**2 > _MOST_CELLS:
                    return 0.0
                self._rooted.add((measure, origin))
            return self._tree(measure, origin, True).item(target)

        return shortest

    def _looked_up(self, matrix: Floats, origins: Any, targets: Any) -> Floats:
        here, there = self._row[origins], self._row[targets]
        return np.where(here == there, 0.0, matrix[here, there])

    def _grow(self, measure: Measure, root: int, is_outward: bool) -> Floats:
        """The shortest paths from or to `root`, by Dijkstra's algorithm, a few nodes at a time."""
        problem, nodes = self.problem, np.arange(self.problem.size)
        legs = self.lengths if measure == "distance" else self.times
        stay = problem.least_service * (nodes >= problem.depots) * (measure == "time")
        stay[root] = 0
        least = np.where(nodes == root, 0.0, math.inf)
        is_pending = nodes == root
        while len(pending := np.flatnonzero(is_pending)):
            nearest = pending[np.argsort(least[pending])[:_NODES_AT_ONCE]]
            is_pending[nearest] = False
            onward = legs(nearest[:, None], nodes) if is_outward else legs(nodes, nearest[:, None])
            through = ((least[nearest] + stay[nearest])[:, None] + onward).min(axis=0)
            is_pending |= through < least - 1e-12
            np.minimum(least, through, out=least)
        return least


def travel_for(problem: Problem) -> Callable[[Vehicle], Travel]:
    """A function from a vehicle to its `Travel`. Vehicles that travel alike share its shortest paths."""
    shared = cache(lambda profile, speed_factor: Travel(problem, profile, speed_factor))
    return lambda vehicle: shared(vehicle.profile, vehicle.speed_factor)


def great_circles(here: Floats, there: Floats) -> Floats:
    """Great-circle distances in kilometres. The last axis holds longitude and latitude."""
    here, there = np.radians(here), np.radians(there)
    apart = np.sin((here - there) / 2) ** 2
    half_chord = np.sqrt(apart[..., 1] + np.cos(here[..., 1]) * np.cos(there[..., 1]) * apart[..., 0])
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, half_chord)))
