"""The preview's form for what a list seldom says: the rules for every vehicle, and the working day."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.safestring import SafeString

from solvers import Objective, Problem
from solvers.io.spreadsheets import (
    USUAL_SPEEDS,
    USUAL_START,
    Reading,
    Role,
    factor,
    is_limitless,
    numeral,
    parse_time,
)
from solvers.model import RULES, Traffic, amount
from vrpweb.accounts.measures import KILOMETRES_IN, Measures, active
from vrpweb.instances.forms import objective_label, rule_field
from vrpweb.instances.models import NAME_LENGTH
from vrpweb.orders.fleet.rows import clock, plain_number

FURTHER_CAPACITY = "capacity:"  # and the load column's title
LIMITS = ("capacity", "max_vehicles", "shift", "ending")
_FOR_THE_FLEET = "Also applies to every vehicle of the fleet"
_GOALS = ("priorities", "backhauls", "balance")


def is_limit(name: str) -> bool:
    return name in LIMITS or name.startswith(FURTHER_CAPACITY)


def _hint(placeholder: str) -> dict[str, str]:
    return {"placeholder": placeholder}


def _aim(has_costs: bool) -> forms.ChoiceField:
    """The objective, but for priorities, which have a field of their own."""
    choices = {aim: objective_label(aim, has_costs) for aim in (Objective.DISTANCE, Objective.VEHICLES)}
    return forms.ChoiceField(label=RULES["objective"].label, required=False, choices=choices)


class SpeedInput(forms.NumberInput):
    """A speed that is kept in km/h and shown in another unit, which a hidden field sends along."""

    def __init__(self, measures: Measures, attrs: dict[str, Any]) -> None:
        super().__init__(attrs)
        self.measures = measures

    def render(self, name: str, value: Any, *args: Any, **kwargs: Any) -> SafeString:
        shown = _converted(value, 1 / self.measures.length, 2)
        unit = forms.HiddenInput().render(f"{name}-unit", self.measures.unit)
        return super().render(name, shown, *args, **kwargs) + unit


def stored_speed(text: str, unit: str) -> str:
    """What was typed into a `SpeedInput`, in km/h."""
    return _converted(text, KILOMETRES_IN.get(unit, 1.0), 9)


def _converted(text: str, by: float, decimals: int) -> str:
    try:
        return f"{round(float(text) * by, decimals):.15g}"
    except (TypeError, ValueError):  # the field says what is wrong
        return text


class HoursField(forms.CharField):
    """A field for hours such as "8", "7.5" or "7:30", which it cleans to minutes."""

    def clean(self, value: Any) -> float | None:
        if not (text := super().clean(value)):
            return None
        time = parse_time(text)
        if time is None or time.value < 0 or "min" in text.lower():
            raise forms.ValidationError("Write hours, like 8 or 7:30.")
        return time.value if time.is_clock else 60 * time.value


class AmountField(forms.CharField):
    """An amount that is kept as typed, so that the reader takes 1.200 as it does in the table of vehicles."""

    def validate(self, value: str) -> None:
        is_number = (found := numeral(value)) and found.with_point > 0 and not found.unit
        if value and not (is_number or is_limitless(value)):
            raise forms.ValidationError('Write a number above 0, like 1200 or 12.5, or "unlimited".')


class VehiclesForm(forms.Form):
    capacity = AmountField(
        label="A vehicle carries",
        required=False,
        widget=forms.TextInput(_hint("No limit") | {"inputmode": "decimal"}),
    )
    max_vehicles = forms.IntegerField(
        label="Vehicles",
        required=False,
        min_value=1,
        max_value=1_000_000,
        widget=forms.NumberInput(_hint("As needed")),
    )
    shift = HoursField(
        label="Longest shift (hours)", required=False, widget=forms.TextInput(_hint("No limit"))
    )
    start = HoursField(label="Leave from", required=False, widget=forms.TextInput(_hint("hh:mm")))
    speed = forms.FloatField(required=False, min_value=0.001, max_value=1e12)
    service = forms.FloatField(
        label="Minutes at a stop",
        required=False,
        min_value=0,
        max_value=1e6,
        widget=forms.NumberInput(_hint("0")),
    )
    ending = forms.ChoiceField(
        label="After the last stop",
        required=False,
        choices=[("return", "Return to the depot"), ("open", "Finish there")],
    )
    objective = _aim(has_costs=False)
    priorities = forms.ChoiceField(
        label="If not everything fits",
        required=False,
        choices=[("first", "Serve the most important first"), ("ignore", "Serve as many as possible")],
    )
    team_traffic = forms.ChoiceField(
        label="Traffic", required=False, widget=forms.Select({"data-submit-on-change": True})
    )
    backhauls = rule_field(RULES["backhauls"])
    balance = rule_field(RULES["balance"])
    name = forms.CharField(label="Name of this plan", required=False, max_length=NAME_LENGTH)

    def clean_start(self) -> float | None:
        if (self.cleaned_data["start"] or 0) > 24 * 60:
            raise forms.ValidationError("Write a time of day, like 7:30.")
        return self.cleaned_data["start"]

    def __init__(self, data: dict[str, str], **options: Any) -> None:
        super().__init__(data, **options)
        further = {
            name: copy.deepcopy(self.fields["capacity"]) for name in data if name.startswith(FURTHER_CAPACITY)
        }
        self.fields |= further
        self._traffic: dict[str, Traffic] = {}

    def fit(self, reading: Reading) -> None:
        """Keep only the fields that this file leaves open, and those that hold a limit already."""
        self._fit_capacities(reading)
        mapping, customers = reading.mapping, reading.records.customers
        fields, unit = self.fields, mapping.distance_unit
        self.has_fleet = mapping.vehicles is not None
        is_said = {
            **dict.fromkeys(LIMITS, mapping.vehicles is not None),
            "service": bool(mapping.orders and mapping.orders.first(Role.SERVICE)),
            "start": any(depot.windows for depot in reading.records.depots[:1]),
        }
        for name in is_said.keys() & fields.keys() - {"capacity"}:
            if is_said[name] and self.data.get(name) in (None, "", "return"):
                del fields[name]
            elif is_said[name] and name in LIMITS:
                fields[name].help_text = _FOR_THE_FLEET
        if mapping.vehicles:
            fields["objective"] = _aim(has_costs=True)
        if not any(stop.priority for stop in customers):
            del fields["priorities"]
        if not any(stop.collects and not stop.shipment for stop in customers):
            del fields["backhauls"]
        if unit == "min" or mapping.durations:
            del fields["speed"]
        else:
            measures = active().for_unit(unit)
            fields["speed"].label = f"Speed ({measures.speed_unit})"
            fields["speed"].widget.attrs["placeholder"] = amount(round(measures.shown(USUAL_SPEEDS[unit]), 2))
            if measures.unit != unit:
                fields["speed"].widget = SpeedInput(measures, fields["speed"].widget.attrs)
            fields["speed"].help_text = "As the crow flies" if reading.coordinates == "geographic" else ""

    def offer_traffic(self, offers: Sequence[tuple[str, Traffic]], *, is_dated: bool) -> None:
        """Offer the team's periods. Those of the list's date are the default, and otherwise none are."""
        if not offers:
            del self.fields["team_traffic"]
            return
        own, clear = (
            [(days, f"As on {days}", traffic) for days, traffic in offers],
            ("none", "Clear roads", Traffic()),
        )
        (_, *default), *others = [*own, clear] if is_dated else [clear, *own]
        options: list[Any] = [("", *default), *others]
        self._traffic = {key: traffic for key, _, traffic in options}
        if self.data.get("team_traffic") not in self._traffic:  # the periods or the date may have changed
            self.data = {**self.data, "team_traffic": ""}
        field, chosen = self.fields["team_traffic"], self._traffic[self.data["team_traffic"]]
        field.choices = [option[:2] for option in options]  # type: ignore[attr-defined]
        field.help_text = chosen.in_words or "The list has no date. Choose a weekday's periods." * (
            not is_dated
        )

    def _fit_capacities(self, reading: Reading) -> None:
        """Add a capacity field for each load that no list of vehicles limits."""
        usual, loads, fleet = self.fields["capacity"], reading.mapping.loads, reading.records.fleet
        fields = {}
        for index, name in enumerate(capacity_fields(reading)):
            is_limited = fleet is not None and index in fleet.capacities
            if self.data.get(name) or not (is_limited or not (loads.titles or loads.candidates)):
                amounts = (
                    own[index] for s in reading.records.customers for own in (s.deliveries, s.pickups) if own
                )
                largest = max((a for a in amounts if a > 0), default=0)
                fields[name] = copy.deepcopy(usual)
                fields[name].help_text = (
                    _FOR_THE_FLEET if is_limited else f"Largest order: {amount(largest)}" * bool(largest)
                )
                fields[name].label = f"Max {loads.name(index)}" if loads.titles[1:] else usual.label
        self.fields = fields | {
            name: field for name, field in self.fields.items() if not isinstance(field, AmountField)
        }

    @property
    def main_fields(self) -> list[forms.BoundField]:
        """The fields beside the fleet form. Limits are among them only where they add to a fleet's own."""
        shown = (bound for bound in self if bound.name not in _GOALS)
        return [own for own in shown if not is_limit(own.name) or (self.has_fleet and own.value())]

    @property
    def goal_fields(self) -> list[forms.BoundField]:
        return [bound for bound in self if bound.name in _GOALS]

    @property
    def has_goals(self) -> bool:
        """Whether any goal field differs from its default."""
        return any(bound.value() not in (None, "", "first", "mixed", "none") for bound in self.goal_fields)

    def reading_choices(self) -> dict[str, Any]:
        """The fields that the reader applies itself. Invalid ones are left out."""
        self.is_valid()
        values = self.cleaned_data
        capacities = (
            name
            for name, field in self.fields.items()
            if isinstance(field, AmountField) and name in self.data
        )
        return {
            "capacity": {name.partition(":")[2]: values.get(name) or None for name in capacities},
            "speed": values.get("speed"),
            "service": values.get("service"),
            "start": None if values.get("start") is None else clock(values["start"]),
        }

    def limits(self) -> dict[str, Any]:
        """The form's limits as fields of `Rules`. One that is not on the form stays as the file has it."""
        self.is_valid()
        values = self.cleaned_data
        rules = {
            "max_vehicles": ("max_vehicles", values.get("max_vehicles")),
            "shift": ("max_duration", values.get("shift") or math.inf),
            "ending": ("open_routes", values.get("ending") == "open"),
        }
        return dict(rule for name, rule in rules.items() if name in values)

    def apply(self, problem: Problem) -> Problem:
        values = self.cleaned_data
        if values.get("shift") and not (problem.clock_times or problem.has_windows):
            # Someone who gives a shift in hours expects times of day, even on a plane.
            ready = problem.ready.copy()
            ready[: problem.depots] += USUAL_START
            problem = replace(problem, ready=ready, clock_times=True)
        is_ranked = problem.rules.objective is Objective.PRIORITY and values.get("priorities") != "ignore"
        rules = {
            "objective": Objective.PRIORITY if is_ranked else values["objective"] or Objective.DISTANCE,
            "backhauls": values.get("backhauls") or problem.rules.backhauls,
            "balance": values["balance"] or problem.rules.balance,
        }
        if problem.clock_times and (traffic := self._traffic.get(values.get("team_traffic", ""))):
            rules["traffic"] = traffic
        return replace(problem, name=values["name"] or problem.name).with_rules(**rules, **self.limits())


