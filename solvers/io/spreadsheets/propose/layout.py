"""Where on a sheet the list is, among titles, settings, a block of depots and a matrix."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import MOST_COLUMNS, Cell, Grid, Row, Square, Table, text_of
from solvers.io.spreadsheets.cells.reshaping import unmerged
from solvers.io.spreadsheets.propose.headers import roles_named
from solvers.io.spreadsheets.propose.squares import find_square
from solvers.io.spreadsheets.roles import Role, locates
from solvers.io.spreadsheets.values.numbers import is_number
from solvers.io.spreadsheets.values.points import is_pair, parse_degrees
from solvers.io.spreadsheets.values.units import unit_in
from solvers.model.errors import InputError

_HEADER_WITHIN_ROWS = 60
MOST_DEPOTS = 20
_MOST_FIELDS = 15  # of a list that runs across the page


@dataclass(frozen=True)
class Layout:
    grid: Grid
    table: Table
    square: Square | None = None
    depots: Sequence[Table] = ()
    margin: Sequence[Row] = field(default_factory=list)
    """Rows that belong to no table: titles and settings."""

    @property
    def suggested_roles(self) -> set[Role]:
        header = self.table.header
        return roles_named([header.cells[index] for index in self.table.indices]) if header else set()


def upright(grid: Grid) -> Grid:
    """The grid transposed if its list runs across the page, with a column for each stop."""
    if len(grid.rows) > _MOST_FIELDS or locates(roles_named(grid.rows[0].cells)):
        return grid
    labels = roles_named([row.cells[0] for row in grid.rows]) - {Role.POINT}
    across = [row for row in grid.rows if roles_named(row.cells[:1]) and sum(map(is_number, row.cells)) > 2]
    if len(across) < 2 or not locates(labels):
        return grid
    turned = enumerate(zip(*(row.cells for row in grid.rows), strict=True), 1)
    rows = [row for number, cells in turned if (row := Row(number, cells, len(cells))).filled]
    remark = "The list runs across the page, so each column is a stop. Row 2 here means column B, and so on."
    return replace(grid, rows=rows, separator="", remark=remark, merges=())


def lay_out(grid: Grid, header_row: int | None = None, skipped: Collection[int] = ()) -> Layout:
    rows = [row for row in grid.rows if row.number not in skipped]
    if not rows:
        raise InputError(f"{grid.source}: every row is left out.")
    width = len(rows[0].cells)

    def table(header: Row | None, body: Sequence[Row], indices: Sequence[int] = range(width)) -> Table:
        return unmerged(Table(grid.source, header, body, grid.separator, indices[:MOST_COLUMNS]), grid)

    if square := find_square(grid, [row for row in rows if row.number >= (header_row or 0)]):
        beside = [index for index in range(width) if index not in square.indices]
        top, bottom = (square.header or square.rows[0]).number, square.rows[-1].number
        margin = [row for row in rows if not top <= row.number <= bottom]
        below = (row for row in margin if row.number > bottom)
        if demands := next((row for row in below if words.demand.match(text_of(row.cells[0]))), None):
            margin.remove(demands)
            header, lines = _with_demands(square, demands)
            return Layout(grid, table(header, lines, [*beside, width]), square, margin=margin)
        return Layout(grid, table(square.header, square.rows, beside), square, margin=margin)
    headers = _header_positions(rows, header_row)
    if not headers:
        start = _first_full_row(rows)
        has_header = header_row != 0 and len(rows) > start + 1 and _is_header_of(rows[start], rows[start + 1])
        body = rows[start + has_header :]
        return Layout(grid, table(rows[start] if has_header else None, body), margin=rows[:start])
    margin, blocks = rows[: headers[0]], _blocks(rows, headers)
    main = max(blocks, key=lambda block: (block.has_places, not block.lists_depots, len(block.rows)))
    depots, body = [], []
    for block in blocks:
        if block is main or (block.header.cells == main.header.cells and not block.lists_depots):
            body += block.rows
            margin += block.trailing
        elif block.lists_depots and block.rows and block.has_places:
            depots.append(table(block.header, block.rows))
            margin += block.trailing
        else:
            margin += [block.header, *block.rows, *block.trailing]
    return Layout(grid, table(main.header, body), depots=depots, margin=margin)


def _with_demands(square: Square, demands: Row) -> tuple[Row, list[Row]]:
    """The matrix's rows, with the row of demands below it turned into one more column."""
    header = square.header or Row(0, [""] * len(demands.cells), 0)
    cells = [demands.cells[index] for index in (0, *square.indices)]
    pairs = zip((header, *square.rows), cells, strict=True)
    header, *rows = (row._replace(cells=[*row.cells, cell]) for row, cell in pairs)
    return header, rows


