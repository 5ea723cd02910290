"""Keeps the order records in step with the day's plan, so that an order lives in one place."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
from django.db.models.signals import post_save, pre_delete
from django.dispatch import receiver

from solvers import InputError, Problem
from solvers.planning import order_changes, order_of, resequenced, whole_orders
from vrpweb.days.compiling import ADDRESS, DUE, NOTE, PHONE
from vrpweb.days.differences import vehicles_on
from vrpweb.days.models import Day
from vrpweb.days.parts import by_load
from vrpweb.orders.models import Customer, Order
from vrpweb.plans.models import Plan, Version
from vrpweb.plans.workbench import workbench

_WRITTEN_BACK = {"demand": "amounts", "pickup": "pickups", "windows": "windows", "skills": "skills"}
_NEAR = 1e-7  # degrees


def order_from(day: Day, problem: Problem, stop: int) -> Order:
    """A plan's stop as an unsaved order. Its customer is unsaved too, unless the team has one there."""
    given, number = order_of(problem, stop), problem.ids[stop]
    assert given.position
    lon, lat = given.position
    near = Customer.objects.filter(
        team=day.team_id, lon__range=(lon - _NEAR, lon + _NEAR), lat__range=(lat - _NEAR, lat + _NEAR)
    )
    customer = next(
        (own for own in near if given.name.casefold() in ("", str(own).casefold())), None
    ) or Customer(
        team_id=day.team_id,
        code=f"Order {number}"[:200],
        name=given.name[:200],
        address=given.details.get(ADDRESS, "")[:500],
        phone=given.details.get(PHONE, "")[:200],
        lon=lon,
        lat=lat,
        service=given.service + given.setup,
        allowed_vehicles=given.vehicles or [],
    )
    return Order(
        team_id=day.team_id,
        number=number,
        customer=customer,
        ordered_for=day.date,
        day=day.date,
        amounts=by_load(problem, given.demand),
        pickups=by_load(problem, given.pickup),
        windows=[list(window) for window in given.windows],
        skills=given.skills,
        note=given.details.get(NOTE, ""),
        priority=given.priority,
        may_split=given.may_split,
    )


def changes_since(planned: Problem, now: Problem, visited: Collection[str]) -> dict[str, list[str]]:
    """The labels of the orders in which the records, compiled as `now`, differ from the plan, by how."""
    before, after, visited = _terms(whole_orders(planned)), _terms(now), set(map(planned.order_id, visited))

    def differs(number: str) -> bool:
        first = int(before[number][0] == number)  # one that was added without a name gains its record's
        return before[number][first:] != after[number][first:]

    changed = (own for own in after if own in before and own not in visited and differs(own))
    return {
        "added": [after[own][0] for own in after if own not in before],
        "cancelled or moved": [before[own][0] for own in before if own not in after],
        "changed": [after[own][0] for own in changed],
    }


def _terms(problem: Problem) -> dict[str, tuple[Any, ...]]:
    """For each order, its label and whatever else the records say of it."""
    assert problem.coords is not None
    loads, places = problem.load_names or [""], problem.coords.round(9).tolist()
    goods = [
        own.round(6).tolist() if own is not None else None for own in (problem.deliveries, problem.pickup)
    ]
    # A visit's time may be on any of its orders.
    stays = np.zeros(problem.size)
    np.maximum.at(stays, problem.locations, problem.service + problem.stop_times(problem.fleet[0]).setup)
    return {
        problem.ids[stop]: (
            problem.label(stop),
            places[stop],
            [
                {pair for pair in zip(loads, own[stop] if own else (), strict=False) if pair[1]}
                for own in goods
            ],
            problem.windows_of(stop),
            stays[problem.locations[stop]],
            problem.skills.get(stop),
            problem.allowed.get(stop),
            [cells[stop] for cells in problem.extras.values()],
        )
        for stop in problem.stops
    }


def vehicles_in(version: Version) -> dict[str, str]:
    """The name of each routed order's vehicle, by the order's number and in the order of the routes."""
    return vehicles_on(workbench(version.orders).problem, version.baseline.routes)


