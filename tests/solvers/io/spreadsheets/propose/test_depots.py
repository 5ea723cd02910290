import pytest

from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    as_xlsx,
    assert_is_the_list,
    notes_of,
    problem_of,
    question_of,
    read,
)

CUSTOMERS = [HEADER, *ROWS[1:]]
TWO_DEPOTS = "type,id,x,y,demand\ndepot,N,0,9,0\ndepot,S,0,1,0\nshop,a,1,1,2\nshop,b,2,2,3\n"


@pytest.mark.parametrize(
    "text",
    [
        "id,kind,x,y,demand\na,shop,1,1,2\nb,Warehouse,5,5,\nc,shop,2,2,3\n",
        "id,type,x,y\na,C,1,1\nb,D,5,5\nc,C,2,2\n",
        "id,is_depot,x,y\na,0,1,1\nb,1,5,5\nc,0,2,2\n",
        "id,name,x,y,demand\na,Home Depot,1,1,2\nb,Almacén central,5,5,0\nc,Kiosk,2,2,3\n",
        "id,x,y,demand\nb,5,5,\na,1,1,2\nc,2,2,3\n",
    ],
)
def test_a_marked_depot_is_found_and_named(text):
    assert problem_of(text).ids == ("b", "a", "c")
    assert 'The depot is "b' in notes_of(text)


def test_a_list_without_a_depot_is_counted_and_asked_about():
    reading = read(CUSTOMERS)
    assert (len(reading.records.customers), reading.total_demand, reading.records.depots) == (4, 1273.5, [])
    assert question_of(CUSTOMERS).path == ("depot",)


@pytest.mark.parametrize("reference", ["020", "kiosk, ecke", "row 4"])
def test_a_row_can_be_chosen_and_its_demand_is_not_lost_silently(reference):
    problem = problem_of(CUSTOMERS, depot=reference)
    assert (problem.ids, problem.total_demand) == (("020", "007", "012", "031"), 1269.5)
    assert "demand of 4, which is not delivered" in notes_of(CUSTOMERS, depot=reference)


def test_an_unknown_depot_is_asked_for_again():
    assert 'No row has the id or name "20"' in question_of(CUSTOMERS, depot="20").question


@pytest.mark.parametrize("typed", ["52.53, 13.34", "52,53 13,34", "52,53;13,34", "POINT(13.34 52.53)"])
def test_a_depot_can_be_typed_in(typed):
    assert problem_of(CUSTOMERS, depot_at=typed).coords[0].tolist() == [13.34, 52.53]


def test_a_depot_typed_the_wrong_way_round_is_noticed():
    assert question_of(CUSTOMERS, depot_at="13.34, 52.53").path == ("swapped_points",)


def test_several_depots_are_all_used_unless_the_person_picks_one():
    problem = problem_of(TWO_DEPOTS)
    assert (problem.ids, problem.depots) == (("N", "S", "a", "b"), 2)
    assert problem_of(TWO_DEPOTS, depot="S").ids == ("S", "a", "b")
    assert 'Left out: "N" in row 2' in notes_of(TWO_DEPOTS, depot="S")


def test_depots_may_come_in_another_file_or_sheet():
    depots = [swapped[::-1] for swapped in (HEADER, ROWS[0])]
    assert_is_the_list(problem_of(CUSTOMERS, depots))
    assert_is_the_list(problem_of(as_xlsx({"Lager": depots, "Kunden": CUSTOMERS})))


def test_a_depot_repeated_at_the_end_is_one_depot():
    assert_is_the_list(problem_of([HEADER, *ROWS, ROWS[0]]))


def test_the_depot_may_be_repeated_in_columns_of_every_row():
    rows = [[*HEADER, "depot_lon", "depot_lat"], *([*row, 13.34, 52.53] for row in ROWS[1:])]
    assert problem_of(rows).coords[0].tolist() == [13.34, 52.53]


def test_customers_that_name_their_depot_are_not_depots():
    problem = problem_of("id,x,y,demand,Depot\nDepot,0,0,0,\na,1,1,2,Depot\nb,2,2,3,Depot")
    assert (problem.ids, problem.depots) == (("Depot", "a", "b"), 1)


def test_a_depot_with_two_windows_is_asked_about():
    text = "name,x,y,window\nDepot,0,0,6:00-12:00; 14:00-19:00\nA,1,1,"
    assert question_of(text).path == ("depot_hours",)
    days = [problem_of(text, depot_hours=hours).windows_of(0) for hours in ("first", "last", "all")]
    assert days == [((360, 720),), ((840, 1140),), ((360, 1140),)]


def test_an_amount_in_the_depots_row_may_be_the_capacity():
    text = "name,x,y,demand\nDepot,0,0,40\nA,1,1,7"
    assert question_of(text).path == ("depot_demand",)
    assert problem_of(text, depot_demand="capacity").rules.capacity == 40
    assert problem_of(text, capacity=[9]).rules.capacity == 9


def test_vehicles_that_name_none_of_several_depots_are_asked_about():
    fleet = [{"Name": "Van", "Capacity": 5}]
    assert question_of(TWO_DEPOTS, fleet=fleet).path == ("vehicles_at",)
    kinds = problem_of(TWO_DEPOTS, fleet=fleet, vehicles_at="each").vehicles
    assert [(kind.name, kind.start, kind.end) for kind in kinds] == [("Van at N", 0, 0), ("Van at S", 1, 1)]
