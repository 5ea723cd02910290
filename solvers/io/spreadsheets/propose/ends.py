"""Rows that hold a whole shipment: which columns are about its pickup, and which about its drop."""

from __future__ import annotations

from dataclasses import replace

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Column, Table
from solvers.io.spreadsheets.cells.reshaping import unfolded
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import Mapping
from solvers.io.spreadsheets.propose.headers import is_label, meanings
from solvers.io.spreadsheets.roles import ADDRESS, AXES, POSITION, TIMES, WINDOW, Kind, Role
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.io.spreadsheets.values.times import parse_time, parse_windows
from solvers.io.spreadsheets.values.types import is_answer
from solvers.io.spreadsheets.words import Terms, words_of
from solvers.model.errors import InputError

_ROW_HOLDS = {"stop": "One stop", "shipment": "A pickup and its drop"}
_ENDS = {"pickup": "The pickup", "drop": "The drop", "both": "Both ends"}


def with_both_ends(table: Table, mapping: Mapping) -> Table:
    """The table with a row for each end, if its rows are shipments. A start that all share is a depot."""
    entries, findings = mapping.entries, mapping.findings
    if table.header is None:
        return table
    entries.bind(Kind.ORDERS, [], table.columns)
    origins = {c: rest for c in table.columns if (rest := _of_an_end(c, "pickup", "origin"))}
    others = [column for column in table.columns if column not in origins]
    targets = {column: _of_an_end(column, "delivery", "destination") or column.header for column in others}
    twins = {column: _twin(rest, targets) for column, rest in origins.items()}
    places = [column for column, twin in twins.items() if twin and _says_where(origins[column], column)]
    places = [column for column in places if meanings(origins[column]).keys() & AXES] or places
    # Beside coordinates of its own, a row's "From" and "To" are details.
    if places and not meanings(origins[places[0]]).keys() & AXES:
        places = [] if any(meanings(column.header).keys() & AXES for column in others) else places
    is_told = any(entries.chosen("ends", column.title) for column in table.columns)
    holds = "shipment" if is_told or any(len(set(column.cells)) > 1 for column in places) else "stop"
    if entries.settle(("row_holds",), "Each row is", holds, _ROW_HOLDS) == "stop":
        return table
    roles = {column: entries.told("columns", column.title) for column in table.columns}
    ends = {}
    for column in table.columns:
        # A window, a name or an address without a twin belongs to the drop alone.
        is_drops = column in twins.values() or _is_of_the_drop(column, targets.get(column, column.header))
        end = "pickup" if column in origins else "drop" if is_drops or roles[column] in WINDOW else "both"
        ends[column] = entries.settle(("ends", column.title), f"{quoted(column.title)} is about", end, _ENDS)
    pickups, drops = ([c for c in table.columns if (ends[c] == "pickup") == is_so] for is_so in (True, False))
    paired: dict[Column, Column] = {}
    for column in pickups:
        alike = (c for c in drops if roles[column] and roles[c] == roles[column] and c not in paired.values())
        if (twin := next(alike, twins.get(column))) and twin in drops:
            paired[column] = twin
    places = [c for c in paired if c in places or roles[c] in (*POSITION, *ADDRESS, Role.LOCATION)]
    if not places:
        cause = f"{table.source}: a shipment's row needs two places. Give two columns the same role"
        raise InputError(f"{cause}, such as Latitude, and say that one of them is about the pickup.")
    findings.note("A row with a place to pick up and one to deliver is a shipment: one vehicle serves both.")
    aliases = {column.index: origins.get(column, column.header) for column in pickups}
    aliases |= {twin.index: targets.get(twin, twin.header) for twin in paired.values()}
    end_of = {column.index: end for column, end in ends.items()}
    twin_of = {column.index: twin.index for column, twin in paired.items()}
    return unfolded(replace(table, aliases=aliases), end_of, twin_of, [column.index for column in places])


def _of_an_end(column: Column, *side: str) -> str:
    """A column's header without its word for one end of a shipment.

    Empty if it is not about that end alone.
    """
    if (rest := _without_side(column.header, words.terms(*side))) is None:
        return ""
    # "Pickup weight" is the shipment's, and a bare "From" or "Start time" bounds a window.
    is_bound = not rest and column.share(lambda cell: parse_time(cell) or parse_windows(cell))
    if Role.DEMAND in meanings(rest) or is_bound:
        return ""
    is_worded = words.terms("pickup", "delivery").occur_in(column.header)
    is_so = is_worded or not meanings(column.header).keys() & TIMES or _says_where(rest or "Location", column)
    return (rest or "Location") if is_so else ""


def _without_side(header: str, side: Terms) -> str | None:
    parts = list(words_of(header))
    for size in (2, 1):
        for start in range(len(parts) - size + 1):
            own = "".join(parts[start : start + size])
            if side.rank(own) is not None or (size == 1 and (stem := side.start_of(own))):
                left = "" if side.rank(own) is not None else own.removeprefix(stem)
                left = left if len(left) > 3 or not left.isascii() else ""
                rest = [*parts[:start], left, *parts[start + size :]]
                return " ".join(part for part in rest if part and not words.of.match(part)).capitalize()
    return None


def _says_where(rest: str, column: Column) -> bool:
    if meanings(rest).keys() & AXES or words.terms("address", "street").occur_in(rest):
        return True
    if rest == "Location" and len(words_of(column.header)) == 1:
        return column.share(lambda cell: is_answer(cell) or numeral(cell) or parse_time(cell)) < 0.5
    return Role.POINT in meanings(rest) or words.location.occur_in(rest)


def _twin(rest: str, targets: dict[Column, str]) -> Column | None:
    def main_role(header: str) -> Role | None:
        found = meanings(header)
        return max(found, key=found.__getitem__, default=None)

    same = [column for column, other in targets.items() if words_of(other) == words_of(rest)]
    is_typed = main_role(rest) in AXES | TIMES
    alike = [column for column, other in targets.items() if is_typed and main_role(other) is main_role(rest)]
    return next(iter(same + alike), None)


def _is_of_the_drop(column: Column, rest: str) -> bool:
    is_timed = meanings(rest).keys() & set(WINDOW)
    return bool(is_timed) or (rest != column.header and not is_label(rest)) or _says_where(rest, column)
