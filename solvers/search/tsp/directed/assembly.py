"""Edge assembly crossover for directed tours (Nagata and Soler, 2012). A tour is each city's successor.

The cities that two tours leave differently fall into cycles. A child leaves those of a cycle as its father
does and the others as its mother does, and then has its subtours patched together.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.search.bundle import Bundle
from solvers.search.rng import Rng, below, shuffle, uniform
from solvers.search.tsp.census import Census, count_edge
from solvers.search.tsp.directed.arcs import Arcs
from solvers.search.tsp.graph import Ints

_TRIALS = 30  # children of one pair
_HOPEFUL = 2  # of those, that are patched though their cycles gain nothing: patching seldom gains
_LEAST_ENTROPY_LOSS = 1e-9
_LARGEST_BLOCK = 8  # cycles, about


@dataclass(frozen=True)
class DirectedWorkspace(Bundle):
    """Working space, by city unless it says otherwise."""

    after: Ints
    """The child, which between trials is the mother."""
    before: Ints
    place: Ints
    """Each city's place in the mother."""
    cycle_of: Ints
    differing: Ints
    """The cities that are on a cycle, in the mother's order."""
    ranking: Ints
    """The cycles, in the order they are tried."""
    is_taken: Ints
    """Whether the child takes each cycle."""
    piece_end: Ints
    """The last city of each piece that the child keeps of its mother, by the piece's first city."""
    subtour: Ints
    """The number of each city's subtour; 0 for the largest."""
    sizes: Ints
    """The size of each subtour. `entries` has a city of each."""
    entries: Ints
    changed: Ints
    """The cities that the child leaves in its own way."""
    is_changed: Ints
    best: Ints
    """The best child's `changed`, with their successors in `best_after`."""
    best_after: Ints

    @classmethod
    def of(cls, size: int) -> DirectedWorkspace:
        return cls(*np.zeros((len(fields(cls)), size), np.int64))


@kernel
def cross(
    arcs: Arcs,
    workspace: DirectedWorkspace,
    census: Census,
    mother: Ints,
    father: Ints,
    blocks: bool,
    least_gain: float,
    rng: Rng,
) -> float:
    """Replace the mother by the child that gains most for the entropy it costs. Returns that gain, or 0."""
    cycles, differing = _trace_cycles(workspace, mother, father)
    shuffle(rng, workspace.ranking, cycles)
    best_score, best_gain, best_count = 0.0, 0.0, 0
    for trial in range(min(_TRIALS, cycles) if cycles > 1 else 0):
        share = min(0.5, (1 + below(rng, _LARGEST_BLOCK)) / cycles)
        for cycle in range(cycles):
            workspace.is_taken[cycle] = blocks and uniform(rng) < share
        workspace.is_taken[workspace.ranking[trial]] = True
        count = _take_cycles(workspace, mother, father, differing)
        gain = 0.0
        for index in range(count):
            city = workspace.changed[index]
            gain += arcs.costs[city, mother[city]] - arcs.costs[city, father[city]]
        if gain > least_gain or trial < _HOPEFUL:
            gain, count = _patch(arcs, workspace, _find_subtours(workspace, count), count, gain)
        if gain > least_gain:
            loss = -_recount(census, workspace.changed, count, mother, workspace.after)
            _recount(census, workspace.changed, count, workspace.after, mother)
            if gain / max(loss, _LEAST_ENTROPY_LOSS) > best_score:
                best_score, best_gain, best_count = gain / max(loss, _LEAST_ENTROPY_LOSS), gain, count
                for index in range(count):
                    city = workspace.best[index] = workspace.changed[index]
                    workspace.best_after[city] = workspace.after[city]
        for index in range(count):
            city = workspace.changed[index]
            workspace.after[city], workspace.before[mother[city]] = mother[city], city
            workspace.is_changed[city] = False
    _recount(census, workspace.best, best_count, mother, workspace.best_after)
    for index in range(best_count):
        mother[workspace.best[index]] = workspace.best_after[workspace.best[index]]
    return best_gain


@kernel
def patch_assignment(arcs: Arcs, workspace: DirectedWorkspace, successor: Ints) -> None:
    """Join its subtours into the tour `workspace.after` (Karp, 1979)."""
    for city in range(len(successor)):
        workspace.piece_end[city] = city
        _link(workspace, city, successor[city], city)
    _patch(arcs, workspace, _find_subtours(workspace, len(successor)), len(successor), np.inf)
    for city in range(len(successor)):
        workspace.is_changed[city] = False


@kernel
def count_arcs(census: Census, successor: Ints, change: int) -> None:
    for city in range(len(successor)):
        count_edge(census, city, len(successor) + successor[city], change)


@kernel
def _recount(census: Census, cities: Ints, count: int, old: Ints, new: Ints) -> float:
    """Returns the change in entropy. An arc is counted as an edge to a second copy of its end."""
    change = 0.0
    for index in range(count):
        city = cities[index]
        change += count_edge(census, city, len(old) + old[city], -1)
        change += count_edge(census, city, len(old) + new[city], 1)
    return change


@inlined
def _trace_cycles(workspace: DirectedWorkspace, mother: Ints, father: Ints) -> tuple[int, int]:
    """Returns the numbers of cycles and of cities on them."""
    city = cycles = differing = 0
    for place in range(len(mother)):
        workspace.after[city], workspace.before[mother[city]] = mother[city], city
        workspace.place[city], workspace.cycle_of[city], workspace.differing[differing] = place, -1, city
        differing += mother[city] != father[city]
        city = mother[city]
    for index in range(differing):
        city = workspace.differing[index]
        if workspace.cycle_of[city] < 0:
            while workspace.cycle_of[city] < 0:
                workspace.cycle_of[city] = cycles
                city = workspace.before[father[city]]
            workspace.ranking[cycles] = cycles
            cycles += 1
    return cycles, differing


