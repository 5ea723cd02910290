"""Finding the list of vehicles: a sheet or a file of its own, a block beside the stops, or typed rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.stops import identities
from solvers.io.spreadsheets.cells.grid import Grid, Row, Table, text_of
from solvers.io.spreadsheets.cells.reshaping import unmerged
from solvers.io.spreadsheets.mapping import TableMap
from solvers.io.spreadsheets.propose.headers import WHO_DRIVES, meanings, roles_named
from solvers.io.spreadsheets.propose.layout import is_unit, lay_out, merged_header
from solvers.io.spreadsheets.propose.marks import TYPED
from solvers.io.spreadsheets.propose.settings import says_rules
from solvers.io.spreadsheets.propose.vehicle_roles import vehicle_role
from solvers.io.spreadsheets.roles import AXES, Role, locates
from solvers.io.spreadsheets.values.numbers import is_number, numeral

_HEADER_WITHIN_ROWS = 15
_MOST_COLUMNS = 100


def names_fleet(grid: Grid) -> bool:
    """Whether a sheet's name says that it lists vehicles. "Vehicle 1" is a route."""
    return words.terms("fleet_sheet", "vehicle", "driver").match(grid.name)


def _roles(row: Row) -> list[Role]:
    if any(map(is_number, row.filled[:_MOST_COLUMNS])):
        return []
    return [role for cell in row.filled[:_MOST_COLUMNS] if (role := vehicle_role(text_of(cell)))]


def fleet_table(grid: Grid, header_row: int | None = None) -> Table | None:
    """The table on a sheet that is about vehicles. None if it holds only settings, like "Capacity, 150"."""
    top = grid.rows[:_HEADER_WITHIN_ROWS]
    width = max(len(row.filled) for row in top)

    def is_header(row: Row) -> bool:
        is_wide, known = 2 * len(row.filled) > width, len(_roles(row))
        return is_wide and (known > 2 or 2 * known >= len(row.filled))

    if header_row is not None:
        return lay_out(grid, header_row).table
    wordy = (i for i, r in enumerate(top) if len(r.filled) == width and not any(map(is_number, r.filled)))
    start = next((i for i, row in enumerate(top) if is_header(row)), next(wordy, None))
    if start is None or any(words.demand.match(text_of(cell)) for cell in top[start].filled):
        return None
    if not is_header(top[start]) and says_rules(grid.rows):
        return None
    return _table(grid, top[start], grid.rows[start + 1 :])


def fleet_block(grid: Grid) -> Table | None:
    """A block of rows whose own header says that they are vehicles, up to a gap before something else."""
    for position, row in enumerate(grid.rows):
        before = grid.rows[position - 1]
        starts_block = position < 3 or before.number < row.number - 1
        if (starts_block or (position < 5000 and len(before.filled) == 1)) and _heads_vehicles(row):
            rows = grid.rows[position + 1 :]
            gaps = (
                i
                for i, (above, below) in enumerate(pairwise([row, *rows]))
                if below.number > above.number + 1
            )
            end = next((i for i in gaps if not _is_vehicle(rows[i], row, rows[0])), len(rows))
            return _table(grid, row, rows[:end])
    return None


def _is_vehicle(row: Row, header: Row, first: Row) -> bool:
    """Whether a row after a gap has the shape of the first vehicle's, unlike a title, header or setting."""
    if any(cell != "" and title == "" for title, cell in zip(header.cells, row.cells, strict=False)):
        return False
    pairs = zip(first.cells, row.cells, strict=False)
    has_figures = any(numeral(known) and numeral(cell) for known, cell in pairs)
    return has_figures and not (len(row.filled) <= 2 and says_rules([row]))


def _heads_vehicles(row: Row) -> bool:
    roles, titles = _roles(row), [text_of(cell) for cell in row.filled[:_MOST_COLUMNS]]
    if len(roles) < 2 or not {Role.CAPACITY, Role.FIXED_COST, Role.SHIFT_START} & set(roles):
        return False
    is_limit = any(map(words.terms("capacity", "cost", "shift").occur_in, titles))
    is_named = WHO_DRIVES.occur_in(titles[0]) or (Role.COUNT in roles and not words.depot.occur_in(titles[0]))
    own = [title for title in titles if vehicle_role(title) is not Role.CAPACITY]
    is_placed = any(words.terms("home", "start").occur_in(t) for t in titles if meanings(t).keys() & AXES)
    is_list = locates(roles_named(own) - {Role.POINT}) and not is_placed
    return is_limit and is_named and not is_list and not any(map(words.demand.occur_in, titles))


def _table(grid: Grid, header: Row, rows: Sequence[Row]) -> Table | None:
    rows = [row for row in rows if not words.total.match(text_of(row.filled[0]))]
    if rows and all(map(is_unit, rows[0].filled)):
        header = merged_header(header, rows.pop(0))
    indices = range(min(len(header.cells), _MOST_COLUMNS))
    return unmerged(Table(grid.source, header, rows, grid.separator, indices), grid) if rows else None


def typed_fleet(rows: Sequence[dict[str, str | float]]) -> Table:
    headers = list(dict.fromkeys(header for row in rows for header in row))[:_MOST_COLUMNS]
    given = ([row.get(header, "") for header in headers] for row in rows)
    cells = ([cell.strip() if isinstance(cell, str) else cell for cell in own] for own in given)
    body = [row for number, own in enumerate(cells, 1) if (row := Row(number, own, len(own))).filled]
    return Table(TYPED, Row(0, headers, len(headers)), body, "", range(len(headers)))


def fleet_of_depots(depots: TableMap) -> Table | None:
    """A row of vehicles for each depot, if the depots' rows say how many it has or what they carry."""
    given = {}
    for column in depots.free:
        if words.fleet_size.match(column.header):
            given["Count"] = column
        elif words.vehicle.occur_in(column.header) and words.capacity.occur_in(column.header):
            given[column.header] = column
    rows = []
    labels = zip(depots.row_numbers, *identities(depots), strict=True)
    for position, (number, own_id, name) in enumerate(labels):
        if number in depots.depot_rows:
            figures = {title: c.cells[position] for title, c in given.items() if numeral(c.cells[position])}
            rows.append({"Name": name or own_id, "Depot": own_id, "Count": "unlimited"} | figures)
    if not rows or not all(len(row) > 3 or row["Count"] != "unlimited" for row in rows):
        return None
    for column in given.values():
        column.take(Role.EXTRA)
    return replace(typed_fleet(rows), source=depots.source)
