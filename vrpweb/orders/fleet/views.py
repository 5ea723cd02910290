"""The pages of vehicles and drivers."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from solvers import InputError
from solvers.io.spreadsheets import WEEKDAYS
from solvers.model import counted, listing
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.orders.fleet import editing
from vrpweb.orders.fleet.fleets import fleet_names, plan_with, planning_fleet, vehicles_of
from vrpweb.orders.fleet.form import TeamFleetForm
from vrpweb.orders.fleet.rows import row_of
from vrpweb.orders.models import Customer, Driver, Vehicle
from vrpweb.ui.listing import page_of


def _fleet_asked_for(request: TeamRequest) -> str:
    names, planning = fleet_names(request.team), planning_fleet(request.team)
    asked = request.GET.get("fleet", planning)
    return asked if asked in names else planning if planning in names or not names else names[0]


def _fleet_url(fleet: str) -> str:
    return f"{reverse('orders:vehicles')}?{urlencode({'fleet': fleet})}"


@require_safe
def vehicles(request: TeamRequest) -> HttpResponse:
    fleet, today = _fleet_asked_for(request), timezone.localdate()
    page = page_of(request, editing.search(vehicles_of(request.team, fleet), request.GET.get("q", "")))
    context = {
        "page": page,
        "rows": [(own, row_of(own), own.driver and own.driver.is_off(today)) for own in page],
        "fleet": fleet,
        "fleets": fleet_names(request.team),
        "planning": planning_fleet(request.team),
    }
    return render(request, "orders/vehicles.html", context)


@require_POST
def choose_fleet(request: TeamRequest) -> HttpResponse:
    if (fleet := request.POST.get("fleet")) in fleet_names(request.team):
        plan_with(request.team, fleet)
        messages.success(request, f"Your days are now planned with {fleet}.")
    return redirect("orders:vehicles")


@require_http_methods(["GET", "HEAD", "POST"])
def delete_fleet(request: TeamRequest) -> HttpResponse:
    fleet = request.GET.get("fleet", "")
    if fleet not in fleet_names(request.team):
        return redirect("orders:vehicles")
    rows = vehicles_of(request.team, fleet)
    if request.method == "POST":
        rows.delete()
        messages.success(request, "The fleet was deleted.")
        return redirect("orders:vehicles")
    context = {
        "what": f"the fleet {fleet}",
        "losses": [counted(rows.count(), "vehicle")],
        "back": _fleet_url(fleet),
    }
    return render(request, "ui/confirm_delete.html", context | {"kept": "Past plans and results stay."})


@require_http_methods(["GET", "HEAD", "POST"])
def vehicle(request: TeamRequest, pk: int | None = None) -> HttpResponse:
    record = Vehicle(fleet=_fleet_asked_for(request)) if pk is None else get_owned(request, Vehicle, pk=pk)
    form = TeamFleetForm(request.team, vehicle=record)
    is_posted = "fleet-header" in request.POST
    if is_posted and form.save(request.POST, request.user):
        messages.success(request, "Saved the vehicle.")
        return redirect(_fleet_url(record.fleet))
    context = {"record": record, "fleet_form": form, "back": _fleet_url(record.fleet)}
    return render(request, "orders/vehicle.html", context, status=400 if is_posted else 200)


@require_safe
def drivers(request: TeamRequest) -> HttpResponse:
    found = editing.search(owned(request, Driver), request.GET.get("q", "")).order_by("name")
    page, today = page_of(request, found.prefetch_related("vehicles")), timezone.localdate()
    fleet = planning_fleet(request.team)
    rows = [
        (
            own,
            [one for one in own.vehicles.all() if one.fleet == fleet],
            own.is_off(today),
            own.spans_off(today),
        )
        for own in page
    ]
    return render(request, "orders/drivers.html", {"page": page, "rows": rows})


def _date_field(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class DriverForm(forms.ModelForm):
    weekdays_off = forms.TypedMultipleChoiceField(
        label="Off every",
        choices=list(enumerate(WEEKDAYS)),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
    )
    first, last = _date_field("Also off from"), _date_field("Until, if for more than a day")

    class Meta:
        model = Driver
        fields = ["name", "phone", "weekdays_off"]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if last and not (first and first <= last):
            self.add_error("last", "Give the first day off too, on or before this one.")


@require_http_methods(["GET", "HEAD", "POST"])
def driver(request: TeamRequest, pk: int | None = None) -> HttpResponse:
    new = Driver(team=request.team, created_by=request.user)
    record = new if pk is None else get_owned(request, Driver, pk=pk)
    context = {
        "record": record,
        "title": record.name or "New driver",
        "spans": record.spans_off(timezone.localdate()),
    }
    form = DriverForm(request.POST if request.method == "POST" else None, instance=record, label_suffix="")
    if form.is_valid():
        cancelled, first = request.POST.getlist("cancel"), form.cleaned_data["first"]
        record.days_off = [span for span in record.days_off if "/".join(span) not in cancelled]
        added: list[dt.date] = [first, form.cleaned_data["last"] or first]
        record.days_off += [[*map(str, added)]] if first else []
        try:
            editing.save_driver(record)
            messages.success(request, f"Saved the driver {record}.")
            return redirect("orders:drivers")
        except InputError as error:
            form.add_error("name", str(error))
    for field in form.fields.values():
        field.disabled = not request.membership.can_edit
    return render(request, "orders/driver.html", context | {"form": form}, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: TeamRequest, model: Any, pk: int) -> HttpResponse:
    record, noun = get_owned(request, model, pk=pk), model._meta.verbose_name
    if request.method == "POST":
        record.delete()
        messages.success(request, f"The {noun} was deleted.")
        return redirect(_fleet_url(record.fleet) if model is Vehicle else "orders:drivers")
    kept = ["Past plans and results stay."]
    if model is Driver and (driven := [own.name for own in record.vehicles.all()]):
        kept.append(f"{listing(driven, 5)} will go out with no driver named.")
    elif model is Vehicle:
        naming = Q(usual_vehicle__iexact=record.name) | Q(allowed_vehicles__contains=[record.name])
        if count := owned(request, Customer).filter(naming).count():
            kept.append(f"It is the usual or an allowed vehicle of {counted(count, 'customer')}.")
            kept.append("One that allows no other vehicle will not be served.")
    context = {"what": f"the {noun} {record}", "kept": " ".join(kept), "back": record.get_absolute_url()}
    return render(request, "ui/confirm_delete.html", context)