@dataclass
class _Block:
    header: Row
    rows: list[Row]
    trailing: list[Row]  # after a gap, and too bare to be stops
    lists_depots: bool

    @property
    def has_places(self) -> bool:
        return locates(roles_named(self.header.cells))


def _blocks(rows: list[Row], headers: list[int]) -> list[_Block]:
    blocks: list[_Block] = []
    for start, end in pairwise([*headers, len(rows)]):
        header, body = rows[start], rows[start + 1 : end]
        if blocks and not blocks[-1].rows and blocks[-1].header.number == header.number - 1:
            header = merged_header(blocks.pop().header, header)
        if body and all(map(is_unit, body[0].filled)):
            header = merged_header(header, body.pop(0))
        bare = len(body)
        while bare and len(body[bare - 1].filled) <= 2 and not _holds_place(body[bare - 1]):
            bare -= 1
        previous = [header, *body]
        gaps = (i for i in range(bare, len(body)) if body[i].number > previous[i].number + 1)
        # Where every other row is empty, a gap sets nothing apart.
        spaced = len(body) > 2 and body[bare // 2].number > previous[bare // 2].number + 1 if bare else False
        cut = len(body) if spaced or not bare else next(gaps, len(body))
        title = rows[start - 1].filled if start and len(rows[start - 1].filled) == 1 else []
        repeats = bool(blocks) and header.cells == blocks[-1].header.cells
        captions = title if repeats else [*title, header.filled[0]]
        of_depots = len(body) <= MOST_DEPOTS and any(words.depot.occur_in(text_of(cell)) for cell in captions)
        blocks.append(_Block(header, body[:cut], body[cut:], of_depots))
    return blocks


def merged_header(upper: Row, lower: Row) -> Row:
    """One header from two rows: "Coordinates" over "lat" and "lon", or "Weight" over "kg"."""
    cells = [
        f"{text_of(above)} {text_of(below).strip(':-')}".strip() if is_unit(below) else below or above
        for above, below in zip(upper.cells, lower.cells, strict=True)
    ]
    return Row(upper.number if all(map(is_unit, lower.filled)) else lower.number, cells, len(cells))


def is_unit(cell: Cell) -> bool:
    units = r"[(\[]\D*[)\]]|kg|t|lbs?|°|deg|degrees|hh:mm|pcs|units|:?-+:?"
    if not isinstance(cell, str):
        return False
    return bool(re.fullmatch(units, cell.lower()) or (cell.isalpha() and cell.islower() and unit_in(cell)))


def _holds_place(row: Row) -> bool:
    return sum(parse_degrees(cell) is not None for cell in row.filled) >= 2 or any(map(is_pair, row.filled))


def _header_positions(rows: list[Row], chosen: int | None) -> list[int]:
    if chosen == 0:
        return []
    if chosen:
        if found := [position for position, row in enumerate(rows) if row.number == chosen]:
            return found
        raise InputError(f"Row {chosen} is empty, so it cannot be the header.")
    headers: list[int] = []
    has_places = False
    for position, row in enumerate(rows):
        if position >= _HEADER_WITHIN_ROWS and not headers:
            break
        if has_places:
            before = rows[position - 1]
            starts_block = before.number < row.number - 1 or before.cells.count("") == len(row.cells) - 1
            if not (starts_block or position == headers[-1] + 1 or row.cells == rows[headers[-1]].cells):
                continue
            if any(map(is_number, row.cells)):
                continue
        elif position >= _HEADER_WITHIN_ROWS:
            break
        roles, numbers = roles_named(row.cells), sum(map(is_number, row.filled[:MOST_COLUMNS]))
        has_pair = locates(roles - {Role.POINT})
        wordy = not (numbers or _holds_place(row) or any(re.search(r"\d:\d", text_of(c)) for c in row.filled))
        follows = bool(headers) and position == headers[-1] + 1
        is_likely = wordy and len(roles) > 1 and (follows or not headers or locates(roles))
        if len(row.filled) > 1 and (has_pair or is_likely):
            if follows and not has_pair and len(roles) < len(row.filled):
                continue
            headers.append(position)
            has_places = has_places or has_pair
    return headers


def _first_full_row(rows: list[Row]) -> int:
    usual = Counter(len(row.filled) for row in rows[:200]).most_common(1)[0][0]
    usual = max(usual, len(rows[len(rows) // 2].filled))
    full = (i for i, row in enumerate(rows) if len(row.filled) >= min(usual, 3) or _holds_place(row))
    return next(full, 0)


def _is_header_of(row: Row, below: Row) -> bool:
    numbers, numbers_below = (sum(map(is_number, own.filled)) for own in (row, below))
    return not _holds_place(row) and numbers < max(1, numbers_below)
