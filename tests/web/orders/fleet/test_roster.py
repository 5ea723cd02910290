import math

import pytest

from solvers import InputError
from tests.web.orders.fleet.support import add_vehicle
from tests.web.orders.support import MONDAY, TUESDAY, add_depot
from vrpweb.orders.fleet import vehicles_on
from vrpweb.orders.fleet.editing import keep_vehicles
from vrpweb.orders.fleet.fleets import plan_with
from vrpweb.orders.loads import amounts_in, loads_of
from vrpweb.orders.models import Driver, Vehicle


@pytest.fixture
def on(team):
    depots = [add_depot(team)]
    return lambda date=MONDAY, loads=("kg",): vehicles_on(team, date, loads, depots)


@pytest.mark.parametrize(
    ("capacities", "loads", "wanted"),
    [
        ({"t": 1.2}, ["kg"], (1200,)),
        ({"": 30}, [""], (30,)),
        ({"": 30}, ["kg"], (30,)),
        ({"pallets": 6, "kg": 900}, [], ()),
        ({"pallets": 6, "kg": 900, "m³": None}, ["weight", "l", "pallets"], (900, math.inf, 6)),
    ],
)
def test_capacities_meet_the_orders_loads(team, on, capacities, loads, wanted):
    add_vehicle(team, capacities=capacities)
    assert on(loads=loads).vehicles[0].capacity == wanted


@pytest.mark.parametrize(
    ("capacities", "loads", "cause"),
    [
        ([], ["kg"], "no vehicles"),
        ([{"pallets": 6}], ["kg"], "No vehicle has a capacity in kg"),
        ([{"kg": 900}], ["kg", "pallets"], "No vehicle has a capacity in pallets"),
        ([{"kg": 900, "pallets": 6}], [""], "plain capacity"),
        ([{"kg": 900}, {}], ["kg"], "Van 1 must have"),
    ],
)
def test_a_load_that_nothing_limits_is_refused(team, on, capacities, loads, cause):
    for number, own in enumerate(capacities):
        add_vehicle(team, f"Van {number}", capacities=own)
    with pytest.raises(InputError, match=cause):
        on(loads=loads)


def test_orders_in_kilograms_and_tonnes_are_one_load():
    orders = [{"kg": 50, "m³": 0}, {"t": 0.2, "pallets": 1}]
    assert [amounts_in(own, loads_of(orders)) for own in orders] == [[50, 0], [200, 1]]


def test_a_vehicle_whose_driver_is_off_needs_a_spare_driver(team, on):
    for name, driver in (("Van", "Ana"), ("Lorry", "Ben"), ("Bike", "Cy")):
        add_vehicle(team, name, driver)
    Driver.objects.filter(name="Ana").update(weekdays_off=[0])
    Driver.objects.filter(name="Ben").update(days_off=[["2027-01-01", str(MONDAY)]])
    assert ([v.name for v in on().vehicles], on(TUESDAY).drivers) == (["Bike"], ["Ana", "Ben", "Cy"])

    Driver.objects.create(team=team, name="Di")
    assert on().drivers == ["Di", "Cy"]
    assert on().notes == [
        "Ana is off, so Di drives Van.",
        "Ben is off and no driver is spare, so Lorry does not go out.",
    ]
    Vehicle.objects.filter(name="Bike").update(in_service=False)
    assert [(v.name, d) for v, d in zip(on().vehicles, on().drivers, strict=True)] == [
        ("Van", "Cy"),
        ("Lorry", "Di"),
    ]


def test_homes_follow_the_depots_and_an_unknown_depot_is_refused(team, on):
    add_vehicle(team, start="52.5, 13.4", end="main depot", reload_at=["D1"])
    (van,), (home,) = on().vehicles, on().homes
    assert (van.start, van.end, van.reload_depots, home.lat, home.lon) == (1, 0, (0,), 52.5, 13.4)
    add_vehicle(team, "Lorry", start="North")
    with pytest.raises(InputError, match='Lorry uses the depot "North"'):
        on()


def test_one_of_several_fleets_plans_the_days(team, owner, on):
    for fleet in ("Winter", "Summer"):
        add_vehicle(team, f"{fleet} van", fleet=fleet)
    with pytest.raises(InputError, match="Choose the fleet"):
        on()
    plan_with(team, "Winter")
    assert on().vehicles[0].name == "Winter van"


def test_a_teams_only_fleet_goes_on_planning_beside_a_second(team, owner, on):
    for fleet in ("Winter", "Trial"):
        keep_vehicles(team, owner, fleet, [{"Name": fleet, "Capacity": "5"}], replaces=True)
    assert on().vehicles[0].name == "Winter"
