"""The import of orders, and of the customers that they bring."""

from __future__ import annotations

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from django.urls import reverse

from solvers.io.spreadsheets import (
    Choices,
    Kind,
    Reading,
    Record,
    Role,
    Upload,
    key_of,
    load_name,
    quoted,
    read_records,
)
from solvers.model import counted, listing
from vrpweb.imports.base import Import
from vrpweb.imports.matching import FileOrder, match_orders
from vrpweb.imports.places import Directory, fitting, place_rows, position
from vrpweb.orders.differences import Difference
from vrpweb.orders.fleet import vehicles_of
from vrpweb.orders.fleet.limits import lift_limits, loads_without_capacity
from vrpweb.orders.loads import loads_of, untouched_by
from vrpweb.orders.models import Customer, Order

_UNKNOWN = {"add": "Add them, where the file or new_customers places them", "skip": "Leave their orders out"}
_EXTRA_LOAD = {"ignore": "No, it is only for information", "counts": "Yes, I will give the capacities"}
_OF_THE_CUSTOMER = ("name", "address", "phone", "service")
_MOST_NAMED = 20
_SAME_PLACE = 0.001  # degrees, or about 100 m


class UnknownCustomer(NamedTuple):
    code: str
    rows: list[Record]
    typed: str
    """The address or position that a person gave."""

    @property
    def name(self) -> str:
        return self.rows[0].values.get("name", "")

    @property
    def label(self) -> str:
        return f"{self.code} ({self.name})" if self.name not in ("", self.code) else self.code

    @property
    def place(self) -> str:
        """Where the file says that it is."""
        stop = self.rows[0].stop
        return f"{stop.y:.10g}, {stop.x:.10g}" if stop.has_place else stop.address


