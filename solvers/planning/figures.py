"""A plan's figures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from solvers.evaluation.schedules import TOLERANCE
from solvers.model.problem import Problem
from solvers.model.solution import Activity, Route, Solution, Visit


class Figures(NamedTuple):
    vehicles: int
    stops: int
    distance: float
    duration: float
    """The time from setting out to the route's end, summed over the routes."""
    cost: float
    late: int
    unserved: int
    violations: int
    closed_legs: int = 0
    """How many legs cannot be driven. With any, `distance`, `duration`, `cost` and `late` are too low."""

    @classmethod
    def of(cls, solution: Solution, late: int) -> Figures:
        return cls(
            vehicles=solution.vehicles,
            stops=sum(len(route.customers) for route in solution.routes),
            distance=solution.distance,
            duration=math.fsum(route.end - route.start for route in solution.routes),
            cost=solution.cost,
            late=late,
            unserved=len(solution.unserved),
            violations=len(solution.violations),
            closed_legs=sum(route.closed_legs for route in solution.routes),
        )


def is_late(problem: Problem, visit: Visit) -> bool:
    start = visit.arrival + visit.waiting
    return visit.activity is Activity.STOP and start > problem.due.item(visit.customer) + TOLERANCE


def figures_of(problem: Problem, solution: Solution, schedule: Callable[[Route], Iterable[Visit]]) -> Figures:
    visits = (visit for route in solution.routes for visit in schedule(route))
    return Figures.of(solution, 0 if solution.feasible else sum(is_late(problem, visit) for visit in visits))
