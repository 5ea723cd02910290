"""Orders on one sheet, and the places that they go to on another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from solvers.io.spreadsheets.cells.grid import Column, Origin, Table, is_blank, key_of, text_of
from solvers.io.spreadsheets.cells.numerals import is_number
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.times import parse_time
from solvers.io.spreadsheets.cells.vocabulary import TOTAL, is_label, meanings
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.findings import Findings, quoted

_KEY_ROLES = {Role.ID, Role.NAME, Role.POINT}
_PARTY = Terms("ship to, sold to")


class Key(NamedTuple):
    ours: Column
    theirs: Column


def find_key(orders: Table, places: Table) -> Key | None:
    """A column of the places with hardly a value twice, which most values of one of the orders' are in."""
    found = []
    for theirs in filter(_may_be_key, places.columns):
        keys = {_plain(kind) for kind in theirs.kinds}
        if len(keys) < 0.8 * len(places.rows):
            continue
        for ours in filter(_may_be_key, orders.columns):
            share = ours.share(lambda cell, keys=keys: _plain(text_of(cell)) in keys)  # type: ignore[misc]
            own, other = (set(words_of(column.header)) for column in (ours, theirs))
            shared = {word for word in own & other if not is_label(word)}
            # Two columns of numbers match by chance, unless their headers agree.
            sheet = words_of(places.source.rpartition("sheet")[2].rstrip('s"'))
            refers = any(word in sheet or is_label(_after(word, sheet)) for word in own)
            is_meant = own == other or shared or refers or not ours.share(is_number) or _names_a_place(ours)
            if share > 0.5 and is_meant:
                is_bare = len(own) == 1 and is_label(ours.header)
                found.append(((not is_bare, round(share, 1), own == other, len(shared)), Key(ours, theirs)))
    return max(found, key=lambda option: option[0])[1] if found else None


def _after(word: str, stems: Iterable[str]) -> str:
    """The "nr" of "Kundennr", which refers to a sheet "Kunden"."""
    return next((word.removeprefix(stem) for stem in stems if len(stem) > 2 and word.startswith(stem)), "")


def _names_a_place(column: Column) -> bool:
    return _PARTY.occur_in(column.header) or any(Role.NAME in meanings(w) for w in words_of(column.header))


def _may_be_key(column: Column) -> bool:
    """The "to" of "Ship to" bounds no window, unless there are times under it."""
    roles = set(meanings(column.header))
    if _PARTY.occur_in(column.header) or not column.share(parse_time):
        roles -= {Role.READY, Role.DUE}
    return bool(column.sample) and roles <= _KEY_ROLES


def _plain(key: str) -> str:
    """One sheet may have lost the zeros of 007."""
    return key_of(key).lstrip("0") or "0"


def join(orders: Table, places: Table, key: Key, findings: Findings) -> tuple[Table, Table]:
    """The orders with their places' columns, and the places that no order goes to."""
    assert orders.header and places.header
    rows = {_plain(text_of(row.cells[key.theirs.index])): row for row in reversed(places.rows)}
    wanted = {_plain(kind) for kind in key.ours.kinds}
    times = Counter(_plain(text_of(cell)) for cell in key.theirs.cells)
    for position, row in enumerate(places.rows):
        plain = _plain(text_of(row.cells[key.theirs.index]))
        if times[plain] > 1 and plain in wanted and row.cells != rows[plain].cells:
            text = f"row {rows[plain].number} has the same key, so an order could mean either. Keep one."
            key.theirs.fault(findings, position, text)
    own = {words_of(column.header): column for column in orders.columns}
    twins = {c.index: own[words_of(c.header)] for c in places.columns if words_of(c.header) in own}
    added = [column for column in places.columns if column is not key.theirs and column.index not in twins]
    joined, numbers = [], {}
    for position, row in enumerate(orders.rows):
        cell = row.cells[key.ours.index]
        place = None if is_blank(cell) else rows.get(_plain(text_of(cell)))
        if place is None:
            if not TOTAL.match(text_of(row.filled[0])):
                text = f"{quoted(text_of(cell))} is not under {quoted(key.theirs.title)} in {places.source}."
                key.ours.fault(findings, position, f"{text} Add the place, or leave the row out.")
            continue
        cells = [*row.cells, *(place.cells[column.index] for column in added)]
        for index, twin in twins.items():  # the order's own window, say, else that of its place
            cells[twin.index] = place.cells[index] if cells[twin.index] == "" else cells[twin.index]
        joined.append(row._replace(cells=cells))
        numbers[key_of(cell)] = place.number
    width = len(orders.header.cells)
    header = orders.header._replace(cells=[*orders.header.cells, *(column.header for column in added)])
    origins = {
        width + i: Origin(places.source, c.index, numbers, key.ours.index) for i, c in enumerate(added)
    }
    findings.note(f"Each order's place was looked up in {places.source} by {quoted(key.ours.title)}.")
    table = replace(orders, header=header, rows=joined, indices=[*orders.indices, *origins], origins=origins)
    spare = [row for row in places.rows if _plain(text_of(row.cells[key.theirs.index])) not in wanted]
    return table, replace(places, rows=spare)
