"""One order as its customer sees it: a slot, then the expected time, then the outcome."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from typing import NamedTuple

from solvers import Problem
from solvers.evaluation import cargo_of
from solvers.planning import DayState, EventKind, Step, Where
from vrpweb.orders.models import Order
from vrpweb.plans.live import clock_of
from vrpweb.plans.models import Plan

SLOT = 120  # minutes
_SLOT_STEP, _TIME_STEP = 30, 5
_PROGRESS = {"planned": 1, "under_way": 2, "done": 3}


class Tracked(NamedTuple):
    """All that a customer's page is given, so that it cannot show more."""

    stop: str
    stage: str  # a key of _PROGRESS, "failed", "moved", "withdrawn" or "unknown"
    is_collection: bool = False
    day: dt.date | None = None
    slot: tuple[dt.datetime, dt.datetime] | None = None
    time: dt.datetime | None = None
    short: Sequence[float] = ()
    next_day: dt.date | None = None
    delivers: Sequence[float] = ()
    collects: Sequence[float] = ()
    """The share of the loads, if the stop is a part of an order."""

    @property
    def is_part(self) -> bool:
        return bool(self.delivers)

    @property
    def progress(self) -> int:
        return _PROGRESS.get(self.stage, 0)


def slot_of(problem: Problem, step: Step) -> tuple[float, float] | None:
    """Two hours about the expected time, within the order's window if the time is."""
    if not (problem.clock_times and math.isfinite(step.begins)) or step.node is None:
        return None
    first = max(0.0, _SLOT_STEP * round((step.begins - SLOT / 2) / _SLOT_STEP))
    for opens, closes in problem.windows_of(step.node):
        if opens <= step.begins <= closes:
            first = max(opens, min(first, closes - SLOT))
            return first, min(first + SLOT, closes)
    return first, first + SLOT


def tracked(plan: Plan, state: DayState, stop: str) -> Tracked:
    problem, node = state.problem, state.tracker.node_of.get(stop)
    order = _in_the_plan(plan, state, stop)
    if node is not None:
        order = order._replace(
            is_collection=node in state.tracker.drop_of or bool(problem.only_collects[node])
        )
    if node is not None and stop in problem.parts:
        delivers, collects = (own[node].tolist() for own in cargo_of(problem))
        order = order._replace(delivers=delivers, collects=collects)
    return _by_the_records(plan, order, problem.order_id(stop)) if plan.from_records else order


def _in_the_plan(plan: Plan, state: DayState, stop: str) -> Tracked:
    if mark := plan.marks.filter(stop=stop).first():
        time = mark.happened_at.astimezone(plan.team.zone)
        return Tracked(stop, mark.kind, day=time.date(), time=time, short=mark.short)
    if stop not in state.tracker.node_of:
        return Tracked(stop, "withdrawn", day=plan.day)
    journey, step = (None, None) if plan.is_closed else state.stops.get(stop, (None, None))
    if step and step.outcome:  # a pickup whose drop is done
        return Tracked(stop, step.outcome, day=plan.day)
    if journey is None or step is None or journey.is_out:
        return Tracked(stop, "unknown")
    is_on_its_way = journey.has_left and state.goods_of(step.node or 0).where in (Where.ABOARD, Where.NOWHERE)
    order = Tracked(stop, "under_way" if is_on_its_way else "planned", day=plan.day)
    if (slot := slot_of(state.problem, step)) is None:
        return order
    moment = clock_of(plan).moment
    order = order._replace(day=plan.day and moment(step.begins if is_on_its_way else slot[0]).date())
    if is_on_its_way:
        return order._replace(time=moment(_TIME_STEP * math.ceil(round(step.begins) / _TIME_STEP)))
    return order._replace(slot=(moment(slot[0]), moment(slot[1])))


def _by_the_records(plan: Plan, order: Tracked, number: str) -> Tracked:
    """An order's record knows of a cancellation before the plan does, and of what closing the day decided."""
    record = Order.objects.filter(team=plan.team_id, number=number).first()
    if order.stage == EventKind.DONE or (record is None and order.stage == EventKind.FAILED):
        return order
    plain = Tracked(order.stop, "withdrawn", order.is_collection, plan.day)
    plain = plain._replace(delivers=order.delivers, collects=order.collects)
    if record is None or record.status == Order.Status.CANCELLED:
        return order if order.stage == EventKind.FAILED else plain
    kept = order if order.stage == EventKind.FAILED else plain._replace(stage="moved", day=None)
    if record.status == Order.Status.DELIVERED:
        if number == order.stop or record.day != plan.day:
            return plain._replace(stage="done", day=record.day)
        # Other parts were delivered, and this one may have been ordered again.
        if (own := record.deliveries.filter(number=order.stop, day__date=record.day).first()) is None:
            return plain
        is_done = own.outcome == own.Outcome.DELIVERED
        return plain._replace(stage="done") if is_done else kept._replace(next_day=own.day.carried_to)
    return order if record.day == plan.day else kept._replace(next_day=record.day)
