"""What each column of a list of vehicles holds."""

from __future__ import annotations

from enum import StrEnum

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, is_error
from solvers.io.spreadsheets.cells.measures import measure_of
from solvers.io.spreadsheets.cells.numerals import is_number
from solvers.io.spreadsheets.cells.terms import words_of
from solvers.io.spreadsheets.cells.times import is_span_of_day, is_time_of_day, parse_time
from solvers.io.spreadsheets.cells.vocabulary import (
    ABOUT_TIME,
    DEPOT,
    DRIVING,
    FLEET,
    RULES,
    is_label,
    meanings,
    unit_in,
)
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import is_yes_or_no
from solvers.io.spreadsheets.fleet import words as own


class Field(StrEnum):
    """The values are the headers that we write."""

    NAME = "Name"
    ID = "ID"
    TYPE = "Type"
    DRIVER = "Driver"
    COUNT = "Count"
    AVAILABLE = "Available"
    CAPACITY = "Capacity"
    DEPOT = "Depot"
    START = "Start"
    END = "End"
    RETURNS = "Returns"
    START_X = "Start longitude"
    START_Y = "Start latitude"
    END_X = "End longitude"
    END_Y = "End latitude"
    SHIFT = "Shift"
    SHIFT_START = "Shift start"
    SHIFT_END = "Shift end"
    MAX_DURATION = "Max duration (min)"
    MAX_DRIVING = "Max driving (min)"
    MAX_DISTANCE = "Max distance"
    MAX_STOPS = "Max stops"
    FIXED_COST = "Fixed cost"
    DISTANCE_COST = "Cost per distance"
    DRIVING_COST = "Cost per hour driven"
    DUTY_COST = "Cost per hour on duty"
    SKILLS = "Skills"
    SKILL = "Has"
    SPEED = "Speed"
    SPEED_FACTOR = "Speed factor"
    PROFILE = "Profile"
    BREAK = "Break (min)"
    BREAK_WINDOW = "Break window"
    BREAK_FROM = "Break from"
    BREAK_UNTIL = "Break until"
    BREAK_AFTER = "Break after"
    RELOAD = "Reload at"
    RELOAD_TIME = "Reload time (min)"
    MAX_RELOADS = "Max reloads"
    MAX_TRIPS = "Max trips"
    DETAIL = "Note"


_IN_AXES = {Role.LATITUDE: "Y", Role.Y: "Y", Role.LONGITUDE: "X", Role.X: "X"}


def field_of(header: str, column: Column | None = None) -> Field | None:
    """Without the column's values, "Start" is taken for a place."""
    return _priced(header) or _paused(header, column) or _limit(header) or _plain(header, column)


def _priced(header: str) -> Field | None:
    is_rate = "/" in header and any(sign in header for sign in "€$£")
    if not (own.COST.occur_in(header) or is_rate) or own.OVERTIME.occur_in(header):
        return None
    if own.DISTANCE.occur_in(header):
        return Field.DISTANCE_COST
    if own.HOURLY.occur_in(header):
        return Field.DRIVING_COST if DRIVING.occur_in(header) else Field.DUTY_COST
    return Field.FIXED_COST if own.FIXED.occur_in(header) or own.COST.match(header) else None


def _paused(header: str, column: Column | None) -> Field | None:
    if own.COST.occur_in(header):
        return None
    if own.BREAK.occur_in(header):
        if (column and column.share(is_span_of_day) > 0.5) or (Role.WINDOW in meanings(header)):
            return Field.BREAK_WINDOW
        bounds = ((own.AFTER, Field.BREAK_AFTER), (own.END, Field.BREAK_UNTIL), (own.START, Field.BREAK_FROM))
        return next((field for terms, field in bounds if terms.occur_in(header)), Field.BREAK)
    if own.RELOAD.occur_in(header) and not measure_of(header) and not RULES["capacity"].occur_in(header):
        if own.MAXIMUM.occur_in(header):
            return Field.MAX_RELOADS
        is_timed = (
            ABOUT_TIME.occur_in(header)
            or unit_in(header)
            or own.DURATION.occur_in(header)
            or "zeit" in header
        )
        return Field.RELOAD_TIME if is_timed else Field.RELOAD
    if own.TRIPS.occur_in(header):
        return Field.RELOAD if column and column.share(_is_worded_flag) else Field.MAX_TRIPS
    return None


def _is_worded_flag(cell: str | float) -> bool:
    return isinstance(cell, str) and not cell.isdigit() and is_yes_or_no(cell)


def _limit(header: str) -> Field | None:
    if own.COST.occur_in(header):
        return None
    if own.SPEED.occur_in(header):
        return Field.SPEED_FACTOR if own.FACTOR.occur_in(header) else Field.SPEED
    is_most = own.MAXIMUM.occur_in(header)
    if own.STOPS.occur_in(header) and (is_most or own.STOPS.match(header)):
        return Field.MAX_STOPS
    if RULES["capacity"].occur_in(header) or "cap" in words_of(header):
        return None if own.STORES.occur_in(header) else Field.CAPACITY
    if own.DISTANCE.occur_in(header) and (is_most or own.DISTANCE.match(header)):
        return Field.MAX_DISTANCE
    if DRIVING.occur_in(header) and (is_most or ABOUT_TIME.occur_in(header) or DRIVING.match(header)):
        return Field.MAX_DRIVING
    is_bound = own.START.occur_in(header) or own.END.occur_in(header)
    if (
        is_most
        and not is_bound
        and (own.DURATION.occur_in(header) or ABOUT_TIME.occur_in(header) or own.SHIFT.occur_in(header))
    ):
        return Field.MAX_DURATION
    return None


