"""The day's page, and what its buttons do."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from solvers import InputError
from solvers.model import counted
from vrpweb.accounts.access import TeamRequest, owned
from vrpweb.days import closing, planning
from vrpweb.days.compiling import loads_in, orders_on
from vrpweb.days.dates import DateConverter
from vrpweb.days.models import Day, Delivery, Planning
from vrpweb.days.overview import Overview
from vrpweb.days.parts import as_parts
from vrpweb.days.records import vehicles_in
from vrpweb.jobs.models import stop
from vrpweb.orders.editing import search_orders
from vrpweb.orders.fleet import vehicles_of
from vrpweb.orders.fleet.form import TeamFleetForm
from vrpweb.orders.fleet.limits import lift_limits, loads_without_capacity
from vrpweb.orders.models import Customer, Depot, Order
from vrpweb.plans import links
from vrpweb.plans.deliveries import photos_by_event
from vrpweb.ui.listing import page_of
from vrpweb.workers.presence import capacity


@require_safe
def today(request: TeamRequest) -> HttpResponse:
    """Go to the day of `date` in the query, by default the team's today."""
    date = timezone.localdate()
    with suppress(ValueError):
        date = DateConverter().to_python(request.GET.get("date", ""))
    return redirect("days:day", date)


@require_safe
@never_cache
def day(request: TeamRequest, date: dt.date) -> HttpResponse:
    return _page(request, date)


def _page(request: TeamRequest, date: dt.date, refused: TeamFleetForm | None = None) -> HttpResponse:
    overview, fleet_form = Overview(request.team, date), refused
    if not (refused or overview.day.closed_at or overview.active) and (overview.orders or overview.head):
        fleet_form = TeamFleetForm(request.team, loads_in(overview.orders))
    # A closed day still lists the orders that it carried on.
    missed = owned(request, Delivery, "day__team").filter(day__date=date, order__day__gt=date)
    carried = list(missed.values_list("order", flat=True))
    orders = owned(request, Order).filter(Q(day=date) | Q(pk__in=carried))
    found = search_orders(orders, request.team, request.GET.get("q", ""))
    found = found.select_related("customer").order_by("-carried", "id")
    if overview.day.closed_at:
        listed = [*found, *_deleted_orders(overview.day, request.GET.get("q", ""))]
        page = page_of(request, sorted(listed, key=lambda order: (len(order.number), order.number)))
    else:
        page = page_of(request, found)
    vehicle_of = vehicles_in(overview.head) if overview.head else {}
    photos = photos_by_event(overview.plan) if overview.plan else {}
    listed = list(as_parts(overview.sheets.problem, page) if overview.sheets else page)
    marks = [overview.marks.get(order.number) for order in listed]
    if overview.day.closed_at and overview.day.remainders:
        _show_carried_parts(overview.day, listed)
    context = {
        "overview": overview,
        "date": date,
        "fleet_form": fleet_form,
        "before": _working_day(request, date, -1),
        "after": _working_day(request, date, 1),
        "today": timezone.localdate(),
        "page": page,
        "rows": [
            (order, vehicle_of.get(order.number), mark, mark and photos.get(mark.pk))
            for order, mark in zip(listed, marks, strict=True)
        ],
        "carried": len(overview.day.carried),
        "tours": [(tour, tour.link and links.address_for(request, tour.link)) for tour in overview.tours],
        "are_links_local": links.is_local(request),
        "lacks": [
            kind
            for kind, model in (("depots", Depot), ("customers", Customer))
            if not owned(request, model).exists()
        ],
        **_progress(overview.active),
    }
    return render(request, "days/day.html", context, status=400 if refused else 200)


def _show_carried_parts(day: Day, listed: list[Order]) -> None:
    """A part that was not delivered went on by itself, though its order counts as delivered."""
    missed = set(day.deliveries.exclude(outcome=Delivery.Outcome.DELIVERED).values_list("number", flat=True))
    for part in listed:
        if part.number in missed and part.status == Order.Status.DELIVERED and day.carried_to:
            part.day = day.carried_to


