"""Problems under another description, for the kernels that solve them best."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.algorithms.auto.dear_legs import dear_legs
from solvers.diagnostics.infeasibility import impossibilities
from solvers.model.features import Feature, Outline
from solvers.model.problem import MAX_MATRIX_NODES, Floats, Metric, Problem
from solvers.model.rules import Objective
from solvers.model.solution import Routes
from solvers.search.distances import dense_matrix

_OF_A_TOUR = frozenset({Feature.CLOSED_LEGS, Feature.FIXED_EDGES})
_HUGE = 20  # times the length from which a leg is dear


def classic_twin(problem: Problem) -> Problem | None:
    """A classic problem whose best routes are this one's, if they serve every stop."""
    if problem.features <= {Feature.UNSERVED, Feature.PRIORITIES}:
        # Priorities decide nothing while every stop is served.
        objective = (
            Objective.DISTANCE if problem.rules.objective is Objective.PRIORITY else problem.rules.objective
        )
        classic = replace(problem, priority=None).with_rules(allow_unserved=False, objective=objective)
        return None if dear_legs(classic).are_many or impossibilities(classic) else classic
    return _with_tolls(problem) if is_plain_tour(problem) else None


def sparse_twin(problem: Problem) -> Problem | None:
    """For the fleet kernels, which follow the cheap legs of a classic problem where most are dear.

    The huge ones are closed, if that may leave a solution: a search can pass through a closed leg.
    """
    dear = dear_legs(problem)
    if not dear.are_many or problem.matrix is None:
        return None
    closed = replace(problem, matrix=np.where(problem.matrix > _HUGE * dear.beyond, np.inf, problem.matrix))
    return problem if not closed.features or impossibilities(closed) else closed


def with_every_stop(problem: Problem, search: Iterator[Routes | None]) -> Iterator[Routes | None]:
    """A classic problem's routes leave nothing out: what the fleet kernels do gets a route of its own."""
    for routes in search:
        if routes is not None:
            routes = [*routes, *([stop] for stop in sorted(set(problem.stops).difference(*routes)))]
        yield routes


def is_plain_tour(problem: Problem | Outline) -> bool:
    """A TSP that fits a matrix, with no rule but fixed edges and closed legs."""
    is_tour = problem.kind in ("TSP", "ATSP")
    return is_tour and problem.features <= _OF_A_TOUR and problem.customers < MAX_MATRIX_NODES


def toll_closed_legs(matrix: Floats) -> float:
    """Returns a toll that is more than any tour of open legs costs, and gives each closed leg two."""
    is_closed = np.isinf(matrix)
    toll = float(matrix.max(axis=1, where=~is_closed, initial=0).sum()) + 1
    matrix[is_closed] = 2 * toll
    return toll


def _with_tolls(problem: Problem) -> Problem:
    """A closed leg costs more than any tour that does without, and so does leaving a fixed edge out."""
    matrix = dense_matrix(problem)
    toll = toll_closed_legs(matrix)
    if problem.fixed_edges:
        matrix += toll
        for one, other in set(map(frozenset, problem.fixed_edges)):
            matrix[[one, other], [other, one]] -= toll
    return replace(problem, matrix=matrix, metric=Metric.MATRIX, fixed_edges=())
