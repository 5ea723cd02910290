"""The table in which a planner types the fleet, and the fleets that a team has saved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.http import QueryDict

from solvers import InputError
from solvers.io.spreadsheets import (
    ColumnMap,
    Kind,
    Reading,
    Role,
    match_loads,
    numeral,
    role_labels,
    vehicle_role,
)
from vrpweb.accounts.models import Team, User
from vrpweb.instances.sheets.forms import LONGEST_TEXT, plain_number
from vrpweb.instances.sheets.models import SavedFleet

FleetRows = Sequence[Mapping[str, str | float]]

MOST_ROWS = 200
_MOST_COLUMNS = 60
_NAME_LENGTH = SavedFleet._meta.get_field("name").max_length or 0
_HINTS = {
    Role.NAME: "Name",
    Role.COUNT: "1",
    Role.CAPACITY: "Any",
    Role.START: "Depot",
    Role.END: "As start",
    Role.SHIFT: "8:00-16:00",
    Role.BREAK: "None",
    Role.SKILLS: "None",
    Role.RELOAD: "No",
    Role.FIXED_COST: "0",
    Role.DISTANCE_COST: "1",
    Role.DUTY_COST: "0",
}
_TITLES = role_labels(Kind.VEHICLES) | {Role.DUTY_COST: "Cost per hour", Role.BREAK: "Break (min)"}
_SAME_AS = {
    Role.DEPOT: Role.START,
    Role.SHIFT_START: Role.SHIFT,
    Role.ID: Role.NAME,
    Role.DRIVER: Role.NAME,
}
_PLACES = (Role.START, Role.END, Role.DEPOT, Role.RELOAD)
_WORDS = (Role.NAME, Role.SHIFT, Role.SKILLS, *_PLACES)


class FleetColumn(NamedTuple):
    header: str
    hint: str
    is_place: bool
    is_narrow: bool


class FleetTable(NamedTuple):
    columns: list[FleetColumn]
    rows: list[list[tuple[FleetColumn, str | float]]]
    """The rows. The last is empty, to be typed in."""


def fleet_table(rows: FleetRows, reading: Reading) -> FleetTable:
    """The table for typing vehicles: the usual columns, a capacity for each load, and the rows' own."""
    own: dict[Role | None, list[str]] = {}
    for header in dict.fromkeys(header for row in rows for header in row):
        role = vehicle_role(header)
        own.setdefault(_SAME_AS.get(role, role) if role else None, []).append(header)
    titles, capacities = reading.mapping.loads.titles, own.setdefault(Role.CAPACITY, [])
    matched = [index for index, _ in match_loads(capacities, titles, reading.mapping.loads.main)]
    names = [
        f"Capacity: {reading.mapping.loads.name(i)}" if titles[1:] else "Capacity"
        for i in range(len(titles) or 1)
    ]
    capacities += [name for index, name in enumerate(names) if index not in matched]
    unit = reading.mapping.distance_unit if reading.mapping.distance_unit in ("km", "mi") else "distance"
    usual: dict[str, str] = _TITLES | {Role.DISTANCE_COST: f"Cost per {unit}"}
    headers = [header for role in _HINTS for header in own.pop(role, [usual[role]])]
    columns = [
        _column(header) for header in (*headers, *(header for rest in own.values() for header in rest))
    ]
    return FleetTable(columns, [[(c, row.get(c.header, "")) for c in columns] for row in (*rows, {})])


def _column(header: str) -> FleetColumn:
    role = vehicle_role(header)
    return FleetColumn(header, _HINTS.get(role, "") if role else "", role in _PLACES, role not in _WORDS)


def rows_of_file(reading: Reading) -> list[dict[str, str | float]]:
    """A file's vehicles as rows that mean the same without it: with our own headers, and plain numbers."""
    if (table := reading.mapping.vehicles) is None:
        return []
    told = {e.path[1] for e in reading.mapping.entries if e.path[1:] and e.state in ("chosen", "remembered")}
    columns: dict[str, list[str]] = {}
    for column in table.columns:
        title, cells = column.title, [_plain(text, column.mark) for text in column.texts()]
        if column.address in told:
            if column.role in (Role.EXTRA, Role.STATUS, Role.PLAN):
                continue  # they set no rule, or have done their work
            title = _own_title(column, has_several_loads=len(reading.mapping.loads.titles) > 1)
            if column.role in (Role.SKILL, Role.RETURNS):
                cells = column.meanings()
        columns[column.title if title in columns else title] = cells
    rows = (zip(columns, cells, strict=True) for cells in zip(*columns.values(), strict=True))
    return [{title: cell for title, cell in row if cell} for row in rows]


def _own_title(column: ColumnMap, *, has_several_loads: bool) -> str:
    if column.role is Role.SKILL:
        return column.title
    subject = column.match if column.role is Role.CAPACITY and has_several_loads else ""
    unit = column.unit.replace("none", "")
    name = _TITLES[column.role].removesuffix(" (min)") if unit else _TITLES[column.role]
    return " ".join(filter(None, [name, subject, unit and f"({unit})"]))


def _plain(text: str, mark: str) -> str:
    found = numeral(text)
    return f"{plain_number(found.under(mark))} {found.unit}".strip() if found and found.is_ambiguous else text


def posted_rows(posted: QueryDict) -> list[dict[str, str]]:
    headers, cells = (
        [text.replace("\0", "").strip() for text in posted.getlist(f"fleet-{part}")]
        for part in ("header", "cell")
    )
    if len(headers) > _MOST_COLUMNS or max(map(len, [*headers, *cells])) > LONGEST_TEXT:
        raise InputError(
            f"The table of vehicles holds up to {_MOST_COLUMNS} columns, "
            f"and {LONGEST_TEXT} characters in a cell."
        )
    lines = (zip(headers, cells[start:], strict=False) for start in range(0, len(cells), len(headers)))
    rows = [row for line in lines if (row := {header: cell for header, cell in line if cell})]
    check_rows(rows)
    return rows


def check_rows(rows: FleetRows) -> None:
    if len(rows) > MOST_ROWS:
        raise InputError(f"The table holds up to {MOST_ROWS} vehicle types. Keep more in a file.")


def save_fleet(team: Team, user: User, name: str, rows: FleetRows) -> SavedFleet:
    """Save the rows as a named fleet, replacing any of the same name."""
    if not rows:
        raise InputError("There are no vehicles to save. Fill in a row of the table first.")
    name = "".join(filter(str.isprintable, name)).strip() or "Our fleet"
    if len(name) > _NAME_LENGTH:
        raise InputError(f"A fleet's name has up to {_NAME_LENGTH} characters.")
    values = {"created_by": user, "rows": list(rows)}
    return SavedFleet.objects.update_or_create(team=team, name=name, defaults=values)[0]


def saved_as(team: Team, rows: FleetRows) -> SavedFleet | None:
    return SavedFleet.objects.filter(team=team, rows=list(rows)).first() if rows else None
