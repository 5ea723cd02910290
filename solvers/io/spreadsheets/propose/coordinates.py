"""Whether a table's coordinates are degrees, and in which order, or a grid on a plane."""

from __future__ import annotations

import re
from itertools import compress

import numpy as np

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.build.places import addresses_of, position_columns, written_points
from solvers.io.spreadsheets.build.stop import Stop, cite
from solvers.io.spreadsheets.entries import Entries, digest_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.geography import (
    describe,
    look_like_degrees,
    on_globe,
    plausibility,
    strays,
)
from solvers.io.spreadsheets.propose.headers import meanings
from solvers.io.spreadsheets.roles import POSITION, Role, locates
from solvers.io.spreadsheets.values.points import parse_degrees
from solvers.io.spreadsheets.words import words_of
from solvers.model.errors import InputError
from solvers.model.problem import Floats

COORDINATES = {
    "latlon": "Latitude, then longitude",
    "lonlat": "Longitude, then latitude",
    "plane": "X and Y on a plane",
}


def require_places(table: TableMap, may_locate: bool) -> None:
    given = [column for column in table.having(*POSITION) if column.sample]
    if locates(table.roles) and given:
        return
    if given:
        cause = f"{quoted(given[0].title)} is the {given[0].label}, but no column is the other coordinate."
    elif not any(addresses_of(table)):
        cause = (
            "no coordinates were found. Choose the columns with latitude and longitude, x and y, or the "
            "address; or add a distance matrix: "
            "as many rows as columns, with zeros on its diagonal or the same "
            "labels on both sides."
        )
    elif not may_locate:
        cause = (
            "the list has addresses but no coordinates. Add a map to look them up in (--map, or the Maps "
            "page), a latitude and a longitude for each row, or a distance matrix."
        )
    else:
        return
    raise InputError(f"{table.source}: {cause}")


def settle_coordinates(
    table: TableMap, by_values: bool, listed: str | None, entries: Entries, findings: Findings
) -> None:
    """A table of depots or places goes by its headers where they are plain, else as the list is `listed`."""
    if not (columns := position_columns(table)):
        return
    for column in columns:
        towards = {Role.LATITUDE: words.south, Role.LONGITUDE: words.west}.get(column.role)
        if towards and len(own := words_of(column.header)) > 1 and towards.match(own[-1]):
            is_signed = column.share(lambda cell: (parse_degrees(cell) or 0) < 0)
            options = {"signed": "As written", "negated": "Degrees west or south"}
            label = f"Numbers under {quoted(column.title)}"
            column.unit = entries.settle(
                ("units", column.address), label, "signed" if is_signed else "negated", options
            )
    written, stated = written_points(columns)
    written = written[~np.isnan(written).any(axis=1)]
    if columns[0].role is Role.POINT:
        named = (
            role
            for word in words_of(re.sub(r"(?i)(lat|long?|lng)(?=l)", r"\1 ", columns[0].header))
            for role in meanings(word)
        )
        first = next((role for role in named if role in POSITION[:2]), Role.POINT)
        stated = stated if len(written) and (plausibility(written) or plausibility(written[:, ::-1])) else ""
    else:
        first = columns[0].role
    stated = stated or {Role.LATITUDE: "latlon", Role.LONGITUDE: "lonlat"}.get(first, "")
    if listed:
        table.coordinates = stated if stated and listed != "plane" else listed
        return
    kinds, question = (
        _likeliest(written, stated, columns, by_values, findings)
        if len(written)
        else ([stated or "plane"], "")
    )
    answers = {kind: COORDINATES[kind] + _around(written, kind) for kind in kinds}
    about = digest_of(column.title for column in columns) if all(column.header for column in columns) else ""
    table.coordinates = entries.settle(
        ("coordinates",),
        "Coordinates",
        kinds[0],
        COORDINATES,
        question,
        answers=answers,
        about=about,
        recalls=bool(question),
    )


def _around(written: Floats, kind: str) -> str:
    if kind == "plane" or not len(written):
        return ""
    return f" (around {describe(*np.median(written[:, ::-1] if kind == 'latlon' else written, axis=0))})"


def _likeliest(
    written: Floats, stated: str, columns: list[ColumnMap], by_values: bool, findings: Findings
) -> tuple[list[str], str]:
    """The kinds that it may be, and the question if there is one."""
    fit = {"latlon": plausibility(written[:, ::-1]), "lonlat": plausibility(written)}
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
            return [
                stated,
                "plane",
            ], f"{titles} hold only whole numbers, and degrees are up to 111 km apart. What are they?"
        return [stated], ""
    in_one_cell = len(columns) == 1
    if not look_like_degrees(written):
        if in_one_cell:
            findings.note(f"{titles} was read as x and y on a plane: the numbers do not look like degrees.")
        return ["plane"], ""
    # Maps write a pair latitude first; under X and Y it is usually longitude first.
    usual = (
        ["latlon", "lonlat"]
        if in_one_cell or by_values or columns[0].role is Role.Y
        else ["lonlat", "latlon"]
    )
    kinds = [kind for kind in sorted(usual, key=lambda kind: -fit[kind]) if fit[kind]]
    if in_one_cell and (fit["latlon"] > fit["lonlat"] or len(kinds) == 1):
        findings.note(f"{titles} was read as {COORDINATES[kinds[0]].lower()}.")
        return kinds, ""
    return [*kinds, "plane"], f"The numbers in {titles} look like degrees on a map. What are they?"


def settle_strays(
    depots: list[Stop], customers: list[Stop], mapping: Mapping, findings: Findings
) -> set[Stop]:
    """Single points far from the rest are swapped or left out only when the person says so.

    Those to leave out.
    """
    placed, entries, geographic = (
        [s for s in (*depots, *customers) if s.has_place],
        mapping.entries,
        mapping.is_geographic,
    )
    if not placed:
        return set()
    points = np.array([(stop.x, stop.y) for stop in placed])
    is_far, is_swapped = strays(points, geographic)
    if swapped := list(compress(placed, is_swapped)):
        question = (
            f"Latitude and longitude seem to be swapped for {cite(swapped)}: "
            "that is far from all other stops."
        )
        options = {"swap": "Swap them back", "keep": "They are right as they are"}
        entries.settle(("swapped_points",), "Points that seem swapped", "swap", options, question, about=None)
        if entries.chosen("swapped_points") == "swap":
            findings.note(f"Latitude and longitude were swapped back for {cite(swapped)}.")
            for stop in swapped:
                stop.x, stop.y = stop.y, stop.x
    is_lost = geographic & ~on_globe(points) & ~(is_swapped & (entries.chosen("swapped_points") != "keep"))
    for stop in compress(placed, is_lost):
        text = f"latitude {stop.y:g}, longitude {stop.x:g} is not on the globe. Is a decimal mark missing?"
        findings.fault(stop.source, text, stop.row)
    if not (far := list(compress(placed, is_far & ~is_swapped & ~is_lost))):
        return set()
    options = {"keep": "The position is right"} | (
        {} if set(far) <= set(depots) else {"skip": "Leave them out of the routes"}
    )
    question = f"Far from all other stops: {cite(far)}. Is that right?"
    if (
        entries.settle(("far_points",), "Points far from the rest", "keep", options, question, about=None)
        == "keep"
    ):
        return set()
    findings.warn(
        f"Not planned, being far from all other stops: {cite([s for s in far if s not in depots])}."
    )
    return set(far)
