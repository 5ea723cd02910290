"""Pickups, shipments, priorities and the working day."""

import pytest

from solvers import Shipment
from solvers.io.spreadsheets import Context
from tests.solvers.io.spreadsheets.support import (
    STORED,
    as_xlsx,
    faults_of,
    notes_of,
    problem_of,
    question_of,
    warnings_of,
)


def listed(header, *cells):
    rows = [f"S{n},{n},{n * n},{cell}" for n, cell in enumerate(cells, 1)]
    return "\n".join([f"name,x,y,{header}", "Depot,0,0", *rows])


@pytest.mark.parametrize(
    ("header", "kinds"),
    [
        ("Type", "Delivery Pickup"),
        ("Auftragsart", "Lieferung Abholung"),
        ("Tipo", "Entrega Recogida"),
        ("Операция", "Доставка Забор"),
        ("任务", "送货 取货"),
        ("P/D", "D P"),
        ("What", "drop-off collection"),
        ("Is pickup", "0 1"),
    ],
)
def test_pickups_by_a_type_column(header, kinds):
    drop, collect = kinds.split()
    text = listed(f"demand,{header}", f"5,{drop}", f"3,{collect}", f"2,{drop}")
    problem = problem_of(text)
    assert (problem.demand.tolist(), problem.pickup[:, 0].tolist()) == ([0, 5, 0, 2], [0, 0, 3, 0])
    assert warnings_of(text) == []


@pytest.mark.parametrize(
    "header", ["Delivery,Pickup", "Demand,Returns", "Liefermenge,Abholmenge", "Entrega (kg),Coleta (kg)"]
)
def test_pickups_in_a_column_of_their_own(header):
    problem = problem_of(listed(header, "5,1", ",3", "12,"))
    assert (problem.demand.tolist(), problem.pickup[:, 0].tolist()) == ([0, 5, 0, 12], [0, 1, 3, 0])


def test_pickups_are_matched_to_their_loads():
    problem = problem_of(listed("Weight,Pallets,Pickup pallets,Pickup weight", "50,1,2,70"), capacity=[99, 9])
    assert problem.pickup[1].tolist() == [70, 2]


@pytest.mark.parametrize(
    "text",
    [
        listed("demand,type,shipment", "4,pickup,A", "9,delivery,", "4,delivery,A"),
        listed("demand,pickup,Pair ID", "0,4,7", "9,0,", ",,7"),
        listed("demand,Sendung", "4,A", "9,", "-4,A"),
        "id,x,y,demand,type\nD,0,0,,depot\nA,1,1,4,pickup\nB,2,4,9,delivery\nA,3,9,4,delivery",
    ],
)
def test_shipments_in_two_rows(text):
    problem = problem_of(text)
    assert (problem.shipments, problem.demand.tolist(), problem.pickup) == (
        (Shipment(1, 3, (4,)),),
        [0, 0, 9, 0],
        None,
    )


@pytest.mark.parametrize(
    "header",
    [
        "id,pickup_lat,pickup_lon,pickup_window,delivery_lat,delivery_lon,delivery_window,weight",
        "id,Origin latitude,Origin longitude,Pickup time window,Dest. latitude,Dest. longitude,Time "
        "window,Qty",
        "id,Latitud recogida,Longitud recogida,Horario recogida,Latitud entrega,Longitud entrega,Horario "
        "entrega,Peso",
    ],
)
def test_shipments_in_one_row(header):
    rows = "A,52.5,13.3,8:00-9:00,52.6,13.4,10:00-11:00,4\nB,,,,52.7,13.5,,9\nC,52.4,13.2,,52.45,13.25,,1"
    problem = problem_of(f"{header}\n{rows}", depot_at="52.51, 13.31")
    assert problem.shipments == (Shipment(1, 2, (4,)), Shipment(4, 5, (1,)))
    assert problem.coords[1:4].tolist() == [[13.3, 52.5], [13.4, 52.6], [13.5, 52.7]]
    assert (problem.due[1:3].tolist(), problem.demand.tolist()) == ([540, 660], [0, 0, 0, 9, 0, 0])


