"""The first routes: Clarke and Wright's savings (1964), between near neighbours only."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.data import ClassicData
from solvers.algorithms.auto.classic.kernels.segments import merge_routes
from solvers.algorithms.auto.proximity import LEGS_PER_SLICE, nearest
from solvers.algorithms.auto.tours import Indices, Sliced, Table, Tour
from solvers.algorithms.auto.tuning import TUNING
from solvers.runtime.budget import Budget

_SECONDS_TO_REPORT, _SECONDS_TO_REPORT_A_STOP = 0.02, 4e-6
_OTHER_END, _IS_FIRST, _LINKS = 0, 1, slice(2, 4)


def savings_tour(data: ClassicData, budget: Budget) -> Sliced[Tour]:
    """The savings routes. No merge breaks a rule, but there may be more routes than the fleet has."""
    savings = _Savings(data)
    pairs = TUNING.most_pairs
    if budget.iteration_limit is None and budget.seconds is not None:
        pairs = int(min(pairs, TUNING.pairs_for_a_second * budget.seconds))
    # The ends that one round leaves have new neighbours among each other.
    while True:
        before = savings.count
        for _ in savings.merge_round(pairs):
            if budget.seconds_left < _SECONDS_TO_REPORT + _SECONDS_TO_REPORT_A_STOP * data.problem.size:
                return savings.tour()
            yield
        if savings.count == 1 or savings.count > 0.98 * before:
            return savings.tour()


class _Savings:
    def __init__(self, data: ClassicData) -> None:
        nodes = np.arange(data.problem.size)
        self.data = data
        self.count = data.problem.customers
        self.routes = np.concatenate([data.nodes, data.nodes[[0, 0]]])
        self.radii = np.column_stack([data.legs(0, nodes), data.legs(nodes, 0)])
        self.chains = np.zeros((len(nodes), 4), np.int64)
        self.chains[1:, _OTHER_END], self.chains[1:, _IS_FIRST] = nodes[1:], 1

    def merge_round(self, most_pairs: int) -> Sliced[None]:
        data = self.data
        heads = np.flatnonzero(self.chains[:, _OTHER_END if data.limits.reversible else _IS_FIRST])
        tails = self.chains[heads, _OTHER_END]
        width = min(
            max(most_pairs // len(tails), TUNING.fewest_savings_neighbours), TUNING.most_savings_neighbours
        )
        near = yield from nearest(data.legs, data.places, tails, heads, width)
        gains: Table = np.empty(near.shape)
        rows = LEGS_PER_SLICE // width
        for start in range(0, len(tails), rows):
            block = slice(start, start + rows)
            gains[block] = self._gains(tails[block, None], near[block])
            yield
        # Sorting every pair at once would overrun a slice, so they go in bands, the best first.
        gains = gains.ravel()
        sample = np.sort(gains[::101])[::-1]
        ceiling = np.inf
        for floor in [*sample[LEGS_PER_SLICE // 101 :: LEGS_PER_SLICE // 101], -np.inf]:
            band = np.flatnonzero((gains >= floor) & (gains < ceiling))
            band = band[np.argsort(-gains[band], kind="stable")]
            ceiling = floor
            for start in range(0, len(band), LEGS_PER_SLICE):
                piece = band[start : start + LEGS_PER_SLICE]
                pairs = np.column_stack([tails[piece // near.shape[1]], near.ravel()[piece]])
                gainful = gains[piece] > 0
                self._merge(pairs[gainful], 1)
                self._merge(pairs[~gainful], 1 if data.fewest_first else data.fleet)
                yield

    def _gains(self, tails: Indices, heads: Indices) -> Table:
        problem, legs = self.data.problem, self.data.legs(tails, heads)
        gains = self.radii[tails, 1] + self.radii[heads, 0] - legs
        if problem.has_windows:
            # Here the nearest pairs go first, in place and in time: a wait uses up the day.
            idle = (problem.ready[heads] - problem.due[tails] - problem.service[tails]) * problem.rules.speed
            detour = legs + np.maximum(idle - legs, 0) * TUNING.savings_waiting_weight
            return np.where(gains > 0, 1 / (detour + 1e-9), gains)
        return gains

    def _merge(self, pairs: Indices, down_to: int) -> None:
        pairs = pairs[self.chains[pairs, _OTHER_END].all(axis=1)]
        legs = self.data.legs(pairs[:, 0], pairs[:, 1])
        most = max(0, self.count - down_to)
        self.count -= merge_routes(self.routes, self.chains, self.radii, pairs, legs, self.data.limits, most)

    def tour(self) -> Tour:
        both_links = self.chains[:, _LINKS].sum(axis=1).tolist()
        tour = []
        for node in np.flatnonzero(self.chains[:, _IS_FIRST]).tolist():
            previous = 0
            while node:
                tour.append(node)
                previous, node = node, both_links[node] - previous
            tour.append(0)
        return np.array(tour)
