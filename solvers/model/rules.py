"""The goal, and the rules that hold for every vehicle.

Each is declared once, on `Rules`. Flags, forms, the API and settings sheets are made from `RULES`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, Self, get_type_hints

from solvers.model.errors import InputError
from solvers.model.traffic import CLEAR_ROADS, Traffic

HOURLY_SPEED = "speed_per_hour"
"""The setting that people state in place of `Rules.speed` where times are minutes of a day."""


class Choice(StrEnum):
    """One of a rule's values, with its label on forms and its short phrase in a variant's name."""

    label: str
    phrase: str

    def __new__(cls, value: str, label: str = "", phrase: str = "") -> Self:
        choice = str.__new__(cls, value)
        choice._value_, choice.label, choice.phrase = value, label, phrase
        return choice


class Objective(Choice):
    DISTANCE = "distance", "Shortest distance", "shortest distance"  # least cost, where there are costs
    VEHICLES = "vehicles", "Fewest vehicles, then distance", "fewest vehicles"
    PRIORITY = "priority", "Most priority served, then distance", "priority first"

    @classmethod
    def _missing_(cls, value: object) -> Objective | None:
        return cls.DISTANCE if value == "cost" else None


class Backhauls(Choice):
    MIXED = "mixed", "Anywhere on a trip", "collections anywhere"
    LAST = "last", "After all deliveries", "collections last"
    STRICT = "strict", "After all deliveries, never alone", "collections last, never alone"


class Balance(Choice):
    NONE = "none", "None", "unbalanced"
    DURATION = "duration", "Similar hours", "balanced by duration"
    STOPS = "stops", "Similar numbers of stops", "balanced by stops"


class Split(Choice):
    OVERSIZE = "oversize", "If no vehicle can carry them", "only oversize orders split"
    ANY = "any", "Wherever that saves cost", "any order split"
    NEVER = "never", "Never", "no order split"

    @classmethod
    def _missing_(cls, value: object) -> Split | None:
        return (cls.ANY if value else cls.NEVER) if isinstance(value, bool) else None


class Rounding(Choice):
    """How a leg in the plane is rounded. GEO, ATT, great circles and matrices have their own values."""

    EXACT = "exact", "Exact distances", "unrounded"
    ROUND = "round", "Distances rounded to whole numbers", "rounded"
    CEIL = "ceil", "Distances rounded up", "rounded up"
    DIMACS = "dimacs", "Distances cut to one decimal", "DIMACS rounding"
    FLOOR = "floor", "Distances rounded down", "rounded down"


_SYNONYMS: dict[str, dict[str, Choice]] = {
    "objective": {"cost": Objective.DISTANCE},
    "split": {"yes": Split.ANY, "no": Split.NEVER},
}


def in_terms_of_cost(text: str) -> str:
    """An objective's label or phrase, for a problem whose cost is not its distance."""
    return text.replace("Shortest", "Least").replace("shortest", "least").replace("distance", "cost")