def _plain(header: str, column: Column | None) -> Field | None:
    named, is_end = meanings(header), own.END.occur_in(header)
    is_start = own.START.occur_in(header) and not is_end
    is_flag = column is not None and column.share(_is_worded_flag) > 0 and column.share(is_yes_or_no) == 1
    if own.COST.occur_in(header) or own.STORES.occur_in(header):
        return None
    if axis := next((_IN_AXES[role] for role in _IN_AXES if role in named), None):
        return Field[f"{'END' if is_end else 'START'}_{axis}"]
    if column and column.share(is_span_of_day) > 0.5:
        return Field.SHIFT
    if (
        is_end
        and column
        and _says_whether(column)
        and (own.RETURNS.occur_in(header) or max(map(len, column.kinds)) > 1)
    ):
        return Field.RETURNS
    if is_start or is_end:
        is_timed = (
            ABOUT_TIME.occur_in(header)
            or own.SHIFT.occur_in(header)
            or (column and column.share(is_time_of_day) > 0.5)
        )
        has_names = (
            column and column.kinds and not column.share(lambda cell: parse_time(cell) or is_error(cell))
        )
        if (is_timed and not (has_names and len(words_of(header)) == 1)) or _is_bare_bound(header, column):
            return Field.SHIFT_END if is_end else Field.SHIFT_START
        return Field.END if is_end else Field.START
    if own.DURATION.occur_in(header) or own.SHIFT.occur_in(header) or Role.WINDOW in named:
        has_spans = column is None or not column.kinds or column.share(lambda cell: "-" in str(cell)) > 0.5
        return (
            Field.SHIFT if has_spans else Field.MAX_DURATION if column and column.share(parse_time) else None
        )
    if words.STATUS.occur_in(header) or (
        words.INCLUDED.match(header) and (is_flag or not own.COUNT.match(header))
    ):
        return Field.AVAILABLE
    if _counts_vehicles(header) and (column is None or column.share(is_number) > 0.5):
        return Field.COUNT
    if (
        own.COUNT.match(header)
        or (words_of(header) == ("nombre",) and column and column.share(is_number) == 1)
        or (FLEET.match(header) and (column is None or column.share(is_number) > 0.5))
    ):
        return Field.ID if column and _numbers_rows(header, column) else Field.COUNT
    if (
        DEPOT.occur_in(header)
        or own.HOME.occur_in(header)
        or own.BASE.occur_in(header)
        or Role.POINT in named
    ):
        return Field.DEPOT
    if is_flag or (column and words.EQUIPMENT.occur_in(header) and column.share(is_yes_or_no) == 1):
        return Field.SKILL
    return _label(header)


def _counts_vehicles(header: str) -> bool:
    """ "No. of trucks" and "Units available" do, and "Truck no." names one."""
    parts = [word for word in words_of(header) if not own.OF.match(word)]
    vehicles = [word for word in parts if words.VEHICLE.match(word) or words.DRIVER.match(word)]
    rest = [word for word in parts if word not in vehicles]
    if len(parts) < 2 or not rest:
        return False
    if all(is_label(word) or word in ("n", "nombre", "nb") for word in rest):
        return any(word.endswith("s") or own.SEVERAL.match(word) for word in vehicles)
    is_flag = bool(vehicles) and all(map(words.INCLUDED.match, rest)) and not vehicles[0].endswith("s")
    return not is_flag and all(
        own.COUNT.match(word) or words.INCLUDED.match(word) or is_label(word) for word in rest
    )


def _says_whether(column: Column) -> bool:
    return column.share(is_yes_or_no) == 1


def _is_bare_bound(header: str, column: Column | None) -> bool:
    """ "From" and "Until" over numbers; "Start" over numbers may be a depot's id."""
    return column is not None and column.share(is_number) > 0.5 and bool(own.BOUNDS.occur_in(header))


def _numbers_rows(header: str, column: Column) -> bool:
    return (
        is_label(header)
        and len(column.cells) > 1
        and column.kinds == [str(i + 1) for i in range(len(column.cells))]
    )


def _label(header: str) -> Field | None:
    named = meanings(header)
    if own.OWN_WEIGHT.occur_in(header):  # which is not what it can carry
        return None
    tests = {
        Field.DETAIL: any(terms.occur_in(header) for terms in (own.DETAILS, own.PLATE, words.REMARK)),
        Field.SKILLS: words.SKILLS.occur_in(header) or own.FEATURES.occur_in(header),
        Field.PROFILE: own.PROFILE.occur_in(header),
        Field.CAPACITY: bool(measure_of(header))
        or Role.DEMAND in named
        or (own.MAXIMUM.occur_in(header) and own.LOAD.occur_in(header)),
        Field.TYPE: Role.TYPE in named,
        Field.DRIVER: words.DRIVER.occur_in(header),
        Field.ID: is_label(header),
        Field.NAME: Role.NAME in named or words.VEHICLE.occur_in(header),
    }
    return next((field for field, holds in tests.items() if holds), None)
