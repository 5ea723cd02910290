import pytest

from solvers.io.spreadsheets import Choices, Upload, read_sheet
from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    assert_is_the_list,
    faults_of,
    notes_of,
    problem_of,
)

TITLES = [["Customer list, week 12"], ["Printed", "2025-03-17"], []]


@pytest.mark.parametrize(
    "rows",
    [
        [*TITLES, HEADER, *ROWS],
        [[], *(["", *row[:2], "", *row[2:], ""] for row in [HEADER, *ROWS]), [""] * 9],
        [row for line in [HEADER, *ROWS] for row in (line, [])],
        [HEADER, *ROWS, ["Total", "", "", "", 1273.5]],
        [HEADER, *ROWS, [], ["", "Summe", "", "", 1273.5], ["Exported from the order system"]],
        [HEADER, *ROWS, ["", "", "", "", 1273.5]],
        [HEADER, *ROWS, ["Total", "", 262.6, 66.9, 1273.5]],
        [HEADER, *ROWS[:3], HEADER, *ROWS[3:]],
        [HEADER, ["", "", "deg", "deg", "kg", "hh:mm", "hh:mm"], *ROWS],
        [
            ["ID", "Name", "Coordinates", "", "Demand", "Time window", ""],
            ["", "", "Lat", "Lon", "", "From", "To"],
            *ROWS,
        ],
        [HEADER, *ROWS[1:], ROWS[0]],
        [["Depot"], HEADER, ROWS[0], [], ["Customers"], HEADER, *ROWS[1:]],
        ROWS,
        [*TITLES, *ROWS],
    ],
)
def test_the_list_is_found(rows):
    choices = {} if any("Name" in row for row in rows) else {"coordinates": "latlon"}
    assert_is_the_list(problem_of(rows, **choices))


def test_every_row_set_aside_is_named():
    notes = notes_of([*TITLES, HEADER, *ROWS, ["Total", "", "", "", 1273.5]])
    assert all(row in notes for row in ('row 1 ("Customer list', 'row 2 ("Printed")', 'row 10 ("Total")'))


def test_a_customer_called_total_is_a_customer():
    problem = problem_of([HEADER, *ROWS, ["040", "Total", 52.51, 13.40, 9, "", ""]])
    assert problem.names[-1] == "Total"


def test_a_last_row_without_coordinates_is_a_fault_until_it_is_left_out():
    rows = [HEADER, *ROWS, ["040", "Shop", "", "", 9]]
    assert faults_of(rows)[0].startswith("stops.csv, row 7, column C (Latitude): the coordinate is missing")
    assert_is_the_list(problem_of(rows, skip_rows=[7]))


def test_rules_and_the_depot_may_stand_above_the_list():
    problem = problem_of(
        "Vehicles,3\nCapacity (kg),150\nShift length (h),7.5\nDepot,4,5\n\nid,x,y,demand\n1,7,8,2\n2,1,1,3\n"
    )
    rules = problem.rules
    assert (rules.max_vehicles, rules.capacity, rules.max_duration) == (3, 150, 450)
    assert problem.coords.tolist() == [[4, 5], [7, 8], [1, 1]]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("40,50,0\n45,68,10\n42,66,7\n", ("1", "2", "3")),
        ("7,40,50,0\n8,45,68,10\n9,42,66,7\n", ("7", "8", "9")),
    ],
)
def test_without_a_header_the_usual_order_is_assumed_and_said(text, ids):
    problem = problem_of(text)
    assert (problem.ids, problem.demand.tolist(), problem.coords[1].tolist()) == (ids, [0, 10, 7], [45, 68])
    assert 'as "X"' in notes_of(text)


def test_the_header_row_can_be_chosen():
    rows = [["Kohde", "Pohjoinen", "Itä"], ["Depot", 1, 2], ["Kauppa", 3, 4]]
    problem = problem_of(rows, header_row=1, columns={"Kohde": "name", "B": "y", "itä": "x"})
    assert problem.coords.tolist() == [[2, 1], [4, 3]]


LOADS = [["Name", "Demand"], ["Depot", ""], ["A", 4], ["B", 6], ["C", 5]]
LEGS = [
    ["km", "Depot", "A", "B", "C"],
    ["Depot", 0, 1, 2, 3],
    ["A", 1, 0, 4, 5],
    ["B", 2, 4, 0, 6],
    ["C", 3, 5, 6, 0],
]


@pytest.mark.parametrize("label", ["Total", "TOTAL:", "Total weight", "Gesamt (3 Kunden)", ""])
def test_a_totals_row_beside_a_matrix(label):
    assert problem_of([*LOADS, [label, 15]], LEGS).demand.tolist() == [0, 4, 6, 5]


@pytest.mark.parametrize("label", ["Total", "Yhteensä", "3 orders"])
def test_a_totals_row_among_addresses(label):
    text = f"Name,Address,Demand\nDepot,Quay 1,\nA,Mill 2,4\nB,Pier 3,6\nC,Farm 4,5\n{label},,15"
    upload, choices = Upload(text.encode(), "a.csv"), Choices(odd_rows=None if label == "Total" else "skip")
    reading = read_sheet(upload, choices, locate=lambda found: [(9.5, 47.1)] * len(found))
    assert reading.problem.demand.tolist() == [0, 4, 6, 5]


def test_subtotals_and_a_total_on_top():
    rows = [["Name", "X", "Y", "Demand"], ["Total", "", "", 27], ["Depot", 0, 0, ""]]
    rows += [
        ["A", 1, 1, 4],
        ["B", 1, 2, 6],
        ["North total", "", "", 10],
        *([f"C{n}", n, 5, n] for n in (2, 3, 5, 7)),
    ]
    rows += [["South total", "", "", 17], ["Grand total", "", "", 27]]
    assert problem_of(rows).demand.tolist() == [0, 4, 6, 2, 3, 5, 7]


@pytest.mark.parametrize("typed", ["3-4, 6", "3 – 4;6", "4-3 6"])
def test_rows_to_leave_out_may_be_a_range(typed):
    assert problem_of([HEADER, *ROWS], skip_rows=typed).ids == ("000", "020")
