"""The table in which a planner types the fleet, and the fleets that a team has saved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from django.http import QueryDict

from solvers import InputError
from solvers.io.spreadsheets import Field, Reading, field_of, match_loads
from vrpweb.accounts.models import Team, User
from vrpweb.instances.sheets.models import SavedFleet

FleetRows = Sequence[Mapping[str, str | float]]

MOST_ROWS = 200
_MOST_COLUMNS = 60
_NAME_LENGTH = SavedFleet._meta.get_field("name").max_length
_HINTS = {
    Field.NAME: "Van",
    Field.COUNT: "1",
    Field.CAPACITY: "Any",
    Field.START: "The depot",
    Field.END: "As start",
    Field.SHIFT: "8:00-16:00",
    Field.BREAK: "None",
    Field.SKILLS: "None",
    Field.RELOAD: "No",
    Field.FIXED_COST: "0",
    Field.DISTANCE_COST: "1",
    Field.DUTY_COST: "0",
}
_TITLES = {Field.DUTY_COST: "Cost per hour"}
_SAME_AS = {
    Field.DEPOT: Field.START,
    Field.SHIFT_START: Field.SHIFT,
    Field.ID: Field.NAME,
    Field.DRIVER: Field.NAME,
}
_PLACES = (Field.START, Field.END, Field.DEPOT, Field.RELOAD)
_WORDS = (Field.NAME, Field.SHIFT, Field.SKILLS, *_PLACES)


class FleetColumn(NamedTuple):
    header: str
    hint: str
    is_place: bool
    is_narrow: bool


class FleetTable(NamedTuple):
    columns: list[FleetColumn]
    rows: list[list[tuple[FleetColumn, str | float]]]
    """The last is empty, to be typed in."""


def fleet_table(rows: FleetRows, reading: Reading) -> FleetTable:
    """The usual columns, with a capacity for each of the list's loads, and any other that the rows have."""
    own: dict[Field | None, list[str]] = {}
    for header in dict.fromkeys(header for row in rows for header in row):
        field = field_of(header)
        own.setdefault(_SAME_AS.get(field, field) if field else None, []).append(header)
    titles, capacities = reading.loads.titles, own.setdefault(Field.CAPACITY, [])
    matched = match_loads(capacities, titles, reading.loads.main)
    names = [f"Capacity: {reading.loads.name(i)}" if titles[1:] else "Capacity" for i in range(len(titles))]
    capacities += [name for index, name in enumerate(names) if index not in matched]
    unit = reading.distance_unit if reading.distance_unit in ("km", "mi") else "distance"
    usual = _TITLES | {Field.DISTANCE_COST: f"Cost per {unit}"}
    headers = [header for field in _HINTS for header in own.pop(field, [usual.get(field, field.value)])]
    columns = [
        _column(header) for header in (*headers, *(header for rest in own.values() for header in rest))
    ]
    return FleetTable(columns, [[(c, row.get(c.header, "")) for c in columns] for row in (*rows, {})])


def _column(header: str) -> FleetColumn:
    field = field_of(header)
    return FleetColumn(header, _HINTS.get(field, "") if field else "", field in _PLACES, field not in _WORDS)


def rows_of_file(reading: Reading) -> list[dict[str, str | float]]:
    if reading.fleet is None:
        return []
    columns = {column.title: column.texts() for column in reading.fleet.table.columns}
    rows = (zip(columns, cells, strict=True) for cells in zip(*columns.values(), strict=True))
    return [{title: cell for title, cell in row if cell} for row in rows]


def posted_rows(posted: QueryDict) -> list[dict[str, str]]:
    headers = [header.replace("\0", "")[:120] for header in posted.getlist("fleet-header")[:_MOST_COLUMNS]]
    cells = iter(posted.getlist("fleet-cell"))
    rows: list[dict[str, str]] = []
    while headers and (line := list(islice(cells, len(headers)))) and len(rows) < MOST_ROWS:
        typed = (cell.replace("\0", "").strip()[:300] for cell in line)
        if row := {header: cell for header, cell in zip(headers, typed, strict=False) if cell}:
            rows.append(row)
    return rows


def save_fleet(team: Team, user: User, name: str, rows: FleetRows) -> SavedFleet:
    """One of the same name is replaced."""
    if not rows:
        raise InputError("There are no vehicles to save. Fill in a row of the table first.")
    name = "".join(filter(str.isprintable, name)).strip()[:_NAME_LENGTH] or "Our fleet"
    values = {"created_by": user, "rows": list(rows)}
    return SavedFleet.objects.update_or_create(team=team, name=name, defaults=values)[0]


def saved_as(team: Team, rows: FleetRows) -> SavedFleet | None:
    return SavedFleet.objects.filter(team=team, rows=list(rows)).first() if rows else None
