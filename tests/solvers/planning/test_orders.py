from dataclasses import replace

import pytest

from solvers import Baseline, InputError, Problem, Shipment, Vehicle, verify
from solvers.io.storage import pack
from solvers.planning.effects import order_changes
from solvers.planning.identities import nodes_by_id, plannable, with_ids_of
from solvers.planning.orders import Order, OrderBook, orders_of
from solvers.planning.rounds import carry
from tests.solvers.fleets import random_fleet, with_crews


@pytest.mark.parametrize("seed", range(40))
def test_cancelling_an_order_changes_nothing_about_the_others(seed):
    problem = plannable(with_crews(random_fleet(seed), seed))
    book = OrderBook(problem)
    gone = book.cancel(problem.ids[problem.depots])
    shorter = book.problem()
    assert orders_of(shorter) == {key: order for key, order in orders_of(problem).items() if key not in gone}
    kept = [node for node in problem.stops if problem.ids[node] not in gone]
    for vehicle in range(min(2, problem.fleet.size or 2)) if kept else ():
        before = verify(problem, [[]] * vehicle + [kept])
        after = verify(shorter, [[]] * vehicle + [[nodes_by_id(shorter)[problem.ids[node]] for node in kept]])
        (one,), (other,) = before.routes, after.routes
        assert (one.cost, one.end, one.peak_loads) == (other.cost, other.end, other.peak_loads)


def test_a_book_without_changes_gives_the_same_problem():
    problem = Problem.create(coords=[(0, 0), (1, 2)], demand=[0, 3], due=[9, 5], extras={"Note": ["", "x"]})
    assert pack(OrderBook(problem).problem()).digest == pack(problem).digest


def test_a_change_touches_only_the_fields_that_it_names():
    fleet = [Vehicle(name="Van"), Vehicle(name="Lorry", count=2)]
    problem = Problem.create(coords=[(0, 0), (1, 0)], demand=[(0, 0), (3, 1)], service=[0, 5], vehicles=fleet)
    book = OrderBook(problem)
    book.change("1", Order(windows=[(None, 9), (20, 30)], vehicles=["Lorry 2"], prize=4))
    changed = book.problem()
    assert (changed.windows, changed.allowed, changed.is_optional(1)) == (
        {1: ((0, 9), (20, 30))},
        {1: {1}},
        True,
    )
    assert order_changes(problem, changed).changed == {"1": ["windows", "optional", "prize", "vehicles"]}


def test_a_shipment_is_added_and_cancelled_whole():
    book = OrderBook(Problem.create(coords=[(0, 0), (1, 0)]))
    pickup = book.add(Order(position=(2, 0)))
    book.add(Order(same_place_as="1", picked_up_at=pickup, shipped=[4]), "drop")
    assert book.problem().shipments == (Shipment(2, 3, (4,)),)
    assert (book.cancel(pickup), book.problem().ids) == (["2", "drop"], ("0", "1"))


def test_a_new_place_in_a_matrix_is_reported_as_unmeasured():
    book = OrderBook(Problem.create(matrix=[[0, 4], [5, 0]], coords=[(0, 0), (1, 0)]))
    book.add(Order(position=(1, 0)))
    book.add(Order(position=(7, 7)))
    assert (book.unmeasured, book.problem().place.tolist()) == ([3], [0, 1, 1, 2])


@pytest.mark.parametrize(
    ("order", "own_id", "cause"),
    [
        (Order(position=(1, 1)), "1", "already is an order"),
        (Order(), "", "needs a position"),
        (Order(same_place_as="Q"), "", "nothing has that id"),
        (Order(position=(1, 1), demand=[1, 2]), "", "each load dimension"),
        (Order(position=(1, 1), picked_up_at="0"), "", "no order with the id"),
    ],
)
def test_an_order_that_cannot_be_added_says_why(order, own_id, cause):
    with pytest.raises(InputError, match=cause):
        OrderBook(Problem.create(coords=[(0, 0), (1, 0)])).add(order, own_id)


def test_a_plan_follows_ids_and_names_into_a_changed_problem():
    vans = [Vehicle(name=name) for name in ("Ann", "Bo", "Cy")]
    old = Problem.create(coords=[(n, 0) for n in range(6)], ids="WABCDE", vehicles=vans)
    new = Problem.create(coords=[(n, 0) for n in range(5)], ids="WEDCB", vehicles=vans[1::-1])
    plan = Baseline(routes=[[1, 2, 3], [4], [5]], pinned={1, 3, 5}, locked={0: 2}, sealed={1})
    assert carry(old, plan, new) == Baseline(routes=[[2], [4, 3]], pinned={3}, locked={1: 1}, sealed={0})


def test_a_list_that_numbers_its_rows_keeps_its_ids_when_one_is_removed():
    old = Problem.create(coords=[(n, 0) for n in range(4)], names=["Works", "Alder", "Birch", "Cedar"])
    new = Problem.create(coords=[(0, 0), (2, 0), (3, 1), (9, 9)], names=["Works", "Birch", "Cedar", "Damson"])
    assert with_ids_of(old, new).ids == ("0", "2", "3", "4")
    assert with_ids_of(old, replace(new, ids=tuple("WABC"))).ids == tuple("WABC")
    assert with_ids_of(old, replace(new, ids=new.names)).ids == ("Works", "2", "3", "Damson")


def test_a_lists_own_numbers_are_trusted():
    old = Problem.create(coords=[(n, 0) for n in range(4)], names=["Works", "Alder", "Birch", "Cedar"])
    ordered_again = Problem.create(
        coords=[(0, 0), (2, 0), (3, 0), (1, 0)], ids="0234", names=["Works", "Birch", "Cedar", "Alder"]
    )
    assert with_ids_of(old, ordered_again).ids == tuple("0234")


def test_a_plan_that_was_stored_past_a_limit_can_still_be_changed():
    windows = {1: [(10 * n, 10 * n + 5) for n in range(120)]}
    book = OrderBook(Problem.create(coords=[(0, 0), (1, 1), (2, 2)], windows=windows, was_stored=True))
    book.cancel("2")
    assert len(book.problem().windows_of(1)) == 120
