"""The lengths and times between places, as the kernels look them up."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.big_m import BigMArcs, big_m_arcs
from solvers.algorithms.auto.tours import Indices, Table
from solvers.model.data import Profile
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.search.distances import Distances, dense_matrix, distances_of

Flags = NDArray[np.bool_]

_TABULATED_UP_TO = 2_000  # places; beyond that, legs between coordinates are worked out when needed


class Tables(NamedTuple):
    place: Indices  # of each node
    nowhere: int  # one more place, at no distance from any
    stride: int  # 0 if there are no tables
    squares: Table
    offsets: dict[str, tuple[int, int]]  # of each profile's lengths and times
    timed: set[str]  # the profiles whose times are not their lengths
    closed_length: float
    distances: Distances  # between places
    big_m: BigMArcs


def tables_of(problem: Problem, profiles: Iterable[str]) -> Tables:
    place = problem.locations
    count = len(problem.matrices[0]) if problem.matrices else int(place.max()) + 1
    node_at = np.zeros(count, np.int64)
    node_at[place] = np.arange(problem.size)
    plane = None
    if problem.matrix is None and problem.coords is not None:
        plane = Problem.create(coords=problem.coords[node_at], metric=problem.metric, rules=problem.rules)
    distances, big_m = distances_of(plane or problem), big_m_arcs(problem)
    if not problem.matrices and count > _TABULATED_UP_TO:
        return Tables(place, count, 0, np.zeros(1), {"": (0, 0)}, set(), math.inf, distances, big_m)
    lengths = dense_matrix(plane) if plane else problem.matrix
    pairs, timed = {}, set()
    for name in profiles:
        own = problem.profiles[name] if name else Profile()
        far = lengths if own.distances is None else own.distances
        slow = problem.durations if own.durations is None else own.durations
        assert far is not None
        pairs[name] = far, far if slow is None else slow
        timed |= set() if slow is None else {name}
    closed_length = math.inf
    if Feature.CLOSED_LEGS in problem.features:
        closed_length = 2 * max(_longest(far) for far, _ in pairs.values()) + 1
        pairs = {name: _with_closures(*pair, closed_length) for name, pair in pairs.items()}
    distinct = {id(matrix): matrix for pair in pairs.values() for matrix in pair}
    squares = np.zeros((len(distinct), count + 1, count + 1))
    for square, matrix in zip(squares, distinct.values(), strict=True):
        square[:count, :count] = matrix
        np.fill_diagonal(square, 0)
    start = {key: index * (count + 1) ** 2 for index, key in enumerate(distinct)}
    offsets = {name: (start[id(far)], start[id(slow)]) for name, (far, slow) in pairs.items()}
    return Tables(place, count, count + 1, squares.ravel(), offsets, timed, closed_length, distances, big_m)


def reachable(is_open: Flags, starts: Indices) -> Flags:
    """The places that any of the starts leads to. The last place, which is nowhere, is no way through."""
    is_reached, frontier = np.zeros(len(is_open), bool), starts
    is_reached[-1] = True
    while len(frontier):
        frontier = np.flatnonzero(is_open[frontier].any(axis=0) & ~is_reached)
        is_reached[frontier] = True
    return is_reached


def _longest(matrix: Table) -> float:
    return float(matrix.max(where=np.isfinite(matrix), initial=0))


def _with_closures(lengths: Table, times: Table, closed_length: float) -> tuple[Table, Table]:
    """A closed leg is a long one, which the kernels know by its length and penalise."""
    is_closed = np.isinf(lengths) | np.isinf(times)
    marked = np.where(is_closed, closed_length, lengths)
    return marked, marked if times is lengths else np.where(is_closed, _longest(times), times)
