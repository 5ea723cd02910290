"""Legs that a matrix closes or all but closes, known by being far longer than the way round."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.problem import Floats, Problem

_SAMPLE = 1_000  # places
_MANY = 0.3  # of the legs
_MOST_HOPS = 30


class DearLegs(NamedTuple):
    beyond: float
    """By way of the depot, nearly any place is within this length of any other."""
    are_many: bool


def dear_legs(problem: Problem) -> DearLegs:
    if not problem.matrices:
        return DearLegs(math.inf, False)
    rows = problem.locations[:: problem.size // _SAMPLE + 1]
    cells = np.ix_(*[np.append(rows[0], np.setdiff1d(rows, rows[0]))] * 2)
    is_closed = np.any([np.isinf(matrix[cells]) for matrix in problem.matrices], axis=0)
    if problem.matrix is None:
        return DearLegs(math.inf, bool(is_closed.mean() > _MANY))
    legs = np.where(is_closed, np.inf, problem.matrix[cells])
    np.fill_diagonal(legs, 0)
    beyond = _radius(legs) + _radius(legs.T) or math.inf
    return DearLegs(beyond, bool(((legs > beyond) | is_closed).mean() > _MANY))


def _radius(legs: Floats) -> float:
    """How far all but a few places are from the first, by the shortest ways."""
    reach = legs[0]
    for _ in range(_MOST_HOPS):
        reach, before = (reach[:, None] + legs).min(axis=0), reach
        if (reach >= 0.99 * before).all():
            break
    return float(np.quantile(reach, 0.95, method="higher"))
