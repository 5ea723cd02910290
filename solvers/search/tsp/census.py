"""How many of a population's tours use each edge, and the entropy of those counts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr

from solvers.jit.decorators import inlined, kernel
from solvers.model.data import Floats
from solvers.search.tsp.graph import Ints

_SLOTS = 128


class Census(NamedTuple):
    counts: NDArray[np.int16]
    """Edge counts, by the lower city and a hash of the higher. The odd collision only blurs the entropy."""
    entropy: Floats
    """What an edge adds to the entropy, by its count."""


def new_census(size: int, members: int) -> Census:
    """An empty census for a population of `members`. With none, no change affects the entropy."""
    shares = np.arange(members + 2) / members if members else np.zeros(1)
    return Census(np.zeros((size, _SLOTS), np.int16), entr(shares))


@inlined
def count_edge(census: Census, a: int, b: int, change: int) -> float:
    """Returns the change in entropy."""
    row, slot = min(a, b), (max(a, b) * 40_503 >> 9) & (_SLOTS - 1)
    count, most = int(census.counts[row, slot]), len(census.entropy) - 1
    census.counts[row, slot] = count + change
    return census.entropy[max(0, min(most, count + change))] - census.entropy[max(0, min(most, count))]


def replace_tour(census: Census, old: Ints, new: Ints) -> None:
    count_tour(census, old, -1)
    count_tour(census, new, 1)


@kernel
def count_tour(census: Census, order: Ints, change: int) -> None:
    for place in range(len(order)):
        count_edge(census, order[place - 1], order[place], change)
