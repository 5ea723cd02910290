import math
from itertools import combinations

import numpy as np
import pytest

from solvers import Objective, verify
from solvers.search.fleet_minimisation import FleetMinimisation
from solvers.search.insertion import dissolve_surplus, insert_unrouted
from solvers.search.rng import seeded
from solvers.search.routes import refresh_all, set_weights, total_cost
from solvers.search.ruin import anneal, remove_strings, take_back
from solvers.search.split import split
from solvers.search.state import new_plan, new_tour, routes_of
from tests.solvers.search.plans import close_to, every_rule, routes_in, scrambled, slow_cost
from tests.solvers.support import brute_force, random_problem


@every_rule
def test_a_ruin_reports_its_change_in_cost(rules):
    for customer in range(1, 15):
        _, plan = scrambled(1, **rules)
        cost = total_cost(plan)
        _, change = remove_strings(plan, seeded(customer), customer)
        refresh_all(plan)
        assert total_cost(plan) == close_to(cost + change)


@every_rule
def test_taking_a_ruin_back_restores_the_routes(rules):
    _, plan = scrambled(1, **rules)
    routes, cost, rng = routes_in(plan), total_cost(plan), seeded(1)
    for customer in range(1, 15):
        removed, _ = remove_strings(plan, rng, customer)
        assert sum(map(len, routes_in(plan))) == 14 - removed < 14
        take_back(plan, 0, removed)
        assert (routes_in(plan), total_cost(plan)) == (routes, close_to(cost))


@every_rule
def test_annealing_records_the_optimum_of_a_small_problem(rules):
    problem, plan = scrambled(2, customers=6, **rules)
    set_weights(plan, 100.0, 100.0)
    best = new_tour(plan)
    record = anneal(plan, seeded(2), 3000, 50.0, 1.0, best, math.inf)
    solution = verify(problem, routes_of(best))
    assert solution.feasible
    assert solution.distance == close_to(record) == brute_force(problem).distance


@every_rule
def test_the_fleet_comes_down_to_the_least_possible_and_no_further(rules):
    problem = random_problem(3, 6, objective=Objective.VEHICLES, **rules)
    plan, fewest = new_plan(problem), brute_force(problem).vehicles
    minimisation = FleetMinimisation(plan, new_tour(plan), fewest)
    assert minimisation.advance(seeded(3), 3000)
    solution = verify(problem, routes_of(minimisation.tour))
    assert (solution.feasible, solution.vehicles) == (True, fewest)
    assert not FleetMinimisation(plan, minimisation.tour, fewest - 1).advance(seeded(3), 300)


def test_surplus_routes_are_dissolved_into_the_others():
    problem, plan = scrambled(4, customers=70, vehicles=5)
    plan.state.fleet = 2
    dissolve_surplus(plan)
    insert_unrouted(plan, seeded(4))
    solution = verify(problem, routes_in(plan))
    assert (solution.complete, solution.vehicles) == (True, 2)


@every_rule
@pytest.mark.parametrize("fleet", [1, 8])
def test_split_finds_the_cheapest_cuts(rules, fleet):
    problem, plan = scrambled(5, customers=8, **rules)
    plan.state.fleet = fleet
    sequence = np.arange(1, 9, dtype=np.int32)
    split(plan, sequence)
    every_cut = (cuts for count in range(fleet) for cuts in combinations(range(1, 8), count))
    cheapest = min(slow_cost(problem, [part.tolist() for part in np.split(sequence, c)]) for c in every_cut)
    assert total_cost(plan) == close_to(cheapest)
