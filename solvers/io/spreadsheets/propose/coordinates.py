"""Whether a table's coordinates are degrees, and in which order, or a grid on a plane."""

from __future__ import annotations

import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.places import addresses_of, position_columns, written_points
from solvers.io.spreadsheets.builder.stop import Stop, cite
from solvers.io.spreadsheets.entries import digest_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.headers import meanings
from solvers.io.spreadsheets.roles import POSITION, Role, locates
from solvers.io.spreadsheets.values.points import parse_degrees
from solvers.io.spreadsheets.words import words_of
from solvers.model.data import Floats
from solvers.model.errors import InputError

COORDINATES = {
    "latlon": "Latitude, then longitude",
    "lonlat": "Longitude, then latitude",
    "plane": "X and Y on a plane",
}
Mask = NDArray[np.bool_]

_KM_A_DEGREE = 111.2
# Generous boxes around where most people live: west, east, south, north.
_PEOPLED = (
    (-11, 32, 35, 61), (4, 32, 55, 71), (26, 62, 36, 62), (60, 143, 42, 62), (-25, -13, 63, 67),
    (-18, 12, 4, 36), (8, 36, -5, 35), (11, 41, -35, 0), (33, 47, -1, 18), (43, 58, -26, -12),
    (34, 60, 22, 38), (38, 50, 14, 24), (52, 60, 17, 25), (60, 92, 23, 42), (69, 89, 15, 24),
    (73, 82, 5, 16), (88, 123, 18, 43), (94, 127, 0, 22), (95, 141, -11, 6), (124, 146, 30, 46),
    (113, 154, -44, -11), (166, 179, -47, -34), (-125, -52, 42, 58), (-125, -69, 25, 43),
    (-113, -86, 14, 30), (-92, -59, 7, 24), (-82, -50, -18, 12), (-58, -34, -25, 0),
    (-76, -47, -55, -17), (-161, -154, 18, 23), (-153, -145, 59, 66), (-19, -13, 27, 33),
)  # fmt: skip


def require_places(table: TableMap, may_locate: bool) -> None:
    given = [column for column in table.having(*POSITION) if column.sample]
    if locates(table.roles) and given:
        return
    if given:
        cause = f"{quoted(given[0].title)} is the {given[0].label}, but no column is the other coordinate."
    elif not any(addresses_of(table)):
        cause = (
            "no coordinates were found. Choose the columns with latitude and longitude, x and y, or the "
            "address; or add a distance matrix: as many rows as columns, with zeros on its diagonal or the "
            "same labels on both sides."
        )
    elif not may_locate:
        cause = (
            "the list has addresses but no coordinates. Add a map to look them up in (--map, or the Maps "
            "page), a latitude and a longitude for each row, or a distance matrix."
        )
    else:
        return
    raise InputError(f"{table.source}: {cause}")


def settle_coordinates(table: TableMap, by_values: bool, listed: str | None, mapping: Mapping) -> None:
    """Settle what a table's coordinates are.

    Depots and places go by their own headers if those are clear, else by the list's, which is `listed`.
    """
    if not (columns := position_columns(table)):
        return
    for column in columns:
        towards = {Role.LATITUDE: words.south, Role.LONGITUDE: words.west}.get(column.role)
        if towards and len(own := words_of(column.header)) > 1 and towards.match(own[-1]):
            is_signed = column.share(lambda cell: (parse_degrees(cell) or 0) < 0)
            options = {"signed": "As written", "negated": "Degrees west or south"}
            label, likely = f"Numbers under {quoted(column.title)}", "signed" if is_signed else "negated"
            column.unit = mapping.entries.settle(("units", column.address), label, likely, options)
    written, stated = written_points(columns)
    written = written[~np.isnan(written).any(axis=1)]
    if columns[0].role is Role.POINT:
        header = re.sub(r"(?i)(lat|long?|lng)(?=l)", r"\1 ", columns[0].header)
        named = (role for word in words_of(header) for role in meanings(word))
        first = next((role for role in named if role in POSITION[:2]), Role.POINT)
        stated = (
            stated if len(written) and (_plausibility(written) or _plausibility(written[:, ::-1])) else ""
        )
    else:
        first = columns[0].role
    stated = stated or {Role.LATITUDE: "latlon", Role.LONGITUDE: "lonlat"}.get(first, "")
    if listed:
        table.coordinates = stated if stated and listed != "plane" else listed
        return
    readings, question = [stated or "plane"], ""
    if len(written):
        readings, question = _likeliest(written, stated, columns, by_values, mapping.findings)
    answers = {reading: COORDINATES[reading] + _around(written, reading) for reading in readings}
    about = (
        digest_of(["|".join(c.title for c in columns)]) if all(column.header for column in columns) else ""
    )
    path, label = ("coordinates",), "Coordinates"
    table.coordinates = mapping.entries.settle(
        path, label, readings[0], COORDINATES, question, answers=answers, about=about, recalls=bool(question)
    )


def _around(written: Floats, reading: str) -> str:
    if reading == "plane" or not len(written):
        return ""
    return f" (around {_describe(*np.median(written[:, ::-1] if reading == 'latlon' else written, axis=0))})"


