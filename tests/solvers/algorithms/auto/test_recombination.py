from itertools import combinations

import numpy as np
import pytest

from solvers.algorithms.auto.classic.kernels.layout import POOL_ROUTES, Child
from solvers.algorithms.auto.classic.kernels.partition import Columns
from solvers.algorithms.auto.classic.kernels.route_exchange import exchange_routes
from solvers.algorithms.auto.classic.partition import best_partition, columns_of, make_room
from solvers.algorithms.auto.population import Population
from solvers.algorithms.auto.tours import Found, Score, route_count, routes_of
from solvers.search.records import blank
from tests.solvers.algorithms.auto.rig import engine_for, finish, verified
from tests.solvers.support import random_problem


def pooled(pool):
    starts, stops, lengths = columns_of(pool)
    return dict(zip(map(tuple, np.split(stops[: starts[-1]], starts[1:-1])), lengths, strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_set_partitioning_finds_the_cheapest_partition(seed):
    random = np.random.default_rng(seed)
    sets = [tuple(random.choice(9, random.integers(2, 5), replace=False) + 1) for _ in range(50)]
    sets += [(1, 2, 3), (4, 5, 6), (7, 8, 9)]
    costs = dict(zip(sets, random.uniform(10, 20, len(sets)), strict=True))
    starts = np.cumsum([0, *map(len, costs)]).astype(np.uint32)
    columns = Columns(starts, np.concatenate(list(costs)).astype(np.uint16), np.array([*costs.values()]))
    partitions = (trio for trio in combinations(costs, 3) if sorted(sum(trio, ())) == list(range(1, 10)))
    cheapest = min(sum(map(costs.get, trio)) for trio in partitions)

    tour = finish(best_partition(columns, np.zeros(10), 3, 61.0, 50))

    assert sum(costs[tuple(route)] for route in routes_of(tour)) == pytest.approx(cheapest)
    assert finish(best_partition(columns, np.zeros(10), 3, cheapest, 50)) is None


def test_the_pool_holds_each_set_once_with_its_true_length_and_makes_room():
    engine = engine_for(random_problem(1, 200, capacity=40))
    pool = engine.pool
    pool.longest_plan = np.inf
    while pool.count < 0.8 * POOL_ROUTES:
        finish(engine.anneal(20, 20, 2_000))
    full = pool.count
    make_room(pool)
    assert pool.count == full // 2
    finish(engine.anneal(1, 0.1, 2_000))
    routes = pooled(pool)
    assert len(set(map(frozenset, routes))) == pool.count
    for stops, length in list(routes.items())[::500]:
        route = verified(engine, np.array([*stops, 0])).routes[0]
        assert route.distance == pytest.approx(length)
        assert route.peak_loads[0] <= 40


def test_a_child_has_routes_of_the_donor_and_no_site_twice():
    engine = engine_for(random_problem(1, 60))
    finish(engine.anneal(5, 1, 2_000))
    host, donor, child = engine.subproblem.tour, engine.current().tour, blank(Child)
    novel = set(map(tuple, routes_of(donor))) - set(map(tuple, routes_of(host)))
    for _ in range(20):
        exchange_routes(engine.sites, host, donor, engine.search.rng, child)
        tour = child.tour[: child.tour_size]
        sites = tour[tour > 0].tolist()
        assert len(sites) == len(set(sites))
        assert set(range(1, 61)) - set(sites) <= set(child.changed[: child.changed_count])
        assert route_count(tour) == route_count(host)
        assert novel & set(map(tuple, routes_of(tour)))


@pytest.mark.parametrize(("spacing", "lengths"), [(0.0, [1, 2]), (0.5, [1, 3])])
def test_a_member_close_to_a_better_one_goes_before_the_worst(spacing, lengths):
    population = Population(2, lambda tour: tour)
    for length, tour in ((3, [1, 4, 2, 6, 3, 5, 0]), (1, [1, 2, 3, 4, 5, 6, 0]), (2, [1, 2, 3, 4, 6, 5, 0])):
        population.add(Found(Score(0, (), 0, float(length)), np.array(tour, np.uint16)), spacing)
    assert [member.score.cost for member in population.members] == lengths
