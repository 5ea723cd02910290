"""Each vehicle on its own roads, on a map whose right answers can be counted in blocks."""

import json
from dataclasses import replace

import numpy as np
import pytest

from solvers import InputError, Metric, Problem, Profile, Vehicle, verify
from solvers.cli.main import main
from solvers.io import read_problem
from solvers.io.spreadsheets import Upload, problem_tables, read_sheet
from solvers.io.storage import pack, unpack
from solvers.model import Mode, RoadProfile
from solvers.model.legs import leg_length
from solvers.roads import HttpEngine, RoadNetwork, on_roads, road_profiles
from tests.fixtures import bridges, streets
from tests.fixtures.bridges import EAST, ISLAND, MEWS, PARK, WEST, at, in_kenya
from tests.fixtures.streets import BLOCK_KM, needs_engine, stops_csv
from tests.solvers.io.spreadsheets.support import as_xlsx

pytestmark = needs_engine

VAN, BIKE = Vehicle(name="Van"), Vehicle(name="Bike", profile="bicycle")
BIG = Vehicle(name="Big", profile="lorry", height=3.8, width=2.55, gross_weight=18)


def problem_of(points, *vehicles, **more):
    profiles = {vehicle.profile: Profile() for vehicle in vehicles if vehicle.profile}
    return Problem.create(
        coords=points, metric=Metric.GREAT_CIRCLE, vehicles=vehicles, profiles=profiles, **more
    )


def measured(prepared, points, *vehicles, avoid=(), **more):
    with prepared.network(avoid) as network:
        return on_roads(problem_of(points, *vehicles, **more), network)


def blocks(problem, type_index, start=0, end=1):
    return leg_length(problem, problem.fleet.kinds[type_index])(start, end) / BLOCK_KM


def test_each_vehicle_takes_the_shortest_way_that_it_may(river_map):
    crossings = {
        Vehicle(profile="foot"): bridges.STEPS,
        BIKE: bridges.CYCLE_PATH,
        VAN: bridges.LOW,
        Vehicle(height=3.1): bridges.WEAK,
        Vehicle(profile="lorry", height=3, width=2.3, gross_weight=18): bridges.LOW,  # an exact fit
        replace(BIG, gross_weight=7.5): bridges.WEAK,
        replace(BIG, width=2.3): bridges.NARROW,
        BIG: bridges.TOLL,
    }
    problem, warnings = measured(river_map, [WEST, EAST], *crossings)
    packed = pack(problem)
    problem = unpack(packed.data, packed.matrices)
    assert [blocks(problem, index) for index in range(8)] == pytest.approx(
        [3 + 2 * row for row in crossings.values()], abs=0.15
    )
    assert not warnings
    with river_map.network() as network:
        for profile, row in zip(road_profiles(problem, Mode.CAR), crossings.values(), strict=True):
            with network.of(profile) as own:
                assert max(lat for _, lat in own.path([WEST, EAST])) == pytest.approx(at(0, row)[1], abs=1e-5)


@pytest.mark.parametrize(
    ("avoid", "row"), [(["toll"], bridges.MOTORWAY), (["motorway", "toll"], bridges.OPEN)]
)
def test_tolls_and_motorways_are_avoided_together(river_map, avoid, row):
    problem, _ = measured(river_map, [WEST, EAST], BIG, avoid=avoid)
    assert blocks(problem, 0) == pytest.approx(3 + 2 * row, abs=0.2)


def test_plain_cars_need_no_other_graph_and_no_profile(river_map):
    problem, _ = measured(replace(river_map, folder_for=None), [WEST, EAST], VAN, Vehicle(height=1.9))
    assert not problem.profiles and [vehicle.profile for vehicle in problem.vehicles] == ["", ""]


def test_a_bicycle_rides_against_a_one_way_street_that_allows_it(river_map):
    problem, _ = measured(river_map, [at(31.5, 0), at(30.5, 0)], VAN, BIKE)
    assert (blocks(problem, 0), blocks(problem, 1)) == pytest.approx((5, 1), abs=0.05)
    assert 1 * BLOCK_KM / problem.profiles["bicycle"].durations[0, 1] * 60 == pytest.approx(15, rel=0.02)


