import numpy as np
import pytest

from solvers import Problem, Rules
from solvers.algorithms.papers.hbmo.workers import (
    SKILLS,
    WORKERS,
    expanding_search,
    first_circle_move,
    longest_legs_first,
)
from solvers.search.moves import apply
from solvers.search.operators import Operator, moves
from solvers.search.routes import load, total_cost
from solvers.search.state import new_plan
from tests.solvers.search.plans import close_to, routes_in, scrambled, slow_cost, tour_of


def test_there_are_seven_single_workers_and_thirteen_combinations():
    assert len(set(SKILLS)) == 20
    assert sum(len(skills) == 1 for skills in SKILLS) == 7


@pytest.mark.parametrize("worker", WORKERS, ids=[skills.name for skills in SKILLS])
def test_every_worker_improves_random_routes(worker):
    problem, plan = scrambled(1, customers=24, open_routes=True)
    before = total_cost(plan)
    assert expanding_search(plan, worker, longest_legs_first(plan), 0.1)
    assert slow_cost(problem, routes_in(plan)) == close_to(total_cost(plan))
    assert total_cost(plan) < before


def stray_customer(legs):
    """Customer 2 is 10 from both its neighbours in the first route. Other legs are 1, or else 1,000."""
    routes = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    matrix = np.full((10, 10), 1000.0)
    short = dict.fromkeys([(0, 1), (1, 3), (0, 4), (4, 5), (5, 6), (0, 7), (7, 8), (8, 9)], 1)
    for (one, two), length in (short | {(1, 2): 10, (2, 3): 10} | legs).items():
        matrix[one, two] = matrix[two, one] = length
    plan = new_plan(Problem.create(matrix=matrix, rules=Rules(open_routes=True)))
    load(plan, tour_of(routes))
    return plan


def relocated(plan, theta):
    move = first_circle_move(plan, moves(Operator.RELOCATE, within=False), 2, theta)
    apply(plan, move.one, move.two)
    return routes_in(plan)


@pytest.mark.parametrize(("theta", "route"), [(0.1, [4, 2, 5, 6]), (1.0, [7, 8, 9, 2])])
def test_the_circle_grows_by_theta_and_stops_at_the_first_gain(theta, route):
    # The better place, 9 away, is in the same circle as the one 6 away only if the circle doubles.
    assert route in relocated(stray_customer({(2, 4): 6, (2, 5): 9.5, (2, 9): 9}), theta)


@pytest.mark.parametrize(("apart", "found"), [(10.9, True), (11.1, False)])
def test_the_circle_ends_at_a_plus_b(apart, found):
    assert ([7, 8, 9, 2] in relocated(stray_customer({(2, 9): apart}), 0.1)) == found


def test_the_longest_leg_is_tried_first():
    assert longest_legs_first(stray_customer({(7, 8): 50})).tolist()[:3] == [7, 1, 2]
