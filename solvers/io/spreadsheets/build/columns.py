"""A column's cells as amounts, lengths of time or windows. A bad cell is reported by row and column."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.roles import Role
from solvers.io.spreadsheets.values.dates import parse_date
from solvers.io.spreadsheets.values.numbers import is_limitless, numeral
from solvers.io.spreadsheets.values.timeline import LONGEST_NIGHT, Timeline
from solvers.io.spreadsheets.values.times import means_any_time, parse_time
from solvers.io.spreadsheets.values.units import converts, factor, unit_in
from solvers.model.problem import Floats
from solvers.model.wording import MINUTES_A_DAY, moment

Span = tuple[float, float]
"""NaN where the file sets no bound."""


def amounts(
    column: ColumnMap | None,
    size: int,
    findings: Findings,
    what: str = "the value",
    *,
    is_limit: bool = False,
) -> Floats:
    """NaN for a blank cell and a bad one. A limit may be infinite."""
    if column is None:
        return np.full(size, math.nan)
    numerals = {cell: numeral(cell) for cell in dict.fromkeys(column.cells)}
    unit = next((found.unit for found in numerals.values() if found and found.unit), "")
    known = {
        cell: found.under(column.mark)
        for cell, found in numerals.items()
        if found and found.unit.rstrip("s") in ("", unit.rstrip("s"))
    }
    known |= {cell: math.inf for cell in numerals if is_limitless(cell)} if is_limit else {}
    values = np.array([known.get(cell, math.nan) for cell in column.cells])
    for position in np.flatnonzero(np.isnan(values)).tolist():
        if not is_blank(cell := column.cells[position]):
            cause = (
                f"is not in {unit}, as other rows are. Use one unit" if numerals[cell] else "is not a number"
            )
            column.fault(findings, position, f"{what} {quoted(text_of(cell))} {cause}.")
    return values


def loads_in(
    column: ColumnMap, table: TableMap, unit: str, findings: Findings, what: str, *, is_limit: bool = False
) -> Floats:
    """In `unit`, also where a column gives each row's own."""
    values = amounts(column, table.size, findings, what, is_limit=is_limit)
    for units in table.having(Role.UNIT):
        if units.match == column.title:
            values *= [factor(own, column.unit) for own in units.meanings()]
    return (values * factor(column.unit, unit)).round(9)


def durations(column: ColumnMap | None, size: int, findings: Findings, *, is_limit: bool = False) -> Floats:
    """In minutes, from "15", "15 min", "0:15" or "1h30". NaN where there is none."""
    if column is None:
        return np.full(size, math.nan)

    def minutes(cell: Cell) -> float:
        if found := numeral(cell):
            unit = {"m": "min"}.get(own := unit_in(found.unit), own) if found.unit else column.unit
            return (
                round(found.under(column.mark) * factor(unit, "min"), 9)
                if converts(unit, "min")
                else math.nan
            )
        time = parse_time(re.sub(r"(?i)(?<=\d) ?h ?(\d\d) ?m(in)?$", r"h\1", text_of(cell)))
        return time.value if time and not time.date else math.nan

    known = {cell: minutes(cell) for cell in dict.fromkeys(column.cells) if not is_limitless(cell)}
    values = np.array([known.get(cell, math.nan) for cell in column.cells])
    for position in np.flatnonzero(~(values >= 0)).tolist():
        if not is_blank(cell := column.cells[position]) and (cell in known or not is_limit):
            column.fault(
                findings,
                position,
                f"{quoted(text_of(cell))} is not a length of time. Write minutes, like 15.",
            )
    return values


def bounds(column: ColumnMap, timeline: Timeline, findings: Findings) -> list[tuple[Span, ...]]:
    """For each row, in minutes. A column of single times has them as the first of each pair."""
    known = {
        cell: tuple((timeline.minutes(a, column.unit), timeline.minutes(b, column.unit)) for a, b in windows)
        for cell, windows in column.windows.items()
    }
    example = "08:00-12:00, with a semicolon between several" if column.holds_windows else "14:30"
    bad = {
        cell: (
            f"is not a time{' window' * column.holds_windows}. "
            f"Write it like {example}, or leave it empty for any time"
        )
        for cell in known
        if not known[cell] and not means_any_time(cell)
    }
    for cell, windows in column.windows.items():
        if any(
            time and time.date and not parse_date(time.date, timeline.date_order)
            for window in windows
            for time in window
        ):
            bad[cell] = "has a date that cannot be read. Write it like 2027-03-31 08:00"
    for position, cell in enumerate(column.cells) if bad else ():
        if cell in bad:
            column.fault(findings, position, f"{quoted(text_of(cell))} {bad[cell]}.")
    return [known[cell] for cell in column.cells]


