"""The unit of each column of numbers."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median

from solvers.io.spreadsheets.cells.grid import Column, key_of
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.columns import STAYS, described
from solvers.io.spreadsheets.propose.meanings import Guess, settle_words
from solvers.io.spreadsheets.roles import MOMENTS, NONE, Role
from solvers.io.spreadsheets.values.numbers import is_number, numeral
from solvers.io.spreadsheets.values.timeline import SERIAL_DAYS, UNIX_SECONDS
from solvers.io.spreadsheets.values.units import DURATIONS, LENGTHS, LOADS, converts, unit_in
from solvers.io.spreadsheets.words import words_of
from solvers.model.wording import MINUTES_A_DAY

TIME_UNITS = {
    "minutes": "Minutes (510 is 08:30)",
    "hours": "Hours (8.5 is 08:30)",
    "hhmm": "Hours and minutes (830 or 8.30 is 08:30)",
    "seconds": "Seconds (30600 is 08:30)",
    "days": "Parts of a day (0.5 is noon)",
    "unix": "Unix times (seconds since 1970)",
}
_AS_TIME_UNIT = {"min": "minutes", "m": "minutes", "h": "hours", "s": "seconds"}
_SPANS = (Role.MAX_DURATION, Role.MAX_DRIVING, Role.BREAK_AFTER)
_LOADS = (Role.DEMAND, Role.PICKUP, Role.CAPACITY)
_BY_LENGTH = (Role.MAX_DISTANCE, Role.DISTANCE_COST, Role.SPEED)
_BY_TIME = (Role.DRIVING_COST, Role.DUTY_COST, Role.SERVICE_COST)


def settle_time_units(mapping: Mapping, findings: Findings) -> None:
    """Of windows and shifts that are bare numbers.

    The first table that has any sets the unit for the others.
    """
    usual, latest, entries = "", 0.0, mapping.entries
    mapping.timeline.on_the_clock = mapping.is_geographic
    for table in mapping.tables:
        times = {column: column.times for column in table.having(*MOMENTS)}
        bare = sorted(time.value for own in times.values() for time in own if not time.is_clock)
        has_clock = any(time.is_clock for own in times.values() for time in own)
        columns = [column for column, own in times.items() if any(t.value and not t.is_clock for t in own)]
        if columns:
            likely = _likely_units(bare, columns, has_clock, mapping.is_geographic)
            found = f"The time windows hold bare numbers, from {bare[0]:g} to {bare[-1]:g}"
            if not usual:
                answers = {unit: TIME_UNITS[unit] for unit in likely}
                question = f"{found}. What are they?" if likely[1:] else ""
                unit = usual = entries.settle(
                    ("time_unit",),
                    "Numbers in time windows",
                    likely[0],
                    TIME_UNITS,
                    question,
                    answers=answers,
                )
                latest = bare[-1]
                if not question and not (unit_in(columns[0].header) and unit != "unix"):
                    findings.note(
                        f"{found}. They were read as {TIME_UNITS[unit][0].lower()}{TIME_UNITS[unit][1:]}."
                    )
            else:  # shifts from 8 to 17 are hours, though the windows beside them count minutes
                is_own = (
                    unit_in(columns[0].header)
                    or (bare[-1] <= 24 and latest > 48)
                    or "unix" in (usual, likely[0])
                )
                unit = likely[0] if is_own else usual
            for column in columns:
                column.unit = entries.settle(
                    ("units", column.address), f"Numbers under {quoted(column.title)}", unit, TIME_UNITS
                )
        mapping.timeline.on_the_clock |= has_clock or any(column.unit != "minutes" for column in columns)


def _likely_units(
    values: list[float], columns: Sequence[Column], has_clock: bool, geographic: bool
) -> list[str]:
    least, largest = next(value for value in values if value), values[-1]
    has_fractions = any(value % 1 for value in values)
    if least > UNIX_SECONDS:
        return ["unix"]
    if SERIAL_DAYS[0] <= least and largest < min(least + 7, SERIAL_DAYS[1]) and has_fractions:
        return ["days"]
    stated = {_AS_TIME_UNIT.get(unit_in(column.header), "") for column in columns}
    # "Hours" also heads times of day, so the numbers have to agree.
    agrees = stated != {"hours"} or (largest <= 48 and all(value * 4 % 1 == 0 for value in values))
    if len(stated) == 1 and all(stated) and agrees and not has_clock:
        return list(stated)
    if largest <= 1 and (has_clock or has_fractions):
        return ["days"]
    if largest <= 24:
        is_dotted = has_fractions and all(round(value % 1 * 100) in (0, 15, 30, 45) for value in values)
        return ["hhmm" if is_dotted else "hours", *["minutes"] * (not has_clock)]
    spells_clock = all(value % 100 < 60 and (value == 0 or 400 <= value <= 2400) for value in values)
    if spells_clock and (
        has_clock or any(value % 15 for value in values) or (geographic and largest > MINUTES_A_DAY)
    ):
        return ["hhmm", *["minutes"] * (not has_clock)]
    return ["seconds", "minutes"] if geographic and largest > 2 * MINUTES_A_DAY else ["minutes"]


def settle_units(table: TableMap, mapping: Mapping, findings: Findings) -> None:
    """Of loads, lengths of time, distances and rates."""
    entries = mapping.entries
    for column in table.having(*_LOADS, *_BY_LENGTH, *_BY_TIME, *STAYS, *_SPANS):
        written = " ".join(
            [column.header, *(n.unit for n in map(numeral, column.sample[:5]) if n and n.unit)]
        )
        likely, question = [], ""
        if column.role in _LOADS:
            options = {NONE: "Pieces, or not stated", **LOADS}
            stated = unit_in(mapping.stated.load_unit, LOADS)
            unit = unit_in(written, LOADS) or _unit_beside(column, table) or stated or NONE
        elif column.role in _BY_LENGTH:
            options, unit = {NONE: "As the plan's distances", **LENGTHS}, unit_in(written, LENGTHS) or NONE
        elif column.role in _BY_TIME:
            options, unit = {"h": "An hour", "min": "A minute"}, unit_in(column.header, ["min"]) or "h"
        else:
            options, likely = DURATIONS | {"days": "Parts of a day"}, _likely_durations(column, mapping)
            unit, question = (
                likely[0],
                f"Is {described(column)} in {' or in '.join(options[u].lower() for u in likely)}?"
                if likely[1:]
                else "",
            )
            if not question and not unit_in(column.header) and column.share(is_number):
                findings.note(
                    f"{quoted(column.title)} was read as {quoted(column.label)}, in {options[unit].lower()}."
                )
        answers = {unit: options[unit] for unit in likely}
        column.unit = entries.settle(
            ("units", column.address),
            f"Unit of {quoted(column.title)}",
            unit,
            options,
            question,
            answers=answers,
        )
    for column in table.having(Role.UNIT):
        _settle_row_units(column, table, entries)


def _likely_durations(column: ColumnMap, mapping: Mapping) -> list[str]:
    bare = sorted(
        n.under(column.mark) for n in map(numeral, column.kinds[:2000]) if n and not n.unit and n.with_point
    )
    if unit := {"m": "min"}.get(stated := unit_in(column.header, ["m", *DURATIONS]), stated):
        return [unit]
    if not bare:
        return ["min"]
    usual = entry.value if (entry := mapping.entries.get("time_unit")) else ""
    if usual == "seconds" or (usual == "unix" and bare[0] >= 60):
        return ["s"]
    if column.role in _SPANS:
        return (
            ["h"]
            if bare[-1] <= 24
            else ["s", "min"]
            if mapping.timeline.on_the_clock and bare[0] > 2 * MINUTES_A_DAY
            else ["min"]
        )
    if usual in ("days", "hours") and bare[-1] < 1:
        return ["days" if usual == "days" else "h"]
    if mapping.timeline.on_the_clock and median(bare) >= 180:
        return ["s", "min"]
    is_tiny = bare[-1] <= 2 and (any(value % 1 for value in bare) or column.role is Role.BREAK)
    return ["h", "min"] if mapping.timeline.on_the_clock and is_tiny else ["min"]


def _described_by(units: ColumnMap, table: TableMap) -> ColumnMap | None:
    """The load that a column of units is about: one that it names, else the nearest."""
    own = set(words_of(units.header))
    return min(
        table.having(*_LOADS),
        key=lambda c: (not own & set(words_of(c.header)), abs(units.index - c.index - 0.4)),
        default=None,
    )


def _unit_beside(column: ColumnMap, table: TableMap) -> str:
    beside = (c for c in table.having(Role.UNIT) if _described_by(c, table) is column)
    return next((unit for units in beside for kind in units.kinds if (unit := unit_in(kind, LOADS))), "")


def _settle_row_units(column: ColumnMap, table: TableMap, entries: Entries) -> None:
    if likely := _described_by(column, table):
        loads = {load.title: load.title for load in table.having(*_LOADS)}
        column.match = entries.settle(
            ("matches", column.address), f"{quoted(column.title)} is the unit of", likely.title, loads
        )
        unit = (table.titled(column.match) or likely).unit
        is_mixed = len({key_of(kind).rstrip("s.") for kind in column.kinds}) > 1

        def guess(text: str) -> Guess:
            own = unit_in(text, LOADS)
            return (own, True) if converts(own, unit) else (NONE, not is_mixed and not own)

        options = {u: label for u, label in LOADS.items() if converts(u, unit)} | {
            NONE: "Count these amounts as they stand"
        }
        settle_words(column, entries, options, guess, column.kinds)
