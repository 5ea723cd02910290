"""A child in the making: its mother's edges with some exchanged, which may leave several subtours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.search.distances import distance
from solvers.search.tsp.graph import Graph, Ints
from solvers.search.tsp.tour import wrapped

# The fields of `Child.counts`.
CHANGES, STAMP, SCANNED = range(3)
REMOVED, ADDED = -1, 1


class Child(NamedTuple):
    links: Ints
    """Each city's two neighbours."""
    place: Ints
    """Each city's place in the mother."""
    changes: Ints
    """Rows of city, city, and REMOVED or ADDED."""
    cuts: Ints
    """The places after which the mother is cut, in order. Segment i ends at cut i."""
    subtour: Ints
    """The segment that stands for each segment's subtour."""
    sizes: Ints
    """The cities in each subtour, by the segment that stands for it."""
    stamps: Ints
    """Marks the cities of the subtour being joined."""
    counts: Ints


def new_child(size: int) -> Child:
    shapes = ((size, 2), size, (4 * size, 3), size, size, size, size, 3)
    return Child(*(np.zeros(shape, np.int64) for shape in shapes))


@kernel
def change_edge(child: Child, a: int, b: int, change: int) -> None:
    """An edge can be added only where one was removed."""
    links, row = child.links, child.counts[CHANGES]
    if change == REMOVED:
        links[a, 0 if links[a, 0] == b else 1] = -1
        links[b, 0 if links[b, 0] == a else 1] = -1
    else:
        links[a, 0 if links[a, 0] < 0 else 1] = b
        links[b, 0 if links[b, 0] < 0 else 1] = a
    child.changes[row, 0], child.changes[row, 1], child.changes[row, 2] = a, b, change
    child.counts[CHANGES] = row + 1


@kernel
def revert(child: Child, mother: Ints) -> None:
    for row in range(child.counts[CHANGES]):
        for city in (child.changes[row, 0], child.changes[row, 1]):
            child.links[city, 0] = mother[child.place[city] - 1]
            child.links[city, 1] = mother[wrapped(child.place[city] + 1, len(mother))]
    child.counts[CHANGES] = 0


@kernel
def join_subtours(graph: Graph, child: Child, mother: Ints) -> float:
    """Join the smallest subtour to another as cheaply as can be, until one is left. Returns the cost."""
    segments = _cut_segments(child, len(mother))
    total = 0.0
    for _ in range(_label_subtours(child, segments, len(mother)) - 1):
        smallest = child.subtour[0]
        for segment in range(segments):
            if child.sizes[child.subtour[segment]] < child.sizes[smallest]:
                smallest = child.subtour[segment]
        cost, a, b, c, d = _cheapest_join(graph, child, mother, segments, smallest)
        total += cost
        for one, other, change in ((a, b, REMOVED), (c, d, REMOVED), (a, c, ADDED), (b, d, ADDED)):
            change_edge(child, one, other, change)
        joined = child.subtour[_segment_at(child.cuts, segments, child.place[c])]
        child.sizes[joined] += child.sizes[smallest]
        for segment in range(segments):
            if child.subtour[segment] == smallest:
                child.subtour[segment] = joined
    return total


@kernel
def _cut_segments(child: Child, size: int) -> int:
    cuts, count = child.cuts, 0
    for row in range(child.counts[CHANGES]):
        if child.changes[row, 2] == REMOVED:
            a, b = child.place[child.changes[row, 0]], child.place[child.changes[row, 1]]
            cuts[count] = min(a, b) if abs(a - b) == 1 else size - 1
            count += 1
    gap = count
    while gap > 1:  # Shell's sort: a kernel cannot call NumPy's, which allocates
        gap = gap // 3 + 1 if gap > 2 else 1
        for index in range(gap, count):
            cut, slot = cuts[index], index
            while slot >= gap and cuts[slot - gap] > cut:
                cuts[slot] = cuts[slot - gap]
                slot -= gap
            cuts[slot] = cut
    return count


@kernel
def _label_subtours(child: Child, segments: int, size: int) -> int:
    subtour, count = child.subtour, segments
    for segment in range(segments):
        subtour[segment], child.sizes[segment] = segment, 0
    for row in range(child.counts[CHANGES]):
        if child.changes[row, 2] == ADDED:
            a = _root(subtour, _segment_at(child.cuts, segments, child.place[child.changes[row, 0]]))
            b = _root(subtour, _segment_at(child.cuts, segments, child.place[child.changes[row, 1]]))
            subtour[a] = b
            count -= a != b
    for segment in range(segments):
        subtour[segment] = _root(subtour, segment)
        child.sizes[subtour[segment]] += child.cuts[segment] - _cut_before(
            child.cuts, segments, segment, size
        )
    return count


@kernel
def _cheapest_join(
    graph: Graph, child: Child, mother: Ints, segments: int, subtour: int
) -> tuple[float, int, int, int, int]:
    """The cost of replacing (a, b) inside the subtour and (c, d) outside by (a, c) and (b, d); and those."""
    distances, near, links, stamps, cuts = graph.distances, graph.near, child.links, child.stamps, child.cuts
    stamp = child.counts[STAMP] = child.counts[STAMP] + 1
    child.counts[SCANNED] += child.sizes[subtour] + segments
    outsider = -1
    for segment in range(segments):
        if child.subtour[segment] == subtour:
            for place in range(_cut_before(cuts, segments, segment, len(mother)) + 1, cuts[segment] + 1):
                stamps[mother[place]] = stamp
        else:
            outsider = mother[cuts[segment]]
    best = (np.inf, -1, -1, -1, -1)
    for segment in range(segments):
        if child.subtour[segment] != subtour:
            continue
        for place in range(_cut_before(cuts, segments, segment, len(mother)) + 1, cuts[segment] + 1):
            a = mother[place]
            # A cluster's candidates may all lie within it, so a segment's end also tries a city outside.
            for rank in range(near.shape[1] + (place == cuts[segment])):
                c = near[a, rank] if rank < near.shape[1] else outsider
                if stamps[np.uint64(c)] == stamp:
                    continue
                across = distance(distances, a, c)
                for b in (links[a, 0], links[a, 1]):
                    opened = across - distance(distances, a, b)
                    if opened >= best[0]:
                        continue
                    for d in (links[c, 0], links[c, 1]):
                        cost = opened + distance(distances, b, d) - distance(distances, c, d)
                        if cost < best[0]:
                            best = (cost, a, b, c, d)
    return best


@inlined
def _cut_before(cuts: Ints, segments: int, segment: int, size: int) -> int:
    """The cut that begins a place's segment. It is negative for the first segment, which wraps around."""
    return cuts[segment - 1] if segment else cuts[segments - 1] - size


@inlined
def _segment_at(cuts: Ints, segments: int, place: int) -> int:
    low, high = 0, segments
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if cuts[middle] < place else (low, middle)
    return low if low < segments else 0


@inlined
def _root(parents: Ints, member: int) -> int:
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member
