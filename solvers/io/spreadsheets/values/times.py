"""Times and time windows in single cells."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of
from solvers.io.spreadsheets.values.dates import NUMERIC_DATE
from solvers.io.spreadsheets.values.numbers import is_limitless, numeral
from solvers.io.spreadsheets.values.units import unit_in

_HALF = words.terms("am", "pm").pattern
_PM = re.compile(words.pm.pattern)
_ZONES = {
    "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "jst": 9,
    "kst": 9, "edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8,
}  # fmt: skip
_CLOCK = re.compile(
    rf"(?:(?P<date>{NUMERIC_DATE})[ t,]+)?(?P<before>{_HALF})? ?(?P<hours>\d{{1,2}})"
    rf"(?: ?(?:(?P<word>{words.hour_mark.pattern})|[:.]) ?(?P<minutes>[0-5]\d)?"
    rf"(?:{words.minute_mark.pattern})?"
    rf"(?P<half_past> ?(?:{words.half_past.pattern}))?"
    rf"(?::(?P<seconds>[0-5]\d)(?:[.,]\d+)?)?)? ?(?P<after>{_HALF}|{words.oclock.pattern})?"
    # Only after a date or seconds is -05:00 an offset, and not the end of a window.
    rf"(?P<zone> ?(?:{'|'.join(_ZONES)})|"
    r"z|utc|gmt|(?:utc|gmt)?(?(date)[-+]|(?(seconds)[-+]|\+))[01]\d(?::?[0-5]\d)?)?",
    re.ASCII,
)
_UNIX_TIME = re.compile(r"1[3-9]\d{8}(?:\d{3})?", re.ASCII)  # in seconds or milliseconds
_BETWEEN = re.compile(rf" ?(?:[-–—~〜/;,]|\.\.+|(?<![a-zа-я])(?:{words.time_to.pattern})(?![a-zа-я])) ?")
_FROM, _UNTIL = (
    re.compile(rf"^ ?(?:{terms.pattern}|{sign}=?) ?(?=\d)|(?<=[^a-z ]) ?(?:{terms.pattern})$")
    for terms, sign in ((words.time_after, ">"), (words.time_before, "<"))
)
_SPAN = re.compile(rf"^(?:{words.time_between.pattern}) (\S+(?: \S+)?) (?:{words.time_and.pattern}) ")
_BETWEEN_WINDOWS = (
    r"(?<=[\])])[ ,;]*(?=[\[(])",
    rf"[;|&+\n；、]|(?<![a-zа-я])(?:{words.time_and.pattern})(?![a-zа-я])",
    r"[,，/]",
    r"(?<=\d) +(?=\d)",
)


class Time(NamedTuple):
    value: float
    is_clock: bool  # minutes from midnight; else a bare number, whose unit the whole column decides
    date: str = ""
    offset: int | None = None  # minutes ahead of UTC


TimePair = tuple[Time | None, Time | None]


def _tidy(cell: Cell) -> str:
    return " ".join(unicodedata.normalize("NFKC", text_of(cell)[:100]).lower().split())


@lru_cache(maxsize=8192)
def parse_time(cell: Cell, mark: str = "point") -> Time | None:
    text = _tidy(cell)
    if re.fullmatch(r"0\d[0-5]\d", text, re.ASCII):
        text = f"{text[:2]}:{text[2:]}"
    elif (number := numeral(cell)) and (not number.unit or unit_in(number.unit) == "min"):
        return Time(number.under(mark), False)
    found = _CLOCK.fullmatch({"noon": "12:00", "midnight": "24:00"}.get(text, text))
    if not found or not (found["minutes"] or found["after"] or found["word"]):
        return None
    hours, half = int(found["hours"]), found["before"] or found["after"]
    if half in words.am.phrases and hours > 12:
        return None
    if half in words.am.phrases or half in words.pm.phrases:
        hours = hours % 12 + 12 * (half in words.pm.phrases)
    past = 30 if found["half_past"] else int(found["minutes"] or 0)
    minutes = 60 * hours + past + int(found["seconds"] or 0) / 60
    return Time(minutes, True, found["date"] or "", _offset(found["zone"])) if hours < 48 else None


def _offset(zone: str | None) -> int | None:
    if zone is None:
        return None
    if zone.strip() in _ZONES:
        return 60 * _ZONES[zone.strip()]
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (60 * int(digits[:2]) + int(digits[2:])) * (-1 if "-" in zone else 1)


@lru_cache(maxsize=8192)
def parse_window(cell: Cell) -> TimePair | None:
    """A window with both ends in one cell: "08:00-12:00", "9 to 11 am", "[480, 600]", "before 12:00"."""
    if len(text_of(cell)) > 100:
        return None
    text = _SPAN.sub(r"\1-", _tidy(cell).strip("[]() "))
    if (end := parse_time(_UNTIL.sub("", text, count=1))) and _UNTIL.search(text):
        return None, end
    if _FROM.search(text):
        text = _FROM.sub("", text, count=1)
        if start := parse_time(text):
            return start, None
    for cut in _BETWEEN.finditer(text):
        left, right = text[: cut.start()], _UNTIL.sub("", text[cut.end() :])
        right = "" if is_limitless(right) else right
        start, end = parse_time(left), parse_time(right)
        if cut[0] == "," and text == _tidy(cell) and numeral(text):
            continue  # 8,5 is one number
        if start and end and end.is_clock and not start.is_clock and start.value <= 24:
            start = parse_time(f"{left}:00") or start
        if start and end and _PM.search(right) and not re.search(_HALF, left):
            afternoon = parse_time(f"{left} pm")
            start = afternoon if afternoon and afternoon.value <= end.value else start
        elif start and end and _PM.search(left) and not re.search(_HALF, right):
            afternoon = parse_time(f"{right} pm")
            end = afternoon if afternoon and afternoon.value >= start.value else end
        if start and end and start.date and end.is_clock and not end.date:
            end = end._replace(date=start.date, offset=start.offset)
        if (start or not left) and (end or not right) and (start or (end and end.is_clock)):
            return start, end
    return None


def in_utc(time: Time | None) -> Time | None:
    return time._replace(offset=0) if time and time.is_clock and time.offset is None else time


def is_time_of_day(cell: Cell) -> bool:
    time = parse_time(cell)
    return time is not None and time.is_clock


def is_span_of_day(cell: Cell) -> bool:
    return any(time and time.is_clock for window in parse_windows(cell) for time in window)


def is_unix_time(cell: Cell) -> bool:
    return bool(_UNIX_TIME.fullmatch(text_of(cell)))


def means_any_time(cell: Cell) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and words.any_time.match(cell)) or is_limitless(cell)


@lru_cache(maxsize=8192)
def parse_windows(cell: Cell) -> tuple[TimePair, ...]:
    """All windows in a cell, as in "8:00-10:00; 14:00-16:00". Empty if any part is no window."""
    if window := parse_window(cell):
        return (window,)
    for separator in _BETWEEN_WINDOWS:
        parts = [part for part in re.split(separator, text_of(cell)[:400].lower()) if part.strip()]
        windows = [window for part in parts if (window := parse_window(part))]
        if 1 < len(windows) == len(parts):
            return tuple(windows)
    return ()
