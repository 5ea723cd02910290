"""The sparse graph of promising edges that every tour search works on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import kernel
from solvers.model.data import Floats
from solvers.search.distances import Distances, distance

Ints = NDArray[np.int64]  # one width for all cities and places: a second would compile each kernel again


class Graph(NamedTuple):
    distances: Distances
    near: Ints
    """Each city's candidates for a neighbour in the tour, nearest first."""
    near_length: Floats
    tolerance: float
    """A smaller gain may be a rounding error."""


def leg_lengths(distances: Distances, origins: Ints, targets: Ints) -> Floats:
    lengths = np.empty(origins.size)
    _measure(distances, origins.flatten(), targets.flatten(), lengths)
    return lengths.reshape(origins.shape)


def tour_length(graph: Graph, order: Ints) -> float:
    return float(leg_lengths(graph.distances, order, np.roll(order, 1)).sum())


@kernel
def _measure(distances: Distances, origins: Ints, targets: Ints, lengths: Floats) -> None:
    for leg in range(len(lengths)):
        lengths[leg] = distance(distances, origins[leg], targets[leg])