def test_shipments_between_the_places_of_another_sheet():
    orders = [
        ["Order", "Pickup location", "Delivery location", "Weight"],
        ["o1", "B", "C", 4],
        ["o2", "C", "B", 2],
    ]
    places = [["Location", "X", "Y"], ["Depot", 0, 0], ["B", 1, 2], ["C", 3, 4]]
    problem = problem_of(as_xlsx({"Orders": orders, "Locations": places}))
    assert problem.coords.tolist() == [[0, 0], [1, 2], [3, 4], [3, 4], [1, 2]]
    assert problem.shipments == (Shipment(1, 2, (4,)), Shipment(3, 4, (2,)))


def test_one_pickup_for_several_drops():
    problem = problem_of(listed("demand,type,shipment", "5,pickup,A", "2,delivery,A", "3,delivery,A"))
    assert problem.shipments == (Shipment(1, 2, (2,)), Shipment(4, 3, (3,)))
    assert problem.coords[4].tolist() == problem.coords[1].tolist()


def test_a_shipment_must_drop_what_it_picks_up():
    assert (
        "drops another amount" in faults_of(listed("demand,type,shipment", "5,pickup,A", "2,delivery,A"))[0]
    )


@pytest.mark.parametrize(
    ("header", "cells", "weights"),
    [
        ("Priority", "High,low,", [100, 1, 10]),
        ("Prioridade", "CRITICA,BAIXA,MEDIA", [100, 1, 10]),
        ("Приоритет", "высокий,низкий,средний", [100, 1, 10]),
        ("Prio", "A,C,B", [100, 1, 10]),
        ("Priority", "P1,P3,P2", [100, 1, 10]),
        ("Urgent", "yes,no,no", [10, 1, 1]),
        ("Priority (1 = high)", "1,9,2", [100, 1, 10]),
        ("Priority score", "3,1,2", [3, 1, 2]),
        ("Priority", "90,0,40", [90, 0, 40]),
    ],
)
def test_a_priority_sets_the_goal_and_makes_no_stop_optional(header, cells, weights):
    problem = problem_of(listed(header, *cells.split(",")), context=STORED)
    assert (problem.priority[1:].tolist(), problem.optional, problem.rules.objective) == (
        weights,
        None,
        "priority",
    )


@pytest.mark.parametrize("limit", [{"fleet": [{"Name": "Van"}]}, {"context": Context({"max_vehicles": 1})}])
def test_which_end_of_a_scale_is_high_is_asked_where_stops_may_be_left_out(limit):
    text = listed("Priority", 1, 3, 2)
    assert question_of(text, **limit).path == ("priority_order",)
    assert problem_of(text, priority_order="highest", **limit).priority.tolist() == [0, 1, 3, 2]
    assert problem_of(text, priority_order="lowest", **limit).priority.tolist() == [0, 100, 1, 10]
    assert problem_of(text).customers == 3


def test_an_unknown_level_is_asked_about():
    text = listed("Priority", "gold", "normal")
    assert question_of(text).path == ("words", "Priority", "gold")
    assert problem_of(text, words={"Priority": {"gold": "urgent"}}).priority.tolist() == [0, 10, 1]


@pytest.mark.parametrize("rest", [["5,pickup,A", "5,delivery,A"], []])
def test_a_shipment_with_one_end_is_asked_about(rest):
    text = listed("demand,type,shipment", "3,pickup,B7", "4,delivery,", "2,delivery,", *rest)
    assert '"B7" (row 3)' in question_of(text).question
    assert problem_of(text, lone_ends="depot").pickup[1, 0] == 3
    assert "S1" not in problem_of(text, lone_ends="skip").ids


