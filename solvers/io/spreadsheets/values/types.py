"""The type of a column, by its values alone."""

from __future__ import annotations

from collections.abc import Callable
from enum import Flag, auto
from statistics import median

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, Column, is_error, text_of
from solvers.io.spreadsheets.values.dates import date_in
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.io.spreadsheets.values.points import is_pair, is_position, parse_degrees
from solvers.io.spreadsheets.values.times import is_span_of_day, means_any_time, parse_time, parse_windows

_LEAST_SHARE = 0.4  # the other cells are then faults to report, not a sign of another type
_LONGEST_STAY = 4 * 60


class Type(Flag):
    """The types of a column's values. It may have several: 0830 is a number and a time of day."""

    NUMBER = auto()
    DEGREES = auto()
    POSITION = auto()
    DATE = auto()
    TIME = auto()
    """Hours and minutes, on the clock or as a length of time."""
    SHORT_TIME = auto()
    """Hours and minutes that are too small to be a working day's times."""
    WINDOW = auto()
    ANSWER = auto()
    """Yes or no."""
    TEXT = auto()
    """A word, a name or a key: anything but a position, a date or a time."""


def type_of(column: Column) -> Type:
    cells = [cell for cell in column.sample if not is_error(cell)]
    if not (cells := [cell for cell in cells if not means_any_time(cell)]):
        return Type.NUMBER | Type.DEGREES | Type.WINDOW | Type.TEXT if column.sample else Type(0)

    def holds(test: Callable[[Cell], object]) -> bool:
        return sum(bool(test(cell)) for cell in cells) >= _LEAST_SHARE * len(cells)

    clocks = [time for time in map(parse_time, cells) if time and time.is_clock]
    is_timed = len(clocks) >= _LEAST_SHARE * len(cells)
    found = {
        Type.NUMBER: holds(numeral),
        Type.DEGREES: holds(lambda cell: parse_degrees(cell) is not None),
        Type.POSITION: holds(is_pair),
        Type.DATE: holds(date_in),
        Type.TIME: is_timed,
        Type.SHORT_TIME: is_timed and median(t.value for t in clocks) < _LONGEST_STAY and not clocks[0].date,
        Type.WINDOW: holds(lambda cell: parse_windows(cell) or words.part_of_day.match(text_of(cell))),
        Type.ANSWER: all(map(is_answer, cells)),
        Type.TEXT: sum(map(_is_plainly_typed, cells)) < 0.7 * len(cells),
    }
    return Type(sum(kind.value for kind, is_so in found.items() if is_so))


def _is_plainly_typed(cell: Cell) -> bool:
    """Whether a cell cannot be an id. An id may look like 0830 or 12-15, but not like 08:30 or a position."""
    return bool(":" in text_of(cell) and (parse_time(cell) or is_span_of_day(cell))) or is_position(cell)


def says_yes(cell: Cell) -> bool:
    return cell in ("✓", "✔", "○", "◯", "〇") or (text_of(cell).isalnum() and words.yes.match(text_of(cell)))


def says_no(cell: Cell) -> bool:
    return cell in ("✗", "✘", "×", "✕") or (text_of(cell).isalnum() and words.no.match(text_of(cell)))


def is_answer(cell: Cell) -> bool:
    return says_yes(cell) or says_no(cell)
