"""Rounding that keeps a bound true: up to the next cost that a plan can have, and for display."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

_STEPS = (1.0, 0.1, 0.01)
_LAST_DIGITS = 1e-15
_MARGIN = 1e-12  # more than those digits can add up to


def common_step(costs: ArrayLike) -> float:
    """The largest step of which each finite cost is a multiple, or 0."""
    steps = list(_STEPS)
    for row in np.atleast_2d(costs):
        finite = row[np.isfinite(row)]
        while steps and (abs(finite - np.round(finite / steps[0]) * steps[0]) > _LAST_DIGITS * finite).any():
            steps.pop(0)
        if not steps:
            return 0.0
    return steps[0]


def rounded_up(value: float, step: float) -> float:
    """The bound raised to a multiple of the step that all costs share."""
    if not step or not math.isfinite(value):
        return value
    return max(value, math.ceil(value / step * (1 - _MARGIN)) / round(1 / step))


def shown_bound(value: float, decimals: int) -> float:
    """A bound rounded down, so that it stays true when printed with so many decimals."""
    return math.floor(round(value * 10.0**decimals, 6)) / 10.0**decimals


def shown_gap(gap: float, decimals: int) -> float:
    """A proven gap rounded up, so that it stays true when printed with so many decimals."""
    return -shown_bound(-gap, decimals) + 0.0  # never -0
