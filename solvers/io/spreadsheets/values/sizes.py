"""A vehicle's height, width or gross weight, as people write them: 3,8 m, 380 cm, 12'6", 7500 kg."""

from __future__ import annotations

import re
import unicodedata

from solvers.io.spreadsheets.cells.grid import Cell, text_of
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.io.spreadsheets.values.units import EXTENTS, MASSES, factor, unit_in
from solvers.model.vehicles import SIZES

_FEET_AND_INCHES = re.compile(
    r"(?i)(\d\d?) ?(?:'|ft\.?|feet|foot)[ -]*(\d\d?(?:\.\d+)?)? ?(?:\"|''|in\.?|inch(?:es)?)?"
)
_INCHES = re.compile(r"(\d{2,3}(?:\.\d+)?) ?(?:\"|'')")
_METRES_AND_CENTIMETRES = re.compile(r"(?i)(\d) ?m ?(\d\d)|(\d\d?) ?t ?(\d)")  # 3m80 and 7t5, as in France
_QUOTES = str.maketrans("’‘′´”“″", "''''\"\"\"")


def units_of(size: str) -> dict[str, str]:
    """The units that one of `SIZES` may be given in, the likeliest first."""
    return {unit: MASSES[unit] for unit in ("t", "kg", "lb")} if size == "gross_weight" else EXTENTS


def size_in(cell: Cell, size: str, unit: str) -> float | None:
    """The cell in metres or tonnes, or None if no vehicle has that size. A bare number is in `unit`."""
    least, most, wanted = SIZES[size]
    readings = _readings(cell, size, unit)
    values = (round(value * factor(own, wanted), 3) for value, own in readings if own in units_of(size))
    # Of the two readings of 7.500, only one is a vehicle's.
    return next((value for value in values if least <= value <= most), None)


def _readings(cell: Cell, size: str, unit: str) -> list[tuple[float, str]]:
    text = unicodedata.normalize("NFKC", text_of(cell).translate(_QUOTES)).strip()
    if parts := _FEET_AND_INCHES.fullmatch(text):
        return [(12 * int(parts[1]) + float(parts[2] or 0), "in")]
    if parts := _INCHES.fullmatch(text):
        return [(float(parts[1]), "in")]
    if parts := _METRES_AND_CENTIMETRES.fullmatch(text):
        return [
            (float(f"{parts[1]}.{parts[2]}"), "m") if parts[1] else (float(f"{parts[3]}.{parts[4]}"), "t")
        ]
    if not (found := numeral(cell)):
        return []
    own = unit_in(found.unit, units_of(size)) if found.unit else unit
    return [(value, own) for value in sorted({found.with_point, found.with_comma}, reverse=True)]
