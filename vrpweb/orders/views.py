"""The pages of depots, customers and orders."""

from __future__ import annotations

import datetime as dt
from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from solvers import InputError
from solvers.model import counted
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.orders import editing
from vrpweb.orders.forms import CustomerForm, DepotForm, OrderForm
from vrpweb.orders.models import Customer, Depot, Order
from vrpweb.ui.listing import page_of, sort_rows

_FORMS: dict[Any, Any] = {Customer: CustomerForm, Depot: DepotForm, Order: OrderForm}
_PLACE_COLUMNS = {"id": ["code"], "name": ["name"], "address": ["address"]}
_OPEN_ORDERS_SHOWN = 10


@require_safe
def places(request: TeamRequest, model: Any) -> HttpResponse:
    found = editing.search_places(owned(request, model), request.GET.get("q", ""))
    context = {
        "page": page_of(request, sort_rows(found, request.GET.get("sort", ""), _PLACE_COLUMNS, "name")),
        "noun": model._meta.verbose_name,
    }
    return render(request, "orders/places.html", context)


@require_safe
def orders(request: TeamRequest) -> HttpResponse:
    query = request.GET
    found = editing.search_orders(owned(request, Order), request.team, query.get("q", ""))
    with suppress(ValueError):
        found = found.filter(day=dt.date.fromisoformat(query.get("day", "")))
    if query.get("status") in Order.Status.values:
        found = found.filter(status=query["status"])
    if customer := _customer_asked_for(request):
        found = found.filter(customer=customer)
    context = {
        "page": page_of(request, found.order_by("-day", "number").prefetch_related("customer")),
        "statuses": Order.Status.choices,
        "customer": customer,
        "filtered": any(query.get(name) for name in ("q", "day", "status", "customer")),
    }
    return render(request, "orders/orders.html", context)


def _customer_asked_for(request: TeamRequest) -> Customer | None:
    pk = request.GET.get("customer", "")
    return get_owned(request, Customer, pk=pk) if pk.isascii() and pk.isdigit() and len(pk) < 19 else None


@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: TeamRequest, model: Any, pk: int | None = None) -> HttpResponse:
    record = (
        model(team=request.team, created_by=request.user) if pk is None else get_owned(request, model, pk=pk)
    )
    noun = model._meta.verbose_name
    if model is Order and pk is None:
        record.day = timezone.localdate()
        record.customer_id = getattr(_customer_asked_for(request), "pk", None)
    context = {"record": record, "noun": noun, "title": str(record) if pk else f"New {noun}"}
    form = _FORMS[model](request.POST if request.method == "POST" else None, instance=record)
    if form.is_valid():
        form.save()
        messages.success(request, f"Saved the {noun} {record}.")
        return redirect(f"orders:{noun}s")
    for field in form.fields.values():
        field.disabled = not request.membership.can_edit
    if model is Customer and pk:
        waiting = record.orders.filter(status__in=[Order.Status.OPEN, Order.Status.PLANNED])
        context["open_orders"] = waiting.order_by("day")[:_OPEN_ORDERS_SHOWN]
    template = "orders/customer.html" if model is Customer and pk else "orders/record.html"
    return render(request, template, context | {"form": form}, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: TeamRequest, model: Any, pk: int) -> HttpResponse:
    record, noun = get_owned(request, model, pk=pk), model._meta.verbose_name
    if request.method == "POST":
        try:
            editing.delete_record(record, erases="erase" in request.POST)
        except InputError as refusal:
            messages.error(request, str(refusal))
            return redirect(record)
        messages.success(request, f"The {noun} was deleted.")
        return redirect(f"orders:{noun}s")
    orders = record.orders.count() if model is Customer else 0
    context = {
        "what": f"the {noun} {record}",
        "losses": [counted(orders, "order")] if orders else [],
        "kept": "Past plans and results stay.",
        "back": record.get_absolute_url(),
    }
    return render(
        request, "orders/delete_customer.html" if model is Customer else "ui/confirm_delete.html", context
    )
