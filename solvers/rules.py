"""The rules that turn a set of stops into a TSP, CVRP, open VRP or VRPTW."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from solvers.errors import InputError


class Objective(StrEnum):
    DISTANCE = "distance"
    VEHICLES = "vehicles"  # fewest vehicles first, then distance


class Rounding(StrEnum):
    """Applies to each leg in the plane. GEO, ATT, great circles and matrices have their own values."""

    EXACT = "exact"
    ROUND = "round"
    CEIL = "ceil"
    DIMACS = "dimacs"  # cut to one decimal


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

    def __post_init__(self) -> None:
        for name, choices in (("objective", Objective), ("rounding", Rounding)):
            value = getattr(self, name)
            if value not in list(choices):
                raise InputError(f"The {name} must be one of {', '.join(choices)}, not {value!r}.")
            object.__setattr__(self, name, choices(value))
        for name, label in (("capacity", "capacity"), ("max_duration", "duration limit"), ("speed", "speed")):
            value = float(getattr(self, name))
            if not value > 0:
                raise InputError(f"The {label} must be more than 0, not {value:g}.")
            object.__setattr__(self, name, value)
        if math.isinf(self.speed):
            raise InputError("The speed must be a finite number.")
        if self.max_vehicles is not None and self.max_vehicles < 1:
            raise InputError(f"The fleet must have at least 1 vehicle, not {self.max_vehicles}.")

    def to_json(self) -> dict[str, Any]:
        """JSON has no infinity, so "no limit" is null."""
        values = asdict(self) | {"objective": self.objective.value, "rounding": self.rounding.value}
        return {name: None if value == math.inf else value for name, value in values.items()}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Rules:
        return cls(**{name: value for name, value in values.items() if value is not None})
