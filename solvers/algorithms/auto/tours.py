"""The form in which routes leave and enter either set of kernels."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Sliced = Generator[None, None, T]
"""Work that pauses between slices, and then returns its result."""

Indices = NDArray[np.int64]
Table = NDArray[np.float64]

Tour = np.ndarray
"""A giant tour: the routes in a row, each closed by minus the index of its vehicle type."""


class Score(NamedTuple):
    """A tour's rank: the lower, the better."""

    broken: int  # routes that break a rule
    shortfall: tuple[float, ...]  # what is left unserved
    vehicles: int  # all of them if they come first, else those beyond the fleet limit
    cost: float


class Found(NamedTuple):
    score: Score
    tour: Tour


def finish(work: Sliced[T]) -> T:
    """Do sliced work without pausing."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def routes_of(tour: Tour) -> list[Tour]:
    ends = np.flatnonzero(tour <= 0).tolist()
    return [tour[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]


def route_count(tour: Tour) -> int:
    return int(np.count_nonzero(tour <= 0))


def stops_per_route(tour: Tour) -> float:
    return len(tour) / route_count(tour) - 1


def route_numbers(tour: Tour) -> Indices:
    """The number of the route that each place in the tour belongs to or closes."""
    closes = tour <= 0
    return np.cumsum(closes) - closes
