"""Results go to standard output; everything else goes to standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping
from enum import IntEnum
from typing import Any

from solvers.loading import Loaded
from solvers.solution import Solution
from solvers.wording import amount, counted


class Exit(IntEnum):
    DONE = 0
    INFEASIBLE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_json(values: Mapping[str, Any]) -> None:
    print(json.dumps(values, allow_nan=False))


def best_known_fields(loaded: Loaded) -> dict[str, Any] | None:
    if (best := loaded.best_known) is None:
        return None
    return {name: getattr(best, name) for name in ("set", "name", "vehicles", "distance", "source")}


def verdict_fields(loaded: Loaded, solution: Solution | None) -> dict[str, Any]:
    feasible = solution is not None and solution.feasible
    best = loaded.best_known
    gap = best.gap(solution.vehicles, solution.distance) if best and solution and feasible else None
    return {
        "feasible": feasible,
        "vehicles": solution and solution.vehicles,
        "distance": solution and solution.distance,
        "gap": gap and gap.percent,
        "extra_vehicles": gap and gap.extra_vehicles,
        "best_known": best_known_fields(loaded),
        "violations": solution.violations if solution else [],
    }


def verdict_text(loaded: Loaded, solution: Solution) -> str:
    distance = f"{solution.distance:,.2f} {loaded.problem.distance_unit}".strip()
    figures = f"{counted(solution.vehicles, 'vehicle')}, distance {distance}"
    if not solution.feasible:
        return "\n  ".join([f"Not feasible: {figures}.", *solution.violations])
    if (best := loaded.best_known) is None:
        return f"Feasible: {figures}."
    reference = f"{amount(best.distance)} with {counted(best.vehicles, 'vehicle')}"
    gap = best.gap(solution.vehicles, solution.distance)
    return f"Feasible: {figures}. Gap {gap} to the best known, {reference}."
