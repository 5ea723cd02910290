"""The goal, and the rules that hold for every vehicle."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from solvers.model.errors import InputError


class Objective(StrEnum):
    DISTANCE = "distance"  # least cost, which is distance unless the problem has other costs
    VEHICLES = "vehicles"  # fewest vehicles first, then cost
    PRIORITY = "priority"  # most priority served first, then most stops, then cost

    @classmethod
    def _missing_(cls, value: object) -> Objective | None:
        return cls.DISTANCE if value == "cost" else None


class Backhauls(StrEnum):
    """Where, on a trip, the stops may come that only collect."""

    MIXED = "mixed"
    LAST = "last"  # after every delivery
    STRICT = "strict"  # after every delivery, of which there must be one


class Balance(StrEnum):
    """What should be about equal from route to route."""

    NONE = "none"
    DURATION = "duration"
    STOPS = "stops"


class Rounding(StrEnum):
    """Applies to each leg in the plane. GEO, ATT, great circles and matrices have their own values."""

    EXACT = "exact"
    ROUND = "round"
    CEIL = "ceil"
    DIMACS = "dimacs"  # cut to one decimal
    FLOOR = "floor"


_CHOICES: dict[str, type[StrEnum]] = {
    "objective": Objective,
    "rounding": Rounding,
    "backhauls": Backhauls,
    "balance": Balance,
}
_FLEET_RULES = ("backhauls", "balance", "balance_weight", "allow_unserved")


@dataclass(frozen=True, kw_only=True)
class Rules:
    capacity: float = math.inf
    max_duration: float = math.inf
    """Limit on one route's travel plus service time, plus its waiting if `waiting_counts`."""
    waiting_counts: bool = False
    """Benchmarks leave waiting out of a route's duration; a driver's shift includes it."""
    max_vehicles: int | None = None
    open_routes: bool = False
    objective: Objective = Objective.DISTANCE
    rounding: Rounding = Rounding.EXACT
    speed: float = 1.0
    """Distance units covered in one time unit."""
    backhauls: Backhauls = Backhauls.MIXED
    balance: Balance = Balance.NONE
    balance_weight: float | None = None
    """The cost of each time unit or stop that a route has above the mean. By default it suits the problem."""
    allow_unserved: bool = False
    """Required stops that do not fit may be left out: the least priority if that is the goal, then fewest."""

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, choices(value))
            except ValueError:
                raise InputError(f"The {name} must be one of {', '.join(choices)}, not {value!r}.") from None
        for name, label in (("capacity", "capacity"), ("max_duration", "duration limit"), ("speed", "speed")):
            value = float(getattr(self, name))
            if not value > 0:
                raise InputError(f"The {label} must be more than 0, not {value:g}.")
            object.__setattr__(self, name, value)
        if math.isinf(self.speed):
            raise InputError("The speed must be a finite number.")
        if self.max_vehicles is not None and self.max_vehicles < 1:
            raise InputError(f"The fleet must have at least 1 vehicle, not {self.max_vehicles}.")
        if self.balance_weight is not None and not 0 <= self.balance_weight < math.inf:
            raise InputError(f"The balance weight must be 0 or more, not {self.balance_weight:g}.")

    def to_json(self) -> dict[str, Any]:
        """JSON has no infinity, so "no limit" is null. A fleet rule that is not used is left out."""
        values = asdict(self) | {name: getattr(self, name).value for name in _CHOICES}
        for name in _FLEET_RULES:
            if values[name] == getattr(Rules, name):
                del values[name]
        return {name: None if value == math.inf else value for name, value in values.items()}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Rules:
        return cls(**{name: value for name, value in values.items() if value is not None})
