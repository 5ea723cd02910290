"""The best verified solution of a run, and the trace of how it got there."""

from __future__ import annotations

import math
from typing import NamedTuple

from solvers.evaluation.verification import Verifier
from solvers.model.problem import Problem
from solvers.model.solution import Routes, Solution, renumbered
from solvers.runtime.budget import Budget

TRACE_POINTS = 400
VERIFY_EVERY_OFFER_UP_TO = 1_000  # customers
VERIFYING_SHARE = 0.03  # of a larger problem's time
_SHORTEST_WAIT = 4  # times what a verification takes


class Improvement(NamedTuple):
    seconds: float
    iterations: int
    vehicles: int
    distance: float
    cost: float
    left_out: int
    """Unserved stops that count before cost. Costs compare only between points that agree in this."""


def contract_breach(problem: Problem, solution: Solution) -> str | None:
    """Why an algorithm may neither yield these routes nor start from them. None if it may.

    Only one that has declared the problem's features knows of unserved stops and of reloads.
    """
    if solution.is_garbled or not (solution.complete or problem.features):
        return solution.violations[0]
    for route in () if problem.features else solution.routes:
        if len(route.stops) > len(route.customers):
            return f"Route {route.vehicle + 1} lists the depot, node 0. List only its customers."
    return None


class Incumbent:
    """Keeps the best solution.

    In a large problem, an offer may wait to be verified, and give way to the next.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget
        self.best: Solution | None = None
        self.trace: list[Improvement] = []
        self.verify_seconds = 0.0
        self._verifier = Verifier(problem)
        self._waiting: tuple[list[list[int]], float, int] | None = None
        self._next_check = 0.0

    def offer(self, routes: Routes | None) -> None:
        now = self.budget.elapsed()
        if routes is not None:
            # A copy, as the search may go on to change its arrays.
            self._waiting = renumbered(self.problem, routes), now, self.budget.iterations
        if now >= self._next_check:
            self.settle()

    def settle(self) -> None:
        """Verify the waiting offer, if there is one."""
        if self._waiting is None:
            return
        (routes, seconds, iterations), self._waiting = self._waiting, None
        started = self.budget.elapsed()
        solution = self._verifier.verify(routes)
        self.verify_seconds = self.budget.elapsed() - started
        if breach := contract_breach(self.problem, solution):
            raise ValueError(f"its routes are not a solution. {breach}")
        if self.problem.customers > VERIFY_EVERY_OFFER_UP_TO and solution.feasible:
            # Sooner at first, when the routes improve fastest and the first ones may be very poor.
            early = max(started, _SHORTEST_WAIT * self.verify_seconds)
            self._next_check = started + min(self.verify_seconds / VERIFYING_SHARE, early)
        if self.best is None or self._is_better(solution, self.best):
            self.best = solution
            if solution.feasible:
                left_out = solution.shortfall.required + solution.shortfall.optional
                figures = solution.vehicles, solution.distance, solution.cost, left_out
                self._record(Improvement(seconds, iterations, *figures))

    def _is_better(self, one: Solution, other: Solution) -> bool:
        """Of two that are level but for rounding, the one with fewer parts is."""
        ours, theirs = (own.rank(self.problem.rules.objective) for own in (one, other))
        is_level = ours[:-1] == theirs[:-1] and math.isclose(ours[-1], theirs[-1], rel_tol=1e-12)
        return one.parts < other.parts if is_level and one.parts != other.parts else ours < theirs

    def _record(self, point: Improvement) -> None:
        self.trace.append(point)
        if len(self.trace) > TRACE_POINTS:
            # Drop the point that stood for the smallest share of the time until then: charts use log time.
            trace = self.trace
            briefest = max(
                range(1, len(trace) - 1), key=lambda i: trace[i].seconds / (trace[i + 1].seconds or 1)
            )
            del trace[briefest]
