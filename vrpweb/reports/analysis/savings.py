"""The interval for the mean of paired differences, measured with several seeds on each of some days."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, variance
from typing import NamedTuple

from vrpweb.reports.analysis.significance import ALPHA

MIN_SEEDS = 3
NEGLIGIBLE = 0.005  # shown as 0.00


class Interval(NamedTuple):
    mean: float
    low: float
    high: float

    @property
    def excludes_zero(self) -> bool:
        return self.low > NEGLIGIBLE or self.high < -NEGLIGIBLE


def on_these_days(differences: Sequence[Sequence[float]]) -> Interval:
    """Student's interval over the seeds, with Satterthwaite's degrees of freedom. There is a row a day."""
    mean = fmean(map(fmean, differences))
    parts = [(variance(day) / len(day) / len(differences) ** 2, len(day) - 1) for day in differences]
    total = sum(part for part, _ in parts)
    if not total:
        return Interval(mean, mean, mean)
    return _around(mean, total, 1 / sum((part / total) ** 2 / degrees for part, degrees in parts))


def on_such_days(differences: Sequence[Sequence[float]]) -> Interval:
    """Student's interval over the days' means, whose spread holds that of both days and seeds.

    A few days can agree by chance, so it is never narrower than the seeds alone make it.
    One day has only those.
    """
    seeds, means = on_these_days(differences), [fmean(day) for day in differences]
    if len(means) == 1:
        return seeds
    days = _around(seeds.mean, variance(means) / len(means), len(means) - 1)
    return days if days.high > seeds.high else seeds


def _around(mean: float, squared_error: float, degrees: float) -> Interval:
    from scipy.special import stdtrit

    half = float(stdtrit(degrees, 1 - ALPHA / 2)) * math.sqrt(squared_error)
    return Interval(mean, mean - half, mean + half)
