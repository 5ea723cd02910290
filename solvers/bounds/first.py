"""The first bound, for a problem of any size: from each stop's nearest neighbour, or its way from a depot."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import KDTree

from solvers.bounds.result import NOISE, Proof
from solvers.bounds.scope import Scope
from solvers.diagnostics.travel import great_circles
from solvers.model.data import Floats, Metric
from solvers.model.legs import leg_length
from solvers.model.problem import Problem
from solvers.model.rules import Rounding
from solvers.search.neighbours import embedding

_NORMS = {Metric.MANHATTAN: 1, Metric.MAXIMUM: math.inf}
_MOST_ROUNDED_OFF = {Rounding.ROUND: 0.5, Rounding.DIMACS: 0.1, Rounding.FLOOR: 1.0}
_ROWS_AT_ONCE = 256
_MOST_DEPOTS = 200


def first_bound(scope: Scope) -> Proof:
    problem, types = scope.problem, scope.types.values()
    fixed = scope.fewest_vehicles * min(each.fixed_cost for each in types)
    by_distance = min(each.distance_cost for each in types)
    by_time = min(
        (each.driving_cost + each.duty_cost) * problem.traffic_for(each).fastest / each.speed_factor
        for each in types
    )
    by_service = min(each.duty_cost + each.service_cost for each in types)

    lengths = _shortest_arrivals(problem)
    timed = [
        m for m in (problem.durations, *(p.durations for p in problem.profiles.values())) if m is not None
    ]
    times = [_column_minima(problem, matrix) for matrix in timed]
    times += [lengths / problem.rules.speed] if problem.durations is None else []
    arrivals = by_distance * lengths + by_time * np.min(times, axis=0)
    serving = by_service * problem.least_service
    each_stop = np.minimum(arrivals + serving, scope.forfeits)[problem.depots :]
    # A route without a start has no leg into its first stop.
    free = min(scope.most_vehicles, sum(v.count or problem.size for v in types if v.start is None))
    nearest = np.sort(each_stop)[: problem.customers - free].sum()

    value = (fixed + max(nearest, by_distance * _radial(scope))) * (1 - NOISE)
    return Proof(float(value), "nearest neighbours", ("all that joins stops into routes",))


def _shortest_arrivals(problem: Problem) -> Floats:
    """The shortest leg into each node, for any vehicle."""
    matrices = [
        m for m in (problem.matrix, *(p.distances for p in problem.profiles.values())) if m is not None
    ]
    found = [_column_minima(problem, matrix) for matrix in matrices]
    if problem.matrix is None:
        points, length = embedding(problem), leg_length(problem)
        # Two neighbours, as a tie in the tree may round either way.
        near = KDTree(points).query(points, min(3, problem.size), p=_NORMS.get(problem.metric, 2))[1]
        rows = enumerate(near.tolist())
        own = np.array([min(length(other, node) for other in row if other != node) for node, row in rows])
        found.append(own)
    return np.asarray(np.min(found, axis=0))


def _column_minima(problem: Problem, matrix: Floats) -> Floats:
    least = np.full(len(matrix), math.inf)
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = matrix[first : first + _ROWS_AT_ONCE].copy()
        np.fill_diagonal(rows[:, first:], math.inf)
        np.minimum(least, rows.min(axis=0), out=least)
    least[np.isinf(least)] = 0
    if problem.place is None:
        return least
    return np.where(np.bincount(problem.place)[problem.place] > 1, 0.0, least[problem.place])


def _radial(scope: Scope) -> float:
    """Each unit of load pays its share of the way out and back (Haimovich and Rinnooy Kan 1985)."""
    problem, types = scope.problem, scope.types.values()
    is_metric = problem.metric.takes_rounding or problem.metric is Metric.GREAT_CIRCLE
    if problem.coords is None or problem.profiles or not is_metric or problem.depots > _MOST_DEPOTS:
        return 0.0
    coords, reach = problem.coords, np.full(problem.size, math.inf)
    for depot in coords[: problem.depots]:
        if problem.metric is Metric.GREAT_CIRCLE:
            reach = np.minimum(reach, great_circles(coords, depot))
        else:
            reach = np.minimum(reach, np.linalg.norm(coords - depot, _NORMS.get(problem.metric, 2), axis=1))
    ways = min((each.start is not None) + (each.end is not None) for each in types)
    # A trip has one leg more than it has stops, and rounding may shorten each.
    off = _MOST_ROUNDED_OFF.get(problem.rules.rounding, 0.0) if problem.metric.takes_rounding else 0.0
    trip = np.maximum(ways * reach - off, 0) * scope.required
    shares = (trip @ load / scope.largest_capacity(dimension) for dimension, load in scope.loads)
    return float(max(shares, default=0.0)) - off * problem.customers
