import numpy as np
import pytest

from solvers import Algorithm, solve
from solvers.benchmarking.loading import load_problem
from solvers.search.rng import seeded
from solvers.search.tsp import search_tour
from solvers.search.tsp.candidates import plane_of, quadrant_neighbours
from solvers.search.tsp.greedy import Greedy
from solvers.search.tsp.long_edges import reorder_stretches
from solvers.search.tsp.search import plan_members
from solvers.search.tsp.tour import load, new_tour
from tests.shared import SHARED, needs_shared
from tests.solvers.search.tsp.samples import awkward, cities_of, finish, held_karp, length, scattered, tsp

TOURS = Algorithm(name="tours", search=lambda problem, _, budget: search_tour(problem, budget))


@pytest.mark.parametrize("size", [2, 3, 4, 5, 8, 9, 12])
def test_small_tours_are_optimal(size):
    for name, problem in awkward(size).items():
        result = solve(problem, TOURS, iterations=100)
        assert not result.error
        assert result.solution.distance == pytest.approx(held_karp(problem)), name


@pytest.mark.parametrize("name", awkward(4))
def test_populations_cope_with_awkward_instances(name):
    result = solve(awkward(60)[name], TOURS, iterations=700)
    assert result.feasible
    assert not result.error


def test_a_shuffled_grid_gets_a_tour_of_unit_steps():
    grid = np.random.default_rng(1).permutation([(x, y) for x in range(20) for y in range(20)])
    assert solve(tsp(grid), TOURS, iterations=1_500).solution.distance == 400


@needs_shared
@pytest.mark.parametrize("name", ["gr96", "si175", "pcb442", "rat783"])
def test_published_optima_are_reached(name):
    loaded = load_problem(SHARED / "benchmarks" / "tsplib" / f"{name}.tsp")
    assert solve(loaded.problem, TOURS, iterations=4_500).solution.distance == loaded.best_known.cost


def test_a_seed_and_an_iteration_limit_fix_the_search_whatever_the_clock_says():
    problem, ticks = scattered(1, 500), iter(range(10**9))
    runs = [
        solve(problem, TOURS, iterations=1_400, **options)
        for options in ({}, {"clock": ticks.__next__}, {"seed": 2})
    ]
    first, again, other = ([point[1:] for point in run.trace] for run in runs)
    assert first == again != other


def test_populations_grow_until_the_last_takes_what_is_left():
    assert [plan_members(30, affordable, 1_000) for affordable in (10, 20, 90, 5_000)] == [0, 20, 90, 30]
    assert plan_members(10_000, 1e9, 85_900) * 85_900 * 8 < 250e6


@pytest.mark.parametrize("quadrant", range(4))
def test_quadrant_neighbours_are_the_nearest_there(quadrant):
    places = np.random.default_rng(quadrant).integers(0, 12, (80, 2)).astype(float)
    for place, found in zip(places, quadrant_neighbours(places, quadrant), strict=True):
        turned = ((places - place) @ (1, 1j)) * (1, -1j, -1, 1j)[quadrant]
        reach = np.where((turned.real >= 0) & (turned.imag > 0), turned.real + turned.imag, np.inf)
        assert reach.min() == (np.inf if found < 0 else reach[found])


def test_a_matrix_of_planar_distances_is_projected_back_onto_the_plane():
    def apart(points):
        return np.linalg.norm(points[:, None] - points, axis=2)

    matrix = apart(scattered(1, 30).coords)
    np.testing.assert_allclose(apart(plane_of(tsp(matrix=matrix))), matrix, atol=1e-6)


def test_the_first_tour_of_many_shuffled_clusters_seldom_leaves_a_cluster_unfinished():
    rng, size = np.random.default_rng(1), 30_000
    cluster = rng.integers(100, size=size)
    greedy = Greedy(cities_of(tsp(rng.uniform(0, 1e6, (100, 2))[cluster] + rng.normal(size=(size, 2)))))
    assert np.count_nonzero(np.diff(cluster[greedy.tour(greedy.lengths, seeded(1))])) < 200


def test_clusters_on_a_circle_are_put_in_order_around_it():
    rng, cluster = np.random.default_rng(1), np.arange(1_200) // 60
    centres = 1e5 * np.exp(2j * np.pi * rng.permutation(20) / 20)[cluster]
    problem = tsp(np.column_stack([centres.real, centres.imag]) + rng.normal(size=(1_200, 2)))
    tour = new_tour(1_200)
    load(tour, np.arange(1_200), np.arange(0))
    finish(reorder_stretches(cities_of(problem), tour, 3, seeded(1)))
    assert length(problem, tour.order) < 2 * np.pi * 1e5
