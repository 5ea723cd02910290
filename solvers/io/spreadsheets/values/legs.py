"""The cells of a matrix."""

from __future__ import annotations

import math

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of
from solvers.io.spreadsheets.values.numbers import is_limitless, numeral
from solvers.io.spreadsheets.values.times import parse_time


def is_closed(cell: Cell) -> bool:
    """Whether a cell is blank, or says in another way that there is no such leg."""
    if is_blank(cell) or cell == "*" or is_limitless(cell):
        return True
    return found.with_point == -1 if (found := numeral(cell)) else words.no_leg.match(text_of(cell))


def length_in(cell: Cell) -> float:
    """A leg's length: a number, with or without a unit, or hours and minutes. Anything else is NaN."""
    if found := numeral(cell):
        return found.with_point
    time = parse_time(cell) if ":" in text_of(cell) else None
    return time.value if time else math.nan
