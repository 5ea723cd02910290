"""Finding the list of vehicles: a sheet or a file of its own, a block beside the stops, or typed rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from solvers.io.spreadsheets.cells.fleet_words import DRIVER, VEHICLE
from solvers.io.spreadsheets.cells.grid import Grid, Row, Table, text_of
from solvers.io.spreadsheets.cells.numerals import is_number
from solvers.io.spreadsheets.cells.vocabulary import DEMAND, DEPOT, RULES, TOTAL, meanings
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.fleet import words
from solvers.io.spreadsheets.fleet.fields import Field, field_of
from solvers.io.spreadsheets.tables.layout import is_unit, locates, merged_header, roles_named, unmerged

TYPED = "The table of vehicles"
_HEADER_WITHIN_ROWS = 15
_MOST_COLUMNS = 100
_AXES = {Role.LATITUDE, Role.LONGITUDE, Role.X, Role.Y}


def names_fleet(grid: Grid) -> bool:
    """By its sheet's name. "Vehicle 1" is a route."""
    return any(terms.match(grid.name) for terms in (words.NAMES, VEHICLE, DRIVER))


def _fields(row: Row) -> list[Field]:
    if any(map(is_number, row.filled[:_MOST_COLUMNS])):
        return []
    return [field for cell in row.filled[:_MOST_COLUMNS] if (field := field_of(text_of(cell)))]


def fleet_table(grid: Grid) -> Table | None:
    """Of a sheet that is known to be about vehicles. None if it holds only settings, like "Capacity, 150"."""
    top = grid.rows[:_HEADER_WITHIN_ROWS]
    counts = [
        len(_fields(row)) if 2 * len(_fields(row)) >= len(row.filled) or len(_fields(row)) > 2 else 0
        for row in top
    ]
    width = max(len(row.filled) for row in top)
    start = next((i for i, count in enumerate(counts) if count and 2 * len(top[i].filled) > width), None)
    if start is None or any(DEMAND.match(text_of(cell)) for cell in top[start].filled):
        return None
    return _table(grid, top[start], grid.rows[start + 1 :])


def fleet_block(grid: Grid) -> Table | None:
    """Rows that say by their own header that they are vehicles, up to the next gap."""
    for position, row in enumerate(grid.rows):
        starts_block = position < 3 or grid.rows[position - 1].number < row.number - 1
        if (
            starts_block or (position < 5000 and len(grid.rows[position - 1].filled) == 1)
        ) and _heads_vehicles(row):
            rows = grid.rows[position + 1 :]
            end = next((i for i, below in enumerate(rows) if below.number > row.number + i + 1), len(rows))
            return _table(grid, row, rows[:end])
    return None


def _heads_vehicles(row: Row) -> bool:
    fields, titles = _fields(row), [text_of(cell) for cell in row.filled[:_MOST_COLUMNS]]
    if len(fields) < 2 or not {Field.CAPACITY, Field.FIXED_COST, Field.SHIFT_START} & set(fields):
        return False
    is_limit = any(
        RULES["capacity"].occur_in(t) or words.COST.occur_in(t) or words.SHIFT.occur_in(t) for t in titles
    )
    is_named = (
        VEHICLE.occur_in(titles[0])
        or DRIVER.occur_in(titles[0])
        or (Field.COUNT in fields and not DEPOT.occur_in(titles[0]))
    )
    own = [title for title in titles if field_of(title) is not Field.CAPACITY]
    is_placed = any(
        words.HOME.occur_in(t) or words.START.occur_in(t) for t in titles if meanings(t).keys() & _AXES
    )
    is_list = (locates(roles_named(own) - {Role.POINT}) and not is_placed) or any(
        map(DEMAND.occur_in, titles)
    )
    return is_limit and is_named and not is_list


def _table(grid: Grid, header: Row, rows: Sequence[Row]) -> Table | None:
    rows = [row for row in rows if not TOTAL.match(text_of(row.filled[0]))]
    if rows and all(map(is_unit, rows[0].filled)):
        header = merged_header(header, rows.pop(0))
    indices = range(min(len(header.cells), _MOST_COLUMNS))
    return unmerged(Table(grid.source, header, rows, grid.separator, indices), grid) if rows else None


def typed_fleet(rows: Sequence[Mapping[str, str | float]]) -> Table:
    headers = list(dict.fromkeys(header for row in rows for header in row))[:_MOST_COLUMNS]
    cells = [
        [c.strip() if isinstance(c := row.get(header, ""), str) else c for header in headers] for row in rows
    ]
    body = [
        Row(number, row, len(row)) for number, row in enumerate(cells, 1) if any(cell != "" for cell in row)
    ]
    return Table(TYPED, Row(0, headers, len(headers)), body, "", range(len(headers)))
