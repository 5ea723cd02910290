from functools import reduce

import numpy as np
import pytest

from solvers.search.duration import duration, earliest_start, merge, single_stop

STARTS = range(-200, 200)


def drive(stops, legs, clock):
    """The time warp, the duration and the end of a route whose first stop is reached at that time."""
    warp = elapsed = 0
    for (ready, due, service), leg in zip(stops, [0, *legs], strict=True):
        start = max(clock + leg, ready)
        warp, elapsed = warp + max(start - due, 0), elapsed + start - clock + service
        clock = min(start, due) + service
    return warp, elapsed, clock


@pytest.mark.parametrize("seed", range(20))
def test_merging_in_any_grouping_agrees_with_trying_every_start(seed):
    random = np.random.default_rng(seed)
    ready = np.arange(5) * 20 + random.integers(0, 30, 5)
    stops = np.column_stack([ready, ready + random.integers(0, 50, 5), random.integers(0, 10, 5)]) * 1.0
    legs = random.integers(0, 25, 4) * 1.0

    def merged(first, end):
        rest = range(first + 1, end)
        return reduce(
            lambda s, i: merge(s, legs[i - 1], single_stop(*stops[i])), rest, single_stop(*stops[first])
        )

    outcomes = {start: drive(stops, legs, start) for start in STARTS}
    warp, elapsed, end = np.min(list(outcomes.values()), axis=0)
    best = [start for start, outcome in outcomes.items() if outcome[:2] == (warp, elapsed)]
    for cut in range(1, 5):
        whole = merge(merged(0, cut), legs[cut - 1], merged(cut, 5))
        assert (whole.time_warp, duration(whole), whole.earliest_end) == (warp, elapsed, end)
        assert (earliest_start(whole), whole.latest_start) == (best[0], best[-1])
