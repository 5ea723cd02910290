"""The numbers of a distance or travel-time matrix, and their unit."""

from __future__ import annotations

import contextlib
import math
import re
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets.cells.grid import UNCALCULATED, Cell, is_blank, letter, text_of
from solvers.io.spreadsheets.cells.numerals import NumberReader, is_limitless, numeral
from solvers.io.spreadsheets.cells.vocabulary import TRAVEL_TIME, unit_in
from solvers.io.spreadsheets.choices import DURATION_UNITS, MATRIX_UNITS
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.tables.squares import Square, corner_of, is_closed, length_in
from solvers.model.errors import InputError
from solvers.model.problem import MAX_MAGNITUDE, MAX_MATRIX_NODES, Floats
from solvers.model.wording import counted

_BLANK = -math.inf
_LEAST_STAND_IN = 999
_APART = 5  # a number like 9999 stands for "no road" if it is so many times the longest other leg
# Each unit as kilometres or minutes; miles stay miles.
_CONVERSIONS = {
    "km": ("km", 1.0),
    "m": ("km", 1000.0),
    "mi": ("mi", 1.0),
    "min": ("min", 1.0),
    "s": ("min", 60.0),
    "h": ("min", 1 / 60),
}


class Matrix(NamedTuple):
    values: Floats
    unit: str  # km, mi, min, or empty when nobody has said


def read_matrix(
    square: Square,
    chosen: str | None,
    decimal: str | None,
    findings: Findings,
    *,
    timed: bool,
    choice: str = "matrix_unit",
) -> Matrix:
    """`timed` says that time windows make the unit matter. `choice` is the one that names the unit."""
    size, source = len(square.rows), square.grid.source
    if size > MAX_MATRIX_NODES:
        raise InputError(f"{source}: a matrix has at most {MAX_MATRIX_NODES:,} places, not {size:,}.")
    values = _numbers(square, decimal, findings)
    np.fill_diagonal(values, 0)
    is_length = (values > 0) & (values < math.inf)
    above, below = np.triu(is_length).any(), np.tril(is_length).any()
    if above != below:
        half = np.triu(values) if above else np.tril(values)
        values = half + half.T
        findings.note("Half of the matrix is empty, so each leg was taken to be as long as its reverse.")
    _close_legs(values, square, findings)
    for i, j in np.argwhere(~(values >= 0))[:1000].tolist():
        cell = square.rows[i].cells[square.indices[j]]
        cause = "is a formula without a result" if cell == UNCALCULATED else "is not a distance"
        findings.fault(
            source, f"{quoted(text_of(cell))} {cause}.", square.rows[i].number, letter(square.indices[j])
        )
    unit, divisor = _CONVERSIONS.get(chosen or _stated_unit(square, timed, choice, findings), ("", 1.0))
    findings.understood.setdefault(choice, chosen or "")
    return Matrix(values / divisor, unit)


def _close_legs(values: Floats, square: Square, findings: Findings) -> None:
    source = square.grid.source
    blank = int((values == _BLANK).sum())
    if blank:
        findings.warn(
            f"{source}: {counted(blank, 'leg')} without a length count as closed. If they are only missing, "
            "fill them in."
        )
    if marked := int(((values == -1) | (values == math.inf)).sum()):
        findings.note(f"{source}: {counted(marked, 'leg')} marked as closed will not be driven.")
    values[(values == _BLANK) | (values == -1)] = math.inf
    while (largest := float(values.max(where=values < math.inf, initial=0))) >= _LEAST_STAND_IN:
        is_it = values == largest
        usual = float(values.max(where=values < largest, initial=0))
        is_round = re.fullmatch(r"9+(\.9+)?|10+|32767|65535|16777215", f"{largest:.15g}")
        if not usual or not (is_limitless(largest) or largest >= usual * (_APART if is_round else _APART**4)):
            return
        values[is_it] = math.inf
        text = (
            f"{source}: {counted(int(is_it.sum()), 'leg')} of {largest:.15g} count as closed, and will not "
            "be driven."
        )
        (findings.note if largest >= 1e9 - 1 else findings.warn)(text)


def _numbers(square: Square, decimal: str | None, findings: Findings) -> Floats:
    step = len(square.rows) // 100 + 1
    sample = [row.cells[index] for row in square.rows[::step] for index in square.indices[::step]]
    reader = NumberReader(sample, square.grid.separator, decimal, findings)
    mark = reader.mark_among(sample, lambda cell: "in the matrix")

    unit = _own_unit(square)

    def value(cell: Cell) -> float:
        if (found := numeral(cell)) is None:
            return _BLANK if is_blank(cell) else math.inf if is_closed(cell) else length_in(cell)
        if found.unit and unit_in(found.unit) != unit:
            return math.nan
        return found.with_comma if mark == "comma" else found.with_point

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


def _own_unit(square: Square) -> str | None:
    """As in "12 km" or "0:45"."""
    for cell in corner_of(square):
        if (found := numeral(cell)) and found.unit:
            return unit_in(found.unit)
        if not found and length_in(cell) >= 0:
            return "min"
    return None


def _stated_unit(square: Square, timed: bool, choice: str, findings: Findings) -> str:
    if unit := _own_unit(square) or next(filter(None, map(unit_in, square.captions)), None):
        findings.note(
            f"The {'travel times were' if choice == 'duration_unit' else 'matrix was'} read as "
            f"{MATRIX_UNITS[unit].lower()}."
        )
        findings.understood[choice] = unit
        return unit
    if choice == "duration_unit":
        text = f"The travel times in {square.grid.source} have no unit. What are they?"
        findings.ask(Question(choice, text, DURATION_UNITS))
    elif timed:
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
