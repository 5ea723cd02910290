"""Adding, changing and cancelling a problem's orders."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from solvers.model.data import Floats, Profile, Shipment
from solvers.model.errors import InputError
from solvers.model.limits import check_limits
from solvers.model.problem import Problem
from solvers.model.validation import MAX_MAGNITUDE
from solvers.model.wording import listing
from solvers.planning.edits import Instruction
from solvers.planning.identities import unused_ids, vehicle_named

Amount = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]
Text = Annotated[str, Field(max_length=2000, pattern=r"^[^\x00]*$")]
_PER_TYPE = ("service_per_type", "setup_per_type")
_PER_NODE = (
    *("ids", "names", "coords", "deliveries", "pickup", "service", "setup", "ready", "due"),
    *("windows", "release", "optional", "prize", "priority", "skills", "allowed", "extras", "shipments"),
    *("fixed_edges", "place", "matrix", "durations", "profiles", "baseline", "may_split", *_PER_TYPE),
)


class Order(Instruction):
    """One stop, in the problem's units. In a change, a field that is left out stays as it is."""

    name: Text = ""
    position: tuple[float, float] | None = None
    """The stop's x and y, or its longitude and latitude."""
    same_place_as: str | None = None
    """The id of a stop or depot, in place of a position. A matrix knows no other places."""
    demand: list[Amount] = []
    """The amount to deliver, in each load dimension."""
    pickup: list[Amount] = []
    service: Amount = 0
    setup: Amount = 0
    service_per_type: dict[Text, Amount] = {}
    setup_per_type: dict[Text, Amount] = {}
    """What vehicles of these types take in place of `service` and `setup`."""
    windows: list[tuple[float | None, float | None]] = []
    """The windows in which service may start. Null leaves an end open."""
    release: float = 0
    optional: bool = False
    prize: Amount = 0
    priority: Amount = 0
    may_split: bool | None = None
    """False keeps the order whole, even if no vehicle can carry it."""
    skills: list[Text] = []
    vehicles: list[str] | None = None
    """The names of vehicles. Only vehicles of their types may serve the stop."""
    picked_up_at: str | None = None
    """The id of the stop at which a shipment is picked up, if this order is its drop."""
    shipped: list[Amount] = []
    """The shipment's load."""
    details: dict[Text, Text] = {}
    """Other columns, such as a phone number or a note."""


class _Entry(NamedTuple):
    order: Order
    row: int | None
    """The stop's row in the matrices. None for a place that they do not have."""
    height: tuple[float, ...] = ()
    types: frozenset[int] | None = None


def order_of(problem: Problem, node: int, pickups: dict[int, Shipment] | None = None) -> Order:
    """One node as an order. A caller that asks for many passes `pickups`: the shipments by their drop."""
    if pickups is None:
        pickups = {shipment.delivery: shipment for shipment in problem.shipments}
    shipment, fleet = pickups.get(node), problem.fleet
    windows = [(opens, closes if closes < math.inf else None) for opens, closes in problem.windows_of(node)]
    types = [vtype for vtype in sorted(problem.allowed.get(node, ())) if fleet.kinds[vtype].count != 0]
    numbers = {name: getattr(problem, name) for name in ("setup", "release", "prize", "priority")}
    return Order.model_construct(
        None,
        name=problem.names[node],
        position=None
        if problem.coords is None
        else (problem.coords.item(node, 0), problem.coords.item(node, 1)),
        demand=problem.deliveries[node].tolist(),
        pickup=[0.0] * problem.dimensions if problem.pickup is None else problem.pickup[node].tolist(),
        service=problem.service.item(node),
        service_per_type=dict(problem.service_per_type.get(node, {})),
        setup_per_type=dict(problem.setup_per_type.get(node, {})),
        windows=[] if windows == [(0, None)] else windows,
        optional=problem.is_optional(node),
        may_split=problem.may_split.get(node),
        skills=sorted(problem.skills.get(node, ())),
        vehicles=[fleet.name(fleet.number(vtype, 0)) for vtype in types] if node in problem.allowed else None,
        picked_up_at=problem.ids[shipment.pickup] if shipment else None,
        shipped=list(shipment.amount) if shipment else [],
        details={title: cells[node] for title, cells in problem.extras.items() if cells[node]},
        **{name: 0.0 if values is None else values.item(node) for name, values in numbers.items()},
    )


