import itertools
import math

import numpy as np
import pytest
from scipy import stats

from vrpweb.reports.analysis.significance import friedman, holm, ranks, wilcoxon


def column(values):
    return [[value] for value in values]


def test_equal_scores_share_the_mean_of_their_ranks():
    assert ranks([[0, 7], [1, 1], [0, 7], [0, 2]]).tolist() == [2.5, 4, 2.5, 1]


def test_wilcoxon_gives_the_known_answer_on_darwins_maize():
    # Heights of cross-fertilised less self-fertilised plants, in eighths of an inch.
    differences = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]
    test = wilcoxon(column([0] * 15), column(differences))
    assert (test.wins, test.ties, test.losses, test.statistic, test.favours_first) == (13, 0, 2, 24, True)
    assert test.p == pytest.approx(0.04126, abs=5e-6)


@pytest.mark.parametrize("seed", range(4))
def test_wilcoxon_with_tied_differences_equals_a_count_of_all_signs(seed):
    differences = np.random.default_rng(seed).choice([-2, -1, 0, 1, 2, 3], size=12)
    untied = differences[differences != 0]
    sizes = stats.rankdata(np.abs(untied))
    observed = min(sizes[untied > 0].sum(), sizes[untied < 0].sum())
    sums = np.array(list(itertools.product((0, 1), repeat=len(sizes)))) @ sizes
    expected = np.mean(np.minimum(sums, sizes.sum() - sums) <= observed)
    assert wilcoxon(column(differences), column([0] * 12)).p == pytest.approx(expected)


def test_wilcoxon_on_many_instances_is_the_normal_approximation():
    differences = np.arange(1, 61) * np.where(np.arange(60) % 3, 1, -1)
    z = (-differences[differences < 0].sum() - 60 * 61 / 4) / math.sqrt(60 * 61 * 121 / 24)
    assert wilcoxon(column(differences), column([0] * 60)).p == pytest.approx(
        math.erfc(abs(z) / math.sqrt(2))
    )


def test_five_differences_give_no_p_value_and_six_do():
    five = wilcoxon(column([0] * 9), column([1, 2, 3, 4, 5, 0, 0, 0, 0]))
    assert (five.wins, five.ties, five.p) == (5, 4, None)
    assert wilcoxon(column([0] * 6), column([1, 2, 3, 4, 5, 6])).p == 2 / 2**6


def test_an_extra_vehicle_is_a_larger_difference_than_any_distance():
    first = [[5, 100]] * 6 + [[6, 1]]
    second = [[5, 100 + 50 * n] for n in range(1, 7)] + [[5, 100]]
    test = wilcoxon(first, second)
    assert (test.wins, test.losses, test.statistic) == (6, 1, 7)


def test_friedman_matches_a_worked_example():
    # Rank sums 7.5, 11.5 and 17 give 12 / (6 * 3 * 4) * 477.5 - 3 * 6 * 4 = 91 / 12.
    # One tied pair divides that by 1 - 6 / (6 * 24). With two degrees of freedom, p = exp(-statistic / 2).
    test = friedman(np.array([[1, 2, 3]] * 3 + [[1, 3, 2], [2, 1, 3], [1.5, 1.5, 3]]))
    assert (test.statistic, test.degrees) == (pytest.approx(182 / 23), 2)
    assert test.p == pytest.approx(math.exp(-91 / 23))


def test_friedman_needs_three_entrants_and_six_instances_that_are_not_all_tied():
    assert friedman(np.array([[1, 2]] * 9)) is None
    assert friedman(np.array([[1, 2, 3]] * 5 + [[2, 2, 2]] * 9)) is None


def test_holm_matches_a_worked_example():
    # In order: 0.005 * 4, 0.01 * 3, 0.03 * 2, and 0.04 * 1 raised to the one before.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_holm_counts_an_untested_pair_and_never_exceeds_one():
    assert holm([0.02, None, 0.6]) == [pytest.approx(0.06), None, 1.0]
