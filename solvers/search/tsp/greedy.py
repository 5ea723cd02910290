"""First tours: take edges in order of merit while they keep forming paths, then join the paths."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from solvers.jit.decorators import kernel
from solvers.model.data import Floats
from solvers.search.distances import Distances, distance
from solvers.search.rng import Rng, below
from solvers.search.tsp.cities import Cities
from solvers.search.tsp.graph import Ints, leg_lengths

_FEW_ENDS, _NEAR_ENDS = 400, 7
_ENDS_COMPARED = 1_000  # keeps joining short of quadratic when very many paths are left


class Greedy:
    """Holds each candidate edge once, as `origins`, `targets` and `lengths`."""

    def __init__(self, cities: Cities) -> None:
        graph = cities.wide
        self._distances, self._places = graph.distances, cities.places
        self._size, width = graph.near.shape
        origins, targets = np.repeat(np.arange(self._size), width), graph.near.ravel()
        keep = origins < targets
        keep |= np.logical_and.reduce([column[targets] != origins for column in graph.near.T])
        self.origins, self.targets = origins[keep], targets[keep]
        self.lengths = graph.near_length.ravel()[keep]

    def tour(self, costs: Floats, rng: Rng, choices: int = 1) -> Ints:
        """Each step draws one of the `choices` cheapest edges that have not been tried."""
        links = np.full((self._size, 2), -1)
        other_end = np.arange(self._size)
        _match(self.origins, self.targets, np.argsort(costs, kind="stable"), choices, rng, links, other_end)
        self._match_ends(rng, links, other_end)
        ends = np.flatnonzero((links[:, 1] < 0) & (other_end >= np.arange(self._size)))
        order = np.empty(self._size, np.int64)
        _join(self._distances, links, other_end, ends, order)
        return order

    def _match_ends(self, rng: Rng, links: Ints, other_end: Ints) -> None:
        """Join nearby ends of paths, for as long as many paths are left and their number falls."""
        before = np.inf
        while _FEW_ENDS < len(ends := np.flatnonzero(links[:, 1] < 0)) < 0.95 * before:
            before, places = len(ends), self._places[ends]
            targets = ends[KDTree(places).query(places, _NEAR_ENDS)[1]].ravel()
            origins = np.repeat(ends, _NEAR_ENDS)
            ranking = np.argsort(leg_lengths(self._distances, origins, targets), kind="stable")
            _match(origins, targets, ranking[(origins != targets)[ranking]], 1, rng, links, other_end)


@kernel
def _match(
    origins: Ints, targets: Ints, ranking: Ints, choices: int, rng: Rng, links: Ints, other_end: Ints
) -> None:
    for first in range(len(ranking)):
        drawn = first + below(rng, min(choices, len(ranking) - first))
        edge, ranking[drawn] = ranking[drawn], ranking[first]
        a, b = origins[edge], targets[edge]
        if links[a, 1] < 0 and links[b, 1] < 0 and other_end[a] != b:
            links[a, 0 if links[a, 0] < 0 else 1] = b
            links[b, 0 if links[b, 0] < 0 else 1] = a
            end_a, end_b = other_end[a], other_end[b]
            other_end[end_a], other_end[end_b] = end_b, end_a


@kernel
def _join(distances: Distances, links: Ints, other_end: Ints, ends: Ints, order: Ints) -> None:
    """Walk a path, then go to the nearest end of another. `ends` has one end of each."""
    filled, chosen, city = 0, 0, ends[0]
    for left in range(len(ends) - 1, -1, -1):
        ends[chosen] = ends[left]
        previous = -1
        while city >= 0:
            order[filled] = city
            filled += 1
            previous, city = city, links[city, 1] if links[city, 0] == previous else links[city, 0]
        shortest = np.inf
        for path in range(max(0, left - _ENDS_COMPARED), left):
            for end in (ends[path], other_end[ends[path]]):
                length = distance(distances, previous, end)
                if length < shortest:
                    shortest, chosen, city = length, path, end
