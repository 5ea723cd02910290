"""The reader's last stage, in which stops, vehicles and matrices become a `Problem`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from solvers.io.spreadsheets.builder.bases import Base, vehicle_labels
from solvers.io.spreadsheets.builder.shipments import Ends
from solvers.io.spreadsheets.builder.stop import Stop, cite
from solvers.io.spreadsheets.builder.vehicles import VehicleRows
from solvers.io.spreadsheets.builder.working_day import open_depots
from solvers.io.spreadsheets.cells.grid import Square
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Loads, Mapping, MatrixMap
from solvers.io.spreadsheets.roles import LEVELS, Role
from solvers.io.spreadsheets.values.numbers import rank_of
from solvers.io.spreadsheets.values.units import DURATIONS, factor
from solvers.model.data import Floats, Metric, Profile, Shipment
from solvers.model.parts import UNLIMITED_LOADS
from solvers.model.problem import Problem
from solvers.model.rules import Objective, Rules
from solvers.model.vehicles import Vehicle
from solvers.model.wording import amount, listing

SPLIT_BY_DEFAULT = "Too large for any vehicle that can serve it, so split by default"

USUAL_SPEEDS = {"km": 40.0, "mi": 25.0, "": 60.0}  # distance units an hour
_MOST_REPEATED_ROWS = 2000  # up to here a classic problem repeats a place's row for each of its stops
_MOST_LEVELS = 6


@dataclass
class Records:
    """What has been built of an upload so far."""

    listed: list[Stop] = field(default_factory=list)
    """The rows of the list itself, in their order."""
    depots: list[Stop] = field(default_factory=list)
    """The depots, with drivers' homes last."""
    customers: list[Stop] = field(default_factory=list)
    other_depots: list[Stop] = field(default_factory=list)
    """Depots and places that are not in this plan."""
    shipments: list[Ends] = field(default_factory=list)
    fleet: VehicleRows | None = None
    bases: list[list[Base]] = field(default_factory=list)
    """The base of each row of vehicles. There is one such list for each depot, if all have these vehicles."""
    matrices: dict[Square, Floats] = field(default_factory=dict)
    """Each matrix, in the order of the main one's rows. A stop's `matrix_row` indexes them."""

    @property
    def nodes(self) -> list[Stop]:
        """The depots and customers, in the problem's order."""
        return [*self.depots, *self.customers]


