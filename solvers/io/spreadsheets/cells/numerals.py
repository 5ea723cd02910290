"""Numbers as people write them: either decimal mark, thousands separators, a unit behind."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets.cells.grid import Cell, Column, is_blank, text_of, unwrapped
from solvers.io.spreadsheets.cells.terms import Terms
from solvers.io.spreadsheets.choices import DECIMAL_MARKS
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.model.problem import MAX_MAGNITUDE, Floats

_PLAIN = re.compile(r"[-+]?(\d*)(?:[.,](\d*))?(?:[eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '’])(?:\d{2,3}\2)*\d{3})(?:(?!\2)([.,])(\d+))?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_]{1,12}[23]?\.?)")
_LARGEST_INTEGERS = (2**31 - 1, 2**32 - 1, 999_999_999, 9_999_999_999)
_NO_LIMIT = Terms(
    "inf, infinity, infinite, unlimited, no limit, as needed, ilimitado, sin limite, sem limite, unbegrenzt, "
    "illimite, illimitato, sinirsiz, без ограничений, tak terbatas, 不限, 无限"
)


class Numeral(NamedTuple):
    """A cell's value under each decimal mark. They differ only for the likes of 1.234 and 1,234."""

    with_point: float
    with_comma: float
    shows: str = ""  # the decimal mark that the cell gives away
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return self.with_point != self.with_comma

    @property
    def as_decimal(self) -> float:
        """Where thousands make no sense, as in degrees."""
        return min(self.with_point, self.with_comma, key=abs)


def numeral(cell: Cell) -> Numeral | None:
    if not isinstance(cell, str):
        return Numeral(cell, cell) if abs(cell) <= MAX_MAGNITUDE else None
    if len(cell) > 48:
        return None
    found = _parse(cell) or _parse_untidy(cell)
    return found if found and abs(found.with_point) <= MAX_MAGNITUDE else None


def is_number(cell: Cell) -> bool:
    """A number and nothing else."""
    return (found := numeral(cell)) is not None and not found.unit


def _parse(text: str) -> Numeral | None:
    if (plain := _PLAIN.fullmatch(text)) and (plain[1] or plain[2]):
        value = float(text.replace(",", "."))
        whole, fraction = plain.groups()
        if not fraction:
            return Numeral(value, value)
        if len(fraction) == 3 and 1 <= len(whole) <= 3 and whole[0] != "0" and "e" not in text.lower():
            grouped = float(re.sub("[.,]", "", text))
            return Numeral(value, grouped) if "." in text else Numeral(grouped, value)
        return Numeral(value, value, "point" if "." in text else "comma")
    if groups := _GROUPED.fullmatch(text):
        value = float(f"{groups[1].replace(groups[2], '')}.{groups[4] or 0}")
        by_decimals, by_groups = {".": "point", ",": "comma"}, {".": "comma", ",": "point"}
        return Numeral(value, value, by_decimals.get(groups[3]) or by_groups.get(groups[2], ""))
    return None


@lru_cache(maxsize=4096)
def _parse_untidy(text: str) -> Numeral | None:
    text = unicodedata.normalize("NFKC", unwrapped(text)).replace("−", "-").replace("–", "-").lstrip("'")
    if found := _parse(text):
        return found
    if (parts := _WITH_UNIT.fullmatch(text)) and (found := _parse(parts[1])):
        return found._replace(unit=parts[2].lower().rstrip("."))
    return None


class NumberReader:
    """Settles 1.234 by the person's choice, else by its own column, else by the rest of the table."""

    def __init__(self, cells: Iterable[Cell], separator: str, chosen: str | None, findings: Findings) -> None:
        self.chosen, self.findings, self.separator = chosen, findings, separator
        self.usual = _mark_shown(map(numeral, cells))
        if chosen or self.usual:
            findings.understood.setdefault("decimal", chosen or self.usual)

    def values(self, column: Column, what: str) -> Floats:
        """NaN for a blank cell, and for a bad one, which is reported."""
        numerals = {cell: numeral(cell) for cell in dict.fromkeys(column.cells)}
        mark = (
            self.mark(column) if any(found and found.is_ambiguous for found in numerals.values()) else "point"
        )
        units = [found.unit for found in numerals.values() if found and found.unit]
        known = {
            cell: found.with_comma if mark == "comma" else found.with_point
            for cell, found in numerals.items()
            if found and (not found.unit or found.unit.rstrip("s") == units[0].rstrip("s"))
        }
        values = np.array([known.get(cell, math.nan) for cell in column.cells])
        for position in np.flatnonzero(np.isnan(values)).tolist():
            cell = column.cells[position]
            if numerals[cell]:
                cure = f"is not in {units[0]}, as other rows are. Use one unit"
                column.fault(self.findings, position, f"{what} {quoted(text_of(cell))} {cure}.")
            elif not is_blank(cell):
                column.fault(self.findings, position, f"{what} {quoted(text_of(cell))} is not a number.")
        return values

    def mark(self, column: Column) -> str:
        return self.mark_among(
            column.cells, lambda cell: f"row {column.row_numbers[column.cells.index(cell)]}, {column.title}"
        )

    def mark_among(self, cells: Iterable[Cell], locate: Callable[[Cell], str]) -> str:
        if self.chosen:
            return self.chosen
        numerals = {cell: numeral(cell) for cell in dict.fromkeys(cells)}
        unclear = [text_of(cell) for cell, found in numerals.items() if found and found.is_ambiguous]
        if not unclear:
            return "point"
        if own := _mark_shown(numerals.values()):
            return own
        mark = self.usual
        if not mark and self.separator == "," and not any("," in text for text in unclear):
            mark = "point"
        # 1.500 among whole numbers: whoever wrote 800 without decimals would have written 1.5.
        padded = any(
            text.endswith("0") and {"point": ".", "comma": ","}.get(mark, "?") in text for text in unclear
        )
        whole = any(isinstance(cell, str) and cell.isdigit() and cell.strip("0") for cell in numerals)
        example = numerals.get(unclear[0]) or Numeral(0, 0)
        readings = {"point": f"{example.with_point:g}", "comma": f"{example.with_comma:g}"}
        place = f"{quoted(unclear[0])} ({locate(unclear[0])})"
        if mark and not (padded and whole):
            if readings[mark] != unclear[0]:
                self.findings.note(
                    f"{place} was read as {readings[mark]}, going by the file's other numbers."
                )
            return mark
        text = f"{place} may mean {readings['point']} or {readings['comma']}. Which is the decimal mark?"
        options = {name: f"{label}: it means {readings[name]}" for name, label in DECIMAL_MARKS.items()}
        self.findings.ask(Question("decimal", text, options, affects_totals=True))
        return mark or "point"


def _mark_shown(numerals: Iterable[Numeral | None]) -> str:
    marks = {found.shows for found in numerals if found} - {""}
    return marks.pop() if len(marks) == 1 else ""


def is_limitless(cell: Cell) -> bool:
    """A word for no limit, or the largest number that some program could write."""
    if isinstance(cell, str) and (cell.lstrip("+") == "∞" or _NO_LIMIT.match(cell)):
        return True
    text = text_of(cell).replace(",", ".")
    if not ((plain := _PLAIN.fullmatch(text)) and plain[1]):
        return False
    return float(text) >= MAX_MAGNITUDE or float(text) in _LARGEST_INTEGERS
