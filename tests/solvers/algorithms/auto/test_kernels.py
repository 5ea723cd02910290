import re

import numpy as np
import pytest

from solvers.algorithms.auto.classic.kernels.recreate import insert_cheapest, order_removed
from solvers.algorithms.auto.classic.kernels.routes import route_cost
from solvers.algorithms.auto.classic.kernels.ruin import ruin
from solvers.algorithms.auto.tours import route_count
from tests.solvers.algorithms.auto.rig import RULES, engine_for, finish, verified
from tests.solvers.support import random_problem

each_rule = pytest.mark.parametrize("rules", RULES.values(), ids=RULES)


def cost_of(engine, tour, fleet, price=0):
    engine.load(np.array(tour), fleet)
    if price:
        engine.set_prices(np.full(engine.search.slots, price))
    routes = np.arange(engine.search.slots, dtype=np.uint16) + engine.sites.depot
    return sum(route_cost(engine.sites, engine.plan, engine.search, route) for route in routes)


@each_rule
@pytest.mark.parametrize("free", [None, 0.4], ids=["whole", "subproblem"])
def test_running_totals_agree_with_verify(rules, free):
    engine = engine_for(random_problem(1, 60, **rules), free)
    fixed = verified(engine, engine.subproblem.tour).distance - engine.search.cost
    seen_broken = set()
    for weight in (1e-2, 1, 1e2, 1e2, 1e-5):
        engine.scale_weights(weight)
        finish(engine.anneal(8, 2, 300, folds=0))
        score, tour = engine.current()
        solution = verified(engine, tour)
        broken = {re.match(r"Route \d+", violation)[0] for violation in solution.violations}
        assert solution.complete
        assert score.cost + fixed == pytest.approx(solution.distance)
        assert (score.broken, engine.plan.used) == (len(broken), route_count(tour))
        seen_broken.add(bool(broken))
    assert True in seen_broken


# Left out: in a matrix a detour can save time, which the search does not look for.
@pytest.mark.parametrize("name", [name for name in RULES if name != "matrix with shifts"])
@pytest.mark.parametrize(("thorough", "price"), [(True, 0), (False, 0), (False, 3)])
def test_insertion_takes_the_cheapest_position_at_its_true_cost(name, thorough, price):
    engine = engine_for(random_problem(2, 14, **RULES[name]))
    engine.search.blink_rate, engine.search.reach = 0, 14
    random = np.random.default_rng(0)
    for _ in range(6):
        site, *others = random.permutation(14) + 1
        tour = [*np.insert(others, [2, 5, 7, 10], 0), 0]
        options = [cost_of(engine, [*tour[:at], site, *tour[at:]], 5, price) for at in range(len(tour))]
        before = cost_of(engine, tour, 5, price)
        engine.search.thorough = thorough
        added = insert_cheapest(engine.sites, engine.plan, engine.search, np.uint16(site), np.inf)
        engine.search.is_touched[:] = engine.search.touched_count = 0
        assert before + added == pytest.approx(min(options))


@pytest.mark.parametrize("spare", [0, 1])
def test_the_rest_of_a_route_branches_off_only_to_a_spare_vehicle(spare):
    engine = engine_for(random_problem(3, 60, **RULES["windows"]))
    engine.search.rewire_rate, engine.search.branch_rate = 0, 1
    routes, branched = route_count(engine.subproblem.tour), 0
    for centre in np.arange(1, 61, dtype=np.uint16):
        engine.load(engine.subproblem.tour, routes + spare)
        engine.search.mean_removed, engine.search.fewest_strings, engine.search.longest_string = 1, 1, 1
        ruin(engine.sites, engine.plan, engine.search, centre)
        assert engine.plan.used <= routes + spare
        branched += engine.plan.used > routes
    assert bool(branched) == bool(spare)


def test_bulky_orders_get_ruins_that_reach_more_routes():
    def routes_reached(capacity):
        engine, reached = engine_for(random_problem(3, 150, capacity=capacity)), []
        engine.search.mean_removed, engine.search.longest_string = 1, 1
        for centre in np.arange(1, 151, dtype=np.uint16):
            engine.load(engine.subproblem.tour, 150)
            ruin(engine.sites, engine.plan, engine.search, centre)
            reached.append(engine.search.touched_count)
        return max(reached)

    assert (routes_reached(30), routes_reached(12)) == (1, 4)


@pytest.mark.parametrize("rewire_rate", [0, 1])
def test_only_rewiring_moves_stops_that_were_not_removed(rewire_rate):
    engine = engine_for(random_problem(3, 60, capacity=120))
    engine.search.rewire_rate = rewire_rate
    moved = 0
    for centre in np.arange(1, 61, dtype=np.uint16):
        engine.load(engine.subproblem.tour, 60)
        ruin(engine.sites, engine.plan, engine.search, centre)
        now, before = engine.plan.route[1:61], engine.kept.route[1:61]
        assert np.count_nonzero(now == 0) == engine.search.removed_count > 0
        moved += np.count_nonzero((now != before) & (now > 0))
    assert (moved > 0) == bool(rewire_rate)


def test_a_site_is_never_put_beside_one_that_is_on_no_route():
    engine = engine_for(random_problem(2, 14))
    engine.load(np.array([1, 0]), 1)
    engine.search.reach = 1
    site = next(site for site in range(2, 15) if engine.sites.near[site, 1] != 1)
    assert insert_cheapest(engine.sites, engine.plan, engine.search, np.uint16(site), np.inf) == np.inf


def test_every_removed_site_is_put_in_order_whatever_its_priority():
    engine = engine_for(random_problem(2, 14))
    search, in_order = engine.search, 0
    engine.sites.priority[:, 1:9] = [np.inf, 2, np.inf, 0, 0, -1, -np.inf, -np.inf]
    for _ in range(20):
        search.removed[:8], search.removed_count = np.arange(1, 9), 8
        order_removed(engine.sites, search)
        assert sorted(search.removed[:8]) == list(range(1, 9))
        keys = list(engine.sites.priority[0, search.removed[:8]])
        in_order += keys == sorted(keys)
    assert 6 < in_order < 20  # the others are shuffled


def test_prices_alone_hold_loads_near_the_capacity():
    problem = random_problem(4, 200, capacity=150)
    mean_loads = []
    for quadratic_weight in (1, 1e-9):
        engine = engine_for(problem)
        engine.quadratic_weight *= quadratic_weight
        engine.slacken()
        finish(engine.anneal(1, 0.5, 20_000))
        mean_loads.append(problem.total_demand / engine.used)
        assert engine.search.broken
    assert mean_loads[0] < 1.1 * 150 < mean_loads[1]


def test_weights_rise_until_the_rules_are_kept():
    engine = engine_for(random_problem(4, 40))
    engine.scale_weights(1e-4)
    finish(engine.anneal(1, 0.1, 60))
    assert engine.search.broken
    finish(engine.anneal(1, 0.1, 8_000))
    engine.load(engine.current().tour, 40)
    finish(engine.repair(0.1, 6))
    assert verified(engine, engine.found().tour).feasible
