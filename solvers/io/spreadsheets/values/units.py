"""Units of length, time and load: their sizes, and the one that a text mentions."""

from __future__ import annotations

import re
from collections.abc import Iterable

from solvers.io.spreadsheets import words

LENGTHS = {"km": "Kilometres", "mi": "Miles", "m": "Metres"}
EXTENTS = {"m": "Metres", "cm": "Centimetres", "mm": "Millimetres", "ft": "Feet", "in": "Inches"}
DURATIONS = {"s": "Seconds", "min": "Minutes", "h": "Hours"}
MASSES = {"kg": "Kilograms", "t": "Tonnes", "g": "Grams", "lb": "Pounds"}
VOLUMES = {"m3": "Cubic metres", "l": "Litres", "ft3": "Cubic feet"}
LOADS = MASSES | VOLUMES
_BRACKETED = re.compile(r"[(\[（](\w+)[)\]）]")
_SIZES = (
    {"km": 1.0, "mi": 1.609344, "m": 0.001, "100km": 100.0, "100mi": 160.9344},
    {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254},
    {"s": 1.0, "min": 60.0, "h": 3600.0, "days": 86_400.0},
    {"kg": 1.0, "t": 1000.0, "g": 0.001, "lb": 0.45359237},
    {"m3": 1000.0, "l": 1.0, "ft3": 28.316846592},
)


def unit_in(text: str, among: Iterable[str] = (*LENGTHS, *DURATIONS)) -> str:
    bracketed = "".join(_BRACKETED.findall(text)[-1:])  # where a unit that is part of other words counts
    named = ((unit, words.terms(f"unit_{unit}")) for unit in among)
    return next((unit for unit, terms in named if terms.occur_in(text) or terms.match(bracketed)), "")


def converts(given: str, wanted: str) -> bool:
    return any(given in sizes and wanted in sizes for sizes in _SIZES)


def factor(given: str, wanted: str) -> float:
    """The factor from one unit to another. It is 1 unless both are known and measure the same thing."""
    return next((s[given] / s[wanted] for s in _SIZES if given in s and wanted in s), 1.0)
