"""A workbook in words that no language has is planned through the mapping alone."""

import pytest

from solvers import Shipment
from tests.solvers.io.spreadsheets.support import as_xlsx, asked, faults_of, meaning_of, problem_of, read

SHEETS = {
    "Orders": [
        ["Order", "Location ID", "Weight (kg)", "Service (min)", "Status", "Type", "Priority", "Skills"],
        ["o1", "K2", 300, 15, "open", "delivery", "high", "cold"],
        ["o2", "K1", 200, 30, "cancelled", "delivery", "low", ""],
        ["o3", "K1", 450, 30, "open", "pickup", "low", ""],
    ],
    "Locations": [
        ["Location ID", "Latitude", "Longitude", "From", "Until"],
        ["K1", 60.171, 24.941, "8:00", "12:00"],
        ["K2", 60.205, 24.655, "9:00", "10:00"],
    ],
    "Depots": [["ID", "Latitude", "Longitude"], ["V", 60.251, 24.852]],
    "Vehicles": [
        ["Name", "Count", "Capacity (t)", "Shift", "End", "Max stops", "Skills"],
        ["A", 2, 1.5, "7:00-15:00", "last stop", 5, "cold"],
        ["B", 1, 3, "8:00-16:00", "V", 9, ""],
    ],
}
ROLES = {
    "": "id location demand service status type priority skills",
    "places!": "location latitude longitude from until",
    "depots!": "id latitude longitude",
    "vehicles!": "name count capacity shift end max_stops skills",
}


def garbled(text):
    return "q" + "".join(reversed([letter for letter in text.lower() if letter.isalpha()])) + "x"


WORDS = ("open", "cancelled", "delivery", "pickup", "high", "low", "last stop")
FOREIGN = as_xlsx(
    {
        garbled(name): [
            [*map(garbled, rows[0])],
            *([garbled(c) if c in WORDS else c for c in r] for r in rows[1:]),
        ]
        for name, rows in SHEETS.items()
    }
)
CHOICES = {
    "sheet": garbled("Orders"),
    "tables": {garbled("Locations"): "places", garbled("Depots"): "depots", garbled("Vehicles"): "vehicles"},
    "columns": {
        table + garbled(header): role
        for (table, roles), rows in zip(ROLES.items(), SHEETS.values(), strict=True)
        for header, role in zip(rows[0], roles.split(), strict=True)
    },
    "units": {garbled("Weight (kg)"): "kg", f"vehicles!{garbled('Capacity (t)')}": "t"},
    "matches": {f"vehicles!{garbled('Capacity (t)')}": garbled("Weight (kg)")},
    "words": {
        garbled("Status"): {garbled("open"): "plan", garbled("cancelled"): "skip"},
        garbled("Type"): {garbled("delivery"): "delivery", garbled("pickup"): "pickup"},
        garbled("Priority"): {garbled("high"): "high", garbled("low"): "low"},
        f"vehicles!{garbled('End')}": {garbled("last stop"): "none"},
    },
}


def test_it_reads_as_its_english_twin():
    assert meaning_of(problem_of(FOREIGN, **CHOICES)) == meaning_of(problem_of(as_xlsx(SHEETS)))


@pytest.mark.parametrize("left_out", ["sheet", "tables", "columns", "words"])
def test_nothing_is_planned_until_it_is_said(left_out):
    choices = {name: value for name, value in CHOICES.items() if name != left_out}
    reading = read(FOREIGN, **choices)
    assert reading.problem is None or meaning_of(reading.problem) == meaning_of(problem_of(as_xlsx(SHEETS)))
    assert left_out == "sheet" or reading.questions


def test_unknown_columns_beside_known_coordinates_are_asked_about():
    text = "Nimi,Lat,Lon,Paino,Tila\nDepot,60.17,24.94,,\nA,60.18,24.9,12,auki\n"
    text += "B,60.2,24.8,30,peruttu\nC,60.1,24.9,7,auki"
    assert asked(text) == [("columns", "Paino"), ("columns", "Tila")]


def test_a_shipment_in_one_row():
    text = "Nro,Ax,Ay,Bx,By,Paino\nt1,1,2,3,4,50\nt2,5,6,7,8,20"
    columns = {"Nro": "id", "Ax": "x", "Ay": "y", "Bx": "x", "By": "y", "Paino": "demand"}
    problem = problem_of(text, columns=columns, ends={"Ax": "pickup", "Ay": "pickup"}, depot_at="0,0")
    assert problem.shipments == (Shipment(1, 2, (50,)), Shipment(3, 4, (20,)))
    assert problem.coords[1:3].tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("choices", "said"),
    [
        ({"columns": {"vehicles!Colour": "count"}}, 'The table of vehicles has no column "Colour"'),
        ({"columns": {"vehicles!Count": "latitude"}}, 'cannot be "latitude"'),
        ({"units": {"Weight (kg)": "h"}}, 'cannot be "h"'),
        ({"words": {"Status": {"open": "pickup"}}}, "Choose from: plan, skip"),
        ({"tables": {"Lorries": "vehicles"}}, 'no sheet or file "Lorries"'),
    ],
)
def test_a_choice_that_cannot_be_is_refused(choices, said):
    assert said in faults_of(as_xlsx(SHEETS), **choices)[0]
