import numpy as np
import pytest

from solvers.search.rng import seeded
from solvers.search.tsp.ab_cycles import new_cycles, trace_cycles
from solvers.search.tsp.census import count_tour, new_census
from solvers.search.tsp.edge_assembly import cross, new_workspace
from solvers.search.tsp.greedy import Greedy
from solvers.search.tsp.population import Population
from tests.solvers.search.tsp.samples import awkward, cities_of, edges, length, scattered


@pytest.mark.parametrize("size", [4, 5, 8, 40])
def test_cycles_alternate_and_hold_each_unshared_edge_once(size):
    rng, cycles = np.random.default_rng(size), new_cycles(size)
    for seed in range(20):
        mother, father = rng.permutation(size), rng.permutation(size)
        links = np.empty((size, 2), np.int64)
        links[mother] = np.column_stack([np.roll(mother, 1), np.roll(mother, -1)])
        hers, his = [], []
        for cycle in range(trace_cycles(cycles, links, father, seeded(seed))):
            cities = cycles.cities[cycles.starts[cycle] : cycles.starts[cycle + 1]]
            hers += map(frozenset, cities.reshape(-1, 2).tolist())
            his += map(frozenset, np.roll(cities, -1).reshape(-1, 2).tolist())
        assert (set(hers), set(his)) == (edges(mother) - edges(father), edges(father) - edges(mother))
        assert len(hers) == len(his) == len(set(hers))


@pytest.mark.parametrize("blocks", [False, True])
@pytest.mark.parametrize("size", [5, 7, 11, 90])
def test_a_child_is_one_tour_and_its_gain_is_true(size, blocks):
    rng, workspace, born = np.random.default_rng(size), new_workspace(size), 0
    for seed, problem in enumerate([*awkward(size).values()] * 5):
        if (cities := cities_of(problem)).size == size:
            mother, father, child = (rng.permutation(size) for _ in range(3))
            census = new_census(size, 0)
            gain = cross(
                cities.wide, workspace, census, mother, father, 3, blocks, -np.inf, seeded(seed), child
            )
            if gain > -np.inf:
                born += 1
                assert length(problem, mother) - gain == pytest.approx(length(problem, child))
    assert born or size == 5


def evolved(generations, *, entropy=True):
    problem, rng = scattered(3, 300), seeded(3)
    cities = cities_of(problem)
    population, greedy = Population(cities.wide, 20, rng), Greedy(cities)
    if not entropy:
        population.census = new_census(problem.size, 0)
    for member in range(20):
        population.put(member, greedy.tour(greedy.lengths, rng, 300))
    for _ in range(generations):
        list(population.generation(blocks=False))
    return problem, population


def test_lengths_and_census_stay_true_through_breeding_and_culling():
    problem, population = evolved(10)
    population.cull(7)
    recount = new_census(problem.size, 20)
    for order, claimed in zip(population.orders, population.lengths, strict=True):
        count_tour(recount, order, 1)
        assert claimed == pytest.approx(length(problem, order))
    assert (recount.counts == population.census.counts).all()


def test_choosing_by_entropy_keeps_more_edges_alive():
    careful, greedy = (set().union(*map(edges, evolved(25, entropy=e)[1].orders)) for e in (True, False))
    assert len(careful) > 1.1 * len(greedy)
