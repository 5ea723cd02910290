"""The last stage: stops, vehicles and matrices become a `Problem`. What uses no new rule stays classic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from solvers.io.spreadsheets.build.bases import Base, vehicle_labels
from solvers.io.spreadsheets.build.shipments import Ends
from solvers.io.spreadsheets.build.stop import Stop, cite
from solvers.io.spreadsheets.build.vehicles import VehicleRows
from solvers.io.spreadsheets.build.working_day import open_depots
from solvers.io.spreadsheets.cells.grid import Square
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Loads, Mapping, MatrixMap
from solvers.io.spreadsheets.roles import LEVELS, Role
from solvers.io.spreadsheets.values.numbers import rank_of
from solvers.io.spreadsheets.values.units import DURATIONS
from solvers.model.problem import Floats, Metric, Problem, Profile, Shipment
from solvers.model.rules import Objective, Rules
from solvers.model.vehicles import Vehicle
from solvers.model.wording import amount, listing

USUAL_SPEEDS = {"km": 40.0, "mi": 25.0, "": 60.0}  # in an hour
_MOST_REPEATED_ROWS = 2000  # up to here a classic problem repeats a place's row for each of its stops
_MOST_LEVELS = 6


@dataclass
class Records:
    """What has been built of an upload so far."""

    listed: list[Stop] = field(default_factory=list)
    """The rows of the list itself, in their order."""
    depots: list[Stop] = field(default_factory=list)
    """Drivers' homes come last."""
    customers: list[Stop] = field(default_factory=list)
    other_depots: list[Stop] = field(default_factory=list)
    """Depots and places that are not in this plan."""
    shipments: list[Ends] = field(default_factory=list)
    fleet: VehicleRows | None = None
    bases: list[list[Base]] = field(default_factory=list)
    """For each row of vehicles; again for each depot, if every one has such vehicles."""
    matrices: dict[Square, Floats] = field(default_factory=dict)
    """In the order of the main one's rows; each stop has its `matrix_row`."""

    @property
    def nodes(self) -> list[Stop]:
        """In the problem's order."""
        return [*self.depots, *self.customers]


def build_problem(name: str, records: Records, mapping: Mapping, findings: Findings) -> Problem | None:
    """None if that brought faults to light."""
    choices, nodes, depots, stated = (
        mapping.entries.choices,
        records.nodes,
        len(records.depots),
        mapping.stated.numbers,
    )
    has_windows = any(stop.windows or stop.release >= 0 for stop in nodes)
    is_timed = has_windows or bool(records.fleet and records.fleet.is_timed)
    has_minutes = bool(mapping.distance_unit or mapping.durations)
    on_the_clock = bool(choices.start or (mapping.timeline.on_the_clock if is_timed else has_minutes))
    if has_windows and on_the_clock and choices.service is None and not any(s.service >= 0 for s in nodes):
        findings.note("No time at a stop is given, so the timetable allows none for unloading.")
    shifts = records.fleet.shifts if records.fleet else []
    open_depots(
        records.depots,
        records.customers,
        shifts,
        choices.start,
        findings,
        on_the_clock=on_the_clock,
        timeline=mapping.timeline,
    )
    figures = np.array([(s.x, s.y, s.service, s.ready, s.due) for s in nodes])
    coords, (service, ready, due) = figures[:, :2], figures[:, 2:].T
    service[:depots] = 0
    has_places = not np.isnan(coords).any()
    if not has_places and not np.isnan(coords).all():
        findings.note("Not every place has coordinates, so the picture is drawn from the matrix.")
    loads, speed = mapping.loads, _speed(records, mapping, on_the_clock, findings)
    kept = limited_loads(records, loads)
    if unlimited := [quoted(title) for index, title in enumerate(loads.titles) if index not in kept]:
        findings.warn(f"No capacity is given for {listing(unlimited, 5)}, so it puts no limit on a vehicle.")
    common = tuple(loads.capacities.get(index, math.inf) for index in kept)
    vehicles = _vehicles(records, kept, common, speed, on_the_clock, findings)
    if findings.faults:
        return None
    beyond = _loads(records, loads, kept) | _rules_of_stops(records, mapping, vehicles, findings)
    is_rich = bool(vehicles or depots > 1 or beyond.keys() - {"demand"})
    assert mapping.orders
    read = {
        c.title
        for c in mapping.orders.having(Role.DEMAND, Role.PICKUP)
        if c.title not in loads.titles or loads.titles.index(c.title) in kept
    }
    worded: dict[str, Any] = {"waiting_counts": True} | (
        {"objective": Objective.PRIORITY} if "priority" in beyond else {}
    )
    return (
        None
        if findings.faults
        else Problem.create(
            name=name,
            ids=[stop.id for stop in nodes],
            names=[stop.name for stop in nodes],
            coords=coords if has_places else None,
            metric=Metric.MATRIX
            if mapping.matrix
            else Metric.GREAT_CIRCLE
            if mapping.is_geographic
            else Metric.EUCLIDEAN,
            service=np.nan_to_num(service, nan=choices.service or 0.0),
            ready=np.nan_to_num(ready),
            due=np.nan_to_num(due, nan=math.inf),
            rules=Rules(
                capacity=common[0] if len(kept) == 1 else math.inf,
                max_duration=stated.get("max_duration", math.inf),
                max_vehicles=int(stated["max_vehicles"]) if "max_vehicles" in stated else None,
                balance_weight=stated.get("balance_weight"),
                speed=(speed or 60) / 60,
                **worded | mapping.stated.words,
            ),
            geographic=mapping.is_geographic and has_places,
            distance_unit=mapping.distance_unit,
            clock_times=on_the_clock,
            extras={t: [stop.extras.get(t, "") for stop in nodes] for t in nodes[-1].extras if t not in read},
            depots=depots,
            vehicles=vehicles,
            **beyond,
            **_matrices(records, mapping, is_rich),
        )
    )