class OrderImport(Import):
    kind = "orders"
    needs = "A row for each order or order line, with its number, customer, delivery date and amounts"
    template = "imports/_orders.html"
    asked_apart = ("unknown_customers", "day")
    unknown: Sequence[UnknownCustomer] = ()
    unplaced = 0
    """How many of the unknown customers are not to be added, or have no position yet."""

    @cached_property
    def customers(self) -> Directory:
        return Directory(
            Customer.objects.filter(team=self.team).only("code", "name", "address", "lon", "lat")
        )

    def read(self, upload: Upload, choices: Choices) -> Reading:
        return read_records(upload, Kind.ORDERS, choices, self.context, self.customers.keys)

    @property
    def next_url(self) -> str:
        """The page of the first date with new orders that is not past, or else of the last."""
        listed = {row.values["day"] for row in self.reading.rows}
        days = sorted({order.day for order in self.differences[-1].added} or listed)
        days = [self.choices.day] if self.choices.day in days else days
        day = next((day for day in days if day >= (self.context.today or dt.date.min)), days[-1])
        return reverse("days:day", args=[day])

    @property
    def day_entry(self) -> Any:
        return self.reading.mapping.entries.get("day")

    def compare(self) -> list[Difference]:
        findings, customers, orders = self.reading.findings, Difference(Customer), Difference(Order)
        wanted = self._merged(self._customers_of(self.reading.rows, customers))
        kept, idle, replanned = [], [], set()
        for new, order in match_orders(wanted, self.team, self.reading.mapping.entries):
            values = self._values(new, order)
            if order is None and new.status != Order.Status.OPEN:
                idle.append(new.number)
            elif order and order.status == Order.Status.DELIVERED:
                orders.unchanged += 1
                if any(
                    getattr(order, n) != values.get(n, getattr(order, n)) for n in ("customer", "amounts")
                ):
                    kept.append(order.number)
            else:
                planned_on = order.day if order and order.status == Order.Status.PLANNED else None
                before = len(orders.changed)
                orders.put(order, values)
                replanned |= {planned_on} if planned_on and len(orders.changed) > before else set()
        if idle:
            findings.warn(f"Not added, as the file has them as not to be planned: {_some(idle)}.")
        if kept:
            findings.warn(f"Delivered already, and left as they are, though the file differs: {_some(kept)}.")
        if replanned:
            days = listing([f"{day.day} {day:%B}" for day in sorted(replanned)])
            findings.warn(f"Some orders that change are planned already. Plan {days} again afterwards.")
        return [self._lifted_limits(wanted), customers, orders]

    def _lifted_limits(self, wanted: Sequence[FileOrder]) -> Difference:
        """Ask about each of several loads that no vehicle has a capacity for, as it would stop the plan."""
        due = (new.values for new in wanted if new.status == Order.Status.OPEN)
        loads = loads_of(own.get(name, {}) for own in due for name in ("amounts", "pickups"))
        vehicles, ignored = list(vehicles_of(self.team)) if loads[1:] else [], []
        for load in loads_without_capacity(vehicles, loads):
            name = quoted(load or "amount")
            question = f"No vehicle has a capacity for {name}. Does it limit what a vehicle can take?"
            path, label = ("extra_loads", load), f"The load {name}"
            answer = self.reading.mapping.entries.settle(path, label, "", _EXTRA_LOAD, question, about=name)
            if answer == "ignore":
                ignored.append(load)
            elif answer:
                self.reading.findings.warn(f"Give your vehicles a capacity for {name} before you plan.")
        return lift_limits(vehicles, ignored)

    def _customers_of(self, rows: Sequence[Record], added: Difference) -> dict[Record, Customer]:
        """Each row's customer. The rows of unknown customers who are not added are left out."""
        findings, found = self.reading.findings, {}
        unknown: dict[str, list[Record]] = defaultdict(list)
        for row in rows:
            code, name = row.values.get("customer", ""), row.values.get("name", "")
            matches = self.customers.matching(code, name) or self.customers.called(code)
            if not row.key or not (code or name):
                cause = (
                    f"the order has no {'customer' if row.key else 'number'}. Give it one, or leave it out."
                )
                findings.fault(row.stop.source, cause, row.stop.row)
            elif matches[1:]:
                cause = (
                    f"{quoted(code or name)} could be {listing([quoted(own.code) for own in matches], 5)}."
                )
                findings.fault(row.stop.source, f"{cause} Give the customer's id.", row.stop.row)
            elif matches:
                found[row] = matches[0]
            elif row.values.get("status", Order.Status.OPEN) == Order.Status.OPEN:
                unknown[key_of(code or name)].append(row)
        if elsewhere := [row.key for row, customer in found.items() if _is_elsewhere(row, customer)]:
            cause = f"The file has another address or position than the customer's for {_some(elsewhere)}."
            findings.warn(f"{cause} They go to the customer's. For another place, add a customer.")
        typed = {key_of(code): place for code, place in self.choices.new_customers.items()}
        self.unknown = [
            UnknownCustomer(own[0].values.get("customer") or own[0].values["name"], own, typed.get(key, ""))
            for key, own in unknown.items()
        ]
        newcomers = self._to_add()
        places = [_as_place(one) for one in newcomers]
        place_rows(self, places)
        self.unplaced = len(self.unknown) - sum(row.stop.has_place for row in places)
        for one, row in zip(newcomers, places, strict=True):
            customer = added.put(None, fitting(Customer, row.values | position(row), row, findings))
            found |= dict.fromkeys(one.rows, customer)
        return found

    def _to_add(self) -> list[UnknownCustomer]:
        """The unknown customers who are to be added. It is asked unless each has been given a place."""
        if not (others := [one for one in self.unknown if not one.typed]):
            return list(self.unknown)
        entries, named = self.reading.mapping.entries, _some([one.label for one in others])
        question = f"Not among your customers: {named}. Add them, or leave their orders out."
        answer = entries.settle(
            ("unknown_customers",), "Unknown customers", "", _UNKNOWN, question, about=None
        )
        if answer == "skip":
            count = counted(len({row.key for one in others for row in one.rows}), "order")
            self.reading.findings.warn(f"Left out, as you chose: {count} of unknown customers, {named}.")
        for one in others if answer == "add" else ():
            if not one.place:
                cause = f"the new customer {quoted(one.label)} needs an address or a position."
                self.reading.findings.fault(one.rows[0].stop.source, cause, one.rows[0].stop.row)
        return [one for one in self.unknown if one.typed or (answer == "add" and one.place)]

    def _merged(self, customers: Mapping[Record, Customer]) -> list[FileOrder]:
        """The file's orders, each from all the lines with its number and date."""
        lines: dict[tuple[str, dt.date], list[Record]] = defaultdict(list)
        for row in filter(customers.__contains__, self.reading.rows):
            lines[row.key, row.values["day"]].append(row)
        orders, loads = [], self._load_names()
        for (number, day), rows in lines.items():
            first = rows[0]
            for row in (row for row in rows if customers[row] is not customers[first]):
                cause = f"row {first.stop.row} has the order {quoted(number)} too, for another customer."
                self.reading.findings.fault(row.stop.source, f"{cause} Correct one.", row.stop.row)
            rows = [row for row in rows if row.values.get("status") == Order.Status.OPEN] or rows
            orders.append(FileOrder(number, day, customers[first], _one_order(rows, loads), first))
        return orders

    def _load_names(self) -> dict[str, str]:
        """The name of each column's load. Two columns that would share one keep their titles."""
        loads = self.reading.mapping.loads
        names = {title: load_name(title, unit) for title, unit in zip(loads.titles, loads.units, strict=True)}
        return {title: name if [*names.values()].count(name) == 1 else title for title, name in names.items()}

    @cached_property
    def _listed_loads(self) -> dict[str, list[str]]:
        """The loads for which the file has a column of amounts, and one of pickups."""
        names, table = self._load_names(), self.reading.mapping.tables[0]
        delivered = {own.title for own in table.having(Role.DEMAND)}
        collected = {key for own in table.having(Role.PICKUP) for key in (own.match, own.title)}
        return {
            field: [name for title, name in names.items() if title in titles or table.first(Role.TYPE)]
            for field, titles in (("amounts", delivered), ("pickups", collected))
        }

    def _values(self, new: FileOrder, order: Order | None) -> dict[str, Any]:
        values: dict[str, Any] = {**new.values, "customer": new.customer}
        del values["day"]
        values |= {"number": new.number} if order is None else {}
        for name in values.keys() & {"amounts", "pickups"}:
            old = untouched_by(self._listed_loads[name], getattr(order, name)) if order else {}
            values[name] = old | {load: amount for load, amount in values[name].items() if amount}
        if order is None or not new.falls_on(order):
            values |= {"day": new.day, "ordered_for": new.day, "carried": 0, "status": new.status}
        elif order.status == Order.Status.PLANNED and new.status != Order.Status.CANCELLED:
            values.pop("status", None)  # closing its day decides what became of it
        elif order.carried and new.status == Order.Status.DELIVERED and new.day < order.day:
            values.pop("status")
        return self.with_unlisted(fitting(Order, values, new.row, self.reading.findings), order)


