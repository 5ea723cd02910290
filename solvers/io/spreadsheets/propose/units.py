"""The unit of each column of numbers."""

from __future__ import annotations

from statistics import median

from solvers.io.spreadsheets.cells.grid import key_of
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.columns import STAYS, described
from solvers.io.spreadsheets.propose.meanings import Guess, settle_words
from solvers.io.spreadsheets.roles import MOMENTS, NONE, Role
from solvers.io.spreadsheets.values.numbers import is_number, numeral, units_in
from solvers.io.spreadsheets.values.timeline import SERIAL_DAYS, UNIX_SECONDS
from solvers.io.spreadsheets.values.units import DURATIONS, LENGTHS, LOADS, converts, unit_in
from solvers.io.spreadsheets.words import words_of
from solvers.model.wording import MINUTES_A_DAY

TIME_UNITS = {
    "minutes": "Minutes (510 is 08:30)",
    "hours": "Hours (8.5 is 08:30)",
    "hhmm": "Hours and minutes (830, 8.30 or 083000 is 08:30)",
    "seconds": "Seconds (30600 is 08:30)",
    "days": "Parts of a day (0.5 is noon)",
    "unix": "Unix times (seconds since 1970)",
}
_AS_TIME_UNIT = {"min": "minutes", "m": "minutes", "h": "hours", "s": "seconds"}
_SPANS = (Role.MAX_DURATION, Role.MAX_DRIVING, Role.BREAK_AFTER)
_LOADS = (Role.DEMAND, Role.PICKUP, Role.CAPACITY)
_BY_LENGTH = (Role.MAX_DISTANCE, Role.DISTANCE_COST, Role.SPEED)
_BY_TIME = (Role.DRIVING_COST, Role.DUTY_COST, Role.SERVICE_COST)


def settle_time_units(mapping: Mapping) -> None:
    """Settle the unit of windows and shifts that are bare numbers.

    The first such table sets it for the rest.
    """
    usual, latest, entries = "", 0.0, mapping.entries
    mapping.timeline.on_the_clock = mapping.is_geographic
    for table in mapping.tables:
        for column in table.having(*MOMENTS):
            if {"utc", "gmt"} & set(words_of(column.header)[-1:]) and not column.share(is_number):
                label, zones = f"Times under {quoted(column.title)}", {"utc": "In UTC", "local": "Local"}
                column.unit = entries.settle(("units", column.address), label, "utc", zones)
        times = {column: column.times for column in table.having(*MOMENTS)}
        bare = sorted(time.value for own in times.values() for time in own if not time.is_clock)
        has_clock = any(time.is_clock for own in times.values() for time in own)
        columns = [column for column, own in times.items() if any(t.value and not t.is_clock for t in own)]
        if columns:
            likely = _likely_units(bare, columns, has_clock, mapping.is_geographic)
            is_stated = unit_in(columns[0].header)
            if not usual:
                found = f"The time windows hold bare numbers, from {bare[0]:g} to {bare[-1]:g}"
                question = f"{found}. What are they?" if likely[1:] else ""
                label, answers = "Numbers in time windows", {unit: TIME_UNITS[unit] for unit in likely}
                unit = entries.settle(("time_unit",), label, likely[0], TIME_UNITS, question, answers=answers)
                usual, latest, shown = unit, bare[-1], TIME_UNITS[unit]
                if not question and (unit == "unix" or not is_stated):
                    mapping.findings.note(f"{found}. They were read as {shown[0].lower()}{shown[1:]}.")
            else:  # shifts from 8 to 17 are hours, though the windows beside them count minutes
                is_own = is_stated or (bare[-1] <= 24 and latest > 48) or "unix" in (usual, likely[0])
                unit = likely[0] if is_own else usual
            for column in columns:
                label = f"Numbers under {quoted(column.title)}"
                column.unit = entries.settle(("units", column.address), label, unit, TIME_UNITS)
        mapping.timeline.on_the_clock |= has_clock or any(column.unit != "minutes" for column in columns)


def _likely_units(values: list[float], columns: list[ColumnMap], has_clock: bool, on_map: bool) -> list[str]:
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
    if least >= 40_000 and all(v % 100 == 0 and v % 10_000 < 6000 and v <= 240_000 for v in values):
        return ["hhmm", "seconds"]  # 083000, with seconds
    spells_clock = all(value % 100 < 60 and (value == 0 or 400 <= value <= 2400) for value in values)
    unlike_minutes = any(value % 15 for value in values) or (on_map and largest > MINUTES_A_DAY)
    if spells_clock and (has_clock or unlike_minutes):
        return ["hhmm", *["minutes"] * (not has_clock)]
    return ["seconds", "minutes"] if on_map and largest > 2 * MINUTES_A_DAY else ["minutes"]


