import pytest

from solvers.io.spreadsheets import Choices, Upload, read_sheet
from tests.solvers.io.spreadsheets.support import as_xlsx, faults_of, problem_of, warnings_of

PLACES = [
    ["Customer no", "Name", "X", "Y", "Window"],
    ["001", "Depot", 0, 0, ""],
    ["002", "Mill", 1, 2, "8:00-9:00"],
    ["003", "Pier", 3, 4, ""],
    ["004", "Farm", 5, 6, ""],
]
ORDERS = [
    ["Order no", "Customer no", "Qty", "Window"],
    [1, 4, 7, ""],
    [2, 2, 8, ""],
    [3, 2, 9, "10:00-11:00"],
]


@pytest.mark.parametrize(
    "files", [[as_xlsx({"Kunden": PLACES, "Aufträge": ORDERS})], [ORDERS, PLACES]], ids=["sheets", "files"]
)
def test_orders_are_joined_to_their_places(files):
    problem = problem_of(*files)
    assert (problem.ids, problem.names) == (("001", "1", "2", "3"), ("Depot", "Farm", "Mill", "Mill"))
    assert (problem.coords[:, 0].tolist(), problem.due[2:].tolist(), problem.total_demand) == (
        [0, 5, 1, 1],
        [540, 660],
        24,
    )
    assert warnings_of(*files) == []


def test_faults_name_the_sheet_that_they_are_on():
    places, orders = [*PLACES[:4], ["004", "Farm", "far", 6, ""]], [*ORDERS, [4, 9, 1, ""]]
    faults = faults_of(as_xlsx({"Places": places, "Orders": orders}))
    assert [fault.split(": ")[0] for fault in faults] == [
        'stops.csv, sheet "Orders", row 5, column B (Customer no)',
        'stops.csv, sheet "Places", row 5, column C (X)',
    ]


def test_a_key_that_two_places_have_is_refused():
    assert "has the same key" in faults_of(ORDERS, [*PLACES, ["002", "Other mill", 9, 9, ""]])[0]


def test_a_place_without_orders_can_be_the_depot():
    places = [PLACES[0], ["001", "Yard", 0, 0, ""], *PLACES[2:]]
    assert problem_of(ORDERS, places, depot="Pier").coords[0].tolist() == [3, 4]


def test_addresses_are_looked_up_where_there_are_no_coordinates():
    text = "Name,Straße,Nr.,PLZ,Ort,Lat,Lon\nDepot,Au,1,9490,Vaduz,47.1,9.5\n"
    text += "A,Landstr.,20,9494,Schaan,,\nB,Weg,3,,Eschen,,"
    known = {"Landstr. 20, 9494 Schaan": (9.51, 47.16)}

    def reading(**choices):
        return read_sheet(
            Upload(text.encode(), "a.csv"), Choices(**choices), locate=lambda texts: [*map(known.get, texts)]
        )

    assert str(reading().findings.faults[0]).startswith('a.csv, row 4: "Weg 3, Eschen" was not found')
    problem = reading(skip_rows=[4]).problem
    assert (problem.coords.tolist(), list(problem.extras)) == (
        [[9.5, 47.1], [9.51, 47.16]],
        ["Straße", "Nr.", "PLZ", "Ort"],
    )


@pytest.mark.parametrize(("header", "keys"), [("Ship-to", ["D", "C7", "C9"]), ("Kundennr", [1, 7, 9])])
def test_keys_under_unlike_headers(header, keys):
    places = [["Nr", "Name", "X", "Y"], [keys[0], "Depot", 0, 0], [keys[1], "A", 1, 2], [keys[2], "B", 3, 4]]
    problem = problem_of(as_xlsx({"Kunden": places, "Heute": [[header, "Qty"], [keys[2], 5], [keys[1], 8]]}))
    assert (problem.demand.tolist(), problem.coords.tolist()) == ([0, 5, 8], [[0, 0], [3, 4], [1, 2]])
