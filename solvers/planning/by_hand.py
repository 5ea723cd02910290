"""What a planner did by hand, kept when the day is planned again."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from solvers.diagnostics.insertion import InsertionEvaluator
from solvers.evaluation.routes import RouteEvaluator
from solvers.model.baseline import Baseline
from solvers.model.problem import Problem
from solvers.planning.rounds import tidy
from solvers.planning.starting import only_holds
from solvers.planning.visits import verify_visits

_POSITIONS_TRIED = 20


def with_moves_pinned(problem: Problem, plan: Baseline, moved: Collection[int]) -> Baseline:
    """The plan with the visits of the moved stops pinned, as far as their vehicles can still take them."""

    def visit(stop: int) -> frozenset[int]:
        route = plan.route(plan.vehicle_of[stop])
        return frozenset(
            n for n in route if n in problem.stops and problem.locations[n] == problem.locations[stop]
        )

    def faults(pinned: frozenset[int]) -> int:
        return len(
            verify_visits(problem, only_holds(problem, replace(plan, pinned=pinned)).routes).violations
        )

    visits = list(dict.fromkeys(visit(stop) for stop in sorted(moved) if stop in plan.vehicle_of))
    if not visits:
        return plan
    pinned, before = plan.pinned.union(*visits), faults(plan.pinned)
    if faults(pinned) > before:
        pinned = plan.pinned
        for stops in visits:
            if faults(pinned | stops) <= before:
                pinned |= stops
    return replace(plan, pinned=pinned)


def in_sequence(
    problem: Problem, plan: Baseline, vehicles: Collection[int], routes: Sequence[Sequence[int]]
) -> list[list[int]]:
    """The routes, where these vehicles keep the plan's order of stops unless that breaks a rule."""
    result = list(map(list, routes))
    for vehicle in (k for k in vehicles if k < len(result) and k not in plan.sealed):
        stops, was = [n for n in result[vehicle] if n in problem.stops], plan.route(vehicle)
        route = tidy(problem, (n for n in was if n in stops or n < problem.depots))
        inserter, first = InsertionEvaluator(RouteEvaluator(problem)), len(plan.fixed_start(vehicle))
        for stop in (n for n in stops if n not in was):
            beside = [i for i, n in enumerate(route, 1) if problem.locations[n] == problem.locations[stop]]
            if beside and beside[-1] >= first:
                route.insert(beside[-1], stop)
            else:
                places = range(min(first, len(route)), len(route) + 1)
                route.insert(inserter.best_place(vehicle, route, stop, places, _POSITIONS_TRIED), stop)
        changed = [route if k == vehicle else own for k, own in enumerate(result)]
        if len(verify_visits(problem, changed).violations) <= len(verify_visits(problem, result).violations):
            result = changed
    return result
