"""A fleet as the vehicles sheet of a one-off upload.

A kept cell may take its meaning from the list, as a distance in the unit of its matrix does. So a fleet that
was kept from an upload stays as it was written, and only what has been changed since is written anew.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from typing import NamedTuple

from solvers.io.spreadsheets import NONE, Choices, Role, load_name, read_vehicles
from vrpweb.orders.fleet.rows import Row, completed, row_of
from vrpweb.orders.loads import in_units_of
from vrpweb.orders.models import Vehicle

_TOPICS = {
    "names": (Role.NAME, Role.ID, Role.MODEL, Role.PLATE),
    "places": (
        Role.DEPOT, Role.HOME, Role.START, Role.END, Role.RETURNS, Role.START_LATITUDE, Role.START_LONGITUDE,
        Role.END_LATITUDE, Role.END_LONGITUDE,
    ),
    "reloads": (Role.RELOAD, Role.MAX_RELOADS, Role.MAX_TRIPS),
    "shift": (Role.SHIFT, Role.SHIFT_START, Role.SHIFT_END),
    "breaks": (Role.BREAK, Role.BREAK_AFTER, Role.BREAK_WINDOW, Role.BREAK_FROM, Role.BREAK_UNTIL),
    "skills": (Role.SKILLS, Role.SKILL),
    "service": (Role.STATUS,),
    "days": (Role.PLAN,),
}  # fmt: skip
"""The roles whose cells are read together or against each other, so that a sheet holds only one form."""
_TOPIC_OF = {role: topic for topic, roles in _TOPICS.items() for role in roles}
_NEVER_BLANK = {"reloads", "service"}  # where an empty cell may set a rule


class _Column(NamedTuple):
    topic: str
    unit: str
    load: str


def sheet_of(vehicles: Sequence[Vehicle]) -> list[Row]:
    """The rows of a fleet. A change to one vehicle leaves the others' cells as they mean."""
    if all(own.doubt or (own.cells and own.row_as_read == row_of(own)) for own in vehicles):
        return completed([own.cells for own in vehicles])
    theirs = _columns([own.cells for own in vehicles if own.cells])
    loads = [column.load for column in theirs.values() if column.topic.startswith(Role.CAPACITY)]
    loads += [load for own in vehicles for load in own.capacities]
    typed = [_typed(own, loads) for own in vehicles]
    if not theirs:
        return completed(typed)
    ours = _columns([*typed, *(own.row_as_read for own in vehicles)])
    rows = [dict(own.cells) for own in vehicles]
    readable = [(own, row, now) for own, row, now in zip(vehicles, rows, typed, strict=True) if not own.doubt]
    rewritten = set() if all(own.cells for own, _, _ in readable) else set(_NEVER_BLANK)
    for own, row, now in readable:
        for header in (header for header in ours if now.get(header) != own.row_as_read.get(header)):
            topic, unit, _ = ours[header]
            target, *more = [name for name, column in theirs.items() if column.topic == topic] or [header]
            if topic in _TOPICS or more or theirs.get(target, ours[header]).unit not in (unit, NONE):
                rewritten.add(topic)
            elif header in now:
                row[target] = _cell(now[header], topic)
            else:
                row.pop(target, None)
    for _, row, now in readable:
        for header in (header for header, column in theirs.items() if column.topic in rewritten):
            row.pop(header, None)
        row |= {header: cell for header, cell in now.items() if ours[header].topic in rewritten}
    return completed(rows)


def _typed(vehicle: Vehicle, loads: Sequence[str]) -> Row:
    """A vehicle's fields as a row. Kilograms and tonnes share a column, as only one limits a list's load."""
    (alike := copy(vehicle)).capacities = in_units_of(vehicle.capacities, loads)
    return row_of(alike)


def _columns(rows: Sequence[Row]) -> dict[str, _Column]:
    """What the reader takes each header for."""
    if not (headers := list(dict.fromkeys(header for row in rows for header in row))):
        return {}
    table = read_vehicles(None, Choices().model_copy(update={"fleet": tuple(rows)})).mapping.vehicles
    found = {header: _Column(f"{Role.EXTRA} {header}", NONE, "") for header in headers}
    for column in table.columns if table else ():
        if column.role is not Role.EXTRA:
            load = load_name(column.header, column.unit) if column.role is Role.CAPACITY else ""
            topic = _TOPIC_OF.get(column.role) or f"{column.role} {load}".strip()
            found[headers[column.index]] = _Column(topic, column.unit, load)
    return found


def _cell(text: str, topic: str) -> str | float:
    """A figure as a number, since its decimal mark as text could change how the others' are read."""
    if topic not in (Role.DRIVER, Role.PROFILE):
        with suppress(ValueError):
            return float(text)
    return text
