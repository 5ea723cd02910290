import numpy as np
import pytest

from solvers.model.data import Metric
from solvers.model.legs import leg_length
from solvers.model.problem import Problem
from solvers.model.rules import Rounding, Rules
from solvers.search.distances import dense_matrix, distance, distances_of
from solvers.search.neighbours import nearest_neighbours


def scattered(metric, rounding=Rounding.EXACT, size=30, columns=2):
    rng = np.random.default_rng(size)
    if metric is Metric.MATRIX:
        return Problem.create(matrix=rng.uniform(0, 90, (size, size)))
    coords = rng.uniform(-89, 89, (size, columns)).round(2)
    coords[size // 2 :: 2] = coords[0]
    return Problem.create(coords=coords, metric=metric, rules=Rules(rounding=rounding))


def reference(problem):
    leg, nodes = leg_length(problem), range(problem.size)
    return np.array([[0 if a == b else leg(a, b) for b in nodes] for a in nodes])


@pytest.mark.parametrize("rounding", Rounding)
@pytest.mark.parametrize("metric", Metric)
def test_every_distance_is_the_one_that_verify_uses(metric, rounding):
    for columns in (2, 3) if metric.takes_rounding else (2,):
        problem = scattered(metric, rounding, columns=columns)
        np.testing.assert_allclose(dense_matrix(problem), reference(problem), rtol=1e-14)


def test_one_compiled_kernel_serves_every_problem():
    for metric in Metric:
        problem = scattered(metric)
        for limit in (0, 100):
            assert distance(distances_of(problem, limit), 1, 2) == pytest.approx(leg_length(problem)(1, 2))
    assert len({signature[0] for signature in distance._for_python.signatures}) == 1


@pytest.mark.parametrize("with_depot", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 30])
@pytest.mark.parametrize("metric", Metric)
def test_neighbours_are_the_nearest_others_in_order(metric, size, with_depot):
    problem, first = scattered(metric, size=size), 0 if with_depot else 1
    apart = reference(problem) + reference(problem).T
    neighbours = nearest_neighbours(problem, 5, with_depot=with_depot)
    assert neighbours.shape == (size, max(0, min(5, size - first - 1)))
    for node, row in enumerate(neighbours):
        others = [other for other in range(first, size) if other != node]
        assert len(set(row) & set(others)) == len(row)
        np.testing.assert_allclose(apart[node, row], np.sort(apart[node, others])[: len(row)], atol=1e-9)
