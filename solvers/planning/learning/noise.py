"""What else a gap may hold: a mixture of ordinary scatter, a break, and a mishap such as a late mark."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.model import Floats
from solvers.planning.learning.sample import SLOTS, Sample

MAD = 1.4826  # the standard deviation of a normal variable whose median deviation is 1
_LEAST_SCATTER = 0.25  # minutes, as are the next
_BREAKS = np.array([[15.0], [30.0], [45.0], [60.0]])
_BREAK_SCATTER = np.array([[3.0], [6.0], [7.0], [8.0]])
_MISHAP = 25.0  # the mean of its size
_SHORTENING = 0.2  # the share of mishaps that shorten a gap


class Noise:
    """It is estimated by EM, one step for each fit of the regression.

    A long gap is likelier to hold a break, and so is one at noon. Left in, breaks would pass for traffic.
    """

    def __init__(self, sample: Sample, residuals: Floats) -> None:
        self.sample = sample
        self.scatter = np.full(len(residuals), max(_LEAST_SCATTER, MAD * np.median(np.abs(residuals))))
        self.trust: Floats = 1 / np.maximum(1, np.abs(residuals) / self.scatter)
        """Each gap's chance of holding nothing else. At first it is Huber's weight."""
        self._mishaps = 0.05
        self._rates = np.full((len(_BREAKS), SLOTS), 1 / 1000)
        """How many breaks of each length begin in a minute, in each half hour of the day."""

    def start(self, residuals: Floats, driving: Floats, stays: Floats) -> None:
        """A step with Huber's weights, which find the bulk of the gaps from any start."""
        scatter = self._fitted(np.clip(residuals, -3 * self.scatter, 3 * self.scatter), driving, stays, 1.0)
        self.scatter = np.maximum(_LEAST_SCATTER, scatter * MAD * np.median(np.abs(residuals) / scatter))
        self.trust = 1 / np.maximum(1, np.abs(residuals) / self.scatter)

    def step(self, residuals: Floats, driving: Floats, stays: Floats) -> None:
        length = np.maximum(1, driving + stays)
        slot = self.sample.slot_after(length / 2)
        odds = np.expm1(np.minimum(3, self._rates[:, slot] * length))
        usual = (1 - self._mishaps) / (1 + odds.sum(axis=0))
        ordinary = usual * _normal(residuals, self.scatter)
        breaks = usual * odds * _normal(residuals - _BREAKS, np.hypot(self.scatter, _BREAK_SCATTER))
        side = np.where(residuals > 0, 1 - _SHORTENING, _SHORTENING)
        mishap = self._mishaps * side * np.exp(-np.abs(residuals) / _MISHAP) / _MISHAP + 1e-300
        total = ordinary + breaks.sum(axis=0) + mishap
        self.trust, self._mishaps = ordinary / total, float(np.clip((mishap / total).mean(), 0.01, 0.3))
        # The minutes that count are those before the break, which are half of its gap's.
        exposed = _by_slot(slot, length * (1 - breaks.sum(axis=0) / total / 2))
        self._rates = (np.array([_by_slot(slot, own) for own in breaks / total]) + 0.03) / (exposed + 100)
        self.scatter = self._fitted(residuals, driving, stays, np.sqrt(self.trust))

    def _fitted(self, residuals: Floats, driving: Floats, stays: Floats, weights: Floats | float) -> Floats:
        """The scatter of each gap, which grows with its leg and with its stay."""
        from scipy.optimize import nnls  # slow to import

        parts, scale = np.column_stack([np.ones(len(stays)), driving, stays]) ** 2, weights / self.scatter**2
        variances = parts @ nnls(parts * scale[:, None], residuals**2 * scale)[0]
        return np.asarray(np.sqrt(variances + _LEAST_SCATTER**2))


def _by_slot(slot: NDArray[np.intp], values: Floats) -> Floats:
    """The sum in each half hour, with a little of its neighbours'."""
    return np.convolve(np.bincount(slot, values, SLOTS), [0.25, 1, 0.25], "same").astype(float)


def _normal(values: Floats, deviation: Floats) -> Floats:
    return np.asarray(np.exp(-((values / deviation) ** 2) / 2) / (np.sqrt(2 * np.pi) * deviation))
