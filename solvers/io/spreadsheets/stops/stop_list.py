"""A table's rows as stops, before it is settled which of them is the depot."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.io.spreadsheets.cells.numerals import NumberReader
from solvers.io.spreadsheets.cells.timeline import Span, Timeline, WindowColumns, read_durations, time_cells
from solvers.io.spreadsheets.cells.vocabulary import DEPOT_ALIAS, meanings
from solvers.io.spreadsheets.choices import Choices, Role
from solvers.io.spreadsheets.columns.addresses import ADDRESS_ROLES, read_addresses
from solvers.io.spreadsheets.columns.assignment import Assignment, depot_marks, pickup_kinds
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.stops.loads import Loads, read_amounts
from solvers.io.spreadsheets.stops.places import read_places
from solvers.io.spreadsheets.stops.rules import read_rules
from solvers.model.wording import listing

_NUMERIC_ROLES = (Role.LATITUDE, Role.LONGITUDE, Role.X, Role.Y, Role.DEMAND, Role.PICKUP, Role.SERVICE)
# Read, and also printed on the route sheets.
_DETAILS = (*ADDRESS_ROLES, Role.LOCATION, Role.STATUS, Role.PLAN, Role.ROUTE, Role.SEQUENCE, Role.EXTRA)


@dataclass(slots=True, eq=False)
class Stop:
    """NaN stands for whatever the file does not give."""

    id: str
    name: str = ""
    x: float = math.nan
    y: float = math.nan
    demand: float = math.nan
    service: float = math.nan
    ready: float = math.nan
    due: float = math.nan
    is_depot: bool = False
    source: str = ""
    row: int | None = None
    extras: dict[str, str] = field(default_factory=dict)
    matrix_row: int | None = None
    address: str = ""
    location: str = ""
    """The key of its place."""
    is_home: bool = False
    loading: float = 0.0
    """At a depot, the time before a vehicle can leave."""
    deliveries: Sequence[float] = ()
    """For each load column. `demand` is the main one's."""
    pickups: Sequence[float] = ()
    collects: bool = False
    windows: tuple[Span, ...] = ()
    """`ready` and `due` span them."""
    setup: float = math.nan
    release: float = math.nan
    shipment: str = ""
    skills: tuple[str, ...] = ()
    allowed: tuple[str, ...] = ()
    barred: tuple[str, ...] = ()
    served_from: tuple[str, ...] = ()
    optional: bool | None = None
    prize: float = math.nan
    priority: str = ""

    @property
    def has_load(self) -> bool:
        return any(amount > 0 for amount in (self.demand, *self.deliveries, *self.pickups))

    @property
    def label(self) -> str:
        both = self.id and self.name and self.name != self.id
        return f"{self.id} ({self.name})" if both else self.name or self.id

    @property
    def has_place(self) -> bool:
        return not math.isnan(self.x + self.y)

    @property
    def cited(self) -> str:
        return quoted(self.label) + (f" in row {self.row}" if self.row else "")


THE_DEPOT = Stop("the depot")
"""Stands for the first depot, before it is settled which that is."""


@dataclass
class StopList:
    stops: list[Stop]
    kind: str  # of coordinates; empty when there are none
    loads: Loads

    @property
    def geographic(self) -> bool:
        return self.kind in ("latlon", "lonlat")


def cite(stops: Sequence[Stop], most: int = 5) -> str:
    return listing([stop.cited for stop in stops[:most]] + [""] * (len(stops) - most), most)