@inlined
def _take_cycles(workspace: DirectedWorkspace, mother: Ints, father: Ints, differing: int) -> int:
    count = 0
    for index in range(differing):
        city = workspace.differing[index]
        if workspace.is_taken[workspace.cycle_of[city]]:
            count = _link(workspace, city, father[city], count)
    for index in range(count):
        workspace.piece_end[mother[workspace.changed[index - 1 if index else count - 1]]] = workspace.changed[
            index
        ]
    return count


@inlined
def _link(workspace: DirectedWorkspace, city: int, successor: int, count: int) -> int:
    """Returns the new length of `changed`."""
    workspace.after[city], workspace.before[successor] = successor, city
    if workspace.is_changed[city]:
        return count
    workspace.is_changed[city], workspace.changed[count] = True, city
    return count + 1


@kernel
def _find_subtours(workspace: DirectedWorkspace, count: int) -> int:
    """Label and count the subtours, a piece at a time, so that the largest one's cities are never visited."""
    sizes, entries, subtours, largest = workspace.sizes, workspace.entries, 0, 0
    for index in range(count):
        first = workspace.after[workspace.changed[index]]
        if workspace.piece_end[first] >= 0:
            sizes[subtours], entries[subtours] = 0, first
            while workspace.piece_end[first] >= 0:
                last, workspace.piece_end[first] = workspace.piece_end[first], -1
                span = workspace.place[last] - workspace.place[first]
                sizes[subtours] += 1 + (span if span >= 0 else span + len(sizes))
                first = workspace.after[last]
            largest = subtours if sizes[subtours] > sizes[largest] else largest
            subtours += 1
    sizes[largest], entries[largest] = sizes[0], entries[0]
    for number in range(1, subtours):
        _label(workspace, number, number)
    return subtours


@inlined
def _label(workspace: DirectedWorkspace, subtour: int, number: int) -> None:
    city = workspace.entries[subtour]
    for _ in range(workspace.sizes[subtour]):
        workspace.subtour[city], city = number, workspace.after[city]


@kernel
def _patch(
    arcs: Arcs, workspace: DirectedWorkspace, subtours: int, count: int, gain: float
) -> tuple[float, int]:
    """Join the smallest subtour to another until one is left. Returns the new `gain` and `count`.

    It gives up when the gain is spent. With an infinite gain it tries every pair of cities.
    """
    sizes, after = workspace.sizes, workspace.after
    for _ in range(1, subtours):
        small = 0
        for number in range(1, subtours):
            if sizes[number] and (small == 0 or sizes[number] < sizes[small]):
                small = number
        cost, city, other = _near_patch(arcs, workspace, small, gain) if gain < np.inf else (np.inf, -1, -1)
        if cost == np.inf:
            cost, city, other = _any_patch(arcs, workspace, small)
        if cost >= gain:
            for number in range(1, subtours):
                _label(workspace, number, 0)
            return 0.0, count
        _label(workspace, small, workspace.subtour[other])
        sizes[workspace.subtour[other]] += sizes[small]
        sizes[small], onward, gain = 0, after[city], gain - cost
        count = _link(workspace, other, onward, _link(workspace, city, after[other], count))
    return gain, count


@kernel
def _near_patch(
    arcs: Arcs, workspace: DirectedWorkspace, subtour: int, best: float
) -> tuple[float, int, int]:
    """The cheapest swap of successors, below `best`, between a city on the subtour and one off it.

    The cost is infinite if all the candidates are on the subtour, as in a cluster.
    """
    after, inside, outside, city, is_closed_in = workspace.after, -1, -1, workspace.entries[subtour], True
    for _ in range(workspace.sizes[subtour]):
        onward = after[city]
        saved = arcs.costs[city, onward]
        for is_inward in (False, True):
            for rank in range(arcs.onward.shape[1]):
                added = arcs.inward_costs[onward, rank] if is_inward else arcs.onward_costs[city, rank]
                if added - saved >= best and not is_closed_in:
                    break
                other = arcs.inward[onward, rank] if is_inward else workspace.before[arcs.onward[city, rank]]
                if workspace.subtour[other] != subtour:
                    is_closed_in, cost = False, _patch_cost(arcs, after, city, other)
                    if cost < best:
                        best, inside, outside = cost, city, other
        city = onward
    return np.inf if is_closed_in else best, inside, outside


@kernel
def _any_patch(arcs: Arcs, workspace: DirectedWorkspace, subtour: int) -> tuple[float, int, int]:
    best, inside, outside, city = np.inf, -1, -1, workspace.entries[subtour]
    for _ in range(workspace.sizes[subtour]):
        for other in range(len(workspace.after)):
            if workspace.subtour[other] != subtour and _patch_cost(arcs, workspace.after, city, other) < best:
                best, inside, outside = _patch_cost(arcs, workspace.after, city, other), city, other
        city = workspace.after[city]
    return best, inside, outside


@inlined
def _patch_cost(arcs: Arcs, after: Ints, city: int, other: int) -> float:
    added = arcs.costs[city, after[other]] + arcs.costs[other, after[city]]
    return added - arcs.costs[city, after[city]] - arcs.costs[other, after[other]]
