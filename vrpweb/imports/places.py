"""Imports of depots and customers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

from solvers.io.spreadsheets import (
    Choices,
    Findings,
    Kind,
    Reading,
    Record,
    Upload,
    key_of,
    look_up,
    names_a_depot,
    plain_key,
    quoted,
    read_records,
)
from vrpweb.imports.base import Import
from vrpweb.orders.differences import Difference
from vrpweb.orders.editing import NO_MAP
from vrpweb.orders.models import Customer, Depot

_SAME_YARD = 0.0001  # degrees, or about 10 m
_DEPOT_ROW = {"depot": "Our depot: add it to the depots", "customer": "A customer", "skip": "Leave it out"}


class Directory:
    """A team's depots or customers, as files refer to them."""

    def __init__(self, places: Iterable[Any]) -> None:
        self._codes: dict[str, Any] = {}
        self._plain: dict[str, list[Any]] = defaultdict(list)
        self._names: dict[str, list[Any]] = defaultdict(list)
        for place in places:
            self._codes[key_of(place.code)] = place
            self._plain[plain_key(place.code)].append(place)
            self._names[key_of(place.name)].append(place)

    @property
    def keys(self) -> set[str]:
        return {*self._plain, *self._names} - {""}

    def with_code(self, code: str) -> list[Any]:
        """The places with this id. Failing any, those that have it but for zeros that a spreadsheet drops."""
        if exact := self._codes.get(key_of(code)):
            return [exact]
        return self._plain.get(plain_key(code), []) if code.isdigit() else []

    def called(self, name: str) -> list[Any]:
        return self._names.get(key_of(name), []) if name else []

    def matching(self, code: str, name: str) -> list[Any]:
        """The places that a row may mean. Beside an id, a name finds only a place without one."""
        if not code:
            return self.called(name) or self.with_code(name)
        return self.with_code(code) or [own for own in self.called(name) if own.code == own.name]


def fitting(model: Any, values: Mapping[str, Any], row: Record, findings: Findings) -> dict[str, Any]:
    """The values that the model has fields for. A text that is too long for its field is a fault."""
    kept = {field.name: field for field in model._meta.concrete_fields if field.name in values}
    for name, field in kept.items():
        if field.max_length and len(values[name]) > field.max_length:
            cause = f"{quoted(values[name])} is longer than the {field.max_length} characters that it may be."
            findings.fault(row.stop.source, cause, row.stop.row)
    return {name: values[name] for name in kept}


def place_rows(found: Import, rows: Sequence[Record]) -> None:
    """Look up the rows that have only an address, and put them all before the preview's map."""
    stops = [row.stop for row in rows]
    found.reading.records.customers = stops
    look_up(stops, found.addresses or (lambda addresses: [NO_MAP] * len(addresses)), found.reading.findings)
    for stop in stops:
        if stop.has_place and not (abs(stop.x) <= 180 and abs(stop.y) <= 90):
            cause = f"{stop.y:g}, {stop.x:g} is off the globe. Give a latitude and a longitude in degrees."
            found.reading.findings.fault(stop.source, cause, stop.row)


def position(row: Record) -> dict[str, float]:
    return {"lon": round(row.stop.x, 7), "lat": round(row.stop.y, 7)} if row.stop.has_place else {}


def depot_at(row: Record, depots: Iterable[Depot]) -> Depot | None:
    """The depot that is where the row is."""
    point = row.stop.x, row.stop.y
    return next((own for own in depots if math.dist(point, (own.lon, own.lat)) < _SAME_YARD), None)


