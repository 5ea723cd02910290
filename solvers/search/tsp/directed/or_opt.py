"""Local search that never turns a piece of the tour round: two pieces that follow each other swap places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.search.bundle import Bundle
from solvers.search.rng import Rng, below, uniform
from solvers.search.tsp.directed.arcs import Arcs
from solvers.search.tsp.graph import Ints

_STRAY = 0.25  # the chance that a walk passes over a candidate
_LONGEST_KICKED = 30  # cities in each of a kick's three pieces
_JOURNAL = 1_000  # swaps; a kick that needs more is given up


@dataclass(frozen=True)
class Circuit(Bundle):
    order: Ints
    place: Ints
    waiting: Ints
    """A stack of the cities whose legs have changed, after its height."""
    is_waiting: Ints
    spare: Ints
    journal: Ints
    """The last swaps, to undo them."""

    @classmethod
    def of(cls, size: int) -> Circuit:
        shapes = (size, size, size + 1, size, size, (_JOURNAL, 3))
        return cls(*(np.zeros(shape, np.int64) for shape in shapes))

    def load(self, order: Ints) -> None:
        self.order[:], self.place[order] = order, np.arange(len(order))


@kernel
def walk(arcs: Arcs, circuit: Circuit, rng: Rng) -> None:
    """Lay out a tour that mostly goes on to the nearest city."""
    order, place, size = circuit.order, circuit.place, len(circuit.order)
    for city in range(size):
        order[city] = place[city] = city
    city = below(rng, size)
    for done in range(size):
        if done:
            previous, city = city, -1
            for rank in range(arcs.onward.shape[1]):
                if place[arcs.onward[previous, rank]] >= done:
                    city = arcs.onward[previous, rank]
                    if uniform(rng) > _STRAY:
                        break
            if city < 0:
                city = order[done]
                for index in range(done, size):
                    if arcs.costs[previous, order[index]] < arcs.costs[previous, city]:
                        city = order[index]
        other = order[place[city]] = order[done]
        place[other] = place[city]
        order[done], place[city] = city, done


@kernel
def descend(arcs: Arcs, circuit: Circuit, tolerance: float) -> None:
    for index in range(len(circuit.order)):
        _wake(circuit, circuit.order[index])
    while circuit.waiting[0]:
        _settle(arcs, circuit, 0, tolerance)


@kernel
def kick(arcs: Arcs, circuit: Circuit, kicks: int, tolerance: float, rng: Rng) -> None:
    """Double bridges, each repaired, and undone if the tour got longer."""
    size, journal = len(circuit.order), circuit.journal
    longest = min(_LONGEST_KICKED, (size - 1) // 3)
    for _ in range(kicks):
        start = below(rng, size)
        first, second, third = 1 + below(rng, longest), 1 + below(rng, longest), 1 + below(rng, longest)
        gain = _swap(arcs, circuit, 0, start, first, second + third)
        gain += _swap(arcs, circuit, 1, start, second, third)
        regained, swaps = _settle(arcs, circuit, 2, tolerance)
        if gain + regained < 0:
            for entry in range(swaps - 1, -1, -1):
                _rotate(circuit, journal[entry, 0], journal[entry, 2], journal[entry, 1])


@kernel
def _settle(arcs: Arcs, circuit: Circuit, swaps: int, tolerance: float) -> tuple[float, int]:
    """Improve around the waiting cities until the journal is full. Returns the gain, and its entries."""
    gained = 0.0
    while circuit.waiting[0] and swaps < _JOURNAL:
        city = circuit.waiting[circuit.waiting[0]]
        circuit.waiting[0] -= 1
        circuit.is_waiting[city] = 0
        first, second = _best_swap(arcs, circuit, city, tolerance)
        if first:
            start, rest = circuit.place[city] + 1, len(circuit.order) - first - second
            # Swapping any two of the three pieces gives the same tour.
            if first > max(second, rest):
                start, first, second = start + first, second, rest
            elif second > rest:
                start, first, second = start + first + second, rest, first
            gained += _swap(arcs, circuit, swaps, start, first, second)
            swaps += 1
    return gained, swaps


@inlined
def _best_swap(arcs: Arcs, circuit: Circuit, a: int, best: float) -> tuple[int, int]:
    """The sizes of the two pieces after `a`, which end at `b` and `c`; zeros if no swap gains `best`."""
    costs, order, place, size = arcs.costs, circuit.order, circuit.place, len(circuit.order)
    after_a, first, second = _at(order, place[a] + 1), 0, 0
    for rank in range(arcs.onward.shape[1]):
        after_b = arcs.onward[a, rank]
        opened = costs[a, after_a] - arcs.onward_costs[a, rank]
        if opened <= 0:
            break
        b, to_b = order[place[after_b] - 1], _wrapped(place[after_b] - place[after_a] + size, size)
        for other in range(arcs.onward.shape[1]):
            after_c = arcs.onward[b, other]
            gain = opened + costs[b, after_b] - arcs.onward_costs[b, other]
            if gain <= 0:
                break
            c, to_c = order[place[after_c] - 1], _wrapped(place[after_c] - place[after_a] + size, size)
            if to_c > to_b and gain + costs[c, after_c] - costs[c, after_a] > best:
                best, first, second = gain + costs[c, after_c] - costs[c, after_a], to_b, to_c - to_b
    return first, second


@kernel
def _swap(arcs: Arcs, circuit: Circuit, entry: int, start: int, first: int, second: int) -> float:
    """Swap the pieces of those sizes that begin at `start`, and return the gain."""
    costs, order, start = arcs.costs, circuit.order, start % len(circuit.order)
    a, after_a = order[start - 1], order[start]
    b, after_b = _at(order, start + first - 1), _at(order, start + first)
    c, after_c = _at(order, start + first + second - 1), _at(order, start + first + second)
    for city in (a, b, c, after_a, after_b, after_c):
        _wake(circuit, city)
    circuit.journal[entry, 0], circuit.journal[entry, 1], circuit.journal[entry, 2] = start, first, second
    _rotate(circuit, start, first, second)
    removed = costs[a, after_a] + costs[b, after_b] + costs[c, after_c]
    return removed - costs[a, after_b] - costs[c, after_a] - costs[b, after_c]


@kernel
def _rotate(circuit: Circuit, start: int, first: int, second: int) -> None:
    order, count = circuit.order, first + second
    for index in range(count):
        circuit.spare[index] = _at(order, start + _wrapped(first + index, count))
    for index in range(count):
        place = _wrapped(start + index, len(order))
        order[place], circuit.place[circuit.spare[index]] = circuit.spare[index], place


@inlined
def _wake(circuit: Circuit, city: int) -> None:
    if not circuit.is_waiting[city]:
        circuit.is_waiting[city] = 1
        circuit.waiting[0] += 1
        circuit.waiting[circuit.waiting[0]] = city


@inlined
def _wrapped(place: int, size: int) -> int:
    return place - size if place >= size else place


@inlined
def _at(order: Ints, place: int) -> int:
    return order[_wrapped(place, len(order))]