def placed_by_hand(day: Day, head: Version) -> dict[str, str | None]:
    """The editor's moves that still stand in the latest version."""
    routed = vehicles_in(head)
    return {number: vehicle for number, vehicle in day.placed.items() if routed.get(number) == vehicle}


def _moves(before: dict[str, str], after: dict[str, str]) -> dict[str, str | None]:
    """The orders that have another vehicle or none, or another turn on their route."""
    moves: dict[str, str | None] = dict.fromkeys(before.keys() - after.keys())
    for vehicle in set(after.values()):
        old, new = ([number for number in own if own[number] == vehicle] for own in (before, after))
        moves |= dict.fromkeys(sorted(set(new).difference(old) | resequenced(old, new)), vehicle)
    return moves


@receiver(post_save, sender=Version)
def _follow(instance: Version, created: bool, **_: Any) -> None:
    if not (created and instance.plan.from_records):
        return
    day, problem = Day.objects.get(plan=instance.plan), workbench(instance.orders).problem
    orders = Order.objects.filter(team=day.team_id, day=day.date)
    if instance.kind == Version.Kind.REPLANNED and instance.parent:
        _write_back(day, whole_orders(workbench(instance.parent.orders).problem), whole_orders(problem))
    elif instance.kind == Version.Kind.RESTORED:
        back = set(day.dropped).intersection(map(problem.order_id, problem.ids))
        orders.filter(number__in=back, status=Order.Status.CANCELLED).update(status=Order.Status.OPEN)
    routed = vehicles_in(instance)
    if instance.parent and instance.kind != Version.Kind.SOLVED:
        before = vehicles_in(instance.parent)
        day.moved = sorted({*day.moved, *dict(routed.items() - before.items())})
        day.placed = {number: own for number, own in day.placed.items() if own or number not in routed}
        # Taking the free plan is an edit too, but stores its orders anew.
        if instance.kind == Version.Kind.EDITED and instance.orders_id == instance.parent.orders_id:
            day.placed |= _moves(before, routed)
        day.save(update_fields=["moved", "placed"])
    orders.filter(status__in=DUE).update(status=Order.Status.OPEN)
    orders.filter(status__in=DUE, number__in=map(problem.order_id, routed)).update(
        status=Order.Status.PLANNED
    )


@receiver(pre_delete, sender=Plan)
def _unplan(instance: Plan, **_: Any) -> None:
    if instance.from_records and instance.day:
        Day.objects.filter(plan=instance).update(dropped=[], moved=[], placed={})
        planned = Order.objects.filter(team=instance.team_id, day=instance.day, status=Order.Status.PLANNED)
        planned.update(status=Order.Status.OPEN)


def _write_back(day: Day, old: Problem, new: Problem) -> None:
    """Make the orders that a re-plan cancelled, changed or added the same in the records."""
    if new.shipments:
        raise InputError("A day's orders are loaded at a depot. Enter a collection and a delivery instead.")
    orders, known = Order.objects.filter(team=day.team_id), set(old.ids)
    gone = orders.filter(day=day.date, status__in=DUE, number__in=known.difference(new.ids))
    day.dropped += gone.values_list("number", flat=True)
    day.save(update_fields=["dropped"])
    gone.update(status=Order.Status.CANCELLED)
    changed = order_changes(old, new).changed
    for stop in new.stops:
        if new.ids[stop] not in known:
            _add(order_from(day, new, stop))
        elif fields := [_WRITTEN_BACK[f] for f in changed.get(new.label(stop), ()) if f in _WRITTEN_BACK]:
            order = order_from(day, new, stop)
            orders.filter(number=order.number).update(**{name: getattr(order, name) for name in fields})


def _add(order: Order) -> None:
    if same := Order.objects.filter(team=order.team_id, number=order.number).first():
        if (same.day, same.customer_id) != (
            order.day,
            order.customer.pk,
        ) or same.status == Order.Status.DELIVERED:
            raise InputError(
                f"{same} is already the number of an order for {same.customer} on {same.day:%-d %B}. "
                "Alter the changes, and give the new order another id."
            )
        order.pk, order.created_at = same.pk, same.created_at
        order.status = Order.Status.OPEN
        order.save(update_fields=["status", *_WRITTEN_BACK.values()])
        return
    order.customer.save()
    order.save()
