"""Closing a day: what became of each order is written down, and what was not delivered moves on."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, count, groupby
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from solvers import InputError, Problem
from solvers.model import MINUTES_A_DAY, Route, Window, amount, listing
from solvers.planning import EventKind, Journey, StepKind, order_of, stop_ids
from vrpweb.accounts.models import Team, User
from vrpweb.days.compiling import DUE
from vrpweb.days.models import Day, Delivery, DrivenRoute
from vrpweb.days.parts import as_parts, count_each_order_once
from vrpweb.days.planning import active_planning, locked_day
from vrpweb.days.traffic.reading import read
from vrpweb.orders.models import Customer, Order
from vrpweb.plans.clock import minutes_on
from vrpweb.plans.live import as_driven
from vrpweb.plans.models import NOTE_LENGTH, Event, Plan
from vrpweb.plans.versions import ConflictError
from vrpweb.plans.workbench import workbench

Outcome = Delivery.Outcome


class Entry(NamedTuple):
    delivery: Delivery
    is_marked: bool
    is_carried: bool


class Remainder(NamedTuple):
    """What is to be ordered again of an order that was delivered short, or only in some of its parts."""

    order: Order
    amounts: dict[str, float]
    pickups: dict[str, float]


class Tally(NamedTuple):
    """A day's orders, each counted once. A split one is missed if any part is, else unmarked if any is."""

    done: int
    unmarked: int
    missed: int
    in_part: int
    """How many of the missed ones move on only in part."""


class _Call(NamedTuple):
    """A stop with its planned times, and the time at which it was left."""

    customer: int
    begins: float
    departure: float
    left: float


