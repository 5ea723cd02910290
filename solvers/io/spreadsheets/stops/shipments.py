"""Pairing each pickup with its drop."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.stops.stop_list import Stop, cite


class Pair(NamedTuple):
    pickup: Stop
    drop: Stop
    amount: Sequence[float]


def pair_up(customers: list[Stop], findings: Findings) -> tuple[list[Stop], list[Pair]]:
    """By a shipment's key, or by an order's id that has a pickup at one place and a delivery at another."""
    if not any(stop.collects for stop in customers):
        return customers, []
    has_keys = any(stop.shipment for stop in customers)
    groups: dict[str, list[Stop]] = {}
    for stop in customers:
        groups.setdefault(stop.shipment if has_keys else stop.id, []).append(stop)
    pairs, copies, single = [], [], []
    for key, stops in groups.items():
        pickups, drops = (
            [stop for stop in stops if stop.collects],
            [stop for stop in stops if not stop.collects],
        )
        if not key or not (has_keys or (len(stops) == 2 and _where(stops[0]) != _where(stops[1]))):
            continue
        if not (pickups and drops):
            single += stops if has_keys else []
        elif len(pickups) > 1 < len(drops):
            text = (
                f"the shipment {quoted(key)} has several pickups and several drops. Give each pair its own "
                "key."
            )
            findings.fault(stops[0].source, text, stops[0].row)
        else:
            _check_amounts(key, pickups, drops, findings)
            for number, (pickup, drop) in enumerate((a, b) for a in pickups for b in drops):
                amount = _amount(drop) if len(drops) > 1 or not any(_amount(pickup)) else _amount(pickup)
                if number:  # the end that they share is visited once for each, and served once
                    copies.append(replace(pickup if len(drops) > 1 else drop, service=0.0))
                    pickup, drop = (copies[-1], drop) if len(drops) > 1 else (pickup, copies[-1])
                pairs.append(Pair(pickup, drop, amount))
    if pairs and not has_keys:
        findings.note(
            "An id with a pickup at one place and a delivery at another is a shipment between them."
        )
    if pairs and single:
        findings.warn(
            f"The shipment has no other end, so its load comes from or goes to the depot: {cite(single)}."
        )
    return customers + copies, pairs


def _where(stop: Stop) -> object:
    return (stop.x, stop.y) if stop.has_place else (stop.matrix_row, stop.address)


def _amount(stop: Stop) -> list[float]:
    return [
        0.0 if math.isnan(part) else part for part in (stop.pickups if stop.collects else stop.deliveries)
    ]


def _check_amounts(key: str, pickups: list[Stop], drops: list[Stop], findings: Findings) -> None:
    loaded, dropped = (
        [math.fsum(parts) for parts in zip(*map(_amount, end), strict=True)] for end in (pickups, drops)
    )
    if any(loaded) and any(dropped) and not all(map(math.isclose, loaded, dropped)):
        text = f"the shipment {quoted(key)} drops another amount than it picks up. Make them the same."
        findings.fault(drops[0].source, text, drops[0].row)