def _rule(default: Any, label: str, meaning: str, *phrases: str, **more: Any) -> Any:
    return field(default=default, metadata={"label": label, "meaning": meaning, "phrases": phrases, **more})


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The goal and limits, in the problem's own units. `Problem.fleet` applies them to each vehicle."""

    open_routes: bool = _rule(
        False,
        "Finish at the last stop",
        "Open routes: vehicles do not return to the depot.",
        *("closed routes", "open routes"),
        flag="--open",
    )
    max_vehicles: int | None = _rule(
        None, "Fleet", "The most vehicles that may be used.", "any fleet", "{} vehicle{s}", is_limit=True
    )
    capacity: float = _rule(
        math.inf,
        "Capacity",
        "The most that one vehicle carries.",
        *("any load", "capacity {}"),
        unit="the first load's unit",
        is_limit=True,
    )
    max_duration: float = _rule(
        math.inf,
        "Longest route",
        "The most travel plus service time on one route.",
        *("any duration", "duration {}"),
        unit="minutes, or a benchmark's own unit of time",
        is_limit=True,
    )
    rounding: Rounding = _rule(Rounding.EXACT, "Rounding", "How each leg in the plane is rounded.")
    objective: Objective = _rule(Objective.DISTANCE, "Goal", "What makes one plan better than another.")
    backhauls: Backhauls = _rule(Backhauls.MIXED, "Collections", "Where stops that only collect may come.")
    balance: Balance = _rule(Balance.NONE, "Balance", "Shares the work more evenly, at some cost.")
    balance_weight: float | None = _rule(
        None,
        "Balance weight",
        "The cost of each unit of time, or each stop, that a route has above the mean.",
        *("the usual balance weight", "balance weight {}"),
    )
    allow_unserved: bool = _rule(
        False,
        "Leave out what does not fit",
        "Required stops that do not fit may be left out.",
        *("every stop", "what fits"),
    )
    split: Split = _rule(
        Split.OVERSIZE,
        "Split orders",
        "Which orders may be shared among vehicles or trips.",
        is_always_stored=False,
    )
    waiting_counts: bool = _rule(
        False,
        "Waiting counts",
        "Waiting and breaks are part of a route's duration, as in a driver's shift.",
        *("waiting not counted", "waiting counted"),
    )
    speed: float = _rule(
        1.0,
        "Speed",
        "How fast vehicles drive without a matrix of times.",
        unit="distance per unit of time",
    )
    traffic: Traffic = _rule(
        CLEAR_ROADS,
        "Traffic",
        "Periods of the day in which driving takes so many times as long, as in 07:00-09:00=1.5.",
        *("clear roads", "traffic {}"),
        is_always_stored=False,
    )

    def __post_init__(self) -> None:
        for rule in RULES.values():
            object.__setattr__(self, rule.name, rule.checked(getattr(self, rule.name)))

    def to_json(self, by_the_hour: bool = False) -> dict[str, Any]:
        """The rules by name. JSON has no infinity, so "no limit" is null."""
        values = {name: getattr(self, name) for name in RULES}
        if by_the_hour:
            values[HOURLY_SPEED] = round(60 * values.pop("speed"), 9)
        return {name: _as_json(value) for name, value in values.items()}

    def to_stored_json(self) -> dict[str, Any]:
        """The same for files and hashes, which a new rule must not change while it is unused."""
        return {
            name: value
            for name, value in self.to_json().items()
            if RULES[name].is_always_stored or getattr(self, name) != RULES[name].default
        }

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Rules:
        return cls().changed(values)

    def changed(self, changes: Mapping[str, Any], by_the_hour: bool = False) -> Rules:
        """A copy of the rules with changes as `to_json` writes them. None stands for the default."""
        if by_the_hour and "speed" in changes:
            raise InputError(f"This problem has times of day, so its speed is given as {HOURLY_SPEED}.")
        values = dict(changes)
        if (hourly := values.pop(HOURLY_SPEED, None)) is not None:
            if not by_the_hour:
                raise InputError("A speed by the hour needs times of day and distances that are not times.")
            if hourly != self.to_json(by_the_hour)[HOURLY_SPEED]:  # which is rounded
                values["speed"] = RULES["speed"].checked(hourly) / 60
        if unknown := sorted(values.keys() - RULES.keys()):
            raise InputError(f"There is no rule {unknown[0]!r}. Choose from: {', '.join(RULES)}.")
        return replace(
            self, **{name: RULES[name].default if value is None else value for name, value in values.items()}
        )


def _as_json(value: Any) -> Any:
    if isinstance(value, Choice | Traffic):
        return str(value) or None
    return None if value == math.inf else value


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The declaration of one field of `Rules`."""

    name: str
    annotation: Any
    default: Any
    label: str
    meaning: str
    phrases: tuple[str, ...]
    """The rule's words in a variant's name: for the default, and for any other value."""
    unit: str = ""
    flag: str = ""
    is_limit: bool = False
    """Whether the default is no limit."""
    is_always_stored: bool = True

    @property
    def choices(self) -> list[Choice]:
        return list(type(self.default)) if isinstance(self.default, Choice) else []

    @property
    def words(self) -> dict[str, Choice]:
        """What may be typed for each choice."""
        return _SYNONYMS.get(self.name, {}) | {choice.value: choice for choice in self.choices}

    @property
    def is_whole(self) -> bool:
        return bool(self.annotation == int | None)

    @property
    def is_text(self) -> bool:
        return self.annotation is Traffic

    @property
    def description(self) -> str:
        return f"{self.meaning} In {self.unit}." if self.unit else self.meaning

    def checked(self, value: Any) -> Any:
        what = self.label.lower()
        if self.choices:
            try:
                return type(self.default)(value)
            except ValueError:
                options = ", ".join(self.choices)
                raise InputError(f"The {self.name} must be one of {options}, not {value!r}.") from None
        if self.annotation is bool:
            return bool(value)
        if self.is_text:
            return value if isinstance(value, Traffic) else Traffic(() if value is None else value)
        if value is None or (self.is_limit and value == math.inf):
            return self.default
        try:
            value = float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"The {what} must be a number.") from None
        if self.is_whole:
            if not (value >= 1 and value.is_integer()):
                raise InputError(f"The {what} must be a whole number, and at least 1 vehicle, not {value:g}.")
            return int(value)
        may_be_zero = self.default is None
        if not 0 <= value < math.inf or not (value or may_be_zero):
            bound = "finite" if value == math.inf else "0 or more" if may_be_zero else "more than 0"
            raise InputError(f"The {what} must be {bound}, not {value:g}.")
        return value


RULES = {
    own.name: Rule(name=own.name, annotation=hint, default=own.default, **own.metadata)
    for own, hint in zip(fields(Rules), get_type_hints(Rules).values(), strict=True)
}


def has_hourly_speed(clock_times: bool, distance_unit: str) -> bool:
    """Whether people state the speed by the hour, while `Rules.speed` is by the minute."""
    return clock_times and distance_unit != "min"
