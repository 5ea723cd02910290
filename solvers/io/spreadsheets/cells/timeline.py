"""Columns of times as minutes. All the tables of an upload share one unit and one first day."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest

import numpy as np

from solvers.io.spreadsheets.cells.grid import Column, is_blank, text_of
from solvers.io.spreadsheets.cells.numerals import NumberReader, is_limitless, numeral
from solvers.io.spreadsheets.cells.times import Time, Window, means_any_time, parse_time, parse_windows
from solvers.io.spreadsheets.cells.vocabulary import unit_in
from solvers.io.spreadsheets.choices import TIME_UNITS
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.model.problem import Floats
from solvers.model.wording import MINUTES_A_DAY, moment

Span = tuple[float, float]
"""NaN where the file sets no bound."""

LONGEST_NIGHT = 14 * 60  # a longer window that closes before it opens is more likely a slip
_MINUTES_IN = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60, "days": float(MINUTES_A_DAY)}
_UNIT_NAMES = {"min": "minutes", "m": "minutes", "h": "hours", "s": "seconds"}
_UNIX_SECONDS, _UNIX_MILLISECONDS = 9e8, 9e11  # from 1998 on
_SERIAL_DAYS = (36_526, 73_051)  # a spreadsheet's numbers for this century
_UNIX_DAY, _SERIAL_DAY = dt.date(1970, 1, 1).toordinal(), dt.date(1899, 12, 30).toordinal()


class Timeline:
    def __init__(self, chosen: str | None, findings: Findings) -> None:
        self.unit, self.findings = chosen, findings
        self.on_the_clock = False
        self.is_dated = False
        """Whether times say which day they are on. Else one may be meant for after midnight."""
        self.overnight: set[Span] = set()
        """The windows that were written as closing before they open."""
        self._first_day: int | None = None
        self._days: dict[str, int] = {}
        self._is_first_table = True

    def settle(self, times: Collection[Time], columns: Sequence[Column], geographic: bool) -> None:
        """Find out what a table's times mean, before any is converted. Only the first table may ask."""
        bare = sorted(time.value for time in times if not time.is_clock)
        has_clock = len(bare) < len(times)
        if any(bare):
            if self.unit is None:
                findings = self.findings if self._is_first_table else Findings(self.findings.notes)
                self.unit = _bare_unit(bare, columns, has_clock, geographic, findings)
            self.findings.understood.setdefault("time_unit", self.unit)
        self._is_first_table = False
        self.on_the_clock |= has_clock or self.unit not in (None, "minutes") or geographic
        self._days |= _day_numbers({time.date for time in times} - {""}, columns, self.findings)
        days = {day for time in times if (day := self._dated(time)[0]) is not None}
        if days and self._first_day is None:
            self._first_day, self.is_dated = min(days), True
            moments = [self.minutes(time) for time in times]
            if max(moments) - min(moments) > MINUTES_A_DAY and len(days) > 1:
                self.findings.warn(
                    f"The windows fall on {len(days)} dates, which are planned as one long trip, without "
                    "nights. To plan one day, leave the others' rows out, or add a column with the date."
                )

    @property
    def day(self) -> dt.date | None:
        is_known = self._first_day is not None and 0 < self._first_day <= dt.date.max.toordinal()
        return dt.date.fromordinal(self._first_day or 1) if is_known else None

    def minutes(self, time: Time | None) -> float:
        if time is None:
            return math.nan
        day, minutes = self._dated(time)
        return minutes if day is None else minutes + MINUTES_A_DAY * (day - (self._first_day or day))

    def _dated(self, time: Time) -> tuple[int | None, float]:
        if time.is_clock:
            return self._days.get(time.date), time.value
        if self.unit == "unix":
            days, seconds = divmod(time.value / (1000 if time.value > _UNIX_MILLISECONDS else 1), 86_400)
            return _UNIX_DAY + int(days) if days else None, seconds / 60
        if self.unit == "days" and time.value >= _SERIAL_DAYS[0]:
            return _SERIAL_DAY + int(time.value), _minutes(time.value % 1, "days")
        return None, _minutes(time.value, self.unit or "minutes")