def limited_loads(records: Records, loads: Loads) -> list[int]:
    """Those that become the problem's dimensions. One that nothing limits is only a detail."""
    limited = {
        index
        for index, room in loads.capacities.items()
        if room < math.inf or loads.stated.get(index) == math.inf
    }
    return sorted(limited.union(records.fleet.capacities if records.fleet else ())) or [loads.main]


def _speed(records: Records, mapping: Mapping, on_the_clock: bool, findings: Findings) -> float | None:
    """In an hour. None where a matrix gives the travel times."""
    if (unit := mapping.distance_unit) == "min" or mapping.durations:
        return None
    of_vehicles = (
        float(speed) for speed in (records.fleet.speeds if records.fleet else ()) if 0 < speed < math.inf
    )
    given = mapping.entries.choices.speed or mapping.stated.numbers.get("speed") or next(of_vehicles, None)
    if given is None and on_the_clock:
        hint = "" if unit else " If windows then cannot be kept, give your own speed."
        findings.note(
            f"No speed is given, so times assume {amount(USUAL_SPEEDS[unit])} "
            f"{unit or 'distance units'} an hour.{hint}"
        )
    return given or USUAL_SPEEDS[unit]


def _vehicles(
    records: Records,
    kept: list[int],
    common: tuple[float, ...],
    speed: float | None,
    on_the_clock: bool,
    findings: Findings,
) -> list[Vehicle]:
    if (fleet := records.fleet) is None:
        places = range(len(records.depots)) if len(kept) > 1 else ()
        return [Vehicle(count=None, start=depot, end=depot, capacity=common) for depot in places]
    own = [fleet.capacities.get(index, np.full(fleet.table.size, math.inf)) for index in kept]
    rooms = np.fmin(np.transpose(own), common if len(kept) > 1 else math.inf).tolist()
    vehicles = [
        replace(vehicle, name=f"{vehicle.name} at {base.start.name or base.start.id}".strip())
        if records.bases[1:] and base.start
        else vehicle
        for bases in records.bases
        for vehicle, base in zip(
            fleet.vehicles(bases, records.depots, rooms, speed, on_the_clock), bases, strict=False
        )
    ]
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
    shipments = [
        Shipment(number[a], number[b], tuple(load[index] for index in kept))
        for a, b, load in records.shipments
    ]
    for pickup, drop, _ in shipments:
        pickups[pickup] = deliveries[drop] = 0
    found = {
        "pickup": pickups[:, kept] if pickups[:, kept].any() else (),
        "shipments": shipments,
        "load_names": [loads.name(index) for index in kept] if len(kept) > 1 else (),
    }
    return {"demand": deliveries[:, kept]} | {name: value for name, value in found.items() if len(value)}


