"""Splits the edges in which two tours differ into cycles that alternate between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.search.rng import Rng, below
from solvers.search.tsp.graph import Ints


class Cycles(NamedTuple):
    cities: Ints
    """All the cycles, end to end. Each begins with an edge of the mother's."""
    starts: Ints
    cycle_of: Ints
    """A cycle through each city, or -1."""
    unused: Ints
    """Each city's two neighbours in the mother and two in the father; -1 once shared or traced."""
    path: Ints
    seen_at: Ints
    """Each city's even and odd index in `path`, or -1."""


def new_cycles(size: int) -> Cycles:
    shapes = (2 * size, size + 1, size, (size, 4), 2 * size + 1, (size, 2))
    return Cycles(*(np.full(shape, -1) for shape in shapes))


@kernel
def trace_cycles(cycles: Cycles, links: Ints, father: Ints, rng: Rng) -> int:
    """Trace at random, given the mother's neighbours in `links`. Returns the number of cycles."""
    unused, path, seen_at = cycles.unused, cycles.path, cycles.seen_at
    _find_unshared(cycles, links, father)
    count = filled = 0
    cycles.starts[0] = 0
    for start in range(len(father)):
        last = 0
        path[0] = start
        while last or unused[start, 0] >= 0 or unused[start, 1] >= 0:
            city, parity = path[last], last & 1
            seen_at[city, parity] = last
            city = _take_edge(unused, city, 2 * parity, rng)
            last += 1
            path[last] = city
            first = seen_at[city, last & 1]
            if first >= 0:
                for index in range(first, last):
                    seen_at[path[index], index & 1] = -1
                    cycles.cities[filled] = path[index + (first & 1)]
                    cycles.cycle_of[path[index]] = count
                    filled += 1
                count += 1
                cycles.starts[count] = filled
                last = first
    return count


@inlined
def _find_unshared(cycles: Cycles, links: Ints, father: Ints) -> None:
    before, city = father[-2], father[-1]
    for after in father:
        one, other = links[city, 0], links[city, 1]
        cycles.unused[city, 0] = -1 if (one == before) | (one == after) else one
        cycles.unused[city, 1] = -1 if (other == before) | (other == after) else other
        cycles.unused[city, 2] = -1 if (before == one) | (before == other) else before
        cycles.unused[city, 3] = -1 if (after == one) | (after == other) else after
        cycles.cycle_of[city] = -1
        before, city = city, after


@inlined
def _take_edge(unused: Ints, city: int, column: int, rng: Rng) -> int:
    second = unused[city, column] < 0 or (unused[city, column + 1] >= 0 and below(rng, 2) == 1)
    other = unused[city, column + second]
    unused[city, column + second] = -1
    unused[other, column + (unused[other, column] != city)] = -1
    return other
