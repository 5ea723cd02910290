"""The form that asks a what-if."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms

from solvers.io.spreadsheets import is_limitless
from vrpweb.accounts.models import Team
from vrpweb.days.results.grouping import closed_days
from vrpweb.days.whatif.changes import Changes, as_it_stands
from vrpweb.days.whatif.replaying import MAX_DAYS, MAX_SECONDS, MAX_SEEDS, USUAL_SEEDS
from vrpweb.orders.fleet.roster import depot_named
from vrpweb.orders.fleet.rows import UNLIMITED
from vrpweb.reports.analysis.savings import MIN_SEEDS
from vrpweb.reports.models import TITLE_LENGTH

USUAL_DAYS = 5
_ADDED = "+"  # stands for the depot that the form adds


def _amount(label: str, now: float | None) -> forms.FloatField:
    hint = {"placeholder": "" if now is None else f"{round(now, 4):.10g}"}
    return forms.FloatField(
        label=label, required=False, min_value=0, max_value=1e8, widget=forms.NumberInput(hint)
    )


class _Capacity(forms.Field):
    """A number, or a word for no limit."""

    def __init__(self, load: str, capacities: dict[str, float | None]) -> None:
        now = capacities.get(load, "")
        hint = UNLIMITED if now is None else f"{now:.10g}" if now != "" else ""
        label = f"Carries ({load})" if load else "Carries"
        super().__init__(
            label=label, required=False, widget=forms.TextInput({"placeholder": hint, "size": 9})
        )

    def clean(self, value: Any) -> Any:
        if value and value.strip() and is_limitless(value):
            return UNLIMITED
        errors = {"invalid": f'Give a number, or write "{UNLIMITED}".'}
        return forms.FloatField(required=False, min_value=0, max_value=1e8, error_messages=errors).clean(
            value
        )


class WhatIfForm(forms.Form):
    """A blank field leaves things as they are. Each vehicle's fields begin with its id."""

    days = forms.TypedMultipleChoiceField(
        coerce=dt.date.fromisoformat,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one day."},
    )
    new_name = forms.CharField(label="Add a vehicle, named", required=False, max_length=150)
    new_like = forms.ChoiceField(label="Like", required=False)
    added_depot = forms.CharField(label="Add a depot, named", required=False, max_length=150)
    added_at = forms.CharField(
        label="At", required=False, max_length=200, help_text="An address, or latitude, longitude."
    )
    longer_shifts = forms.FloatField(
        label="Shifts longer by, in minutes",
        required=False,
        min_value=-1440,
        max_value=1440,
        help_text="Below zero for shorter. Depots keep their hours.",
    )
    reloads = forms.NullBooleanField(
        label="Reloading at the depot",
        required=False,
        widget=forms.Select(choices=[("", "As now"), ("true", "All vehicles may"), ("false", "None may")]),
    )
    open_routes = forms.BooleanField(label="No return to the depot", required=False)
    ignore_windows = forms.BooleanField(label="Ignore customers' windows", required=False)
    title = forms.CharField(required=False, max_length=TITLE_LENGTH, help_text="By default, the change.")
    seeds = forms.IntegerField(
        label="Plans of each day",
        initial=USUAL_SEEDS,
        min_value=MIN_SEEDS,
        max_value=MAX_SEEDS,
        help_text="With the change, and as many without. More tell a small saving from chance.",
    )
    seconds = forms.FloatField(
        label="Seconds for each plan",
        required=False,
        min_value=0.1,
        max_value=MAX_SECONDS,
        help_text="By default 5 to 30, by the number of stops.",
    )

    def __init__(self, team: Team, data: Any = None, fleet: str = "", until: dt.date | None = None) -> None:
        super().__init__(data)
        self.team, self.fleet, self.now = team, fleet, as_it_stands(team, fleet)
        recent = closed_days(team).filter(date__lte=until or dt.date.max).order_by("-date")
        self.dates = list(recent.values_list("date", flat=True)[:MAX_DAYS])
        self.loads = list(dict.fromkeys(load for own in self.now.vehicles for load in own.capacities))
        fields: Any = self.fields
        fields["days"].choices = [(d.isoformat(), f"{d:%a} {d.day} {d:%b %Y}") for d in self.dates]
        fields["days"].initial = [date.isoformat() for date in self.dates[:USUAL_DAYS]]
        fields["new_like"].choices = [(own.name, own.name) for own in self.now.vehicles]
        for own in self.now.vehicles:
            self._add_vehicle(f"v{own.pk}", own)
        self._add_vehicle("new", None)
        for depot in self.now.depots:
            fields[f"d{depot.pk}-at"] = forms.CharField(
                label=f"Move {depot} to", required=False, max_length=200
            )
            fields[f"d{depot.pk}-closed"] = forms.BooleanField(label=f"Close {depot}", required=False)

    def _add_vehicle(self, key: str, own: Any) -> None:
        measures = self.team.measures
        base = own and depot_named(own.start, self.now.depots)
        others = [(depot.code, str(depot)) for depot in self.now.depots if depot is not base]
        rate = measures.stored(own.distance_cost) if own and own.distance_cost is not None else None
        count = forms.NumberInput(
            {"placeholder": 1 if not own else "any" if own.count is None else own.count}
        )
        fields = {
            "count": forms.IntegerField(
                label="How many", required=False, min_value=0, max_value=1000, widget=count
            ),
            "depot": forms.ChoiceField(
                label="Depot",
                required=False,
                choices=[("", str(base or "As now")), *others, (_ADDED, "The new depot")],
            ),
            **{
                f"load{at}": _Capacity(load, own.capacities if own else {})
                for at, load in enumerate(self.loads)
            },
            "fixed_cost": _amount(measures.money_title("Cost a day"), own and own.fixed_cost),
            "distance_cost": _amount(
                measures.money_title("Cost a mile" if measures.unit == "mi" else "Cost a km"), rate
            ),
        }
        for name, field in fields.items():
            field.widget.attrs["aria-label"] = f"{own or 'New vehicle'}: {field.label}"
            self.fields[f"{key}-{name}"] = field

    def _row(self, key: str) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith(f"{key}-")]

    def vehicle_rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        rows = [(own.name, self._row(f"v{own.pk}")) for own in self.now.vehicles]
        return [*rows, ("Added vehicle", self._row("new"))]

    def depot_rows(self) -> list[list[forms.BoundField]]:
        return [self._row(f"d{depot.pk}") for depot in self.now.depots]

    def clean(self) -> None:
        given = self.cleaned_data
        if self.errors:
            return
        is_used = any(given[name] == _ADDED for name in given if name.endswith("-depot"))
        if (is_used or given["added_depot"]) and not given["added_at"]:
            self.add_error("added_at", "Say where the new depot is.")
        elif given["added_at"] and depot_named(self._added_depot, self.now.depots):
            self.add_error("added_depot", "You have a depot of that name. Give the new one another.")

    @property
    def _added_depot(self) -> str:
        return self.cleaned_data["added_depot"] or "New depot"

    def changes(self) -> Changes:
        given = self.cleaned_data
        vehicles = {own.name: self._vehicle(f"v{own.pk}") for own in self.now.vehicles}
        if (new := self._vehicle("new")) or given["new_name"]:
            vehicles[given["new_name"] or "New vehicle"] = new | {"like": given["new_like"] or None}
        depots = {self._added_depot: given["added_at"]} if given["added_at"] else {}
        for depot in self.now.depots:
            where, is_closed = given[f"d{depot.pk}-at"], given[f"d{depot.pk}-closed"]
            if where or is_closed:
                depots[depot.code] = None if is_closed else where
        rules = {name: given[name] for name in ("open_routes", "ignore_windows", "reloads")}
        asked = {"fleet": self.fleet or None, "vehicles": vehicles, "depots": depots}
        return Changes.model_validate(asked | rules | {"longer_shifts": given["longer_shifts"] or 0})

    def _vehicle(self, key: str) -> dict[str, Any]:
        given = {field.name.partition("-")[2]: self.cleaned_data[field.name] for field in self._row(key)}
        given = {name: value for name, value in given.items() if value not in (None, "")}
        if rooms := {
            load: given.pop(f"load{at}") for at, load in enumerate(self.loads) if f"load{at}" in given
        }:
            given["capacities"] = {load: None if room == UNLIMITED else room for load, room in rooms.items()}
        if given.get("depot") == _ADDED:
            given["depot"] = self._added_depot
        if "distance_cost" in given:
            given["distance_cost"] = self.team.measures.shown(given["distance_cost"])
        return given
