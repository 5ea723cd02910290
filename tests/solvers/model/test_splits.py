import json
import math
import pickle

import pytest

from solvers import InputError, Part, Problem, Profile, Rules, Shipment, Vehicle, explain_unserved, verify
from solvers.diagnostics import impossibilities
from solvers.evaluation import in_parts
from solvers.io import read_routes, write_sol
from solvers.io.storage import pack, unpack
from solvers.io.vroom import vroom_answer
from solvers.model.parts import UNLIMITED_LOADS, cut_in_units, fewest_cuts


def one_order(loads, rooms, names=(), count=None, **data):
    vehicles = data.pop("vehicles", [Vehicle(capacity=rooms, count=count)])
    demand = [[0] * len(loads), loads]
    return Problem.create(coords=[(0, 0), (3, 4)], demand=demand, load_names=names, vehicles=vehicles, **data)


def parts_of(problem):
    return cut_in_units(problem, fewest_cuts(problem)).problem.deliveries[1:].tolist()


@pytest.mark.parametrize(
    ("loads", "rooms", "names", "parts"),
    [
        ([250], [100], (), [[100], [100], [50]]),
        ([1500, 5], [1000, 8], ("kg", "pallets"), [[900, 3], [600, 2]]),
        ([900, 30], [1000, 12], ("Weight", "Cages"), [[360, 12], [360, 12], [180, 6]]),
        ([7], [3.5], ("t",), [[3.5], [3.5]]),
        ([7], [3.5], ("pallets",), [[3], [3], [1]]),
        ([2000, 3], [1000, 9], ("kg", "m³"), [[1000, 1.5], [1000, 1.5]]),
        ([0, 2.5], [5, 2], (), [[0, 2], [0, 0.5]]),
        ([37, 5, 1500], [99, 8, 1000], ("cases", "pallets", "kg"), [[22, 3, 900], [15, 2, 600]]),
        ([3000], [1000.001], ("kg",), [[1000], [1000], [1000]]),
    ],
)
def test_an_oversize_order_is_cut_into_fewest_parts_of_whole_units(loads, rooms, names, parts):
    assert parts_of(one_order(loads, rooms, names)) == parts


def test_only_the_vehicles_that_may_serve_an_order_count_and_a_lorry_is_filled_first():
    fleet = [Vehicle(capacity=[30]), Vehicle(capacity=[10], count=9, skills=["cold"])]
    assert not one_order([25], (), vehicles=fleet).splittable
    assert parts_of(one_order([25], (), vehicles=fleet, skills={1: ["cold"]})) == [[10], [10], [5]]
    assert parts_of(one_order([55], (), vehicles=fleet)) == [[30], [10], [10], [5]]


def test_an_order_that_only_a_lorry_holds_is_split_where_the_lorry_cannot_get():
    fleet = [Vehicle(capacity=[30], profile="lorry"), Vehicle(capacity=[20], count=2)]
    for leg, parts in ((5, [[25]]), (math.inf, [[20], [5]])):
        roads = {"matrix": [[0, 5], [5, 0]], "profiles": {"lorry": Profile([[0, leg], [leg, 0]])}}
        assert parts_of(one_order([25], (), vehicles=fleet, **roads)) == parts


@pytest.mark.parametrize(
    ("lorry", "data"),
    [
        ({"shift": (36, 99)}, {"due": [99, 40]}),
        ({"shift": (0, 44)}, {"ready": [0, 40]}),
        ({"shift": (0, 44)}, {"release": [0, 35]}),
        ({"speed_factor": 0.1}, {"due": [999, 40]}),
        ({"max_duration": 12}, {"service": [0, 3]}),
        ({"max_driving": 9}, {}),
        ({"max_distance": 9}, {}),
        ({"shift": (30, 99)}, {"due": [99, 40], "rules": Rules(traffic="00:30-01:00=3")}),
    ],
)
def test_an_order_that_only_a_lorry_holds_is_split_if_the_lorry_cannot_keep_its_limits(lorry, data):
    def problem(vans, **limits):
        fleet = [Vehicle(capacity=[30], **limits), Vehicle(capacity=[20], count=vans)]
        return one_order([25], (), vehicles=fleet, **data)

    assert not problem(2).splittable
    assert (parts_of(problem(2, **lorry)), impossibilities(problem(2, **lorry))) == ([[20], [5]], [])
    # One van cannot carry it all, so the lorry's limit is what to name.
    assert not problem(1, **lorry).splittable
    assert "demand" not in impossibilities(problem(1, **lorry))[0]


def test_counts_are_whole_in_each_part_and_every_file_gives_the_same_parts_back():
    names, pickup = ("cases", "pallets"), [[0, 0], [0, 3]]
    problem = one_order([37, 5], [99, 3], names, pickup=pickup)
    found = verify(problem, [[Part(1, 22.2)], [Part(1, 14.8)]])
    parts = in_parts(problem, found)[0].problem
    assert found.feasible
    assert (parts.deliveries[1:].tolist(), parts.pickup[1:, 1].tolist()) == ([[22, 3], [15, 2]], [2, 1])
    for text in (write_sol(found), json.dumps(vroom_answer(problem, found))):
        assert verify(problem, read_routes(text.encode(), "routes", problem)) == found


