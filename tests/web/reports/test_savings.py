"""The interval of a what-if, on simulated days whose true saving is known."""

import numpy as np
import pytest
from scipy import stats

from vrpweb.reports.analysis.savings import on_such_days, on_these_days

TRIALS = 1000
AT_MOST = 0.05 + 2.5 * (0.05 * 0.95 / TRIALS) ** 0.5

NOISES = {
    "normal": lambda rng, shape: rng.normal(0, 100, shape),
    "skewed": lambda rng, shape: rng.exponential(100, shape),  # a search ends above the optimum, never below
    "two optima": lambda rng, shape: 131.0 * (rng.random(shape) < 0.3),
}


def intervals(days, seeds, noise="normal", saving=0.0, between_days=0.0):
    rng, shape = np.random.default_rng(1), (TRIALS, days, seeds)
    sizes = rng.uniform(0.5, 2, (TRIALS, days, 1))
    chance = sizes * (NOISES[noise](rng, shape) - NOISES[noise](rng, shape))
    differences = saving + rng.normal(0, between_days, (TRIALS, days, 1)) + chance
    return [on_such_days(trial) for trial in differences.tolist()]


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(
    ("days", "seeds", "between_days"), [(1, 3, 0), (1, 5, 0), (2, 5, 300), (5, 5, 0), (5, 3, 300)]
)
def test_no_difference_is_called_one_in_twenty_times_at_most(noise, days, seeds, between_days):
    found = intervals(days, seeds, noise, between_days=between_days)
    assert np.mean([one.excludes_zero for one in found]) <= AT_MOST


@pytest.mark.parametrize(("days", "saving", "between_days"), [(1, 500, 0), (5, 250, 50), (10, 150, 50)])
def test_a_real_saving_is_found_and_lies_in_its_range(days, saving, between_days):
    found = intervals(days, 5, saving=saving, between_days=between_days)
    assert np.mean([one.low > 0 for one in found]) > 0.9
    assert np.mean([not one.low <= saving <= one.high for one in found]) <= AT_MOST


def test_the_intervals_are_students():
    seeds, days = [3.0, 9.0, 4.0, 8.0], [[1.0, 1.1, 0.9], [5.0, 5.1, 4.9], [12.0, 12.1, 11.9]]
    assert on_these_days([seeds])[1:] == pytest.approx(stats.ttest_1samp(seeds, 0).confidence_interval())
    assert on_such_days(days)[1:] == pytest.approx(stats.ttest_1samp([1, 5, 12], 0).confidence_interval())


def test_days_that_agree_by_chance_do_not_hide_the_spread_between_seeds():
    assert not on_such_days([[-200.0, 131.0, 462.0], [431.0, -169.0, 131.0]]).excludes_zero