@pytest.mark.parametrize(("place", "kerb"), [(at, -0.03), (in_kenya, 0.03)])
def test_a_lorry_arrives_at_the_kerb_side_and_does_not_turn_round(river_map, place, kerb):
    points = [place(20.5, kerb), place(21.5, kerb), place(21.6, -kerb)]
    problem, _ = measured(river_map, points, VAN, BIG)
    assert (blocks(problem, 0), blocks(problem, 0, 1, 0), blocks(problem, 0, 0, 2)) == pytest.approx(
        (1, 1, 1.1), abs=0.05
    )
    # It comes back round the block, and crosses the street by way of the only dead end.
    assert (blocks(problem, 1), blocks(problem, 1, 1, 0), blocks(problem, 1, 0, 2)) == pytest.approx(
        (1, 5, 3.5 + 2 + 2.4), abs=0.1
    )


def test_a_stop_that_only_some_vehicles_reach_says_so_and_is_closed_to_the_others(river_map):
    problem, warnings = measured(river_map, [WEST, MEWS, PARK, at(-0.8, 4)], VAN, BIG, BIKE)
    assert warnings == [
        "Stop 1 cannot be reached by Big. Only Van and Bike can get there.",
        "Stop 2 cannot be reached by Van or Big. Only Bike can get there.",
    ]
    feasible = {
        str(routes): verify(problem, routes).feasible
        for routes in ([[1, 3], [], [2]], [[3], [1], [2]], [[1, 2, 3]])
    }
    assert list(feasible.values()) == [True, False, False]
    (fault,) = verify(problem, [[1, 2, 3]]).violations
    assert "cannot reach customer 2 on the roads that it may use" in fault


def test_a_load_that_no_bicycle_carries_is_brought_as_near_as_a_van_gets(river_map):
    fleet = VAN, replace(BIKE, capacity=(50,))
    problem, (warning,) = measured(river_map, [WEST, at(-2.4, 4)], *fleet, demand=[0, 400])
    assert verify(problem, [[1]]).feasible and "from the nearest road that Van may use" in warning


def test_a_lorry_alone_says_how_near_it_gets(river_map):
    _, (warning,) = measured(river_map, [WEST, MEWS], BIG)
    assert "from the nearest road that Big may use" in warning


def test_a_stop_beyond_an_avoided_ferry_is_refused_for_that_cause(river_map):
    with pytest.raises(InputError, match=r"by car or bicycle avoiding ferries\. Avoid fewer roads"):
        measured(river_map, [WEST, ISLAND], VAN, BIKE, avoid=["ferry"])


def test_what_is_assumed_is_said(river_map):
    vehicles = Vehicle(name="Truck 1"), Vehicle(name="Red", profile="tram"), replace(BIG, width=None)
    _, warnings = measured(river_map, [WEST, EAST], *vehicles)
    assert [warning.partition(",")[0] for warning in warnings] == [
        "Truck 1: no Profile is given",
        "Red: the profile 'tram' is none of car",
        "Big: no width is given",
    ]


def test_vrooms_profiles_get_their_own_roads_and_speeds(river_map):
    vehicles = [
        {"id": n, "start": WEST, "profile": own} for n, own in enumerate(["bike", "car", "driving-hgv"])
    ]
    request = json.dumps({"vehicles": vehicles, "jobs": [{"id": 1, "location": EAST}]}).encode()
    straight = read_problem(request, "day.json")
    assert 60 * straight.rules.speed * straight.vehicles[0].speed_factor == pytest.approx(15)
    with river_map.network() as network:
        problem, _ = on_roads(straight, network)
        again, _ = on_roads(problem, network)
    assert [blocks(problem, index) for index in range(3)] == pytest.approx([5, 7, 15], abs=0.15)
    assert [vehicle.speed_factor for vehicle in problem.vehicles] == [1, 1, 1]
    assert again.vehicles == problem.vehicles and np.array_equal(again.matrices, problem.matrices)


def test_a_speed_is_for_straight_lines_whichever_row_comes_first(river_map):
    fleet = Upload(b"Name,Speed,Speed factor\nA,30,\nB,60,\nC,20,\nD,,0.5\n", "fleet.csv")
    straight = read_sheet(Upload(stops_csv(WEST, EAST), "list.csv"), vehicles=fleet).problem
    assert [60 * straight.rules.speed * v.speed_factor for v in straight.vehicles] == pytest.approx(
        [30, 60, 20, 15]
    )
    with river_map.network() as network:
        problem, (warning,) = on_roads(straight, network)
    assert [vehicle.speed_factor for vehicle in problem.vehicles] == [1, 1, 1, 0.5]
    assert warning.startswith("C: a Speed is for straight lines")