def _deleted_orders(day: Day, search: str) -> list[Order]:
    """Unsaved orders for a closed day's deliveries whose records are gone."""
    carried, words = set(day.carried), search.casefold().split()
    return [
        Order(
            number=own.number,
            customer=own.customer or Customer(name=own.customer_name),
            amounts=own.amounts,
            day=day.carried_to if own.number in carried and day.carried_to else day.date,
            status=Order.Status.DELIVERED if own.outcome == own.Outcome.DELIVERED else Order.Status.CANCELLED,
        )
        for own in day.deliveries.filter(order=None).select_related("customer")
        if all(word in f"{own.number} {own.customer_name}".casefold() for word in words)
    ]


def _working_day(request: TeamRequest, date: dt.date, step: int) -> dt.date:
    dates = (date + dt.timedelta(step * days) for days in range(1, 8))
    return next(own for own in dates if own.weekday() in (request.team.working_days or range(7)))


@require_safe
def progress(request: TeamRequest, date: dt.date) -> HttpResponse:
    stored = owned(request, Day).filter(date=date).first()
    context = _progress(planning.active_planning(stored) if stored else None)
    return render(request, "days/_progress.html", {"date": date, **context})


def _progress(active: Planning | None) -> dict[str, Any]:
    if active is None:
        return {}
    is_running = active.status == active.RUNNING and active.started_at
    spent = (timezone.now() - active.started_at).total_seconds() if is_running and active.started_at else 0
    return {"active": active, "share": min(0.95, spent / active.time_limit), "capacity": capacity()}


def _button(action: Callable[[TeamRequest, dt.date], HttpResponse | None]) -> Callable[..., HttpResponse]:
    """A view that does the action, and unless that answers, goes back to the day with any refusal."""

    @require_POST
    @wraps(action)
    def view(request: TeamRequest, date: dt.date) -> HttpResponse:
        try:
            if response := action(request, date):
                return response
        except InputError as error:
            messages.error(request, str(error))
        return redirect("days:day", date)

    return view


@_button
def plan(request: TeamRequest, date: dt.date) -> HttpResponse | None:
    form = TeamFleetForm(request.team, loads := loads_in(orders_on(request.team, date)))
    if not form.save(request.POST, request.user):
        return _page(request, date, form)
    if (load := request.POST.get("unlimited")) is not None:
        vehicles = list(vehicles_of(request.team))
        if load in loads_without_capacity(vehicles, loads):
            lift_limits(vehicles, [load]).save(request.team, request.user)
    planning.start(request.team, request.user, date)
    return None


@_button
def stop_planning(request: TeamRequest, date: dt.date) -> None:
    stop(owned(request, Planning).filter(day__date=date))


@_button
def take_free_plan(request: TeamRequest, date: dt.date) -> None:
    if (rounds := Overview(request.team, date).rounds) is None or str(rounds.pk) != request.POST.get(
        "planning"
    ):
        raise InputError("The plan has changed since that free plan was made, so it was not taken.")
    planning.take_free_plan(rounds, request.user)
    messages.success(request, "The free plan is now the day's plan. Drivers' links stay the same.")


@_button
def reopen(request: TeamRequest, date: dt.date) -> None:
    closing.reopen(request.team, request.user, date)


@require_http_methods(["GET", "HEAD", "POST"])
def close(request: TeamRequest, date: dt.date) -> HttpResponse:
    if request.method == "POST":
        try:
            closed = closing.close(request.team, request.user, date, request.POST.getlist("undelivered"))
        except InputError as error:
            messages.error(request, str(error))
            return redirect("days:day", date)
        brought = Q(deliveries__day=closed) | Q(pk__in=closed.remainders.values())
        orders = owned(request, Order).filter(brought, day=closed.carried_to or date, carried__gt=0)
        moved = orders.distinct().count()
        carried = f" Carried to this day: {counted(moved, 'order')}." if moved else ""
        messages.success(request, f"{date:%A %-d %B} is closed.{carried}")
        return redirect("days:day", closed.carried_to)
    stored = owned(request, Day).filter(date=date).first() or Day(team=request.team, date=date)
    if stored.closed_at:
        return redirect(stored)
    return render(request, "days/close.html", {"date": date, "closing": closing.Closing(stored)})
