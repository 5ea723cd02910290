"""The whole problem as arrays. Nothing here takes time or memory that grows with the square of its size."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from solvers.algorithms.auto.kernels import stretches
from solvers.algorithms.auto.kernels.plan import SLACK
from solvers.algorithms.auto.kernels.stretches import Indices, Limits, Table
from solvers.problem import Problem
from solvers.rules import Objective
from solvers.search.distances import distances_of
from solvers.search.neighbours import embedding

T = TypeVar("T")
Sliced = Generator[None, None, T]
"""Work that pauses between slices, and then returns its result."""

Tour = np.ndarray
"""Routes one after another, each closed by a 0."""

LEGS_PER_SLICE = 100_000


def routes_of(tour: Tour) -> list[Tour]:
    ends = np.flatnonzero(tour == 0).tolist()
    return [tour[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]


def route_count(tour: Tour) -> int:
    return len(tour) - int(np.count_nonzero(tour))


def route_numbers(tour: Tour) -> Indices:
    """For each place in the tour, the route that it belongs to or closes."""
    closes = tour == 0
    return np.cumsum(closes) - closes


def spans(starts: Indices, ends: Indices) -> Indices:
    """The ranges from each start up to its end, joined."""
    sizes = ends - starts
    return np.repeat(ends - np.cumsum(sizes), sizes) + np.arange(sizes.sum())


class Network:
    def __init__(self, problem: Problem) -> None:
        rules = problem.rules
        self.problem = problem
        self.fleet = min(rules.max_vehicles or problem.customers, problem.customers)
        self.fewest_first = rules.objective is Objective.VEHICLES
        self.limits = Limits(
            # Finite, so that the room left in a vehicle is a number.
            capacity=min(rules.capacity, 2 * problem.total_demand + 1) + SLACK,
            max_duration=rules.max_duration,
            pace=1 / rules.speed,
            waiting_counts=bool(rules.waiting_counts),
            reversible=problem.is_symmetric and not (problem.has_windows or rules.open_routes),
        )
        self.distances = distances_of(problem)
        self.places = None if problem.matrix is not None else embedding(problem)
        self.nodes = np.zeros((problem.size, stretches.COLUMNS))
        """Each node as a stretch of one stop."""
        self.nodes[1:, stretches.DEMAND] = problem.demand[1:]
        self.nodes[1:, stretches.SERVICE] = self.nodes[1:, stretches.SPAN] = problem.service[1:]
        self.nodes[:, stretches.READY] = problem.ready
        self.nodes[:, stretches.DUE] = problem.due
        if rules.open_routes:
            self.nodes[0, stretches.DUE] = np.inf

    def legs(self, origins: Indices | int, targets: Indices | int) -> Table:
        """The legs between nodes, broadcast against each other. An open route returns for nothing."""
        origins, targets = (
            np.array(side, np.int64, order="C") for side in np.broadcast_arrays(origins, targets)
        )
        legs = np.empty(origins.shape)
        stretches.measure(self.distances, origins.ravel(), targets.ravel(), legs.ravel())
        if self.problem.rules.open_routes:
            legs[targets == 0] = 0.0
        return legs

    def tour_legs(self, tour: Tour) -> Table:
        """The leg into each place of the tour."""
        return self.legs(np.roll(tour, 1), tour)

    def nearest(self, origins: Indices, targets: Indices, count: int) -> Sliced[Indices]:
        """For each origin, the nearest `count` of the targets, in no order."""
        count = min(count, len(targets))
        tree = None if self.places is None else KDTree(self.places[targets], balanced_tree=False)
        rows = max(1, LEGS_PER_SLICE // (count if tree else len(targets) // 4 + 1))
        found = np.empty((len(origins), count), np.int64)
        for start in range(0, len(origins), rows):
            yield
            block = origins[start : start + rows]
            if self.places is None or tree is None:
                ranks = np.argpartition(self.legs(block[:, None], targets), count - 1)[:, :count]
            else:
                ranks = tree.query(self.places[block], count)[1].reshape(-1, count)
            found[start : start + rows] = targets[ranks]
        return found
