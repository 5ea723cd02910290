import math

import pytest

from solvers.algorithms.external.peers.job import Job
from solvers.algorithms.external.peers.scaling import in_whole_numbers, scale_for
from solvers.search.distances import dense_matrix
from tests.solvers.support import on_a_line


def whole(problem):
    limits = {"seconds": 1, "counts_cpu": False, "iterations": None, "fleet": None}
    return in_whole_numbers(Job(problem=problem, matrix=dense_matrix(problem), seed=1, **limits))


@pytest.mark.parametrize(
    ("values", "scale"),
    [([0, 0], 1), ([3, 9e8], 1), ([0.3, 81.7], 10), ([4e-9], 1e9), ([math.pi, 100], 1e4), ([1e12], 1e-6)],
)
def test_values_are_passed_exactly_where_they_can_be_and_finely_otherwise(values, scale):
    assert scale_for(values) == pytest.approx(scale)


def test_a_load_that_just_fits_still_fits():
    scaled = whole(on_a_line([0, 1, 2, 3], demand=[0, 0.1, 0.2, 0.3], capacity=0.3))
    assert scaled.demand[1] + scaled.demand[2] == scaled.demand[3] == scaled.capacity


def test_a_route_that_is_just_too_long_is_still_too_long():
    scaled = whole(on_a_line([0, 1000 * math.pi], max_duration=2000 * math.pi - 2e-6))
    assert 0 < scaled.travel.sum() - scaled.max_duration <= 3
