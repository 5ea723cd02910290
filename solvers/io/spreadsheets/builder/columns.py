"""A column's cells as amounts, lengths of time or windows. A bad cell is reported by row and column."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

import numpy as np

from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.roles import Role
from solvers.io.spreadsheets.values.dates import parse_date
from solvers.io.spreadsheets.values.numbers import is_limitless, is_number, numeral
from solvers.io.spreadsheets.values.sizes import size_in
from solvers.io.spreadsheets.values.timeline import LONGEST_NIGHT, Timeline
from solvers.io.spreadsheets.values.times import means_any_time, parse_time
from solvers.io.spreadsheets.values.units import LOADS, converts, factor, unit_in
from solvers.model.data import Floats
from solvers.model.wording import MINUTES_A_DAY, moment

Span = tuple[float, float]
"""A window's opening and closing time, with NaN where the file sets no bound."""
ByRow = list[tuple[Span, ...]]


def amounts(column: ColumnMap, findings: Findings, what: str, *, is_limit: bool = False) -> Floats:
    """A column's numbers, with NaN for a blank or bad cell. A limit may be infinite."""
    numerals = {cell: numeral(cell) for cell in dict.fromkeys(column.cells)}
    unit = next((found.unit for found in numerals.values() if found and found.unit), "")
    units = ("", unit.rstrip("s"))
    known = {cell: n.under(column.mark) for cell, n in numerals.items() if n and n.unit.rstrip("s") in units}
    for cell, found in numerals.items():
        if found and found.unit and converts(own := unit_in(found.unit, LOADS), column.unit):
            known[cell] = found.under(column.mark) * factor(own, column.unit)
    known |= {cell: math.inf for cell in numerals if is_limitless(cell)} if is_limit else {}
    values = np.array([known.get(cell, math.nan) for cell in column.cells])
    for position in np.flatnonzero(np.isnan(values)).tolist():
        if not is_blank(cell := column.cells[position]):
            other_unit = f"is not in {unit}, as other rows are. Use one unit"
            cause = other_unit if numerals[cell] else "is not a number"
            column.fault(findings, position, f"{what} {quoted(text_of(cell))} {cause}.")
    return values


def loads_in(column: ColumnMap, table: TableMap, unit: str, findings: Findings, what: str) -> Floats:
    """A column's loads converted to `unit`, also where each row has its own. A capacity may be infinite."""
    values = amounts(column, findings, what, is_limit=column.role is Role.CAPACITY)
    if blank := column.meaning(""):  # what the person said of an empty capacity
        values[np.isnan(values)] = math.inf if is_limitless(blank) else 0
    for units in table.having(Role.UNIT):
        if units.match == column.title:
            values *= [factor(own, column.unit) for own in units.meanings()]
    return (values * factor(column.unit, unit)).round(9)


def sizes(column: ColumnMap | None, size: int, findings: Findings) -> Floats:
    """A column of heights, widths or gross weights in metres or tonnes. A blank cell is NaN."""
    if column is None:
        return np.full(size, math.nan)
    known = {cell: size_in(cell, column.role, column.unit) for cell in dict.fromkeys(column.cells)}
    example = "7.5 t or 7500 kg" if column.role is Role.GROSS_WEIGHT else "2.5 m, 250 cm or 8'2\""
    for position, cell in enumerate(column.cells):
        if known[cell] is None and not is_blank(cell) and text_of(cell) != "0":
            written = f"{text_of(cell)} {column.unit}" if is_number(cell) else text_of(cell)
            text = f"{quoted(written)} is no vehicle's {column.label.lower()}. Write it like {example}."
            column.fault(findings, position, text)
    return np.array([known[cell] or math.nan for cell in column.cells])


def durations(column: ColumnMap | None, size: int, findings: Findings, *, is_limit: bool = False) -> Floats:
    """A column's durations in minutes, from "15", "15 min", "0:15" or "1h30". A blank cell is NaN."""
    if column is None:
        return np.full(size, math.nan)

    def minutes(cell: Cell) -> float:
        if found := numeral(cell):
            unit = {"m": "min"}.get(own := unit_in(found.unit), own) if found.unit else column.unit
            if not converts(unit, "min"):
                return math.nan
            return round(found.under(column.mark) * factor(unit, "min"), 9)
        time = parse_time(re.sub(r"(?i)(?<=\d) ?h ?(\d\d) ?m(in)?$", r"h\1", text_of(cell)))
        if time is None or time.date:
            return math.nan
        return time.value / 60 if column.unit == "s" and text_of(cell).count(":") == 1 else time.value

    known = {cell: minutes(cell) for cell in dict.fromkeys(column.cells) if not is_limitless(cell)}
    values = np.array([known.get(cell, math.nan) for cell in column.cells])
    for position in np.flatnonzero(~(values >= 0)).tolist():
        if not is_blank(cell := column.cells[position]) and (cell in known or not is_limit):
            text = f"{quoted(text_of(cell))} is not a length of time. Write minutes, like 15."
            column.fault(findings, position, text)
    return values


