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
class Nursery(Bundle):
    """Working space, by city unless it says otherwise."""

    after: Ints
    """The child, which between trials is the mother."""
    before: Ints
    place: Ints
    """In the mother."""
    cycle_of: Ints
    differing: Ints
    """The cities that are on a cycle, in the mother's order."""
    ranking: Ints
    """The cycles, in the order they are tried."""
    is_taken: Ints
    """By cycle."""
    piece_end: Ints
    """For the first city of a piece that the child keeps of its mother, the last."""
    subtour: Ints
    """Its number; 0 for the largest."""
    sizes: Ints
    """By subtour, like `entries`, which has a city of each."""
    entries: Ints
    changed: Ints
    """The cities that the child leaves in its own way."""
    is_changed: Ints
    best: Ints
    """The best child's `changed`, with their successors in `best_after`."""
    best_after: Ints

    @classmethod
    def of(cls, size: int) -> Nursery:
        return cls(*np.zeros((len(fields(cls)), size), np.int64))


@kernel
def cross(
    arcs: Arcs,
    nursery: Nursery,
    census: Census,
    mother: Ints,
    father: Ints,
    blocks: bool,
    least_gain: float,
    rng: Rng,
) -> float:
    """Replace the mother by the child that gains most for the entropy it costs. Returns that gain, or 0."""
    cycles, differing = _trace_cycles(nursery, mother, father)
    shuffle(rng, nursery.ranking, cycles)
    best_score, best_gain, best_count = 0.0, 0.0, 0
    for trial in range(min(_TRIALS, cycles) if cycles > 1 else 0):
        share = min(0.5, (1 + below(rng, _LARGEST_BLOCK)) / cycles)
        for cycle in range(cycles):
            nursery.is_taken[cycle] = blocks and uniform(rng) < share
        nursery.is_taken[nursery.ranking[trial]] = True
        count = _take_cycles(nursery, mother, father, differing)
        gain = 0.0
        for index in range(count):
            city = nursery.changed[index]
            gain += arcs.costs[city, mother[city]] - arcs.costs[city, father[city]]
        if gain > least_gain or trial < _HOPEFUL:
            gain, count = _patch(arcs, nursery, _find_subtours(nursery, count), count, gain)
        if gain > least_gain:
            loss = -_recount(census, nursery.changed, count, mother, nursery.after)
            _recount(census, nursery.changed, count, nursery.after, mother)
            if gain / max(loss, _LEAST_ENTROPY_LOSS) > best_score:
                best_score, best_gain, best_count = gain / max(loss, _LEAST_ENTROPY_LOSS), gain, count
                for index in range(count):
                    city = nursery.best[index] = nursery.changed[index]
                    nursery.best_after[city] = nursery.after[city]
        for index in range(count):
            city = nursery.changed[index]
            nursery.after[city], nursery.before[mother[city]] = mother[city], city
            nursery.is_changed[city] = False
    _recount(census, nursery.best, best_count, mother, nursery.best_after)
    for index in range(best_count):
        mother[nursery.best[index]] = nursery.best_after[nursery.best[index]]
    return best_gain


@kernel
def patch_assignment(arcs: Arcs, nursery: Nursery, successor: Ints) -> None:
    """Join its subtours into the tour `nursery.after` (Karp, 1979)."""
    for city in range(len(successor)):
        nursery.piece_end[city] = city
        _link(nursery, city, successor[city], city)
    _patch(arcs, nursery, _find_subtours(nursery, len(successor)), len(successor), np.inf)
    for city in range(len(successor)):
        nursery.is_changed[city] = False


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
def _trace_cycles(nursery: Nursery, mother: Ints, father: Ints) -> tuple[int, int]:
    """Returns the numbers of cycles and of cities on them."""
    city = cycles = differing = 0
    for place in range(len(mother)):
        nursery.after[city], nursery.before[mother[city]] = mother[city], city
        nursery.place[city], nursery.cycle_of[city], nursery.differing[differing] = place, -1, city
        differing += mother[city] != father[city]
        city = mother[city]
    for index in range(differing):
        city = nursery.differing[index]
        if nursery.cycle_of[city] < 0:
            while nursery.cycle_of[city] < 0:
                nursery.cycle_of[city] = cycles
                city = nursery.before[father[city]]
            nursery.ranking[cycles] = cycles
            cycles += 1
    return cycles, differing


@inlined
def _take_cycles(nursery: Nursery, mother: Ints, father: Ints, differing: int) -> int:
    count = 0
    for index in range(differing):
        city = nursery.differing[index]
        if nursery.is_taken[nursery.cycle_of[city]]:
            count = _link(nursery, city, father[city], count)
    for index in range(count):
        nursery.piece_end[mother[nursery.changed[index - 1 if index else count - 1]]] = nursery.changed[index]
    return count


