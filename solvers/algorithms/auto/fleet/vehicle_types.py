"""The vehicle types that the search tells apart, and which of the fleet's vehicles each stands for."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import State
from solvers.algorithms.auto.fleet.tables import Tables
from solvers.model.problem import Problem
from solvers.model.vehicles import Vehicle, Window

_NEVER = 1e18
_UNLIMITED = 2**30
_COPIED = (
    "fixed_cost",
    "distance_cost",
    "driving_cost",
    "duty_cost",
    "service_cost",
    "limits_break_loads",
    "max_duration",
    "max_driving",
    "max_distance",
    "reload_time",
)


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


def _break_bounds(vehicle: Vehicle, earliest: float) -> tuple[list[float], list[float]]:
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


def write_windows(node: Any, windows: tuple[Window, ...], table: list[Window]) -> None:
    """Give a site or a break its windows, and add them to the table of all."""
    node.ready, node.due = windows[0][0], windows[-1][1]
    node.first_window, node.windows = len(table), len(windows) if len(windows) > 1 else 0
    table += windows


def write_vehicle_types(
    state: State, problem: Problem, groups: list[VehicleGroup], tables: Tables, windows: list[Window]
) -> None:
    """Write the types, their breaks and their routes' own nodes."""
    search, nodes, baseline = state.search, state.nodes, problem.baseline
    service_rows = {name: row for row, name in enumerate(problem.times_by_type)}
    first, first_break = int(search.first_route), int(search.first_break)
    for index, (record, group) in enumerate(zip(state.vehicle_types, groups, strict=True)):
        vehicle, start, end = group.vehicle, group.vehicle.start, group.vehicle.end
        for name in _COPIED:
            record[name] = getattr(vehicle, name)
        record.lengths, record.times = tables.offsets[vehicle.profile]
        traffic = problem.traffic_for(vehicle)
        speed = 1 if vehicle.profile in tables.timed else problem.rules.speed
        record.pace, record.in_traffic = traffic.fastest / vehicle.speed_factor / speed, bool(traffic)
        record.earliest = problem.earliest_start(vehicle)
        record.last_departure = problem.last_departure(vehicle)
        record.service_row = service_rows.get(vehicle.type, 0)
        record.is_sealed = bool(baseline and group.numbers[0] in baseline.sealed)
        state.may_reload[index, list(vehicle.reload_depots)] = True
        record.max_stops = 0 if record.is_sealed else _at_most(vehicle.max_stops)
        record.max_reloads = _at_most(vehicle.max_reloads) if vehicle.reload_depots else 0
        record.first_break, record.breaks = first_break, len(vehicle.breaks)
        for break_ in vehicle.breaks:
            write_windows(nodes[first_break], break_.windows, windows)
            nodes[first_break].stay = break_.duration
            first_break += 1
        record.first, record.free, record.end = first, first, first + len(group.numbers)
        span, first = slice(first, int(record.end)), int(record.end)
        own, closes = nodes[span], problem.latest_end(vehicle)
        state.routes["type"][span] = index
        for name in ("after", "before", "route", "trip", "kept_after"):
            own[name] = np.arange(span.start, span.stop)
        own["origin"], own["place"] = (tables.nowhere if d is None else tables.place[d] for d in (start, end))
        own["leave"], own["latest"], own["finish"] = record.earliest, closes, -np.inf
        own["closes"] = own["trip_closes"] = record.last_departure
        own["warp_before"] = max(0.0, record.earliest - record.last_departure)
        if search.is_additive:
            record.max_duration = min(vehicle.max_duration, closes - record.earliest)
        if search.has_time_choices:
            starts, deadlines = _break_bounds(vehicle, record.earliest)
            state.departures[index, : len(starts)] = np.minimum(starts, _NEVER)
            state.break_times["latest"][span, : len(starts)] = np.minimum(deadlines, min(closes, _NEVER / 2))


def _at_most(limit: int | None) -> int:
    return _UNLIMITED if limit is None else min(limit, _UNLIMITED)
