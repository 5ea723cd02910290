"""Times and time windows in single cells."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of
from solvers.io.spreadsheets.cells.numerals import is_limitless, numeral
from solvers.io.spreadsheets.cells.vocabulary import ANY_TIME, unit_in

_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[ t,]+)?(?P<before>上午|下午|晚上)? ?(?P<hours>\d{1,2})"
    r"(?: ?(?P<mark>[:h点时.]) ?(?P<minutes>[0-5]\d)?分?(?::(?P<seconds>[0-5]\d)(?:[.,]\d+)?)?)?"
    r" ?(?P<after>[ap]\.? ?m\.?|uhr|hrs?|hs?|wib|ч)?(?:z|(?<=:\d\d:\d\d)[-+]\d\d:?\d\d)?",
    re.ASCII,
)
_DATE = re.compile(
    r"((?:[^\W\d]{2,12}[.,]* )?(?:\d{1,4}([-/.])\d{1,2}\2\d{2,4}"
    r"|\d{4}[-/.年]\d\d?[-/.月]\d\d?日?|20\d\d[01]\d[0-3]\d"
    r"|\d\d?\.?[- ](?:de )?[^\W\d]{3,12}\.?(?:[- ](?:de )?\d{2,4})|[^\W\d]{3,12} \d\d?, \d{4}|\d\d/\d\d))"
    r"(?:[ t,]+\d\d?:\d\d.*)?"
)
_UNIX_TIME = re.compile(r"1[3-9]\d{8}(?:\d{3})?", re.ASCII)  # in seconds or milliseconds
_BETWEEN = re.compile(r" ?(?:[-–—~/至到;,]|\.\.+| (?:to|bis|a|à|às|até|hasta|alle|до|sampai|s/d) ) ?")
_FROM = re.compile(r"(?:after|from|ab|von|nach|desde|de|das|après|dalle|dopo|после|с|>=?) ?(?=\d)")
_UNTIL = re.compile(r"(?:before|by|until|bis|vor|hasta|antes de|até|avant|entro|до|<=?) ?(?=\d)")
_BETWEEN_WINDOWS = (
    r"(?<=[\])])[ ,;]*(?=[\[(])",
    r"[;|&+\n；、]| (?:and|or|y|o|e|ou|und|oder|et|ve|veya|и|или|dan|atau) |和|或",
    r"[,，/]",
    r"(?<=\d) +(?=\d)",
)


class Time(NamedTuple):
    value: float
    is_clock: bool  # minutes from midnight; else a bare number, whose unit the whole column decides
    date: str = ""


Window = tuple[Time | None, Time | None]


def _tidy(cell: Cell) -> str:
    return " ".join(unicodedata.normalize("NFKC", text_of(cell)[:80]).lower().split())


@lru_cache(maxsize=8192)
def parse_time(cell: Cell, mark: str = "point") -> Time | None:
    text = _tidy(cell)
    if re.fullmatch(r"0\d[0-5]\d", text, re.ASCII):
        text = f"{text[:2]}:{text[2:]}"
    elif (number := numeral(cell)) and (not number.unit or unit_in(number.unit) == "min"):
        return Time(number.with_comma if mark == "comma" else number.with_point, False)
    found = _CLOCK.fullmatch({"noon": "12:00", "midnight": "24:00"}.get(text, text))
    if not found or not (found["minutes"] or found["after"] or found["mark"] in ("h", "点", "时")):
        return None
    hours = int(found["hours"])
    half = {"上午": "a", "下午": "p", "晚上": "p"}.get(found["before"]) or (found["after"] or " ")[0]
    if half in "ap":
        if hours > 12 and half == "a":
            return None
        hours = hours % 12 + (12 if half == "p" else 0)
    minutes = 60 * hours + int(found["minutes"] or 0) + int(found["seconds"] or 0) / 60
    return Time(minutes, True, found["date"] or "") if hours < 48 else None


@lru_cache(maxsize=8192)
def parse_window(cell: Cell) -> Window | None:
    """Both ends in one cell: "08:00-12:00", "9 to 11 am", "[480, 600]", "before 12:00"."""
    text = _tidy(cell).strip("[]() ")
    if (lead := _UNTIL.match(text)) and (end := parse_time(text[lead.end() :])):
        return None, end
    if lead := _FROM.match(text):
        text = text[lead.end() :]
        if start := parse_time(text):
            return start, None
    for cut in _BETWEEN.finditer(text):
        left, right = text[: cut.start()], text[cut.end() :]
        start, end = parse_time(left), parse_time(right)
        if cut[0] == "," and text == _tidy(cell) and numeral(text):
            continue  # 8,5 is one number
        if start and end and end.is_clock and not start.is_clock and start.value <= 24:
            start = parse_time(f"{left}:00") or start
        if start and end and re.search(r"p\.? ?m", right) and not re.search("[ap]", left):
            afternoon = parse_time(f"{left} pm")
            start = afternoon if afternoon and afternoon.value <= end.value else start
        if (start or not left) and (end or not right) and (start or (end and end.is_clock)):
            return start, end
    return None


def date_in(cell: Cell) -> str:
    """As written, without a time of day: "2027-03-08", "8/3/27", "Mon 8 March 2027"."""
    found = _DATE.fullmatch(_tidy(cell))
    return found[1] if found else ""


def is_time_of_day(cell: Cell) -> bool:
    time = parse_time(cell)
    return time is not None and time.is_clock


def is_span_of_day(cell: Cell) -> bool:
    return any(time and time.is_clock for window in parse_windows(cell) for time in window)


def is_unix_time(cell: Cell) -> bool:
    return bool(_UNIX_TIME.fullmatch(text_of(cell)))


def means_any_time(cell: Cell) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and ANY_TIME.match(cell)) or is_limitless(cell)


@lru_cache(maxsize=8192)
def parse_windows(cell: Cell) -> tuple[Window, ...]:
    """One or several: "8:00-10:00; 14:00-16:00". Empty if any part is no window."""
    if window := parse_window(cell):
        return (window,)
    for separator in _BETWEEN_WINDOWS:
        parts = [part for part in re.split(separator, text_of(cell)[:400].lower()) if part.strip()]
        windows = [window for part in parts if (window := parse_window(part))]
        if 1 < len(windows) == len(parts):
            return tuple(windows)
    return ()
