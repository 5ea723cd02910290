"""Which stored order each of a file's orders is, where numbers may come again on other dates."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from django.db.models import F, Func, Q, Value
from django.db.models.functions import Upper

from solvers.io.spreadsheets import Entries, Record, quoted
from solvers.model import listing
from vrpweb.accounts.models import Team
from vrpweb.orders.models import Customer, Order

_RETURNING = {"move": "The same orders, on a new date", "new": "New orders: keep the earlier ones too"}


class FileOrder(NamedTuple):
    number: str
    day: dt.date
    customer: Customer
    values: dict[str, Any]
    row: Record

    @property
    def status(self) -> str:
        return self.values.get("status", Order.Status.OPEN)

    @property
    def dated_number(self) -> str:
        """The number that it is stored under if another order has its own."""
        return f"{self.number} ({self.day})"

    def falls_on(self, order: Order) -> bool:
        """Whether it has the date for which the order was first imported, or one that it was carried to."""
        return self.day in (order.ordered_for, order.day) or bool(
            order.carried and order.ordered_for < self.day < order.day
        )


Pair = tuple[FileOrder, Order | None]


def match_orders(wanted: Sequence[FileOrder], team: Team, entries: Entries) -> list[Pair]:
    """Each of the file's orders with the stored one, or with None and a number that is free."""
    stored = _stored(team, [number for new in wanted for number in (new.number, new.dated_number)])
    found: dict[int, Order] = {}
    for index, new in enumerate(wanted):
        order = stored(new.number)
        is_same = order and (
            order.ordered_for == new.day or (order.customer == new.customer and new.falls_on(order))
        )
        if order := stored(new.dated_number) or (order if is_same else None):
            found[index] = order
    found = _each_once(found)
    claimed = set(found.values())
    returning = {
        index: order
        for index, new in enumerate(wanted)
        if index not in found and (order := stored(new.number)) and order not in claimed
    }
    movable = {
        index: order
        for index, order in returning.items()
        if order.customer == wanted[index].customer and order.status != Order.Status.DELIVERED
    }
    # Where numbers start again each day, the few that meet the same customer do so by chance.
    are_reused = 2 * sum(order.customer != wanted[i].customer for i, order in returning.items()) > len(
        returning
    )
    # So may an order that was carried to this date, and it must not be written over by a new one.
    do_recur = any(wanted[index].status == Order.Status.OPEN for index in returning.keys() - movable.keys())
    carried = {
        index: order
        for index, order in found.items()
        if do_recur
        and order.carried
        and order.ordered_for != wanted[index].day
        and order.status != Order.Status.DELIVERED
    }
    found = {index: order for index, order in found.items() if index not in carried}
    if (
        (doubtful := movable | carried)
        and not are_reused
        and _are_moved([*doubtful.values()], wanted, do_recur, entries)
    ):
        found |= _each_once(doubtful)
    pairs: list[Pair] = []
    taken = set()
    for index, new in enumerate(wanted):
        is_taken = index not in found and (stored(new.number) or new.number in taken)
        taken.add(new.number)
        pairs.append((new._replace(number=new.dated_number) if is_taken else new, found.get(index)))
    return pairs


def _each_once(orders: dict[int, Order]) -> dict[int, Order]:
    first = {order: index for index, order in reversed(orders.items())}
    return {index: order for order, index in first.items()}


def _stored(team: Team, numbers: Sequence[str]) -> Callable[[str], Order | None]:
    """A look-up of the team's orders with these numbers: as written, else in any case or with lost zeros."""

    def plain(number: str) -> str:
        return number.lstrip("0") if number.isdigit() else number.upper()

    named, bare = set(numbers), Upper(Func(F("number"), Value("0"), function="ltrim"))
    is_named = Q(number__in=named) | Q(bare__in={number.lstrip("0").upper() for number in named})
    orders = Order.objects.alias(bare=bare).filter(is_named, team=team).select_related("customer")
    exact = {order.number: order for order in orders}
    alike = {plain(number): order for number, order in exact.items() if number not in named}
    return lambda number: exact.get(number) or alike.get(plain(number))


def _are_moved(
    orders: Sequence[Order], wanted: Sequence[FileOrder], do_recur: bool, entries: Entries
) -> bool:
    """Whether orders that come again for the same customer have a new date. Standing orders look the same.

    `do_recur` says that the file has new orders under numbers that were used before.
    """
    is_planned = any(order.status == Order.Status.PLANNED for order in orders)
    # A file shows a move by listing the old date without the order. A stray row or two do not list a date.
    leaving = Counter(order.day for order in orders if order.status != Order.Status.CANCELLED)
    question = ""
    if is_planned or do_recur or leaving - Counter(new.day for new in wanted):
        numbers = listing([quoted(order.number) for order in orders], 5)
        state = "planned" if is_planned else "open"
        question = f"Orders with these numbers are {state} from another date: {numbers}. What are the file's?"
    path, label = ("returning_numbers",), "Numbers that come again"
    return entries.settle(path, label, "move", _RETURNING, question, about=None) == "move"
