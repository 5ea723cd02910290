import math

import pytest

from solvers.algorithms.external.peers.exploration import explore

TAKES = (1, 2.4, 4.3, 7.4, 14, 21)  # seconds, at each level


@pytest.mark.parametrize(
    ("seconds", "given", "levels"),
    [
        (0.5, None, [0, 0]),
        (3.5, None, [0, 0, 1]),
        (10, None, [0, 0, 3]),
        (100, None, [0, 5]),
        (math.inf, None, [5]),
        (3, 5, [0, 5]),
        (3, 0, [0]),
    ],
)
def test_the_level_is_the_highest_that_fits_the_time(seconds, given, levels):
    searches = []

    def search(level, limit):
        searches.append((level, min(limit, TAKES[level])))

    explore(search, lambda: seconds - sum(time for _, time in searches), given)
    assert [level for level, _ in searches] == levels
