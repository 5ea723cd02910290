import numpy as np
import pytest
from scipy.spatial.distance import cdist

from solvers.model.drawing import sketch


@pytest.mark.parametrize("size", [1, 2, 3, 40, 300])
def test_points_from_a_plane_come_back_as_far_apart(size):
    points = np.random.default_rng(size).random((size, 2))
    drawn = sketch(cdist(points, points))
    assert cdist(drawn, drawn) == pytest.approx(cdist(points, points), abs=1e-6)


def test_a_forbidden_leg_does_not_fling_its_ends_away():
    points = np.random.default_rng(0).random((40, 2))
    matrix = cdist(points, points)
    matrix[3, 7] = 1e9
    assert np.ptp(sketch(matrix), axis=0).max() < 3
