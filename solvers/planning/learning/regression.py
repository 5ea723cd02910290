"""A robust mixed model of the gaps, reduced to normal equations for the pace of each cell.

    took - free = Σ (pace of a cell - 1) × free-flow minutes in it + the customer's stay + nuisance

The nuisance is a mean, the pace of vehicles that traffic does not slow, and offsets for hours and weekdays.
The offsets take up what lengthens short and long legs alike, such as a busy shop, so that it is not called
traffic. It is fitted by least squares, reweighted by `Noise`. Nothing that the team has set enters it.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model import Floats
from solvers.planning.learning.noise import MAD, Noise
from solvers.planning.learning.sample import CELLS, SLOT, SLOTS, Sample


def _correlation(size: int, reach: float) -> Floats:
    return np.asarray(np.exp(-np.abs(np.subtract.outer(np.arange(size), np.arange(size))) / reach))


_HUBER_PASSES, _PASSES = 3, 12
_LEAST_SPREAD, _FIRST_SPREAD = 1.0, 20.0  # minutes
_TAILS = 4  # the degrees of freedom of the customers' stays, a few of which are very long
_PACES = 0.3, 6.0
_MEAN, _UNSLOWED, _HOURS, _WEEKDAYS, _COLUMNS = (CELLS + n for n in (0, 1, 2, 26, 33))
_LEAST_OFFSET, _FIRST_OFFSET = 0.7, 2.0  # minutes, as a standard deviation
_OFFSETS = (
    (slice(_HOURS - CELLS, _WEEKDAYS - CELLS), np.linalg.inv(_correlation(24, 3))),
    (slice(_WEEKDAYS - CELLS, None), np.eye(7)),
)
"""Each kind's place among the nuisance, and its inverse correlation."""
_NOISE_PARAMETERS = 100  # roughly. Fitting them makes few gaps look steadier than they are
_LEAST_WEATHER = 0.05  # the standard deviation of a whole day's pace, which few days understate


class Estimate(NamedTuple):
    value: float
    error: float
    """Its standard error, allowing for what the gaps of one day have in common."""


@cache
def _smoothing() -> Floats:
    """The prior precision of the cells' pace. It steadies the passes, and has no part in the result."""
    return np.linalg.inv(0.25 + np.kron(0.16 + 0.04 * np.eye(7), _correlation(SLOTS, 4))).astype(float)


