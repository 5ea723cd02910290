"""A fleet's graphs in the dashboard: who builds them, who waits, and what follows the vehicle."""

import json
import shutil
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

import solvers
from solvers import InputError, Metric, Problem, Profile, verify
from solvers.model import Mode, RoadProfile
from tests.fixtures import bridges
from tests.fixtures.bridges import EAST, ISLAND, WEST, at
from tests.fixtures.people import api_client_of
from tests.fixtures.streets import BLOCK_KM, add_prepared_map, needs_engine, stops_csv
from tests.web.days.support import plan as plan_day
from tests.web.days.support import replan
from tests.web.orders.support import add_order
from tests.web.plans.support import address, post
from vrpweb.days.overview import Overview
from vrpweb.instances.models import Instance
from vrpweb.instances.roads import copy_of
from vrpweb.instances.services import store_problem
from vrpweb.maps import files, services
from vrpweb.maps.graphs import queue
from vrpweb.maps.models import Graph, Map, Piece
from vrpweb.maps.preparation import GraphBuilding, Preparation
from vrpweb.maps.sources import Source, ready_maps
from vrpweb.maps.streets import paths_along
from vrpweb.orders.models import Customer, Depot, Vehicle
from vrpweb.plans.models import Replan
from vrpweb.plans.versions import plan_from
from vrpweb.runs.services import record_solution

pytestmark = needs_engine

BIG = RoadProfile(Mode.LORRY, (3.8, 2.55, 18))
FLEET = (
    b"Name,Profile,Height,Width,GVW\nVan,,,,\nBig,HGV,3.8,2.55,18\nTwin,HGV,380 cm,2.55,18\nBike,bike,,,\n"
)


@pytest.fixture
def river(team, river_file, river_map):
    return add_prepared_map(team, river_file, river_map)


@pytest.fixture
def worker(river_map):
    def work():
        queued = list(GraphBuilding.queued())
        for graph in queued:
            shutil.copytree(river_map.folder_for(graph.profile), files.folder_of(graph), dirs_exist_ok=True)
            GraphBuilding.claim_next(pk=graph.pk).execute()
        return sorted(graph.key for graph in queued)

    return work


def upload(api, *points, fleet=FLEET, **fields):
    sent = {"file": ("list.csv", stops_csv(*points)), "vehicles": ("fleet.csv", fleet)}
    return api.post("/api/instances", {key: SimpleUploadedFile(*file) for key, file in sent.items()} | fields)


def test_graphs_are_built_once_and_everything_follows_the_vehicle(owner, owner_client, client, river, worker):
    api = api_client_of(owner)
    waiting = upload(api, WEST, EAST, ISLAND)
    assert (waiting.status_code, waiting["Retry-After"]) == (503, "5")
    assert [graph["status"] for graph in api.get(f"/api/maps/{river.pk}").json()["graphs"]] == ["waiting"] * 2
    assert worker() == ["bicycle", BIG.key]
    shutil.rmtree(files.folder_of(river.graphs.get(key=BIG.key)))  # as on another machine, or after a restore
    instance = Instance.objects.get(pk=upload(api, WEST, EAST, ISLAND).json()["id"])
    assert worker() == []

    run = record_solution(owner, instance, [[], [2], [], [1]], algorithm="by hand")
    assert "Big takes the ferry Gull Line" in owner_client.get(run.get_absolute_url()).text
    assert [r["ferries"] for r in api.get(f"/api/runs/{run.pk}/solution").json()["routes"]] == [
        ["Gull Line"],
        [],
    ]
    gpx = owner_client.get(reverse("runs:routesheets:gpx", args=[run.pk])).text
    lorry, bike = gpx.split("<trk>")[1:]
    north = {row: f'lat="{at(0, row)[1]:.6f}"' for row in (bridges.TOLL, bridges.CYCLE_PATH, bridges.LOW)}
    assert north[bridges.TOLL] in lorry and f"<type>{BIG}</type>" in lorry
    assert north[bridges.CYCLE_PATH] in bike and north[bridges.LOW] not in bike
    asked = {"roads": river.pk, "profile": BIG.key, "routes": ",".join(map(str, [*WEST, *EAST]))}
    (path,) = owner_client.get(reverse("maps:streets"), asked).json()["paths"]
    assert max(lat for _, lat in path) == pytest.approx(at(0, bridges.TOLL)[1])

    plan = plan_from(run, owner)
    links = {link["vehicle"] for link in api.get(f"/api/plans/{plan.pk}/links").json()["items"]}
    assert links == {"Big", "Bike"}
    assert "travelmode=bicycling" in client.get(address(plan, "Bike")).text
    page = client.get(address(plan, "Big")).text
    assert "Gull Line" in page and "finds a way for a car" in page

    track = f"{address(plan, 'Big')}route.gpx"
    assert f'href="{track}"' in page
    assert "GPX-Track" in client.get(address(plan, "Bike"), headers={"Accept-Language": "de"}).text
    own = client.get(track).text
    assert own.split("<trk>")[1:] == [f"{lorry}</gpx>"]
    assert "Bike" not in own and own.count("<wpt") == 2
    assert client.get(f"{address(plan, 'Bike')}route.gpx").text.split("<trk>")[1:] == [bike]
    plan.links.filter(vehicle="Big").update(revoked=True)
    plan.links.filter(vehicle="Bike").update(expires_at=plan.created_at)
    assert [client.get(f"{address(plan, name)}route.gpx").status_code for name in links] == [404, 404]

    post(
        api,
        f"/api/plans/{plan.pk}/replans",
        changes=[{"op": "add", "id": "N", "order": {"position": at(2.7, -0.03)}}],
    )
    problem = Replan.objects.get().orders.problem()
    assert problem.profiles["lorry"].distances[0, 3] == pytest.approx(15.2 * BLOCK_KM, rel=0.02)