@pytest.mark.parametrize(
    ("problem", "cure"),
    [
        (one_order([25], [10], rules=Rules(split="never")), "or allow orders to be split."),
        (
            one_order([25], [10], may_split={1: False}, rules=Rules(split="any")),
            "allow this order to be split.",
        ),
        (one_order([1500, 1], [1000, 8], ("kg", "pallets")), "a single unit cannot be split."),
        (one_order([2500, 2], [1000, 8], ("kg", "pallets")), "even one of its 2 units is too large."),
        (one_order([2500], [2]), "it would take 1,250 parts, and the limit is 100."),
        (one_order([1e12], [1000], ("kg",)), "check the units: it would take more than 100 parts."),
        (
            Problem.create(coords=[(0, 0)] * 61, demand=[0, *[900] * 60], rules=Rules(capacity=10)),
            "check the units: the orders would take over 5,000 further parts in all.",
        ),
        (one_order([25], [10], count=2), "even in parts, the fleet carries only 20 of its 25."),
    ],
)
def test_an_order_that_cannot_be_split_is_told_why(problem, cure):
    assert impossibilities(problem)[0].endswith(cure)
    lenient = problem.with_rules(allow_unserved=True)
    assert str(explain_unserved(lenient, verify(lenient, []))[0]).endswith(cure)


TWO = Problem.create(
    coords=[(0, 0), (3, 4), (6, 8)], demand=[0, 15, 4], service=[0, 2, 0], rules=Rules(capacity=10)
)


def test_each_part_is_a_visit_with_its_own_load_and_the_whole_time_at_the_stop():
    found = verify(TWO, [[Part(1, 9)], [Part(1, 6), 2]])
    assert (found.feasible, found.complete, found.cost) == (True, True, 30)
    assert [(route.peak_loads, route.duration) for route in found.routes] == [((9,), 12), ((10,), 22)]
    for routes in (
        pickle.loads(pickle.dumps(found.as_lists())),
        read_routes(write_sol(found).encode(), "a.sol", TWO),
    ):
        assert verify(TWO, routes) == found
    dimacs = b"Route 1: 0 - 1 ( 9 ) - 0\nRoute 2: 0 - 1 ( 6 ) - 2 ( 4 ) - 0\n30\n"
    assert verify(TWO, read_routes(dimacs, "out.txt", TWO)) == found
    with pytest.raises(InputError, match="line 1"):
        read_routes(b"Route #1: 1(nine) 2", "a.sol", TWO)


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([[Part(1, 9)], [Part(1, 5), 2]], "Customer 1 gets 14 in all, and ordered 15."),
        ([[Part(1, 9)], [2]], "Customer 1 gets 9 in all, and ordered 15."),
        ([[Part(1, 9)], [1, 2]], "Customer 1 gets 24 in all, and ordered 15."),
        ([[Part(1, 9.5)], [Part(1, 5.5), 2]], "Customer 1 has a part that is no whole number of units of 1."),
        ([[Part(1, 15)], [Part(1, 0), 2]], "Customer 1 has a part that is less than one unit."),
        ([[Part(1, 16)], [Part(1, -1), 2]], "Customer 1 has an amount that is not a number from 0 to 1e15."),
        ([[Part(1, 8)], [Part(1, 7), 2]], "Route 2 carries 11; a vehicle holds 10."),
        ([[1], [1, 2]], "Visited more than once: 1. Give each part's amount."),
        (
            [[Part(1, 8), Part(2, 2)], [Part(1, 7), Part(2, 2)]],
            "Customer 2 is visited 2 times, and its order may not be split.",
        ),
    ],
)
def test_parts_that_do_not_add_up_or_fit_are_named(routes, fault):
    assert verify(TWO, routes).violations[0] == fault


def test_a_shipments_parts_are_dropped_as_they_were_picked_up():
    problem = Problem.create(coords=TWO.coords, shipments=[Shipment(1, 2, [15])], rules=Rules(capacity=10))
    assert verify(problem, [[Part(1, 9), Part(2, 9)], [Part(1, 6), Part(2, 6)]]).feasible
    assert not verify(problem, [[Part(1, 9), Part(2, 6)], [Part(1, 6), Part(2, 9)]]).feasible
    assert (
        "other parts than"
        in verify(problem, [[Part(1, 9), Part(2, 8)], [Part(1, 6), Part(2, 7)]]).violations[0]
    )


def test_a_load_that_no_capacity_limits_is_shared_too():
    extras = {"Cases": ["", "52"], "Litres": ["", "1,200"], "Phone": ["", "555"]}
    problem = one_order([25], [20], extras=extras, source_terms={UNLIMITED_LOADS: ["Cases", "Litres"]})
    shown = cut_in_units(problem, fewest_cuts(problem)).problem.extras
    assert [cells[2] for cells in shown.values()] == ["10", "20% of 1,200", "555"]


def test_parts_and_what_orders_allow_are_stored():
    problem = one_order([25], [10], may_split={1: True})
    problem = cut_in_units(problem, fewest_cuts(problem)).problem
    again = unpack(pack(problem).data, {})
    assert (again.parts, again.may_split) == (problem.parts, {1: True, 2: True, 3: True})
    assert (again.ids[2], again.order_id(again.ids[2])) == ("1 [2/3]", "1")
