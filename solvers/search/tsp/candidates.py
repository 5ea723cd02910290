"""Candidate lists: the nearest cities, and the nearest in each quadrant so that clusters are linked."""

from __future__ import annotations

import numpy as np

from solvers.jit.decorators import kernel
from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.search.distances import Distances
from solvers.search.tsp.graph import Graph, Ints, leg_lengths

_RELATIVE_TOLERANCE = 1e-12  # of the longest candidate edge


def candidate_graph(distances: Distances, nearest: Ints, quadrants: Ints, width: int) -> Graph:
    """Every quadrant's neighbour, then the nearest others up to `width` a city."""
    size, width = len(nearest), min(width, nearest.shape[1])
    near = np.empty((size, width), np.int64)
    _first_distinct(np.hstack([quadrants, nearest]), near)
    lengths = leg_lengths(distances, np.repeat(np.arange(size), width).reshape(size, width), near)
    ranks = np.argsort(lengths, kind="stable")
    tolerance = float(lengths.max(initial=0)) * _RELATIVE_TOLERANCE
    return Graph(distances, np.take_along_axis(near, ranks, 1), np.sort(lengths), tolerance)


def quadrant_neighbours(places: Floats, quadrant: int) -> Ints:
    """Each city's nearest by Manhattan distance in one of its four quadrants, or -1 if that is empty."""
    x, y = places.T
    for _ in range(quadrant):
        x, y = y, -x
    levels, level = np.unique(-y, return_inverse=True)
    found = np.empty(len(places), np.int64)
    _sweep(np.lexsort((-y, -x)), level, x + y, np.full(len(levels) + 1, -1), found)
    return found


def plane_of(problem: Problem) -> Floats:
    """Two coordinates a city. A matrix is projected by FastMap (Faloutsos and Lin 1995)."""
    if problem.matrix is None:
        assert problem.positions is not None
        return problem.positions
    matrix, places = problem.matrix, np.zeros((problem.size, 2))

    def unexplained(city: int) -> Floats:
        squares = matrix[city] ** 2 - ((places - places[city]) ** 2).sum(axis=1)
        squares[city] = 0
        return squares

    for axis in range(2):
        from_pole = unexplained(int(unexplained(0).argmax()))
        opposite = int(from_pole.argmax())
        if from_pole[opposite] > 0:
            places[:, axis] = (from_pole - unexplained(opposite)) / (2 * np.sqrt(from_pole[opposite]))
    return places


@kernel
def _sweep(right_to_left: Ints, level: Ints, reach: Floats, tree: Ints, found: Ints) -> None:
    """`tree` is a Fenwick tree over the levels, top first, of the swept city with the least `reach`."""
    for city in right_to_left:
        best, node = -1, level[city]
        while node > 0:
            if tree[node] >= 0 and (best < 0 or reach[tree[node]] < reach[best]):
                best = tree[node]
            node -= node & -node
        found[city] = best
        node = level[city] + 1
        while node < len(tree):
            if tree[node] < 0 or reach[city] < reach[tree[node]]:
                tree[node] = city
            node += node & -node


@kernel
def _first_distinct(offered: Ints, near: Ints) -> None:
    for city in range(len(near)):
        count = 0
        for column in range(offered.shape[1]):
            other = offered[city, column]
            is_new = other >= 0
            for earlier in range(count):
                is_new &= near[city, earlier] != other
            if is_new and count < near.shape[1]:
                near[city, count] = other
                count += 1
