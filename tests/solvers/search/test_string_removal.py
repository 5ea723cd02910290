import numpy as np
import pytest

from solvers.search.rng import seeded
from solvers.search.string_removal import draw_string, is_spared, string_count


@pytest.mark.parametrize("stops", [1, 3, 40])
def test_a_string_fits_its_route_and_spares_stops_only_in_its_middle(stops):
    rng = seeded(1)
    strings = [draw_string(rng, 10.0, stops) for _ in range(300)]
    for string in strings:
        spared = [place for place in range(string.length) if is_spared(string, place)]
        assert string.ahead < string.length <= stops
        assert len(spared) == string.spared
        assert not {0, string.length - 1} & set(spared)
    assert {string.length - string.spared for string in strings} == set(range(1, min(stops, 10) + 1))
    assert any(string.spared for string in strings) == (stops > 2)


@pytest.mark.parametrize(("mean", "longest", "fewest"), [(10.0, 10.0, 1.0), (14.0, 7.5, 2.0)])
def test_a_ruin_removes_about_the_mean_number_of_stops(mean, longest, fewest):
    rng = seeded(1)
    counts = [string_count(rng, mean, longest, fewest) for _ in range(2_000)]
    strings = [draw_string(rng, longest, 50) for _ in range(sum(counts))]
    assert np.min(counts) == fewest
    assert sum(string.length - string.spared for string in strings) / 2_000 == pytest.approx(mean, rel=0.05)
