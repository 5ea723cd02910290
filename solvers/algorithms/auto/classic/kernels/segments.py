"""Sums up consecutive stops as one, for the savings start and for subproblems."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from solvers.algorithms.auto.tours import Indices, Table
from solvers.jit.decorators import inlined, kernel
from solvers.search.distances import Distances, distance
from solvers.search.duration import DurationSegment, duration, earliest_start, merge

# The columns of a table of segments. SPAN is the least time from the first service's start to the last
# one's end; READY and DUE bound the starts that achieve it; WARP is the time warp that no start avoids.
DEMAND, LENGTH, SERVICE, SPAN, READY, DUE, WARP = range(7)
COLUMNS = 7


class Limits(NamedTuple):
    capacity: float
    max_duration: float
    pace: float
    waiting_counts: bool
    reversible: bool


@inlined
def _extend(table: Table, row: int, other: Table, other_row: int, leg: float, pace: float) -> None:
    """Add a leg and then another segment to the end of a segment."""
    table[row, DEMAND] += other[other_row, DEMAND]
    table[row, LENGTH] += other[other_row, LENGTH] + leg
    table[row, SERVICE] += other[other_row, SERVICE]
    both = merge(_times(table, row), leg * pace, _times(other, other_row))
    table[row, SPAN], table[row, WARP] = duration(both), both.time_warp
    table[row, READY], table[row, DUE] = earliest_start(both), both.latest_start


@inlined
def _times(table: Table, row: int) -> DurationSegment:
    """A row's segment, with the waiting that no start avoids counted as work."""
    span, warp = table[row, SPAN], table[row, WARP]
    return DurationSegment(span, warp, table[row, READY] + span - warp, table[row, DUE])


@kernel
def sum_up(nodes: Table, order: Indices, legs: Table, starts: Indices, pace: float, sums: Table) -> None:
    """Row i of `sums` holds node `order[starts[i]]`. Add the rest of each segment, up to the next start."""
    for row in range(len(sums)):
        for place in range(starts[row] + 1, starts[row + 1]):
            _extend(sums, row, nodes, order[place], legs[place - 1], pace)


@kernel
def tabulate(distances: Distances, origins: Indices, targets: Indices, legs: Table, width: int) -> None:
    """Fill `legs` with a row for each origin, one after another and each `width` long."""
    for row in range(len(origins)):
        for column in range(len(targets)):
            legs[np.uint64(row * width + column)] = distance(distances, origins[row], targets[column])


@kernel
def measure(distances: Distances, origins: Indices, targets: Indices, legs: Table) -> None:
    for index in range(len(legs)):
        legs[index] = distance(distances, origins[index], targets[index])


@kernel
def merge_routes(
    routes: Table, chains: Any, radii: Table, pairs: Any, legs: Table, limits: Limits, most: int
) -> int:
    """Join the routes that end and start at each pair in turn, where the rules allow; return how often.

    `routes` has a row for each route at its first customer, then the depot as a start (row 0) and as an
    end (the last but one), and a spare row. For each customer, `chains` has the other end of its route (0
    if it is no end), whether it is the first, and its two links. `radii` has its legs from and to the depot.
    """
    end, trial, merges = len(routes) - 2, len(routes) - 1, 0
    for index in range(len(legs)):
        tail, head = pairs[index, 0], pairs[index, 1]
        first, last = chains[tail, 0], chains[head, 0]
        if first == 0 or last == 0 or head in (first, tail) or merges == most:
            continue
        if not (limits.reversible or (chains[first, 1] and chains[head, 1])):
            continue
        if routes[first, DEMAND] + routes[head, DEMAND] > limits.capacity:
            continue
        for column in range(COLUMNS):
            routes[trial, column] = routes[0, column]
        for row, leg in ((first, radii[first, 0]), (head, legs[index]), (end, radii[last, 1])):
            _extend(routes, trial, routes, row, leg, limits.pace)
        working = routes[trial, LENGTH] * limits.pace + routes[trial, SERVICE]
        elapsed = routes[trial, SPAN] if limits.waiting_counts else working
        if routes[trial, WARP] > 1e-9 or elapsed > limits.max_duration:
            continue
        _extend(routes, first, routes, head, legs[index], limits.pace)
        for column in range(COLUMNS):
            routes[last, column] = routes[first, column]
        chains[tail, 0] = chains[head, 0] = chains[tail, 1] = chains[head, 1] = chains[last, 1] = 0
        chains[first, 0], chains[last, 0], chains[first, 1] = last, first, 1
        chains[tail, 3 if chains[tail, 2] else 2] = head
        chains[head, 3 if chains[head, 2] else 2] = tail
        merges += 1
    return merges
