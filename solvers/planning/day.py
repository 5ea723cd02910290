"""Planning a day's orders twice: freely, and so that customers keep their vehicles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.model.baseline import Baseline
from solvers.model.data import frozen
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.rules import Objective, Split
from solvers.planning.by_hand import in_sequence, with_moves_pinned
from solvers.planning.starting import familiar, keeps_holds, only_holds, steady
from solvers.planning.visits import Visits, runs, verify_visits, with_room_for_visits, with_visit_times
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
_MENDING_SHARE = 0.15  # of the budget and on top of it, to serve an order again or to rejoin customers
_MOST_REJOINED = 4  # customers that are tried one at a time
_SPLIT_GAIN = 100.0  # so high that an order leaves its visit only to make room


class DayPlans(NamedTuple):
    free: Lists
    kept: Lists | None
    """The plan that keeps the rounds, or None if there are no rounds to keep."""


def plan_day(
    problem: Problem,
    rounds: Baseline,
    search: Search,
    *,
    keep_rounds: bool = True,
    earlier: Baseline | None = None,
    moved: Collection[int] = (),
    start: Lists | None = None,
) -> DayPlans:
    """Routes for a problem of orders. Verify them on `with_visit_times`.

    `rounds` has each stop that belongs to a vehicle on that vehicle's route. Both plans keep its holds.
    What the `earlier` plan of the day serves stays served where it fits. The `moved` stops are where a
    planner put them in it, on a route or on none, and stay there too.
    The search may `start` from given routes.
    """
    earlier = with_moves_pinned(problem, earlier, moved) if earlier else Baseline(routes=())
    rounds = replace(rounds, pinned=rounds.pinned | earlier.pinned)
    served = {stop for stop in earlier.vehicle_of if stop in problem.stops}
    without, holds = set(moved) - served, only_holds(problem, earlier if served else rounds)
    keeps = keep_rounds and any(n in problem.stops and n not in holds.vehicle_of for n in rounds.vehicle_of)
    is_held = bool(holds.vehicle_of or holds.sealed)
    free = _routes(problem, holds if is_held else None, start, search, _FREE_SHARE if keeps else 1, without)
    free = familiar(problem, rounds, free)
    plans = [(holds, free), *([_on_rounds(problem, rounds, free, search, without)] if keeps else [])]
    ranked = _favouring(problem, served) if served else problem
    fallbacks = [free]  # no order is left out for the sake of a round
    if any(served.difference(*routes) for _, routes in plans):
        fallbacks.append(_split(ranked, earlier, search, _MENDING_SHARE, without))
    edited = {earlier.vehicle_of[stop] for stop in served.intersection(moved)}

    def finished(plan: Baseline, routes: Lists) -> Lists:
        routes = min([routes, *fallbacks], key=lambda found: _shortfall(ranked, found))
        routes = familiar(problem, rounds, _rejoined(problem, plan, routes, search))
        return in_sequence(problem, earlier, edited, routes)

    free, *others = (finished(plan, routes) for plan, routes in plans)
    if not others:
        return DayPlans(free, None)
    best = min(others[0], free, key=lambda found: verify_visits(ranked, found).rank(ranked.rules.objective))
    return DayPlans(best, others[0])


def _on_rounds(
    problem: Problem, rounds: Baseline, free: Lists, search: Search, without: Collection[int]
) -> tuple[Baseline, Lists]:
    """The rounds with what leaving them costs, and routes that keep them."""
    visits = Visits(problem)
    usual = steady(visits.problem, Baseline(routes=tuple(map(tuple, visits.shortened(free)))), ROUND_GAIN)
    plan = replace(rounds, switch_cost=usual.switch_cost)
    kept = _routes(problem, plan, free, search, _KEPT_SHARE, without)
    enough = _ENOUGH * staying(problem, rounds, rounds.routes)
    dearest = _DEAREST * verify_visits(problem, free).cost
    for share in _LATER_SHARES:
        is_short = staying(problem, rounds, kept) < enough
        firmer = replace(plan, switch_cost=_FIRMER * plan.switch_cost) if is_short else plan
        again = _routes(problem, firmer, kept, search, share, without)
        if not is_short or verify_visits(problem, again).cost <= dearest:
            plan, kept = firmer, again
    return plan, kept


def staying(problem: Problem, rounds: Baseline, routes: Sequence[Sequence[int]]) -> int:
    """How many stops have the vehicle in `routes` that they have in `rounds`."""
    served = ((vehicle, stop) for vehicle, route in enumerate(routes) for stop in route)
    return sum(stop in problem.stops and rounds.vehicle_of.get(stop) == vehicle for vehicle, stop in served)


def _routes(
    problem: Problem,
    plan: Baseline | None,
    start: Lists | None,
    search: Search,
    share: float,
    without: Collection[int],
) -> Lists:
    """Routes of whole visits, unless splitting some serves more."""
    visits = Visits(problem, plan, without=without)
    routes = _searched(visits, start, search, share)
    whole = verify_visits(problem, routes)
    if not visits.are_joined or (whole.feasible and set(whole.unserved).issubset(without)):
        return routes
    so_far = replace(visits.plan, routes=tuple(map(tuple, routes)))
    split = _split(problem, so_far, search, share * _SPLIT_SHARE, without)
    return min(routes, split, key=lambda found: _shortfall(problem, found))


def _split(problem: Problem, plan: Baseline, search: Search, share: float, without: Collection[int]) -> Lists:
    """The plan's routes, changed only to keep the rules or to serve more, order by order."""
    timed = with_visit_times(problem, plan.routes)
    tight = set(problem.locations[timed.service != problem.service].tolist())
    return _searched(Visits(problem, steady(problem, plan, _SPLIT_GAIN), tight, without), None, search, share)


