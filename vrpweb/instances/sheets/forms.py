"""What a list seldom says: the vehicles and their day."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from typing import Any

from django import forms

from solvers import Backhauls, Balance, Objective, Problem
from solvers.io.spreadsheets import (
    USUAL_SPEEDS,
    USUAL_START,
    Reading,
    Role,
    conversion,
    match_loads,
    parse_time,
)
from solvers.model import amount
from vrpweb.instances.models import NAME_LENGTH

FURTHER_CAPACITY = "capacity:"  # and the load column's title
_AIMS_OF_A_FLEET = [
    (Objective.DISTANCE, "The lowest cost"),
    (Objective.VEHICLES, "The fewest vehicles, then cost"),
]
_GOALS = ("priorities", "backhauls", "balance")


def _hint(placeholder: str) -> dict[str, str]:
    return {"placeholder": placeholder}


class HoursField(forms.CharField):
    """ "8", "7.5" or "7:30", as minutes."""

    def clean(self, value: Any) -> float | None:
        if not (text := super().clean(value)):
            return None
        time = parse_time(text)
        if time is None or time.value < 0 or "min" in text.lower():
            raise forms.ValidationError("Write hours, like 8 or 7:30.")
        return time.value if time.is_clock else 60 * time.value


class VehiclesForm(forms.Form):
    capacity = forms.FloatField(
        label="A vehicle carries",
        required=False,
        min_value=1e-9,
        max_value=1e15,
        widget=forms.NumberInput(_hint("No limit")),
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
    objective = forms.ChoiceField(
        label="Aim for",
        required=False,
        choices=[
            (Objective.DISTANCE, "The shortest distance"),
            (Objective.VEHICLES, "The fewest vehicles, then distance"),
        ],
    )
    priorities = forms.ChoiceField(
        label="If not everything fits",
        required=False,
        choices=[("first", "Serve the most important first"), ("ignore", "Serve as many as possible")],
    )
    backhauls = forms.ChoiceField(
        label="Collections",
        required=False,
        choices=[
            (Backhauls.MIXED, "Anywhere on the route"),
            (Backhauls.LAST, "After all deliveries"),
            (Backhauls.STRICT, "After all deliveries, and never alone"),
        ],
    )
    balance = forms.ChoiceField(
        label="Keep the routes about equal",
        required=False,
        choices=[(Balance.NONE, "No"), (Balance.DURATION, "In duration"), (Balance.STOPS, "In stops")],
    )
    name = forms.CharField(label="Name of this plan", required=False, max_length=NAME_LENGTH)

    def clean_start(self) -> float | None:
        if (self.cleaned_data["start"] or 0) > 24 * 60:
            raise forms.ValidationError("Write a time of day, like 7:30.")
        return self.cleaned_data["start"]

    def fit(self, reading: Reading) -> None:
        """Keep only the fields that this file leaves open."""
        self._fit_capacities(reading)
        fields, unit = self.fields, reading.distance_unit
        if reading.fleet:
            del fields["max_vehicles"], fields["shift"], fields["ending"]
            fields["objective"] = forms.ChoiceField(label="Aim for", required=False, choices=_AIMS_OF_A_FLEET)
        if not any(stop.priority for stop in reading.customers):
            del fields["priorities"]
        if not any(stop.collects and not stop.shipment for stop in reading.customers):
            del fields["backhauls"]
        if unit == "min" or reading.has_durations:
            del fields["speed"]
        else:
            fields["speed"].label = f"Speed ({unit or 'units'}/h)"
            fields["speed"].widget.attrs["placeholder"] = amount(USUAL_SPEEDS[unit])
            fields["speed"].help_text = "As the crow flies" if reading.coordinates == "geographic" else ""
        if reading.assignment and Role.SERVICE in reading.assignment.used and not self.data.get("service"):
            del fields["service"]
        if reading.depot and not math.isnan(reading.depot.ready) and not self.data.get("start"):
            del fields["start"]

    def _fit_capacities(self, reading: Reading) -> None:
        """One for each load that a list of vehicles does not limit."""
        usual, loads = self.fields.pop("capacity"), reading.loads
        limited = (
            match_loads(reading.fleet.hints.capacities, loads.titles, loads.main) if reading.fleet else []
        )
        self.loads = {
            name: title
            for name, title in capacity_fields(reading).items()
            if loads.titles.index(title) not in limited
        }
        fields = {}
        for name, title in self.loads.items():
            index = loads.titles.index(title)
            amounts = (
                own[index] for stop in reading.customers for own in (stop.deliveries, stop.pickups) if own
            )
            fields[name] = copy.deepcopy(usual)
            fields[name].help_text = f"Largest order: {amount(max((a for a in amounts if a > 0), default=0))}"
            if loads.titles[1:]:
                fields[name].label = f"Max {loads.name(index)}"
        self.fields = fields | self.fields

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [bound for bound in self if bound.name not in _GOALS]

    @property
    def goal_fields(self) -> list[forms.BoundField]:
        return [bound for bound in self if bound.name in _GOALS]

    @property
    def has_goals(self) -> bool:
        """Whether any of them is off its first choice."""
        return any(bound.value() not in (None, "", "first", "mixed", "none") for bound in self.goal_fields)

    def capacities(self) -> dict[str, float | None]:
        self.is_valid()
        return {title: self.cleaned_data.get(name) for name, title in self.loads.items()}

    def reading_choices(self) -> dict[str, Any]:
        """The fields that the reader applies itself. Invalid ones are left out."""
        self.is_valid()
        values = self.cleaned_data
        start = values.get("start")
        start = None if start is None else _clock(start)
        return {"speed": values.get("speed"), "service": values.get("service"), "start": start}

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
        if "capacity" in values and problem.dimensions == 1 and len(self.loads) == 1 and not problem.vehicles:
            rules["capacity"] = values["capacity"] or math.inf
        if "ending" in values:
            rules |= {
                "max_vehicles": values["max_vehicles"],
                "max_duration": values["shift"] or math.inf,
                "open_routes": values["ending"] == "open",
            }
        return replace(problem, name=values["name"] or problem.name).with_rules(**rules)


def capacity_fields(reading: Reading) -> dict[str, str]:
    """Each load column's title, by the name of its field."""
    loads = reading.loads
    return {
        "capacity" if index == loads.main else FURTHER_CAPACITY + title: title
        for index, title in enumerate(loads.titles)
    }


def stated_values(reading: Reading) -> dict[str, str]:
    """The form's values for the rules that the file states."""
    stated, loads, names = reading.stated, reading.loads, list(capacity_fields(reading))
    values = {name: f"{value:.15g}" for name, value in stated.numbers.items() if name != "capacity"}
    for (label, value), index in zip(
        stated.capacities.items(), match_loads(list(stated.capacities), loads.titles, loads.main), strict=True
    ):
        if index is not None and value < math.inf:
            values[names[index]] = f"{value * conversion(label, loads.titles[index]):.15g}"
    values |= {name: str(stated.words[name]) for name in ("backhauls", "balance") if name in stated.words}
    values |= {"ending": "open"} if stated.words.get("open_routes") else {}
    values |= {"objective": "vehicles"} if stated.words.get("objective") is Objective.VEHICLES else {}
    if minutes := reading.stated.numbers.get("max_duration"):
        del values["max_duration"]
        values["shift"] = (
            _clock(minutes) if minutes % 1 == 0 and minutes < 48 * 60 else f"{minutes / 60:.15g}"
        )
    return values


def _clock(minutes: float) -> str:
    return "{}:{:02}".format(*divmod(round(minutes), 60))
