"""The legs of an asymmetric TSP, less the prices of the assignment problem that relaxes it.

That takes the same amount off every tour, and shows which legs are short for the cities that they join.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from solvers.jit.decorators import kernel
from solvers.model.data import Floats
from solvers.search.bundle import Bundle
from solvers.search.tsp.graph import Ints

_CANDIDATES = 10
_CELLS_PER_SLICE = 4_000_000


@dataclass(frozen=True)
class Arcs(Bundle):
    costs: Floats
    """Reduced, so none is negative."""
    onward: Ints
    """Each city's cheapest successors, in order."""
    inward: Ints
    """Each city's cheapest predecessors."""
    onward_costs: Floats
    inward_costs: Floats


def reduce_costs(costs: Floats, random: np.random.Generator) -> Generator[None, None, tuple[Arcs, Ints]]:
    """Reduce the costs in place, and also return each city's successor in the cheapest assignment."""
    size = len(costs)
    np.fill_diagonal(costs, np.inf)
    prices, origin_of, successor = costs.min(axis=0), np.full(size, -1), np.full(size, -1)
    reach, via, pending, row = np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64), 0
    while row < size:
        yield
        row = _assign(costs, prices, origin_of, successor, reach, via, pending, row)
    onward, inward = np.empty((2, size, min(_CANDIDATES, size - 1)), np.int64)
    step = max(1, _CELLS_PER_SLICE // 10 // size)
    blocks = [slice(start, start + step) for start in range(0, size, step)]
    for block in blocks:
        rows = costs[block]
        rows -= prices
        rows -= rows.min(axis=1, keepdims=True)
        onward[block] = _cheapest(rows, onward.shape[1], random)
        yield
    for block in blocks:
        inward[block] = _cheapest(costs[:, block].T, inward.shape[1], random)
        yield
    cities = np.arange(size)[:, None]
    return Arcs(costs, onward, inward, costs[cities, onward], costs[inward, cities]), successor


def _cheapest(rows: Floats, count: int, random: np.random.Generator) -> Ints:
    """Ties fall at random, or every city would list the same few."""
    shuffled = random.permutation(rows.shape[1])
    columns = shuffled[np.argpartition(rows[:, shuffled], count - 1)[:, :count]]
    return np.take_along_axis(columns, np.argsort(np.take_along_axis(rows, columns, 1)), 1)


@kernel
def _assign(
    costs: Floats,
    prices: Floats,
    origin_of: Ints,
    successor: Ints,
    reach: Floats,
    via: Ints,
    pending: Ints,
    row: int,
) -> int:
    """One slice of shortest augmenting paths (Jonker and Volgenant, 1987). Returns the next row."""
    size, work = len(costs), 0
    while row < size and work < _CELLS_PER_SLICE:
        for column in range(size):
            reach[column], pending[column] = np.inf, column
        origin, base, left, column, lowest = row, 0.0, size, 0, 0.0
        while origin >= 0:
            lowest, chosen = np.inf, 0
            for index in range(left):
                column = pending[index]
                through = base + costs[origin, column] - prices[column]
                if through < reach[column]:
                    reach[column], via[column] = through, origin
                if reach[column] < lowest or (reach[column] == lowest and origin_of[column] < 0):
                    lowest, chosen = reach[column], index
            work, left, column = work + left, left - 1, pending[chosen]
            pending[chosen], pending[left] = pending[left], column
            origin = origin_of[column]
            base = lowest - costs[origin, column] + prices[column]
        for index in range(left, size):
            prices[pending[index]] += reach[pending[index]] - lowest
        while column >= 0:
            origin = origin_of[column] = via[column]
            successor[origin], column = column, successor[origin]
        row += 1
    return row
