"""Orders on one sheet, and the key by which they refer to places on another."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Column, Table, text_of
from solvers.io.spreadsheets.cells.reshaping import joined, plain_key
from solvers.io.spreadsheets.entries import address
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import Mapping
from solvers.io.spreadsheets.propose.headers import is_label, meanings
from solvers.io.spreadsheets.roles import Kind, Role
from solvers.io.spreadsheets.values.numbers import is_number
from solvers.io.spreadsheets.values.times import parse_time
from solvers.io.spreadsheets.words import words_of
from solvers.model.errors import InputError

_KEY_ROLES = {Role.ID, Role.NAME, Role.POINT}


class Joined(NamedTuple):
    table: Table
    key: str
    """The title of its column of keys."""
    spare: Table
    """The places that no order goes to."""
    their_key: str


def with_places(orders: Table, places: Table, kind: Kind, mapping: Mapping) -> Joined | None:
    """The orders joined with their places. None while it is open which columns hold the keys."""
    entries, findings = mapping.entries, mapping.findings
    if not (orders.header and places.header):
        raise InputError(f"{orders.source} and {places.source} both need a header, to look places up.")
    entries.bind(kind, [], orders.columns)
    own = [column for column in orders.columns if column.index not in orders.twins]

    def is_told(name: str) -> bool:
        return entries.told("columns", name) == Role.LOCATION or bool(entries.chosen("matches", name))

    told = [column for column in own if is_told(address(kind, column.title))]
    found = find_key(orders, places, told)
    ours, theirs = found or _likeliest_key(told or own, places)
    options = {column.title: column.title for column in places.columns}
    question = f"Which column of {places.source} holds the keys that stand under {quoted(ours.title)}?"
    cure = f" If {quoted(ours.title)} holds no keys, set another column to {quoted('Key of the place')}."
    path, label = ("matches", address(kind, ours.title)), f"Among the places, {quoted(ours.title)} is"
    question = "" if found else question + cure * (not told)
    title = entries.settle(path, label, theirs.title, options, question, affects_totals=True)
    if any(entry.path == path for entry in entries.questions):
        return None
    theirs = next(column for column in places.columns if column.title == title)
    keys = set(map(plain_key, theirs.cells))
    totals = {c for c in set(ours.cells) if plain_key(c) not in keys and words.total.occur_in(text_of(c))}
    orders = replace(orders, rows=[row for row in orders.rows if row.cells[ours.index] not in totals])
    ours = next(column for column in orders.columns if column.index == ours.index)
    table, visited = joined(orders, places, ours, theirs, findings)
    findings.note(f"Each place was looked up in {places.source} by {quoted(ours.title)}.")
    spare = [row for row in places.rows if row.number not in visited]
    return Joined(table, ours.title, replace(places, rows=spare), title)


def find_key(orders: Table, places: Table, told: Sequence[Column] = ()) -> tuple[Column, Column] | None:
    """The columns to join on: one of the orders, and a nearly unique one of the places that it matches."""
    found = []
    sheet = words_of(places.source.rpartition("sheet")[2].rstrip('s"'))
    candidates = told or [c for c in orders.columns if _may_be_key(c) and c.index not in orders.twins]
    for theirs in filter(_may_be_key, places.columns):
        keys = set(map(plain_key, theirs.distinct))
        for ours in candidates if len(keys) >= 0.8 * len(places.rows) else ():
            share = _share_in(ours, keys)
            own, other = (set(words_of(column.header)) for column in (ours, theirs))
            shared = {word for word in own & other if not is_label(word)}
            refers = any(word in sheet or is_label(_after(word, sheet)) for word in own)
            names_place = words.ship_to.occur_in(ours.header) or any(Role.NAME in meanings(w) for w in own)
            # Two columns of numbers match by chance, unless their headers agree.
            is_meant = told or own == other or shared or refers or names_place
            if share > 0.5 and (is_meant or not ours.share(is_number)):
                is_bare = len(own) == 1 and is_label(ours.header)
                found.append(((not is_bare, round(share, 1), own == other, len(shared)), (ours, theirs)))
    return max(found, key=lambda option: option[0])[1] if found else None


def _likeliest_key(own: Sequence[Column], places: Table) -> tuple[Column, Column]:
    keys = {theirs: set(map(plain_key, theirs.distinct)) for theirs in places.columns}
    return max(product(own, keys), key=lambda pair: _share_in(pair[0], keys[pair[1]]))


def _share_in(column: Column, keys: set[str]) -> float:
    return column.share(lambda cell: plain_key(cell) in keys)


def _after(word: str, stems: Iterable[str]) -> str:
    """The rest of a word after one of the stems: the "nr" of "Kundennr", beside a sheet "Kunden"."""
    return next((word.removeprefix(stem) for stem in stems if len(stem) > 2 and word.startswith(stem)), "")


def _may_be_key(column: Column) -> bool:
    """Whether a column may hold keys. The "to" of "Ship to" bounds no window, unless times stand under it."""
    roles = set(meanings(column.header))
    if words.ship_to.occur_in(column.header) or not column.share(parse_time):
        roles -= {Role.READY, Role.DUE}
    return bool(column.sample) and roles <= _KEY_ROLES
