"""Coordinates in cells: decimal degrees, degrees and minutes, pairs, WKT, and links to a map."""

from __future__ import annotations

import math
import re
from typing import NamedTuple
from urllib.parse import unquote

from solvers.io.spreadsheets.cells.grid import Cell, text_of
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.model.validation import MAX_MAGNITUDE

_USUAL = re.compile(r"-?[0-9]{1,9}(?:[.,][0-9]{1,20})?")
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<lead>[NSEW])? ?(?P<sign>[-−+])?(?P<degrees>{_PART}) ?(?:[°º] ?(?:(?P<minutes>{_PART}) ?['′’] ?"
    rf"(?:(?P<seconds>{_PART}) ?(?:[\"″”]|'')?)?)?)? ?(?P<trail>[NSEW])?",
    re.ASCII,
)
_WKT = re.compile(r"(?:SRID=\d+;)? ?POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)")
_DEGREES = r"-?\d+\.\d+"
_LAT, _LON = f"(?P<lat>{_DEGREES})", f"(?P<lon>{_DEGREES})"
# The place itself comes before the centre of the view, which is no place in a link with directions.
_MAP_LINKS = [
    re.compile(pattern)
    for pattern in (
        rf".*!3d{_LAT}!4d{_LON}",
        rf".*/dir/.*!1d{_LON}!2d{_LAT}",
        rf".*yandex\..*[?&](?:pt|whatshere\[point\])={_LON},{_LAT}",
        rf".*[?&](?:destination|daddr|coordinate|query|q)=(?:loc:)?{_LAT},[+ ]?{_LON}",
        rf".*/(?:place|search|dir(?:/[^/@]*)*)/{_LAT},[+ ]?{_LON}(?:/@|/data|/?\?|/?$)",
        rf".*[?&]mlat={_LAT}&mlon={_LON}",
        rf"(?!.*(?:/dir/|yandex\.))(?:.*/@|.*[?&]ll=|geo:){_LAT},{_LON}",
    )
]
_PAIR_SEPARATORS = (";", "|", "/", ", ", ",", " ")


class Pair(NamedTuple):
    first: float
    second: float
    order: str = ""  # "latlon" or "lonlat", where the cell itself tells


def parse_degrees(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell if abs(cell) <= MAX_MAGNITUDE else None
    if _USUAL.fullmatch(cell):
        return float(cell.replace(",", "."))
    if (number := numeral(cell)) and not number.unit:
        return number.as_decimal
    found = _ANGLE.fullmatch(cell.upper())
    if not found:
        return None
    parts = [float((found[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds")]
    if max(parts[1:]) > 60:
        return None
    negative = found["sign"] in ("-", "−") or (found["lead"] or found["trail"]) in ("S", "W")
    return math.copysign(parts[0] + parts[1] / 60 + parts[2] / 3600, -1 if negative else 1)


def parse_pair(cell: Cell) -> Pair | None:
    if isinstance(cell, str) and cell.startswith(("http", "geo:", "www.")):
        found = next(filter(None, (link.match(unquote(cell[:2000])) for link in _MAP_LINKS)), None)
        return _pair(found["lat"], found["lon"], "latlon") if found else None
    if not isinstance(cell, str) or len(cell) > 120:
        return None
    text = " ".join(cell.upper().replace("，", ",").split())
    if wkt := _WKT.fullmatch(text):
        return _pair(wkt[1], wkt[2], "lonlat")
    text = text.strip("()[] ")
    compass = re.findall("[NS]|(?<![0-9])E|E(?![-+0-9])|W", text)
    order = "" if len(compass) != 2 else "latlon" if compass[0] in "NS" else "lonlat"
    for separator in _PAIR_SEPARATORS:
        parts = text.split(separator)
        half = len(parts) // 2
        left, right = separator.join(parts[:half]), separator.join(parts[half:])
        if len(parts) % 2 == 0 and (pair := _pair(left, right, order)):
            return pair
    return None


def _pair(left: str, right: str, order: str) -> Pair | None:
    first, second = parse_degrees(left.strip()), parse_degrees(right.strip())
    return None if first is None or second is None else Pair(first, second, order)


def is_pair(cell: Cell) -> bool:
    """Whether a cell holds two coordinates. Unlike `parse_pair`, this does not take 12,5 for two numbers."""
    return numeral(cell) is None and parse_pair(cell) is not None


def is_position(cell: Cell) -> bool:
    """Whether a cell is a pair that can only be a position, unlike the "12/15" of a house."""
    return is_pair(cell) and len(re.findall(r"\d[.,°] ?\d", text_of(cell))) > 1