def settle_units(table: TableMap, mapping: Mapping) -> None:
    """Settle the units of loads, durations, distances and rates."""
    entries = mapping.entries
    for column in table.having(*_LOADS, *_BY_LENGTH, *_BY_TIME, *STAYS, *_SPANS):
        written, title = " ".join([column.header, *units_in(column.sample[:5])]), quoted(column.title)
        likely, question = [], ""
        if column.role in _LOADS:
            options = {NONE: "Pieces, or not stated", **LOADS}
            stated = unit_in(mapping.stated.load_unit, LOADS)
            unit = unit_in(written, LOADS) or _unit_beside(column, table) or stated or NONE
        elif column.role in _BY_LENGTH:
            options, unit = {NONE: "As the plan's distances", **LENGTHS}, unit_in(written, LENGTHS) or NONE
            if column.role is Role.DISTANCE_COST:
                options |= {"100km": "100 kilometres", "100mi": "100 miles"}
                unit = f"100{unit}" if "100" in words_of(column.header) and unit in ("km", "mi") else unit
        elif column.role in _BY_TIME:
            options, unit = {"h": "An hour", "min": "A minute"}, unit_in(column.header, ["min"]) or "h"
        else:
            options, likely = DURATIONS | {"days": "Parts of a day"}, _likely_durations(column, mapping)
            unit = likely[0]
            if likely[1:]:
                question = f"Is {described(column)} in {' or in '.join(options[u].lower() for u in likely)}?"
        path, answers = ("units", column.address), {unit: options[unit] for unit in likely}
        column.unit = entries.settle(path, f"Unit of {title}", unit, options, question, answers=answers)
        if likely and not question and not unit_in(column.header) and column.share(is_number):
            read_as = f"{quoted(column.label)}, in {options[column.unit].lower()}"
            mapping.findings.note(f"{title} was read as {read_as}.")
    for column in table.having(Role.UNIT):
        _settle_row_units(column, table, entries)


def _likely_durations(column: ColumnMap, mapping: Mapping) -> list[str]:
    numerals = map(numeral, column.distinct[:2000])
    bare = sorted(n.under(column.mark) for n in numerals if n and not n.unit and n.with_point)
    if unit := {"m": "min"}.get(stated := unit_in(column.header, ["m", *DURATIONS]), stated):
        return [unit]
    if words_of(column.header)[-2:] == ("mm", "ss") and "hh" not in words_of(column.header):
        return ["s"]
    if not bare:
        return ["min"]
    usual = entry.value if (entry := mapping.entries.get("time_unit")) else ""
    if usual == "seconds" or (usual == "unix" and bare[0] >= 60):
        return ["s"]
    if column.role in _SPANS and bare[-1] <= 24:
        return ["h"]
    if column.role in _SPANS:
        return ["s", "min"] if mapping.timeline.on_the_clock and bare[0] > 2 * MINUTES_A_DAY else ["min"]
    if usual in ("days", "hours") and bare[-1] < 1:
        return ["days" if usual == "days" else "h"]
    if mapping.timeline.on_the_clock and median(bare) >= 180:
        return ["s", "min"]
    is_tiny = bare[-1] <= 2 and (any(value % 1 for value in bare) or column.role is Role.BREAK)
    return ["h", "min"] if mapping.timeline.on_the_clock and is_tiny else ["min"]


def _described_by(units: ColumnMap, table: TableMap) -> ColumnMap | None:
    """The load that a column of units is about: one that it names, else the nearest."""
    own = set(words_of(units.header))

    def distance(load: ColumnMap) -> tuple[bool, float]:
        return own.isdisjoint(words_of(load.header)), abs(units.index - load.index - 0.4)

    return min(table.having(*_LOADS), key=distance, default=None)


def _unit_beside(column: ColumnMap, table: TableMap) -> str:
    beside = (c for c in table.having(Role.UNIT) if _described_by(c, table) is column)
    return next((unit for units in beside for text in units.distinct if (unit := unit_in(text, LOADS))), "")


def _settle_row_units(column: ColumnMap, table: TableMap, entries: Entries) -> None:
    if likely := _described_by(column, table):
        loads = {load.title: load.title for load in table.having(*_LOADS)}
        label = f"{quoted(column.title)} is the unit of"
        column.match = entries.settle(("matches", column.address), label, likely.title, loads)
        unit = (table.titled(column.match) or likely).unit
        is_mixed = len({key_of(value).rstrip("s.") for value in column.distinct}) > 1

        def guess(text: str) -> Guess:
            own = unit_in(text, LOADS)
            return (own, True) if converts(own, unit) else (NONE, not is_mixed and not own)

        options = {own: label for own, label in LOADS.items() if converts(own, unit)}
        options[NONE] = "Count these amounts as they stand"
        settle_words(column, entries, options, guess, column.distinct)
