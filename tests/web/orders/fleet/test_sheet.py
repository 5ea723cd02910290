"""A team's fleet in a one-off upload."""

from dataclasses import replace

import pytest

from solvers.io.spreadsheets import Choices, Upload
from tests.fixtures.people import api_client_of
from tests.solvers.io.spreadsheets.support import read
from tests.web.orders.fleet.support import add_vehicle
from tests.web.orders.fleet.test_fleet_pages import edit
from vrpweb.imports.fleet import DriverImport
from vrpweb.orders.fleet import vehicles_of
from vrpweb.orders.fleet.editing import keep_vehicles
from vrpweb.orders.fleet.sheet import sheet_of

# Its windows are in seconds, and so are the fleet's bare numbers beside it.
STOPS = [["Name", "X", "Y", "Kg", "From", "To"], ["Depot", 0, 0, 0, 0, 9000], ["A", 1, 1, 3, 60, 6000]]
KEPT = [
    {"Vehicle": "Van", "Payload (t)": "1,2", "Shift": "0-1200", "Max distance": "80", "Max trips": "1"},
    {"Vehicle": "Lorry", "Payload (t)": "3,5", "Shift": "60-1380", "Max distance": "90", "Max trips": "2"},
]


def planned(team):
    reading = read(STOPS, fleet=sheet_of(vehicles_of(team)), time_unit="seconds")
    assert (reading.findings.faults, reading.questions) == ([], [])
    return list(reading.problem.vehicles)


@pytest.fixture
def before(team, owner):
    keep_vehicles(team, owner, "", KEPT, replaces=True)
    van, lorry = planned(team)
    assert (van.shift, lorry.shift) == ((0, 20), (1, 23))
    return van, lorry


@pytest.mark.parametrize(
    ("cells", "changes"),
    [
        ({"Name": "Sprinter"}, {"name": "Sprinter"}),
        ({"Capacity (t)": "1.5"}, {"capacity": (1500,)}),
        ({"Max distance (km)": "70", "Fixed cost": "40"}, {"max_distance": 70, "fixed_cost": 40}),
        ({"Skills": "chilled", "Count": "2"}, {"skills": frozenset({"chilled"}), "count": 2}),
    ],
)
def test_an_edit_changes_nothing_else_in_a_kept_fleet(team, owner_client, before, cells, changes):
    assert edit(owner_client, vehicles_of(team)[0].get_absolute_url(), **cells).status_code == 302
    assert planned(team) == [replace(before[0], **changes), before[1]]


def test_a_new_vehicle_joins_a_kept_fleet_in_its_columns(team, owner, before):
    api_client_of(owner).post("/api/vehicles", {"name": "Bike", "capacities": {"kg": 80}}, "application/json")
    keep_vehicles(team, owner, "", [{"Name": "Cart", "Max kg": "40"}], replaces=False)
    van, lorry, *added = planned(team)
    assert (van, lorry) == before
    assert [(own.name, own.capacity, own.reload_depots) for own in added] == [
        ("Bike", (80,), ()),
        ("Cart", (40,), ()),
    ]


def test_kilograms_and_tonnes_both_limit_a_lists_load(team):
    add_vehicle(team, "Van", capacities={"kg": 900})
    add_vehicle(team, "Lorry", capacities={"t": 3.5})
    assert [own.capacity for own in planned(team)] == [(900,), (3500,)]


def test_a_driver_for_an_unclear_vehicle_leaves_its_cells(team, owner):
    keep_vehicles(team, owner, "", rows := [{"Name": "Bike", "Capacity": "1.200"}], replaces=True)
    DriverImport(team, [Upload(b"Driver,Vehicle\nAna,Bike", "drivers.csv")], Choices()).save(owner)
    (bike,) = vehicles_of(team)
    assert (bike.driver.name, bool(bike.doubt), sheet_of([bike])) == ("Ana", True, rows)