def spans(
    columns: Sequence[Sequence[ColumnMap]], size: int, timeline: Timeline, findings: Findings
) -> list[tuple[Span, ...]]:
    """Each row's windows in order, from columns of starts, of ends and of whole windows. All of them hold."""

    def single(column: ColumnMap | None) -> list[float]:
        return (
            [own[0][0] if own else math.nan for own in bounds(column, timeline, findings)]
            if column
            else [math.nan] * size
        )

    starts, ends, wholes = columns
    pairs: list[tuple[ColumnMap, list[tuple[Span, ...]]]] = [
        (end or start, [(span,) for span in zip(single(start), single(end), strict=True)])
        for start, end in zip_longest(starts, ends)
    ]
    ones = _either(pairs, size, timeline, findings)
    others = _either(
        [(column, bounds(column, timeline, findings)) for column in wholes], size, timeline, findings
    )
    if not (pairs and wholes):
        return ones if pairs else others
    found = []
    for position, (own, other) in enumerate(zip(ones, others, strict=True)):
        common = [(float(np.fmax(a, c)), float(np.fmin(b, d))) for a, b in own for c, d in other]
        found.append(tuple(span for span in common if not span[0] > span[1]) or own or other)
        if common and all(opens > closes for opens, closes in common):
            text = f"this window has no time in common with that under {quoted(pairs[0][0].title)}."
            wholes[0].fault(findings, position, f"{text} Leave one of the columns out.")
    return found


def _either(
    group: list[tuple[ColumnMap, list[tuple[Span, ...]]]], size: int, timeline: Timeline, findings: Findings
) -> list[tuple[Span, ...]]:
    rows: list[tuple[Span, ...]] = [()] * size
    for number, (column, cells) in enumerate(group):
        # Programs write 0 and 0 for a second window that is not there.
        known = {
            c: tuple(
                _span(s, timeline, findings) for s in c if not (np.isnan(s).all() or (number and s == (0, 0)))
            )
            for c in set(cells)
        }
        for position, cell in enumerate(cells):
            rows[position] += known[cell]
            for opens, closes in known[cell]:
                if opens > closes or (closes < 0 and not timeline.first_day):
                    first, last = (moment(time, timeline.on_the_clock) for time in (max(0.0, opens), closes))
                    cure = (
                        "For a time after midnight, count on: 26:00 is 02:00."
                        if timeline.on_the_clock
                        else "Correct one of them."
                    )
                    column.fault(
                        findings, position, f"the window closes ({last}) before it opens ({first}). {cure}"
                    )
    rows = list(map(_within_the_day, rows)) if timeline.is_one_of_several else rows
    return [row if len(row) < 2 else tuple(sorted(row, key=lambda span: max(0.0, span[0]))) for row in rows]


def _span(span: Span, timeline: Timeline, findings: Findings) -> Span:
    opens, closes = span
    if timeline.on_the_clock and closes == 0:
        findings.note("A window that ends at 00:00 was read as ending at midnight, 24:00.")
        return opens, MINUTES_A_DAY
    if timeline.on_the_clock and closes < opens and 0 < closes + MINUTES_A_DAY - opens <= LONGEST_NIGHT:
        findings.note("A window that closes before it opens was read as passing midnight.")
        timeline.overnight.add((opens, closes + MINUTES_A_DAY))
        return opens, closes + MINUTES_A_DAY
    return span


def _within_the_day(row: tuple[Span, ...]) -> tuple[Span, ...]:
    """A depot or a shift that is dated for another day has the same hours on this one."""
    today = [(a, b) for a, b in row if not (a >= MINUTES_A_DAY or b <= 0)]
    today = today or [
        (a - (days := MINUTES_A_DAY * (np.fmin(a, b) // MINUTES_A_DAY)), b - days) for a, b in row
    ]
    return tuple(
        (0.0 if a < 0 else a, MINUTES_A_DAY if b > MINUTES_A_DAY and b - a > LONGEST_NIGHT else b)
        for a, b in today
    )
