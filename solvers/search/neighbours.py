"""Each node's nearest others, without a matrix where there are coordinates."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from solvers.model.data import Floats, Metric
from solvers.model.problem import Problem
from solvers.search.distances import points_of

Neighbours = NDArray[np.int32]

_NORMS = {Metric.MANHATTAN: 1, Metric.MAXIMUM: np.inf}
_MATRIX_ROWS_AT_ONCE = 256


def nearest_neighbours(problem: Problem, count: int, *, with_depot: bool = False) -> Neighbours:
    """A row for every node, the depot too: its `count` nearest customers, nearest first, never itself.

    The rows are shorter if there are too few to choose from, down to none. `with_depot` lets node 0 be
    a neighbour. On an asymmetric matrix, nearness is the sum of both directions.
    """
    first = 0 if with_depot else 1
    count = max(0, min(count, problem.size - first - 1))
    if not count:
        return np.empty((problem.size, 0), np.int32)
    if problem.matrix is not None:
        found = _nearest_in_matrix(problem.matrix, first, count + 1)
    else:
        places = embedding(problem)
        found = KDTree(places[first:]).query(places, count + 1, p=_NORMS.get(problem.metric, 2))[1]
    return _without_self(found + first)


def embedding(problem: Problem) -> Floats:
    """Points in space that are near when the nodes are: the coordinates, or their places on a unit sphere."""
    assert problem.coords is not None
    if not problem.metric.is_on_globe:
        return problem.coords
    latitude, longitude, radius = points_of(problem).T
    return np.column_stack([radius * np.cos(longitude), radius * np.sin(longitude), np.sin(latitude)])


def _nearest_in_matrix(matrix: Floats, first: int, count: int) -> NDArray[np.intp]:
    blocks = []
    for start in range(0, len(matrix), _MATRIX_ROWS_AT_ONCE):
        rows = slice(start, start + _MATRIX_ROWS_AT_ONCE)
        apart = matrix[rows, first:] + matrix[first:, rows].T
        nearest = np.sort(np.argpartition(apart, count - 1)[:, :count])
        order = np.argsort(np.take_along_axis(apart, nearest, 1), kind="stable")
        blocks.append(np.take_along_axis(nearest, order, 1))
    return np.concatenate(blocks)


def _without_self(found: NDArray[np.intp]) -> Neighbours:
    """The rows without their own node. Among equal points it may be missing: then the farthest goes."""
    dropped = found == np.arange(len(found))[:, None]
    dropped[:, -1] |= ~dropped.any(axis=1)
    return found[~dropped].reshape(len(found), -1).astype(np.int32)