def build_problem(name: str, records: Records, mapping: Mapping) -> Problem | None:
    """The problem that the records describe, or None if building it finds faults."""
    choices, findings = mapping.entries.choices, mapping.findings
    nodes, depots = records.nodes, len(records.depots)
    has_windows = any(stop.windows or stop.release >= 0 for stop in nodes)
    is_timed = has_windows or bool(records.fleet and records.fleet.is_timed)
    has_minutes = bool(mapping.distance_unit or mapping.durations)
    on_the_clock = bool(choices.start or (mapping.timeline.on_the_clock if is_timed else has_minutes))
    if has_windows and on_the_clock and choices.service is None and not any(s.service >= 0 for s in nodes):
        findings.note("No time at a stop is given, so the timetable allows none for unloading.")
    shifts = records.fleet.shifts if records.fleet else []
    open_depots(records.depots, records.customers, shifts, mapping, on_the_clock)
    figures = np.array([(s.x, s.y, s.service, s.ready, s.due) for s in nodes])
    coords, (service, ready, due) = figures[:, :2], figures[:, 2:].T
    service[:depots] = 0
    has_places = not np.isnan(coords).any()
    if not has_places and not np.isnan(coords).all():
        findings.note("Not every place has coordinates, so the picture is drawn from the matrix.")
    loads, speed = mapping.loads, _speed(records, mapping, on_the_clock)
    kept = limited_loads(records, loads)
    if unlimited := [title for index, title in enumerate(loads.titles) if index not in kept]:
        titles = listing([*map(quoted, unlimited)], 5)
        findings.warn(f"No capacity is given for {titles}, so it puts no limit on a vehicle.")
    vehicles = _vehicles(records, mapping, kept, speed, on_the_clock)
    if findings.faults:
        return None
    beyond = _loads(records, loads, kept) | _rules_of_stops(records, mapping, vehicles)
    if findings.faults:
        return None
    is_rich = bool(vehicles or depots > 1 or beyond.keys() - {"demand"})
    assert mapping.orders
    read = {column.title for column in mapping.orders.having(Role.DEMAND, Role.PICKUP)} - set(unlimited)
    metric = Metric.GREAT_CIRCLE if mapping.is_geographic else Metric.EUCLIDEAN
    stated = mapping.stated.numbers
    worded: dict[str, Any] = {"waiting_counts": True}
    worded |= {"objective": Objective.PRIORITY} if "priority" in beyond else {}
    rules = Rules(
        capacity=loads.capacities.get(kept[0], math.inf) if len(kept) == 1 else math.inf,
        max_duration=stated.get("max_duration", math.inf),
        max_vehicles=int(stated["max_vehicles"]) if "max_vehicles" in stated else None,
        balance_weight=stated.get("balance_weight"),
        speed=(speed or 60) / 60,
        **worded | mapping.stated.words,
    )
    problem = Problem.create(
        name=name,
        ids=[stop.id for stop in nodes],
        names=[stop.name for stop in nodes],
        coords=coords if has_places else None,
        metric=Metric.MATRIX if mapping.matrix else metric,
        service=np.nan_to_num(service, nan=choices.service or 0.0),
        ready=np.nan_to_num(ready),
        due=np.nan_to_num(due, nan=math.inf),
        rules=rules,
        geographic=mapping.is_geographic and has_places,
        distance_unit=mapping.distance_unit,
        clock_times=on_the_clock,
        extras={t: [stop.extras.get(t, "") for stop in nodes] for t in nodes[-1].extras if t not in read},
        depots=depots,
        vehicles=vehicles,
        **beyond,
        **_matrices(records, mapping, is_rich, vehicles),
        source_terms={UNLIMITED_LOADS: unlimited} if unlimited else None,
    )
    orders = sorted(set(problem.splittable.values()))
    if large := [quoted(problem.label(order.nodes[0])) for order in orders if order.fewest_parts > 1]:
        findings.note(f"{SPLIT_BY_DEFAULT}: {listing(large, 5)}.")
    return problem


def limited_loads(records: Records, loads: Loads) -> list[int]:
    """The indices of the loads that become the problem's dimensions: those with a capacity."""
    limited = {index for index, room in loads.capacities.items() if room < math.inf}
    limited |= {index for index, room in loads.stated.items() if room == math.inf}
    return sorted(limited.union(records.fleet.capacities if records.fleet else ())) or [loads.main]


def _speed(records: Records, mapping: Mapping, on_the_clock: bool) -> float | None:
    """The speed in distance units an hour, or None if a matrix gives the travel times."""
    if (unit := mapping.distance_unit) == "min" or mapping.durations:
        return None
    of_vehicles = records.fleet.usual_speed if records.fleet else None
    stated = mapping.stated.numbers.get("speed", 0) * factor(mapping.stated.speed_unit, unit)
    given = mapping.entries.choices.speed or stated or of_vehicles
    if given is None and on_the_clock:
        hint = "" if unit else " If windows then cannot be kept, give your own speed."
        usual = f"{amount(USUAL_SPEEDS[unit])} {unit or 'distance units'}"
        mapping.findings.note(f"No speed is given, so times assume {usual} an hour.{hint}")
    return given or USUAL_SPEEDS[unit]


