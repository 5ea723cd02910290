from dataclasses import replace

import pytest

from solvers import Baseline, Problem, Rules, Shipment, Vehicle, solve
from solvers.model.data import frozen
from solvers.planning import (
    DayState,
    Event,
    EventKind,
    Replanning,
    Tracker,
    cut_as,
    orders_of,
    plan_day,
    plannable,
    settled,
    whole_orders,
    without_needless_parts,
)

ORDERS = plannable(
    Problem.create(
        ids=["W", "A", "P", "D"],
        coords=[(0, 0), (10, 0), (0, 10), (0, 20)],
        demand=[0, 25, 0, 0],
        shipments=[Shipment(2, 3, [12])],
        prize=[0, 50, 0, 0],
        vehicles=[Vehicle(name="Van", capacity=[10], count=4, reload_depots=[0])],
        rules=Rules(split="any"),
    )
)


def loads(problem):
    return {own: order.demand[0] for own, order in orders_of(problem).items() if own.startswith("A")}


def test_a_plan_has_nothing_left_to_split_and_its_parts_join_into_the_orders_again():
    parts = settled(ORDERS)
    assert not parts.splittable
    assert (loads(parts), parts.prize.sum()) == ({"A [1/3]": 10, "A [2/3]": 10, "A [3/3]": 5}, 50)
    assert [shipment.amount for shipment in parts.shipments] == [(10,), (2,)]
    assert orders_of(whole_orders(parts)) == orders_of(ORDERS)
    assert orders_of(cut_as(ORDERS, parts)) == orders_of(parts)


@pytest.mark.parametrize(
    ("amount", "parts"),
    [
        (14, {"A [1/3]": 10, "A [2/3]": 4}),
        (8, {"A [1/3]": 8}),
        (28, {"A [1/3]": 10, "A [2/3]": 10, "A [3/3]": 5, "A [4/4]": 3}),
    ],
)
def test_a_changed_order_keeps_its_parts_as_far_as_it_goes(amount, parts):
    changed = replace(ORDERS, deliveries=frozen([[0], [amount], [0], [0]]))
    assert loads(cut_as(changed, settled(ORDERS))) == parts


def test_parts_with_a_rounded_count_keep_every_load_when_they_are_cut_again():
    whole = Problem.create(
        coords=[(0, 0), (1, 0)],
        demand=[[0, 0, 0], [37, 5, 1500]],
        load_names=["cases", "pallets", "kg"],
        vehicles=[Vehicle(capacity=[99, 8, 1000], count=2)],
    )
    assert orders_of(cut_as(whole, settled(whole))) == orders_of(settled(whole))


def test_a_customers_orders_go_on_two_vans_where_the_lorry_that_holds_both_cannot_come():
    fleet = [Vehicle(capacity=[30], max_distance=1), Vehicle(capacity=[15], count=2)]
    problem = plannable(Problem.create(coords=[(0, 0), (3, 4), (3, 4)], demand=[0, 14, 11], vehicles=fleet))
    plans = plan_day(
        problem, Baseline(routes=()), lambda own, start, _: solve(own, start=start, iterations=200)
    )
    assert sorted(plans.free) == [[], [1], [2]]


def test_parts_that_are_no_better_apart_are_joined_unless_they_are_held():
    roomy = replace(
        settled(whole_orders(replace(ORDERS, shipments=()))), vehicles=(Vehicle(capacity=[30], count=2),)
    )
    plan = [[1, 2, 3], [4, 5]]
    whole, (routes,) = without_needless_parts(roomy, [plan], ())
    assert (loads(whole), sorted(node for route in routes for node in route)) == ({"A": 25}, [1, 2, 3])
    assert without_needless_parts(roomy, [plan], ["A"]) == (roomy, [plan])


def test_a_part_that_failed_is_tried_again_in_a_re_plan_and_the_others_stay_done():
    problem = settled(replace(ORDERS, shipments=(), prize=None, optional=None))
    plan = Baseline(routes=((1,), (4,), (5,), (2, 3)))
    marks = [Event(EventKind.DONE, "Van 1", "A [1/3]", 10), Event(EventKind.FAILED, "Van 2", "A [2/3]", 10)]
    state = DayState(Tracker(problem), plan, marks, now=11)
    replanning = Replanning(state, events=[Event(EventKind.RETRY, "Van 2", "A [2/3]", 11)])
    after = replanning.proposal(solve(replanning.searched(), iterations=300).solution.as_lists())
    assert (after.solution.unserved, list(after.marks)) == ((), ["A [1/3]"])
    assert after.stops["A [2/3]"][0].name == "Van 2"
