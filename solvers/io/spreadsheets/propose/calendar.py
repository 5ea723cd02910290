"""The time zone, the order of day and month, and the day that is planned."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from solvers.io.spreadsheets.choices import ALL_TOGETHER
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping, TableMap
from solvers.io.spreadsheets.propose.rows import choose_plan, plan_values
from solvers.io.spreadsheets.roles import MOMENTS, WINDOW, Role
from solvers.io.spreadsheets.values.dates import date_in, order_shown, parse_date
from solvers.io.spreadsheets.values.timeline import LONGEST_NIGHT, Timeline, zone_named
from solvers.io.spreadsheets.values.times import Time

_ORDERS = {"dmy": "Day, then month", "mdy": "Month, then day"}


def _times(mapping: Mapping) -> list[tuple[Time, str]]:
    columns = (column for table in mapping.tables for column in table.having(*MOMENTS))
    return [(time, column.unit) for column in columns for time in column.times]


def settle_zone(mapping: Mapping, home: str, findings: Findings) -> None:
    """Where Unix times and times with an offset are converted to.

    `home` is the team's zone, if there is one.
    """
    times = _times(mapping)
    zoned = [
        time for time, unit in times if time.offset is not None or (unit == "unix" and not time.is_clock)
    ]
    if not zoned:
        return
    offsets = Counter(time.offset or 0 for time in zoned)
    offset = offsets.most_common(1)[0][0]
    written = "{}{:02}:{:02}".format("-+"[offset >= 0], *divmod(abs(offset), 60)) if offset else "UTC"
    is_local = len(offsets) == 1 and offset != 0  # as a program writes the time where it stands
    has_plain = bool(mapping.entries.choices.start) or any(
        time.offset is None and time.is_clock for time, _ in times
    )
    if home:
        moved = (
            replace(mapping.timeline, zone=zone_named(home)).dated(zoned[0], "")[1] != zoned[0].value
            if is_local
            else False
        )
        is_open = has_plain and moved
    else:
        is_open = has_plain and not is_local
    question = "Some times are in UTC or carry an offset, and others are local. What is the local time zone?"
    options = {name: name for name in (home or "UTC", written if home else "UTC")}
    name = mapping.entries.settle(
        ("time_zone",), "Time zone", home or written, options, question * is_open, about=None
    )
    mapping.timeline.zone = zone_named(name)
    findings.note(f"Unix times and times with an offset were converted to {name}.")


def settle_date_order(mapping: Mapping, keeps_day: bool) -> None:
    """It is asked if the day is kept with the plan, or if the routes depend on it."""
    entries = mapping.entries
    windows = {time.date for time, _ in _times(mapping)} - {""}
    columns = [
        c
        for table in mapping.tables
        for c in table.columns
        if c.role is Role.PLAN or entries.chosen("only", c.address)
    ]
    dates = windows | {written for column in columns for kind in column.kinds if (written := date_in(kind))}
    days = {order: {written: parse_date(written, order) for written in sorted(dates)} for order in _ORDERS}
    example = next((written for written in days["dmy"] if days["dmy"][written] != days["mdy"][written]), None)
    if example is None:
        return
    chosen = {
        parse_date(date_in(value), "") for value in entries.choices.only.values() if re.match(r"\d{4}", value)
    }
    spreads = {
        order: [day.toordinal() for written in windows if (day := days[order][written])] or [0]
        for order in _ORDERS
    }
    evidence = (
        {order_shown(written) for written in dates} - {""},
        {"dmy"} if "." in example else set(),  # nobody writes the month first with points
        {order for order in _ORDERS if max(spreads[order]) - min(spreads[order]) < 7},
        {order for order in _ORDERS if chosen & set(days[order].values())},
    )
    shown = next(
        (orders for orders in evidence if orders and (len(orders) == 1 or orders is evidence[0])), set()
    )
    answers = {order: f"{label}: {days[order][example]:%-d %B %Y}" for order, label in _ORDERS.items()}
    is_open = len(shown) != 1 and (keeps_day or bool(chosen) or len(windows) > 1 or len(shown) > 1)
    question = (
        f"{quoted(example)} can be read two ways. Does the day or the month come first?" if is_open else ""
    )
    likely = min(shown, default="dmy")
    mapping.timeline.date_order = entries.settle(
        ("date_order",), "Dates", likely, _ORDERS, question, answers=answers, recalls=is_open
    )


def settle_day(mapping: Mapping, staying: Collection[int], findings: Findings) -> list[str]:
    """Keeps the rows of one day or plan. Returns the values that were chosen."""
    table, timeline, chosen = mapping.orders, mapping.timeline, []
    assert table
    for column in table.columns:
        if column.role not in WINDOW and (
            column.role in (Role.PLAN, Role.ROUTE) or mapping.entries.chosen("only", column.title)
        ):
            column.report_errors(findings)
            values = plan_values(column, timeline.date_order)
            value = choose_plan(mapping, column, values, staying, "All rows together", findings)
            chosen += [value] if value and column.role is not Role.ROUTE else []
    moments = _moments(table, timeline)
    spread = [moment for number, own in moments.items() if number not in staying for moment in own]
    columns = table.having(*WINDOW)
    told = next((column for column in columns if mapping.entries.chosen("only", column.title)), None)
    is_one_shift = not spread or max(spread) - min(spread) <= dt.timedelta(minutes=LONGEST_NIGHT)
    if told or not (is_one_shift or min(spread).date() == (max(spread) - dt.timedelta(seconds=1)).date()):
        numbers = list(columns[0].row_numbers)
        value = choose_plan(
            mapping,
            told or columns[0],
            lambda p: _days(moments[numbers[p]]),
            staying,
            "One trip of several days, without nights",
            findings,
        )
        if value and value != ALL_TOGETHER:
            timeline.first_day, timeline.is_one_of_several = dt.date.fromisoformat(value), True
    dated = spread or [moment for own in moments.values() for moment in own]
    others = (day for time, unit in _times(mapping) if (day := timeline.dated(time, unit)[0]))
    first = min(dated).date() if dated else min(others, default=None)
    # A night shift's depot opens on the eve of its first window.
    eves = [
        m
        for n in staying
        for m in moments.get(n, ())[:1]
        if spread and dt.timedelta() < min(spread) - m < dt.timedelta(minutes=LONGEST_NIGHT)
    ]
    timeline.first_day = timeline.first_day or (min(eves).date() if eves else first)
    named = (parse_date(date_in(value), "") for value in chosen if date_in(value))
    mapping.day = timeline.first_day or next(filter(None, named), None)
    return [*chosen, *([mapping.day.isoformat()] if mapping.day else [])]


def _moments(table: TableMap, timeline: Timeline) -> dict[int, list[dt.datetime]]:
    """For each row's number, the ends of its windows that have a date, in order."""
    found: dict[int, list[dt.datetime]] = {row.number: [] for row in table.table.rows}
    for column in table.having(*WINDOW):
        known = {}
        for cell, windows in column.windows.items():
            dated = (timeline.dated(time, column.unit) for window in windows for time in window if time)
            known[cell] = [
                dt.datetime.combine(day, dt.time()) + dt.timedelta(minutes=m)
                for day, m in dated
                if day and day.year < 9000
            ]
        for number, cell in zip(column.row_numbers, column.cells, strict=True) if any(known.values()) else ():
            found[number] = sorted([*found[number], *known[cell]])
    return found


def _days(moments: Sequence[dt.datetime]) -> list[str]:
    """Those on which a row can be served. A window that only runs into the night belongs to its first day."""
    if not moments:
        return []
    first, last = moments[0], moments[-1]
    count = (
        0
        if last - first <= dt.timedelta(minutes=LONGEST_NIGHT)
        else ((last - dt.timedelta(seconds=1)).date() - first.date()).days
    )
    return [(first.date() + dt.timedelta(days)).isoformat() for days in range(min(count, 60) + 1)]
