"""A tour in an array, changed by reversals that can be undone, with a queue of cities to look at."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.search.tsp.graph import Ints

MAX_FLIPS = 96
JOURNAL_SIZE = 4_096
# The fields of `Tour.counts`.
QUEUE_START, QUEUED, JOURNALLED, WORK = range(4)
_SWAPS_PER_WORK = 16


class Tour(NamedTuple):
    order: Ints
    place: Ints
    """The inverse of `order`."""
    queue: Ints
    """A ring of the cities whose edges may be worth exchanging."""
    is_queued: Ints
    flips: Ints
    """Planned reversals: first and last offset from an origin, each as the earlier ones leave the tour."""
    journal: Ints
    """The reversals made: first place and number of cities."""
    counts: Ints
    """`WORK` stands in for the clock, so that slices are short and yet runs repeat."""


def new_tour(size: int) -> Tour:
    shapes = (size, size, size, size, (MAX_FLIPS, 2), (JOURNAL_SIZE, 2), 4)
    return Tour(*(np.zeros(shape, np.int64) for shape in shapes))


def load(tour: Tour, order: Ints, queued: Ints) -> None:
    """Start from `order`, with the distinct cities `queued` to look at."""
    tour.order[:] = order
    tour.place[order] = np.arange(len(order))
    tour.queue[: len(queued)] = queued
    tour.is_queued[:] = 0
    tour.is_queued[queued] = 1
    tour.counts[:] = 0
    tour.counts[QUEUED] = len(queued)


@inlined
def wrapped(place: int, size: int) -> int:
    """`place % size` without a division, for a place less than one lap out."""
    if place < 0:
        return place + size
    return place - size if place >= size else place


@inlined
def dequeue(tour: Tour) -> int:
    city = tour.queue[tour.counts[QUEUE_START]]
    tour.counts[QUEUE_START] = wrapped(tour.counts[QUEUE_START] + 1, len(tour.queue))
    tour.counts[QUEUED] -= 1
    tour.is_queued[city] = 0
    return city


@kernel
def make_flips(tour: Tour, origin: int, step: int, count: int) -> None:
    """Make the first `count` planned flips, whose offsets run from `origin` in the direction `step`."""
    size, counts = len(tour.order), tour.counts
    for flip in range(count):
        low = wrapped(origin + step * tour.flips[flip, 0 if step > 0 else 1], size)
        length = tour.flips[flip, 1] - tour.flips[flip, 0] + 1
        for offset in (-1, 0, length - 1, length):
            city = tour.order[wrapped(low + offset, size)]
            if not tour.is_queued[city]:
                tour.is_queued[city] = 1
                tour.queue[wrapped(counts[QUEUE_START] + counts[QUEUED], size)] = city
                counts[QUEUED] += 1
        if 2 * length > size:
            # Reversing the rest is quicker, and gives the mirror image of the same tour.
            origin, step = (2 * low + length - 1 - origin) % size, -step
            low, length = wrapped(low + length, size), size - length
        _reverse(tour.order, tour.place, low, length)
        counts[WORK] += length // _SWAPS_PER_WORK
        if counts[JOURNALLED] < JOURNAL_SIZE:
            tour.journal[counts[JOURNALLED], 0], tour.journal[counts[JOURNALLED], 1] = low, length
            counts[JOURNALLED] += 1


@kernel
def undo_journal(tour: Tour) -> None:
    for entry in range(tour.counts[JOURNALLED] - 1, -1, -1):
        _reverse(tour.order, tour.place, tour.journal[entry, 0], tour.journal[entry, 1])


@kernel
def _reverse(order: Ints, place: Ints, low: int, length: int) -> None:
    size = len(order)
    high, swaps = wrapped(low + length - 1, size), length // 2
    while swaps:
        run = min(swaps, size - low, high + 1)
        for offset in range(run):
            # Unsigned indices spare the test for a negative one, in the hottest loop of a large search.
            left, right = np.uint64(low + offset), np.uint64(high - offset)
            a, b = order[left], order[right]
            order[left], order[right] = b, a
            place[np.uint64(b)], place[np.uint64(a)] = left, right
        low, high, swaps = wrapped(low + run, size), wrapped(high - run, size), swaps - run