class WindowColumns:
    """Pairs of columns, and columns with whole windows. Where a row has both, both hold."""

    def __init__(
        self,
        starts: Sequence[Column],
        ends: Sequence[Column],
        wholes: Sequence[Column],
        numbers: NumberReader,
    ) -> None:
        self.columns = [*wholes, *starts, *ends]
        self._pairs: list[tuple[Column, list[tuple[Window, ...]]]] = [
            (
                end or start,
                [((a, b),) for a, b in zip_longest(time_cells(start, numbers), time_cells(end, numbers))],
            )
            for start, end in zip_longest(starts, ends)
        ]
        self._wholes = [(column, _window_cells(column, numbers.findings)) for column in wholes]

    @property
    def times(self) -> set[Time]:
        cells = {cell for _, column in (*self._pairs, *self._wholes) for cell in column}
        return {time for cell in cells for window in cell for time in window if time}

    def spans(self, timeline: Timeline, size: int) -> list[tuple[Span, ...]]:
        """For each row, in order."""
        pairs, wholes = (_either(group, timeline, size) for group in (self._pairs, self._wholes))
        if not (self._pairs and self._wholes):
            return pairs if self._pairs else wholes
        found = []
        for position, (ones, others) in enumerate(zip(pairs, wholes, strict=True)):
            common = [(float(np.fmax(a, c)), float(np.fmin(b, d))) for a, b in ones for c, d in others]
            found.append(tuple(span for span in common if not span[0] > span[1]) or ones or others)
            if common and all(opens > closes for opens, closes in common):
                text = f"this window has no time in common with that under {quoted(self.columns[-1].title)}."
                self.columns[0].fault(timeline.findings, position, f"{text} Leave one of the columns out.")
        return found


def _either(
    group: list[tuple[Column, list[tuple[Window, ...]]]], timeline: Timeline, size: int
) -> list[tuple[Span, ...]]:
    rows: list[tuple[Span, ...]] = [()] * size
    for number, (column, cells) in enumerate(group):
        known = {cell: tuple(_span(w, timeline) for w in cell if any(w)) for cell in dict.fromkeys(cells)}
        if number:  # programs write 0 and 0 for a second window that is not there
            known = {c: () if all(t and not t.value for w in c for t in w) else known[c] for c in known}
        for position, cell in enumerate(cells):
            rows[position] += known[cell]
            for opens, closes in known[cell]:
                if opens > closes or closes < 0:
                    _report_reversed(column, position, max(0.0, opens), closes, timeline)
    return [row if len(row) < 2 else tuple(sorted(row, key=lambda span: max(0.0, span[0]))) for row in rows]


def _span(window: Window, timeline: Timeline) -> Span:
    opens, closes = map(timeline.minutes, window)
    if timeline.on_the_clock and closes == 0:
        timeline.findings.note("A window that ends at 00:00 was read as ending at midnight, 24:00.")
        return opens, MINUTES_A_DAY
    if timeline.on_the_clock and closes < opens and 0 < closes + MINUTES_A_DAY - opens <= LONGEST_NIGHT:
        timeline.findings.note("A window that closes before it opens was read as passing midnight.")
        timeline.overnight.add((opens, closes + MINUTES_A_DAY))
        return opens, closes + MINUTES_A_DAY
    return opens, closes


def _report_reversed(column: Column, position: int, opens: float, closes: float, timeline: Timeline) -> None:
    first, last = (moment(time, timeline.on_the_clock) for time in (opens, closes))
    cure = (
        "For a time after midnight, count on: 26:00 is 02:00."
        if timeline.on_the_clock
        else "Correct one of them."
    )
    column.fault(timeline.findings, position, f"the window closes ({last}) before it opens ({first}). {cure}")


def time_cells(column: Column | None, numbers: NumberReader) -> list[Time | None]:
    if column is None:
        return []
    mark = numbers.mark(column)
    timed = [cell for cell in dict.fromkeys(column.cells) if not means_any_time(cell)]
    known = {cell: parse_time(cell, mark) for cell in timed}
    for position, cell in enumerate(column.cells):
        if cell in known and known[cell] is None:
            cure = "Write it like 14:30, or leave it empty for any time."
            column.fault(numbers.findings, position, f"{quoted(text_of(cell))} is not a time. {cure}")
    return [known.get(cell) for cell in column.cells]


def _window_cells(column: Column, findings: Findings) -> list[tuple[Window, ...]]:
    windows = [parse_windows(cell) for cell in column.cells]
    for position, (cell, found) in enumerate(zip(column.cells, windows, strict=True)):
        if not found and not means_any_time(cell):
            cure = (
                "Write it like 08:00-12:00, with a semicolon between several, or leave it empty for any time."
            )
            column.fault(findings, position, f"{quoted(text_of(cell))} is not a time window. {cure}")
    return windows


def _minutes(value: float, unit: str) -> float:
    if unit == "hhmm":
        hours, minutes = divmod(round(value * 100) if value <= 24 else value, 100)
        return 60 * hours + minutes
    minutes = value * _MINUTES_IN[unit]
    return round(minutes * 60) / 60 if unit == "days" else minutes


