"""A problem as the sheets of a workbook that reads back as the same problem."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from solvers.io.spreadsheets.cells.grid import Cell
from solvers.io.spreadsheets.propose.route_sheets import HIGHEST_FIRST, PLACE_KEY
from solvers.io.spreadsheets.propose.settings import (
    BALANCE_WEIGHT,
    LOAD_UNIT,
    TRAFFIC,
    UNWRITTEN,
    WORDED_RULES,
)
from solvers.model.data import Floats
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.rules import Rules
from solvers.model.vehicles import ALWAYS, Vehicle, Window

Rows = list[list[Cell]]


def problem_tables(problem: Problem, most_places: int) -> dict[str, Rows]:
    """A problem's tables, by sheet name. Matrices of more than `most_places` places are left out."""
    stops, depots = _stops(problem, problem.stops), _stops(problem, range(problem.depots))
    return {"Stops": stops, "Depots": depots} | rule_tables(problem, most_places)


def rule_tables(problem: Problem, most_places: int) -> dict[str, Rows]:
    """The tables beyond stops and depots: the fleet, the settings and the matrices."""
    vehicle_types = problem.vehicles or (problem.fleet.kinds if problem.allowed else ())
    fleet = _table(_vehicle(problem, vehicle, index) for index, vehicle in enumerate(vehicle_types))
    tables = {"Fleet": fleet} if vehicle_types else {}
    return tables | {"Settings": _settings(problem)} | _matrices(problem, most_places)


def place_keys(problem: Problem) -> list[str] | None:
    """Each node's label in the matrices. None if the ids can serve as labels."""
    ids = {own.casefold() for own in problem.ids}
    if not problem.matrices or (problem.place is None and len(ids) == problem.size):
        return None
    return [f"Place {place + 1}" for place in problem.locations.tolist()]


def _table(records: Iterable[dict[str, Any]]) -> Rows:
    """The records as a header and rows, without the columns that are empty."""
    rows = [{title: _cell(value) for title, value in record.items()} for record in records]
    titles = list(dict.fromkeys(title for row in rows for title in row))
    titles = [title for title in titles if any(row.get(title, "") != "" for row in rows)]
    return [list(titles), *([row.get(title, "") for title in titles] for row in rows)]


def _cell(value: Any) -> Cell:
    if value is None or isinstance(value, str):
        return value or ""
    return float(value) if math.isfinite(value) else ""


def _moment(problem: Problem, time: float) -> Cell:
    if not math.isfinite(time):
        return ""
    if not problem.clock_times or not 0 <= time < 48 * 60:
        return float(time)
    hours, seconds = divmod(round(time * 60), 3600)
    return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def _windows(problem: Problem, windows: Sequence[Window]) -> str:
    ends = ([_moment(problem, time) for time in window] for window in windows if window != ALWAYS)
    texts = ([end if isinstance(end, str) else f"{end:.15g}" for end in pair] for pair in ends)
    return "; ".join(map("-".join, texts))


def _loads(problem: Problem, title: str, amounts: Sequence[float]) -> dict[str, float]:
    if problem.dimensions == 1 and not problem.load_names:
        return {title: amounts[0]}
    return {f"{title} ({problem.load_name(index)})": amount for index, amount in enumerate(amounts)}


def _type_name(problem: Problem, index: int) -> str:
    return problem.fleet.kinds[index].name or (f"Vehicle {index + 1}" if problem.allowed else "")


def _stops(problem: Problem, nodes: range) -> Rows:
    keys, positions, unit = place_keys(problem), problem.positions, "" if problem.clock_times else " (min)"
    axes = ("Longitude", "Latitude") if problem.geographic else ("X", "Y")
    ends = {node: (number, own) for number, own in enumerate(problem.shipments, 1) for node in own[:2]}

    def record(node: int) -> dict[str, Any]:
        found: dict[str, Any] = {"ID": problem.ids[node], "Name": problem.names[node]}
        found[PLACE_KEY] = keys and keys[node]
        if positions is not None:
            found |= list(zip(axes, positions[node], strict=True))[:: -1 if problem.geographic else 1]
        if problem.windows and node in problem.stops:
            found["Time windows"] = _windows(problem, problem.windows_of(node))
        elif problem.has_windows or node not in problem.stops:
            found[f"Open from{unit}"] = _moment(problem, problem.ready[node])
            found[f"Open until{unit}"] = _moment(problem, problem.due[node])
        if node in problem.stops:
            found |= _work(problem, node, ends.get(node))
        return found | {title: cells[node] for title, cells in problem.extras.items()}

    return _table(map(record, nodes))


def _work(problem: Problem, node: int, end: tuple[int, Any] | None) -> dict[str, Any]:
    def of(values: Floats | None) -> float | None:
        return None if values is None else float(values[node])

    deliveries = problem.deliveries[node]
    pickups = np.zeros(problem.dimensions) if problem.pickup is None else problem.pickup[node]
    is_loading = end is not None and end[1].pickup == node
    if end and is_loading:
        pickups = pickups + end[1].amount
    elif end:
        deliveries = deliveries + end[1].amount
    collects = problem.pickup is not None or problem.shipments
    may_skip = problem.optional is not None or problem.prize is not None
    allowed = (_type_name(problem, index) for index in sorted(problem.allowed.get(node, ())))
    return {
        **_loads(problem, "Demand", deliveries.tolist()),
        **(_loads(problem, "Pickup", pickups.tolist()) if collects else {}),
        "Type": ("Pickup" if is_loading else "Delivery") if end else "",
        "Shipment": end and f"S{end[0]}",
        "Service (min)": of(problem.service if problem.service.any() else None),
        "Set-up (min)": of(problem.setup),
        "Release time": _moment(problem, release) if (release := of(problem.release)) else "",
        "Skills": "; ".join(sorted(problem.skills.get(node, ()))),
        "Allowed vehicles": "; ".join(allowed),
        "Optional": ("yes" if problem.is_optional(node) else "no") if may_skip else "",
        "May be split": {True: "yes", False: "no", None: ""}[problem.may_split.get(node)],
        "Prize": of(problem.prize),
        HIGHEST_FIRST: of(problem.priority),
    }


