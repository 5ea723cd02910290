"""The rules that make a small problem infeasible, found by relaxing them one by one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from solvers.diagnostics.exhaustive import EFFORT, has_solution
from solvers.diagnostics.fleet_estimate import constructions, sufficient_fleet, with_unlimited_fleet
from solvers.model.data import Floats, Profile
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls
from solvers.model.vehicles import ALWAYS

MOST_CUSTOMERS = 60

_Relaxation = Callable[[Problem], Problem]


def is_solvable(problem: Problem, effort: int = EFFORT) -> bool | None:
    """Whether the problem has a solution. None if that is not quickly settled."""
    return True if next(constructions(problem), None) else has_solution(problem, effort)


def rules_in_the_way(problem: Problem) -> list[str]:
    """Sentences naming rules without which routes exist. They do not prove that the problem has none."""
    return [] if problem.customers > MOST_CUSTOMERS or is_solvable(problem) else cures(problem)


def cures(problem: Problem) -> list[str]:
    """The rules whose removal gives a small problem routes: each that suffices alone, or else a few."""
    found = []
    limits = [limit for limit in (problem.rules.max_vehicles, problem.fleet.size) if limit is not None]
    if limits and (ample := sufficient_fleet(problem)):
        if ample.vehicles > min(limits):
            found.append(f"Routes exist with {ample.vehicles} vehicles; the fleet has {min(limits)}.")
        elif problem.vehicles:
            found.append("Routes exist with more vehicles of some types.")
    relaxations = _relaxations(problem)

    def has_routes_without(rules: Iterable[str]) -> bool:
        relaxed = reduce(lambda relaxed, rule: relaxations[rule](relaxed), rules, problem)
        return bool(is_solvable(relaxed, EFFORT // 10))

    found += [f"Routes exist without {rule}." for rule in relaxations if has_routes_without([rule])]
    if found:
        return found
    if limits:
        relaxations = {"the limit on vehicles": with_unlimited_fleet, **relaxations}
    if not has_routes_without(relaxations):
        return []
    dropped = list(relaxations)
    for rule in relaxations:
        if has_routes_without(others := [other for other in dropped if other != rule]):
            dropped = others
    return [f"Routes exist without {' and '.join(dropped)}."] if dropped else []


def _relaxations(problem: Problem) -> dict[str, _Relaxation]:
    """The relaxation that drops each of the problem's rules, by the rule's name."""
    types, relaxations = problem.fleet.kinds, {}
    if any(math.isfinite(room) for vtype in types for room in vtype.capacity):
        relaxations["the limits on load"] = _setting({"capacity": math.inf}, capacity=())
    if problem.has_windows:
        ready, due = np.full(problem.size, problem.ready.min()), np.full(problem.size, math.inf)
        relaxations["the time windows"] = partial(replace, ready=ready, due=due, windows={})
    if any(math.isfinite(vtype.max_duration) for vtype in types):
        relaxations["the duration limit"] = _setting({"max_duration": math.inf}, max_duration=math.inf)
    by_feature: dict[Feature, _Relaxation] = {
        Feature.SHIFTS: _setting({}, shift=ALWAYS),
        Feature.LIMITS: _setting({}, max_driving=math.inf, max_distance=math.inf, max_stops=None),
        Feature.BREAKS: _setting({}, breaks=()),
        Feature.SKILLS: partial(replace, skills={}, allowed={}),
        Feature.RELEASE: partial(replace, release=None),
        Feature.BACKHAULS: _setting({"backhauls": Backhauls.MIXED}),
        Feature.TRAFFIC: _setting({"traffic": None}),
        Feature.FIXED_EDGES: partial(replace, fixed_edges=()),
        Feature.CLOSED_LEGS: _with_open_legs,
    }
    return relaxations | {
        f"the {name}": relax for name, relax in by_feature.items() if name in problem.features
    }


def _setting(rules: dict[str, Any], **fields: Any) -> _Relaxation:
    """A relaxation that changes these rules, and these fields of every vehicle."""

    def relax(problem: Problem) -> Problem:
        vehicles = tuple(replace(vehicle, **fields) for vehicle in problem.vehicles)
        return replace(problem, vehicles=vehicles, rules=replace(problem.rules, **rules))

    return relax


def _with_open_legs(problem: Problem) -> Problem:
    profiles = {key: Profile(*map(_opened, own)) for key, own in problem.profiles.items()}
    return replace(
        problem, matrix=_opened(problem.matrix), durations=_opened(problem.durations), profiles=profiles
    )


def _opened(matrix: Floats | None) -> Floats | None:
    """The matrix with each closed leg as long as the longest that is open."""
    return None if matrix is None else np.minimum(matrix, matrix[np.isfinite(matrix)].max())
