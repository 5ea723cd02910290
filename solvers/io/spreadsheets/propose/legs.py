"""A matrix written one leg a row: from, to, distance."""

from __future__ import annotations

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, Grid, Row, text_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.propose.headers import meanings
from solvers.io.spreadsheets.propose.squares import is_travel_time
from solvers.io.spreadsheets.roles import Role
from solvers.io.spreadsheets.values.legs import is_closed
from solvers.io.spreadsheets.values.numbers import is_number
from solvers.io.spreadsheets.values.units import unit_in
from solvers.model.errors import InputError
from solvers.model.validation import MAX_MATRIX_NODES

_LIST_ROLES = {Role.LATITUDE, Role.X, Role.POINT, Role.DEMAND}


def as_matrices(grid: Grid) -> list[Grid]:
    """The same legs with a row and a column for each place: distances, then times. Any other grid as it is.

    A leg given in one direction only is as long in the other.
    """
    header, *rows = grid.rows
    titles = [text_of(cell) for cell in header.cells]
    if not rows or len(header.filled) > 6 or any(_LIST_ROLES & meanings(title).keys() for title in titles):
        return [grid]
    measures = [
        i
        for i, title in enumerate(titles)
        if words.terms("leg_length", "travel_time").occur_in(title) or unit_in(title)
    ]
    ends = [
        [i for i, title in enumerate(titles) if terms.occur_in(title) and i not in measures]
        for terms in (words.leg_from, words.leg_to)
    ]
    if (
        not measures
        or [len(found) for found in ends] != [1, 1]
        or not any(is_number(row.cells[measures[0]]) for row in rows[:5])
    ):
        return [grid]
    (origin,), (target,) = ends
    pairs = [(text_of(row.cells[origin]), text_of(row.cells[target])) for row in rows]
    places = list(dict.fromkeys(place for pair in pairs for place in pair))
    is_network = len(set(pairs)) > 0.9 * len(pairs) and not any(":" in place for place in places)
    if (
        not is_network
        or len(places) > MAX_MATRIX_NODES
        or 4 * len(set(pairs)) < len(places) * (len(places) - 1)
    ):
        return [grid]
    by_kind = {is_travel_time(titles[index]): index for index in reversed(measures)}
    kinds = [index for _, index in sorted(by_kind.items())]
    return [_matrix(grid, pairs, places, index, is_named=len(kinds) > 1) for index in kinds]


def _matrix(
    grid: Grid, pairs: list[tuple[str, str]], places: list[str], index: int, *, is_named: bool
) -> Grid:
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
        lengths = [
            0.0 if place == other else legs.get((place, other), legs.get((other, place), ""))
            for other in places
        ]
        square.append(Row(number, [place, *lengths], len(places) + 1))
    remark = (
        f"{grid.source} lists legs. They were read as a matrix of {quoted(title)}; a leg "
        "given one way only counts both ways."
    )
    return Grid(grid.source, title if is_named else grid.name, square, grid.separator, grid.hidden, remark)
