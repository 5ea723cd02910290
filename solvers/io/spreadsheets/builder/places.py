"""Where each row is: its coordinates, or its address."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from solvers.io.spreadsheets.builder.columns import amounts
from solvers.io.spreadsheets.cells.grid import is_blank, text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.roles import ADDRESS, POSITION, Role
from solvers.io.spreadsheets.values.points import Pair, parse_degrees, parse_pair
from solvers.model.data import Floats


def position_columns(table: TableMap) -> list[ColumnMap]:
    """The columns with a table's coordinates, from left to right. Empty if it has none."""
    for roles in (POSITION[:2], POSITION[2:4], POSITION[4:]):
        if len(columns := table.having(*roles)) == len(roles) and any(column.sample for column in columns):
            return columns
    return []


def written_points(columns: Sequence[ColumnMap]) -> tuple[Floats, str]:
    """The coordinates as degrees in the order written, and that order's name if the cells tell it."""
    if len(columns) == 2:
        signs = [-1 if column.unit == "negated" else 1 for column in columns]
        degrees = np.array([list(map(parse_degrees, column.cells)) for column in columns], dtype=float)
        return degrees.T * signs, ""
    pairs = [parse_pair(cell) or Pair(math.nan, math.nan) for cell in columns[0].cells]
    order = next((pair.order for pair in pairs if pair.order), "")
    points = [pair[:2] if pair.order in ("", order) else pair[1::-1] for pair in pairs]
    return np.array(points, dtype=float).reshape(-1, 2), order


def points_of(table: TableMap, required: Sequence[bool], findings: Findings) -> Floats:
    """Each row's x and y, or longitude and latitude, or NaN. `required` says which rows must have them."""
    if not (columns := position_columns(table)):
        return np.full((table.size, 2), math.nan)
    on_a_plane = len(columns) == 2 and table.coordinates == "plane"
    if on_a_plane:  # here 1,234 may be over a thousand
        written = np.column_stack([amounts(column, findings, "the coordinate") for column in columns])
    else:
        written = written_points(columns)[0]
    example = "52.5163" if columns[1:] else "52.5163, 13.3777"
    for column, values in zip(columns, written.T, strict=False):
        for position in np.flatnonzero(np.isnan(values)).tolist():
            if is_blank(cell := column.cells[position]) and required[position]:
                text = "the coordinate is missing. Fill it in, or leave the row out."
                column.fault(findings, position, text)
            elif not is_blank(cell) and not on_a_plane:
                text = f"{quoted(text_of(cell))} is not a coordinate like {example}."
                column.fault(findings, position, text)
    is_flipped = table.coordinates == "latlon" or (on_a_plane and columns[0].role is Role.Y)
    return written[:, ::-1] if is_flipped else written


def point_in(text: str, geographic: bool) -> tuple[float, float] | None:
    """The x and y of a typed position. A latitude comes first unless the text says otherwise."""
    if (pair := parse_pair(text.strip())) is None:
        return None
    return (pair.second, pair.first) if geographic and pair.order != "lonlat" else (pair.first, pair.second)


def addresses_of(table: TableMap) -> list[str]:
    """Each row's address as one line, such as "Main Street 5, 9490 Vaduz"."""
    columns = [table.first(role) for role in ADDRESS[:-1]] + [table.first(Role.TOWN) or table.town]
    parts = (column.filled_texts() if column else [""] * table.size for column in columns)
    if not any(column for column in columns if column and column.role is not Role.HOUSE_NUMBER):
        return [""] * table.size
    return list(map(_joined, *parts))


def _joined(whole: str, street: str, number: str, postcode: str, town: str) -> str:
    line = f"{street or whole} {number}".strip() if street not in whole or not whole or not street else whole
    given = line.partition(",")[2]
    locality = " ".join(part for part in (postcode, town) if part and f" {part}" not in given)
    return ", ".join(part for part in (line, locality) if part)
