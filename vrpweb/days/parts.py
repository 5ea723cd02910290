"""A day's split orders: which of its parts must stay when it is planned again, and each part as an order."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from solvers import Problem
from solvers.planning import DayState, order_of, parts_by_order
from vrpweb.days.models import Delivery
from vrpweb.orders.models import Order


def held_orders(state: DayState, placed: Iterable[str]) -> set[str]:
    """The orders with a stop that is marked, loaded, pinned, locked, or `placed` by hand."""
    problem, plan = state.problem, state.plan
    left = (number for number, journey in state.journeys.items() if journey.has_left)
    nodes = {*plan.pinned, *(node for number in left for node in plan.route(number))}
    nodes.update(*map(plan.fixed_start, (*plan.sealed, *plan.locked)))
    stops = (problem.ids[node] for node in nodes if node in problem.stops)
    loaded = (lot.order for lot in state.stock.holdings)
    return set(map(problem.order_id, (*stops, *loaded, *state.marks, *placed)))


def by_load(problem: Problem, amounts: Sequence[float]) -> dict[str, float]:
    """A stop's amounts as a record has them."""
    return {load: own for load, own in zip(problem.load_names or [""], amounts, strict=True) if own}


def as_parts(problem: Problem, orders: Iterable[Order]) -> Iterator[Order]:
    """The orders, and in place of a split one a copy for each part, with its id and amounts. Save none."""
    parts = parts_by_order(problem)
    for order in orders:
        for node in parts.get(order.number, ()):
            part, given = copy.copy(order), order_of(problem, node)
            part.number = problem.ids[node]
            part.amounts, part.pickups = by_load(problem, given.demand), by_load(problem, given.pickup)
            yield part
        if order.number not in parts:
            yield order


def count_each_order_once(deliveries: Sequence[Delivery], order_id: Callable[[str], str]) -> None:
    """Let one part stand for its order in the results: a delivered one if any is, and a late or the last."""

    def rank(part: Delivery) -> tuple[int, bool, float]:
        marked = -math.inf if part.marked_at is None else part.marked_at
        return -Delivery.Outcome.values.index(part.outcome), part.is_on_time is False, marked

    counted = {order_id(part.number): part for part in sorted(deliveries, key=rank)}
    for part in deliveries:
        part.is_counted = counted[order_id(part.number)] is part
