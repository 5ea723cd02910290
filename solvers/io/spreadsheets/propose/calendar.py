"""The time zone, the order of day and month, and the day that is planned."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from solvers.io.spreadsheets.choices import ALL_TOGETHER
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import Mapping, TableMap
from solvers.io.spreadsheets.propose.rows import choose_plan, plan_values
from solvers.io.spreadsheets.roles import MOMENTS, WINDOW, Role
from solvers.io.spreadsheets.values.dates import date_in, order_shown, parse_date
from solvers.io.spreadsheets.values.timeline import LONGEST_NIGHT, Timeline, zone_named
from solvers.io.spreadsheets.values.times import Time

_YEAR_FIRST = {"ymd": "Year, month, day"}
_ORDERS = {"dmy": "Day, then month", "mdy": "Month, then day"}
_NIGHT, _SECOND = dt.timedelta(minutes=LONGEST_NIGHT), dt.timedelta(seconds=1)


def _times(mapping: Mapping) -> list[tuple[Time, str]]:
    columns = (column for table in mapping.tables for column in table.having(*MOMENTS))
    return [(time, column.unit) for column in columns for time in column.times]


def settle_zone(mapping: Mapping, home: str) -> None:
    """Settle the zone that Unix times and times with an offset are converted to. `home` is the team's."""
    times = _times(mapping)
    zoned = [t for t, unit in times if t.offset is not None or (unit == "unix" and not t.is_clock)]
    if not zoned:
        return
    offsets = Counter(time.offset or 0 for time in zoned)
    offset = offsets.most_common(1)[0][0]
    written = "{}{:02}:{:02}".format("-+"[offset >= 0], *divmod(abs(offset), 60)) if offset else "UTC"
    is_local = len(offsets) == 1 and offset != 0  # as a program writes the time where it stands
    has_plain = mapping.entries.choices.start or any(t.offset is None and t.is_clock for t, _ in times)
    is_unclear = not home and not is_local
    if home and is_local:
        is_unclear = replace(mapping.timeline, zone=zone_named(home)).dated(zoned[0], "")[1] != zoned[0].value
    question = "Some times are in UTC or carry an offset, and others are local. What is the local time zone?"
    question = question if has_plain and is_unclear else ""
    options = {name: name for name in (home or "UTC", written if home else "UTC")}
    name = mapping.entries.settle(("time_zone",), "Time zone", home or written, options, question, about=None)
    mapping.timeline.zone = zone_named(name)
    mapping.findings.note(f"Unix times and times with an offset were converted to {name}.")


def settle_date_order(mapping: Mapping, keeps_day: bool) -> None:
    """Settle whether day or month comes first.

    It is asked only if the day is stored or affects the routes.
    """
    entries = mapping.entries
    windows = {time.date for time, _ in _times(mapping)} - {""}
    columns = [column for table in mapping.tables for column in table.columns]
    columns = [c for c in columns if c.role is Role.PLAN or entries.chosen("only", c.address)]
    dates = windows | {
        written for column in columns for text in column.distinct if (written := date_in(text))
    }
    if dates and all(re.fullmatch(r"(2[4-9]|3[01])[-/.]\d\d?[-/.]([01]?\d|2[0-3])", date) for date in dates):
        _ask_if_year_first(min(dates), mapping)
        return
    days = {order: {written: parse_date(written, order) for written in sorted(dates)} for order in _ORDERS}
    example = next((written for written in days["dmy"] if days["dmy"][written] != days["mdy"][written]), None)
    if example is None:
        mapping.timeline.date_order = entries.chosen("date_order") or "dmy"
        return
    chosen = {parse_date(date_in(v), "") for v in entries.choices.only.values() if re.match(r"\d{4}", v)}

    def is_within_a_week(order: str) -> bool:
        own = [day for written in windows if (day := days[order][written])]
        return not own or (max(own) - min(own)).days < 7

    hints = (
        {"dmy"} if "." in example else set(),  # nobody writes the month first with points
        set(filter(is_within_a_week, _ORDERS)),
        {order for order in _ORDERS if chosen & set(days[order].values())},
    )
    shown = set(map(order_shown, dates)) - {""} or next((own for own in hints if len(own) == 1), set())
    answers = {order: f"{label}: {days[order][example]:%-d %B %Y}" for order, label in _ORDERS.items()}
    is_open = len(shown) != 1 and (keeps_day or bool(chosen) or len(windows) > 1 or len(shown) > 1)
    question = f"{quoted(example)} can be read two ways. Does the day or the month come first?"
    question = question if is_open else ""
    path, likely = ("date_order",), min(shown, default="dmy")
    order = entries.settle(
        path, "Dates", likely, _ORDERS | _YEAR_FIRST, question, answers=answers, recalls=is_open
    )
    mapping.timeline.date_order = order


