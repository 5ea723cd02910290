from dataclasses import replace

import pytest

from solvers import Baseline, InputError, Problem, Shipment, Vehicle
from solvers.evaluation.routes import RouteEvaluator
from solvers.planning.edits import Editor, Lock, Move, Pin, Reload
from solvers.planning.progress import after_visits, on_board, take_out, without_handovers

PROBLEM = Problem.create(
    ids="WABCPQ",
    coords=[(0, 0), (10, 0), (20, 0), (15, 1), (0, 10), (0, 20)],
    demand=[0, 1, 1, 1, 0, 0],
    windows={3: [(0, 16)]},
    shipments=[Shipment(4, 5, (1,))],
    vehicles=[Vehicle(name="Van", count=3, reload_depots=[0])],
    service=[0, 5, 0, 0, 0, 0],
)


def after(*edits, visited=(), routes=((1, 2), (3, 4, 5))):
    editor = Editor(RouteEvaluator(PROBLEM), Baseline(routes=routes), visited)
    for edit in edits:
        editor.apply(edit)
    return ["".join(PROBLEM.ids[node] for node in route) for route in editor.plan.routes]


def test_without_a_position_a_stop_goes_where_it_keeps_the_rules():
    assert after(Move(stop="C", vehicle="Van 1")) == ["CAB", "PQ"]


def test_a_shipment_moves_whole_and_in_order():
    assert after(Move(stop="Q", vehicle="Van 1", position=1)) == ["PQAB", "C"]
    assert after(Move(stop="P", vehicle=None)) == ["AB", "C"]
    assert after(Move(stop="P", vehicle=None), Move(stop="P", vehicle="Van 3")) == ["AB", "C", "PQ"]


def test_a_reload_goes_when_nothing_follows_it():
    reload = Reload(op="add_reload", vehicle="Van 1", position=2)
    assert after(reload)[0] == "AWB"
    assert after(reload, Move(stop="B", vehicle="Van 3")) == ["A", "CPQ", "B"]


def test_a_pinned_stop_moves_only_within_its_route():
    assert after(Pin(op="pin", stop="A"), Move(stop="A", vehicle="Van 1", position=9))[0] == "BA"


@pytest.mark.parametrize(
    ("hold", "edit", "cause"),
    [
        (Pin(op="pin", stop="A"), Move(stop="A", vehicle=None), "pinned to Van 1"),
        (Pin(op="pin", stop="P"), Move(stop="Q", vehicle="Van 1"), "P is pinned"),
        (Lock(op="lock", vehicle="Van 1", stops=1), Move(stop="A", vehicle="Van 3"), "A is locked"),
        (
            Lock(op="lock", vehicle="Van 1", stops=1),
            Move(stop="C", vehicle="Van 1", position=1),
            "up to stop 1",
        ),
        (Lock(op="lock", vehicle="Van 1"), Move(stop="C", vehicle="Van 1"), "Van 1 is locked"),
        (Lock(op="lock", vehicle="Van 3"), Move(stop="C", vehicle="Van 3"), "out of service"),
        (Pin(op="unpin", stop="A"), Move(stop="A", vehicle="Van 4"), "no vehicle 'Van 4'"),
        (Pin(op="unpin", stop="A"), Move(stop="W", vehicle="Van 1"), "no stop with the id"),
    ],
)
def test_an_edit_against_a_hold_is_refused(hold, edit, cause):
    with pytest.raises(InputError, match=cause):
        after(hold, edit)


def test_the_past_of_a_route_has_its_reloads_and_the_pickups_of_what_was_dropped():
    plan = after_visits(PROBLEM, Baseline(routes=[[1, 0, 4, 2, 5, 3]]), {1, 5})
    assert (plan.routes, plan.locked) == (((1, 0, 4, 5, 2, 3),), {0: 4})


def test_only_the_present_trips_goods_are_aboard():
    assert on_board(PROBLEM, [4, 1, 5, 0, 2], {4}) == {1, 5}
    assert on_board(PROBLEM, [4, 1, 5, 0, 2], set()) == set()


def test_a_vehicle_taken_out_still_drops_what_it_has_picked_up():
    assert take_out(PROBLEM, Baseline(routes=[[4, 1, 5, 0, 2]]), 0, {4}).routes == ((4, 5),)


@pytest.mark.parametrize("counts", [(3, 2), (1, None), (None, None)])
def test_a_vehicle_on_the_road_takes_over_no_deliveries_and_all_keep_their_numbers(counts):
    kinds = [Vehicle(count=count, capacity=[room]) for count, room in zip(counts, (5, 9), strict=True)]
    problem = replace(PROBLEM, vehicles=tuple(kinds))
    held = without_handovers(problem, Baseline(routes=[[1], [4, 5], [2]]), {2})
    assert [held.fleet[k].capacity for k in range(5)] == [problem.fleet[k].capacity for k in range(5)]
    assert held.fleet.size == problem.fleet.size
    takes = [[stop for stop in held.stops if held.may_serve(held.fleet.identify(k)[0], stop)] for k in (2, 4)]
    assert takes == [[2, 3, 4, 5], [1, 2, 3, 4, 5]]
