"""Reading vehicles or drivers with no list of stops, to be kept as records."""

from __future__ import annotations

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.bases import USUAL, vehicle_names
from solvers.io.spreadsheets.builder.columns import loads_in
from solvers.io.spreadsheets.builder.places import point_in
from solvers.io.spreadsheets.builder.stops import Locate, skills_of
from solvers.io.spreadsheets.builder.vehicles import VehicleRows
from solvers.io.spreadsheets.cells.files import open_grids
from solvers.io.spreadsheets.cells.grid import Table, is_blank, items_of, key_of, text_of
from solvers.io.spreadsheets.choices import Choices, Upload
from solvers.io.spreadsheets.entries import Entries, digest_of
from solvers.io.spreadsheets.findings import Findings
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose import marks, rows, tables, units
from solvers.io.spreadsheets.propose.blanks import settle_blank_capacities
from solvers.io.spreadsheets.propose.columns import described, doubt, map_table, settle_roles
from solvers.io.spreadsheets.propose.loads import load_name
from solvers.io.spreadsheets.propose.profiles import settle_profiles
from solvers.io.spreadsheets.propose.sheets import lone_table
from solvers.io.spreadsheets.propose.vehicle_roles import vehicle_role
from solvers.io.spreadsheets.propose.vehicle_tables import typed_fleet
from solvers.io.spreadsheets.propose.workdays import Days, days_in, holds_days
from solvers.io.spreadsheets.reading import Reading
from solvers.io.spreadsheets.roles import BREAK_WINDOW, NONE, Kind, Role
from solvers.io.spreadsheets.values.points import parse_degrees
from solvers.io.spreadsheets.values.types import is_answer, says_yes
from solvers.model.errors import InputError
from solvers.model.vehicles import SIZES

Values = dict[str, Any]
_LABELS = (Role.NAME, Role.ID, Role.MODEL, Role.PLATE)
_START, _END = (Role.START_LATITUDE, Role.START_LONGITUDE), (Role.END_LATITUDE, Role.END_LONGITUDE)
_LIMITS = ("max_duration", "max_driving", "max_distance", "max_stops", "speed_factor", "distance_cost")
_HOURLY = ("driving_cost", "duty_cost", "service_cost")
_SOURCES = {
    "labels": _LABELS[1:],
    "in_service": (Role.STATUS,),
    "days": (Role.PLAN,),
    "capacities": (Role.CAPACITY,),
    "start": (Role.DEPOT, Role.HOME, Role.START, *_START),
    "end": (Role.END, Role.RETURNS, *_END),
    "reload_at": (Role.RELOAD, Role.MAX_RELOADS, Role.MAX_TRIPS),
    "max_reloads": (Role.MAX_RELOADS, Role.MAX_TRIPS),
    "shift_start": (Role.SHIFT, Role.SHIFT_START),
    "shift_end": (Role.SHIFT, Role.SHIFT_END),
    "breaks": (Role.BREAK, *BREAK_WINDOW),
    "skills": (Role.SKILLS, Role.SKILL),
}
"""The roles that set a field, unless it is the one of the field's own name."""


@dataclass
class FleetReading(Reading):
    values: list[Values] = field(default_factory=list)
    """Each row's values in kilometres and minutes, for only those fields that the table has a column for."""
    loads: list[str] = field(default_factory=list)
    """The loads for which the table has a column of capacities."""


class _OnTheMap(Mapping):
    @property
    def is_geographic(self) -> bool:
        return True


