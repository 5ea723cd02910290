"""The many ways in which a matrix says that a leg cannot be driven."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from solvers.model.problem import MAX_MAGNITUDE, Floats
from solvers.model.wording import counted, listing

_LARGEST_INTEGERS = frozenset(2.0**bits - less for bits in (15, 16, 30, 31, 32) for less in (0, 1, 2))
_MOST_STAND_INS = 4


def close_legs(matrix: Floats) -> str | None:
    """Empty the diagonal, and turn -1 and huge stand-ins into infinity, in place.

    Returns a warning if any finite number was so read.
    """
    np.fill_diagonal(matrix, 0)
    taken = _stand_ins(matrix) + ([-1.0] if (matrix == -1).any() else [])
    if not taken:
        return None
    closed = np.isin(matrix, taken)
    matrix[closed] = math.inf
    values = listing([f"{value:.0f}" if value <= MAX_MAGNITUDE else f"{value:g}" for value in taken])
    legs = counted(int(closed.sum()), "leg")
    return f"In the matrix, {values} is read as a closed leg, so no route drives the {legs} marked so."


def _stand_ins(matrix: Floats) -> list[float]:
    """The largest values, as far down as there is a gap that no real distances would leave."""
    largest = [math.inf]
    while len(largest) <= _MOST_STAND_INS + 1 and largest[-1] >= 9999:
        largest.append(float(np.max(matrix, where=matrix < largest[-1], initial=0)))
    values, found = largest[1:], 0
    for count, (value, below) in enumerate(pairwise(values), 1):
        if value > MAX_MAGNITUDE or (value >= _least_gap(value) * below and (below > 0 or value >= 1e9)):
            found = count
    return values[:found]


def _least_gap(value: float) -> float:
    """How many times the next distance a value must be to count as a stand-in: the odder, the fewer."""
    digits = f"{value:.0f}"
    if value in _LARGEST_INTEGERS or set(digits) == {"9"}:
        return 3 if value > 1e5 else 10
    if value >= 1e5 and len(digits.rstrip("0")) == 1:
        return 50
    return 10_000 if value >= 1e8 else math.inf
