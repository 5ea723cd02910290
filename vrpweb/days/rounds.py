"""Whose round each customer is on."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers import Baseline, Problem
from solvers.planning import find_vehicle
from vrpweb.accounts.models import Team
from vrpweb.days.models import Day, Delivery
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
        head = day.plan.head()
        problem = workbench(head.orders).problem
        customer_of = dict(
            Order.objects.filter(team=team, number__in=problem.ids).values_list("number", "customer")
        )
        for vehicle, route in enumerate(head.baseline.routes):
            for turn, stop in enumerate(route):
                if stop in problem.stops and (customer := customer_of.get(problem.ids[stop])) in missing:
                    found[customer] = Served(day.date, turn, problem.fleet.name(vehicle))
    return found


def with_rounds(
    team: Team, date: dt.date, problem: Problem, orders: Sequence[Order], plan: Baseline
) -> Baseline:
    """The plan with each order that it lacks added to its customer's vehicle.

    That is the one with their other orders, else their usual one, else the one that served them last.
    """
    stops = dict(zip(problem.stops, orders, strict=True))
    served = last_served(team, date, {order.customer.pk for order in orders})
    today = {order.customer.pk: plan.vehicle_of[n] for n, order in stops.items() if n in plan.vehicle_of}
    # A usual vehicle may go by its plate or its driver.
    aliases = {
        label.casefold(): own.name
        for own in vehicles_of(team)
        for label in (*own.labels, str(own.driver or ""))
    }
    added = defaultdict(list)
    for stop, order in stops.items():
        usual, last = order.customer.usual_vehicle, served.get(order.customer.pk, Served(date, 0, ""))
        names = [*([usual, aliases.get(usual.casefold(), "")] if usual else []), last.vehicle]
        choices = [today.get(order.customer.pk), *(find_vehicle(problem.fleet, name) for name in names)]
        vehicle = next((k for k in choices if k is not None and k not in plan.sealed), None)
        if vehicle is not None and stop not in plan.vehicle_of:
            added[vehicle].append((last.time, stop))
    size = max(len(plan.routes), max(added, default=-1) + 1)
    routes = ((*plan.route(k), *(stop for _, stop in sorted(added[k]))) for k in range(size))
    return replace(plan, routes=tuple(routes))
