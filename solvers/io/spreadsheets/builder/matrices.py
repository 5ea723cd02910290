"""The numbers of a distance or travel-time matrix."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence

import numpy as np

from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import UNCALCULATED, Cell, Square, is_blank, key_of, letter, text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping, MatrixMap, TableMap
from solvers.io.spreadsheets.roles import Role
from solvers.io.spreadsheets.values.legs import is_closed, length_in
from solvers.io.spreadsheets.values.numbers import is_limitless, numeral
from solvers.io.spreadsheets.values.units import unit_in
from solvers.model.data import Floats
from solvers.model.errors import InputError
from solvers.model.validation import MAX_MAGNITUDE, MAX_MATRIX_NODES
from solvers.model.wording import counted, listing

_BLANK = -math.inf
_LEAST_BIG_M = 999
_APART = 5  # a number like 9999 stands for "no road" if it is so many times the longest other leg


def build_matrices(mapping: Mapping) -> dict[Square, Floats]:
    """The numbers of every matrix, with rows and columns in the order of the main matrix."""
    if (main := mapping.matrix) is None:
        return {}
    found = {main.square: _matrix(main, mapping.findings)}
    for matrix in (mapping.durations, *(matrix for own in mapping.profiles.values() for matrix in own)):
        if matrix and matrix.square not in found:
            rows = _rows_like(matrix.square, main.square)
            found[matrix.square] = _matrix(matrix, mapping.findings)[np.ix_(rows, rows)]
    return found


def place_in_own_matrix(stops: Sequence[Stop], table: TableMap, square: Square, findings: Findings) -> None:
    """Set each stop's `matrix_row`, where the list and the matrix share their rows."""
    positions = {row.number: position for position, row in enumerate(square.rows)}
    labels = [] if table.first(Role.ID, Role.NAME) else square.column_labels
    for stop in stops:
        stop.matrix_row = positions[stop.row or 0]
        stop.id = (labels[stop.matrix_row] if labels else "") or stop.id
    if table.coordinates:
        findings.note("Distances come from the matrix beside the list; the coordinates only draw the map.")


def _matrix(matrix: MatrixMap, findings: Findings) -> Floats:
    """A matrix's numbers in kilometres, miles or minutes, in the file's order."""
    square = matrix.square
    size, source = len(square.rows), square.grid.source
    if size > MAX_MATRIX_NODES:
        raise InputError(f"{source}: a matrix has at most {MAX_MATRIX_NODES:,} places, not {size:,}.")
    values = _numbers(square, matrix.mark)
    np.fill_diagonal(values, 0)
    is_length = (values > 0) & (values < math.inf)
    above, below = np.triu(is_length).any(), np.tril(is_length).any()
    if above != below:
        half = np.triu(values) if above else np.tril(values)
        values = half + half.T
        findings.note("Half of the matrix is empty, so each leg was taken to be as long as its reverse.")
    elif matrix.blank_legs == "reverse":
        values = np.where(values == _BLANK, values.T, values)
    _close_legs(values, source, findings)
    for i, j in np.argwhere(~(values >= 0))[:1000].tolist():
        cell = square.rows[i].cells[square.indices[j]]
        cause = "is a formula without a result" if cell == UNCALCULATED else "is not a distance"
        text = f"{quoted(text_of(cell))} {cause}."
        findings.fault(source, text, square.rows[i].number, letter(square.indices[j]))
    return values / {"m": 1000, "s": 60, "h": 1 / 60}.get(matrix.unit, 1)


def _rows_like(square: Square, main: Square) -> list[int]:
    """A further matrix's rows, in the order of the main one's."""
    source, main_source = square.grid.source, main.grid.source
    rows, wanted = {key_of(label): position for position, label in enumerate(square.labels)}, main.labels
    if rows and wanted and len(set(wanted)) == len(wanted):
        if missing := [quoted(label) for label in wanted if key_of(label) not in rows]:
            raise InputError(f"{source} lacks {listing(missing, 5)}, which {main_source} has.")
        return [rows[key_of(label)] for label in wanted]
    if len(square.rows) != len(main.rows):
        raise InputError(f"{source} has {len(square.rows):,} places, and {main_source} {len(main.rows):,}.")
    return list(range(len(main.rows)))


def _close_legs(values: Floats, source: str, findings: Findings) -> None:
    closed = (values == _BLANK) | (values == -1) | (values == math.inf)
    if closed.any():
        legs = counted(int(closed.sum()), "leg")
        findings.note(f"{source}: {legs}, blank or marked as closed, will not be driven.")
    values[closed] = math.inf
    while (largest := float(values.max(where=values < math.inf, initial=0))) >= _LEAST_BIG_M:
        is_it = values == largest
        usual = float(values.max(where=values < largest, initial=0))
        is_round = re.fullmatch(r"9+(\.9+)?|10+|32767|65535|16777215", f"{largest:.15g}")
        if not usual or not (is_limitless(largest) or largest >= usual * (_APART if is_round else _APART**4)):
            return
        values[is_it] = math.inf
        legs = counted(int(is_it.sum()), "leg")
        findings.note(f"{source}: {legs} of {largest:.15g} count as closed, and will not be driven.")


def _numbers(square: Square, mark: str) -> Floats:
    unit = unit_of_cells(square)

    def value(cell: Cell) -> float:
        if (found := numeral(cell)) is None:
            return _BLANK if is_blank(cell) else math.inf if is_closed(cell) else length_in(cell)
        if found.unit and unit_in(found.unit) != unit:
            return math.nan
        return found.under(mark)

    values = np.empty((len(square.rows), len(square.rows)))
    for position, row in enumerate(square.rows):
        cells = [row.cells[index] for index in square.indices]
        if mark == "point":
            with contextlib.suppress(ValueError):  # the usual, tidy row
                values[position] = [float(cell) for cell in cells]
                if (np.abs(values[position]) < MAX_MAGNITUDE).all():
                    continue
        values[position] = [value(cell) for cell in cells]
    return values


def unit_of_cells(square: Square) -> str:
    """The unit that a matrix's cells show, as in "12 km" or "0:45". Empty if they show none."""
    for cell in square.corner:
        if (found := numeral(cell)) and found.unit:
            return unit_in(found.unit)
        if not found and length_in(cell) >= 0:
            return "min"
    return ""
