"""The whole problem as arrays. Nothing here takes time or memory that grows with the square of its size."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.big_m import BigMArcs, big_m_arcs
from solvers.algorithms.auto.classic.kernels import segments
from solvers.algorithms.auto.classic.kernels.segments import Limits
from solvers.algorithms.auto.common import SLACK
from solvers.algorithms.auto.tours import Indices, Table, Tour, route_numbers
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.search.distances import distances_of
from solvers.search.neighbours import embedding


def spans(starts: Indices, ends: Indices) -> Indices:
    """The ranges from each start up to its end, joined."""
    sizes = ends - starts
    return np.repeat(ends - np.cumsum(sizes), sizes) + np.arange(sizes.sum())


class ClassicData:
    def __init__(self, problem: Problem, big_m: BigMArcs | None = None) -> None:
        rules, vehicle = problem.rules, problem.fleet.kinds[0]
        self.problem, self.is_open = problem, vehicle.end is None
        self.fleet = min(rules.max_vehicles or problem.customers, problem.customers)
        self.fewest_first = rules.objective is Objective.VEHICLES
        self.limits = Limits(
            # Finite, so that the room left in a vehicle is a number.
            capacity=min(vehicle.capacity[0], 2 * problem.total_demand + 1) + SLACK,
            max_duration=vehicle.max_duration,
            pace=1 / rules.speed,
            waiting_counts=bool(rules.waiting_counts),
            reversible=problem.is_symmetric and not (problem.has_windows or self.is_open),
        )
        self.big_m = big_m or big_m_arcs(problem)
        self.distances = distances_of(problem)
        self.places = None if problem.matrix is not None else embedding(problem)
        self.nodes = np.zeros((problem.size, segments.COLUMNS))
        """A table of segments, with each node as one."""
        self.nodes[1:, segments.DEMAND] = problem.demand[1:]
        self.nodes[1:, segments.SERVICE] = self.nodes[1:, segments.SPAN] = problem.service[1:]
        self.nodes[:, segments.READY] = problem.ready
        self.nodes[:, segments.DUE] = problem.due
        if self.is_open:
            self.nodes[0, segments.DUE] = np.inf

    def legs(self, origins: Indices | int, targets: Indices | int) -> Table:
        """The legs between nodes, broadcast against each other. An open route returns for nothing."""
        origins, targets = (
            np.array(side, np.int64, order="C") for side in np.broadcast_arrays(origins, targets)
        )
        legs = np.empty(origins.shape)
        segments.measure(self.distances, origins.ravel(), targets.ravel(), legs.ravel())
        if self.is_open:
            legs[targets == 0] = 0.0
        return legs

    def tour_legs(self, tour: Tour) -> Table:
        """The leg into each place of the tour."""
        return self.legs(np.roll(tour, 1), tour)

    def is_overloaded(self, tour: Tour) -> NDArray[np.bool_]:
        """A mask of the places in the tour whose route is overloaded."""
        numbers = route_numbers(tour)
        return np.bincount(numbers, self.nodes[tour, segments.DEMAND])[numbers] > self.limits.capacity
