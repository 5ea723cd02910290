"""The last stage: stops, vehicles and matrices become a `Problem`. What uses no new rule stays classic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.timeline import Timeline
from solvers.io.spreadsheets.choices import Choices, Role
from solvers.io.spreadsheets.columns.assignment import Assignment
from solvers.io.spreadsheets.columns.by_rules import HIGHEST_FIRST
from solvers.io.spreadsheets.columns.route_sheets import is_route_sheet
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.fleet.bases import Base
from solvers.io.spreadsheets.fleet.capacities import Capacities
from solvers.io.spreadsheets.fleet.eligibility import allowed_vehicles, needed_skills
from solvers.io.spreadsheets.fleet.fields import Field
from solvers.io.spreadsheets.fleet.sheet import FleetSheet
from solvers.io.spreadsheets.fleet.vehicles import Hours, read_vehicles
from solvers.io.spreadsheets.stops.priorities import weigh_priorities
from solvers.io.spreadsheets.stops.shipments import Pair
from solvers.io.spreadsheets.stops.stop_list import Stop, StopList, cite
from solvers.io.spreadsheets.stops.working_day import open_depots
from solvers.io.spreadsheets.tables.settings import Stated
from solvers.io.spreadsheets.travel.selection import Travel
from solvers.model.problem import Metric, Problem, Profile, Shipment
from solvers.model.rules import Objective, Rules
from solvers.model.vehicles import Vehicle
from solvers.model.wording import amount

USUAL_SPEEDS = {"km": 40.0, "mi": 25.0, "": 60.0}  # in an hour
_MOST_REPEATED_ROWS = 2000  # up to here a classic problem repeats a place's row for each of its stops


@dataclass(frozen=True)
class Parts:
    """What the earlier stages made."""

    name: str
    assignment: Assignment
    listed: StopList
    depots: list[Stop]
    customers: list[Stop]
    pairs: list[Pair]
    timeline: Timeline
    stated: Stated
    capacities: Capacities
    fleet: tuple[FleetSheet, Hours, list[Base]] | None
    travel: Travel | None

    @property
    def nodes(self) -> list[Stop]:
        return [*self.depots, *self.customers]

    @property
    def unit(self) -> str:
        return self.travel.unit if self.travel else "km" if self.listed.geographic else ""


def assemble(parts: Parts, choices: Choices, findings: Findings) -> Problem | None:
    """None if that brought faults to light."""
    nodes, depots, listed, stated = parts.nodes, len(parts.depots), parts.listed, parts.stated.numbers
    hours = parts.fleet[1] if parts.fleet else None
    has_windows = any(stop.windows or stop.release >= 0 for stop in nodes)
    is_timed = has_windows or bool(hours and hours.is_timed)
    has_minutes = bool(parts.unit or (parts.travel and parts.travel.durations is not None))
    on_the_clock = bool(choices.start or (parts.timeline.on_the_clock if is_timed else has_minutes))
    if has_windows and on_the_clock and choices.service is None and not any(s.service >= 0 for s in nodes):
        findings.note("No time at a stop is given, so the timetable allows none for unloading.")
    shifts = hours.shifts if hours else []
    open_depots(
        parts.depots,
        parts.customers,
        shifts,
        choices.start,
        findings,
        on_the_clock=on_the_clock,
        timeline=parts.timeline,
    )
    figures = np.array([(s.x, s.y, s.service, s.ready, s.due) for s in nodes])
    coords, (service, ready, due) = figures[:, :2], figures[:, 2:].T
    service[:depots] = 0
    has_places = not np.isnan(coords).any()
    if listed.kind and not has_places:
        findings.note("Not every place has coordinates, so the picture is drawn from the matrix.")
    speed = _speed(parts, choices, on_the_clock, findings)
    vehicles = _vehicles(parts, speed, on_the_clock, findings)
    beyond = _loads(parts) | _rules_of_stops(parts, vehicles, choices, findings)
    if findings.faults:
        return None
    is_rich = bool(vehicles or depots > 1 or beyond.keys() - {"demand"})
    kept = {listed.loads.titles[index] for index in parts.capacities.kept if listed.loads.titles}
    kept |= {
        column.title
        for column in parts.assignment.having(Role.PICKUP)
        if column.title not in listed.loads.titles
    }
    goal = {"objective": Objective.PRIORITY} if "priority" in beyond and "optional" in beyond else {}
    worded: dict[str, Any] = {"waiting_counts": True, **goal, **parts.stated.words}
    return Problem.create(
        name=parts.name,
        ids=[stop.id for stop in nodes],
        names=[stop.name for stop in nodes],
        coords=coords if has_places else None,
        metric=Metric.MATRIX
        if parts.travel
        else Metric.GREAT_CIRCLE
        if listed.geographic
        else Metric.EUCLIDEAN,
        service=np.nan_to_num(service, nan=choices.service or 0.0),
        ready=np.nan_to_num(ready),
        due=np.nan_to_num(due, nan=math.inf),
        rules=Rules(
            capacity=parts.capacities.common[0] if len(parts.capacities.kept) == 1 else math.inf,
            max_duration=stated.get("max_duration", math.inf),
            max_vehicles=int(stated["max_vehicles"]) if "max_vehicles" in stated else None,
            balance_weight=stated.get("balance_weight"),
            speed=(speed or 60) / 60,
            **worded,
        ),
        geographic=listed.geographic and has_places,
        distance_unit=parts.unit,
        clock_times=on_the_clock,
        extras={t: [stop.extras.get(t, "") for stop in nodes] for t in nodes[-1].extras if t not in kept},
        depots=depots,
        vehicles=vehicles,
        **beyond,
        **(_matrices(parts.travel, nodes, is_rich) if parts.travel else {}),
    )


def _speed(parts: Parts, choices: Choices, on_the_clock: bool, findings: Findings) -> float | None:
    """In an hour. None where a matrix gives the travel times."""
    unit, given = parts.unit, choices.speed or parts.stated.numbers.get("speed")
    if unit == "min" or (parts.travel and parts.travel.durations is not None):
        return None
    if parts.fleet and (column := parts.fleet[0].first(Field.SPEED)):
        given = given or next(
            (found.as_decimal for found in map(numeral, column.cells) if found and found.with_point > 0), None
        )
    if given is None and on_the_clock:
        assumed = f"{amount(USUAL_SPEEDS[unit])} {unit or 'distance units'} an hour"
        hint = "" if unit else " If windows then cannot be kept, give your own speed."
        findings.note(f"No speed is given, so times assume {assumed}.{hint}")
    return given or USUAL_SPEEDS[unit]


def _vehicles(parts: Parts, speed: float | None, on_the_clock: bool, findings: Findings) -> list[Vehicle]:
    kept, common, own = parts.capacities
    if parts.fleet is None:
        places = range(len(parts.depots)) if len(kept) > 1 else ()
        return [Vehicle(count=None, start=depot, end=depot, capacity=common) for depot in places]
    sheet, hours, bases = parts.fleet
    own = [tuple(map(min, row, common)) for row in own] if len(kept) > 1 else own
    vehicles = read_vehicles(
        sheet, hours, bases, parts.depots, own, unit=parts.unit, speed=speed, on_the_clock=on_the_clock
    )
    sheet.mention_unknown()
    visited = {node for vehicle in vehicles for node in (vehicle.start, vehicle.end, *vehicle.reload_depots)}
    idle = [depot for node, depot in enumerate(parts.depots) if node not in visited]
    if idle and not all(vehicle.start is None for vehicle in vehicles):
        findings.warn(
            f"No vehicle starts, ends or reloads at {cite(idle)}. To use it, name it in the vehicles' Depot "
            "column."
        )
    if any(base.start and base.start.is_home for base in bases):
        findings.note("A vehicle that starts at a driver's home has its deliveries aboard already.")
    profiles = parts.travel.profiles if parts.travel else {}
    for name in dict.fromkeys(v.profile for v in vehicles if v.profile and v.profile not in profiles):
        findings.warn(
            f"No matrix has {quoted(name)} in its name, so vehicles of that profile travel like the others."
        )
    return [vehicle if vehicle.profile in profiles else replace(vehicle, profile="") for vehicle in vehicles]


def _loads(parts: Parts) -> dict[str, Any]:
    nodes, kept, depots = parts.nodes, parts.capacities.kept, len(parts.depots)
    width = max(1, len(parts.listed.loads.titles))
    deliveries, pickups = np.zeros((2, len(nodes), width))
    deliveries[depots:] = np.nan_to_num([stop.deliveries or [0] * width for stop in parts.customers])
    if any(stop.pickups for stop in parts.customers):
        pickups[depots:] = [stop.pickups or [0] * width for stop in parts.customers]
    number = {stop: node for node, stop in enumerate(nodes)} if parts.pairs else {}
    shipments = [
        Shipment(number[a], number[b], tuple(load[index] for index in kept)) for a, b, load in parts.pairs
    ]
    for pickup, drop, _ in shipments:
        pickups[pickup] = deliveries[drop] = 0
    found = {
        "pickup": pickups[:, kept] if pickups[:, kept].any() else (),
        "shipments": shipments,
        "load_names": [parts.listed.loads.name(index) for index in kept] if len(kept) > 1 else (),
    }
    return {"demand": deliveries[:, kept]} | {name: value for name, value in found.items() if len(value)}


def _rules_of_stops(
    parts: Parts, vehicles: Sequence[Vehicle], choices: Choices, findings: Findings
) -> dict[str, Any]:
    """Only those that are used."""
    nodes, depots, used = parts.nodes, len(parts.depots), parts.assignment.used
    values = np.nan_to_num([(stop.setup, stop.release, stop.prize, 0) for stop in nodes])
    values[:depots] = 0
    setup, release, prize, priority = values.T
    if column := used.get(Role.PRIORITY):
        header = HIGHEST_FIRST if is_route_sheet(parts.assignment.table) else column.header
        priority[depots:] = weigh_priorities(parts.customers, header, choices, findings)
    is_ranked = bool(priority.any())
    is_spelled_out = is_route_sheet(parts.assignment.table)
    optional = np.array(
        [
            (is_ranked or stop.prize > 0) and not is_spelled_out if stop.optional is None else stop.optional
            for stop in nodes
        ]
    )
    optional[:depots] = False
    number = {stop: node for node, stop in enumerate(nodes)} if parts.pairs else {}
    for pickup, drop, _ in parts.pairs:
        ends = [number[pickup], number[drop]]
        optional[ends] = optional[ends].any() if pickup.optional is None else optional[ends].all()
        if pickup.row == drop.row:
            prize[ends[1]] = priority[ends[1]] = 0
    _mention_optional(used, bool(optional.any()), findings)
    several = {
        node: stop.windows for node, stop in enumerate(nodes) if len(stop.windows) > 1 and node >= depots
    }
    arrays = {
        "setup": setup,
        "release": release,
        "prize": prize * optional,
        "priority": priority,
        "optional": optional,
    }
    labels = parts.fleet[0].labels if parts.fleet else []
    mappings = {
        "windows": {n: [(max(0.0, a), b if b >= 0 else math.inf) for a, b in w] for n, w in several.items()},
        "skills": {n: own for n, own in needed_skills(nodes, vehicles, findings).items() if n >= depots},
        "allowed": {} if findings.faults else allowed_vehicles(nodes, depots, vehicles, labels, findings),
    }
    return {name: array for name, array in arrays.items() if array.any()} | {
        k: v for k, v in mappings.items() if v
    }


def _mention_optional(used: dict[Role, Any], has_any: bool, findings: Findings) -> None:
    if has_any and (column := used.get(Role.PRIORITY)):
        findings.note(
            f"If not everything fits, stops are left out by {quoted(column.title)}, the least important "
            "first."
        )
    elif has_any and (column := used.get(Role.PRIZE)):
        findings.note(f"A stop is left out if serving it costs more than its {quoted(column.title)}.")


def _matrices(travel: Travel, nodes: Sequence[Stop], is_rich: bool) -> dict[str, Any]:
    rows: Any = [stop.matrix_row or 0 for stop in nodes]
    place = None
    is_rich = is_rich or travel.durations is not None or len(nodes) > _MOST_REPEATED_ROWS
    if is_rich and len(set(rows)) < len(rows):
        rows, place = np.unique(rows, return_inverse=True)

    def own(matrix: Any) -> Any:
        return None if matrix is None else matrix[np.ix_(rows, rows)]

    profiles = {name: Profile(*map(own, profile)) for name, profile in travel.profiles.items()}
    return {
        "matrix": own(travel.values),
        "durations": own(travel.durations),
        "place": place,
        "profiles": profiles,
    }