def _rules_of_stops(
    records: Records, mapping: Mapping, vehicles: Sequence[Vehicle], findings: Findings
) -> dict[str, Any]:
    """Only those that are used."""
    nodes, depots = records.nodes, len(records.depots)
    values = np.nan_to_num([(stop.setup, stop.release, stop.prize, 0) for stop in nodes])
    values[:depots] = 0
    setup, release, prize, priority = values.T
    if mapping.orders and (column := mapping.orders.first(Role.PRIORITY)):
        priority[depots:] = _priorities(records.customers, column, mapping.priority_order, findings)
        findings.note(
            f"If not everything fits, stops are left out by {quoted(column.title)}, the least "
            "important first."
        )
    optional = np.array([stop.prize > 0 if stop.optional is None else stop.optional for stop in nodes])
    optional[:depots] = False
    number = {stop: node for node, stop in enumerate(nodes)} if records.shipments else {}
    for pickup, drop, _ in records.shipments:
        ends = [number[pickup], number[drop]]
        optional[ends] = optional[ends].any() if pickup.optional is None else optional[ends].all()
        if pickup.row == drop.row:
            prize[ends[1]] = 0
    if (prize * optional).any():
        findings.note("A stop is left out if serving it costs more than its prize.")
    stops = dict(enumerate(records.customers, depots))
    arrays = {
        "setup": setup,
        "release": release,
        "prize": prize * optional,
        "priority": priority,
        "optional": optional,
    }
    mappings = {
        "windows": {
            n: [(max(0.0, a), b if b >= 0 else math.inf) for a, b in s.windows]
            for n, s in stops.items()
            if s.windows[1:]
        },
        "skills": {node: stop.skills for node, stop in stops.items() if stop.skills},
        "allowed": _allowed(records, vehicles),
    }
    return {name: array for name, array in arrays.items() if array.any()} | {
        k: v for k, v in mappings.items() if v
    }


def _priorities(stops: Sequence[Stop], column: ColumnMap, order: str, findings: Findings) -> list[float]:
    """As weights. On a scale of ranks or words, one stop outweighs nine of the next level down."""
    texts = {stop.priority for stop in stops}
    if column.words:
        levels: dict[str, float] = {
            text: list(LEVELS).index(column.meaning(text) or "normal") for text in texts
        }
    else:
        levels = {text: (rank_of(text) or 0.0) * (1 if order == "highest" else -1) for text in texts - {""}}
    if column.words or order == "lowest":
        ranks = {level: rank for rank, level in enumerate(sorted(set(levels.values())))}
        levels = {
            text: 10.0 ** ranks[level] if len(ranks) <= _MOST_LEVELS else ranks[level] + 1.0
            for text, level in levels.items()
        }
    for stop in stops:
        if levels.get(stop.priority, 0) < 0:
            findings.fault(
                stop.source,
                f"{quoted(stop.priority)} is not a priority. Write numbers from 0 up.",
                stop.row,
                column.title,
            )
    return [levels.get(stop.priority, 0.0) for stop in stops]


def _allowed(records: Records, vehicles: Sequence[Vehicle]) -> dict[int, set[int]]:
    """By the vehicles' names and depots. Without a list of vehicles, each depot has one kind."""
    nodes, depots = records.nodes, len(records.depots)
    ends = [{vehicle.start, vehicle.end} for vehicle in vehicles] or [{depot} for depot in range(depots)]
    homes = [{key for node in own if node is not None for key in nodes[node].keys} for own in ends]
    labels = (
        vehicle_labels(records.fleet.table) * len(records.bases) if records.fleet else [set()] * len(ends)
    )

    @cache
    def kinds(allowed: tuple[str, ...], forbidden: tuple[str, ...], served_from: tuple[str, ...]) -> set[int]:
        return {
            kind
            for kind, (own, home) in enumerate(zip(labels, homes, strict=True))
            if own.isdisjoint(forbidden)
            and not any(
                keys and known.isdisjoint(keys) for keys, known in ((allowed, own), (served_from, home))
            )
        }

    found = {
        node: kinds(stop.allowed, stop.forbidden, stop.served_from)
        for node, stop in enumerate(records.customers, depots)
    }
    return {node: own for node, own in found.items() if len(own) < len(ends)}


def _matrices(records: Records, mapping: Mapping, is_rich: bool) -> dict[str, Any]:
    if (main := mapping.matrix) is None:
        return {}
    rows: Any = [stop.matrix_row or 0 for stop in records.nodes]
    place = None
    if (is_rich or mapping.durations or len(rows) > _MOST_REPEATED_ROWS) and len(set(rows)) < len(rows):
        rows, place = np.unique(rows, return_inverse=True)

    def own(matrix: MatrixMap | None) -> Floats | None:
        return matrix and records.matrices[matrix.square][np.ix_(rows, rows)]

    profiles = {}
    for name, matrices in mapping.profiles.items():
        found = {matrix.unit in DURATIONS: matrix for matrix in matrices}
        profiles[name] = Profile(own(found.get(main.unit in DURATIONS)), own(found.get(True)))
    return {"matrix": own(main), "durations": own(mapping.durations), "place": place, "profiles": profiles}
