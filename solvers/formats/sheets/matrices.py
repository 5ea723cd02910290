"""Distance and travel-time matrices: finding one on a sheet, and reading it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.errors import InputError
from solvers.formats.sheets.cells import Cell, Grid, Row, is_blank, letter, text_of
from solvers.formats.sheets.choices import MATRIX_UNITS, Choices, Role
from solvers.formats.sheets.findings import Findings, Question, quoted
from solvers.formats.sheets.numerals import NumberReader, is_number, numeral
from solvers.formats.sheets.vocabulary import TRAVEL_TIME, meanings, unit_in
from solvers.problem import MAX_MAGNITUDE, MAX_MATRIX_NODES, Floats

_STARTS_WITHIN_ROWS = 15
_FORBIDDEN = 9999  # the least that people write on a diagonal to mean "no such leg"
_LABEL_ROLES = (Role.ID, Role.NAME, Role.TYPE)
# Each unit as kilometres or minutes; miles stay miles.
_CONVERSIONS = {
    "km": ("km", 1.0),
    "m": ("km", 1000.0),
    "mi": ("mi", 1.0),
    "min": ("min", 1.0),
    "s": ("min", 60.0),
    "h": ("min", 1 / 60),
}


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
    def caption(self) -> str:
        """Whatever may say what the numbers are: the sheet's name, titles, and a lone corner cell."""
        top = self.header or self.rows[0]
        titles = [
            text_of(cell)
            for row in self.grid.rows[:_STARTS_WITHIN_ROWS]
            if row.number < top.number
            for cell in row.filled
        ]
        corner = [text_of(self.header.cells[0])] if self.header and min(self.indices) == 1 else []
        return " ".join([self.grid.name, *corner, *titles, self.grid.source])


class Matrix(NamedTuple):
    values: Floats
    unit: str  # km, mi, min, or empty when nobody has said


def find_square(grid: Grid, rows: Sequence[Row]) -> Square | None:
    """A block as wide as it is high that ends the sheet, and has an empty diagonal or matching labels."""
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


def _holds_distances(square: Square) -> bool:
    corner = range(min(8, len(square.rows)))
    cells = [square.rows[i].cells[square.indices[j]] for i in corner for j in corner if i != j]
    positive = sum((found := numeral(cell)) is not None and found.with_point > 0 for cell in cells)
    return positive >= 0.4 * len(cells) and sum(is_blank(c) or is_number(c) for c in cells) >= 0.8 * len(
        cells
    )


def _has_empty_diagonal(square: Square) -> bool:
    diagonal = {row.cells[index] for row, index in zip(square.rows, square.indices, strict=True)}
    values = {found.with_point if (found := numeral(cell)) else None for cell in diagonal}
    words = {text_of(cell).lower() for cell in diagonal if not is_blank(cell) and not numeral(cell)}
    return (
        len(values - {None, 0}) <= (0 not in values)
        and words <= {"x", "inf", "∞", "m", "*"}
        and all(not value or value >= _FORBIDDEN for value in values)
    )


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
    if len(columns) != len(square.rows):
        return None
    for index in range(square.indices[0]):
        keys = [label_key(text_of(row.cells[index])) for row in square.rows]
        if set(keys) == set(columns):
            return Square(square.grid, square.header, square.rows, [columns[key] for key in keys])
    return None


def label_key(label: str) -> str:
    return " ".join(label.casefold().split())


def read_matrix(square: Square, choices: Choices, findings: Findings, *, timed: bool) -> Matrix:
    """`timed` says that there are time windows, which make the unit matter."""
    size, source = len(square.rows), square.grid.source
    if size > MAX_MATRIX_NODES:
        raise InputError(f"{source}: a matrix has at most {MAX_MATRIX_NODES:,} places, not {size:,}.")
    values = _numbers(square, choices, findings)
    np.fill_diagonal(values, 0)
    above, below = np.triu(values > 0).any(), np.tril(values > 0).any()
    if above != below:
        half = np.triu(values) if above else np.tril(values)
        values = half + half.T
        findings.note("Half of the matrix is empty, so each leg was taken to be as long as its reverse.")
    for i, j in np.argwhere(~((values >= 0) & (values <= MAX_MAGNITUDE)))[:1000].tolist():
        cell = square.rows[i].cells[square.indices[j]]
        text = "the distance is missing." if cell == "" else f"{quoted(text_of(cell))} is not a distance."
        findings.fault(source, text, square.rows[i].number, letter(square.indices[j]))
    unit, divisor = _CONVERSIONS.get(choices.matrix_unit or _stated_unit(square, timed, findings), ("", 1.0))
    findings.understood.setdefault("matrix_unit", choices.matrix_unit or "")
    return Matrix(values / divisor, unit)


def _numbers(square: Square, choices: Choices, findings: Findings) -> Floats:
    step = len(square.rows) // 100 + 1
    sample = [row.cells[index] for row in square.rows[::step] for index in square.indices[::step]]
    reader = NumberReader(sample, square.grid.separator, choices.decimal, findings)
    mark = reader.mark_among(sample, lambda cell: "in the matrix")

    def value(cell: Cell) -> float:
        found = numeral(cell)
        return math.nan if found is None else found.with_comma if mark == "comma" else found.with_point

    values = np.empty((len(square.rows), len(square.rows)))
    for position, row in enumerate(square.rows):
        cells = [row.cells[index] for index in square.indices]
        if mark == "point":
            with contextlib.suppress(ValueError):  # the usual, tidy row
                values[position] = [float(cell) for cell in cells]
                continue
        values[position] = [value(cell) for cell in cells]
    return values


def _stated_unit(square: Square, timed: bool, findings: Findings) -> str:
    if unit := unit_in(square.caption):
        findings.note(f"The matrix was read as {MATRIX_UNITS[unit].lower()}, going by its name.")
        findings.understood["matrix_unit"] = unit
        return unit
    if timed:
        units = sorted(
            MATRIX_UNITS, key=lambda unit: (unit in ("min", "s", "h")) != TRAVEL_TIME.occur_in(square.caption)
        )
        text = (
            "The matrix does not say what it measures, and the time windows depend on it. What are its "
            "numbers?"
        )
        findings.ask(Question("matrix_unit", text, {unit: MATRIX_UNITS[unit] for unit in units}))
    else:
        findings.note("The matrix does not say what it measures, so distances are shown without a unit.")
    return ""
