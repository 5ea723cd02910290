"""The forms of depots, customers and orders."""

from __future__ import annotations

import math
from typing import Any

from django import forms

from solvers.io.spreadsheets import parse_pair, parse_windows
from vrpweb.orders import editing
from vrpweb.orders.models import Customer, Depot, Order
from vrpweb.orders.wording import windows_text

_RECENT_ORDERS = 200


class WindowsField(forms.CharField):
    def __init__(self, help_text: str = "") -> None:
        widget = forms.TextInput({"placeholder": "08:00-12:00; 14:00-16:00"})
        super().__init__(label="Time windows", required=False, widget=widget, help_text=help_text)

    def prepare_value(self, value: Any) -> Any:
        return windows_text(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[list[float | None]]:
        text = super().clean(value)
        windows = [
            [time and time.value * (1 if time.is_clock else 60) for time in window]
            for window in parse_windows(text)
        ]
        if text and not (windows and all((a or 0) <= (math.inf if b is None else b) for a, b in windows)):
            raise forms.ValidationError("Write times like 08:00-12:00. After midnight, count on: 26:00.")
        return sorted(windows, key=lambda window: window[0] or 0)


class NumberField(forms.FloatField):
    def prepare_value(self, value: Any) -> Any:
        return f"{value:.15g}" if isinstance(value, float) else value


class ListField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return "; ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        text = super().clean(value)
        return [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]


def _skills() -> ListField:
    return ListField(label="Skills needed", required=False, help_text="Such as: chilled; tail lift")


class RecordForm(forms.ModelForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if "note" in self.fields:
            self.fields["note"].widget.attrs["rows"] = 2

    def _key(self, name: str) -> str:
        setattr(self.instance, name, self.cleaned_data[name])
        editing.check_key(self.instance)
        return self.cleaned_data[name]


class PlaceForm(RecordForm):
    position = forms.CharField(
        required=False, help_text="Latitude, longitude. Leave it empty to look the address up on your map."
    )
    windows = WindowsField()
    field_order = ["code", "name", "address", "position", "windows"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["code"].label = "ID"
        if self.instance.pk:
            self.initial["position"] = f"{self.instance.lat:.10g}, {self.instance.lon:.10g}"

    def clean_code(self) -> str:
        return self._key("code")

    def clean_position(self) -> str:
        text, place, address = (
            self.cleaned_data["position"],
            self.instance,
            self.cleaned_data.get("address", ""),
        )
        has_moved = "position" not in self.changed_data and editing.has_moved(
            place.team, place.address, address
        )
        if not text or has_moved:
            place.lon, place.lat = editing.position_of(place.team, address)
            return text
        if pair := parse_pair(text):
            place.lon, place.lat = pair[:2] if pair.order == "lonlat" else pair[1::-1]
        if not (pair and abs(place.lat) <= 90 and abs(place.lon) <= 180):
            raise forms.ValidationError("Write a latitude and a longitude, like 52.5163, 13.3777.")
        return text


class DepotForm(PlaceForm):
    windows = WindowsField("When vehicles may leave and must be back. Empty for any time.")
    loading = NumberField(label="Minutes to load", min_value=0, max_value=1440)

    class Meta:
        model = Depot
        fields = ["code", "name", "address", "windows", "loading"]

    def clean_windows(self) -> list[list[float | None]]:
        if self.cleaned_data["windows"][1:]:
            raise forms.ValidationError("A depot's working day is one span, like 06:00-18:00.")
        return self.cleaned_data["windows"]


class CustomerForm(PlaceForm):
    service = NumberField(label="Minutes at the stop", required=False, min_value=0, max_value=1440)
    skills = _skills()
    allowed_vehicles = ListField(required=False, help_text="Their names. Empty for any vehicle.")

    class Meta:
        model = Customer
        fields = [
            "code", "name", "address", "windows", "service", "phone", "usual_vehicle", "allowed_vehicles",
            "skills", "note",
        ]  # fmt: skip


class OrderForm(RecordForm):
    customer = forms.CharField(help_text="The customer's ID or name.")
    windows = WindowsField("Empty for the customer's.")
    skills = _skills()
    priority = NumberField(min_value=0, max_value=1e9, help_text="The higher, the more important.")

    class Meta:
        model = Order
        fields = ["number", "customer", "day", "status", "windows", "skills", "priority", "may_split", "note"]
        widgets = {
            "day": forms.DateInput({"type": "date"}, "%Y-%m-%d"),
            "may_split": forms.Select(
                choices=[
                    (None, "If no vehicle can carry it"),
                    (True, "Wherever that saves cost"),
                    (False, "Never"),
                ]
            ),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        order = self.instance
        self.initial["customer"] = order.customer.code if order.customer_id else ""
        # Only planning and closing a day make an order planned or delivered.
        offered = (order.status, Order.Status.OPEN, Order.Status.CANCELLED)
        statuses = [choice for choice in Order.Status.choices if choice[0] in offered]
        self.fields["status"] = forms.ChoiceField(choices=statuses)
        recent = Order.objects.filter(team=order.team).order_by("-day").values_list("amounts", flat=True)
        usual = [load for amounts in recent[:_RECENT_ORDERS] for load in amounts]
        self.loads = list(dict.fromkeys([*order.amounts, *order.pickups, *usual])) or [""]
        for name, label in (("amounts", "To deliver"), ("pickups", "To collect")):
            for load in self.loads:
                self.fields[f"{name}:{load}"] = NumberField(
                    label=f"{label} ({load})" if load else label,
                    required=False,
                    min_value=0,
                    initial=getattr(order, name).get(load),
                )
        self.order_fields(["number", "customer", "day", "status", *(n for n in self.fields if ":" in n)])

    def clean_number(self) -> str:
        return self._key("number")

    def clean_customer(self) -> Customer:
        return editing.customer_called(self.instance.team, self.cleaned_data["customer"])

    def save(self, commit: bool = True) -> Order:
        for name in ("amounts", "pickups"):
            typed = {load: self.cleaned_data[f"{name}:{load}"] for load in self.loads}
            setattr(self.instance, name, {load: value for load, value in typed.items() if value is not None})
        editing.settle_order(self.instance, self.changed_data)
        return super().save(commit)