def test_a_driver_gets_no_track_that_only_joins_the_stops(owner, client, river, worker):
    api = api_client_of(owner)
    upload(api, WEST, EAST)
    worker()
    instance = Instance.objects.get(pk=upload(api, WEST, EAST).json()["id"])
    plan = plan_from(record_solution(owner, instance, [[], [1]], algorithm="by hand"), owner)
    river.graphs.filter(key=BIG.key).delete()
    assert "route.gpx" not in client.get(address(plan, "Big")).text
    assert client.get(f"{address(plan, 'Big')}route.gpx").status_code == 404


def test_a_backup_brings_back_a_fleets_graphs(transactional_db, owner, river, worker, settings, tmp_path):
    queue(river, [BIG])
    worker()
    settings.HOME = type(settings.HOME)(tmp_path)  # a machine without the cache
    call_command("backup", tmp_path / "backup")
    river.delete()
    call_command("restore", tmp_path / "backup", "--yes")
    (path,) = paths_along(Source(Map.objects.get()), BIG, [[WEST, EAST]])
    assert max(lat for _, lat in path) == pytest.approx(at(0, bridges.TOLL)[1])
    assert GraphBuilding.sweep() == 0


def test_an_answer_about_a_profile_stays_with_the_fleet_and_a_lost_graph_is_named(owner, river, worker):
    api, fleet = api_client_of(owner), b"Name,Capacity\nVan,9\nCargo bike,9\n"
    choices = json.dumps({"words": {"vehicles!Name": {"bicycle": "bicycle"}}})
    queue(river, [RoadProfile(Mode.BICYCLE)])
    worker()
    answer = upload(api, WEST, EAST, fleet=fleet, choices=choices, save_fleet="Ours")
    assert answer.status_code == 201, answer.text
    assert dict(Vehicle.objects.values_list("name", "profile")) == {"Van": "", "Cargo bike": "bicycle"}
    instance = Instance.objects.get()
    assert "not prepared" not in instance.streets.caption(instance.problem())
    Graph.objects.all().delete()
    assert "by bicycle are not prepared" in instance.streets.caption(instance.problem())


def test_a_copy_from_a_bicycle_map_makes_no_car_of_a_bicycle_in_silence(owner, team, river):
    def copied(*profiles):
        vehicles = [solvers.Vehicle(profile=own) for own in profiles]
        named = dict.fromkeys(profiles, Profile())
        problem = Problem.create(
            coords=[WEST, EAST], metric=Metric.GREAT_CIRCLE, vehicles=vehicles, profiles=named
        )
        instance = store_problem(team, owner, problem, roads=Source(river).record() | {"mode": "bicycle"})
        copy = copy_of(instance, owner, Source(river))
        return [own.profile for own in copy.problem.vehicles], copy.upload["warnings"]

    assert copied("car", "bicycle") == (["car", "bicycle"], [])
    assert copied("bicycle") == (
        [""],
        ["The vehicles went by bicycle on the earlier map, and go by car on this one."],
    )


def test_a_map_that_is_prepared_again_works_until_a_newer_extract_is_ready(team, river, tmp_path):
    Map.objects.update(status=Map.QUEUED)
    newer = bridges.river()
    newer.node(at(1, 1), {"place": "town", "name": "Riverton"})
    with newer.write(tmp_path / "riverton.osm.pbf").open("rb") as file:
        services.add_map(team, None, file, "riverton.osm.pbf", "car", notify=False)
    assert list(ready_maps(team)) == [river]


