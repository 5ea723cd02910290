"""Finding a matrix on a sheet: a square of numbers, or a list of legs with from, to and distance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, Grid, Row, Square, key_of, text_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.propose.headers import meanings
from solvers.io.spreadsheets.roles import Role
from solvers.io.spreadsheets.values.legs import is_closed, length_in
from solvers.io.spreadsheets.values.numbers import is_number
from solvers.io.spreadsheets.values.units import unit_in
from solvers.model.errors import InputError
from solvers.model.validation import MAX_MATRIX_NODES

_STARTS_WITHIN_ROWS = 15
_FOOTER = words.terms("total", "demand")
_LABEL_ROLES = (Role.ID, Role.NAME, Role.TYPE)
_LIST_ROLES = {Role.LATITUDE, Role.X, Role.POINT, Role.DEMAND}


def captions(square: Square) -> list[str]:
    """The texts that may say what a matrix holds, the nearest first: sheet name, corner cell, titles."""
    grid, top = square.grid, square.header or square.rows[0]
    above = [row for row in grid.rows[:_STARTS_WITHIN_ROWS] if row.number < top.number]
    corner = square.header.cells[:1] if square.header and min(square.indices) == 1 else []
    return [grid.name, *map(text_of, (*corner, *(cell for row in above for cell in row.filled))), grid.source]


def find_square(grid: Grid, rows: Sequence[Row]) -> Square | None:
    """The matrix on a sheet: a square block that ends it, with an empty diagonal or matching labels."""
    rows = _without_footer(rows)
    sizes = [str(len(rows) - 1)], [str(len(rows) - 2)]
    if rows and [*map(text_of, rows[0].filled[:2])] in sizes:  # a first line may give the size
        rows = rows[1:] or rows
    # As programs print it, the row of labels has no cell over the column of labels.
    if len(rows) > 2 and len(rows[0].filled) == rows[0].written == rows[1].written - 1 == len(rows) - 1:
        rows = [rows[0]._replace(cells=["", *rows[0].cells[:-1]]), *rows[1:]]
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


def _without_footer(rows: Sequence[Row]) -> Sequence[Row]:
    """The rows without the totals, row of demands and remarks that may stand below a matrix."""
    end = len(rows)
    for cut in range(len(rows) - 1, max(1, len(rows) - _STARTS_WITHIN_ROWS), -1):
        label = text_of(rows[cut].filled[0])
        if not (is_titled := _is_title(rows[cut])) and not _FOOTER.match(label):
            break
        is_apart = rows[cut].number > rows[cut - 1].number + 1
        if is_apart or not is_titled or _FOOTER.match(label):
            end = cut
    return rows[:end]


def _is_title(row: Row) -> bool:
    return len(row.filled) <= 3 and not is_number(row.filled[0]) and sum(map(is_number, row.filled)) <= 1


def _is_headed_as_list(square: Square) -> bool:
    if len(square.rows) == 2 and square.header and len(square.header.filled) > 3:
        return True  # two empty cells on a diagonal are chance
    labels = square.column_labels[:30]
    words_only = (label for label in labels if label.lower() not in ("a", "b", "e", "l", "q"))
    headers = [label for label in words_only if meanings(label).keys() - _LABEL_ROLES]
    return 3 * len(headers) >= max(1, len(labels))


def is_travel_time(caption: str) -> bool:
    unit = unit_in(caption)
    return unit in ("min", "s", "h") if unit else words.travel_time.occur_in(caption)


def _holds_distances(square: Square) -> bool:
    cells = square.corner
    lengths = np.array([0 if is_closed(cell) else length_in(cell) for cell in cells])
    return bool((lengths > 0).mean() >= 0.25 and (lengths >= 0).mean() >= 0.8)


def _has_empty_diagonal(square: Square) -> bool:
    """Whether the diagonal holds only zeros, blanks, or one big M."""
    diagonal = {row.cells[index] for row, index in zip(square.rows, square.indices, strict=True)}
    marks = {length_in(c) for c in diagonal if not is_closed(c)}
    if len(diagonal) == 1 and len(square.rows) > 2 and marks:
        return marks == {0} or all(length_in(cell) <= max(marks) or is_closed(cell) for cell in square.corner)
    return marks <= {0}


def _includes_labels(square: Square) -> bool:
    """Whether the first row and column are place numbers under an empty corner, and not distances."""
    across = [square.rows[0].cells[index] for index in square.indices]
    down = [row.cells[square.indices[0]] for row in square.rows]
    if square.header or across[1:] != down[1:] or len(across) < 3:
        return False
    numberings = ([str(i + first) for i in range(len(across) - 1)] for first in (0, 1))
    counts_up = [text_of(cell) for cell in across[1:]] in numberings
    odd_corner = across[0] == "" and square.rows[1].cells[square.indices[1]] != ""
    return odd_corner or (counts_up and (across[0] == "" or text_of(across[1]) == "0"))


def _matched_by_labels(square: Square) -> Square | None:
    columns = dict(zip(map(key_of, square.column_labels), square.indices, strict=False))
    if square.header is None or len(columns) != len(square.rows):
        return None
    for index in [index for index in range(len(square.header.cells)) if index not in square.indices][:60]:
        if is_number(square.header.cells[index]):  # the first row and column of a symmetric matrix also match
            continue
        keys = [key_of(row.cells[index]) for row in square.rows]
        if set(keys) == set(columns):
            return Square(square.grid, square.header, square.rows, [columns[key] for key in keys])
    return None


def as_matrices(grid: Grid) -> list[Grid]:
    """A list of legs as matrices: distances, then times. Any other grid is returned as it is.

    A leg given in one direction only is as long in the other.
    """
    header, *rows = grid.rows
    titles = [text_of(cell) for cell in header.cells]
    if not rows or len(header.filled) > 6 or any(_LIST_ROLES & meanings(title).keys() for title in titles):
        return [grid]
    measured = words.terms("leg_length", "travel_time")
    measures = [i for i, title in enumerate(titles) if measured.occur_in(title) or unit_in(title)]
    if not measures or not any(is_number(row.cells[measures[0]]) for row in rows[:5]):
        return [grid]
    others = [index for index in range(len(titles)) if index not in measures]
    origins = [index for index in others if words.leg_from.occur_in(titles[index])]
    targets = [index for index in others if words.leg_to.occur_in(titles[index])]
    if len(origins) != 1 or len(targets) != 1:
        return [grid]
    pairs = [(text_of(row.cells[origins[0]]), text_of(row.cells[targets[0]])) for row in rows]
    places = list(dict.fromkeys(place for pair in pairs for place in pair))
    is_network = len(set(pairs)) > 0.9 * len(pairs) and not any(":" in place for place in places)
    is_sparse = 4 * len(set(pairs)) < len(places) * (len(places) - 1)
    if not is_network or is_sparse or len(places) > MAX_MATRIX_NODES:
        return [grid]
    by_kind = {is_travel_time(titles[index]): index for index in reversed(measures)}
    kinds = [index for _, index in sorted(by_kind.items())]
    return [_matrix(grid, pairs, places, index, len(kinds) > 1) for index in kinds]


def _matrix(grid: Grid, pairs: list[tuple[str, str]], places: list[str], index: int, is_named: bool) -> Grid:
    header, *rows = grid.rows
    title = text_of(header.cells[index])
    legs: dict[tuple[str, str], Cell] = {}
    for pair, row in zip(pairs, rows, strict=True):
        length = row.cells[index]
        leg = f"{grid.source}, row {row.number}: the leg from {quoted(pair[0])} to {quoted(pair[1])}"
        if not (is_number(length) or is_closed(length)) and pair[0] != pair[1]:
            raise InputError(f"{leg} has {quoted(text_of(length))} for its length, which is not a number.")
        if legs.setdefault(pair, length) != length:
            raise InputError(f"{leg} was given before, with another length. Keep one.")
    square = [Row(header.number, [title, *places], len(places) + 1)]
    for number, place in enumerate(places, header.number + 1):
        lengths = [0.0 if place == to else legs.get((place, to), legs.get((to, place), "")) for to in places]
        square.append(Row(number, [place, *lengths], len(places) + 1))
    how = f"They were read as a matrix of {quoted(title)}; a leg given one way only counts both ways."
    remark = f"{grid.source} lists legs. {how}"
    return Grid(grid.source, title if is_named else grid.name, square, grid.separator, grid.hidden, remark)
