"""What a run's row says of a verified solution."""

from __future__ import annotations

from typing import Any

from solvers import Objective, Solution
from vrpweb.instances.models import Instance
from vrpweb.runs.models import MISSED, Status

NO_FIGURES: dict[str, Any] = {
    **dict.fromkeys(("vehicles", "distance", "cost", "costs", "unserved", "ranked_vehicles")),
    **dict.fromkeys(("gap", "extra_vehicles")),
    **dict.fromkeys(MISSED, 0),
}


def figures(instance: Instance, solution: Solution | None) -> dict[str, Any]:
    """A solution's values for its run's row. An infeasible one has none, so that it never enters a table."""
    if solution is None or not solution.feasible:
        return dict(NO_FIGURES)
    vehicles_first = instance.rules.objective is Objective.VEHICLES
    values = NO_FIGURES | {
        "vehicles": solution.vehicles,
        "distance": solution.distance,
        "cost": solution.cost,
        "costs": solution.costs._asdict(),
        "unserved": len(solution.unserved),
        **dict(zip(MISSED, solution.shortfall, strict=True)),
        "ranked_vehicles": solution.vehicles if vehicles_first else 0,
    }
    if instance.best_known and not any(solution.shortfall):
        gap = instance.best_known.gap(solution.vehicles, solution.cost)
        values |= {"gap": gap.percent, "extra_vehicles": gap.extra_vehicles}
    return values


def status_of(solution: Solution | None) -> Status:
    """The status of a run that went to its end with this solution."""
    if solution is None or not solution.feasible:
        return Status.NONE_FOUND
    return Status.PARTIAL if solution.shortfall.required else Status.SOLVED
