"""Rows that name the other end of their shipment, as Li and Lim's pickup and delivery indices do."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, Table, is_blank, key_of, text_of
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.terms import Terms
from solvers.io.spreadsheets.cells.vocabulary import is_label, meanings
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.tables.shipments import END, PAIR
from solvers.model.wording import listing

_PARTNER = Terms("partner, sibling, pair, paired, linked, related, pareja, partenaire, пара")
_REFERENCE = Terms("index, idx, node, row, stop, task, indice, nodo, knoten")
_NO_LINK = ("0", "-1")


class _Link(NamedTuple):
    column: Column
    position: int
    other: int | None
    """The position of the row that it names, if there is one."""


def link_shipments(table: Table, chosen: Collection[str], findings: Findings) -> Table:
    """The columns of links give way to a key for each pair. Any other table stays as it is."""
    columns = [c for c in table.columns if c.title not in chosen and _may_link(c)]
    if table.header is None or not columns:
        return table
    amounts = _signed_amounts(table, columns)
    named = [column for column in columns if _refers(column.header)]
    for group in (named, columns if amounts else []):
        for ids in _identities(table, group) if group else ():
            links = _links(group, ids)
            sound = _confirmed(links, amounts)
            pairs = {frozenset((link.position, link.other or 0)) for link in sound}
            are_apart = len({position for pair in pairs for position in pair}) == 2 * len(pairs)
            # Under a bare "Pickup", numbers that do not all agree are amounts.
            is_enough = 2 * len(sound) > len(links) if group is named else len(sound) == len(links)
            if pairs and are_apart and is_enough:
                for column, position, _ in set(links) - set(sound):
                    cell = quoted(text_of(column.cells[position]))
                    text = f"{cell} is not the other end of this shipment. Let the two rows name each other."
                    column.fault(findings, position, text)
                titles = listing([quoted(column.title) for column in group])
                findings.note(f"Going by {titles}, rows are paired into shipments: one vehicle serves both.")
                return _with_keys(table, group, sound, amounts)
    return table


def _may_link(column: Column) -> bool:
    is_named = any(terms.occur_in(column.header) for terms in (words.PICKUP, words.DELIVERY, _PARTNER))
    is_bare = words.PICKUP.match(column.header) or words.DELIVERY.match(column.header)
    return is_named and (is_bare or _refers(column.header))


def _refers(header: str) -> bool:
    return is_label(header) or _REFERENCE.occur_in(header) or _PARTNER.occur_in(header)


def _signed_amounts(table: Table, links: Sequence[Column]) -> list[float]:
    """Of a load that has both signs; empty if there is none."""
    for column in table.columns:
        if column not in links and Role.DEMAND in meanings(column.header):
            values = [found.with_point if (found := numeral(cell)) else 0.0 for cell in column.cells]
            if min(values, default=0.0) < 0:
                return values
    return []


def _identities(table: Table, links: Sequence[Column]) -> list[list[str]]:
    """What links may go by: a column that names the rows, or else their count from 0."""
    naming = [
        column
        for number, column in enumerate(table.columns)
        if column not in links and (number == 0 or meanings(column.header).keys() & {Role.ID, Role.NAME})
    ]
    found = [[key_of(cell) for cell in column.cells] for column in naming]
    return [*(ids for ids in found if len(set(ids)) == len(ids)), [str(n) for n in range(len(table.rows))]]


def _links(columns: Sequence[Column], ids: Sequence[str]) -> list[_Link]:
    positions = {key: position for position, key in enumerate(ids)}
    return [
        _Link(column, position, positions.get(key))
        for column in columns
        for position, key in enumerate(map(key_of, column.cells))
        if not is_blank(key) and key not in (*_NO_LINK, ids[position])
    ]


def _confirmed(links: Sequence[_Link], amounts: Sequence[float]) -> list[_Link]:
    """Those whose other row links back, or drops what this one picks up."""
    ends = {(link.position, link.other) for link in links}
    return [
        link
        for link in links
        if link.other is not None
        and (
            (link.other, link.position) in ends
            or (amounts and amounts[link.position] == -amounts[link.other] != 0)
        )
    ]


def _with_keys(
    table: Table, columns: Sequence[Column], links: Sequence[_Link], amounts: Sequence[float]
) -> Table:
    assert table.header
    added: dict[int, list[str]] = {}
    for column, position, other in links:
        assert other is not None
        names_pickup, names_drop = (terms.occur_in(column.header) for terms in (words.PICKUP, words.DELIVERY))
        if amounts and amounts[position] * amounts[other] < 0:
            names_pickup, names_drop = amounts[position] < 0, amounts[position] > 0
        # Where neither signs nor headers tell the ends apart, the list's own type column does.
        kinds = ["", ""] if names_pickup == names_drop else ["Pickup", "Delivery"]
        key = str(table.rows[min(position, other)].number)
        for end, kind in zip((other, position) if names_pickup else (position, other), kinds, strict=True):
            added[end] = [kind, key]
    width, gone = len(table.header.cells), {column.index for column in columns}
    has_ends = any(kind for kind, _ in added.values())
    new = [width, width + 1] if has_ends else [width + 1]
    return replace(
        table,
        header=table.header._replace(cells=[*table.header.cells, END, PAIR]),
        rows=[row._replace(cells=[*row.cells, *added.get(p, ["", ""])]) for p, row in enumerate(table.rows)],
        indices=[*(index for index in table.indices if index not in gone), *new],
    )
