"""A table's coordinates, as x and y or as longitude and latitude."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets.cells.grid import Column, is_blank, text_of
from solvers.io.spreadsheets.cells.numerals import NumberReader
from solvers.io.spreadsheets.cells.points import Pair, parse_degrees, parse_pair
from solvers.io.spreadsheets.cells.terms import words_of
from solvers.io.spreadsheets.cells.vocabulary import WHOLE
from solvers.io.spreadsheets.choices import COORDINATE_KINDS, Role
from solvers.io.spreadsheets.columns.assignment import PLACE_ROLES, Assignment
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.stops.geography import describe, look_like_degrees, plausibility
from solvers.io.spreadsheets.tables.layout import locates
from solvers.model.problem import Floats

_WEST_OR_SOUTH = re.compile(r"(?i)^(?:lon.*[°( ](?:w|west)|lat.*[°( ](?:s|south))\)?$")


class Places(NamedTuple):
    points: Floats  # NaN where a row has none
    kind: str  # one of COORDINATE_KINDS


def read_places(
    assignment: Assignment, numbers: NumberReader, chosen: str | None, *, required: Sequence[bool]
) -> Places | None:
    """`required` says which rows must have coordinates. Beside a matrix they only serve the picture."""
    used, findings = assignment.used, numbers.findings
    if not locates(used) or not any(used[role].sample for role in PLACE_ROLES if role in used):
        return None
    roles = next(
        pair for pair in (PLACE_ROLES[:2], PLACE_ROLES[2:4], PLACE_ROLES[4:]) if set(pair) <= used.keys()
    )
    columns = sorted((used[role] for role in roles), key=lambda column: column.index)
    leftmost = next(role for role in roles if used[role] is columns[0])
    if leftmost is Role.POINT:
        written, stated = _pairs(columns[0])
    else:
        written = np.column_stack([_degrees(column, findings) for column in columns])
        stated = {Role.LATITUDE: "latlon", Role.LONGITUDE: "lonlat"}.get(leftmost, "")
    known = written[~np.isnan(written).any(axis=1)]
    kind = chosen or _likeliest_kind(known, stated, columns, assignment.by_values, findings)
    findings.understood.setdefault("coordinates", kind)
    if leftmost is not Role.POINT and kind == "plane":  # here 1,234 may be over a thousand
        written = np.column_stack([numbers.values(column, "the coordinate") for column in columns])
    for column, values in zip(columns, written.T, strict=False):
        for position in np.flatnonzero(np.isnan(values)).tolist():
            cell = column.cells[position]
            if is_blank(cell) and required[position]:
                column.fault(
                    findings, position, "the coordinate is missing. Fill it in, or leave the row out."
                )
            elif not is_blank(cell) and (kind != "plane" or leftmost is Role.POINT):
                example = "52.5163, 13.3777" if leftmost is Role.POINT else "52.5163"
                column.fault(
                    findings, position, f"{quoted(text_of(cell))} is not a coordinate like {example}."
                )
    flipped = kind == "latlon" or (kind == "plane" and leftmost is Role.Y)
    return Places(written[:, ::-1].copy() if flipped else written, kind)


def _degrees(column: Column, findings: Findings) -> Floats:
    values = np.array([parse_degrees(cell) for cell in column.cells], dtype=float)  # None becomes NaN
    if _WEST_OR_SOUTH.search(column.header) and not (values < 0).any():
        findings.note(f"{quoted(column.title)} was read as degrees west or south, as its header says.")
        return -values
    return values


def _pairs(column: Column) -> tuple[Floats, str]:
    pairs = [parse_pair(cell) or Pair(math.nan, math.nan) for cell in column.cells]
    written = np.array([pair[:2] for pair in pairs], dtype=float).reshape(-1, 2)
    order = next((pair.order for pair in pairs if pair.order), "")
    if order:
        reversed_rows = np.array([pair.order not in ("", order) for pair in pairs])
        written[reversed_rows] = written[reversed_rows, ::-1]
        known = written[~np.isnan(written[:, 0])]
        return written, order if plausibility(known) or plausibility(known[:, ::-1]) else ""
    for word in words_of(re.sub(r"(?i)^(lat|long?|lng)(?=l)", r"\1 ", column.header)):
        if WHOLE[Role.LATITUDE].match(word) or WHOLE[Role.LONGITUDE].match(word):
            return written, "latlon" if WHOLE[Role.LATITUDE].match(word) else "lonlat"
    return written, ""


def _likeliest_kind(
    written: Floats, stated: str, columns: list[Column], by_values: bool, findings: Findings
) -> str:
    if not len(written):
        return stated or "plane"
    readings = {"latlon": written[:, ::-1], "lonlat": written}
    fit = {kind: plausibility(points) for kind, points in readings.items()}
    titles = " and ".join(quoted(column.title) for column in columns)

    def ask(text: str, kinds: list[str]) -> str:
        where = {
            kind: f" (around {describe(*np.median(readings[kind], axis=0))})" for kind in fit if fit[kind]
        }
        options = {kind: COORDINATE_KINDS[kind] + where.get(kind, "") for kind in kinds if fit.get(kind, 1)}
        findings.ask(Question("coordinates", text, options))
        return next(iter(options))

    if stated:
        other = "lonlat" if stated == "latlon" else "latlon"
        if fit[other] > fit[stated]:
            where = "at sea or far from any town" if fit[stated] else "off the globe"
            return ask(
                f"As headed, {titles} put the stops {where}. They may be swapped. Which is right?",
                [other, stated, "plane"],
            )
        if not fit[stated]:
            return ask(
                f"The numbers in {titles} are too large for degrees. If they have lost their decimal marks, "
                "correct the file. Or are they a grid on a plane?",
                ["plane"],
            )
        if not (written % 1).any():
            findings.note(
                f"{titles} hold only whole numbers. They were read as degrees, which are up to 111 km apart; "
                "if they are a grid, choose X and Y on a plane."
            )
        return stated
    in_one_cell = len(columns) == 1
    if not look_like_degrees(written):
        if in_one_cell:
            findings.note(f"{titles} was read as x and y on a plane: the numbers do not look like degrees.")
        return "plane"
    # Maps write a pair latitude first; under X and Y it is usually longitude first.
    usual = ["latlon", "lonlat"] if in_one_cell or by_values else ["lonlat", "latlon"]
    kinds = sorted(usual, key=lambda kind: -fit[kind])
    if in_one_cell and (fit["latlon"] > fit["lonlat"] or not fit[kinds[1]]):
        findings.note(f"{titles} was read as {COORDINATE_KINDS[kinds[0]].lower()}.")
        return kinds[0]
    return ask(f"The numbers in {titles} look like degrees on a map. What are they?", [*kinds, "plane"])
