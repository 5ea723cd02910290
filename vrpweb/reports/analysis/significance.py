"""Rank tests paired by instance, after Demšar (2006). Where there is too little data there is no p-value.

SciPy's statistics take a second to import, so only the functions that need them do.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import count

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.model import Floats

ALPHA = 0.05
MIN_INSTANCES = 6
"""The fewest instances on which a win on every one can reach 5% in a two-sided test."""
EXACT_UP_TO = 50
RESAMPLES = 10_000


@dataclass(frozen=True)
class Friedman:
    statistic: float
    degrees: int
    p: float


@dataclass(frozen=True)
class Wilcoxon:
    wins: int
    ties: int
    losses: int
    statistic: float | None = None
    """The smaller of the two rank sums."""
    p: float | None = None
    favours_first: bool = False


def ranks(keys: ArrayLike) -> Floats:
    """Rank rows from 1, each column ruling over the next. Equal rows share the mean of their ranks."""
    rows = np.asarray(keys, dtype=float)
    order = np.lexsort(rows.T[::-1])
    starts = np.flatnonzero(np.r_[True, (rows[order][1:] != rows[order][:-1]).any(axis=1)])
    counts = np.diff(np.r_[starts, len(rows)])
    ranked = np.empty(len(rows))
    ranked[order] = np.repeat(starts + (counts + 1) / 2, counts)
    return ranked


def friedman(table: Floats) -> Friedman | None:
    """Friedman's test, corrected for ties. `table` has a row of ranks for each instance."""
    entrants = table.shape[1]
    if entrants < 3 or np.count_nonzero(np.ptp(table, axis=1)) < MIN_INSTANCES:
        return None
    from scipy import stats

    result = stats.friedmanchisquare(*table.T)
    return Friedman(float(result.statistic), entrants - 1, float(result.pvalue))


def wilcoxon(first: ArrayLike, second: ArrayLike) -> Wilcoxon:
    """The two-sided signed-rank test, on a row of scores for each instance. Tied rows are set aside.

    The first column in which two rows differ decides, and a difference in an earlier column is larger
    than any in a later one. So a failure or an extra vehicle outweighs every difference in distance.
    """
    differences = np.round(np.subtract(first, second, dtype=float), 8)
    untied = differences[differences.any(axis=1)]
    column = (untied != 0).argmax(axis=1)
    deciding = untied[np.arange(len(untied)), column]
    wins = int(np.count_nonzero(deciding < 0))
    counts = wins, len(differences) - len(untied), len(untied) - wins
    if len(untied) < MIN_INSTANCES:
        return Wilcoxon(*counts)
    sizes = ranks(np.column_stack([-column, np.abs(deciding)]))
    won, lost = float(sizes[deciding < 0].sum()), float(sizes[deciding > 0].sum())
    return Wilcoxon(*counts, min(won, lost), _p_value(sizes * np.sign(deciding), min(won, lost)), won > lost)


def _p_value(signed_ranks: Floats, statistic: float) -> float:
    sizes = np.abs(signed_ranks)
    if len(sizes) <= EXACT_UP_TO:
        return _exact_with_ties(sizes, statistic)
    # The normal approximation. Summing the squared ranks corrects the variance for ties.
    return math.erfc(abs(float(signed_ranks.sum())) / math.sqrt(2 * float(sizes @ sizes)))


def _exact_with_ties(sizes: Floats, statistic: float) -> float:
    """SciPy's exact method assumes no ties, and its permutation method takes seconds. This agrees with
    the latter: the distribution of twice the rank sum, when each sign is the toss of a coin."""
    chances = np.ones(1)
    for doubled in np.rint(2 * sizes).astype(int):
        padding = np.zeros(doubled)
        chances = (np.concatenate([chances, padding]) + np.concatenate([padding, chances])) / 2
    return min(1.0, 2 * float(chances[: round(2 * statistic) + 1].sum()))


def instances_needed(entrants: int) -> int:
    """The fewest instances on which winning every one is significant, once corrected for all pairs."""
    pairs = max(1, math.comb(entrants, 2))
    return next(n for n in count(MIN_INSTANCES) if pairs * 2 / 2**n < ALPHA)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down adjustment. A pair that could not be tested still counts as a comparison."""
    adjusted: list[float | None] = [None] * len(p_values)
    tested = sorted((p, position) for position, p in enumerate(p_values) if p is not None)
    floor = 0.0
    for step, (p, position) in enumerate(tested):
        adjusted[position] = floor = max(floor, min(1.0, p * (len(p_values) - step)))
    return adjusted


def bootstrap_interval(values: Sequence[float]) -> tuple[float, float] | None:
    """The 95% percentile interval of the mean. It is the same each time that a report is opened."""
    if len(values) < MIN_INSTANCES:
        return None
    means = _resamples(len(values)).astype(np.float32) @ np.array(values, np.float32) / len(values)
    low, high = np.quantile(means, [ALPHA / 2, 1 - ALPHA / 2])
    return float(low), float(high)


@lru_cache(maxsize=32)  # of 2 MB at most, up to 2,000 values; a report needs a size for each algorithm
def _resamples(size: int) -> NDArray[np.uint8]:
    """How often each resample, a row, draws each value. A very large sample gets fewer resamples."""
    count = min(RESAMPLES, max(1_000, 2_000_000 // size))
    return np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), count).astype(np.uint8)


def critical_difference(entrants: int, instances: int) -> float:
    """The distance at which two mean ranks differ at the 5% level, by Nemenyi's test."""
    return _studentized_range(entrants) * math.sqrt(entrants * (entrants + 1) / (12 * instances))


@cache
def _studentized_range(entrants: int) -> float:
    from scipy import stats

    return float(stats.studentized_range.ppf(1 - ALPHA, entrants, np.inf))


def cliques(mean_ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """The first and last rank of each largest group that lies within the critical difference."""
    ordered = sorted(mean_ranks)
    found, reached = [], 0
    for first, rank in enumerate(ordered):
        last = bisect_left(ordered, rank + difference) - 1
        if last > max(first, reached):
            found.append((rank, ordered[last]))
            reached = last
    return found