def bounds(column: ColumnMap, timeline: Timeline, findings: Findings) -> ByRow:
    """Each row's windows in minutes. In a column of single times, the time is the first of a pair."""
    minutes = partial(timeline.minutes, unit=column.unit)
    known = {cell: tuple((minutes(a), minutes(b)) for a, b in own) for cell, own in column.windows.items()}
    what = "time window" if column.holds_windows else "time"
    example = "08:00-12:00, with a semicolon between several" if column.holds_windows else "14:30"
    bad = {}
    for cell, windows in column.windows.items():
        dates = (time.date for window in windows for time in window if time and time.date)
        if not windows and not means_any_time(column.meaning(cell) or cell):
            bad[cell] = f"is not a {what}. Write it like {example}, or leave it empty for any time"
        elif not all(parse_date(date, timeline.date_order) for date in dates):
            bad[cell] = "has a date that cannot be read. Write it like 2027-03-31 08:00"
    for position, cell in enumerate(column.cells) if bad else ():
        if cell in bad:
            column.fault(findings, position, f"{quoted(text_of(cell))} {bad[cell]}.")
    return [known[cell] for cell in column.cells]


def moments(column: ColumnMap | None, size: int, timeline: Timeline, findings: Findings) -> list[float]:
    """Each row's time in minutes, from a column of single times. A blank cell is NaN."""
    if column is None:
        return [math.nan] * size
    return [own[0][0] if own else math.nan for own in bounds(column, timeline, findings)]


def spans(columns: Sequence[Sequence[ColumnMap]], size: int, timeline: Timeline, findings: Findings) -> ByRow:
    """Each row's windows in order, from columns of starts, of ends and of whole windows.

    Where a row has both forms, their intersection counts.
    """
    starts, ends, wholes = columns
    pairs: list[tuple[ColumnMap, ByRow]] = []
    for start, end in zip_longest(starts, ends):
        times = [moments(column, size, timeline, findings) for column in (start, end)]
        pairs.append((end or start, [(span,) for span in zip(*times, strict=True)]))
    ones = _either(pairs, size, timeline, findings)
    others = _either([(c, bounds(c, timeline, findings)) for c in wholes], size, timeline, findings)
    if not (pairs and wholes):
        return ones if pairs else others
    found = []
    for position, (own, other) in enumerate(zip(ones, others, strict=True)):
        found.append((common := common_spans(own, other)) or own)
        if own and not common:
            text = f"this window has no time in common with that under {quoted(pairs[0][0].title)}."
            wholes[0].fault(findings, position, f"{text} Leave one of the columns out.")
    return found


def common_spans(ones: tuple[Span, ...], others: tuple[Span, ...]) -> tuple[Span, ...]:
    """The times that lie in both. No windows stand for any time."""
    common = ((float(np.fmax(a, c)), float(np.fmin(b, d))) for a, b in ones for c, d in others)
    return tuple(span for span in common if not span[0] > span[1]) if ones and others else ones or others


def open_spans(windows: Sequence[Span], closures: Sequence[Span]) -> tuple[Span, ...]:
    """What is left of the windows, or of the whole day, outside the closed hours."""
    left = list(windows) or [(math.nan, math.nan)]
    for closes, reopens in closures:
        before = [(a, float(np.fmin(b, closes))) for a, b in left if closes > np.fmax(a, 0)]
        after = [(float(np.fmax(a, reopens)), b) for a, b in left if reopens < np.fmin(b, math.inf)]
        left = before + after
    return tuple(sorted(left, key=lambda span: max(0.0, span[0])))


def _either(group: list[tuple[ColumnMap, ByRow]], size: int, timeline: Timeline, findings: Findings) -> ByRow:
    """Each row's windows from all the columns of a group."""
    rows: ByRow = [()] * size
    for number, (column, cells) in enumerate(group):
        absent = (0, 0) if number else None  # as programs write a second window that is not there
        given = {own: [s for s in own if s != absent and not np.isnan(s).all()] for own in set(cells)}
        known = {own: tuple(_span(span, timeline, findings) for span in given[own]) for own in given}
        for position, cell in enumerate(cells):
            rows[position] += known[cell]
            for opens, closes in known[cell]:
                if opens > closes or (closes < 0 and not timeline.first_day):
                    first, last = (moment(time, timeline.on_the_clock) for time in (max(0.0, opens), closes))
                    cause = f"the window closes ({last}) before it opens ({first})."
                    cure = "For a time after midnight, count on: 26:00 is 02:00."
                    cure = cure if timeline.on_the_clock else "Correct one of them."
                    column.fault(findings, position, f"{cause} {cure}")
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
    """The windows moved or clipped to the planned day: a depot or shift of another date keeps its hours."""
    today = [(a, b) for a, b in row if not (a >= MINUTES_A_DAY or b <= 0)]
    day = MINUTES_A_DAY
    today = today or [(a - (offset := day * (np.fmin(a, b) // day)), b - offset) for a, b in row]
    return tuple((0.0 if a < 0 else a, day if b > day and b - a > LONGEST_NIGHT else b) for a, b in today)
