"""What a run's row says of a verified solution."""

from __future__ import annotations

from typing import Any

from solvers import Objective, Solution
from vrpweb.instances.models import Instance

_NONE: dict[str, Any] = dict.fromkeys(("vehicles", "distance", "ranked_vehicles", "gap", "extra_vehicles"))


def figures(instance: Instance, solution: Solution | None) -> dict[str, Any]:
    """Routes that break a rule have no figures, so that they can never enter a table."""
    if solution is None or not solution.feasible:
        return dict(_NONE)
    vehicles_first = instance.rules.objective is Objective.VEHICLES
    values = _NONE | {
        "vehicles": solution.vehicles,
        "distance": solution.distance,
        "ranked_vehicles": solution.vehicles if vehicles_first else 0,
    }
    if instance.best_known:
        gap = instance.best_known.gap(solution.vehicles, solution.distance)
        values |= {"gap": gap.percent, "extra_vehicles": gap.extra_vehicles}
    return values
