"""A problem in which each run of nearby stops on a route is one stop."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.data import ClassicData, spans
from solvers.algorithms.auto.tours import Tour
from solvers.algorithms.auto.tuning import Tuning
from solvers.model.problem import Problem


class Coarse:
    """A problem with no rule about time, on merged stops. Its routes keep their loads when refined."""

    def __init__(self, data: ClassicData, tour: Tour, tuning: Tuning) -> None:
        problem, legs = data.problem, data.tour_legs(tour)
        demand = problem.demand[tour] * (tour > 0)
        is_inner = (tour > 0) & (np.roll(tour, 1) > 0)
        # Runs are alike in length, so more stops merge where they are dense; but none is hard to fit.
        length = tuning.merged_legs * legs[is_inner].sum() / max(1, int(is_inner.sum())) or 1.0
        shares = np.maximum(legs / length, demand * tuning.fewest_merged_stops / data.limits.capacity)
        numbers = np.floor(np.cumsum(np.where(is_inner, np.clip(shares, 1 / tuning.most_merged, 1), 1)))
        self._fine, self._starts = tour, np.flatnonzero((np.diff(numbers, prepend=-1) > 0) | ~is_inner)
        self._ends = np.append(self._starts[1:], len(tour))
        is_stop = tour[self._starts] > 0
        self._runs = np.append(len(is_stop) - 1, np.flatnonzero(is_stop))
        """The index in `_starts` of each node of the coarse problem."""
        self.tour = np.cumsum(is_stop) * is_stop
        middles = tour[(self._starts + self._ends) // 2][self._runs]
        coords = problem.coords
        if coords is not None:
            sizes = (self._ends - self._starts)[:, None]
            coords = (np.add.reduceat(coords[tour], self._starts) / sizes)[self._runs]
        self.problem = Problem.create(
            coords=coords,
            matrix=None if problem.matrix is None else problem.matrix[np.ix_(middles, middles)],
            metric=problem.metric,
            demand=np.add.reduceat(demand, self._starts)[self._runs],
            rules=problem.rules,
            geographic=problem.geographic,
        )

    def refine(self, tour: Tour) -> Tour:
        runs = self._runs[tour]
        return self._fine[spans(self._starts[runs], self._ends[runs])]
