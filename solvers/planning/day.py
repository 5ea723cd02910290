"""Planning a day's orders twice: freely, and so that customers keep their vehicles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.evaluation.verification import verify
from solvers.model.baseline import Baseline
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.planning.rounds import tidy
from solvers.planning.starting import familiar, keeps_holds, steady
from solvers.planning.visits import Visits, with_room_for_visits, with_visit_times
from solvers.runtime.runner import Result

Lists = list[list[int]]
Search = Callable[[Problem, Lists | None, float], Result]
"""Searches a problem from some routes, with a share of the day's budget."""

ROUND_GAIN = 0.5
"""What a customer must save to leave their round, as a share of what an average visit costs."""
_ENOUGH = 0.85  # while a smaller share stay on their rounds,
_FIRMER = 1.6  # the gain is raised by this factor,
_DEAREST = 1.045  # as long as the routes cost no more than this many times the free ones
_FREE_SHARE, _KEPT_SHARE, _LATER_SHARES = 0.3, 0.3, (0.2, 0.2)  # of the budget
_SPLIT_SHARE = 0.25  # of a search's budget, on top of it
_SPLIT_GAIN = 100.0  # so high that an order leaves its visit only to make room


class DayPlans(NamedTuple):
    free: Lists
    kept: Lists | None
    """The plan that keeps the rounds, or None if there are no rounds to keep."""


def plan_day(problem: Problem, rounds: Baseline, search: Search, *, keep_rounds: bool = True) -> DayPlans:
    """Routes for a problem of orders. Verify them on `with_visit_times`.

    `rounds` has each stop that belongs to a vehicle on that vehicle's route. Both plans keep its holds.
    """
    holds = _holds(problem, rounds)
    keeps = keep_rounds and any(n in problem.stops and n not in holds.vehicle_of for n in rounds.vehicle_of)
    is_held = bool(holds.vehicle_of or holds.sealed)
    free = _routes(problem, holds if is_held else None, None, search, _FREE_SHARE if keeps else 1)
    free = familiar(problem, rounds, free)
    if not keeps:
        return DayPlans(free, None)
    visits = Visits(problem)
    usual = steady(visits.problem, Baseline(routes=tuple(map(tuple, visits.shortened(free)))), ROUND_GAIN)
    plan = replace(rounds, switch_cost=usual.switch_cost)
    kept = _routes(problem, plan, free, search, _KEPT_SHARE)
    enough, dearest = (
        _ENOUGH * staying(problem, rounds, rounds.routes),
        _DEAREST * _verified(problem, free).cost,
    )
    for share in _LATER_SHARES:
        is_short = staying(problem, rounds, kept) < enough
        firmer = replace(plan, switch_cost=_FIRMER * plan.switch_cost) if is_short else plan
        again = _routes(problem, firmer, kept, search, share)
        if not is_short or _verified(problem, again).cost <= dearest:
            plan, kept = firmer, again
    free_rank, kept_rank = (_verified(problem, r).rank(problem.rules.objective) for r in (free, kept))
    if free_rank[:-2] < kept_rank[:-2]:  # no order is left out for the sake of a round
        return DayPlans(free, free)
    return DayPlans(free if free_rank < kept_rank else kept, kept)


def staying(problem: Problem, rounds: Baseline, routes: Sequence[Sequence[int]]) -> int:
    """How many stops have the vehicle in `routes` that they have in `rounds`."""
    served = ((vehicle, stop) for vehicle, route in enumerate(routes) for stop in route)
    return sum(stop in problem.stops and rounds.vehicle_of.get(stop) == vehicle for vehicle, stop in served)


def _holds(problem: Problem, plan: Baseline) -> Baseline:
    """The plan with only its pinned, locked and sealed stops."""
    routes = []
    for vehicle, route in enumerate(plan.routes):
        fixed = plan.fixed_start(vehicle)
        pinned = (node for node in route[len(fixed) :] if node in plan.pinned or node < problem.depots)
        routes.append(tuple(tidy(problem, (*fixed, *pinned))))
    return replace(plan, routes=tuple(routes))


def _routes(
    problem: Problem, plan: Baseline | None, start: Lists | None, search: Search, share: float
) -> Lists:
    """Routes of whole visits, unless splitting some serves more."""
    visits = Visits(problem, plan)
    routes = _searched(visits, start, search, share)
    whole = _verified(problem, routes)
    if not visits.are_joined or (whole.feasible and not whole.unserved):
        return routes
    so_far = steady(problem, replace(visits.plan, routes=tuple(map(tuple, routes))), _SPLIT_GAIN)
    timed = with_visit_times(problem, routes)
    tight = set(problem.locations[timed.service != problem.service].tolist())
    split = _searched(Visits(problem, so_far, tight), None, search, share * _SPLIT_SHARE)
    return min(routes, split, key=lambda found: _verified(problem, found).rank(problem.rules.objective)[:-2])


def _searched(visits: Visits, start: Lists | None, search: Search, share: float) -> Lists:
    if not visits.problem.customers:
        return visits.expanded([])
    problem = visits.problem
    if problem.baseline:
        problem, plan = with_room_for_visits(problem, problem.baseline)
        problem = replace(problem, baseline=plan)
    result = search(problem, start and visits.shortened(start), share)
    routes = visits.expanded(result.solution.as_lists()) if result.solution else None
    if routes is None or not keeps_holds(visits.plan, routes):
        raise InputError(result.error or "No routes keep the plan's pins and locks. Release some first.")
    return routes


def _verified(problem: Problem, routes: Lists) -> Solution:
    return verify(with_visit_times(problem, routes), routes)
