"""Tables made from others: merged cells filled in, a row for each end of a shipment, orders with places."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from solvers.io.spreadsheets.cells.grid import Column, Grid, Origin, Table, is_blank, key_of, text_of
from solvers.io.spreadsheets.findings import Findings, quoted

END, PAIR = "End of the shipment", "Shipment of the row"


def unmerged(table: Table, grid: Grid) -> Table:
    """The table with each vertically merged cell repeated in all of its rows."""
    if not grid.merges:
        return table
    rows = {row.number: row for row in table.rows}
    tops = {row.number: row for row in grid.rows if table.header is None or row.number > table.header.number}
    merged = set()
    for first, last, index in grid.merges:
        if first in tops and index < len(tops[first].cells):
            for number in filter(rows.__contains__, range(first + 1, last + 1)):
                cells = list(rows[number].cells)
                cells[index] = tops[first].cells[index]
                rows[number] = rows[number]._replace(cells=cells)
                merged.add((number, index))
    return replace(table, rows=list(rows.values()), merged=frozenset(merged))


def unfolded(table: Table, ends: dict[int, str], twins: dict[int, int], places: list[int]) -> Table:
    """The table with a row for each end of each shipment.

    Columns are given by index, and `places` are those that locate the pickup.
    """
    assert table.header
    rows = []
    for row in table.rows:
        pickup = ["" if ends.get(index) == "drop" else cell for index, cell in enumerate(row.cells)]
        drop = ["" if ends.get(index) == "pickup" else cell for index, cell in enumerate(row.cells)]
        for index, twin in twins.items():
            pickup[twin] = row.cells[index]
        has_pickup = not all(is_blank(row.cells[index]) for index in places)
        has_drop = not all(is_blank(row.cells[twins[index]]) for index in places)
        key = str(row.number) if has_pickup and has_drop else ""
        rows += [row._replace(cells=[*pickup, "pickup", key])] if has_pickup else []
        rows += [row._replace(cells=[*drop, "delivery", key])] if has_drop or not has_pickup else []
    width = len(table.header.cells)
    header = table.header._replace(cells=[*table.header.cells, END, PAIR])
    return replace(table, header=header, rows=rows, indices=[*table.indices, width, width + 1], twins=twins)


def plain_key(cell: str | float) -> str:
    """A key without leading zeros, since one sheet may have lost those of 007."""
    return key_of(cell).lstrip("0") or "0"


def joined(
    orders: Table, places: Table, ours: Column, theirs: Column, findings: Findings
) -> tuple[Table, set[int]]:
    """The orders with their places' columns, and the numbers of the places that have an order."""
    assert orders.header and places.header
    rows = {plain_key(row.cells[theirs.index]): row for row in reversed(places.rows)}
    wanted = {plain_key(value) for value in ours.distinct}
    times = Counter(map(plain_key, theirs.cells))
    for position, row in enumerate(places.rows):
        key = plain_key(row.cells[theirs.index])
        if times[key] > 1 and key in wanted and row.cells != rows[key].cells:
            text = f"row {rows[key].number} has the same key, so an order could mean either. Keep one."
            theirs.fault(findings, position, text)
    own = {key_of(column.header): column for column in orders.columns if column.index not in orders.twins}
    same = {c.index: own[key_of(c.header)] for c in places.columns if c.header and key_of(c.header) in own}
    added = [column for column in places.columns if column is not theirs and column.index not in same]
    found, numbers, place_rows, inherited = [], {}, {}, set()
    for position, row in enumerate(orders.rows):
        cell = row.cells[ours.index]
        place = None if is_blank(cell) else rows.get(plain_key(cell))
        if place is None and not is_blank(cell):
            text = f"{quoted(text_of(cell))} is not under {quoted(theirs.title)} in {places.source}."
            ours.fault(findings, position, f"{text} Add the place, or leave the row out.")
            continue
        cells = [*row.cells, *(place.cells[column.index] if place else "" for column in added)]
        for index, twin in same.items() if place else ():  # the order's own window, else that of its place
            if place and cells[twin.index] == "":
                cells[twin.index] = place.cells[index]
                inherited.add((row.number, twin.index))
        found.append(row._replace(cells=cells))
        numbers[key_of(cell)] = place_rows[row.number] = place.number if place else 0
    width = len(orders.header.cells)
    header = orders.header._replace(cells=[*orders.header.cells, *(column.header for column in added)])
    origins = {width + i: Origin(places.source, c.index, numbers, ours.index) for i, c in enumerate(added)}
    table = replace(orders, header=header, rows=found, indices=[*orders.indices, *origins], origins=origins)
    table = replace(table, places=place_rows, inherited=frozenset(inherited))
    return table, {row.number for row in places.rows if plain_key(row.cells[theirs.index]) in wanted}
