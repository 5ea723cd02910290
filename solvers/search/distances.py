"""Distances for kernels, with or without a matrix. A node is always at distance 0 from itself."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.model.data import EARTH_RADIUS_KM, Floats, Metric
from solvers.model.problem import Problem
from solvers.model.rules import Rounding

_MATRIX, _EUCLIDEAN, _MANHATTAN, _MAXIMUM, _ATT, _GEO, _GREAT_CIRCLE, _GEOM = range(8)
_METRICS = {
    Metric.MATRIX: _MATRIX,
    Metric.EUCLIDEAN: _EUCLIDEAN,
    Metric.MANHATTAN: _MANHATTAN,
    Metric.MAXIMUM: _MAXIMUM,
    Metric.ATT: _ATT,
    Metric.GEO: _GEO,
    Metric.GEOM: _GEOM,
    Metric.GREAT_CIRCLE: _GREAT_CIRCLE,
}
_EXACT, _ROUND, _CEIL, _DIMACS, _FLOOR = range(5)
_ROUNDINGS = {
    Rounding.EXACT: _EXACT,
    Rounding.ROUND: _ROUND,
    Rounding.CEIL: _CEIL,
    Rounding.DIMACS: _DIMACS,
    Rounding.FLOOR: _FLOOR,
}

# TSPLIB's optima depend on its own values of these two.
_TSPLIB_PI = 3.141592
_TSPLIB_RADIUS_KM = 6378.388
_LKH_RADIUS_M = 6_378_388.0


class Distances(NamedTuple):
    """A problem's distances for kernels. Both arrays are always read-only, so a kernel compiles once."""

    points: Floats
    """Three columns: x, y and z, or on the globe latitude and longitude in radians and cos(latitude)."""
    matrix: Floats
    """The table of distances, which is empty unless they are looked up."""
    metric: int
    rounding: int


def distances_of(problem: Problem, tabulate_up_to: int = 0) -> Distances:
    """The problem's distances. With at most `tabulate_up_to` nodes, all are tabulated now."""
    matrix = problem.matrix
    if matrix is None and problem.size <= tabulate_up_to:
        matrix = dense_matrix(problem)
    rounding = problem.rules.rounding if problem.metric.takes_rounding else Rounding.EXACT
    return Distances(
        points=_read_only(points_of(problem)),
        matrix=_read_only(np.empty((0, 0)) if matrix is None else matrix),
        metric=_METRICS[problem.metric] if matrix is None else _MATRIX,
        rounding=_ROUNDINGS[rounding],
    )


def dense_matrix(problem: Problem) -> Floats:
    """A new, writable matrix of every leg. Open routes are left to the caller."""
    matrix = np.empty((problem.size, problem.size))
    _tabulate(distances_of(problem), matrix)
    return matrix


def points_of(problem: Problem) -> Floats:
    """The nodes as `Distances.points` holds them; all zero for a matrix problem."""
    points = np.zeros((problem.size, 3))
    coords = problem.coords
    if coords is None or problem.metric is Metric.MATRIX:
        return points
    if problem.metric is Metric.GEO:
        degrees = np.trunc(coords)
        points[:, :2] = _TSPLIB_PI * (degrees + 5 * (coords - degrees) / 3) / 180
    elif problem.metric is Metric.GEOM:
        points[:, :2] = np.radians(coords)
    elif problem.metric is Metric.GREAT_CIRCLE:
        points[:, :2] = np.radians(coords[:, ::-1])
    else:
        points[:, : coords.shape[1]] = coords
        return points
    points[:, 2] = np.cos(points[:, 0])
    return points


@inlined
def distance(distances: Distances, origin: int, target: int) -> float:
    if distances.metric == _MATRIX:
        return 0.0 if origin == target else distances.matrix[origin, target]
    points = distances.points
    if distances.metric != _EUCLIDEAN:
        return _uncommon_distance(points, distances.metric, distances.rounding, origin, target)
    dx = points[origin, 0] - points[target, 0]
    dy = points[origin, 1] - points[target, 1]
    dz = points[origin, 2] - points[target, 2]
    return _rounded(math.sqrt(dx * dx + dy * dy + dz * dz), distances.rounding)


@inlined
def _rounded(length: float, rounding: int) -> float:
    if rounding == _EXACT:
        return length
    if rounding == _ROUND:
        return np.floor(length + 0.5)
    if rounding == _DIMACS:
        return np.floor(10 * length) / 10
    return np.ceil(length) if rounding == _CEIL else np.floor(length)


@kernel
def _uncommon_distance(points: Floats, metric: int, rounding: int, origin: int, target: int) -> float:
    dx = abs(points[origin, 0] - points[target, 0])
    dy = abs(points[origin, 1] - points[target, 1])
    dz = abs(points[origin, 2] - points[target, 2])
    if metric == _MANHATTAN:
        return _rounded(dx + dy + dz, rounding)
    if metric == _MAXIMUM:
        return _rounded(max(dx, dy, dz), rounding)
    if metric == _ATT:
        return np.ceil(math.sqrt((dx * dx + dy * dy) / 10))
    if origin == target:
        return 0.0
    if metric != _GEO:
        north, east = math.sin(dx / 2), math.sin(dy / 2)
        half_chord = math.sqrt(north * north + points[origin, 2] * points[target, 2] * east * east)
        angle = 2 * math.asin(min(1.0, half_chord))
        return np.floor(_LKH_RADIUS_M * angle + 1) if metric == _GEOM else EARTH_RADIUS_KM * angle
    across = math.cos(dy)
    cosine = (
        (1 + across) * math.cos(dx) - (1 - across) * math.cos(points[origin, 0] + points[target, 0])
    ) / 2
    return np.floor(_TSPLIB_RADIUS_KM * math.acos(max(-1.0, min(1.0, cosine))) + 1)


@kernel
def _tabulate(distances: Distances, matrix: Floats) -> None:
    for origin in range(len(matrix)):
        for target in range(len(matrix)):
            matrix[origin, target] = distance(distances, origin, target)


def _read_only(array: Floats) -> Floats:
    view = array.view()
    view.flags.writeable = False
    return view