def test_a_form_that_came_too_early_is_kept_and_sent_again(owner, owner_client, river, worker):
    vehicles = [{"id": 1, "start": WEST, "profile": "bike"}]
    data = json.dumps({"vehicles": vehicles, "jobs": [{"id": 1, "location": EAST}]}).encode()
    answer = api_client_of(owner).post("/api/vroom", data, content_type="application/json")
    assert (answer.status_code, answer.json()["code"]) == (503, 1)
    both = [SimpleUploadedFile(name, data) for name in ("a.json", "b.json")]
    page = owner_client.post("/instances/upload/", {"file": both, "depot": ""})
    assert page.status_code == 202 and "travel by bicycle" in page.text and 'name="depot"' in page.text
    worker()
    assert "data-roads-ready" in owner_client.get(reverse("maps:graphs")).text


def test_a_day_asks_for_a_profile_and_builds_its_own_graph(owner, team, river):
    Depot.objects.create(team=team, code="D", lon=WEST[0], lat=WEST[1])
    add_order(Customer.objects.create(team=team, code="C", lon=EAST[0], lat=EAST[1]), "O1")
    truck = Vehicle.objects.create(team=team, name="Truck 1", capacities={"kg": 900}, end="none", speed=60)
    with pytest.raises(InputError, match="Which roads may Truck 1 use"):
        plan_day(team)
    api, sizes = api_client_of(owner), {"profile": "LKW", "height": 3.8, "width": 2.55, "gross_weight": 18}
    api.patch(f"/api/vehicles/{truck.pk}", sizes, content_type="application/json")
    api.patch("/api/team", {"avoid": ["motorway", "toll"]}, content_type="application/json")
    team.refresh_from_db()
    orders = plan_day(team).head().orders
    assert verify(orders.problem(), [[1]]).distance == pytest.approx(19 * BLOCK_KM, rel=0.02)
    assert orders.roads["avoid"] == ["toll", "motorway"]


def test_a_mixed_fleets_day_names_its_roads_and_is_current_until_they_change(
    owner, owner_client, team, river
):
    Depot.objects.create(team=team, code="D", lon=WEST[0], lat=WEST[1])
    for number, (lon, lat), kg in (("O1", EAST, 800), ("O2", bridges.PARK, 10), ("O3", ISLAND, 10)):
        add_order(Customer.objects.create(team=team, code=number, lon=lon, lat=lat), number, kg=kg)
    sizes = {"height": 3.8, "width": 2.55, "gross_weight": 18}
    big = Vehicle.objects.create(team=team, name="Big", capacities={"kg": 900}, profile="LKW", **sizes)
    Vehicle.objects.create(team=team, name="Bike", capacities={"kg": 50}, profile="cargo bike")
    day = plan_day(team).day
    assert (Overview(team, day).changes, Overview(team, day).left_out) == ([], [])
    team.avoid = ["ferry"]
    team.save()
    assert Overview(team, day).changes == ["The roads to avoid have changed."]

    plan = plan_day(team)
    overview = Overview(team, day)
    assert overview.changes == []
    assert [line.reason for line in overview.left_out] == [
        "It is out of reach: no vehicle has a way to it by road."
    ]
    for url, shown in {
        reverse("days:day", args=[day]): "by road, avoiding ferries",
        reverse("plans:print", args=[plan.pk]): "by lorry (3.8 m high, 2.55 m wide, 18 t, no ferries)",
        reverse("orders:vehicles"): "Lorry, 3.8 m high, 2.55 m wide, 18 t",
        address(plan, "Big"): "3.80 m",
    }.items():
        assert shown in owner_client.get(url).text

    replan(api_client_of(owner), plan, {"op": "add", "id": "N", "order": {"position": at(2.7, -0.03)}})
    assert Overview(team, day).changes == []
    big.height = 4
    big.save()
    assert Overview(team, day).changes == ["The vehicles or their drivers have changed."]


def test_a_newer_extract_gets_the_same_graphs_and_unused_ones_go(team, river, worker, tmp_path):
    queue(river, [RoadProfile(Mode.BICYCLE)])
    worker()
    newer = bridges.river()
    newer.node(at(1, 1), {"place": "town", "name": "Riverton"})
    with newer.write(tmp_path / "riverton.osm.pbf").open("rb") as file:
        added = services.add_map(team, None, file, "riverton.osm.pbf", "car", notify=False)
    Preparation.claim_next().execute()
    assert list(Graph.objects.values_list("map", "key", "status")) == [(added.pk, "bicycle", "waiting")]
    worker()
    Graph.objects.update(used_on=date(2020, 1, 1))
    GraphBuilding.sweep()
    assert not Graph.objects.exists() and not Piece.objects.exclude(graph=None).exists()
