"""A team's choices, remembered for its next file."""

from __future__ import annotations

import hashlib

from solvers.io.spreadsheets import Choices, Reading, Role
from vrpweb.accounts.models import Team, User
from vrpweb.instances.sheets.fleets import saved_as
from vrpweb.instances.sheets.models import Habit

_MOST_RECALLED = 50
_DEGREES = {"latlon": (Role.LATITUDE, Role.LONGITUDE), "lonlat": (Role.LONGITUDE, Role.LATITUDE)}


def remembered_columns(team: Team) -> dict[str, str]:
    """A header keeps its role in files of any layout. The latest choice wins."""
    latest = Habit.objects.filter(team=team).order_by("-updated_at").values_list("columns", flat=True)
    return {header: role for columns in reversed(latest[:_MOST_RECALLED]) for header, role in columns.items()}


def habit_for(team: Team, reading: Reading) -> Habit | None:
    digest = _headers_digest(reading)
    return Habit.objects.filter(team=team, headers_digest=digest).first() if digest else None


def remember(team: Team, user: User, reading: Reading, choices: Choices, vehicles: dict[str, str]) -> None:
    digest, assignment = _headers_digest(reading), reading.assignment
    if not digest or assignment is None:
        return
    chosen = [
        c
        for c in assignment.table.columns
        if c.title in choices.columns or c.header.casefold() in choices.remembered
    ]
    roles = {column.header.casefold(): assignment.role_of(column) for column in chosen if column.header}
    pair = [
        column for role, column in assignment.used.items() if role in (Role.X, Role.Y, *_DEGREES["latlon"])
    ]
    if choices.coordinates and len(pair) == 2:
        kinds = _DEGREES.get(choices.coordinates, (Role.X, Role.Y))
        roles |= {
            column.header.casefold(): role for column, role in zip(pair, kinds, strict=True) if column.header
        }
    depot = reading.depot
    is_from_outside = (
        depot and depot.has_place and not depot.is_home and depot.source != assignment.table.source
    )
    place = (depot.y, depot.x) if depot and reading.geographic else (depot.x, depot.y) if depot else ()
    values = {
        "created_by": user,
        "columns": roles,
        "vehicles": {name: value for name, value in vehicles.items() if name != "name"},
        "fleet": saved_as(team, choices.fleet),
        "depot_at": ", ".join(f"{value:.10g}" for value in place) if is_from_outside else "",
    }
    Habit.objects.update_or_create(team=team, headers_digest=digest, defaults=values)


def _headers_digest(reading: Reading) -> str:
    columns = reading.assignment.table.columns if reading.assignment else []
    headers = sorted(column.header.casefold() for column in columns if column.header)
    return hashlib.sha256("\n".join(headers).encode()).hexdigest() if headers else ""