def _vehicles(
    records: Records, mapping: Mapping, kept: list[int], speed: float | None, on_the_clock: bool
) -> list[Vehicle]:
    common = tuple(mapping.loads.capacities.get(index, math.inf) for index in kept)
    findings = mapping.findings
    if (fleet := records.fleet) is None:
        places = range(len(records.depots)) if len(kept) > 1 else ()
        return [Vehicle(count=None, start=depot, end=depot, capacity=common) for depot in places]
    own = [fleet.capacities.get(index, np.full(fleet.table.size, math.inf)) for index in kept]
    rooms = np.fmin(np.transpose(own), common if len(kept) > 1 else math.inf)
    vehicles = []
    for bases in records.bases:
        built = fleet.vehicles(bases, records.depots, rooms, speed, on_the_clock)
        for vehicle, (start, _, _) in zip(built, bases, strict=False):
            if records.bases[1:] and start:
                vehicle = replace(vehicle, name=f"{vehicle.name} at {start.name or start.id}".strip())
            vehicles.append(vehicle)
    visited = {node for vehicle in vehicles for node in (vehicle.start, vehicle.end, *vehicle.reload_depots)}
    idle = [depot for node, depot in enumerate(records.depots) if node not in visited]
    if idle and not all(vehicle.start is None for vehicle in vehicles):
        findings.warn(f"No vehicle starts, ends or reloads at {cite(idle)}.")
    if any(base.start and base.start.is_home for base in records.bases[0]):
        findings.note("A vehicle that starts at a driver's home has its deliveries aboard already.")
    return vehicles


def _loads(records: Records, loads: Loads, kept: list[int]) -> dict[str, Any]:
    nodes, depots, width = records.nodes, len(records.depots), max(1, len(loads.titles))
    deliveries, pickups = np.zeros((2, len(nodes), width))
    deliveries[depots:] = np.nan_to_num([stop.deliveries or [0] * width for stop in records.customers])
    if any(stop.pickups for stop in records.customers):
        pickups[depots:] = [stop.pickups or [0] * width for stop in records.customers]
    number = {stop: node for node, stop in enumerate(nodes)} if records.shipments else {}
    shipments = []
    for pickup, drop, load in records.shipments:
        shipments.append(Shipment(number[pickup], number[drop], tuple(load[index] for index in kept)))
        pickups[number[pickup]] = deliveries[number[drop]] = 0
    found = {
        "pickup": pickups[:, kept] if pickups[:, kept].any() else (),
        "shipments": shipments,
        "load_names": [loads.name(index) for index in kept] if len(kept) > 1 else (),
    }
    return {"demand": deliveries[:, kept]} | {name: value for name, value in found.items() if len(value)}


def _rules_of_stops(records: Records, mapping: Mapping, vehicles: Sequence[Vehicle]) -> dict[str, Any]:
    """The arguments of `Problem.create` for those per-stop rules that the list uses."""
    findings = mapping.findings
    nodes, depots = records.nodes, len(records.depots)
    values = np.nan_to_num([(stop.setup, stop.release, stop.prize, 0) for stop in nodes])
    values[:depots] = 0
    setup, release, prize, priority = values.T
    if mapping.orders and (column := mapping.orders.first(Role.PRIORITY)):
        priority[depots:] = _priorities(records.customers, column, mapping.priority_order, findings)
        title = quoted(column.title)
        findings.note(f"If not everything fits, stops are left out by {title}, the least important first.")
    optional = np.array([stop.prize > 0 if stop.optional is None else stop.optional for stop in nodes])
    optional[:depots] = False
    number = {stop: node for node, stop in enumerate(nodes)} if records.shipments else {}
    for pickup, drop, _ in records.shipments:
        ends = [number[pickup], number[drop]]
        optional[ends] = optional[ends].any() if pickup.optional is None else optional[ends].all()
        if pickup.row == drop.row:
            prize[ends[1]] = 0
    prize = prize * optional
    if prize.any():
        findings.note("A stop is left out if serving it costs more than its prize.")
    windows, skills = {}, {}
    for node, stop in enumerate(records.customers, depots):
        if len(stop.windows) > 1:
            windows[node] = [(max(0.0, a), b if b >= 0 else math.inf) for a, b in stop.windows]
        if stop.skills:
            skills[node] = stop.skills
    arrays = {"setup": setup, "release": release, "prize": prize, "priority": priority, "optional": optional}
    by_node: dict[str, Any] = {"windows": windows, "skills": skills, "allowed": _allowed(records, vehicles)}
    by_node["may_split"] = {
        node: stop.may_split
        for node, stop in enumerate(records.customers, depots)
        if stop.may_split is not None
    }
    used = {name: array for name, array in arrays.items() if array.any()}
    return used | {name: own for name, own in by_node.items() if own}