@inlined
def _link(nursery: Nursery, city: int, successor: int, count: int) -> int:
    """Returns the new length of `changed`."""
    nursery.after[city], nursery.before[successor] = successor, city
    if nursery.is_changed[city]:
        return count
    nursery.is_changed[city], nursery.changed[count] = True, city
    return count + 1


@kernel
def _find_subtours(nursery: Nursery, count: int) -> int:
    """Returns their number. It goes a piece at a time, so the cities of the largest are never visited."""
    sizes, entries, subtours, largest = nursery.sizes, nursery.entries, 0, 0
    for index in range(count):
        first = nursery.after[nursery.changed[index]]
        if nursery.piece_end[first] >= 0:
            sizes[subtours], entries[subtours] = 0, first
            while nursery.piece_end[first] >= 0:
                last, nursery.piece_end[first] = nursery.piece_end[first], -1
                span = nursery.place[last] - nursery.place[first]
                sizes[subtours] += 1 + (span if span >= 0 else span + len(sizes))
                first = nursery.after[last]
            largest = subtours if sizes[subtours] > sizes[largest] else largest
            subtours += 1
    sizes[largest], entries[largest] = sizes[0], entries[0]
    for number in range(1, subtours):
        _label(nursery, number, number)
    return subtours


@inlined
def _label(nursery: Nursery, subtour: int, number: int) -> None:
    city = nursery.entries[subtour]
    for _ in range(nursery.sizes[subtour]):
        nursery.subtour[city], city = number, nursery.after[city]


@kernel
def _patch(arcs: Arcs, nursery: Nursery, subtours: int, count: int, gain: float) -> tuple[float, int]:
    """Join the smallest subtour to another until one is left. Returns the new `gain` and `count`.

    It gives up when the gain is spent. With an infinite gain it tries every pair of cities.
    """
    sizes, after = nursery.sizes, nursery.after
    for _ in range(1, subtours):
        small = 0
        for number in range(1, subtours):
            if sizes[number] and (small == 0 or sizes[number] < sizes[small]):
                small = number
        cost, city, other = _near_patch(arcs, nursery, small, gain) if gain < np.inf else (np.inf, -1, -1)
        if cost == np.inf:
            cost, city, other = _any_patch(arcs, nursery, small)
        if cost >= gain:
            for number in range(1, subtours):
                _label(nursery, number, 0)
            return 0.0, count
        _label(nursery, small, nursery.subtour[other])
        sizes[nursery.subtour[other]] += sizes[small]
        sizes[small], onward, gain = 0, after[city], gain - cost
        count = _link(nursery, other, onward, _link(nursery, city, after[other], count))
    return gain, count


@kernel
def _near_patch(arcs: Arcs, nursery: Nursery, subtour: int, best: float) -> tuple[float, int, int]:
    """The cheapest swap of successors, below `best`, between a city on the subtour and one off it.

    The cost is infinite if all the candidates are on the subtour, as in a cluster.
    """
    after, inside, outside, city, is_closed_in = nursery.after, -1, -1, nursery.entries[subtour], True
    for _ in range(nursery.sizes[subtour]):
        onward = after[city]
        saved = arcs.costs[city, onward]
        for is_inward in (False, True):
            for rank in range(arcs.onward.shape[1]):
                added = arcs.inward_costs[onward, rank] if is_inward else arcs.onward_costs[city, rank]
                if added - saved >= best and not is_closed_in:
                    break
                other = arcs.inward[onward, rank] if is_inward else nursery.before[arcs.onward[city, rank]]
                if nursery.subtour[other] != subtour:
                    is_closed_in, cost = False, _patch_cost(arcs, after, city, other)
                    if cost < best:
                        best, inside, outside = cost, city, other
        city = onward
    return np.inf if is_closed_in else best, inside, outside


@kernel
def _any_patch(arcs: Arcs, nursery: Nursery, subtour: int) -> tuple[float, int, int]:
    best, inside, outside, city = np.inf, -1, -1, nursery.entries[subtour]
    for _ in range(nursery.sizes[subtour]):
        for other in range(len(nursery.after)):
            if nursery.subtour[other] != subtour and _patch_cost(arcs, nursery.after, city, other) < best:
                best, inside, outside = _patch_cost(arcs, nursery.after, city, other), city, other
        city = nursery.after[city]
    return best, inside, outside


@inlined
def _patch_cost(arcs: Arcs, after: Ints, city: int, other: int) -> float:
    added = arcs.costs[city, after[other]] + arcs.costs[other, after[city]]
    return added - arcs.costs[city, after[city]] - arcs.costs[other, after[other]]
