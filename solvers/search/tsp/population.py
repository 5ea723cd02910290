"""A population of tours that improve by edge assembly, each child replacing its own mother."""

from __future__ import annotations

import numpy as np

from solvers.problem import Floats
from solvers.search.jit import kernel
from solvers.search.rng import Rng, shuffle
from solvers.search.tsp.census import Census, count_tour, new_census
from solvers.search.tsp.child import SCANNED
from solvers.search.tsp.edge_assembly import Nursery, cross, new_nursery
from solvers.search.tsp.graph import Graph, Ints, tour_length

TRIALS = 30  # children tried for each pair
_SLICE_WORK = 500_000  # cities passed over


class Population:
    def __init__(self, graph: Graph, members: int, rng: Rng) -> None:
        size = len(graph.near)
        self.graph, self.rng = graph, rng
        self.orders = np.zeros((members, size), np.int64)
        self.lengths = np.full(members, np.inf)
        self.census = new_census(size, members)
        self.generations = 0
        self._nursery = new_nursery(size)
        self._ring = np.arange(members)
        self._mated = 0

    def put(self, member: int, order: Ints) -> None:
        if np.isfinite(self.lengths[member]):
            count_tour(self.census, self.orders[member], -1)
        self.orders[member], self.lengths[member] = order, tour_length(self.graph, order)
        count_tour(self.census, self.orders[member], 1)

    def breed_slice(self, blocks: bool, most: int) -> int:
        """Mate each member with the next in a random ring, stopping when the generation or the slice ends.

        Returns the number of matings, at most `most`.
        """
        members, first = len(self._ring), self._mated
        if not first:
            shuffle(self.rng, self._ring, members)
        last = _mate(
            self.graph, self._nursery, self.census, self.orders, self.lengths, self._ring,
            first, min(members, first + most), TRIALS, blocks, self.rng,
        )  # fmt: skip
        self._mated = last % members
        self.generations += last == members
        return last - first


@kernel
def _mate(
    graph: Graph,
    nursery: Nursery,
    census: Census,
    orders: Ints,
    lengths: Floats,
    ring: Ints,
    first: int,
    last: int,
    trials: int,
    blocks: bool,
    rng: Rng,
) -> int:
    work = 0
    while first < last and work < _SLICE_WORK:
        mother, father = orders[ring[first]], orders[ring[first - 1]]
        gain = cross(graph, nursery, census, mother, father, trials, blocks, graph.tolerance, rng, mother)
        lengths[ring[first]] -= max(0.0, gain)
        work += len(mother) + nursery.child.counts[SCANNED]
        first += 1
    return first
