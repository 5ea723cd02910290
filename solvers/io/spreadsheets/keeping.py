"""The depots and customers of a list that was read for one plan, as records to keep."""

from __future__ import annotations

from dataclasses import replace

from solvers.io.spreadsheets.builder.records import Record, build_records, windows_of
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import key_of
from solvers.io.spreadsheets.mapping import Mapping, TableMap
from solvers.io.spreadsheets.propose.record_roles import names_customers, names_orders
from solvers.io.spreadsheets.reading import Reading
from solvers.io.spreadsheets.roles import WINDOW, Role

_OF_AN_ORDER = {Role.NOTE: "note", Role.SKILLS: "skills", Role.SKILL: "skills"} | dict.fromkeys(
    WINDOW, "windows"
)


def places_to_keep(reading: Reading) -> tuple[list[Record], list[Record]]:
    """The depots, and each customer once, also those on a sheet of places who have no order."""
    mapping, built = reading.mapping, reading.records
    depots = [_depot(stop) for stop in built.depots if not stop.is_home]
    others = {(stop.source, stop.row) for stop in (*built.depots, *built.other_depots) if stop.is_depot}
    customers: dict[object, Record] = {}
    for table in filter(None, (mapping.orders, mapping.places)):
        for row in _customers(table, mapping):
            if (row.stop.source, row.stop.row) not in others:
                customers.setdefault((key_of(row.key or row.values.get("name", "")), row.stop.where), row)
    return depots, list(customers.values())


def _depot(stop: Stop) -> Record:
    values: dict[str, object] = {"name": stop.name, "address": stop.address}
    values["windows"] = windows_of(stop)
    return Record(stop, stop.id, {name: value for name, value in values.items() if value})


def _customers(table: TableMap, mapping: Mapping) -> list[Record]:
    """A table's rows as customers, who go by the customer's key and not by an order's number."""
    ids = table.first(Role.ID)
    named = (c for c in table.having(Role.EXTRA, Role.ID) if names_customers(c))
    key = table.first(Role.LOCATION) or next(named, None) or (ids if ids and not names_orders(ids) else None)
    keys = key.filled_texts() if key else [""] * table.size
    # A list of orders mixes what holds for one day with what holds for the customer.
    of_the_day = [c for c in table.columns if table.table.origins and c.own_index is None]
    unwanted = {"details", *(_OF_AN_ORDER[c.role] for c in of_the_day if c.role in _OF_AN_ORDER)}
    rows = build_records(table, mapping, are_orders=False)
    kept = []
    for row, code in zip(rows, keys, strict=True):
        values = {name: value for name, value in row.values.items() if name not in unwanted}
        if not (code or values.get("name")):
            values["name"] = row.stop.address or f"{row.stop.y:.6f}, {row.stop.x:.6f}"
        kept.append(replace(row, key=code, values=values))
    return kept