def compare_places(found: Import, model: Any, rows: Sequence[Record]) -> Difference:
    """What the rows would do to the team's depots or customers."""
    findings, directory = found.reading.findings, Directory(model.objects.filter(team=found.team))
    pairs: dict[object, tuple[Record, Any]] = {}
    exact = {key_of(row.key) for row in rows}
    for row in rows:
        name, stop = row.values.get("name", ""), row.stop
        matches = directory.matching(row.key, name)
        # 7 is not 007 in a file that has both.
        matches = [
            own for own in matches if key_of(own.code) == key_of(row.key) or key_of(own.code) not in exact
        ]
        record = next(iter(matches), None)
        first, _ = pairs.setdefault(record or key_of(row.key or name), (row, record))
        if not (row.key or name):
            findings.fault(stop.source, "it has neither an id nor a name. Give it one.", stop.row)
        elif matches[1:]:
            cause = f"{quoted(row.key or name)} could be any of several. Give its whole id."
            findings.fault(stop.source, cause, stop.row)
        elif (first.values, position(first)) != (row.values, position(row)):
            cause = f"row {first.stop.row} has {quoted(row.key or name)} too, with other values."
            findings.fault(stop.source, f"{cause} Keep one, or give each an id of its own.", stop.row)
    # An address is looked up once, so that a position that someone has corrected stays.
    moved = [row for row, old in pairs.values() if old is None or row.stop.has_place or _has_moved(row, old)]
    place_rows(found, moved)
    difference = Difference(model)
    for row, record in pairs.values():
        values = row.values | position(row)
        if record is None or (row.key and plain_key(row.key) != plain_key(record.code)):
            values["code"] = row.key or values.get("name", "")
        if model is Depot:
            values |= _of_depot(row, findings)
        difference.put(record, found.with_unlisted(fitting(model, values, row, findings), record))
    return difference


def _has_moved(row: Record, record: Any) -> bool:
    return bool(row.stop.address) and key_of(row.stop.address) != key_of(record.address)


def _of_depot(row: Record, findings: Findings) -> dict[str, Any]:
    if len(row.values.get("windows", ())) > 1:
        cause = "a depot's working day is one span. Write it like 06:00-18:00."
        findings.fault(row.stop.source, cause, row.stop.row)
    return {"loading": row.values["service"] or 0.0} if "service" in row.values else {}


class CustomerImport(Import):
    kind = "customers"
    needs = "A row for each customer, with an ID or a name, and an address or coordinates"
    holds: ClassVar[Kind] = Kind.PLACES

    def read(self, upload: Upload, choices: Choices) -> Reading:
        return read_records(upload, self.holds, choices, self.context)

    def compare(self) -> list[Difference]:
        rows = self.reading.rows
        meant = self._first_row(rows[0]) if rows else "customer"
        depots = [compare_places(self, Depot, rows[:1])] if meant == "depot" else []
        return [*depots, compare_places(self, Customer, rows if meant == "customer" else rows[1:])]

    def _first_row(self, row: Record) -> str:
        """What the first row is, as a key of `_DEPOT_ROW`. Lists for one plan often begin with the depot."""
        name = row.values.get("name", "")
        if not (names_a_depot(row.key) or names_a_depot(name)):
            return "customer"
        customers, depots = (
            Directory(model.objects.filter(team=self.team).only("code", "name"))
            for model in (Customer, Depot)
        )
        if any(not name or key_of(own.name) == key_of(name) for own in customers.matching(row.key, name)):
            return "customer"
        label = quoted(name or row.key)
        is_known = bool(depots.matching(row.key, name) or depots.called(name))
        is_known |= bool(depot_at(row, Depot.objects.filter(team=self.team)))
        question = "" if is_known else f"The first row is called {label}. What is it?"
        entries, proposal = self.reading.mapping.entries, "skip" if is_known else "depot"
        meant = entries.settle(
            ("depot_row",), f"The row {label}", proposal, _DEPOT_ROW, question, about=label
        )
        if meant == "skip":
            self.reading.findings.note(f"Row {row.stop.row}, {label}, is left out as no customer.")
        return meant


class DepotImport(CustomerImport):
    kind = "depots"
    needs = "A row for each depot, with an ID or a name, and an address or coordinates"
    holds = Kind.DEPOTS

    def compare(self) -> list[Difference]:
        rows = self.reading.rows
        if len(rows) == 1 and not (rows[0].key or rows[0].values.get("name")):
            rows[0].key = "Depot"
        return [compare_places(self, Depot, rows)]
