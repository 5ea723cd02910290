"""A problem with a fleet's rules in whole numbers, rounded so that feasible routes stay feasible."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers.algorithms.external.peers.job import RouteLists
from solvers.algorithms.external.peers.scaling import Whole, rounded_down, rounded_up, scale_for
from solvers.diagnostics.travel import travel_for
from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.model.vehicles import Vehicle, Window


@dataclass
class Group:
    """Vehicles that differ only in name."""

    vehicle: Vehicle
    may_serve: tuple[bool, ...]  # for each node
    vehicle_types: list[int]  # in `Fleet.kinds`
    count: float


class ScaledFleet:
    """`rows` are the nodes for which the peer gets a row in its matrices. Times count from `origin`."""

    def __init__(self, problem: Problem, rows: Whole, finest: float, longest_time: float = 1e14) -> None:
        self.problem, self.groups = problem, _groups(problem)
        travel = travel_for(problem)
        tables = {
            own: (own.lengths(rows[:, None], rows), own.times(rows[:, None], rows))
            for own in {travel(group.vehicle) for group in self.groups}
        }
        self.legs = [tables[travel(group.vehicle)] for group in self.groups]
        """The distances and travel times of each group."""
        lengths, times = ([_finite(pair[part]) for pair in tables.values()] for part in (0, 1))
        self.distance_scale = scale_for(*lengths, finest=finest, largest=finest)
        if problem.distance_unit == "km":
            self.distance_scale = min(self.distance_scale, 1000)
        self.origin = min(problem.earliest_start(group.vehicle) for group in self.groups)
        moments = _finite(self._moments()) - self.origin
        # Only the moments' fractions count, or one that is far off would coarsen every leg.
        stays = [*(part for own in problem.times_by_type.values() for part in own), moments % 1]
        unit = 60 if problem.clock_times else 1
        parts = (unit * part for part in (*times, *stays))
        self.time_scale = unit * scale_for(*parts, finest=finest, largest=finest)
        while moments.max(initial=0) * self.time_scale > longest_time:
            self.time_scale /= 10

    @cached_property
    def load_scales(self) -> Floats:
        problem = self.problem
        rows: list[ArrayLike] = [problem.deliveries, [load for _, _, load in problem.shipments]]
        rows += [
            [group.vehicle.capacity for group in self.groups],
            [] if problem.pickup is None else problem.pickup,
        ]
        table = np.concatenate([np.reshape(part, (-1, problem.dimensions)) for part in rows])
        return np.array([scale_for(_finite(column)) for column in table.T])

    def lasting(self, time: float) -> int:
        return int(rounded_up(time * self.time_scale))

    def at_most(self, time: float) -> int:
        return int(rounded_down(time * self.time_scale))

    def window(self, window: Window) -> tuple[int, int]:
        opens, closes = (max(0.0, time - self.origin) for time in window)
        return min(self.lasting(opens), self.at_most(closes)), self.at_most(closes)

    def working_hours(self, vehicle: Vehicle) -> tuple[int, int]:
        closes = math.inf if vehicle.end is None else self.problem.due.item(vehicle.end)
        return self.window((self.problem.earliest_start(vehicle), min(closes, vehicle.shift[1])))

    def counts(self, ample: int, most: int | None) -> list[int]:
        """Vehicles for each group. No peer can limit their total, so a limit is dealt out in turn."""
        counts = [int(group.count) if group.count < ample else ample for group in self.groups]
        while most is not None and sum(counts) > most:
            counts[counts.index(max(counts))] -= 1
        return counts

    def numbered(self, routes: list[tuple[int, list[int]]]) -> RouteLists:
        """Give each route, which comes with the index of its group, the group's next vehicle."""
        fleet, taken, placed = self.problem.fleet, [0] * len(self.problem.fleet.kinds), []
        for group, stops in routes:
            index = next(k for k in self.groups[group].vehicle_types if taken[k] != fleet.kinds[k].count)
            taken[index] += 1
            placed.append((index, stops))
        return fleet.arrange(placed)

    def _moments(self) -> list[float]:
        problem, vehicles = self.problem, [group.vehicle for group in self.groups]
        windows = [window for node in range(problem.size) for window in problem.windows_of(node)]
        windows += [vehicle.shift for vehicle in vehicles]
        windows += [window for vehicle in vehicles for rest in vehicle.breaks for window in rest.windows]
        releases = [] if problem.release is None else problem.release.tolist()
        return [*(time for window in windows for time in window), *releases]


def _groups(problem: Problem) -> list[Group]:
    groups: dict[object, Group] = {}
    for index, listed in enumerate(problem.fleet.kinds):
        if listed.count != 0:
            vehicle = replace(listed, name="", count=1)
            may_serve = tuple(problem.may_serve(index, node) for node in range(problem.size))
            group = groups.setdefault((vehicle, may_serve), Group(vehicle, may_serve, [], 0))
            group.vehicle_types.append(index)
            group.count += listed.count or math.inf
    return list(groups.values())


def _finite(values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    return array[np.isfinite(array)]
