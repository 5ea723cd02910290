"""Numbers as people write them: either decimal mark, thousands separators, a unit behind."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, text_of, unwrapped
from solvers.model.validation import MAX_MAGNITUDE

_PLAIN = re.compile(r"[-+]?(\d*)(?:[.,](\d*))?(?:[eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '’])(?:\d{2,3}\2)*\d{3})(?:(?!\2)([.,])(\d+))?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_]{1,12}[23]?\.?)")
_LARGEST_INTEGERS = (2**31 - 1, 2**32 - 1, 999_999_999, 9_999_999_999)
_CURRENCY = re.compile(r"R\$|zł|[€$£¥₽₺₩円원]")


class Numeral(NamedTuple):
    """A cell's value under each decimal mark. They differ only for the likes of 1.234 and 1,234."""

    with_point: float
    with_comma: float
    shows: str = ""  # the decimal mark that the cell gives away
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return self.with_point != self.with_comma

    def under(self, mark: str) -> float:
        return self.with_comma if mark == "comma" else self.with_point

    @property
    def as_decimal(self) -> float:
        """The value with its mark read as decimal, for degrees, where thousands make no sense."""
        return min(self.with_point, self.with_comma, key=abs)


def numeral(cell: Cell) -> Numeral | None:
    if not isinstance(cell, str):
        return Numeral(cell, cell) if abs(cell) <= MAX_MAGNITUDE else None
    if len(cell) > 48:
        return None
    found = _parse(cell) or _parse_untidy(cell)
    return found if found and abs(found.with_point) <= MAX_MAGNITUDE else None


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number with no unit."""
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
    text = _CURRENCY.sub("", text).strip()
    if re.fullmatch(r"\[[^\[\], ]+\]", text):  # a list of one amount, as programs write them
        text = text[1:-1]
    if found := _parse(text):
        return found
    if (parts := _WITH_UNIT.fullmatch(text)) and (found := _parse(parts[1])):
        return found._replace(unit=parts[2].lower().rstrip("."))
    return None


def mark_shown(cells: Iterable[Cell]) -> str:
    """The decimal mark, if the cells give one away and agree."""
    marks = {found.shows for found in map(numeral, cells) if found} - {""}
    return marks.pop() if len(marks) == 1 else ""


def is_limitless(cell: Cell) -> bool:
    """Whether a cell is a word for no limit, or the largest number that some program could write."""
    if isinstance(cell, str) and (cell.lstrip("+") == "∞" or words.no_limit.match(cell)):
        return True
    text = text_of(cell).replace(",", ".")
    if not ((plain := _PLAIN.fullmatch(text)) and plain[1]):
        return False
    return float(text) >= MAX_MAGNITUDE or float(text) in _LARGEST_INTEGERS


def rank_of(cell: Cell) -> float | None:
    """The number of a priority that is written as a number, a letter from A to E, or as in P1."""
    text = text_of(cell).upper()
    if re.fullmatch(r"[A-E]|P[0-9]", text):
        return ord(text) - ord("A") + 1 if len(text) == 1 else int(text[1])
    return found.as_decimal if (found := numeral(cell)) and not found.unit else None


def units_in(cells: Iterable[Cell]) -> list[str]:
    """The units that are written after numbers, as in "12 kg"."""
    return [found.unit for found in map(numeral, cells) if found and found.unit]
