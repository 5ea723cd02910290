"""A problem's vehicles and depots as tables to read."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from solvers import Problem, Vehicle
from solvers.model import Window, amount, counted, listing, load_units, moment, quantity, size_text, span
from vrpweb.accounts.measures import measures_of

MOST_ROWS = 100

Cell = list[str]  # its lines


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[Cell]]
    left_off: int

    @classmethod
    def of(cls, rows: list[dict[str, Cell]]) -> Table:
        """A table of these rows, without the columns that none of them fills."""
        headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
        shown = [[row[heading] for heading in headings] for row in rows[:MOST_ROWS]]
        return cls(headings, shown, len(rows) - len(shown))


def fleet_table(problem: Problem) -> Table | None:
    """The table of vehicle types. Consecutive types that differ only in name share a row."""
    if not problem.vehicles:
        return None
    alike = groupby(enumerate(problem.fleet.kinds), key=lambda pair: replace(pair[1], name="", count=1))
    return Table.of(
        [_vehicle_row(problem, vehicle, [index for index, _ in types]) for vehicle, types in alike]
    )


def depot_table(problem: Problem) -> Table | None:
    if problem.depots == 1:
        return None

    def row(depot: int) -> dict[str, Cell]:
        counts = [vehicle.count for vehicle in problem.fleet.kinds if vehicle.start == depot]
        hours = problem.windows_of(depot)[0]
        return {
            "Place": [problem.label(depot)],
            "Open": [] if hours == (0, math.inf) else _window(problem, hours),
            "Vehicles that start here": [_count(counts)],
        }

    return Table.of([row(depot) for depot in range(problem.depots)])


def _vehicle_row(problem: Problem, vehicle: Vehicle, indices: list[int]) -> dict[str, Cell]:
    types, fleet = [problem.fleet.kinds[index] for index in indices], problem.fleet
    count = _count([each.count for each in types])
    names = [each.name for each in types if each.name]
    if not names and all(each.count for each in types):
        first, last = fleet.number(indices[0], 0), fleet.number(indices[-1], (types[-1].count or 1) - 1)
        names = [f"{first + 1}–{last + 1}" if last > first else str(first + 1)]
    rooms = zip(vehicle.capacity, load_units(problem), strict=True)
    return {
        "Vehicle": [listing(names, 3)],
        "Count": [count],
        "Route": list(_route(problem, vehicle)),
        "Carries": [f"{amount(room) if math.isfinite(room) else 'any'} {load}" for room, load in rooms]
        if any(map(math.isfinite, vehicle.capacity))
        else [],
        "Shift": [*_window(problem, vehicle.shift), *_breaks(problem, vehicle)],
        "Limits": list(_limits(problem, vehicle)),
        "Costs": list(_costs(problem, vehicle)) if problem.has_costs else [],
        "Type": [vehicle.type] if vehicle.type else [],
        "Skills": sorted(vehicle.skills),
    }


def _count(counts: list[int | None]) -> str:
    return "As needed" if None in counts else f"{sum(filter(None, counts)):,}"


def _route(problem: Problem, vehicle: Vehicle) -> Iterator[str]:
    if problem.depots > 1 or None in (vehicle.start, vehicle.end):
        yield itinerary(problem, vehicle)
    if vehicle.reload_depots:
        most = "" if vehicle.max_reloads is None else f", at most {vehicle.max_reloads}×"
        takes = f" ({span(vehicle.reload_time, problem.clock_times)})" if vehicle.reload_time else ""
        places = listing([depot_name(problem, node) for node in vehicle.reload_depots], 3)
        yield f"Reloads at {places}{takes}{most}"
    if vehicle.speed:
        yield f"{amount(round(vehicle.speed, 1))} km/h"
    elif vehicle.speed_factor != 1:
        yield f"Speed × {amount(vehicle.speed_factor)}"
    if vehicle.profile:
        yield f"Profile: {vehicle.profile}"
    if size := size_text((vehicle.height, vehicle.width, vehicle.gross_weight)):
        yield size


def depot_name(problem: Problem, node: int) -> str:
    own_id = problem.ids[node]
    return problem.names[node] or (f"Depot {own_id}" if own_id.isdecimal() else own_id)


def itinerary(problem: Problem, vehicle: Vehicle) -> str:
    start = "First stop" if vehicle.start is None else depot_name(problem, vehicle.start)
    end = "last stop" if vehicle.end is None else depot_name(problem, vehicle.end)
    return start if start == end else f"{start} → {end}"


def window_text(problem: Problem, window: Window) -> str:
    first, last = (moment(time, problem.clock_times) if math.isfinite(time) else "" for time in window)
    return f"{first}–{last}" if first and last else f"from {first}" if first else last and f"by {last}"


def _window(problem: Problem, window: Window) -> Cell:
    return [text] if (text := window_text(problem, window)) else []


def _breaks(problem: Problem, vehicle: Vehicle) -> Iterator[str]:
    for break_ in vehicle.breaks:
        when = " or ".join(filter(None, (window_text(problem, window) for window in break_.windows)))
        loads = zip(break_.max_load, load_units(problem), strict=False)
        most = " and ".join(quantity(load, unit) for load, unit in loads if math.isfinite(load))
        terms = (when and f", starting {when}") + (most and f", with at most {most} aboard")
        yield f"{break_.name or 'Break'}: {span(break_.duration, problem.clock_times)}{terms}"


def _limits(problem: Problem, vehicle: Vehicle) -> Iterator[str]:
    for limit, what in ((vehicle.max_duration, "in all"), (vehicle.max_driving, "driving")):
        if math.isfinite(limit):
            yield f"{span(limit, problem.clock_times)} {what}"
    if math.isfinite(vehicle.max_distance):
        measures = measures_of(problem)
        yield f"{amount(round(measures.shown(vehicle.max_distance), 2))} {measures.unit or 'distance'}"
    if vehicle.max_stops is not None:
        yield counted(vehicle.max_stops, "stop")


def _costs(problem: Problem, vehicle: Vehicle) -> Iterator[str]:
    hour, per_hour = (60, "an hour") if problem.clock_times else (1, "per time unit")
    measures = measures_of(problem)
    rates = (
        (vehicle.fixed_cost, "if used"),
        (measures.stored(vehicle.distance_cost), f"per {measures.unit or 'distance unit'}"),
        (vehicle.driving_cost * hour, f"{per_hour} driving"),
        (vehicle.duty_cost * hour, f"{per_hour} on duty"),
        (vehicle.service_cost * hour, f"{per_hour} at stops"),
    )
    return (f"{measures.with_currency(amount(rate))} {what}" for rate, what in rates if rate)