def _bare_unit(
    values: list[float], columns: Sequence[Column], has_clock: bool, geographic: bool, findings: Findings
) -> str:
    least = next(value for value in values if value)
    if least > _UNIX_SECONDS:
        findings.note("The time windows hold Unix times. They are shown as times of day in UTC.")
        return "unix"
    is_serial = _SERIAL_DAYS[0] <= least and values[-1] < min(least + 7, _SERIAL_DAYS[1])
    if is_serial and any(value % 1 for value in values):
        findings.note("The time windows hold a spreadsheet's numbers for dates and times, and were read so.")
        return "days"
    stated = _UNIT_NAMES.get(unit_in(columns[0].header) or "")
    # "Hours" also heads times of day, so the numbers have to agree.
    agrees = stated != "hours" or (values[-1] <= 48 and all(value * 4 % 1 == 0 for value in values))
    if stated and agrees and stated == _UNIT_NAMES.get(unit_in(columns[-1].header) or "") and not has_clock:
        return stated
    largest = values[-1]
    spells_clock = all(value % 100 < 60 and (value == 0 or 400 <= value <= 2400) for value in values)
    if largest <= 1 and (has_clock or any(value % 1 for value in values)):
        likely = ["days"]
    elif largest <= 24:
        dotted = any(v % 1 for v in values) and all(round(v % 1 * 100) in (0, 15, 30, 45) for v in values)
        likely = ["hhmm" if dotted else "hours"] + ([] if has_clock else ["minutes"])
    elif spells_clock and (has_clock or any(value % 15 for value in values)):
        likely = ["hhmm"] if has_clock else ["hhmm", "minutes"]
    elif geographic and largest > 2 * MINUTES_A_DAY:
        likely = ["seconds", "minutes"]
    else:
        likely = ["minutes"]
    span = f"The time windows hold bare numbers, from {values[0]:g} to {largest:g}"
    if len(likely) > 1:
        findings.ask(
            Question("time_unit", f"{span}. What are they?", {unit: TIME_UNITS[unit] for unit in likely})
        )
    else:
        findings.note(f"{span}. They were read as {TIME_UNITS[likely[0]].lower()}.")
    return likely[0]


def _day_numbers(dates: set[str], columns: Sequence[Column], findings: Findings) -> dict[str, int]:
    """Of day first and month first, the order that brings the dates closest together."""
    readings = []
    for order in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        try:
            readings.append({date: _day_number(date, order) for date in dates})
        except ValueError:
            continue
    if not readings and len(dates) > 1:
        text = "the windows' dates cannot be read. Write them like 2025-03-31 08:00."
        findings.fault(columns[0].source, text, column=columns[0].title)
    return min(readings, key=lambda days: _spread(days.values()), default={})


def _day_number(date: str, order: Iterable[int]) -> int:
    parts = re.split("[-/.]", date)
    year, month, day = (int(parts[index]) for index in order)
    return dt.date(year + 2000 * (year < 100), month, day).toordinal()


def _spread(days: Collection[int]) -> int:
    return max(days, default=0) - min(days, default=0)


def read_durations(column: Column, numbers: NumberReader, usual: str | None, what: str) -> Floats:
    """Lengths of time: "15", "15 min", "0:15" or "1h30". NaN where there is none.

    Bare numbers are in the header's unit, else in the `usual` one if they suit it, else in minutes.
    """
    numerals = {cell: numeral(cell) for cell in dict.fromkeys(column.cells) if not is_limitless(cell)}
    mark = numbers.mark(column)
    unit = _UNIT_NAMES.get(unit_in(column.header) or "")
    bare = [found.as_decimal for found in numerals.values() if found and not found.unit and found.as_decimal]
    if unit is None and bare:
        suits = {
            "seconds": ("seconds", True),
            "unix": ("seconds", min(bare) >= 60),
            "days": ("days", max(bare) < 1),
            "hours": ("hours", max(bare) < 1),
            "shift": ("hours", max(bare) <= 24),
        }
        unit, does = suits.get(usual or "", ("minutes", True))
        unit = unit if does else "minutes"
        numbers.findings.note(f"{quoted(column.title)} was read as {what}, in {unit}.")

    def minutes(cell: str | float) -> float:
        if found := numerals[cell]:
            own = _UNIT_NAMES.get(unit_in(found.unit) or "") if found.unit else unit or "minutes"
            return (
                _minutes(found.with_comma if mark == "comma" else found.with_point, own) if own else math.nan
            )
        time = parse_time(re.sub(r"(?i)(?<=\d) ?h ?(\d\d) ?m(in)?$", r"h\1", text_of(cell)))
        return time.value if time and not time.date else math.nan

    known = {cell: minutes(cell) for cell in numerals}
    values = np.array([known.get(cell, math.nan) for cell in column.cells])
    for position in np.flatnonzero(~(values >= 0)).tolist():
        if not is_blank(cell := column.cells[position]) and (cell in known or usual != "shift"):
            text = f"{quoted(text_of(cell))} is not a length of time. Write minutes, like 15."
            column.fault(numbers.findings, position, text)
    return values
