from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from django.db import connection, connections, transaction
from django.db.models import Sum
from django.db.models.functions import Length

from solvers import Problem, Profile, Vehicle
from tests.web.plans.support import plan_for
from vrpweb.instances.matrices import Matrix
from vrpweb.instances.services import delete_instance, store_problem
from vrpweb.plans.versions import delete_plan, store_orders
from vrpweb.plans.workbench import workbench

ROADS = np.random.default_rng(1).uniform(1, 50, (3, 320, 320))
ROADS[:, 5, 7] = np.inf


def day(places, **more):
    distances, durations, by_bike = (matrix[np.ix_(places, places)] for matrix in ROADS)
    return Problem.create(
        ids=[f"c{place}" for place in places],
        matrix=distances,
        durations=durations,
        profiles={"bike": Profile(durations=by_bike)},
        vehicles=[Vehicle(count=None)],
        optional=[True] * len(places),
        **more,
    )


def room():
    return Matrix.objects.aggregate(total=Sum(Length("cells")))["total"]


def opens_as(instance, problem):
    pairs = zip(instance.problem().matrices, problem.matrices, strict=True)
    return all(np.array_equal(*pair) for pair in pairs)


def test_a_day_with_five_replans_takes_little_more_than_its_matrices(owner):
    places = list(range(300))
    plan = plan_for(owner, day(places), [[1, 2]])
    at_first, orders = room(), plan.head().orders
    assert Matrix.objects.count() == 3
    for turn in range(5):
        places.remove(10 + turn)
        places.insert(40 * turn + 1, 300 + turn)
        orders = store_orders(plan, owner, day(places), like=orders)
        assert opens_as(orders, day(places))
    assert room() < 1.2 * at_first


def test_other_roads_between_the_same_stops_are_stored_whole(team):
    first = store_problem(team, None, day(range(30)))
    slower = replace(day(range(30)), durations=day(range(30)).durations * 1.1)
    assert opens_as(store_problem(team, None, slower, like=first), slower)
    assert list(Matrix.objects.values_list("base", flat=True)) == [None] * 4


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 0, 2)])
def test_a_matrix_lasts_as_long_as_anything_needs_it(team, order):
    problems = [day(range(30)), day(range(30), name="the same roads"), day(range(1, 31))]
    first = store_problem(team, None, problems[0])
    instances = [first, *(store_problem(team, None, problem, like=first) for problem in problems[1:])]
    assert Matrix.objects.filter(base=None).count() == 3
    for done, index in enumerate(order, 1):
        delete_instance(instances[index])
        for left in order[done:]:
            used = instances[left].dataset.matrix_uses.get(role="durations").matrix
            assert np.array_equal(used.values(), problems[left].durations)
    assert not Matrix.objects.exists()


def test_deleting_a_plan_leaves_its_sources_matrices(owner):
    plan = plan_for(owner, day(range(30)), [[1, 2]])
    delete_plan(plan)
    assert Matrix.objects.count() == 3 and opens_as(plan.source, day(range(30)))


def test_teams_share_no_matrix(team, outsider):
    for whose in (team, outsider.memberships.get().team):
        store_problem(whose, None, day(range(5)))
    assert Matrix.objects.filter(team=team).count() == 3 and Matrix.objects.count() == 6


@pytest.mark.django_db(transaction=True)
def test_storing_a_matrix_does_not_wait_for_an_import(team):
    with closing(connections.create_connection("default")) as other, other.cursor() as importing:
        importing.execute("BEGIN; SELECT FROM accounts_team FOR NO KEY UPDATE")
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL lock_timeout = '5s'")
            stored = store_problem(team, None, day([0, 1, 2]))
    assert opens_as(stored, day([0, 1, 2]))


def test_a_dozen_active_plans_stay_at_hand(owner):
    orders = [plan_for(owner, day(range(first, first + 20)), [[1]]).head().orders for first in range(12)]
    benches = list(map(workbench, orders))
    assert all(workbench(own) is bench for own, bench in zip(orders, benches, strict=True))