def read_stops(
    assignment: Assignment,
    choices: Choices,
    timeline: Timeline,
    findings: Findings,
    *,
    needs_places: bool,
    may_locate: bool,
) -> StopList:
    """With `may_locate`, a row that has an address needs no coordinates."""
    table, used = assignment.table, assignment.used
    size = len(table.rows)
    samples = [cell for column in assignment.having(*_NUMERIC_ROLES) for cell in column.sample]
    numbers = NumberReader(samples, table.separator, choices.decimal, findings)
    addresses = read_addresses(assignment) or [""] * size
    required = [needs_places and not (may_locate and address) for address in addresses]
    places = read_places(assignment, numbers, choices.coordinates, required=required)
    kind = places.kind if places else "latlon" if may_locate and needs_places else ""
    amounts = read_amounts(assignment, numbers)
    starts, ends, wholes = map(assignment.having, (Role.READY, Role.DUE, Role.WINDOW))
    windows = WindowColumns(starts, ends, wholes, numbers)
    releases = time_cells(used.get(Role.RELEASE), numbers)
    timed = [*windows.columns, *assignment.having(Role.RELEASE)]
    timeline.settle(windows.times | set(filter(None, releases)), timed, kind not in ("", "plane"))
    unknown = np.full(size, math.nan)
    service = (
        read_durations(used[Role.SERVICE], numbers, timeline.unit, "the time at each stop")
        if Role.SERVICE in used
        else unknown
    )
    xs, ys = places.points.T if places else (unknown, unknown)
    names = _texts(assignment, Role.NAME) or [""] * size
    figures = (values.tolist() for values in (xs, ys, amounts.deliveries[:, amounts.loads.main], service))
    stops = list(map(Stop, _ids(assignment, names, findings), names, *figures))
    marks = [depot_marks(column) for column in assignment.having(Role.TYPE)] or [
        [_lists_only_depots(assignment)] * size
    ]
    details = (table.rows, zip(*marks, strict=True), addresses, windows.spans(timeline, size))
    for stop, row, is_marked, address, spans in zip(stops, *details, strict=True):
        stop.source, stop.row, stop.address = table.source, row.number, address
        stop.is_depot = row.number in assignment.depot_rows if assignment.depot_rows else any(is_marked)
        if spans:
            stop.windows, stop.ready, stop.due = (
                spans,
                spans[0][0],
                float(np.max([s[1] for s in spans])) if spans[1:] else spans[0][1],
            )
    values: dict[str, Iterable[object]] = {
        "deliveries": amounts.deliveries.tolist(),
        "release": map(timeline.minutes, releases),
        **(
            {"pickups": amounts.pickups.tolist(), "collects": amounts.collects}
            if any(amounts.collects) or amounts.pickups.any()
            else {}
        ),
        **read_rules(assignment, numbers, timeline.unit),
    }
    for name, column in values.items():
        for stop, value in zip(stops, column, strict=False):
            setattr(stop, name, value)
    _add_details(stops, assignment, amounts.loads)
    return StopList(stops, kind, amounts.loads)


def _add_details(stops: list[Stop], assignment: Assignment, loads: Loads) -> None:
    """Of several load columns, those that no capacity limits stay details."""
    for column in assignment.table.columns:
        role = assignment.role_of(column)
        if role is Role.TYPE:
            is_detail = len(set(column.cells)) > 2 and not (pickup_kinds(column) or assignment.depot_rows)
        else:
            is_detail = role in _DETAILS or (role in (Role.DEMAND, Role.PICKUP) and len(loads.titles) > 1)
        # What a person chose gets a title by which `current_routes` knows it.
        title = (
            role.label
            if role in (Role.ROUTE, Role.SEQUENCE) and column.title in assignment.chosen
            else column.title
        )
        if is_detail:
            for stop, text in zip(stops, column.texts(), strict=True):
                stop.extras[title] = text


def _lists_only_depots(assignment: Assignment) -> bool:
    """Numbered by "depot_id", and with nothing to deliver."""
    if not assignment.table.columns:
        return False
    first = assignment.table.columns[0]
    if Role.DEMAND in assignment.used or len(set(first.cells)) < len(first.cells):
        return False
    return Role.ID in meanings(first.header) and DEPOT_ALIAS.occur_in(first.header)


def _texts(assignment: Assignment, role: Role) -> list[str]:
    column = assignment.used.get(role)
    return column.texts() if column else []


def _ids(assignment: Assignment, names: list[str], findings: Findings) -> list[str]:
    ids = _texts(assignment, Role.ID)
    if not ids:
        are_distinct = all(names) and len(set(names)) == len(names)
        return names if are_distinct else [str(position) for position in range(1, len(names) + 1)]
    assignment.used[Role.ID].report_errors(findings)
    usual = 2 if Role.SHIPMENT in assignment.used else 1
    if repeated := [quoted(own_id) for own_id, times in Counter(ids).items() if times > usual and own_id]:
        findings.note(
            f"Some ids stand in several rows: {listing(repeated, 5)}. Each row is a stop of its own."
        )
    rows = assignment.table.rows
    return [own_id or name or f"row {row.number}" for own_id, name, row in zip(ids, names, rows, strict=True)]
