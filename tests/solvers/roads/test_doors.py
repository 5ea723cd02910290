"""A village in which each house has a wrong road nearer than its own. Positions are in metres."""

import numpy as np
import pytest

from solvers import Metric, Problem, Vehicle
from solvers.io.spreadsheets import Choices, Upload, read_sheet
from solvers.io.storage import pack, unpack
from solvers.model.data import Profile
from solvers.roads.addresses import AddressList, locate, open_gazetteer
from solvers.roads.engines import HttpEngine
from solvers.roads.measuring import on_roads
from solvers.roads.network import RoadNetwork
from solvers.roads.prepared import open_extract
from solvers.roads.stretches import Plane
from tests.fixtures.streets import Extract, needs_engine, serving

pytestmark = needs_engine

PLANE = Plane((10.0, 50.0))
DEPOT = (10, 0)


def at(x, y):
    return tuple(round(value, 7) for value in PLANE.degrees(complex(x, y)))


def metres(point):
    return PLANE.metres(*point).real, PLANE.metres(*point).imag


def near(x, y):
    return pytest.approx((x, y), abs=0.3)


@pytest.fixture(scope="module")
def village_file(tmp_path_factory):
    village = Extract()

    def road(*points, highway="residential", **tags):
        village.way([at(*point) for point in points], highway=highway, **tags)

    road(*((x, 0) for x in (0, 200, 400, 600, 800, 1000, 1200, 1600, 2000, 2400, 3000)), name="High Street")
    road((0, 0), (0, 60), (200, 60), (200, 0), name="Back Lane")
    road((400, 0), (420, 40), highway="motorway_link")
    road((420, 40), (580, 40), highway="motorway", name="High Street", oneway="no")
    road((580, 40), (600, 0), highway="motorway_link")
    road((800, 0), (800, -80), (1000, -80), (1000, 0), name="High Street", tunnel="yes")
    road((800, 0), (800, 80), name="Viaduct Road")
    road((800, 80), (1000, 80), name="Viaduct Road", bridge="yes")
    road((1000, 80), (1000, 0), name="Viaduct Road")
    road((1200, 0), (1200, 120), (1260, 120), highway="pedestrian", name="Market Walk")
    road((1600, 0), (1260, 60), name="Garden Row")
    road((1600, 0), (1600, -200), name="Manor Drive", access="private")
    road((2000, 0), (2000, 50), (2000, 200), name="Gated Close")
    village.tag(at(2000, 50), barrier="gate", access="no")
    road((2400, 0), (2400, 400), highway="service")
    road((3000, 0), (3000, 900), highway="trunk", name="Coast Road")
    road((3000, 900), (3000, 2000), highway="trunk", name="Coast Road", motorroad="yes")
    road((200, 0), (200, -3), (380, -3), (400, 0), tunnel="yes")
    road((0, 0), (-15_000, 0), highway="motorway", oneway="no")
    village.house(at(100, 45), "High Street", "1")
    village.house(at(70, 20), "Back Lane", "2")
    return village.write(tmp_path_factory.mktemp("village") / "village.osm.pbf")


@pytest.fixture(scope="module")
def village(village_file, map_cache):
    return open_extract(village_file, "car", lambda *_: None)


@pytest.fixture(scope="module")
def network(village):
    with village.network() as network:
        yield network


def measured(network, position, address):
    coords, extras = [at(*DEPOT), at(*position)], {"Address": ["", address]}
    return on_roads(Problem.create(coords=coords, metric=Metric.GREAT_CIRCLE, extras=extras), network)


def stop_of(network, problem, node=1):
    """The point on the road at which the engine ends a leg to the node."""
    return metres(network.path([problem.door(0), problem.door(node)])[-1])


