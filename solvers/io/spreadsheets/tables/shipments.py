"""A row that says where to pick something up and where to drop it becomes a row for each end."""

from __future__ import annotations

import re
from dataclasses import replace

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Cell, Column, Table, is_blank
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.times import parse_time, parse_windows
from solvers.io.spreadsheets.cells.vocabulary import is_label, meanings
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import is_yes_or_no
from solvers.io.spreadsheets.findings import Findings

_POSITIONS = {Role.LATITUDE, Role.LONGITUDE, Role.X, Role.Y}
_TIMES = {Role.READY, Role.DUE, Role.WINDOW, Role.SERVICE}
END, PAIR = "End of the shipment (type)", "Shipment"


def unfold_shipments(table: Table, findings: Findings) -> Table:
    """Any other table stays as it is. If all rows start at one place, that is a depot."""
    origins = {c: rest for c in table.columns if (rest := _without(c.header, words.PICKUP_END)) is not None}
    origins = {column: rest or "Location" for column, rest in origins.items() if _is_of_an_end(column, rest)}
    others = {c: _without(c.header, words.DELIVERY_END) for c in table.columns if c not in origins}
    targets = {
        c: (rest or "Location") if rest is not None and _is_of_an_end(c, rest) else c.header
        for c, rest in others.items()
    }
    twins = {column: _twin(rest, targets) for column, rest in origins.items()}
    places = {column: twin for column, twin in twins.items() if twin and _says_where(origins[column], column)}
    positions = {c: twin for c, twin in places.items() if meanings(origins[c]).keys() & _POSITIONS}
    places = positions or places
    if table.header is None or not places or all(len(set(column.cells)) == 1 for column in places):
        return table
    header = list(table.header.cells)
    for column, twin in twins.items():
        header[(twin or column).index] = targets[twin] if twin else origins[column]
    # A window, a name or an address without a twin belongs to the drop alone.
    drop_only = [c for c, rest in targets.items() if c not in twins.values() and _is_of_the_drop(c, rest)]
    rows = []
    for row in table.rows:
        pickup, drop = list(row.cells), list(row.cells)
        for column in drop_only:
            pickup[column.index] = ""
        for column, twin in twins.items():
            pickup[(twin or column).index], drop[column.index] = row.cells[column.index], ""
        has_pickup = not all(is_blank(row.cells[column.index]) for column in places)
        has_drop = not all(is_blank(row.cells[twin.index]) for twin in places.values())
        key: Cell = str(row.number) if has_pickup and has_drop else ""
        rows += [row._replace(cells=[*pickup, "Pickup", key])] if has_pickup else []
        rows += [row._replace(cells=[*drop, "Delivery", key])] if has_drop or not has_pickup else []
    moved = {column.index for column, twin in twins.items() if twin}
    indices = [index for index in table.indices if index not in moved] + [len(header), len(header) + 1]
    findings.note("A row with a place to pick up and one to deliver is a shipment: one vehicle serves both.")
    return replace(
        table, header=table.header._replace(cells=[*header, END, PAIR]), rows=rows, indices=indices
    )


def _without(header: str, side: Terms) -> str | None:
    """The header without its first word for that end of a shipment; None if it has none."""
    parts = list(words_of(header))
    for size in (2, 1):
        for start in range(len(parts) - size + 1):
            if side.match(" ".join(parts[start : start + size])) and (
                size == 1 or parts[start + 1] in ("up", "off")
            ):
                word = parts[start]
                stem = next(
                    (s for s in ("abhol", "liefer") if word.startswith(s) and not word.endswith("ung")), word
                )
                rest = [*parts[:start], word.removeprefix(stem), *parts[start + size :]]
                return " ".join(part for part in rest if part and part not in ("de", "da", "di")).capitalize()
    if re.match(r"[\u4e00-\u9fff]{3}", header) and side.match(header[:2]):
        return header[2:]
    return None


def _is_of_an_end(column: Column, rest: str) -> bool:
    """ "Pickup weight" is the shipment's, and a bare "From" or "Start time" bounds a window."""
    if Role.DEMAND in meanings(rest) or (
        not rest and column.share(lambda cell: parse_time(cell) or parse_windows(cell))
    ):
        return False
    is_worded = words.PICKUP.occur_in(column.header) or words.DELIVERY.occur_in(column.header)
    return is_worded or not meanings(column.header).keys() & _TIMES or _says_where(rest or "Location", column)


def _says_where(rest: str, column: Column) -> bool:
    if (
        meanings(rest).keys() & _POSITIONS
        or words.WHOLE_ADDRESS.occur_in(rest)
        or words.STREET.occur_in(rest)
    ):
        return True
    if rest == "Location" and len(words_of(column.header)) == 1:
        return column.share(lambda cell: is_yes_or_no(cell) or numeral(cell) or parse_time(cell)) < 0.5
    return Role.POINT in meanings(rest) or words.LOCATION.occur_in(rest)


def _twin(rest: str, targets: dict[Column, str]) -> Column | None:
    def main_role(header: str) -> Role | None:
        found = meanings(header)
        return max(found, key=found.__getitem__, default=None)

    same = [column for column, other in targets.items() if words_of(other) == words_of(rest)]
    is_typed = main_role(rest) in _POSITIONS | _TIMES
    alike = [column for column, other in targets.items() if is_typed and main_role(other) is main_role(rest)]
    return next(iter(same + alike), None)


def _is_of_the_drop(column: Column, rest: str) -> bool:
    is_timed = meanings(rest).keys() & (_TIMES - {Role.SERVICE})
    return bool(is_timed) or (rest != column.header and not is_label(rest)) or _says_where(rest, column)
