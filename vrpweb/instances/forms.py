from __future__ import annotations

from typing import Any

from django import forms

from solvers import InputError, Metric, Objective, Rules
from solvers.problem import MAX_NODES
from vrpweb.instances.models import NAME_LENGTH, Instance
from vrpweb.instances.services import changed_rules
from vrpweb.instances.variants import ROUNDING_LABELS

OBJECTIVE_LABELS = {
    Objective.DISTANCE: "Shortest distance",
    Objective.VEHICLES: "Fewest vehicles, then distance",
}


def _no_limit() -> forms.NumberInput:
    return forms.NumberInput({"placeholder": "No limit"})


def shown_rules(instance: Instance, rules: Rules) -> dict[str, Any]:
    """As people state them: a blank for no limit, and speed by the hour where times are clock times."""
    values = rules.to_json() | {"speed": round(rules.speed * (60 if instance.has_hourly_speed else 1), 9)}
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
    objective = forms.ChoiceField(choices=OBJECTIVE_LABELS)
    rounding = forms.ChoiceField(
        label="Distances",
        choices={key: label[0].upper() + label[1:] for key, label in ROUNDING_LABELS.items()},
        help_text="How each leg is rounded. DIMACS cuts to one decimal.",
    )
    open_routes = forms.BooleanField(label="Open routes: vehicles do not return to the depot", required=False)
    waiting_counts = forms.BooleanField(label="Waiting counts towards the longest route", required=False)
    name = forms.CharField(
        required=False,
        max_length=NAME_LENGTH,
        widget=forms.TextInput({"placeholder": "Named after what changed"}),
    )

    def __init__(self, instance: Instance, data: Any = None, suggested: dict[str, Any] | None = None) -> None:
        self.instance = instance
        self.present = shown_rules(instance, instance.rules)
        super().__init__(data, initial=self.present | (suggested or {}))
        if not Metric(instance.metric).takes_rounding:
            del self.fields["rounding"]
        if not instance.has_windows:
            del self.fields["waiting_counts"]
        if instance.clock_times:
            self.fields["max_duration"].help_text = "Travel plus service time, in minutes."
        if instance.has_hourly_speed:
            self.fields["speed"].help_text = f"In {instance.distance_unit or 'distance units'} an hour."

    def clean(self) -> None:
        if self.errors:
            return
        changes = {
            name: value for name, value in self.cleaned_data.items() if value != self.present.get(name, value)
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
    """The files themselves are read from the request, as there may be several."""

    rows = forms.CharField(required=False, strip=False)
    depot = forms.CharField(
        required=False,
        max_length=100,
        help_text="For a benchmark file: the node to start from, if not the one that the file names.",
    )