def _vehicle(problem: Problem, vehicle: Vehicle, index: int) -> dict[str, Any]:
    def place(node: int | None) -> str:
        if node is None:
            return "none"
        is_unique = problem.ids[: problem.depots].count(problem.ids[node]) == 1
        return problem.ids[node] if is_unique else problem.label(node)

    unit = problem.distance_unit if problem.distance_unit in ("km", "mi", "m") else ""
    times = "" if problem.clock_times else " (min)"
    capacity = [*vehicle.capacity, *[math.inf] * (problem.dimensions - len(vehicle.capacity))]
    rooms = _loads(problem, "Capacity", capacity)
    found: dict[str, Any] = {
        "Name": _type_name(problem, index),
        "Count": "unlimited" if vehicle.count is None else vehicle.count,
        "Start": place(vehicle.start),
        "End": place(vehicle.end),
        **{title: room if room < math.inf else "unlimited" for title, room in rooms.items()},
        f"Shift start{times}": _moment(problem, vehicle.shift[0]),
        f"Shift end{times}": _moment(problem, vehicle.shift[1]),
        "Max duration (min)": vehicle.max_duration,
        "Max driving (min)": vehicle.max_driving,
        f"Max distance {unit}".strip(): vehicle.max_distance,
        "Max stops": vehicle.max_stops,
        "Fixed cost": vehicle.fixed_cost or None,
        f"Cost per {unit or 'distance'}": vehicle.distance_cost if problem.has_costs else None,
        "Cost per hour driven": 60 * vehicle.driving_cost or None,
        "Cost per hour on duty": 60 * vehicle.duty_cost or None,
        "Cost per hour at stops": 60 * vehicle.service_cost or None,
        "Skills": "; ".join(sorted(vehicle.skills)),
        "Speed factor": None if vehicle.speed or vehicle.speed_factor == 1 else vehicle.speed_factor,
        "Speed (km/h)": vehicle.speed,
        "Profile": vehicle.profile,
        "Height (m)": vehicle.height,
        "Width (m)": vehicle.width,
        "Gross weight (t)": vehicle.gross_weight,
        "Reload at": "; ".join(map(place, vehicle.reload_depots)),
        "Reload time (min)": vehicle.reload_time if vehicle.reload_depots else None,
        "Max reloads": vehicle.max_reloads if vehicle.reload_depots else None,
    }
    for number, break_ in enumerate(vehicle.breaks, 1):
        name = "Break" if number == 1 else f"Break {number}"
        found |= {
            f"{name} (min)": break_.duration,
            f"{name} window{times}": _windows(problem, break_.windows),
        }
    return found


def _settings(problem: Problem) -> Rows:
    rules, usual = problem.rules, Rules(waiting_counts=True)
    has_speed = problem.durations is None and problem.distance_unit != "min"
    values: dict[str, Any] = {
        **dict.fromkeys(list(_loads(problem, "Capacity", [0] * problem.dimensions))[:1], rules.capacity),
        LOAD_UNIT: "".join(problem.load_names) if problem.dimensions == 1 else None,
        "Max duration (min)": rules.max_duration,
        "Max vehicles": rules.max_vehicles,
        "Speed (per hour)": 60 * rules.speed if has_speed else None,
        BALANCE_WEIGHT: rules.balance_weight,
        TRAFFIC: str(rules.traffic),
        UNWRITTEN: "; ".join(sorted(problem.features & {Feature.TIMES_PER_TYPE, Feature.BREAK_LOADS})),
    }
    for name, (label, words) in WORDED_RULES.items():
        if (value := getattr(rules, name)) != getattr(usual, name) or name == "objective":
            values[label] = next(word for word, meaning in words.items() if meaning == value)
    return [[label, cell] for label, value in values.items() if (cell := _cell(value)) != ""]


def _matrices(problem: Problem, most_places: int) -> dict[str, Rows]:
    if not problem.matrices or len(places := np.unique(problem.locations)) > most_places:
        return {}
    labels = [f"Place {place + 1}" for place in places.tolist()] if place_keys(problem) else list(problem.ids)
    unit = problem.distance_unit
    distances = "Minutes" if unit == "min" else f"Distances {unit}".strip()
    named = {distances: problem.matrix, "Travel times min": problem.durations}
    for name, profile in problem.profiles.items():
        if any(vehicle.profile == name for vehicle in problem.vehicles):
            named |= {f"{distances} {name}": profile.distances, f"Times min {name}": profile.durations}

    def rows(matrix: Floats) -> Rows:
        lines = matrix[np.ix_(places, places)].tolist()
        legs = ([leg if leg < math.inf else "closed" for leg in line] for line in lines)
        return [["", *labels], *([label, *line] for label, line in zip(labels, legs, strict=True))]

    return {name: rows(matrix) for name, matrix in named.items() if matrix is not None}
