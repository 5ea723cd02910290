"""Columns that tie two rows into a shipment: by a shared key, or by naming each other as Li and Lim's do."""

from __future__ import annotations

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.shipments import BY_ORDER, confirmed, links_of
from solvers.io.spreadsheets.builder.stop import Stop, cite
from solvers.io.spreadsheets.cells.grid import Column, is_blank, key_of
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping, TableMap
from solvers.io.spreadsheets.propose.headers import is_label, meanings, names_rows, without
from solvers.io.spreadsheets.roles import ADDRESS, LINKS, POSITION, Role
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.model.wording import listing


def take_links(table: TableMap, entries: Entries) -> None:
    def refers(header: str) -> bool:
        return is_label(header) or words.terms("row_reference", "partner").occur_in(header)

    def role_of(header: str) -> Role:
        names_pickup, names_drop = words.pickup.occur_in(header), words.delivery.occur_in(header)
        if names_pickup == names_drop:
            return Role.PARTNER
        return Role.PICKUP_ROW if names_pickup else Role.DROP_ROW

    chosen, linking = table.having(*LINKS), words.terms("pickup", "delivery", "partner")
    named = [column for column in table.free if linking.occur_in(column.header) and refers(column.header)]
    bare = [column for column in table.free if words.terms("pickup", "delivery").match(column.header)]
    if not (chosen or named or bare):
        return
    others = [column for column in table.columns if column not in (*chosen, *named, *bare)]
    demands = (_signs(column) for column in others if Role.DEMAND in meanings(column.header))
    signed = next((amounts for amounts in demands if min(amounts, default=0) < 0), [])
    naming = [c for c in others if c is others[0] or c.role is Role.ID or names_rows(c.header)]
    identities = [*(c for c in naming if len(set(c.cells)) == table.size), None]
    for group in (chosen,) if chosen else (named, [*named, *bare] if signed else []):
        for ids in identities if group else ():
            links = links_of(group, ids)
            sound = confirmed(links, signed)
            pairs = {frozenset(link[1:]) for link in sound}
            are_apart = len(set().union(*pairs)) == 2 * len(pairs)
            # Under a bare "Pickup", numbers that do not all agree are amounts.
            may_be_amounts = bare and set(bare) <= set(group)
            is_enough = len(sound) == len(links) if may_be_amounts else 2 * len(sound) > len(links)
            if (pairs and are_apart and is_enough) or (chosen and ids is None):
                options = {c.title: c.title for c in others} | {BY_ORDER: "Its place in the list, from 0"}
                for column in group:
                    column.take(column.role if chosen else role_of(column.header))
                    label, likely = f"{quoted(column.title)} names a row by", ids.title if ids else BY_ORDER
                    column.match = entries.settle(("matches", column.address), label, likely, options)
                return


def _signs(column: Column) -> list[float]:
    return [found.with_point if (found := numeral(cell)) else 0.0 for cell in column.cells]


def take_shipment_keys(table: TableMap, findings: Findings) -> None:
    """Find the column of shipment keys, in a list that tells pickups from deliveries."""
    if not table.is_open(Role.SHIPMENT) or table.first(*LINKS):
        return None
    collects = _collecting(table)
    has_signs = any(min(_signs(column), default=0) < 0 for column in table.having(Role.DEMAND))
    if not (any(collects) or has_signs):
        return None
    for column in table.free:
        own, filled = without(column.header, "id"), len(column.cells) - column.cells.count("")
        is_named = len(own) == 1 and words.shipment.match(own[0]) and bool(column.distinct)
        if is_named and (len(column.distinct) < filled or (any(collects) and filled < table.size - 1)):
            return column.take(Role.SHIPMENT)
    # An order's number that stands on a pickup and on a delivery somewhere else makes them a shipment.
    where = table.having(*POSITION) or table.having(*ADDRESS, Role.LOCATION)
    at = list(zip(*(column.cells for column in where), strict=True))
    for column in table.free if any(collects) and where else ():
        header = column.header
        if words.order.match(header) or (is_label(header) and words.order.occur_in(header)):
            groups: dict[str, list[int]] = {}
            for position, cell in enumerate(column.cells):
                groups.setdefault("" if is_blank(cell) else key_of(cell), []).append(position)
            shared = [group for key, group in groups.items() if key and len(group) > 1]
            are_ends = (len(g) == len({collects[p] for p in g}) == len({at[p] for p in g}) for g in shared)
            if shared and all(are_ends):
                findings.note(f"A pickup and a delivery with the same {quoted(column.title)} are a shipment.")
                return column.take(Role.SHIPMENT)
    return None


def _collecting(table: TableMap) -> list[bool]:
    """Whether each row collects, by its type or an amount to pick up. Empty if the list has neither."""
    for column in table.having(Role.TYPE):
        if "pickup" in column.words.values():
            return [meaning == "pickup" for meaning in column.meanings()]
    return [any(row) for row in zip(*map(_signs, table.having(Role.PICKUP)), strict=True)]


def settle_lone_ends(lone: list[Stop], mapping: Mapping) -> set[Stop]:
    """Ask about shipments with only one end. Returns the stops to leave out."""
    if not lone:
        return set()
    named = listing([f"{quoted(stop.shipment)} (row {stop.row})" for stop in lone], 6)
    cure = "Correct the file, or say what they are."
    question = f"A shipment needs a pickup and a drop, and these have only one: {named}. {cure}"
    options = {"depot": "Their other end is the depot", "skip": "Leave them out"}
    label = "Shipments with one end"
    if mapping.entries.settle(("lone_ends",), label, "depot", options, question, about=None) == "depot":
        return set()
    mapping.findings.warn(f"Not planned, as each is a shipment with one end: {cite(lone)}.")
    return set(lone)