def _is_elsewhere(row: Record, customer: Customer) -> bool:
    if row.stop.has_place:
        return math.dist((row.stop.x, row.stop.y), (customer.lon, customer.lat)) > _SAME_PLACE
    streets = [key_of(address.partition(",")[0]) for address in (row.stop.address, customer.address)]
    return all(streets) and streets[0] != streets[1]


def _as_place(customer: UnknownCustomer) -> Record:
    """An unknown customer's first row, as a row of customers."""
    row = customer.rows[0]
    values = {name: row.values[name] for name in _OF_THE_CUSTOMER if name in row.values}
    stop = replace(row.stop, x=math.nan, y=math.nan, address=customer.typed) if customer.typed else row.stop
    if any(map(str.isalpha, customer.typed)):
        values["address"] = customer.typed
    return Record(stop, customer.code, values | {"code": customer.code})


def _one_order(lines: Sequence[Record], loads: Mapping[str, str]) -> dict[str, Any]:
    """The values of an order: its lines' amounts added up, and all their notes, skills and details."""
    values = dict(lines[0].values)
    for name in values:
        own = [line.values[name] for line in lines]
        if name in ("amounts", "pickups"):
            values[name] = {load: round(sum(one[title] for one in own), 9) for title, load in loads.items()}
        elif name == "details":
            values[name] = {title: _joined([one[title] for one in own]) for title in own[0]}
        elif name == "skills":
            values[name] = list(dict.fromkeys(skill for one in own for skill in one))
        elif name == "note":
            values[name] = _joined(own)
        elif name == "may_split":
            values[name] = min((one for one in own if one is not None), default=None)
        elif name == "priority":
            values[name] = max(own)
        else:
            values[name] = next(filter(None, own), own[0])
    return values


def _joined(texts: Sequence[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _some(names: Sequence[str]) -> str:
    return listing([quoted(name, 80) for name in dict.fromkeys(names)], _MOST_NAMED)