def _ask_if_year_first(example: str, mapping: Mapping) -> None:
    """Ask whether the year comes first in a date such as 27/01/05, which day-first would be long past."""
    options = _YEAR_FIRST | {"dmy": _ORDERS["dmy"]}
    days = {order: parse_date(example, order) for order in options}
    answers = {order: f"{options[order]}: {day:%-d %B %Y}" for order, day in days.items() if day}
    question = f"{quoted(example)} can be read two ways. Does the year or the day come first?"
    order = mapping.entries.settle(("date_order",), "Dates", "ymd", options, question, answers=answers)
    mapping.timeline.date_order = order


def settle_day(mapping: Mapping, staying: Collection[int]) -> list[str]:
    """Keep the rows of one day or plan, and return the values that were chosen."""
    table, timeline, chosen = mapping.orders, mapping.timeline, []
    assert table
    for column in table.columns:
        divides = column.role in (Role.PLAN, Role.ROUTE) or mapping.entries.chosen("only", column.title)
        if divides and column.role not in WINDOW:
            column.report_errors(mapping.findings)
            values = plan_values(column, timeline.date_order)
            value = choose_plan(mapping, column, values, staying, "All rows together")
            chosen += [value] if value and column.role is not Role.ROUTE else []
    moments = _moments(table, timeline)
    spread = [moment for number, own in moments.items() if number not in staying for moment in own]
    columns = table.having(*WINDOW)
    told = next((column for column in columns if mapping.entries.chosen("only", column.title)), None)
    is_one_shift = not spread or max(spread) - min(spread) <= _NIGHT
    if told or not (is_one_shift or min(spread).date() == (max(spread) - _SECOND).date()):
        days = [_days(moments[number]) for number in table.row_numbers]
        together = "One trip of several days, without nights"
        value = choose_plan(mapping, told or columns[0], days, staying, together)
        if value and value != ALL_TOGETHER:
            timeline.first_day, timeline.is_one_of_several = dt.date.fromisoformat(value), True
    dated = spread or [moment for own in moments.values() for moment in own]
    others = (day for time, unit in _times(mapping) if (day := timeline.dated(time, unit)[0]))
    first = min(dated).date() if dated else min(others, default=None)
    # A night shift's depot opens on the eve of its first window.
    openings = [moment for number in staying for moment in moments.get(number, ())[:1]]
    eves = [moment for moment in openings if spread and dt.timedelta() < min(spread) - moment < _NIGHT]
    timeline.first_day = timeline.first_day or (min(eves).date() if eves else first)
    named = (parse_date(date_in(value), "") for value in chosen if date_in(value))
    mapping.day = timeline.first_day or next(filter(None, named), None)
    return [*chosen, *([mapping.day.isoformat()] if mapping.day else [])]


def _moments(table: TableMap, timeline: Timeline) -> dict[int, list[dt.datetime]]:
    """The dated ends of each row's windows in order, by row number."""
    found: dict[int, list[dt.datetime]] = {row.number: [] for row in table.table.rows}
    for column in table.having(*WINDOW):
        known = {}
        for cell, windows in column.windows.items():
            dated = (timeline.dated(time, column.unit) for window in windows for time in window if time)
            real = ((day, minutes) for day, minutes in dated if day and day.year < 9000)
            known[cell] = [dt.datetime.combine(day, dt.time()) + dt.timedelta(minutes=m) for day, m in real]
        for number, cell in zip(table.row_numbers, column.cells, strict=True) if any(known.values()) else ():
            found[number] = sorted([*found[number], *known[cell]])
    return found


def _days(moments: Sequence[dt.datetime]) -> list[str]:
    """The days on which a row can be served.

    A window that only runs into the night counts for its first day.
    """
    if not moments:
        return []
    first, last = moments[0], moments[-1]
    count = 0 if last - first <= _NIGHT else ((last - _SECOND).date() - first.date()).days
    return [(first.date() + dt.timedelta(days)).isoformat() for days in range(min(count, 60) + 1)]
