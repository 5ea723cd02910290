"""A table's rows as depots, customers or orders, each with the fields that the table has columns for."""

from __future__ import annotations

import datetime as dt
import math
import re
from dataclasses import dataclass
from typing import Any

from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.builder.stops import build_stops
from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.roles import ADDRESS, CLOSURE, DELIVERED, LEVELS, WINDOW, Role
from solvers.io.spreadsheets.values.dates import date_in, parse_date
from solvers.io.spreadsheets.values.numbers import rank_of

_LAST_RANK = 10


@dataclass(slots=True, eq=False)
class Record:
    stop: Stop
    """The row as a place, for its position and for messages."""
    key: str
    """Its id or number. Empty if it has none."""
    values: dict[str, Any]
    """By the names that `build_records` gives. Amounts are by the title of their load."""


def build_records(table: TableMap, mapping: Mapping, *, are_orders: bool) -> list[Record]:
    stops = build_stops(table, mapping, True, mapping.findings)
    fields: dict[str, list[Any]] = {}
    texts = {"name": Role.NAME, "customer": Role.LOCATION, "phone": Role.PHONE, "note": Role.NOTE}
    for name, role in (texts | {"usual_vehicle": Role.ROUTE}).items():
        if columns := [_texts(column, mapping.findings) for column in table.having(role)]:
            fields[name] = ["; ".join(filter(None, cells)) for cells in zip(*columns, strict=True)]
    if table.first(*ADDRESS):
        fields["address"] = [_tidy(stop.address) for stop in stops]
    if table.first(*WINDOW, *CLOSURE) or table.remarked_windows:
        fields["windows"] = [*map(windows_of, stops)]
    if table.first(Role.SERVICE):
        fields["service"] = [_known(stop.service) for stop in stops]
    if table.first(Role.SKILLS, Role.SKILL):
        fields["skills"] = [list(dict.fromkeys(stop.skills)) for stop in stops]
    if table.first(Role.ALLOWED):
        fields["allowed_vehicles"] = [list(stop.allowed) for stop in stops]
    if extras := {column.title: [*map(_tidy, column.filled_texts())] for column in table.having(Role.EXTRA)}:
        fields["details"] = [
            dict(zip(extras, row, strict=True)) for row in zip(*extras.values(), strict=True)
        ]
    if are_orders:
        fields |= _of_orders(table, stops, mapping)
    keys = _texts(column, Findings()) if (column := table.first(Role.ID)) else [""] * table.size
    return [
        Record(stop, key, {name: own[position] for name, own in fields.items()})
        for position, (stop, key) in enumerate(zip(stops, keys, strict=True))
    ]


def _texts(column: ColumnMap, findings: Findings) -> list[str]:
    """A column's cells on one line each. An id that an export wrote as 5001.0 is 5001."""
    if column.role is not Role.LOCATION:  # whose errors the stops report
        column.report_errors(findings)
    texts = [*map(_tidy, column.filled_texts())]
    is_key = column.role in (Role.ID, Role.LOCATION)
    return [re.sub(r"^(\d+)[.,]0$", r"\1", text) for text in texts] if is_key else texts


def _tidy(text: str) -> str:
    return " ".join(text.split())


def windows_of(stop: Stop) -> list[list[float | None]]:
    return [[_known(opens), _known(closes)] for opens, closes in stop.windows]


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _of_orders(table: TableMap, stops: list[Stop], mapping: Mapping) -> dict[str, list[Any]]:
    titles = mapping.loads.titles
    fields: dict[str, list[Any]] = {"day": _days(table, mapping)}
    if titles:
        fields["amounts"] = [
            {t: _known(a) or 0.0 for t, a in zip(titles, s.deliveries, strict=True)} for s in stops
        ]
    if titles and table.first(Role.PICKUP, Role.TYPE):
        fields["pickups"] = [dict(zip(titles, s.pickups or [0.0] * len(titles), strict=True)) for s in stops]
    if column := table.first(Role.PRIORITY):
        fields["priority"] = [_priority(stop.priority, column, mapping.priority_order) for stop in stops]
    if table.first(Role.SPLIT):
        fields["may_split"] = [stop.may_split for stop in stops]
    worded = table.having(Role.STATUS, Role.TYPE, Role.EXTRA, Role.NOTE)
    for column in table.having(Role.STATUS):
        column.report_errors(mapping.findings)
    if meanings := [c.meanings() for c in worded if c.role is Role.STATUS or "skip" in c.words.values()]:
        fields["status"] = [
            "cancelled" if "skip" in own else DELIVERED if DELIVERED in own else "open"
            for own in zip(*meanings, strict=True)
        ]
    return fields


def _days(table: TableMap, mapping: Mapping) -> list[dt.date | None]:
    """Each row's delivery date: from its column, else from the row's window, else the one that was chosen."""
    order = mapping.timeline.date_order
    column = table.first(Role.PLAN) or next(
        (c for c in table.having(*WINDOW) if any(t.date for t in c.times)), None
    )
    if column is None:
        return [mapping.day] * table.size

    def day_in(cell: Cell) -> dt.date | None:
        if column.role is not Role.PLAN:
            times = (time for window in column.windows[cell] for time in window if time)
            return next((mapping.timeline.dated(time, column.unit)[0] for time in times), None)
        day = parse_date(written, order) if (written := date_in(cell)) else None
        return day if day and 2000 <= day.year < 2100 else None

    known = {cell: day_in(cell) for cell in set(column.cells)}
    for position, cell in enumerate(column.cells):
        if known[cell] is None:
            cause = (
                "the delivery date is missing" if is_blank(cell) else f"{quoted(text_of(cell))} is not a date"
            )
            column.fault(mapping.findings, position, f"{cause}. Write it like 2027-03-31.")
    return [known[cell] for cell in column.cells]


def _priority(text: str, column: ColumnMap, order: str) -> float:
    """A priority on a scale that is the same in every file, where more is more important."""
    if column.words:
        return float(list(LEVELS).index(column.meaning(text) or "normal"))
    if (rank := rank_of(text)) is None:
        return 0.0
    return max(0.0, rank if order == "highest" else _LAST_RANK - rank)
