from __future__ import annotations

from typing import Any

from django import forms

from solvers import Backhauls, Balance, Feature, InputError, Metric, Objective, Rules
from solvers.model import MAX_NODES
from vrpweb.instances.models import NAME_LENGTH, Instance
from vrpweb.instances.services import changed_rules
from vrpweb.instances.variants import ROUNDING_LABELS

BACKHAUL_LABELS = {
    Backhauls.MIXED: "Anywhere on a trip",
    Backhauls.LAST: "After all deliveries",
    Backhauls.STRICT: "After all deliveries, never alone",
}
BALANCE_LABELS = {
    Balance.NONE: "None",
    Balance.DURATION: "Similar hours",
    Balance.STOPS: "Similar numbers of stops",
}


def objective_labels(instance: Instance) -> dict[Objective, str]:
    measure = "cost" if instance.has_costs else "distance"
    return {
        Objective.DISTANCE: "Least cost" if instance.has_costs else "Shortest distance",
        Objective.VEHICLES: f"Fewest vehicles, then {measure}",
        Objective.PRIORITY: f"Most priority served, then {measure}",
    }


def _no_limit() -> forms.NumberInput:
    return forms.NumberInput({"placeholder": "No limit"})


def shown_rules(instance: Instance, rules: Rules) -> dict[str, Any]:
    """As people state them: a blank for no limit, and speed by the hour where times are clock times."""
    values = rules.to_json() | {
        "speed": round(rules.speed * (60 if instance.has_hourly_speed else 1), 9),
        "backhauls": rules.backhauls.value,
        "balance": rules.balance.value,
        "allow_unserved": rules.allow_unserved,
    }
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in values.items()
    }


class RulesForm(forms.Form):
    capacity = forms.FloatField(required=False, widget=_no_limit(), help_text="What one vehicle carries.")
    max_vehicles = forms.IntegerField(
        label="Fleet",
        required=False,
        min_value=1,
        max_value=MAX_NODES,
        widget=_no_limit(),
        help_text="The most vehicles that may be used.",
    )
    max_duration = forms.FloatField(
        label="Longest route", required=False, widget=_no_limit(), help_text="Travel plus service time."
    )
    speed = forms.FloatField(help_text="Distance covered in one unit of time.")
    objective = forms.ChoiceField()
    balance = forms.ChoiceField(
        required=False, choices=BALANCE_LABELS, help_text="Shares the work more evenly, at some cost."
    )
    backhauls = forms.ChoiceField(label="Collections", required=False, choices=BACKHAUL_LABELS)
    rounding = forms.ChoiceField(
        label="Distances",
        choices={key: label[0].upper() + label[1:] for key, label in ROUNDING_LABELS.items()},
        help_text="How each leg is rounded. DIMACS cuts to one decimal.",
    )
    open_routes = forms.BooleanField(label="Open routes: vehicles do not return to the depot", required=False)
    waiting_counts = forms.BooleanField(label="Waiting counts towards the longest route", required=False)
    allow_unserved = forms.BooleanField(label="Leave out what does not fit, in every run", required=False)
    name = forms.CharField(
        required=False,
        max_length=NAME_LENGTH,
        widget=forms.TextInput({"placeholder": "Named after what changed"}),
    )

    def __init__(self, instance: Instance, data: Any = None, suggested: dict[str, Any] | None = None) -> None:
        self.instance = instance
        self.present = shown_rules(instance, instance.rules)
        super().__init__(data, initial=self.present | (suggested or {}))
        features = instance.outline.features
        applies = {
            "rounding": Metric(instance.metric).takes_rounding,
            "waiting_counts": instance.has_windows or Feature.BREAKS in features,
            "speed": Feature.DURATIONS not in features,
            "backhauls": Feature.PICKUPS in features,
            "balance": instance.kind not in ("TSP", "ATSP"),
            "allow_unserved": bool(features or instance.impossibilities),
        }
        self.fields = {name: field for name, field in self.fields.items() if applies.get(name, True)}
        objectives = objective_labels(instance)
        if Feature.PRIORITIES not in features:
            del objectives[Objective.PRIORITY]
        self.fields["objective"] = forms.ChoiceField(choices=objectives)
        if Feature.VEHICLES in features:
            self.fields["capacity"].help_text = "Applies on top of each vehicle's own, to the first load."
        if instance.clock_times:
            self.fields["max_duration"].help_text = "Travel plus service time, in minutes."
        if instance.has_hourly_speed and "speed" in self.fields:
            self.fields["speed"].help_text = f"In {instance.distance_unit or 'distance units'} an hour."

    def clean(self) -> None:
        if self.errors:
            return
        changes = {
            name: value
            for name, value in self.cleaned_data.items()
            if value not in ("", self.present.get(name, value))
        }
        if "speed" in changes and self.instance.has_hourly_speed:
            changes["speed"] /= 60
        try:
            self.rules = changed_rules(self.instance.rules, changes)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class RenameForm(forms.ModelForm):
    class Meta:
        model = Instance
        fields = ["name"]


class UploadOptions(forms.Form):
    straight_lines = forms.BooleanField(
        required=False, help_text="For a VROOM problem without matrices, even where a map covers it."
    )
    """The files themselves are read from the request, as there may be several."""

    rows = forms.CharField(required=False, strip=False)
    depot = forms.CharField(
        required=False,
        max_length=100,
        help_text="For a benchmark file: the node to start from, if not the one that the file names.",
    )
