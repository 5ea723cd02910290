"""Results go to standard output; everything else goes to standard error."""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import numpy as np

from solvers.benchmarking.loading import Loaded
from solvers.diagnostics.unserved import explain_unserved
from solvers.evaluation.amounts import first_amounts
from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.verification import in_parts, route_name
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.model.wording import amount, counted, loads_text

_SHOWN = 10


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
    return {name: getattr(best, name) for name in ("set", "name", "vehicles", "cost", "source")}


def verdict_fields(loaded: Loaded, solution: Solution | None) -> dict[str, Any]:
    feasible = solution is not None and solution.feasible
    problem, best = loaded.problem, loaded.best_known
    unserved = explain_unserved(problem, solution) if solution and not solution.is_garbled else []
    gap = best.gap(solution.vehicles, solution.cost) if best and solution and feasible else None
    return {
        "feasible": feasible,
        "vehicles": solution and solution.vehicles,
        "distance": solution and solution.distance,
        "cost": solution and solution.cost,
        "complete": solution is not None and solution.complete,
        "unserved": [{"id": problem.ids[stop.node], "reason": str(stop)} for stop in unserved],
        "route_vehicles": [problem.fleet.name(route.vehicle) for route in solution.routes]
        if solution
        else [],
        "route_amounts": first_amounts(problem, (route.stops for route in solution.routes))
        if solution
        else [],
        "gap": gap and gap.percent,
        "extra_vehicles": gap and gap.extra_vehicles,
        "best_known": best_known_fields(loaded),
        "violations": solution.violations if solution else [],
        "warnings": loaded.warnings,
    }


def verdict_text(loaded: Loaded, solution: Solution) -> str:
    distance = f"{solution.distance:,.2f} {loaded.problem.distance_unit}".strip()
    figures = f"{counted(solution.vehicles, 'vehicle')}, distance {distance}"
    if loaded.problem.has_costs:
        figures += f", cost {solution.cost:,.2f}"
    if not solution.feasible:
        return "\n  ".join([f"Not feasible: {figures}.", *solution.violations])
    verdict = f"{'Feasible' if solution.complete else 'Feasible, but not complete'}: {figures}."
    if best := loaded.best_known:
        reference = f"{amount(best.cost)} with {counted(best.vehicles, 'vehicle')}"
        verdict += f" Gap {best.gap(solution.vehicles, solution.cost)} to the best known, {reference}."
    return "\n".join(
        [verdict, *_split_lines(loaded.problem, solution), *_unserved_lines(loaded.problem, solution)]
    )


def _split_lines(problem: Problem, solution: Solution) -> list[str]:
    made, solution = in_parts(problem, solution)
    parts, cargo = defaultdict(list), np.maximum(*cargo_of(made.problem))
    for route in solution.routes:
        for node in route.customers:
            if (stop := made.origin[node]) in made.nodes and stop == problem.splittable[stop].nodes[-1]:
                loads = loads_text(problem, cargo[node].tolist())
                parts[stop].append(f"{loads} on {route_name(problem, route.vehicle)}")
    lines = [f"  {problem.label(stop)}: {'; '.join(parts[stop])}" for stop in sorted(parts)[:_SHOWN]]
    more = [f"  And {len(parts) - len(lines):,} more."] * (len(parts) > len(lines))
    return [f"{counted(len(parts), 'order')} split:", *lines, *more] if parts else []


def _unserved_lines(problem: Problem, solution: Solution) -> list[str]:
    if not solution.unserved:
        return []
    unserved = sorted(explain_unserved(problem, solution), key=lambda stop: problem.is_optional(stop.node))
    lines = [f"  {problem.label(stop.node)}: {stop}" for stop in unserved[:_SHOWN]]
    more = [f"  And {len(unserved) - len(lines):,} more, which --json lists."] * (len(unserved) > len(lines))
    return [f"{counted(len(unserved), 'stop')} not served:", *lines, *more]
