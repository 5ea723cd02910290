"""Each customer's time at the stop: the mean of their gaps, less the driving at the fitted pace."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.planning.learning.periods import Interval, Pace

FEWEST_VISITS = 4
_POOLING = 4  # visits' worth of the whole team's scatter, in each customer's
_LEAST_MINUTES, _LEAST_SHARE = 1.0, 0.1  # of a difference that is worth a change
_FALSE_DISCOVERIES = 0.05


class StayFinding(NamedTuple):
    customer: int
    minutes: float
    measured: Interval
    now: float | None
    visits: int
    is_change: bool


def stays(pace: Pace, now: Mapping[int, float | None]) -> list[StayFinding]:
    """A finding for each customer of `now` with enough visits, the most minutes in all first."""
    from scipy import stats  # slow to import

    fit, sample = pace.fit, pace.fit.sample
    left, weights = fit.stays(pace.slowing), sample.by_customer(fit.weights) + 1e-12
    visits = sample.by_customer(fit.is_kept)
    means = sample.by_customer(fit.weights * left) / weights
    squares = sample.by_customer(fit.weights * (left - means[sample.customer]) ** 2)
    freedom = _POOLING + visits - 1
    variances = (_POOLING * fit.dispersion + squares) / freedom / weights
    if overall := pace.overall():  # an error of the pace is one of every stay
        driven = sample.by_customer(fit.weights * sample.free) / weights
        variances += (driven * (overall.high - overall.low) / 4) ** 2
    # Where most visits are outliers, those that are left need not be typical.
    is_known = (visits >= FEWEST_VISITS) & (2 * visits > np.bincount(sample.customer))
    known = np.flatnonzero(is_known & np.isin(sample.customers, list(now)))
    if not len(known):
        return []
    customers = sample.customers[known].tolist()
    means, errors, freedom = means[known], np.sqrt(variances[known]), freedom[known]
    set_to = np.array([now[customer] or 0.0 for customer in customers])
    minutes, margins = np.maximum(0, np.round(2 * means) / 2), stats.t.ppf(0.975, freedom) * errors
    chances = stats.false_discovery_control(2 * stats.t.sf(np.abs(means - set_to) / errors, freedom))
    is_large = np.abs(minutes - set_to) >= np.maximum(_LEAST_MINUTES, _LEAST_SHARE * set_to)
    is_change = is_large & (chances < _FALSE_DISCOVERIES)
    intervals = np.maximum(0, [means, means - margins, means + margins]).T.tolist()
    rows = zip(customers, minutes.tolist(), intervals, visits[known], is_change.tolist(), strict=True)
    found = [StayFinding(key, own, Interval(*span), now[key], int(n), new) for key, own, span, n, new in rows]
    return sorted(found, key=lambda own: -own.visits * abs(own.minutes - (own.now or 0)))