def _priorities(stops: Sequence[Stop], column: ColumnMap, order: str, findings: Findings) -> list[float]:
    """Each stop's priority as a weight. On a short scale, a level weighs ten times the one below."""
    texts = {stop.priority for stop in stops}
    levels: dict[str, float]
    if column.words:
        levels = {text: list(LEVELS).index(column.meaning(text) or "normal") for text in texts}
    else:
        levels = {text: (rank_of(text) or 0.0) * (1 if order == "highest" else -1) for text in texts - {""}}
    if column.words or order == "lowest":
        scale = sorted(set(levels.values()))
        weights = {own: 10.0**n if len(scale) <= _MOST_LEVELS else n + 1.0 for n, own in enumerate(scale)}
        levels = {text: weights[level] for text, level in levels.items()}
    for stop in stops:
        if levels.get(stop.priority, 0) < 0:
            cause = f"{quoted(stop.priority)} is not a priority. Write numbers from 0 up."
            findings.fault(stop.source, cause, stop.row, column.title)
    return [levels.get(stop.priority, 0.0) for stop in stops]


def _allowed(records: Records, vehicles: Sequence[Vehicle]) -> dict[int, set[int]]:
    """The vehicle types allowed at each restricted stop, going by the vehicles' names and depots.

    Without a list of vehicles, each depot has one type.
    """
    nodes, depots = records.nodes, len(records.depots)
    ends = [{vehicle.start, vehicle.end} for vehicle in vehicles] or [{depot} for depot in range(depots)]
    homes = [{key for node in own if node is not None for key in nodes[node].keys} for own in ends]
    fleet = records.fleet
    labels = vehicle_labels(fleet.table) * len(records.bases) if fleet else [set()] * len(ends)

    @cache
    def serving(
        allowed: tuple[str, ...], forbidden: tuple[str, ...], served_from: tuple[str, ...]
    ) -> set[int]:
        named = {index for index, own in enumerate(labels) if not allowed or own.intersection(allowed)}
        based = {index for index, own in enumerate(homes) if not served_from or own.intersection(served_from)}
        return {index for index in named & based if labels[index].isdisjoint(forbidden)}

    customers = enumerate(records.customers, depots)
    found = {node: serving(stop.allowed, stop.forbidden, stop.served_from) for node, stop in customers}
    return {node: own for node, own in found.items() if len(own) < len(ends)}


def _matrices(records: Records, mapping: Mapping, is_rich: bool, vehicles: list[Vehicle]) -> dict[str, Any]:
    profiles = {vehicle.profile: Profile() for vehicle in vehicles if vehicle.profile}
    if (main := mapping.matrix) is None:
        return {"profiles": profiles}
    rows: Any = [stop.matrix_row or 0 for stop in records.nodes]
    place = None
    if (is_rich or mapping.durations or len(rows) > _MOST_REPEATED_ROWS) and len(set(rows)) < len(rows):
        rows, place = np.unique(rows, return_inverse=True)

    def own(matrix: MatrixMap | None) -> Floats | None:
        return matrix and records.matrices[matrix.square][np.ix_(rows, rows)]

    for name, matrices in mapping.profiles.items():
        found = {matrix.unit in DURATIONS: matrix for matrix in matrices}
        profiles[name] = Profile(own(found.get(main.unit in DURATIONS)), own(found.get(True)))
    return {"matrix": own(main), "durations": own(mapping.durations), "place": place, "profiles": profiles}