class Closing:
    """What closing a day would write. An unmarked stop counts as delivered, unless it is `undelivered`.

    By default those are the ones that were so when the day was last closed.
    """

    def __init__(self, day: Day, undelivered: Collection[str] | None = None) -> None:
        self.day, self.undelivered = day, set(day.undelivered if undelivered is None else undelivered)
        self.head = day.plan.head() if day.plan else None
        self.marks = {mark.stop: mark for mark in day.plan.marks.all()} if day.plan else {}
        problem = workbench(self.head.orders).problem if self.head else None
        planned = map(problem.order_id, problem.ids) if problem else ()
        orders = Order.objects.filter(
            Q(day=day.date) | Q(number__in=[*planned, *day.carried]), team=day.team_id
        )
        self.records = {order.pk: order for order in orders.select_related("customer").order_by("id")}
        listed = as_parts(problem, self.records.values()) if problem else self.records.values()
        self.orders = {order.number: order for order in listed}
        """By the ids of their stops. Each part of a split order is a copy, with the part's amounts."""
        self.order_id = problem.order_id if problem else str
        self.named = set(stop_ids(problem, self.undelivered) if problem else self.undelivered)
        self.undelivered = set(self.named)
        carried = stop_ids(problem, day.carried) if problem else day.carried
        self.gone_on = {n for n in carried if n in self.orders and self.orders[n].day > day.date}
        """The orders that an earlier closing carried on, and that reopening did not bring back."""
        failed = {number for number, row in day.reopened.items() if row["outcome"] == Outcome.FAILED}
        self.deleted = {
            number: row
            for number, row in day.reopened.items()
            if not ((order := self.orders.get(number)) and (order.pk == row["order"] or self._is_due(order)))
        }
        """What an earlier closing wrote of the orders that have been deleted since. It still holds."""
        self.orders = {number: order for number, order in self.orders.items() if number not in self.deleted}
        self.gone_on |= self.deleted.keys() & carried
        self.undelivered |= failed & self.gone_on.union(self.deleted)
        self.routes: list[DrivenRoute] = []
        self.entries: list[Entry] = []
        self.withdrawn: dict[str, str] = {}
        """By number, the labels of unmarked orders that were cancelled, moved or deleted since planning."""
        self.remainders: dict[str, Remainder] = {}
        self._missed_parts: list[Delivery] = []
        for journey in as_driven(self.head.plan, self.head).journeys.values() if self.head else ():
            if journey.outlook.route:
                self._drive(journey, journey.outlook.route)
        routed = {entry.delivery.number for entry in self.entries}
        for number, order in self.orders.items():
            if number not in routed and ((is_due := self._is_due(order)) or number in self.gone_on):
                self.entries.append(Entry(self._delivery(number, "", Outcome.UNSERVED), False, is_due))
        for number in (number for number in self.deleted if number not in routed):
            outcome = self.deleted[number]["outcome"]
            self.entries.append(Entry(self._delivery(number, "", outcome), False, False))
        self._carry_only_shares()
        count_each_order_once([entry.delivery for entry in self.entries], self.order_id)

    def _carry_only_shares(self) -> None:
        """An order of which some part was delivered stays, and only its other parts are ordered again."""
        outcomes = (entry.delivery for entry in self.entries)
        begun = {delivery.order_id for delivery in outcomes if delivery.outcome == Outcome.DELIVERED}
        for index, entry in enumerate(self.entries):
            if entry.is_carried and entry.delivery.order_id in begun:
                part = self.orders[entry.delivery.number]
                self._order_again(part, part.amounts, part.pickups)
                self.entries[index] = entry._replace(is_carried=False)
                self._missed_parts.append(entry.delivery)

    def _order_again(self, part: Order, amounts: Mapping[str, float], pickups: Mapping[str, float]) -> None:
        if (order := self.records[part.pk]).number not in self.day.remainders:
            remainder = self.remainders.setdefault(order.number, Remainder(order, {}, {}))
            for total, more in ((remainder.amounts, amounts), (remainder.pickups, pickups)):
                total |= {load: total.get(load, 0) + own for load, own in more.items()}

    @cached_property
    def next_day(self) -> dt.date:
        """The next working day that is not closed."""
        day, working = self.day, self.day.team.working_days or range(7)
        later = Day.objects.filter(team=day.team_id, date__gt=day.date, closed_at__isnull=False)
        closed = set(later.values_list("date", flat=True))
        dates = (day.date + dt.timedelta(days) for days in count(1))
        return next(date for date in dates if date.weekday() in working and date not in closed)

    @property
    def carried(self) -> list[Delivery]:
        return [entry.delivery for entry in self.entries if entry.is_carried]

    @property
    def tally(self) -> Tally:
        marked = (entry.delivery for entry in self.entries if entry.is_marked)
        done = self._orders_of(own for own in marked if own.outcome == Outcome.DELIVERED)
        unmarked, in_part = self._orders_of(self.unmarked), self._orders_of(self._missed_parts)
        missed = self._orders_of(self.carried) | in_part
        return Tally(len(done - unmarked - missed), len(unmarked - missed), len(missed), len(in_part))

    @property
    def unmarked_by_vehicle(self) -> list[tuple[str, int, list[Delivery]]]:
        """Each vehicle's name, its number of unmarked orders, and their deliveries."""
        routes = [(name, list(own)) for name, own in groupby(self.unmarked, lambda own: str(own.route))]
        return [(name, len(self._orders_of(own)), own) for name, own in routes]

    def _orders_of(self, deliveries: Iterable[Delivery]) -> set[str]:
        return {self.order_id(delivery.number) for delivery in deliveries}

    @property
    def unmarked(self) -> list[Delivery]:
        """The deliveries on routes that only the planner can tell the outcome of."""
        unmarked = (entry.delivery for entry in self.entries if entry.delivery.route and not entry.is_marked)
        settled = self.gone_on.union(self.deleted)
        return [delivery for delivery in unmarked if delivery.number not in settled]

    @property
    def partly_marked(self) -> list[str]:
        """The vehicles whose drivers marked some stops and not others."""
        marking = {mark.vehicle for mark in self.marks.values()}
        return sorted(marking.intersection(str(delivery.route) for delivery in self.unmarked))

    def _is_due(self, order: Order | None) -> bool:
        return order is not None and order.day == self.day.date and order.status in DUE

    def _delivery(self, number: str, name: str, outcome: str) -> Delivery:
        delivery = Delivery(day=self.day, number=number, customer_name=name, outcome=outcome)
        if order := self.orders.get(number):
            delivery.order, delivery.customer, delivery.amounts = order, order.customer, order.amounts
            delivery.customer_name = str(order.customer)
        if (row := self.day.reopened.get(number)) and not self._is_due(order):
            delivery.customer_name, delivery.amounts = row["customer_name"], row["amounts"]
            if order is None:
                delivery.customer = Customer.objects.filter(pk=row["customer"] or 0).first()
        return delivery

    def _drive(self, journey: Journey, route: Route) -> None:
        bench, problem, vehicle, calls = journey.tracker, journey.problem, journey.number, []
        for step in (s for s in journey.steps if s.kind is StepKind.STOP and not s.is_attempt):
            begins, departure = journey.past.planned.times.get(step.id, (step.begins, step.departure))
            call = _Call(bench.node_of[step.id], begins, departure, step.departure)
            number = problem.ids[call.customer]
            has_gone_on = number in self.gone_on and number in self.undelivered
            is_settled = number in self.marks or has_gone_on or number in self.deleted
            if is_settled or self._is_due(self.orders.get(number)):
                calls.append(call)
            else:
                self.withdrawn[number] = problem.label(call.customer)
        if not calls:
            return
        visits = [list(own) for _, own in groupby(calls, lambda call: problem.locations[call.customer])]
        name = problem.fleet.name(vehicle)
        driven = DrivenRoute(
            day=self.day,
            vehicle=name,
            driver=problem.source_terms.get("drivers", {}).get(name, ""),
            stops=len(visits),
            kilometres=route.distance,
            cost=route.cost,
            planned_start=route.start,
            planned_end=route.end - (calls[-1].left - calls[-1].departure),
        )
        self.routes.append(driven)
        # Visits share the route in proportion to what each would take on a route of its own.
        alone = [bench.evaluator.evaluate((visit[0].customer,), vehicle)[0] for visit in visits]
        distances, costs = _shares([own.distance for own in alone]), _shares([own.cost for own in alone])
        for visit, distance, cost in zip(visits, distances, costs, strict=True):
            begins = visit[0].begins
            for call in visit:
                stop = call.customer
                number, mark = problem.ids[stop], self.marks.get(problem.ids[stop])
                has_failed = mark.status == EventKind.FAILED if mark else number in self.undelivered
                outcome = Outcome.FAILED if has_failed else Outcome.DELIVERED
                delivery = self._delivery(number, problem.names[stop], outcome)
                delivery.route, delivery.planned_at = driven, begins
                delivery.is_first_at_stop = call is visit[0]
                delivery.kilometres = route.distance * distance / len(visit)
                delivery.cost = route.cost * cost / len(visit)
                if mark:
                    delivery.note, delivery.marked_at = mark.note, self._time_of(mark, route.end)
                    missing, order = _deduct(delivery, problem, stop, mark.short), delivery.order
                    if missing and order and self._is_due(order):
                        self._order_again(order, missing, {})
                if delivery.marked_at is not None and not has_failed and problem.due[stop] < math.inf:
                    stay = visit[-1].departure - begins
                    delivery.is_on_time = _is_on_time(delivery.marked_at, stay, problem.windows_of(stop))
                is_carried = has_failed and self._is_due(delivery.order)
                self.entries.append(Entry(delivery, mark is not None, is_carried))

    def _time_of(self, mark: Event, end: float) -> float | None:
        """The mark's minutes from the day's midnight, unless it was made on a date without work."""
        minutes = minutes_on(self.day.date, mark.happened_at, self.day.team.zone)
        return minutes if 0 <= minutes < MINUTES_A_DAY * (1 + end // MINUTES_A_DAY) else None


def _deduct(delivery: Delivery, problem: Problem, stop: int, short: Sequence[float]) -> dict[str, float]:
    """Write down what was really delivered, and return what was not."""
    loads = problem.load_names or [""]
    missing = {load: own for load, own in zip(loads, short, strict=False) if own}
    if missing:
        # From what was loaded, since the amounts of an earlier closing have the shortfall taken off.
        loaded = dict(zip(loads, order_of(problem, stop).demand, strict=True))
        rest = {load: max(0.0, loaded[load] - own) for load, own in missing.items()}
        delivery.amounts = delivery.amounts | rest
        told = listing([f"{amount(own)} {load}".strip() for load, own in missing.items()])
        delivery.note = f"Short by {told}. {delivery.note}".strip()[:NOTE_LENGTH]
    return missing


def _saved(remainder: Remainder, date: dt.date) -> Order:
    order = remainder.order
    stem = f"{order.number[:180]}-rest"
    taken = set(
        Order.objects.filter(team=order.team_id, number__startswith=stem).values_list("number", flat=True)
    )
    number = next(own for own in chain([stem], (f"{stem}-{n}" for n in count(2))) if own not in taken)
    same = ("team_id", "customer_id", "ordered_for", "windows", "skills", "note", "priority", "details")
    kept = {name: getattr(order, name) for name in (*same, "may_split")}
    for name in ("amounts", "pickups"):
        kept[name] = {load: round(own, 8) for load, own in getattr(remainder, name).items()}
    return Order.objects.create(number=number, day=date, carried=order.carried + 1, **kept)


def _is_on_time(marked: float, stay: float, windows: Sequence[Window]) -> bool:
    """A driver marks a stop on leaving it. Early is on time, but between two windows is not."""
    return marked < windows[0][0] or any(opens <= marked <= closes + stay for opens, closes in windows)


def _shares(weights: list[float]) -> list[float]:
    total = math.fsum(weights)
    return [weight / total if total else 1 / len(weights) for weight in weights]


@transaction.atomic
def close(team: Team, user: User | None, date: dt.date, undelivered: Collection[str] | None = None) -> Day:
    """Close the day, unless it is closed. `undelivered` are the numbers of unmarked orders that failed."""
    day = locked_day(team, user, date)
    if day.closed_at:
        return day
    if active_planning(day):
        raise ConflictError("This day is being planned. Wait for that to end, then close it.")
    list(Order.objects.filter(team=team, day=date).select_for_update(no_key=True).values_list("id"))
    closing = Closing(day, undelivered)
    if not closing.entries and not day.plan:
        raise InputError(f"There are no orders for {date:%A %-d %B}, so there is nothing to close.")
    unmarked = {delivery.number for delivery in closing.unmarked}
    if (
        unknown := (closing.named if undelivered else set())
        - unmarked
        - closing.gone_on
        - closing.deleted.keys()
    ):
        raise InputError(
            f"The day was not closed: {listing(sorted(unknown))} must be unmarked and on a route."
        )
    deliveries = [entry.delivery for entry in closing.entries]
    DrivenRoute.objects.bulk_create(closing.routes)
    Delivery.objects.bulk_create(deliveries, batch_size=1000)
    delivered = Order.objects.filter(deliveries__day=day, deliveries__outcome=Outcome.DELIVERED)
    delivered.exclude(status=Order.Status.DELIVERED).update(status=Order.Status.DELIVERED, day=date)
    carried = Order.objects.filter(pk__in=[delivery.order_id for delivery in closing.carried])
    carried.update(status=Order.Status.OPEN, day=closing.next_day, carried=F("carried") + 1)
    for number, remainder in closing.remainders.items():
        day.remainders[number] = _saved(remainder, closing.next_day).pk
    day.closed_at, day.reopened = timezone.now(), {}
    if closing.carried or closing.remainders or not day.carried_to:
        day.carried_to = closing.next_day
    moved_on = closing.gone_on.union(delivery.number for delivery in closing.carried)
    gone = (d.number for d in deliveries if d.number in moved_on and d.outcome != Outcome.DELIVERED)
    day.carried = list(dict.fromkeys(map(closing.order_id, gone)))
    day.undelivered = sorted(closing.undelivered & unmarked)
    day.save()
    missed = sorted({*closing.undelivered, *closing.withdrawn})
    Plan.objects.filter(pk=day.plan_id or 0).update(
        is_closed=True, undelivered=missed, withdrawn=sorted(closing.withdrawn)
    )
    if plan := day.plan:
        transaction.on_commit(lambda: read(plan), robust=True)
    return day


@transaction.atomic
def reopen(team: Team, user: User | None, date: dt.date) -> None:
    """Undo closing. A carried order comes back and a remainder goes, unless planned or moved since."""
    day = locked_day(team, user, date)
    if not (day.closed_at and day.carried_to):
        return
    orders = Order.objects.filter(pk__in=day.deliveries.values("order"))
    back = orders.filter(day=day.carried_to, status=Order.Status.OPEN, carried__gt=0)
    back = back.exclude(deliveries__day__date__gt=date)
    back.update(day=date, carried=F("carried") - 1)
    routed = orders.filter(day=date, deliveries__day=day, deliveries__route__isnull=False)
    routed.exclude(status=Order.Status.CANCELLED).update(status=Order.Status.PLANNED)
    waiting = Order.objects.filter(day=day.carried_to, status=Order.Status.OPEN, deliveries=None)
    unneeded = set(waiting.filter(pk__in=day.remainders.values()).values_list("pk", flat=True))
    Order.objects.filter(pk__in=unneeded).delete()
    day.remainders = {number: pk for number, pk in day.remainders.items() if pk not in unneeded}
    rows = day.deliveries.values("number", "order", "customer", "customer_name", "amounts", "outcome")
    day.reopened = {row["number"]: row for row in rows}
    day.deliveries.all().delete()
    day.routes.all().delete()
    day.closed_at = None
    day.save()
    Plan.objects.filter(pk=day.plan_id or 0).update(is_closed=False, undelivered=[], withdrawn=[])