class Regression:
    def __init__(self, sample: Sample) -> None:
        self.sample, self._excess = sample, sample.took - sample.free
        noise, pace = Noise(sample, self._excess - np.median(self._excess)), np.ones(CELLS)
        self._shrinkage = np.full(len(sample.customers), _FIRST_SPREAD**-2)
        self._prior = np.diag(np.append(1e-6, np.ones(_COLUMNS - _UNSLOWED)))
        for own, shape in _OFFSETS:
            self._prior[own, own] = shape / _FIRST_OFFSET**2
        for turn in range(_PASSES):
            self.is_kept, self.weights = noise.trust > 0.5, noise.trust / noise.scatter**2
            self._reduce(pace)
            covariance = np.linalg.inv(self.gram + _smoothing()).astype(float)
            slowing = covariance @ self.score
            pace = np.clip(1 + slowing, *_PACES)
            residuals, stays = self.residuals(slowing), self.stays(slowing)
            studentised = residuals / np.sqrt(1 - self.weights / self._precision[sample.customer])
            self.dispersion = max(0.1, self.weights @ studentised**2 / noise.trust.sum())
            if turn + 1 < _PASSES:
                step = noise.start if turn < _HUBER_PASSES else noise.step
                step(studentised, sample.took - stays, stays - residuals)
                self._shrink_stays(slowing)
                self._shrink_offsets(slowing, covariance)
        self._driving = np.where(sample.is_slowed, sample.took - stays, 0)
        # A gap that may be an outlier tells less than its weight says.
        self._firmness = 1 - (1 - noise.trust) * (studentised / noise.scatter) ** 2

    def _reduce(self, pace: Floats) -> None:
        """Make `gram` and `score`, from which the stays and the nuisance are eliminated."""
        from scipy import sparse  # slow to import

        sample, weights, gaps = self.sample, self.weights, np.arange(len(self.weights))
        gap, cell, minutes = sample.crossings(pace)
        self._crossed = gap, cell
        hours, ones = sample.slot_after(0) * SLOT // 60, np.ones(len(gaps))
        rows = np.concatenate([gap, gaps, gaps, gaps, gaps])
        nuisance = 0 * gaps + _MEAN, 0 * gaps + _UNSLOWED, _HOURS + hours, _WEEKDAYS + sample.weekday
        values = np.concatenate([minutes, ones, sample.free * ~sample.is_slowed, ones, ones])
        design = sparse.csr_array((values, (rows, np.concatenate([cell, *nuisance]))), (len(gaps), _COLUMNS))
        design.eliminate_zeros()
        self._design = design
        self._precision = sample.by_customer(weights) + self._shrinkage
        sums = sparse.csr_array((weights, (sample.customer, gaps))) @ design
        gram = design.T @ (sparse.diags_array(weights) @ design)
        gram = (gram - sums.T @ (sparse.diags_array(1 / self._precision) @ sums)).toarray()
        score = design.T @ (weights * self._within(self._excess))
        self._nuisance_covariance = inverse = np.linalg.inv(gram[CELLS:, CELLS:] + self._prior)
        self._nuisance, self._confounding = inverse @ score[CELLS:], inverse @ gram[CELLS:, :CELLS]
        self.gram: Floats = gram[:CELLS, :CELLS] - gram[:CELLS, CELLS:] @ self._confounding
        self.score: Floats = score[:CELLS] - gram[:CELLS, CELLS:] @ self._nuisance

    def _within(self, values: Floats) -> Floats:
        """The values less their customers' shrunk means."""
        means = self.sample.by_customer(self.weights * values) / self._precision
        return values - means[self.sample.customer]

    def _coefficients(self, slowing: Floats) -> Floats:
        return np.append(slowing, self._nuisance - self._confounding @ slowing)

    def residuals(self, slowing: Floats) -> Floats:
        """What is unexplained if each cell's pace is 1 + `slowing`."""
        return self._within(self._excess - self._design @ self._coefficients(slowing))

    def stays(self, slowing: Floats) -> Floats:
        """What is left of each gap once its driving is taken off."""
        coefficients = self._coefficients(slowing)
        coefficients[_MEAN] = coefficients[_HOURS:] = 0
        return np.asarray(self._excess - self._design @ coefficients)

    def _shrink_stays(self, slowing: Floats) -> None:
        """Set how far each customer's stay is drawn to the mean."""
        sample = self.sample
        weights = self.weights + 1e-9  # a customer may have only outliers
        offsets = self._excess - self._design @ self._coefficients(slowing)
        offsets = sample.by_customer(weights * offsets) / sample.by_customer(weights)
        spread = max(_LEAST_SPREAD, MAD * np.median(np.abs(offsets)))
        self._shrinkage = (_TAILS + 1) / (_TAILS * spread**2 + offsets**2)

    def _shrink_offsets(self, slowing: Floats, covariance: Floats) -> None:
        """Set how far the offsets are drawn to zero, by MacKay's fixed point for their variance."""
        values = self._coefficients(slowing)[CELLS:]
        posterior = self._nuisance_covariance + self._confounding @ covariance @ self._confounding.T
        for own, shape in _OFFSETS:
            determined = len(shape) - (posterior[own, own] * self._prior[own, own]).sum()
            variance = values[own] @ shape @ values[own] / (determined + 0.1)
            self._prior[own, own] = shape / max(_LEAST_OFFSET**2, variance)

    def solve(self, terms: Floats) -> tuple[Floats, Floats]:
        """The coefficients of the terms, each a column over the cells, and their inverse Gram matrix."""
        inverse = np.linalg.inv(terms.T @ self.gram @ terms + 1e-4 * np.eye(terms.shape[1])).astype(float)
        return inverse @ (terms.T @ self.score), inverse

    def estimates(self, terms: Floats, contrasts: Floats) -> list[Estimate]:
        """The sum of the terms' coefficients with each row of `contrasts` as weights."""
        coefficients, inverse = self.solve(terms)
        residuals, days, found = self.residuals(terms @ coefficients), len(self.sample.dates), []
        weather = self._weather(residuals)
        for contrast in contrasts:
            cells = terms @ inverse @ contrast
            column = self._within(self._design @ np.append(cells, -self._confounding @ cells))
            influence = self.weights * column
            observed, exposure = (self.sample.by_day(influence * own) for own in (residuals, self._driving))
            modelled = self.dispersion * (contrast @ inverse @ contrast) + weather * exposure @ exposure
            variance = max(modelled, observed @ observed * days / (days - 1))
            variance *= 1 + _NOISE_PARAMETERS / len(residuals)
            firmness = (influence * column) @ self._firmness / (influence @ column + 1e-12)
            found.append(Estimate(contrast @ coefficients, float(np.sqrt(variance) / max(0.5, firmness))))
        return found

    def _weather(self, residuals: Floats) -> float:
        """The variance of the pace from day to day, by DerSimonian and Laird's moments."""
        scores, sizes = (
            self.sample.by_day(self.weights * self._driving * own) for own in (residuals, self._driving)
        )
        excess = (scores**2 / (sizes + 1e-12)).sum() - self.dispersion * (len(sizes) - 1)
        return float(max(_LEAST_WEATHER**2, excess / (sizes.sum() * (1 - 1 / len(sizes)) + 1e-12)))

    def support(self, cells: NDArray[np.bool_]) -> tuple[int, int]:
        """How many trusted legs were driven in these cells, and on how many days."""
        gap, cell = self._crossed
        is_in = np.zeros(len(self.weights), bool)
        is_in[gap[cells[cell]]] = True
        days = np.bincount(self.sample.day[is_in & self.is_kept])
        return int(days.sum()), int(np.count_nonzero(days))
