"""Whose round each customer is on."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers import Baseline, Problem
from solvers.planning import find_vehicle
from vrpweb.accounts.models import Team
from vrpweb.days.models import Day, Delivery
from vrpweb.days.records import vehicles_in
from vrpweb.orders.fleet import vehicles_of
from vrpweb.orders.models import Order
from vrpweb.plans.workbench import workbench

_OPEN_DAYS = 15  # the latest days that were planned but not closed, whose plans are opened


class Served(NamedTuple):
    date: dt.date
    time: float
    vehicle: str


def last_served(team: Team, date: dt.date, customers: Collection[int]) -> dict[int, Served]:
    """For each of the customers that was on a route before the date: the last time."""
    driven = Delivery.objects.filter(customer__in=customers, day__date__lt=date, route__isnull=False)
    latest = driven.order_by("customer_id", "-day__date", "id").distinct("customer_id")
    rows = latest.values_list("customer", "day__date", "planned_at", "route__vehicle")
    found = {customer: Served(day, time or 0, vehicle) for customer, day, time, vehicle in rows}
    unclosed = Day.objects.filter(team=team, date__lt=date, closed_at=None, plan__isnull=False)
    for day in unclosed.select_related("plan").order_by("-date")[:_OPEN_DAYS]:
        if not (missing := {c for c in customers if c not in found or found[c].date < day.date}):
            break
        assert day.plan
        order_id = workbench((head := day.plan.head()).orders).problem.order_id
        routed = {order_id(stop): vehicle for stop, vehicle in vehicles_in(head).items()}
        orders = Order.objects.filter(team=team, number__in=routed, customer__in=missing)
        customer_of = dict(orders.values_list("number", "customer"))
        for turn, (number, vehicle) in enumerate(routed.items()):
            if number in customer_of:
                found[customer_of[number]] = Served(day.date, turn, vehicle)
    return found


def with_rounds(
    day: Day, problem: Problem, orders: Sequence[Order], plan: Baseline, placed: Collection[int]
) -> tuple[Baseline, dict[str, str]]:
    """The day's routes so far with each order on its customer's round, and each one's usual or last vehicle.

    An order that is held, or that a planner has moved, stays. The others go with such an order, else to the
    usual vehicle, else to the one that the day was last planned with, else to the one that served them last.
    """
    customers = {order.number: order.customer for order in orders}
    customer_of = {stop: customers[problem.order_id(problem.ids[stop])] for stop in problem.stops}
    served = last_served(day.team, day.date, {customer.pk for customer in customer_of.values()})
    last = day.plannings.exclude(version=None).order_by("id").last()
    firm = {*plan.pinned, *(stop for k in (*plan.sealed, *plan.locked) for stop in plan.fixed_start(k))}
    firm |= {stop for stop in plan.vehicle_of if problem.ids[stop] in day.moved}
    by_hand = {customer_of[stop].code for stop in placed if stop in plan.vehicle_of}
    firm |= {stop for stop in plan.vehicle_of if stop in customer_of and customer_of[stop].code in by_hand}
    routed = [(stop, vehicle) for stop, vehicle in plan.vehicle_of.items() if stop in customer_of]
    chosen = {customer_of[stop].code: vehicle for stop, vehicle in routed if stop in firm}
    today = {customer_of[stop].code: vehicle for stop, vehicle in routed if last and last.keep_rounds}
    # A usual vehicle may go by its plate or its driver.
    aliases = {
        label.casefold(): own.name
        for own in vehicles_of(day.team)
        for label in (own.name, *own.labels, str(own.driver or ""))
        if label
    }
    vehicle_of, before = dict(routed), {}
    for stop, customer in customer_of.items():
        usual = customer.usual_vehicle
        own = [find_vehicle(problem.fleet, name) for name in (usual, aliases.get(usual.casefold())) if name]
        names = [problem.fleet.name(k) for k in own if k is not None]
        names += [
            aliases.get(usual.casefold(), ""),
            served[customer.pk].vehicle if customer.pk in served else "",
        ]
        if name := next(filter(None, names), ""):
            before[problem.ids[stop]] = name
        choices = (
            chosen.get(customer.code),
            *own,
            today.get(customer.code),
            find_vehicle(problem.fleet, served[customer.pk].vehicle) if customer.pk in served else None,
        )
        if stop not in firm and (open_ := [k for k in choices if k is not None and k not in plan.sealed]):
            vehicle_of[stop] = open_[0]
    routes = [[n for n in own if vehicle_of.get(n, k) == k] for k, own in enumerate(plan.routes)]
    routes += [[] for _ in range(len(routes), max(vehicle_of.values(), default=-1) + 1)]
    added = [stop for stop, vehicle in vehicle_of.items() if plan.vehicle_of.get(stop) != vehicle]
    # Their last turn gives the search a fair start.
    for stop in sorted(added, key=lambda n: served[pk].time if (pk := customer_of[n].pk) in served else 0):
        routes[vehicle_of[stop]].append(stop)
    return replace(plan, routes=tuple(map(tuple, routes))), before