def test_a_speed_is_no_factor_on_roads_that_replace_a_matrix_in_miles(river_map):
    rows = [f"{name},{lat},{lon}" for name, (lon, lat) in {"Depot": WEST, "Shop": EAST}.items()]
    stops = Upload("\n".join(["Name,Lat,Lon", *rows]).encode(), "list.csv")
    miles = Upload(b"Distance (miles),Depot,Shop\nDepot,0,2\nShop,2,0\n", "distances.csv")
    fleet = Upload(b"Name,Speed (mph)\nA,30\nB,60\n", "fleet.csv")
    own = read_sheet(stops, companions=[miles], vehicles=fleet).problem
    assert (own.distance_unit, [vehicle.speed_factor for vehicle in own.vehicles]) == ("mi", [1, 2])
    with river_map.network() as network:
        assert [vehicle.speed_factor for vehicle in on_roads(own, network)[0].vehicles] == [1, 1]


def test_too_many_sizes_are_refused_before_a_graph_is_built(river_map):
    fleet = [replace(BIG, gross_weight=weight) for weight in range(8, 29)]
    with pytest.raises(InputError, match="21 different profiles and sizes"):
        measured(replace(river_map, folder_for=None), [WEST, EAST], *fleet)


def test_a_workbook_of_a_fleet_on_roads_reads_back_the_same(river_map):
    fleet = [BIG, replace(BIG, name="Light", gross_weight=7.5), BIKE]
    problem, _ = measured(river_map, [WEST, EAST], *fleet)
    again = read_sheet(Upload(as_xlsx(problem_tables(problem, 10)), "problem.xlsx")).problem
    assert road_profiles(again, Mode.CAR) == road_profiles(problem, Mode.CAR)
    assert [blocks(again, k) for k in range(3)] == pytest.approx([blocks(problem, k) for k in range(3)])


def test_roads_cannot_be_avoided_without_a_map(tmp_path, capsys):
    (tmp_path / "list.csv").write_bytes(stops_csv(WEST, EAST))
    assert main(["inspect", str(tmp_path / "list.csv"), "--avoid", "tolls"]) == 2
    assert "only on a map" in capsys.readouterr().err


def test_the_command_line_reads_sizes_avoids_roads_and_names_ferries(river_file, river_map, tmp_path, capsys):
    (tmp_path / "list.csv").write_bytes(stops_csv(WEST, ISLAND))
    (tmp_path / "fleet.csv").write_text(
        "Name;Profil;Höhe;Breite;Gesamtgewicht\nA;LKW;380 cm;2,55;18.000 kg\n"
    )
    (tmp_path / "tour.sol").write_text("Route #1: 1\n")
    command = ["check", tmp_path / "list.csv", tmp_path / "tour.sol", "--vehicles", tmp_path / "fleet.csv"]
    assert main([*map(str, [*command, "--map", river_file]), "--avoid", "tolls,motorways", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["distance"] > 2 * (2.5 + 2 * bridges.OPEN + 4.5) * BLOCK_KM - 0.1
    assert answer["warnings"][-1].startswith("A takes the ferry Gull Line.")


def test_a_server_routes_only_plain_cars_and_avoids_what_its_profile_lists(osrm_server):
    points, engine = [streets.at(0.5, 0), streets.at(1.5, 0)], HttpEngine(osrm_server)
    with pytest.raises(InputError, match="one profile, for plain cars, so it cannot route by bicycle"):
        on_roads(problem_of(points, VAN, BIKE), RoadNetwork(engine))
    problem, _ = on_roads(problem_of(points, VAN), RoadNetwork(engine, avoid=["toll"]))
    assert blocks(problem, 0) == pytest.approx(1, abs=0.02)
    with pytest.raises(InputError, match="cannot avoid tolls, ferries"):
        on_roads(problem_of(points, VAN), RoadNetwork(engine, avoid=["toll", "ferry"]))


def test_a_profiles_key_is_read_back_and_nothing_else_is():
    profile = RoadProfile.of(BIG, avoid=["ferry", "toll"])
    assert RoadProfile.from_key(profile.key) == profile
    with pytest.raises(InputError):
        RoadProfile.from_key("../car")