@pytest.mark.parametrize(
    ("position", "address", "expected"),
    [
        pytest.param((100, 45), "1 High Street", (100, 0), id="own street, not the lane behind"),
        pytest.param((120, 45), "Bakery, 99 Hihg St., Elsewhere", (120, 0), id="mistyped, not on the map"),
        pytest.param((100, 45), "The Old Forge", (100, 0), id="a house that was picked by hand"),
        pytest.param((100, 45), "", (100, 60), id="a bare position takes the nearest"),
        pytest.param((120, 45), "5 Coast Road", (120, 60), id="an address from elsewhere"),
        pytest.param((500, 35), "7 High Street", (500, 0), id="a motorway, even of that name"),
        pytest.param((500, 35), "", (500, 0), id="bare, by a motorway"),
        pytest.param((415, 25), "", (415, 0), id="bare, by a ramp"),
        pytest.param((900, -75), "9 High Street", (900, 0), id="a tunnel, even of that name"),
        pytest.param((900, -80), "", (900, 0), id="bare, above a tunnel"),
        pytest.param((300, -20), "3 High Street", (300, 0), id="a tunnel beside the kerb"),
        pytest.param((900, 70), "9 High Street", (900, 0), id="a bridge that passes by"),
        pytest.param((900, 70), "", (900, 0), id="bare, by a bridge"),
        pytest.param((900, 70), "4 Viaduct Road", (900, 80), id="a house on a bridge"),
        pytest.param((900, 81), "", (900, 80), id="bare, on a bridge"),
        pytest.param((815, 95), "2 Viaduct Road", (800, 77), id="the foot of its own bridge"),
        pytest.param((1210, 70), "6 Market Walk", (1200, 0), id="the end of a pedestrian street"),
        pytest.param((1560, -50), "8 Manor Drive", (1600, -50), id="a private street"),
        pytest.param((2010, 100), "8 Gated Close", (2000, 40), id="before a locked gate"),
        pytest.param((2410, 200), "20 High Street", (2410, 0), id="a house that is set back"),
        pytest.param((2410, 390), "20 High Street", (2400, 390), id="a farm up its own track"),
        pytest.param((2950, 30), "1 Coast Road", (3000, 30), id="a trunk road"),
        pytest.param((3020, 1000), "9 Coast Road", (3000, 1000), id="its own expressway"),
        pytest.param((3020, 1000), "", (3000, 897), id="bare, by an expressway"),
    ],
)
def test_a_car_stops_at_the_right_door(network, position, address, expected):
    problem, warnings = measured(network, position, address)
    assert (stop_of(network, problem), warnings) == (near(*expected), [])
    assert metres(problem.positions[1]) == near(*position)
    line = PLANE.metres(*np.array(network.path([problem.door(0), problem.door(1)])).T)
    assert np.abs(np.diff(line)).sum() == pytest.approx(1000 * problem.matrix[0, 1], rel=0.005)


def test_a_door_is_on_the_side_of_its_house(network):
    doors = [metres(measured(network, (100, y), "High Street 1").problem.door(1)) for y in (45, -45)]
    assert doors == [near(100, 2), near(100, -2)]


def test_a_long_way_from_the_door_is_named(network):
    (warning,) = measured(network, (3020, 1500), "").warnings
    assert warning.startswith("Stop 1 is 603 m from the nearest road on which a vehicle can stop.")


def test_a_stop_that_is_left_on_a_motorway_is_named(network):
    (warning,) = measured(network, (-14_000, 30), "").warnings
    assert warning.startswith("Stop 1 has no road within 10 km on which a vehicle can stop")


def test_each_vehicle_of_a_fleet_has_its_own_door(network):
    fleet = [Vehicle(name=mode, profile=mode) for mode in ("car", "lorry", "bicycle", "foot")]
    problem = Problem.create(
        coords=[at(*DEPOT), at(1210, 70), at(100, 45), at(900, -75)],
        metric=Metric.GREAT_CIRCLE,
        extras={"Address": ["", "6 Market Walk", "1 High Street", ""]},
        vehicles=fleet,
        profiles={vehicle.profile: Profile() for vehicle in fleet},
    )
    problem, _ = on_roads(problem, network)
    for vehicle in problem.vehicles:
        market = near(1200, 2) if vehicle.name in ("car", "lorry") else near(1202, 70)
        doors = [metres(problem.door(node, vehicle.profile)) for node in problem.stops]
        assert doors == [market, near(100, 2), near(900, -2)], vehicle.name


def test_a_server_keeps_stops_off_its_motorways(village, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with serving(village) as url:
        for avoid in ([], ["toll"]):
            server = RoadNetwork(HttpEngine(url), avoid=avoid)
            stops = [stop_of(server, measured(server, point, "").problem) for point in ((500, 35), (100, 45))]
            assert stops == [near(500, 0), near(100, 60)]


@pytest.mark.parametrize(
    "rows",
    [
        "Name,Address,Demand\nDepot,Back Lane 2,0\nA,High Street 1,1",
        "Name,Street,No,Demand\nDepot,Back Lane,2,0\nA,High Street,1,1",
        "Name,Wo,Demand\nDepot,Back Lane 2,0\nA,High Street 1,1",
        "Name,Wo,lon,lat,Demand\nDepot,Back Lane 7,{},{},0\nA,High Street 9,{},{},1".format(
            *at(70, 21), *at(100, 44)
        ),
    ],
)
def test_a_lists_addresses_choose_its_doors_after_it_was_stored(village, network, rows):
    addresses = AddressList(lambda address: locate(address, open_gazetteer(village.index)))
    choices = Choices(columns={"Wo": "address"} if "Wo" in rows else {})
    packed = pack(read_sheet(Upload(rows.encode(), "list.csv"), choices, locate=addresses).problem)
    packed = pack(on_roads(unpack(packed.data, packed.matrices), network).problem)
    problem = unpack(packed.data, packed.matrices)
    assert [metres(problem.door(node)) for node in (0, 1)] == [near(70, 58), near(100, 2)]
    assert problem.matrix[0, 1] == pytest.approx(0.23, rel=0.01)
