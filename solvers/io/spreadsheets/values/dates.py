"""Dates in cells, in any order and with the names of months in any language."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from functools import lru_cache, partial

from dateutil import parser

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, text_of

NUMERIC_DATE = r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}"
_FILLER = words.date_filler.pattern
_DATE = re.compile(
    rf"(?:[^\W\d]{{2,12}}[.,]* )??(?P<date>\d{{1,4}}([-/.]) ?\d{{1,2}}\2 ?\d{{2,4}}"
    r"|20\d\d[01]\d[0-3]\d|\d\d/\d\d"
    rf"|\d{{4}}(?:[-/.]|{_FILLER}) ?\d\d?(?:[-/.]|{_FILLER}) ?\d\d?(?:{_FILLER})?"
    r"|\d\d?(?:\.|[a-z]{2})?[- ](?:[a-z]{2} )?[^\W\d]{3,12}\.?,?[- ](?:[a-z]{2,3} )?\d{2,4}"
    r"|[^\W\d]{3,12}\.? \d\d?(?:[a-z]{2})?,? \d{4})"
    rf"(?: ?(?:{_FILLER}))?\.?(?: ?\(\w+\)| \w요일)?(?:[ t,]+\d\d?:\d\d.*)?"
)


class _Calendar(parser.parserinfo):
    JUMP = [*parser.parserinfo.JUMP, *words.date_filler.phrases]
    MONTHS = [tuple(words.terms(f"month_{number}").phrases) for number in range(1, 13)]
    WEEKDAYS = ()  # "mar" is a month here


_CALENDAR = _Calendar()


@lru_cache(maxsize=8192)
def date_in(cell: Cell) -> str:
    """The date as written, without a weekday or a time: "8/3/27", "8 march 2027". Empty if there is none."""
    found = _DATE.fullmatch(" ".join(unicodedata.normalize("NFKC", text_of(cell)[:80]).lower().split()))
    return found["date"] if found else ""


@lru_cache(maxsize=8192)
def parse_date(written: str, order: str) -> dt.date | None:
    """The date, if it is one. `order` is "dmy", "mdy" or "ymd", and counts only if the text is ambiguous."""
    spaced = re.sub(r"\.? ", " ", written.rstrip("."))
    day_first = order == "dmy" and not re.match(r"\d{4}", written)
    parse = partial(parser.parse, spaced, _CALENDAR, dayfirst=day_first, yearfirst=order == "ymd")
    try:
        found, other = (parse(default=dt.datetime(year, 1, 1)) for year in (2000, 2004))
    except (ValueError, OverflowError):
        return None
    return found.date() if found == other else None  # else it names no year


def order_shown(written: str) -> str:
    """The order "dmy" or "mdy" if a number over 12 gives it away, else empty."""
    found = re.match(r"(\d\d?)[-/.] ?(\d\d?)[-/.]", written)
    return "" if not found else "dmy" if int(found[1]) > 12 else "mdy" if int(found[2]) > 12 else ""