def _likeliest(
    written: Floats, stated: str, columns: list[ColumnMap], by_values: bool, findings: Findings
) -> tuple[list[str], str]:
    """The possible readings of the coordinates, the likeliest first, and the question if there is one."""
    fit = {"latlon": _plausibility(written[:, ::-1]), "lonlat": _plausibility(written)}
    titles = " and ".join(quoted(column.title) for column in columns)
    if stated:
        other = "lonlat" if stated == "latlon" else "latlon"
        if fit[other] > fit[stated]:
            where = "at sea or far from any town" if fit[stated] else "off the globe"
            question = f"As headed, {titles} put the stops {where}. They may be swapped. Which is right?"
            return [other, *[stated] * bool(fit[stated]), "plane"], question
        if not fit[stated]:
            cure = "If they have lost their decimal marks, correct the file. Or are they a grid on a plane?"
            return ["plane"], f"The numbers in {titles} are too large for degrees. {cure}"
        if not (written % 1).any():
            question = f"{titles} hold only whole numbers, and degrees are up to 111 km apart. What are they?"
            return [stated, "plane"], question
        return [stated], ""
    in_one_cell = len(columns) == 1
    if not _look_like_degrees(written):
        if in_one_cell:
            findings.note(f"{titles} was read as x and y on a plane: the numbers do not look like degrees.")
        return ["plane"], ""
    # Maps write a pair latitude first; under X and Y it is usually longitude first.
    is_latitude_first = in_one_cell or by_values or columns[0].role is Role.Y
    usual = ["latlon", "lonlat"] if is_latitude_first else ["lonlat", "latlon"]
    readings = [reading for reading in sorted(usual, key=lambda reading: -fit[reading]) if fit[reading]]
    if in_one_cell and (fit["latlon"] > fit["lonlat"] or len(readings) == 1):
        findings.note(f"{titles} was read as {COORDINATES[readings[0]].lower()}.")
        return readings, ""
    return [*readings, "plane"], f"The numbers in {titles} look like degrees on a map. What are they?"


def settle_strays(depots: list[Stop], customers: list[Stop], mapping: Mapping) -> set[Stop]:
    """Ask about single points far from the rest, which may be swapped. Returns the stops to leave out."""
    entries, geographic = mapping.entries, mapping.is_geographic
    placed = [stop for stop in (*depots, *customers) if stop.has_place]
    if not placed:
        return set()
    points = np.array([(stop.x, stop.y) for stop in placed])
    is_far, is_swapped = _strays(points, geographic)
    if swapped := list(compress(placed, is_swapped)):
        cause = "that is far from all other stops"
        question = f"Latitude and longitude seem to be swapped for {cite(swapped)}: {cause}."
        options = {"swap": "Swap them back", "keep": "They are right as they are"}
        entries.settle(("swapped_points",), "Points that seem swapped", "swap", options, question, about=None)
        if entries.chosen("swapped_points") == "swap":
            mapping.findings.note(f"Latitude and longitude were swapped back for {cite(swapped)}.")
            for stop in swapped:
                stop.x, stop.y = stop.y, stop.x
    is_lost = geographic & ~_on_globe(points) & ~(is_swapped & (entries.chosen("swapped_points") != "keep"))
    for stop in compress(placed, is_lost):
        text = f"latitude {stop.y:g}, longitude {stop.x:g} is not on the globe. Is a decimal mark missing?"
        mapping.findings.fault(stop.source, text, stop.row)
    if not (far := list(compress(placed, is_far & ~is_swapped & ~is_lost))):
        return set()
    options = {"keep": "The position is right"}
    if far_customers := [stop for stop in far if stop not in depots]:
        options["skip"] = "Leave them out of the routes"
    question = f"Far from all other stops: {cite(far)}. Is that right?"
    label = "Points far from the rest"
    if entries.settle(("far_points",), label, "keep", options, question, about=None) == "keep":
        return set()
    mapping.findings.warn(f"Not planned, being far from all other stops: {cite(far_customers)}.")
    return set(far)


def _on_globe(points: Floats) -> Mask:
    """Which points, given as longitude and latitude, are within range."""
    return (np.abs(points[:, 0]) <= 180) & (np.abs(points[:, 1]) <= 90)


def _plausibility(points: Floats) -> int:
    """A score: 0 if most points are off the globe, 1 if at sea or in the wilds, 2 if where people live."""
    if _on_globe(points).mean() <= 0.5:
        return 0
    x, y = points[:: len(points) // 500 + 1].T
    inside = [(w <= x) & (x <= e) & (s <= y) & (y <= n) for w, e, s, n in _PEOPLED]
    return 2 if np.any(inside, axis=0).mean() > 0.5 else 1


def _look_like_degrees(points: Floats) -> bool:
    """Whether the points have many decimals and cluster far from the origin, as planar points seldom do."""
    if not (_plausibility(points) or _plausibility(points[:, ::-1])):
        return False
    low, middle, high = np.percentile(points, (10, 50, 90), axis=0, method="nearest")
    spread = (high - low).max()
    decimals = 2 if spread > 2 else 1
    fine = np.abs(points - points.round(decimals)) > 1e-9
    return bool(fine.mean() > 0.5 and spread < 0.7 * np.abs(middle).max())


def _strays(points: Floats, geographic: bool) -> tuple[Mask, Mask]:
    """Masks of the outliers, and of those that swapping the coordinates would bring near the rest."""
    centre = np.median(points, axis=0)
    scale = _KM_A_DEGREE * np.array([np.cos(np.radians(centre[1])), 1]) if geographic else np.ones(2)

    def distance(places: Floats) -> Floats:
        offsets = places - centre
        if geographic:
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        return np.hypot(*(offsets * scale).T)

    away = distance(points)
    usual = float(np.percentile(away, 75, method="lower"))
    reach = max(20 * usual, 300.0) if geographic else 50 * usual or np.inf
    far = (away > reach) & (len(points) > 2)
    return far, far & (distance(points[:, ::-1]) <= reach) & geographic


def _describe(longitude: float, latitude: float) -> str:
    north, east = "NS"[int(latitude < 0)], "EW"[int(longitude < 0)]
    return f"{abs(latitude):.2f}° {north}, {abs(longitude):.2f}° {east}"