def orders_of(problem: Problem) -> dict[str, Order]:
    """Every node as an order, by id. The depots are included."""
    pickups = {shipment.delivery: shipment for shipment in problem.shipments}
    return {own_id: order_of(problem, node, pickups) for node, own_id in enumerate(problem.ids)}


class OrderBook:
    """Takes changes one by one, and makes a problem of them. Ids must be distinct."""

    def __init__(self, problem: Problem, retired: Iterable[str] = ()) -> None:
        """New orders are not numbered with `retired` ids."""
        self._base, self._used = problem, {*problem.ids, *retired}
        self.fleet = problem.fleet
        self._entries = {
            own_id: _Entry(
                order,
                row=node if problem.place is None else problem.place.item(node),
                height=() if problem.coords is None else tuple(problem.coords[node, 2:]),
                types=problem.allowed.get(node),
            )
            for node, (own_id, order) in enumerate(orders_of(problem).items())
        }

    def __contains__(self, own_id: str) -> bool:
        return own_id in self._entries

    def __getitem__(self, own_id: str) -> Order:
        if own_id not in self._entries or own_id in self._base.ids[: self._base.depots]:
            if parts := [own for own in self._entries if own != own_id == self._base.order_id(own)]:
                raise InputError(f"Order {own_id} is split. Name one of its parts: {listing(parts)}.")
            raise InputError(f"There is no order with the id {own_id!r}.")
        return self._entries[own_id].order

    @property
    def unmeasured(self) -> list[int]:
        """The nodes at places that the matrices lack. In `problem()`, their legs are all 0."""
        rows = (entry.row for entry in self._entries.values())
        return [node for node, row in enumerate(rows) if row is None] if self._base.matrices else []

    def add(self, order: Order, own_id: str = "") -> str:
        own_id = own_id.strip() or next(unused_ids(self._used, self._base))
        if own_id in self._entries or (
            self._base.parts and own_id in map(self._base.order_id, self._entries)
        ):
            raise InputError(f"There already is an order with the id {own_id!r}. Choose another id.")
        if order.position is None and order.same_place_as is None:
            raise InputError(f"Order {own_id} needs a position, or a stop whose place it shares.")
        flat = () if self._base.coords is None else (0.0,) * (self._base.coords.shape[1] - 2)
        self._enter(own_id, _Entry(Order(), None, flat), order)
        self._used.add(own_id)
        return own_id

    def change(self, own_id: str, order: Order) -> None:
        self[own_id]
        self._enter(own_id, self._entries[own_id], order)

    def cancel(self, own_id: str) -> list[str]:
        """Cancel the order, or both ends of its shipment, and return the ids."""
        drops = [key for key, entry in self._entries.items() if entry.order.picked_up_at == own_id]
        gone = [key for key in (own_id, self[own_id].picked_up_at, *drops) if key is not None]
        for key in gone:
            del self._entries[key]
        return gone

    def problem(self) -> Problem:
        base, entries = self._base, list(self._entries.values())
        orders, node_of = [entry.order for entry in entries], {key: n for n, key in enumerate(self._entries)}
        titles = dict.fromkeys([*base.extras, *(title for order in orders for title in order.details)])
        edges = ([node_of.get(base.ids[end]) for end in edge] for edge in base.fixed_edges)
        columns: dict[str, Any] = {
            name: [getattr(order, name) for order in orders]
            for name in ("service", "setup", "release", "optional", "prize", "priority")
        }
        columns |= {name: dict(enumerate(getattr(order, name) for order in orders)) for name in _PER_TYPE}
        made = Problem.create(
            ids=list(node_of),
            names=[order.name for order in orders],
            metric=base.metric,
            coords=None if base.coords is None else [(*(e.order.position or ()), *e.height) for e in entries],
            depots=base.depots,
            vehicles=base.vehicles,
            demand=[self._padded(order.demand) for order in orders],
            pickup=[self._padded(order.pickup) for order in orders],
            windows={node: list(map(_closed, order.windows)) for node, order in enumerate(orders)},
            skills={node: order.skills for node, order in enumerate(orders)},
            may_split={n: order.may_split for n, order in enumerate(orders) if order.may_split is not None},
            allowed={node: entry.types for node, entry in enumerate(entries) if entry.types is not None},
            shipments=[
                Shipment(node_of[order.picked_up_at], node, self._padded(order.shipped))
                for node, order in enumerate(orders)
                if order.picked_up_at is not None
            ],
            extras={title: [order.details.get(title, "") for order in orders] for title in titles},
            fixed_edges=[(one, other) for one, other in edges if one is not None and other is not None],
            was_stored=_is_past_limits(base),
            **columns,
            **self._matrices([entry.row for entry in entries]),
        )
        return replace(base, **{name: getattr(made, name) for name in _PER_NODE})

    def _enter(self, own_id: str, entry: _Entry, changes: Order) -> None:
        base, given = self._base, {name: getattr(changes, name) for name in changes.model_fields_set}
        for name in ("demand", "pickup", "shipped"):
            if len(given.get(name, ())) > base.dimensions:
                most = base.dimensions
                raise InputError(f"Order {own_id}: {name} takes one amount for each load dimension: {most}.")
        if (twin_id := given.pop("same_place_as", None)) is not None:
            if (twin := self._entries.get(twin_id)) is None:
                raise InputError(f"Order {own_id} is at the place of {twin_id!r}, but nothing has that id.")
            given["position"], entry = twin.order.position, entry._replace(row=twin.row, height=twin.height)
        elif changes.position is None or changes.position == entry.order.position:
            given.pop("position", None)
        elif base.coords is None:
            raise InputError(
                f"Order {own_id}: the plan has a matrix and no coordinates, so name a known place."
            )
        else:
            twins = (
                other.row for other in self._entries.values() if other.order.position == changes.position
            )
            entry = entry._replace(row=next(twins, None))
        if "vehicles" in given and changes.vehicles != entry.order.vehicles:
            types = (
                base.fleet.identify(vehicle_named(base.fleet, name))[0] for name in changes.vehicles or ()
            )
            entry = entry._replace(types=None if changes.vehicles is None else frozenset(types))
        if changes.picked_up_at is not None:
            if changes.picked_up_at == own_id:
                raise InputError(f"Order {own_id} cannot be picked up at itself.")
            self[changes.picked_up_at]
        if changes.prize and "optional" not in given:
            given["optional"] = True
        given["details"] = entry.order.details | changes.details
        self._entries[own_id] = entry._replace(order=entry.order.model_copy(update=given))

    def _padded(self, amounts: Sequence[float]) -> tuple[float, ...]:
        return (*amounts, *[0.0] * (self._base.dimensions - len(amounts)))

    def _matrices(self, rows: list[int | None]) -> dict[str, Any]:
        """The matrices with only the rows that are still in use, and one of zeros for each new place."""
        base = self._base
        if not base.matrices:
            return {"profiles": base.profiles}
        keys = [-1 - node if row is None else row for node, row in enumerate(rows)]
        index = {key: position for position, key in enumerate(dict.fromkeys(keys))}
        kept = np.array(list(index))

        def cut(matrix: Floats | None) -> Floats | None:
            if matrix is None:
                return None
            part = matrix[np.ix_(kept.clip(0), kept.clip(0))]
            part[kept < 0] = part[:, kept < 0] = 0
            return part

        return {
            "place": None if base.place is None and len(index) == len(keys) else [index[key] for key in keys],
            "matrix": cut(base.matrix),
            "durations": cut(base.durations),
            "profiles": {name: Profile(*map(cut, own)) for name, own in base.profiles.items()},
        }


def _closed(window: tuple[float | None, float | None]) -> tuple[float, float]:
    return window[0] or 0.0, math.inf if window[1] is None else window[1]


def _is_past_limits(problem: Problem) -> bool:
    """Whether the problem is past today's limits. One that was stored so can still be changed."""
    try:
        check_limits(problem)
    except InputError:
        return True
    return False