def read_vehicles(
    upload: Upload | None,
    choices: Choices,
    depots: Collection[str] = (),
    *,
    distance_unit: str = "km",
    locate: Locate | None = None,
    has_roads: bool = False,
) -> FleetReading:
    """Read a file of vehicles, or else the rows in `choices.fleet`.

    `depots` are the ids and names of the known depots. Any other place stays as it is written, as its depot
    may come later. `distance_unit` is for the columns that name none. `has_roads` is as in `Context`.
    """
    with _reading(choices) as reading:
        mapping, keys = reading.mapping, set(map(key_of, depots))
        found = _table(upload, Kind.VEHICLES, mapping) if upload else (typed_fleet(choices.fleet), "")
        table = tables.map_vehicle_table(mapping, *found, keys)
        rows.leave_out_hidden(table, (), mapping)
        rota = next(filter(holds_days, table.having(Role.PLAN)), None)
        if rota is None and upload:
            rows.keep_vehicles_of(table, (), mapping)
        rota = rota or (None if upload else table.first(Role.PLAN))
        marks.settle_marks(table, mapping)
        units.settle_time_units(mapping)
        units.settle_units(table, mapping)
        for column in table.having(Role.MAX_DISTANCE, Role.DISTANCE_COST, Role.SPEED):
            column.unit = distance_unit if column.unit == NONE else column.unit
        for column in table.having(Role.CAPACITY):
            column.match = NONE  # there is no list of loads
            reading.loads.append(load_name(column.header, column.unit))
        settle_profiles(table, mapping, on_roads=has_roads)
        settle_blank_capacities(table, table.having(Role.CAPACITY), mapping)
        parsed, places = VehicleRows(table, mapping, mapping.findings), _Places(table, keys, locate, mapping)
        days = days_in(rota, mapping) if rota else [[]] * table.size
        columns: dict[str, list[Any]] = {
            "name": _names(table, days),
            "days": [list(_each_day(own)) for own in days],
            "capacities": _capacities(table, mapping.findings),
            "skills": [sorted(set(own)) for own in skills_of(table)],
        }
        for position in range(table.size):
            values = {name: own[position] for name, own in columns.items()} | places.of(position)
            values |= _words(table, position, values["name"]) | _figures(parsed, position)
            given = (n for n in values if n == "name" or table.first(*_SOURCES.get(n) or [Role(n)]))
            laid_up = {} if values["in_service"] else {"in_service": False}  # a remark may say so too
            asked = {"profile": own} if (own := table.profiles.get(table.row_numbers[position])) else {}
            reading.values.append({name: values[name] for name in given} | laid_up | asked)
    return reading


@contextmanager
def _reading(choices: Choices) -> Iterator[FleetReading]:
    reading = FleetReading(mapping := _OnTheMap(Entries(choices)))
    try:
        try:
            yield reading
        finally:
            for table in mapping.tables:
                settle_roles(table, mapping.entries)
        mapping.entries.check_bound(mapping.tables[0].source)
    except InputError as error:
        mapping.findings.fault("", str(error))


def _table(upload: Upload, kind: Kind, mapping: Mapping) -> tuple[Table, str]:
    mapping.grid, table = lone_table(
        open_grids(upload, mapping.entries, mapping.findings), kind, mapping.entries
    )
    mapping.entries.layout = digest_of(column.header for column in table.columns)
    return table, mapping.grid.title


def _names(table: TableMap, days: list[Days]) -> list[str]:
    """Each row's name. A rota names a vehicle once for each of its days."""
    first = next((column for role in _LABELS for column in table.having(role)), None)
    texts = first.filled_texts() if first else []
    if any(days) and texts and max(Counter(zip(texts, map(repr, days), strict=True)).values()) == 1:
        names = texts
    else:
        names = vehicle_names(table)
    return [
        name or f"Vehicle {n}" if table.size > 1 else name or "Vehicle" for n, name in enumerate(names, 1)
    ]


def _each_day(days: Days) -> Iterator[int | str]:
    for own in days:
        if isinstance(own, int):
            yield own
        else:
            yield from (str(own[0] + dt.timedelta(n)) for n in range((own[1] - own[0]).days + 1))


def _capacities(table: TableMap, findings: Findings) -> list[dict[str, float | None]]:
    found: list[dict[str, float | None]] = [{} for _ in range(table.size)]
    for column in table.having(Role.CAPACITY):
        load, rooms = (
            load_name(column.header, column.unit),
            loads_in(column, table, column.unit, Findings(), ""),
        )
        for position, (own, room) in enumerate(zip(found, rooms.tolist(), strict=True)):
            if room >= 0 and load in own:
                column.fault(findings, position, "another column gives this capacity too. Leave one out.")
            elif room >= 0:
                own[load] = _finite(room)
    return found