def _rejoined(problem: Problem, plan: Baseline, routes: Lists, search: Search) -> Lists:
    """Routes for the same orders in fewer visits: with all customers whole, or else one more at a time."""

    def visits_at(routes: Lists) -> Counter[int]:
        return Counter(problem.locations.item(run[0]) for route in routes for run in runs(problem, route))

    without = set(verify_visits(problem, routes).unserved)
    whole = Visits(problem, plan, without=without)
    fewest = visits_at([*whole.groups, *(list(plan.route(vehicle)) for vehicle in plan.sealed)])
    shared = sorted(visits_at(routes) - fewest)
    attempts = [set(shared), *({place} for place in shared[:_MOST_REJOINED] if len(shared) > 1)]
    for turn, places in enumerate(attempts):
        apart = set(visits_at(routes) - fewest)
        if places & apart:
            visits = Visits(problem, plan, fewest.keys() - (apart - places), without)
            found = _searched(visits, routes, search, _MENDING_SHARE / (_MOST_REJOINED if turn else 1))
            is_fewer = visits_at(found).total() < visits_at(routes).total()
            if is_fewer and _shortfall(problem, found) <= _shortfall(problem, routes):
                routes = found
    return routes


def _favouring(problem: Problem, stops: Collection[int]) -> Problem:
    """The problem in which these stops are left out only for the sake of a higher priority."""
    priority = np.zeros(problem.size) if problem.priority is None else problem.priority
    step = np.diff(np.unique([0, *priority])).min(initial=1)
    raised = priority * (len(stops) + 1) / step + np.isin(np.arange(problem.size), list(stops))
    return replace(
        problem, priority=frozen(raised), rules=replace(problem.rules, objective=Objective.PRIORITY)
    )


def _shortfall(problem: Problem, routes: Lists) -> tuple[float, ...]:
    """A sort key of the rules broken and the orders left out."""
    return verify_visits(problem, routes).rank(problem.rules.objective)[:-2]


def _searched(visits: Visits, start: Lists | None, search: Search, share: float) -> Lists:
    if not visits.problem.customers:
        return visits.expanded([])
    problem = visits.problem
    if problem.splittable:  # a visit of several orders is taken apart by `_split`, and by nothing else
        problem = problem.with_rules(split=Split.NEVER)
    if problem.baseline:
        problem, plan = with_room_for_visits(problem, problem.baseline)
        problem = replace(problem, baseline=plan)
    result = search(problem, start and visits.shortened(start), share)
    routes = visits.expanded(result.solution.as_lists()) if result.solution else None
    if routes is None or not keeps_holds(visits.plan, routes):
        raise InputError(result.error or "No routes keep the plan's pins and locks. Release some first.")
    return routes
