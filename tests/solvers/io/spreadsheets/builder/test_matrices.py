import numpy as np
import pytest

from solvers.io.spreadsheets import Context
from tests.solvers.io.spreadsheets.support import (
    as_csv,
    as_xlsx,
    asked,
    faults_of,
    notes_of,
    problem_of,
    question_of,
)

ONE_WAY = [[0, 5, 7, 3], [6, 0, 2, 8], [9, 4, 0, 1.5], [3, 8, 2.5, 0]]
NAMES = ["Yard", "Mill", "Pier", "Farm"]
LIST = [["name", "demand"], ["Yard", 0], ["Mill", 2], ["Pier", 3], ["Farm", 4]]


def labelled(labels, corner="", matrix=ONE_WAY):
    return [[corner, *labels], *([label, *row] for label, row in zip(labels, matrix, strict=True))]


@pytest.mark.parametrize(
    ("rows", "depot"),
    [
        (ONE_WAY, "1"),
        (labelled(NAMES), "Yard"),
        (labelled(NAMES, "From/To"), "Yard"),
        (labelled([0, 1, 2, 3]), "0"),
        (labelled([1, 2, 3, 4]), "1"),
        (labelled(["A", "B", "X", "Y"]), "A"),
        ([NAMES, *ONE_WAY], "Yard"),
        (labelled(NAMES)[1:], "Yard"),
        ([["Road distances"], [], *labelled(NAMES)], "Yard"),
        ([[cell or "-" for cell in row] for row in ONE_WAY], "1"),
        ([[row[0], *row[:0:-1]] for row in labelled(NAMES)], "Yard"),
    ],
)
def test_a_matrix_alone(rows, depot):
    problem = problem_of(as_csv(rows, ";", ","), depot=depot)
    assert (problem.matrix.tolist(), problem.ids[0], problem.positions) == (ONE_WAY, depot, None)


def test_the_depot_moves_to_the_front_with_its_row_and_column():
    problem = problem_of(labelled(NAMES), depot="Pier")
    assert problem.ids == ("Pier", "Yard", "Mill", "Farm")
    assert problem.matrix.tolist() == [[0, 9, 4, 1.5], [7, 0, 5, 3], [2, 6, 0, 8], [2.5, 3, 8, 0]]


@pytest.mark.parametrize("text", [",a,b,c\na,0\nb,5,0\nc,7,2,0\n", ",a,b,c\na,,5,7\nb,,,2\nc,,,\n"])
def test_half_a_matrix_is_mirrored_and_said_to_be(text):
    assert problem_of(text, depot="a").matrix.tolist() == [[0, 5, 7], [5, 0, 2], [7, 2, 0]]
    assert "Half of the matrix" in notes_of(text)


def test_a_matrix_beside_the_list_in_the_same_table():
    rows = [[*left, *right] for left, right in zip(LIST, [NAMES, *ONE_WAY], strict=True)]
    problem = problem_of(rows)
    assert (problem.matrix.tolist(), problem.demand.tolist()) == (ONE_WAY, [0, 2, 3, 4])


def test_a_matrix_on_another_sheet_is_matched_by_labels():
    problem = problem_of(as_xlsx({"Distances (m)": labelled(NAMES), "Orders": [*LIST[:2], LIST[4], LIST[2]]}))
    assert (problem.ids, problem.distance_unit) == (("Yard", "Farm", "Mill"), "km")
    assert (problem.matrix * 1000).tolist() == [[0, 3, 5], [3, 0, 8], [6, 8, 0]]


@pytest.mark.parametrize("matrix", [ONE_WAY, labelled(NAMES)])
def test_a_matrix_in_another_file_may_have_the_depot_too(matrix):
    problem = problem_of([LIST[0], *LIST[2:]], matrix)
    assert (problem.matrix.tolist(), problem.total_demand) == (ONE_WAY, 9)


def test_beside_time_windows_the_unit_is_asked_for():
    rows = [[*row, window] for row, window in zip(LIST, ["window", "", "8:00-9:00", "", ""], strict=True)]
    assert question_of(rows, ONE_WAY).path == ("matrix_unit",)
    problem = problem_of(rows, ONE_WAY, matrix_unit="h")
    assert (problem.matrix[0, 1], problem.distance_unit, problem.rules.speed) == (300, "min", 1)