def capacity_fields(reading: Reading) -> list[str]:
    """The name of each load's field."""
    loads = reading.mapping.loads
    return [
        "capacity" if i == loads.main else FURTHER_CAPACITY + title
        for i, title in enumerate(loads.titles or [""])
    ]


def stated_values(reading: Reading) -> dict[str, str]:
    """The form's values for the rules that the file states."""
    stated, names = reading.mapping.stated, capacity_fields(reading)
    values = {name: f"{value:.15g}" for name, value in stated.numbers.items() if name != "capacity"}
    if "speed" in values:
        values["speed"] = _converted(
            values["speed"], factor(stated.speed_unit, reading.mapping.distance_unit), 9
        )
    for index, room in reading.mapping.loads.stated.items():
        if room < math.inf:
            values[names[index]] = plain_number(room)
    values |= {name: str(stated.words[name]) for name in ("backhauls", "balance") if name in stated.words}
    values |= {"ending": "open"} if stated.words.get("open_routes") else {}
    values |= {"objective": "vehicles"} if stated.words.get("objective") is Objective.VEHICLES else {}
    if minutes := stated.numbers.get("max_duration"):
        del values["max_duration"]
        values["shift"] = clock(minutes) if minutes % 1 == 0 and minutes < 48 * 60 else f"{minutes / 60:.15g}"
    return values
