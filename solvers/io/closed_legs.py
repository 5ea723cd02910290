"""The many ways in which a matrix says that a leg cannot be driven."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from solvers.model.data import Floats
from solvers.model.validation import MAX_MAGNITUDE
from solvers.model.wording import counted, listing

_LARGEST_INTEGERS = frozenset(2.0**bits - less for bits in (15, 16, 30, 31, 32) for less in (0, 1, 2))
_MOST_BIG_M_VALUES = 4


def close_legs(matrix: Floats) -> str | None:
    """Empty the diagonal, and turn -1 and big-M values into infinity, in place.

    Returns a warning if any finite number was so read.
    """
    np.fill_diagonal(matrix, 0)
    taken = _big_m_values(matrix) + ([-1.0] if (matrix == -1).any() else [])
    if not taken:
        return None
    closed = np.isin(matrix, taken)
    matrix[closed] = math.inf
    values = listing([f"{value:.0f}" if value <= MAX_MAGNITUDE else f"{value:g}" for value in taken])
    legs = counted(int(closed.sum()), "leg")
    return f"In the matrix, {values} is read as a closed leg, so no route drives the {legs} marked so."


def _big_m_values(matrix: Floats) -> list[float]:
    """The largest values, if a gap that no real distances would leave separates them from the rest."""
    largest = [math.inf]
    while len(largest) <= _MOST_BIG_M_VALUES + 1 and largest[-1] >= 9999:
        largest.append(float(np.max(matrix, where=matrix < largest[-1], initial=0)))
    values, found = largest[1:], 0
    for count, (value, below) in enumerate(pairwise(values), 1):
        if value > MAX_MAGNITUDE or (value >= _least_gap(value) * below and (below > 0 or value >= 1e9)):
            found = count
    return values[:found]


def _least_gap(value: float) -> float:
    """The ratio to the next smaller distance from which a value counts as a big M. It is lower for typical
    placeholders such as 99999.
    """
    digits = f"{value:.0f}"
    if value in _LARGEST_INTEGERS or set(digits) == {"9"}:
        return 3 if value > 1e5 else 10
    if value >= 1e5 and len(digits.rstrip("0")) == 1:
        return 50
    return 10_000 if value >= 1e8 else math.inf
