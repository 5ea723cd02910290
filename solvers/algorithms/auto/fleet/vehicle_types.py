"""The vehicle types that the search tells apart, and which of the fleet's vehicles each stands for."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any

import numpy as np

from solvers.model.problem import Problem
from solvers.model.vehicles import Vehicle


@dataclass
class VehicleGroup:
    """Vehicles that are alike in all but name."""

    vehicle: Vehicle
    listed: int
    """The index of one of them in `Fleet.kinds`."""
    numbers: list[int] = field(default_factory=list)
    stands_for: list[int] = field(default_factory=list)
    """The indices in `Fleet.kinds` of which any vehicle that the baseline does not know belongs here."""


def groups_of(problem: Problem) -> list[VehicleGroup]:
    """A vehicle that the baseline knows is a group of its own, as stops belong to it."""
    fleet, baseline = problem.fleet, problem.baseline
    known = set()
    if baseline:
        known = {*baseline.sealed, *(number for number, route in enumerate(baseline.routes) if route)}
    most = min(problem.rules.max_vehicles or problem.customers, problem.customers)
    allowed = list(set(problem.allowed.values()))
    groups: dict[Any, VehicleGroup] = {}
    for number in sorted(number for number in known if fleet.size is None or number < fleet.size):
        groups[number] = VehicleGroup(fleet[number], fleet.identify(number)[0], [number])
    for index, vehicle in enumerate(fleet.kinds):
        numbers = (fleet.number(index, copy) for copy in islice(count(), vehicle.count))
        if free := list(islice((number for number in numbers if number not in known), most)):
            key = replace(vehicle, name="", count=1), tuple(index in indices for indices in allowed)
            group = groups.setdefault(key, VehicleGroup(vehicle, index))
            group.numbers = [*group.numbers, *free][:most]
            group.stands_for.append(index)
    return list(groups.values())


def sibling_ring(groups: list[VehicleGroup], access: np.ndarray) -> list[int]:
    """Each group's next sibling: a group that differs only in capacity, fixed cost and cost of distance."""
    families = defaultdict(list)
    for index, group in enumerate(groups):
        plain = replace(group.vehicle, name="", count=1, capacity=(), fixed_cost=0, distance_cost=1)
        families[plain, access[:, index].tobytes()].append(index)
    following = {
        a: b for family in families.values() for a, b in zip(family, [*family[1:], family[0]], strict=True)
    }
    return [following[index] for index in range(len(groups))]


def break_bounds(vehicle: Vehicle, earliest: float) -> tuple[list[float], list[float]]:
    """The departures that skip a route's first k breaks, and the deadlines that skip the rest, by k."""
    departures, clock = [earliest], earliest
    for break_ in vehicle.breaks:
        clock = break_.duration + next(
            (max(clock, a) for a, b in break_.windows if clock <= b + 1e-6), math.inf
        )
        departures.append(max(clock, break_.windows[-1][1], departures[-1]))
    deadlines = [vehicle.shift[1]]
    for break_ in vehicle.breaks[::-1]:
        bound = deadlines[-1] - break_.duration
        deadlines.append(next((min(bound, b) for a, b in break_.windows[::-1] if a <= bound), -math.inf))
    return departures, deadlines[::-1]