def _words(table: TableMap, position: int, name: str) -> Values:
    def texts(*roles: Role) -> list[str]:
        return [text_of(c.cells[position]) for c in table.having(*roles) if not is_blank(c.cells[position])]

    states = (column.meaning(column.cells[position]) for column in table.having(Role.STATUS, Role.EXTRA))
    return {
        "labels": [text for text in dict.fromkeys(texts(*_LABELS)) if text != name],
        "driver": "".join(texts(Role.DRIVER)),
        "profile": "".join(texts(Role.PROFILE)),
        "in_service": "skip" not in states,
    }


def _finite(value: float) -> float | None:
    return round(float(value), 9) if math.isfinite(value) else None


def _figures(parsed: VehicleRows, position: int) -> Values:
    given = {name: column.item(position) for name, column in parsed.fields.items()}
    values: Values = {
        name: _finite(given[name]) for name in (*_LIMITS, *SIZES, "reload_time", "max_reloads", "count")
    }
    values |= {name: int(values[name]) for name in ("count", "max_stops", "max_reloads") if values[name]}
    values |= {name: _finite(60 * given[name]) or 0.0 for name in _HOURLY}
    values["count"] = 1 if math.isnan(given["count"]) else values["count"]
    values["fixed_cost"], values["speed"] = (
        _finite(given["fixed_cost"]) or 0.0,
        _finite(parsed.speeds[position]),
    )
    values["shift_start"], values["shift_end"] = map(_finite, parsed.shifts[position])
    values["breaks"] = [
        {
            "minutes": _finite(length),
            "windows": [[*map(_finite, own)] for own in windows],
            "after": _finite(after),
        }
        for length, windows, after in parsed.breaks_of(position)
        if length > 0 or (windows and math.isnan(length))
    ]
    return values


@dataclass
class _Places:
    """Where each vehicle starts, ends and reloads, as text: a depot, "latitude, longitude" or "none"."""

    table: TableMap
    depots: Collection[str]
    locate: Locate | None
    mapping: Mapping

    def of(self, position: int) -> Values:
        table = self.table
        home = self._by_axes(position, _START) or self._cell(position, Role.HOME)
        depot = self._cell(position, Role.DEPOT, home)
        start = self._cell(position, Role.START, home) or home or depot
        end = self._by_axes(position, _END) or self._cell(position, Role.END, home)
        if (returns := table.first(Role.RETURNS)) and returns.meaning(returns.cells[position]) == "no":
            end = NONE
        end = end or (depot or USUAL if start == NONE else "")
        own = next(
            (text for text in (depot, start) if text not in ("", NONE) and not point_in(text, True)), USUAL
        )
        if column := table.first(Role.RELOAD):
            text = text_of(column.cells[position])
            items = [text] if key_of(text) in self.depots else list(items_of(text))
            reloads = [own] * says_yes(text) if is_answer(text) and key_of(text) not in self.depots else items
        else:
            reloads = [own]
        return {"start": start, "end": "" if end == start != NONE else end, "reload_at": reloads}

    def _by_axes(self, position: int, axes: tuple[Role, Role]) -> str:
        columns = [column for axis in axes if (column := self.table.first(axis))]
        if all(is_blank(column.cells[position]) for column in columns):
            return ""
        lat, lon, *_ = [*(parse_degrees(column.cells[position]) for column in columns), None]
        if lat is None or lon is None:
            text = "a vehicle's start or end needs both coordinates, like 52.5163 and 13.3777."
            columns[0 if lat is None else -1].fault(self.mapping.findings, position, text)
            return ""
        return f"{lat:.10g}, {lon:.10g}"

    def _cell(self, position: int, role: Role, home: str = "") -> str:
        column = self.table.first(role)
        if not column or key_of(text := text_of(column.cells[position])) in self.depots:
            return text if column else ""
        if words.nowhere.match(text) or is_blank(text):
            return NONE if words.nowhere.match(text) else ""
        if home and words.home.match(text):
            return home
        point: object = point_in(text, True)
        is_address = (
            role is Role.HOME or words.address.occur_in(column.header) or (self.depots and " " in text)
        )
        if not point and is_address and self.locate:
            point = self.locate([text])[0]
        return f"{point[1]:.10g}, {point[0]:.10g}" if isinstance(point, tuple) else text


