"""What a planner asks of a re-plan, and the orders and events that come of it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from solvers import InputError, Problem
from solvers.planning import (
    DayState,
    Event,
    EventKind,
    Instruction,
    Order,
    OrderBook,
    Replanning,
    Text,
    nodes_by_id,
    order_of,
    stop_ids,
    vehicle_named,
)
from vrpweb.instances.models import Instance
from vrpweb.plans.live import day_state
from vrpweb.plans.models import Replan, Version, standing
from vrpweb.plans.workbench import workbench

MOST_CHANGES = 1000


class AddOrder(Instruction):
    op: Literal["add"] = "add"
    id: Text = Field("", max_length=200)
    """The new order's id. By default, the next free number."""
    order: Order = Order()
    address: Text = ""
    """An address in place of a position, for a plan that is on a map."""


class ChangeOrder(Instruction):
    op: Literal["change"] = "change"
    id: Text
    order: Order = Order()
    address: Text = ""


class OfOrder(Instruction):
    op: Literal["cancel", "retry"]
    """A stop that failed is tried again after `retry` or a change."""
    id: Text


class OfVehicle(Instruction):
    op: Literal["take_out", "put_back"]
    vehicle: Text


Change = Annotated[AddOrder | ChangeOrder | OfOrder | OfVehicle, Field(discriminator="op")]
_CHANGES = TypeAdapter(list[Change])


def changes_json(changes: Sequence[Change]) -> list[dict[str, Any]]:
    return [change.model_dump(mode="json", exclude_unset=True) | {"op": change.op} for change in changes]


def changes_of(replan: Replan) -> list[Change]:
    return _CHANGES.validate_python(replan.changes)


def _has_loads(change: Change) -> bool:
    return isinstance(change, ChangeOrder) and bool(
        change.order.model_fields_set & {"demand", "pickup", "shipped"}
    )


class Revision:
    """A re-plan's changes, made on one version: as the day is now, or as it was when the search began."""

    def __init__(self, replan: Replan, base: Version) -> None:
        self.replan, self.base = replan, base
        self.old, events = workbench(base.orders).problem, replan.plan.events.order_by("pk")
        self.marks = standing(events.filter(pk__lte=replan.seen) if replan.base_id else events)
        self.done = {stop for stop, mark in self.marks.items() if mark.kind == EventKind.DONE}
        self.changes = [own for change in changes_of(replan) for own in self._of_parts(change)]
        self.named = {change.id for change in self.changes if not isinstance(change, OfVehicle)}

    def _of_parts(self, change: Change) -> list[Change]:
        """A change to a split order is one to each of its parts that is not done. Loads are a part's own."""
        if isinstance(change, AddOrder | OfVehicle) or _has_loads(change):
            return [change]
        ids = stop_ids(self._orders, [change.id])
        ids = [own for own in ids if own not in self.done] or ids
        return [change.model_copy(update={"id": own}) for own in ids]

    @cached_property
    def _orders(self) -> Problem:
        return workbench(self.replan.upload).problem if self.replan.upload else self.old

    @cached_property
    def state(self) -> DayState:
        """The day that the search began from."""
        replan = self.replan
        return day_state(
            replan.plan, self.base, replan.now, seen=replan.seen, is_on_the_clock=replan.is_on_the_clock
        )

    def events(self, problem: Problem) -> list[Event]:
        """What accepting the re-plan adds: vehicles go or come back, and stops are tried again."""
        state, wanted = self.state, dict[str, EventKind]()
        for change in self.changes:
            if isinstance(change, OfVehicle):
                name = problem.fleet.name(vehicle_named(problem.fleet, change.vehicle))
                wanted[name] = EventKind.OUT_OF_SERVICE if change.op == "take_out" else EventKind.PUT_BACK
        out = {state.journey(number).name for number in state.out_of_service}
        events = [
            Event(kind, name, at=state.now)
            for name, kind in wanted.items()
            if kind is EventKind.PUT_BACK or name not in out
        ]
        for stop in sorted(self.named.intersection(self.marks, problem.ids) - self.done):
            events.append(Event(EventKind.RETRY, self.marks[stop].vehicle, stop, state.now, is_assumed=True))
        return events

    def replanning(self, orders: Instance) -> Replanning:
        """The rest of the day, for the stored orders that the changes came to."""
        bench = workbench(orders)
        return Replanning(self.state, bench, self.events(bench.problem), self.named)

    @cached_property
    def book(self) -> OrderBook:
        """The orders with the changes made. The first change that cannot be made raises `InputError`."""
        book = OrderBook(self._orders, retired=self.old.ids)
        if self.replan.upload:
            self._keep_done(book)
        for change in self.changes:
            if isinstance(change, OfVehicle):
                vehicle_named(book.fleet, change.vehicle)
            elif isinstance(change, AddOrder):
                book.add(change.order, change.id)
            else:
                touched = book.cancel(change.id) if change.op == "cancel" else [change.id]
                if done := self.done.intersection(touched):
                    raise InputError(f"Order {min(done)} is done. Clear its mark to change or cancel it.")
                if change.op != "cancel":
                    book.change(change.id, change.order if isinstance(change, ChangeOrder) else Order())
        return book

    def _keep_done(self, book: OrderBook) -> None:
        """Put back delivered orders that a changed file dropped: the day's times and loads rest on them."""
        node_of = nodes_by_id(self.old)
        orders = {stop: order_of(self.old, node_of[stop]) for stop in sorted(self.done) if stop in node_of}
        for stop, order in sorted(orders.items(), key=lambda item: item[1].picked_up_at is not None):
            if stop in book:
                book.change(stop, order)
            elif order.position is None:
                raise InputError(
                    f"{self.replan.upload_name} lacks order {stop}, which is done. Keep its row."
                )
            else:
                book.add(order, stop)
