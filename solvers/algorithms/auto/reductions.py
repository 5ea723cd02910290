"""Reductions of a problem to another that faster kernels can solve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.algorithms.auto.big_m import BigMArcs
from solvers.diagnostics.infeasibility import impossibilities
from solvers.model.data import Floats, Metric
from solvers.model.features import Feature, Outline
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.solution import Routes
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.search.distances import dense_matrix

_OF_A_TOUR = frozenset({Feature.CLOSED_LEGS, Feature.FIXED_EDGES})
_REDUCIBLE = frozenset({Feature.UNSERVED, Feature.PRIORITIES, Feature.VEHICLES, Feature.DURATION_LIMITS})
_HUGE = 20  # times the length from which an arc is big-M


def as_classic(problem: Problem) -> Problem | None:
    """A problem for the classic kernels whose best routes are this one's, if they serve every stop."""
    if not problem.features:
        return problem
    if not (problem.features <= _REDUCIBLE and _has_one_plain_vehicle_type(problem)):
        return _with_tolls(problem) if is_plain_tour(problem) else None
    rules, vehicle = problem.rules, problem.fleet.kinds[0]
    classic = replace(problem, priority=None, vehicles=()).with_rules(
        capacity=vehicle.capacity[0],
        max_duration=vehicle.max_duration,
        open_routes=vehicle.end is None,
        max_vehicles=min(filter(None, (rules.max_vehicles, problem.fleet.size)), default=None),
        allow_unserved=False,
        # Priorities decide nothing while every stop is served.
        objective=Objective.DISTANCE if rules.objective is Objective.PRIORITY else rules.objective,
    )
    return None if impossibilities(classic) else classic


def _has_one_plain_vehicle_type(problem: Problem) -> bool:
    vehicle, *others = {replace(vehicle, name="", count=1) for vehicle in problem.fleet.kinds}
    # Even on an open route a listed vehicle sets out before its depot closes, which can force it to wait.
    may_wait_longer = problem.vehicles and vehicle.end is None and problem.rules.waiting_counts
    is_usable = problem.fleet.size != 0 and min(vehicle.capacity[0], vehicle.max_duration) > 0
    return is_usable and vehicle.start is not None and not (others or may_wait_longer)


def with_big_m_arcs_closed(problem: Problem, big_m: BigMArcs) -> Problem:
    """The problem with its huge arcs closed, if that may leave a solution.

    The fleet kernels can pass through a closed arc on their way to better routes, but not through a huge one.
    """
    assert problem.matrix is not None
    closed = replace(problem, matrix=np.where(problem.matrix > _HUGE * big_m.beyond, np.inf, problem.matrix))
    return problem if not closed.features or impossibilities(closed) else closed


def with_every_stop(problem: Problem, search: Iterator[Routes | None]) -> Iterator[Routes | None]:
    """Give each stop that the fleet kernels leave out a route of its own, as the classic kernels would."""
    for routes in search:
        if routes is not None:
            routes = [*routes, *([stop] for stop in sorted(set(problem.stops).difference(*routes)))]
        yield routes


def is_plain_tour(problem: Problem | Outline) -> bool:
    """Whether it is a TSP that fits a matrix, with no rule but fixed edges and closed legs."""
    is_tour = problem.kind in ("TSP", "ATSP")
    return is_tour and problem.features <= _OF_A_TOUR and problem.customers < MAX_MATRIX_NODES


def toll_closed_legs(matrix: Floats) -> float:
    """Returns a toll that is more than any tour of open legs costs, and gives each closed leg two."""
    is_closed = np.isinf(matrix)
    toll = float(matrix.max(axis=1, where=~is_closed, initial=0).sum()) + 1
    matrix[is_closed] = 2 * toll
    return toll


def _with_tolls(problem: Problem) -> Problem:
    """The TSP in which a closed leg, or a fixed edge left out, costs more than any tour without."""
    matrix = dense_matrix(problem)
    toll = toll_closed_legs(matrix)
    if problem.fixed_edges:
        matrix += toll
        for one, other in set(map(frozenset, problem.fixed_edges)):
            matrix[[one, other], [other, one]] -= toll
    return replace(problem, matrix=matrix, metric=Metric.MATRIX, fixed_edges=())
