"""Pairing each pickup with its drop."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import Column, is_blank, key_of, text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.roles import LINKS, Role
from solvers.model.wording import listing

BY_ORDER = "order"
_NO_LINK = ("0", "-1")


class Link(NamedTuple):
    column: ColumnMap
    position: int
    other: int
    """The position of the row that it names; -1 if there is none."""


class Ends(NamedTuple):
    pickup: Stop
    drop: Stop
    amount: Sequence[float]


def links_of(columns: Sequence[ColumnMap], ids: Column | None) -> list[Link]:
    """The links that these columns make between rows. Without `ids`, rows are numbered from 0."""
    keys = list(map(key_of, ids.cells if ids else map(str, range(len(columns[0].cells)))))
    positions = {key: position for position, key in enumerate(keys)}
    return [
        Link(column, position, positions.get(key, -1))
        for column in columns
        for position, key in enumerate(map(key_of, column.cells))
        if not is_blank(key) and key not in (*_NO_LINK, keys[position])
    ]


def confirmed(links: Sequence[Link], signed: Sequence[float]) -> list[Link]:
    """The links whose other row links back, or drops what this one picks up."""
    ends = {link[1:] for link in links}

    def is_confirmed(position: int, other: int) -> bool:
        return (other, position) in ends or (bool(signed) and signed[position] == -signed[other] != 0)

    return [link for link in links if link.other >= 0 and is_confirmed(link.position, link.other)]


def shipment_keys(table: TableMap, signed: Sequence[float], collects: Any, findings: Findings) -> list[str]:
    """Each row's shipment key. Where links tell which end is the pickup, it is marked in `collects`."""
    column = table.first(Role.SHIPMENT)
    keys = column.filled_texts() if column else [""] * table.size
    if columns := table.having(*LINKS):
        titles = listing([quoted(column.title) for column in columns])
        findings.note(f"Going by {titles}, rows are paired into shipments.")
        links = links_of(columns, table.titled(columns[0].match))
        sound = [own for own in links if own.other >= 0] if columns[0].is_chosen else confirmed(links, signed)
        for column, position, _ in set(links) - set(sound):
            text = "is not the other end of this shipment. Let the two rows name each other."
            column.fault(findings, position, f"{quoted(text_of(column.cells[position]))} {text}")
        for column, position, other in sound:
            keys[position] = keys[other] = str(column.row_numbers[min(position, other)])
            if signed[position] * signed[other] < 0:
                collects[position if signed[position] > 0 else other] = True
            elif column.role is not Role.PARTNER:
                collects[other if column.role is Role.PICKUP_ROW else position] = True
    return keys


def _groups(customers: Sequence[Stop]) -> dict[str, list[Stop]]:
    """The stops by shipment key. If none has a key, by an id with a pickup and a delivery at two places."""
    has_keys = any(stop.shipment for stop in customers)
    groups: dict[str, list[Stop]] = {}
    for stop in customers if has_keys or any(stop.collects for stop in customers) else ():
        groups.setdefault(stop.shipment if has_keys else stop.id, []).append(stop)
    return {key: own for key, own in groups.items() if key and (has_keys or _are_ends(own))}


def _are_ends(stops: Sequence[Stop]) -> bool:
    return len(stops) == 2 and stops[0].collects != stops[1].collects and stops[0].where != stops[1].where


def lone_ends(customers: Sequence[Stop]) -> list[Stop]:
    groups = _groups(customers).values()
    return [stop for own in groups if len({end.collects for end in own}) == 1 for stop in own]


def pair_up(customers: list[Stop], findings: Findings) -> tuple[list[Stop], list[Ends]]:
    """The stops, with a copy of any that several shipments share, and the shipments."""
    pairs, copies = [], []
    for key, stops in _groups(customers).items():
        pickups, drops = ([stop for stop in stops if stop.collects is collects] for collects in (True, False))
        loaded = [math.fsum(parts) for parts in zip(*map(_amount, pickups), strict=True)]
        dropped = [math.fsum(parts) for parts in zip(*map(_amount, drops), strict=True)]
        if len(pickups) > 1 < len(drops):
            text = "has several pickups and several drops. Give each pair its own key."
            findings.fault(stops[0].source, f"the shipment {quoted(key)} {text}", stops[0].row)
            continue
        if any(loaded) and any(dropped) and not all(map(math.isclose, loaded, dropped)):
            text = "drops another amount than it picks up. Make them the same."
            findings.fault(drops[0].source, f"the shipment {quoted(key)} {text}", drops[0].row)
        for number, (pickup, drop) in enumerate(product(pickups, drops)):
            amount = _amount(drop) if len(drops) > 1 or not any(_amount(pickup)) else _amount(pickup)
            if number:  # the end that they share is visited once for each, and served once
                copies.append(replace(pickup if len(drops) > 1 else drop, service=0.0))
                pickup, drop = (copies[-1], drop) if len(drops) > 1 else (pickup, copies[-1])
            pairs.append(Ends(pickup, drop, amount))
    if pairs and not pairs[0].pickup.shipment:
        rule = "An id with a pickup at one place and a delivery at another"
        findings.note(f"{rule} is a shipment between them.")
    return customers + copies, pairs


def _amount(stop: Stop) -> list[float]:
    parts = stop.pickups if stop.collects else stop.deliveries
    return [0.0 if math.isnan(part) else part for part in parts]