def names_a_depot(text: str) -> bool:
    """Whether a place is a bare word for the depot, such as "Depot" or "Warehouse"."""
    return bool(words.depot.match(text))


def read_drivers(upload: Upload, choices: Choices) -> FleetReading:
    """Read a file of drivers. A row has a `name`, and perhaps a `phone`, a `vehicle` and its `days_off`."""
    with _reading(choices) as reading:
        mapping = reading.mapping
        table = mapping.vehicles = map_table(Kind.DRIVERS, *_table(upload, Kind.DRIVERS, mapping), mapping)
        for column in table.free:
            _take_driver_role(column, table)
        if not (names := table.first(Role.NAME)):
            raise InputError(f"{table.source} has no column of names. Head one Driver or Name.")
        rows.leave_out_hidden(table, (), mapping)
        texts = {"name": names, "phone": table.first(Role.PHONE), "vehicle": table.first(Role.ROUTE)}
        columns: Values = {name: column.filled_texts() for name, column in texts.items() if column}
        if table.first(Role.DAYS_OFF, Role.OFF_FROM, Role.PLAN):
            columns["days_off"] = _days_off(table, mapping)
        reading.values = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for position in (position for position, row in enumerate(reading.values) if not row["name"]):
            names.fault(mapping.findings, position, "the driver has no name.")
    return reading


def _take_driver_role(column: ColumnMap, table: TableMap) -> None:
    header = column.header
    is_off = words.out_of_service.occur_in(header) or words.days_off.occur_in(header)
    if is_off and (words.start.occur_in(header) or words.end.occur_in(header)):
        role = Role.OFF_UNTIL if words.end.occur_in(header) else Role.OFF_FROM
    elif is_off:
        role = Role.DAYS_OFF
    elif holds_days(column):
        roles = (Role.DAYS_OFF, Role.PLAN, Role.OFF_FROM, Role.OFF_UNTIL)
        return doubt(column, f"What is {described(column)}?", roles, "Something else")
    elif words.phone.occur_in(header):
        role = Role.PHONE
    elif words.vehicle.occur_in(header) and not words.driver.occur_in(header):
        role = Role.ROUTE
    else:
        role = Role.NAME if vehicle_role(header, column) in (Role.NAME, Role.DRIVER) else Role.EXTRA
    return column.take(role if table.is_open(role) else Role.EXTRA)


def _days_off(table: TableMap, mapping: Mapping) -> list[Days]:
    found: list[Days] = [[] for _ in range(table.size)]
    until = days_in(last, mapping) if (last := table.first(Role.OFF_UNTIL)) else [[]] * table.size
    for column in table.having(Role.DAYS_OFF, Role.OFF_FROM, Role.PLAN):
        for position, days in enumerate(days_in(column, mapping)):
            spans = [own for own in (*days, *until[position]) if not isinstance(own, int)]
            if column.role is Role.PLAN and days:
                if not all(isinstance(own, int) for own in days):
                    column.fault(mapping.findings, position, "a driver works on weekdays, such as Mon-Thu.")
                days = [weekday for weekday in range(7) if weekday not in days]
            elif column.role is Role.OFF_FROM and spans:
                if spans[-1][1] < spans[0][0]:
                    column.fault(mapping.findings, position, "the days off end before they begin.")
                days = [(spans[0][0], spans[-1][1])]
            found[position] += days
    return found
