import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from solvers import Problem, Rules, Vehicle, solve
from solvers.algorithms.auto.one_way import is_one_way_tour
from solvers.algorithms.auto.tours import finish
from solvers.search.rng import seeded
from solvers.search.tsp.census import new_census
from solvers.search.tsp.directed.arcs import reduce_costs
from solvers.search.tsp.directed.assembly import DirectedWorkspace, cross

ONE = Rules(max_vehicles=1)


def uphill(seed, size):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (size, 2))
    return np.round(np.linalg.norm(points - points[:, None], axis=2) + random.uniform(0, 20, (size, size)))


def shortest(matrix):
    """By Held and Karp's recursion."""
    size = len(matrix)
    best = np.full((1 << size, size), np.inf)
    best[1, 0] = 0
    for visited in range(1, 1 << size, 2):
        onward = (best[visited, :, None] + matrix).min(axis=0)
        for city in range(size):
            if not visited >> city & 1:
                best[visited | 1 << city, city] = onward[city]
    return (best[-1] + matrix[:, 0]).min()


def test_the_prices_prove_the_cheapest_assignment():
    matrix = uphill(0, 60)
    arcs, successor = finish(reduce_costs(matrix.copy(), np.random.default_rng(0)))
    np.fill_diagonal(matrix, np.inf)
    assert matrix[range(60), successor].sum() == matrix[linear_sum_assignment(matrix)].sum()
    assert arcs.costs.min() == arcs.costs[range(60), successor].max() == 0


@pytest.mark.parametrize("blocks", [False, True])
def test_a_child_is_one_tour_and_gains_what_it_says(blocks):
    random, cities, workspace, gains = np.random.default_rng(0), np.arange(50), DirectedWorkspace.of(50), 0
    arcs, _ = finish(reduce_costs(uphill(1, 50), random))
    for seed in range(30):
        mother, father = np.empty((2, 50), np.int64)
        for tour in (mother, father):
            order = random.permutation(50)
            tour[order] = np.roll(order, -1)
        before = arcs.costs[cities, mother].sum()
        gain = cross(arcs, workspace, new_census(50, 0), mother, father, blocks, 0.0, seeded(seed))
        assert gain == before - arcs.costs[cities, mother].sum()
        visited = [0]
        while mother[visited[-1]]:
            visited.append(mother[visited[-1]])
        assert len(visited) == 50
        gains += gain > 0
    assert gains > 20


@pytest.mark.parametrize("seed", range(3))
def test_small_tours_are_the_shortest(seed):
    matrix = uphill(seed, 13)
    assert solve(Problem.create(matrix=matrix, rules=ONE), iterations=1_500).solution.distance == shortest(
        matrix
    )


def test_a_tour_that_meets_the_assignments_bound_ends_the_run():
    random = np.random.default_rng(0)
    lifted, dropped = random.integers(0, 10, (2, 200))
    crane = Problem.create(matrix=np.abs(dropped[:, None] - lifted), rules=ONE)
    assert solve(crane, iterations=10**7).ending == "converged"


def test_a_vans_route_between_two_depots_is_priced_by_its_own_costs():
    lengths, times = uphill(0, 14), uphill(1, 14)
    lengths[5, 6] = np.inf
    van = Vehicle(start=0, end=1, driving_cost=2, shift=(0, 5_000))
    problem = Problem.create(matrix=lengths, durations=times, depots=2, vehicles=[van])
    assert is_one_way_tour(problem)
    costs = (lengths + 2 * times)[np.ix_([0, *problem.stops], [1, *problem.stops])]
    assert solve(problem, iterations=1_500).solution.cost == shortest(costs)


def test_a_limit_that_the_cheapest_tour_breaks_steers_the_search():
    lengths, times = uphill(0, 13), uphill(1, 13)
    van = Vehicle(max_driving=1.3 * shortest(times))
    assert solve(Problem.create(matrix=lengths, durations=times, vehicles=[van]), iterations=5_000).feasible
