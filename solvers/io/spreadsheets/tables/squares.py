"""Finding a matrix on a sheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.io.spreadsheets.cells.grid import Cell, Grid, Row, is_blank, text_of
from solvers.io.spreadsheets.cells.numerals import is_limitless, is_number, numeral
from solvers.io.spreadsheets.cells.terms import Terms
from solvers.io.spreadsheets.cells.times import parse_time
from solvers.io.spreadsheets.cells.vocabulary import DEMAND, TOTAL, TRAVEL_TIME, meanings, unit_in
from solvers.io.spreadsheets.choices import Role

_STARTS_WITHIN_ROWS = 15
_NO_LEG = Terms(
    "x, m, closed, no road, no route, unreachable, blocked, cerrado, fechado, gesperrt, ferme, chiuso, "
    "kapali, закрыто, tutup, 不通"
)
_LABEL_ROLES = (Role.ID, Role.NAME, Role.TYPE)


@dataclass(frozen=True)
class Square:
    grid: Grid
    header: Row | None
    rows: Sequence[Row]
    indices: Sequence[int]
    """The grid's column for each row's place."""

    @property
    def labels(self) -> list[str]:
        return [text_of(self.header.cells[index]) for index in self.indices] if self.header else []

    @property
    def captions(self) -> list[str]:
        """Whatever may say what the numbers are: the sheet's name, titles, and a lone corner cell."""
        top = self.header or self.rows[0]
        titles = [
            text_of(cell)
            for row in self.grid.rows[:_STARTS_WITHIN_ROWS]
            if row.number < top.number
            for cell in row.filled
        ]
        corner = [text_of(self.header.cells[0])] if self.header and min(self.indices) == 1 else []
        return [self.grid.name, *corner, *titles, self.grid.source]

    @property
    def caption(self) -> str:
        return " ".join(self.captions)


def find_square(grid: Grid, rows: Sequence[Row]) -> Square | None:
    """A block as wide as it is high that ends the sheet, and has an empty diagonal or matching labels."""
    rows = _without_footer(rows)
    for start in range(min(_STARTS_WITHIN_ROWS, len(rows) - 1)):
        if start > 1 and not _is_title(rows[start - 2]):
            break
        body, above = rows[start:], rows[start - 1] if start else None
        header = above if above and len(above.filled) >= len(body) else None
        if above and not header and not _is_title(above):
            break
        for offset in range(min(60, len(body[0].cells) - len(body) + 1)):
            square = Square(grid, header, body, range(offset, offset + len(body)))
            if not _holds_distances(square):
                continue
            if matched := _matched_by_labels(square):
                return matched
            if _has_empty_diagonal(square) and not (_includes_labels(square) or _is_headed_as_list(square)):
                return square
    return None


def _without_footer(rows: Sequence[Row]) -> Sequence[Row]:
    """Below a matrix may stand totals, a row of demands, and after a gap remarks."""
    end = len(rows)
    for cut in range(len(rows) - 1, max(1, len(rows) - _STARTS_WITHIN_ROWS), -1):
        label = text_of(rows[cut].filled[0])
        if not (is_titled := _is_title(rows[cut])) and not (TOTAL.match(label) or DEMAND.match(label)):
            break
        is_apart = rows[cut].number > rows[cut - 1].number + 1
        if is_apart or not is_titled or TOTAL.match(label) or DEMAND.match(label):
            end = cut
    return rows[:end]


def _is_title(row: Row) -> bool:
    return len(row.filled) <= 3 and not is_number(row.filled[0]) and sum(map(is_number, row.filled)) <= 1


def _is_headed_as_list(square: Square) -> bool:
    labels = square.labels[:30]
    headers = [
        label
        for label in labels
        if label.lower() not in ("a", "b", "e", "l", "q")
        and any(role not in _LABEL_ROLES for role in meanings(label))
    ]
    return 3 * len(headers) >= max(1, len(labels))


def corner_of(square: Square) -> list[Cell]:
    """Some cells off the diagonal."""
    first = range(min(8, len(square.rows)))
    return [square.rows[i].cells[square.indices[j]] for i in first for j in first if i != j]


def is_closed(cell: Cell) -> bool:
    """Blank, or one of the ways to write that there is no such leg."""
    if is_blank(cell) or cell == "*" or is_limitless(cell):
        return True
    return found.with_point == -1 if (found := numeral(cell)) else _NO_LEG.match(text_of(cell))


def is_travel_time(caption: str) -> bool:
    unit = unit_in(caption)
    return unit in ("min", "s", "h") if unit else TRAVEL_TIME.occur_in(caption)


def length_in(cell: Cell) -> float:
    """NaN unless it is a number, with or without a unit, or hours and minutes."""
    if found := numeral(cell):
        return found.with_point
    time = parse_time(cell) if ":" in text_of(cell) else None
    return time.value if time else math.nan


def _holds_distances(square: Square) -> bool:
    cells = corner_of(square)
    lengths = np.array([0 if is_closed(cell) else length_in(cell) for cell in cells])
    return bool((lengths > 0).mean() >= 0.25 and (lengths >= 0).mean() >= 0.8)


def _has_empty_diagonal(square: Square) -> bool:
    """Zeros, blanks, or one number so large that it means "no such leg"."""
    diagonal = {row.cells[index] for row, index in zip(square.rows, square.indices, strict=True)}
    marks = {length_in(c) for c in diagonal if not is_closed(c)}
    if len(diagonal) == 1 and len(square.rows) > 2 and marks:
        return marks == {0} or all(
            length_in(cell) <= max(marks) or is_closed(cell) for cell in corner_of(square)
        )
    return marks <= {0}


def _includes_labels(square: Square) -> bool:
    """Numbered places under an empty corner look like one more row and column of the matrix."""
    across = [square.rows[0].cells[index] for index in square.indices]
    down = [row.cells[square.indices[0]] for row in square.rows]
    if square.header or across[1:] != down[1:] or len(across) < 3:
        return False
    counts_up = [text_of(cell) for cell in across[1:]] in (
        [str(i + first) for i in range(len(across) - 1)] for first in (0, 1)
    )
    odd_corner = across[0] == "" and square.rows[1].cells[square.indices[1]] != ""
    return odd_corner or (counts_up and (across[0] == "" or text_of(across[1]) == "0"))


def _matched_by_labels(square: Square) -> Square | None:
    columns = dict(zip(map(label_key, square.labels), square.indices, strict=False))
    if square.header is None or len(columns) != len(square.rows):
        return None
    for index in [index for index in range(len(square.header.cells)) if index not in square.indices][:60]:
        if is_number(square.header.cells[index]):  # the first row and column of a symmetric matrix also match
            continue
        keys = [label_key(text_of(row.cells[index])) for row in square.rows]
        if set(keys) == set(columns):
            return Square(square.grid, square.header, square.rows, [columns[key] for key in keys])
    return None


def label_key(label: str) -> str:
    return " ".join(label.casefold().split())