def test_one_priority_for_all_changes_nothing():
    assert not problem_of(listed("Priority", "normal", "normal")).features


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Optional", "yes,no,"),
        ("Mandatory", "no,yes,yes"),
        ("Pflicht", ",x,x"),
        ("Prize", "20,,0"),
        ("Kind", "optional,required,required"),
    ],
)
def test_optional_stops(header, cells):
    assert problem_of(listed(header, *cells.split(","))).optional.tolist() == [False, True, False, False]


def test_a_required_stop_stays_so_beside_a_priority():
    assert problem_of(listed("Priority,Must serve", "high,yes", "low,no")).optional.tolist() == [
        False,
        False,
        True,
    ]


def test_set_up_and_release():
    problem = problem_of(listed("Service,Setup time,Release time,From,Until", "5,10,9:30,8:00,12:00"))
    assert [v[1] for v in (problem.service, problem.setup, problem.release, problem.ready)] == [
        5,
        10,
        570,
        480,
    ]


def day(*windows, depot="21:00-06:00"):
    return "\n".join(
        ["name,x,y,window", f"Depot,0,0,{depot}", *(f"S{n},1,{n},{w}" for n, w in enumerate(windows))]
    )


@pytest.mark.parametrize("depot", ["21:00-06:00", "21:00-30:00", ""])
def test_a_night_shift(depot):
    problem = problem_of(day("23:30-00:30", "01:00-02:30", "22:00-23:00", depot=depot))
    assert (problem.ready[1:].tolist(), problem.due[1:].tolist()) == ([1410, 1500, 1320], [1470, 1590, 1380])


def test_by_day_an_overnight_window_is_this_mornings():
    assert problem_of(day("22:00-07:30", "09:00-10:00", depot="05:00-15:00")).windows_of(1) == ((0, 450),)


def test_a_window_the_wrong_way_round_is_no_night():
    assert "closes (09:00) before it opens (17:00)" in faults_of(day("17:00-09:00", depot="06:00-18:00"))[0]


def test_time_at_the_depot_is_for_loading():
    text = "name,x,y,from,until,service\nDepot,0,0,7:00,17:00,25\nA,1,1,8:00,9:00,5"
    assert (problem_of(text).ready[0], problem_of(text).service.tolist()) == (445, [0, 5])
    assert "vehicles leave from 07:25" in notes_of(text)


@pytest.mark.parametrize(
    "times",
    [
        (1_804_575_600, 1_804_611_600, 1_804_582_800, 1_804_584_600),
        (1_804_575_600_000, 1_804_611_600_000, 1_804_582_800_000, 1_804_584_600_000),
        tuple(46_455 + minutes / 1440 for minutes in (420, 1020, 540, 570)),
        ("09/03/2027 07:00", "09/03/2027 17:00", "09/03/2027 09:00", "09/03/2027 09:30"),
    ],
)
def test_moments_with_their_day(times):
    problem = problem_of("name,x,y,tw_start,tw_end\nDepot,0,0,{},{}\nA,1,1,{},{}".format(*times))
    assert (problem.ready.tolist(), problem.due.tolist(), problem.clock_times) == (
        [420, 540],
        [1020, 570],
        True,
    )


@pytest.mark.parametrize("never", ["2147483647", "9223372036854775807", "1e30", "no limit"])
def test_the_largest_number_is_no_limit(never):
    problem = problem_of(
        f"Capacity,{never}\n\nname,x,y,demand,ready,due\nDepot,0,0,0,0,{never}\nA,1,1,1,30,90"
    )
    assert (problem.due.tolist(), problem.rules.capacity) == ([float("inf"), 90], float("inf"))


@pytest.mark.parametrize("window", ["30-9223372036854775807", '"[30, 9223372036854775807]"', "30-inf"])
def test_the_largest_number_ends_no_window(window):
    assert problem_of(day(window, "10-90", depot="")).windows_of(1) == ((30, float("inf")),)
