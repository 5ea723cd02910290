import numpy as np
import pytest

from solvers.search.rng import seeded
from solvers.search.tsp.lin_kernighan import LIN_KERNIGHAN, THREE_OPT, TWO_OPT, descend, search_slice
from solvers.search.tsp.tour import load, new_tour
from tests.solvers.search.tsp.samples import awkward, cities_of, edges, finish, length, scattered


def descended(problem, depth, seed=1):
    order = np.random.default_rng(seed).permutation(problem.size)
    tour = new_tour(problem.size)
    load(tour, order, order)
    gain = finish(descend(cities_of(problem).wide, tour, depth, seeded(seed)))
    return order, tour, gain


@pytest.mark.parametrize("depth", [TWO_OPT, THREE_OPT, LIN_KERNIGHAN])
@pytest.mark.parametrize("size", [4, 5, 6, 9, 11, 80])
def test_the_gain_is_the_change_in_length(size, depth):
    for seed, problem in enumerate(awkward(size).values()):
        if cities_of(problem).size == size:
            before, tour, gain = descended(problem, depth, seed)
            assert length(problem, before) - gain == pytest.approx(length(problem, tour.order))
            assert (tour.order[tour.place] == np.arange(size)).all()


def test_deeper_search_gives_shorter_tours():
    problem = scattered(1, 1_000)
    two, three, deep = (
        length(problem, descended(problem, d)[1].order) for d in (TWO_OPT, THREE_OPT, LIN_KERNIGHAN)
    )
    assert two > 1.01 * three > 1.01**2 * deep


def test_a_kick_is_kept_with_its_true_gain_or_leaves_no_trace():
    problem = scattered(2, 300)
    graph, rng, tour = cities_of(problem).narrow, seeded(2), descended(problem, THREE_OPT)[1]
    kept = 0
    for _ in range(200):
        before = tour.order.copy()
        made, gain = search_slice(graph, tour, THREE_OPT, 1, rng)
        assert made == 1
        assert length(problem, before) - length(problem, tour.order) == pytest.approx(gain, abs=1e-9)
        assert gain > 0 or edges(before) == edges(tour.order)
        kept += gain > 1e-9
    assert kept