def test_bad_cells_and_missing_places_are_named():
    holed = [ONE_WAY[0], [6, 0, "", 8], [9, "far", 0, 1], ONE_WAY[3]]
    assert faults_of(labelled(NAMES, matrix=holed), depot="Yard") == [
        'stops.csv, row 4, column C: "far" is not a distance.',
    ]
    assert '"Barn" is not in the matrix' in faults_of([*LIST, ["Barn", 1]], labelled(NAMES))[0]


def test_a_matrix_may_be_written_leg_by_leg():
    legs = [[a, b, ONE_WAY[i][j]] for i, a in enumerate(NAMES) for j, b in enumerate(NAMES) if i != j]
    problem = problem_of(LIST, [["from", "to", "distance (km)"], *legs])
    assert (problem.matrix.tolist(), problem.distance_unit) == (ONE_WAY, "km")
    holed = [["from", "to", "km"], *legs[1:3], *legs[4:]]
    assert problem_of(holed, depot="Yard").matrix[0].tolist() == [0, 7, 3, float("inf")]
    assert "2 legs, blank or marked as closed, will not be driven" in notes_of(holed)


def test_totals_and_remarks_below_a_matrix_are_named():
    rows = [*labelled(NAMES), ["Total", 18, 17, 11.5, 12.5], [], ["Measured in March"]]
    assert problem_of(rows, depot="Yard").matrix.tolist() == ONE_WAY
    assert 'row 6 ("Total"), row 8' in notes_of(rows)


def test_a_symmetric_matrix_with_a_large_diagonal_keeps_its_first_place():
    problem = problem_of("999,5,7,4\n5,999,3,2\n7,3,999,8\n4,2,8,999\n", depot="1")
    assert problem.matrix[0].tolist() == [0, 5, 7, 4]


@pytest.mark.parametrize(
    ("cells", "unit"), [(("0 km", "15 km", "67 km"), "km"), (("0:00", "0:15", "1:07"), "min")]
)
def test_cells_may_show_their_unit(cells, unit):
    none, near, far = cells
    problem = problem_of(
        labelled(NAMES[:3], matrix=[cells, (near, none, far), (far, far, none)]), depot="Yard"
    )
    assert (problem.matrix[0].tolist(), problem.distance_unit) == ([0, 15, 67], unit)


def test_demands_may_stand_in_a_row_below_the_matrix():
    assert problem_of([*labelled(NAMES), ["Demand", 0, 2, 3, 4]]).demand.tolist() == [0, 2, 3, 4]


def test_windows_under_from_and_to_are_not_legs():
    problem = problem_of(
        "name,x,y,from,to,service time\nDepot,0,0,60,120,0\nA,1,1,120,180,5\nB,2,2,60,180,5\n"
    )
    assert (problem.coordinates, problem.customers) == ("planar", 2)


@pytest.mark.parametrize(
    "mark", ["inf", "-1", "", "x", "∞", "2147483647", "9223372036854775807", "1E+30", "99999"]
)
def test_closed_legs(mark):
    matrix = [[mark, 5, 7, 3], [6, mark, mark, 8], [9, 4, mark, 1.5], [mark, 8, 2.5, mark]]
    problem = problem_of(labelled(NAMES, "km", matrix), depot="Yard", blank_legs=None if mark else "closed")
    assert np.argwhere(np.isinf(problem.matrix)).tolist() == [[1, 2], [3, 0]]
    assert bool(asked(labelled(NAMES, "km", matrix), depot="Yard")) == (mark == "")


def test_a_long_leg_is_not_taken_for_a_closed_one():
    assert not problem_of(labelled(NAMES, matrix=[[0, 5, 7, 4210], *ONE_WAY[1:]]), depot="Yard").features


def test_distances_and_travel_times_are_used_together():
    seconds = labelled(NAMES[::-1], matrix=[[120 * leg for leg in row[::-1]] for row in ONE_WAY[::-1]])
    data = as_xlsx({"Stops": LIST, "Fahrzeit (s)": seconds, "Entfernung (km)": labelled(NAMES)})
    problem = problem_of(data)
    assert (problem.matrix.tolist(), (problem.durations / 2).tolist()) == (ONE_WAY, ONE_WAY)
    assert not problem_of(data, duration_sheet="none").features


