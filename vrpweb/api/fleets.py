"""An instance's depots and vehicles as the API shows them."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

from ninja import Schema
from pydantic import Field

from solvers import Problem

Window = tuple[float | None, float | None]


class DepotOut(Schema):
    id: str
    name: str
    window: Window


class BreakOut(Schema):
    name: str
    duration: float
    windows: list[Window]
    max_load: list[float | None] = Field(description="The most that may be aboard; empty for no limit.")


class VehicleOut(Schema):
    """A vehicle type: `count` vehicles that are alike, under the instance's rules. Null is no limit."""

    name: str
    count: int | None
    start: int | None = Field(description="An index into `depots`; null to begin at the first stop.")
    end: int | None
    capacity: list[float | None]
    shift: Window
    max_duration: float | None
    max_driving: float | None
    max_distance: float | None
    max_stops: int | None
    fixed_cost: float
    distance_cost: float
    driving_cost: float
    duty_cost: float
    service_cost: float
    skills: list[str]
    type: str
    speed_factor: float
    profile: str
    height: float | None
    width: float | None
    gross_weight: float | None
    breaks: list[BreakOut]
    reload_depots: list[int]
    reload_time: float
    max_reloads: int | None


class FleetOut(Schema):
    load_names: list[str]
    depots: list[DepotOut]
    vehicles: list[VehicleOut]


def fleet_out(problem: Problem) -> dict[str, Any]:
    depots = [
        {"id": problem.ids[node], "name": problem.names[node], "window": problem.windows_of(node)[0]}
        for node in range(problem.depots)
    ]
    return {
        "load_names": [problem.load_name(dimension) for dimension in range(problem.dimensions)],
        "depots": _finite(depots),
        "vehicles": _finite(
            [asdict(vehicle) | {"skills": sorted(vehicle.skills)} for vehicle in problem.fleet.kinds]
        ),
    }


def _finite(value: Any) -> Any:
    """The value with None for each infinity, which JSON lacks."""
    if isinstance(value, dict):
        return {key: _finite(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(part) for part in value]
    return None if isinstance(value, float) and math.isinf(value) else value
