from __future__ import annotations

from typing import Any

from django import forms

from solvers import Feature, InputError, Metric, Objective, Rules
from solvers.model import HOURLY_SPEED, MAX_NODES, RULES, Rule, in_terms_of_cost
from vrpweb.instances.models import NAME_LENGTH, Instance


def objective_label(objective: Objective, has_costs: bool) -> str:
    return in_terms_of_cost(objective.label) if has_costs else objective.label


def rule_field(rule: Rule) -> forms.Field:
    """A form's field for a rule. Left blank, a number is the default."""
    about: dict[str, Any] = {"label": rule.label, "help_text": rule.meaning, "required": False}
    if rule.choices:
        return forms.ChoiceField(choices={choice: choice.label for choice in rule.choices}, **about)
    if rule.annotation is bool:
        return forms.BooleanField(**about)
    if rule.is_text:
        return forms.CharField(empty_value=None, widget=forms.TextInput({"placeholder": "None"}), **about)
    about["widget"] = forms.NumberInput({"placeholder": "No limit"} if rule.is_limit else {})
    if rule.is_whole:
        return forms.IntegerField(min_value=1, max_value=MAX_NODES, **about)
    return forms.FloatField(**about)


def shown_rules(instance: Instance, rules: Rules) -> dict[str, Any]:
    """The rules as a form shows them: a blank for no limit, and whole numbers without a point."""
    values, measures = rules.to_json(instance.has_hourly_speed), instance.measures
    if HOURLY_SPEED in values and measures.unit != instance.distance_unit:
        values[HOURLY_SPEED] = round(measures.shown(values[HOURLY_SPEED]), 2)
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in values.items()
    }


class RulesForm(forms.Form):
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
            "split": instance.kind not in ("TSP", "ATSP"),
            "balance_weight": Feature.BALANCE in features,
            "allow_unserved": bool(features or instance.impossibilities),
        }
        fields = {name: rule_field(rule) for name, rule in RULES.items() if applies.get(name, True)}
        fields["objective"].choices = {  # type: ignore[attr-defined]
            objective: objective_label(objective, instance.has_costs)
            for objective in Objective
            if objective is not Objective.PRIORITY or Feature.PRIORITIES in features
        }
        if Feature.VEHICLES in features:
            fields["capacity"].help_text = "Applies on top of each vehicle's own, to the first load."
        if instance.clock_times:
            fields["max_duration"].label = f"{fields['max_duration'].label} (min)"
        if speed := fields.get("speed"):
            speed.required, speed.help_text = True, "The distance covered in one unit of time."
            if instance.has_hourly_speed:
                speed.help_text = f"In {instance.measures.unit or 'distance units'}/h."
                fields[HOURLY_SPEED] = fields.pop("speed")
        self.fields = fields | self.fields

    def clean(self) -> None:
        if self.errors:
            return
        changes = {name: v for name, v in self.cleaned_data.items() if name in self.present and v != ""}
        speed = changes.pop(HOURLY_SPEED, None)
        if speed not in (None, self.present.get(HOURLY_SPEED)):  # as shown, it may be rounded
            changes[HOURLY_SPEED] = self.instance.measures.stored(speed)
        try:
            self.rules = self.instance.rules.changed(changes, self.instance.has_hourly_speed)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class RenameForm(forms.ModelForm):
    class Meta:
        model = Instance
        fields = ["name"]


class UploadOptions(forms.Form):
    """The upload page's options. The files are read from the request, as there may be several."""

    straight_lines = forms.BooleanField(
        required=False, help_text="For a VROOM problem without matrices, even where a map covers it."
    )
    rows = forms.CharField(required=False, strip=False)
    depot = forms.CharField(
        required=False,
        max_length=100,
        help_text="For a benchmark file: the node to start from, if not the one that the file names.",
    )
