"""Big-M arcs: legs that a matrix all but closes, known by being far longer than the way round."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.model.data import Floats
from solvers.model.problem import Problem

_SAMPLE = 1_000  # places
_MANY = 0.3  # of the legs
_MOST_HOPS = 30
_FEWEST = 11  # customers; among fewer, gaps come by chance
_GAP = 1.3  # times the length below it
_PLAIN_GAP, _PLAINLY_HUGE = 1e3, 1e6  # big-M, even if the sample has no way round


class BigMArcs(NamedTuple):
    beyond: float
    """A leg that is longer is big-M."""
    are_many: bool


def big_m_arcs(problem: Problem) -> BigMArcs:
    """Find them on a sample, above a gap in the lengths that real distances do not leave."""
    if not problem.matrices or problem.customers < _FEWEST:
        return BigMArcs(math.inf, False)
    rows = problem.locations[:: problem.size // _SAMPLE + 1]
    cells = np.ix_(*[np.append(rows[0], np.setdiff1d(rows, rows[0]))] * 2)
    is_closed = np.any([np.isinf(matrix[cells]) for matrix in problem.matrices], axis=0)
    if problem.matrix is None:
        return BigMArcs(math.inf, bool(is_closed.mean() > _MANY))
    legs = np.where(is_closed, np.inf, problem.matrix[cells])
    np.fill_diagonal(legs, 0)
    lengths = np.sort(legs[(legs > 0) & ~is_closed])
    gaps = np.flatnonzero(lengths[1:] > _GAP * lengths[:-1])
    below, above = lengths[gaps], lengths[gaps + 1]
    # By way of the depot, nearly any place is within this length of any other.
    way_round = _radius(legs) + _radius(legs.T) if len(gaps) else 0.0
    is_big_m = (above > way_round) | (above > np.maximum(_PLAIN_GAP * below, _PLAINLY_HUGE))
    beyond = float(np.sqrt(_GAP) * below[is_big_m].min(initial=math.inf))
    return BigMArcs(beyond, bool(((legs > beyond) | is_closed).mean() > _MANY))


def _radius(legs: Floats) -> float:
    """How far all but a few places are from the first, by the shortest ways."""
    reach = legs[0]
    for _ in range(_MOST_HOPS):
        reach, before = (reach[:, None] + legs).min(axis=0), reach
        if (reach >= 0.99 * before).all():
            break
    return float(np.quantile(reach, 0.95, method="higher"))
