"""The weekdays and dates in a column of a rota, or of drivers' days off."""

from __future__ import annotations

import datetime as dt
import re

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping
from solvers.io.spreadsheets.propose.meanings import Guess, settle_words
from solvers.io.spreadsheets.values.dates import date_in, order_shown, parse_date

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
Days = list[int | tuple[dt.date, dt.date]]
"""Weekdays, where Monday is 0, and spans of dates."""
_ORDERS = {"dmy": "Day, then month", "mdy": "Month, then day"}


def _spans(cell: Cell) -> list[list[str]]:
    """The items in "Mon-Wed; 2027-03-08 to 2027-03-12", each as its one or two ends."""
    text = "" if is_blank(cell) else text_of(cell)
    items = [text] if date_in(text) else re.split(r"[;,\n]|(?<!\d)/", text)
    return [re.split(r"\s+(?:to|-)\s+|\s*–\s*|(?<=\D)-(?=\D)", own.strip()) for own in items if own.strip()]


def _is_weekday(text: str) -> bool:
    return bool(words.terms("weekday", "short_weekday").match(text))


def holds_days(column: ColumnMap) -> bool:
    ends = [end for cell in column.distinct for span in _spans(cell) for end in span]
    return bool(ends) and all(date_in(end) or _is_weekday(end) for end in ends)


def _weekday(text: str) -> Guess:
    found = [
        number for number, name in enumerate(WEEKDAYS) if name.lower().startswith(text.lower().rstrip("."))
    ]
    return str(found[0] if found else 0), len(found) == 1


def days_in(column: ColumnMap, mapping: Mapping) -> list[Days]:
    """Each row's days. The order of a date such as 3/4/2027 is asked, and so is a weekday not in English."""
    ends = list(dict.fromkeys(end for cell in column.cells for span in _spans(cell) for end in span))
    options = {str(number): name for number, name in enumerate(WEEKDAYS)}
    settle_words(column, mapping.entries, options, _weekday, [*filter(_is_weekday, ends)], "Which day is {}?")
    dates = [written for end in ends if (written := date_in(end))]
    shown = {"dmy" if "." in written else order_shown(written) for written in dates} - {""}
    order = min(shown, default="dmy")
    if unclear := [written for written in dates if parse_date(written, "dmy") != parse_date(written, "mdy")]:
        question = f"{quoted(unclear[0])} can be read two ways. Does the day or the month come first?"
        order = mapping.entries.settle(("date_order",), "Dates", order, _ORDERS, question * (len(shown) != 1))
    rows: list[Days] = [[] for _ in column.cells]
    for position, cell in enumerate(column.cells):
        for span in _spans(cell):
            first, last = (parse_date(date_in(end), order) for end in (span[0], span[-1]))
            if not span[2:] and all(map(column.meaning, span)):
                start, end = int(column.meaning(span[0])), int(column.meaning(span[-1]))
                rows[position] += [(start + step) % 7 for step in range((end - start) % 7 + 1)]
            elif not span[2:] and first and last and 0 <= (last - first).days <= 1000:
                rows[position].append((first, last))
            else:
                cure = "Write days like Mon-Wed, or 2027-03-08 to 2027-03-12."
                column.fault(mapping.findings, position, f"{quoted(' to '.join(span))} is no day. {cure}")
    return rows