def test_legs_may_have_both_a_distance_and_a_time():
    legs = [
        [a, b, 60 * ONE_WAY[i][j], ONE_WAY[i][j]] for i, a in enumerate(NAMES) for j, b in enumerate(NAMES)
    ]
    rows = [["from", "to", "duration", "km"], *legs]
    assert question_of(LIST, rows).path == ("duration_unit",)
    problem = problem_of(LIST, rows, duration_unit="s")
    assert (problem.matrix.tolist(), problem.durations.tolist()) == (ONE_WAY, ONE_WAY)


def test_orders_share_their_places_rows():
    orders = [["Order ID", "Location ID", "Demand", "Setup"], [1, 3, 5, 10], [2, 3, 6, 10], [3, 1, 7, 0]]
    problem = problem_of(orders, labelled(["Depot", 1, 2, 3], "km"))
    assert (problem.place.tolist(), problem.matrix[0].tolist()) == ([0, 2, 2, 1], [0, 5, 3])


METRES = [["", "Depot", "A", "B"], ["Depot", 0, 4000, 7000], ["A", 4000, 0, 2000], ["B", 7000, 2000, 0]]
ORDERS = [["Name", "Demand"], ["Depot", 0], ["A", 1], ["B", 2]]


@pytest.mark.parametrize(
    "depends",
    [
        {"fleet": [{"Fixed cost": 30, "Cost per km": 1.2}]},
        {"fleet": [{"Max km": 100}]},
        {"fleet": [{"Cost per hour": 20}]},
        {"context": Context({"max_duration": 480})},
    ],
)
def test_the_unit_is_asked_for_where_costs_or_limits_depend_on_it(depends):
    assert problem_of(ORDERS, METRES).matrix[0, 1] == 4000
    assert question_of(ORDERS, METRES, **depends).path == ("matrix_unit",)
    assert problem_of(ORDERS, METRES, matrix_unit="m", **depends).matrix[0, 1] == 4


@pytest.mark.parametrize("size", ["", "3\n"])
@pytest.mark.parametrize("labels", ["0 1 2", "A B C"])
def test_a_printed_matrix_has_no_corner(size, labels):
    a, b, c = labels.split()
    text = f"{size}     {a}   {b}   {c}\n {a}   0  17  10\n {b}  18   0   6\n {c}  11   7   0\n"
    assert problem_of(text, depot=a).matrix.tolist() == [[0, 17, 10], [18, 0, 6], [11, 7, 0]]


def test_places_without_coordinates_lend_their_hours_to_orders():
    orders = [["Order", "Site", "Weight"], ["o1", "B", 3], ["o2", "A", 4]]
    sites = [
        ["Site", "Open", "Close"],
        ["Depot", "7:00", "18:00"],
        ["A", "9:00", "9:45"],
        ["B", "11:00", "12:00"],
    ]
    problem = problem_of(as_xlsx({"Orders": orders, "Sites": sites, "Distances (m)": METRES}))
    assert (problem.ready.tolist(), problem.matrix[0].tolist()) == ([420, 660, 540], [0, 7, 4])


def test_labels_that_match_nothing_are_asked_about():
    orders = [["Name", "Demand"], ["Depot", 0], ["Mill", 1], ["Pier", 2]]
    legs = [["", "P", "Q", "R"], *([label, *row[1:]] for label, row in zip("PQR", METRES[1:], strict=True))]
    assert question_of(orders, legs).path == ("matrix_key",)
    assert problem_of(orders, legs, matrix_key="order").matrix[0, 2] == 7000


def test_a_leg_that_is_blank_one_way_is_asked_about():
    legs = [*METRES[:3], ["B", 7000, "", 0]]
    assert question_of(ORDERS, legs).path == ("blank_legs",)
    back = [problem_of(ORDERS, legs, blank_legs=answer).matrix[2, 1] for answer in ("closed", "reverse")]
    assert back == [float("inf"), 2000]
