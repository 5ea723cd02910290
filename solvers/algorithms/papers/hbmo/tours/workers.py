"""The seven workers: three local searches and their four combinations."""

from __future__ import annotations

from collections.abc import Generator
from itertools import combinations

import numpy as np

from solvers.algorithms.papers.hbmo.hive import Bee
from solvers.search.rng import Rng
from solvers.search.tsp.cities import Cities
from solvers.search.tsp.graph import Ints, tour_length
from solvers.search.tsp.lin_kernighan import LIN_KERNIGHAN, THREE_OPT, TWO_OPT, descend, search_slice
from solvers.search.tsp.long_edges import reorder_stretches
from solvers.search.tsp.tour import load, new_tour

Worker = tuple[int, ...]

WORKERS: list[Worker] = [
    worker for count in (1, 2, 3) for worker in combinations((TWO_OPT, THREE_OPT, LIN_KERNIGHAN), count)
]


class Feeder:
    def __init__(self, cities: Cities, rng: Rng) -> None:
        self._cities, self._rng = cities, rng
        self._tour = new_tour(cities.size)

    def feed(self, bee: Bee[Ints], worker: Worker, start: Ints, kicks: int = 0) -> Generator[None]:
        """Improve the bee in place. The search begins at the cities `start` and expands wherever it gains."""
        tour = self._tour
        for depth in worker:
            load(tour, bee.genes, start)
            bee.cost -= yield from descend(self._cities.wide, tour, depth, self._rng)
            bee.genes[:] = tour.order
        while kicks:
            made, gain = search_slice(self._cities.narrow, tour, worker[-1], kicks, self._rng)
            kicks -= made
            bee.genes[:], bee.cost = tour.order, bee.cost - gain
            yield None

    def reorder(self, bee: Bee[Ints]) -> Generator[None]:
        """Put the bee's clusters in a better order, in place."""
        load(self._tour, bee.genes, bee.genes[:0])
        yield from reorder_stretches(self._cities, self._tour, 1, self._rng)
        bee.genes[:], bee.cost = self._tour.order, tour_length(self._cities.wide, self._tour.order)


def on_new_edges(child: Ints, parent: Ints) -> Ints:
    """The cities at which the child has an edge that the parent has not."""
    place = np.empty_like(parent)
    place[parent] = np.arange(len(parent))
    apart = np.abs(np.diff(place[np.concatenate([child[-1:], child, child[:1]])]))
    is_new = (apart != 1) & (apart != len(parent) - 1)
    return child[is_new[:-1] | is_new[1:]]
