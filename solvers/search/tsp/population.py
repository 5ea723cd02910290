"""A population of tours that improve by edge assembly, each child replacing its own mother."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from solvers.search.rng import Rng, shuffle
from solvers.search.tsp.census import count_tour, new_census, replace_tour
from solvers.search.tsp.edge_assembly import TRIALS, cross, new_workspace
from solvers.search.tsp.graph import Graph, Ints, tour_length


class Population:
    def __init__(self, graph: Graph, members: int, rng: Rng) -> None:
        size = len(graph.near)
        self.graph, self.rng = graph, rng
        self.orders = np.zeros((members, size), np.int64)
        self.lengths = np.full(members, np.inf)
        self.census = new_census(size, members)
        self._workspace, self._child = new_workspace(size), np.empty(size, np.int64)

    def put(self, member: int, order: Ints) -> None:
        if np.isfinite(self.lengths[member]):
            count_tour(self.census, self.orders[member], -1)
        self.orders[member], self.lengths[member] = order, tour_length(self.graph, order)
        count_tour(self.census, self.orders[member], 1)

    def cull(self, survivors: int) -> None:
        """Keep the shortest tours only."""
        if survivors < len(self.lengths):
            ranking = np.argsort(self.lengths, kind="stable")
            for member in ranking[survivors:]:
                count_tour(self.census, self.orders[member], -1)
            self.orders, self.lengths = self.orders[ranking[:survivors]], self.lengths[ranking[:survivors]]

    def generation(self, blocks: bool) -> Iterator[int]:
        """Mate each member with its neighbour in a random ring, and yield it after its turn."""
        graph, ring = self.graph, np.arange(len(self.lengths))
        shuffle(self.rng, ring, len(ring))
        for member, mate in zip(ring.tolist(), np.roll(ring, 1).tolist(), strict=True):
            mother, father, child = self.orders[member], self.orders[mate], self._child
            gain = cross(
                graph,
                self._workspace,
                self.census,
                mother,
                father,
                TRIALS,
                blocks,
                graph.tolerance,
                self.rng,
                child,
            )
            if gain > 0:
                replace_tour(self.census, mother, child)
                mother[:] = child
                self.lengths[member] -= gain
            yield member
