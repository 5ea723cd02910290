"""Set partitioning: Lagrangian prices for the sites, then a depth-first search on reduced costs.

Column j holds the sites `stops[starts[j]:starts[j + 1]]`. Row 0 is no site: it counts the routes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import kernel

Reals = NDArray[np.float64]
Wholes = NDArray[np.int64]


class Columns(NamedTuple):
    starts: NDArray[np.uint32]
    stops: NDArray[np.uint16]
    costs: Reals


@kernel
def lagrangian(columns: Columns, prices: Reals, reduced: Reals, shortfall: Reals) -> float:
    """Fill in the reduced costs, and return the sum of the negative ones.

    Each column with a negative one is also taken off the rows' `shortfall`.
    """
    starts, stops, costs = columns
    total = 0.0
    for column in range(len(costs)):
        cost = costs[column] - prices[0]
        for place in range(starts[column], starts[column + 1]):
            cost -= prices[stops[place]]
        reduced[column] = cost
        if cost < 0.0:
            total += cost
            shortfall[0] -= 1.0
            for place in range(starts[column], starts[column + 1]):
                shortfall[stops[place]] -= 1.0
    return total


class Tree(NamedTuple):
    """The state of the depth-first search, so that it can pause."""

    masks: NDArray[np.uint64]  # each column's sites, as bits
    live: NDArray[np.uint32]  # level after level, the columns that fit beside those chosen so far
    levels: Wholes  # for each depth, the four values below
    spent: Reals  # for each depth, the reduced cost of the columns chosen above it
    rows: Reals  # for each site, its number of live columns and its least share of one's cost
    best: Wholes  # the cheapest partition found


FIRST, CURSOR, BRANCH_SITE, SITES_LEFT = range(4)


@kernel
def descend(columns: Columns, tree: Tree, depth: int, gap: float, effort: int) -> tuple[int, float]:
    """Look for a partition that costs less than `gap`. Return the depth to go on at (-1: done), and the gap.

    The columns must be sorted by cost. A level with no branch site has yet to be examined.
    """
    starts, stops, costs = columns
    masks, live, levels, spent, rows, best = tree
    while depth >= 0 and effort > 0:
        first, end, site = levels[depth, FIRST], levels[depth + 1, FIRST], levels[depth, BRANCH_SITE]
        if site == 0:
            # Branch on the site with the fewest columns, unless one has none or the bound rules all out.
            for row in range(len(rows)):
                rows[row, 0], rows[row, 1] = 0.0, np.inf
            for index in range(first, end):
                column = live[index]
                share = costs[column] / (starts[column + 1] - starts[column])
                effort -= starts[column + 1] - starts[column]
                for place in range(starts[column], starts[column + 1]):
                    rows[stops[place], 0] += 1.0
                    least = rows[stops[place], 1]
                    rows[stops[place], 1] = share if share < least else least
            bound, fewest, reached = spent[depth], np.inf, 0
            for row in range(len(rows)):
                if rows[row, 0]:
                    bound, reached = bound + rows[row, 1], reached + 1
                    if rows[row, 0] < fewest:
                        site, fewest = row, rows[row, 0]
            effort -= 2 * len(rows)
            levels[depth, BRANCH_SITE] = site
            levels[depth, CURSOR] = first if reached == levels[depth, SITES_LEFT] and bound < gap else end
        index = levels[depth, CURSOR]
        while index < end and not masks[live[index], site >> 6] >> np.uint64(site & 63) & np.uint64(1):
            index += 1
        if index == end or spent[depth] + costs[live[index]] >= gap:
            depth -= 1
            continue
        chosen, levels[depth, CURSOR] = live[index], index + 1
        total = spent[depth] + costs[chosen]
        left = levels[depth, SITES_LEFT] - np.int64(starts[chosen + 1] - starts[chosen])
        if depth + 1 == len(best) and left == 0:
            gap = total
            for level in range(len(best)):
                best[level] = live[levels[level, CURSOR] - 1]
        if depth + 1 == len(best) or left == 0:
            continue
        size = end
        for index in range(first, end):
            column = live[index]
            if total + costs[column] >= gap:
                break
            clash = np.uint64(0)
            for word in range(masks.shape[1]):
                clash |= masks[column, word] & masks[chosen, word]
            live[size] = column
            size += clash == 0
            effort -= 3
        depth += 1
        spent[depth], levels[depth + 1, FIRST] = total, size
        levels[depth, BRANCH_SITE], levels[depth, SITES_LEFT] = 0, left
    return depth, gap
