"""However a stop comes by its position and its address, vehicles are sent to its own street."""

import json
import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from solvers.roads.prepared import FACTS, INDEX, engine_version, layout
from tests.fixtures.people import api_client_of
from tests.fixtures.streets import BLOCK_KM, at, needs_engine
from tests.web.days.support import add_vans
from tests.web.orders.support import MONDAY, add_customers, add_depot, add_order
from tests.web.plans.support import post
from vrpweb.days.compiling import on_roads, orders_on, problem_for
from vrpweb.instances.models import Instance
from vrpweb.maps import files
from vrpweb.maps.addresses import correct
from vrpweb.maps.models import Map
from vrpweb.maps.preparation import Preparation
from vrpweb.orders.models import Customer
from vrpweb.plans.models import Replan
from vrpweb.plans.versions import plan_from
from vrpweb.runs.services import record_solution

pytestmark = needs_engine

HOUSE, ADDRESS = at(1.9, 0.3), "19 Mill Lane"  # three times as far from its own street as from Avenue C
LIST = "name,address,lon,lat\nDepot,1 Mill Lane,,\nA,{},{},{}\n".format(ADDRESS, *HOUSE)
DOOR = pytest.approx(at(1.9, 0.009), abs=1e-5)


def uploaded(owner, rows):
    file = SimpleUploadedFile("monday.csv", rows.encode())
    return Instance.objects.get(pk=api_client_of(owner).post("/api/instances", {"file": file}).json()["id"])


@pytest.fixture
def run(owner, team, team_map):
    correct(team, owner, ADDRESS, *HOUSE)
    instance = uploaded(owner, f"name,address\nDepot,1 Mill Lane\nA,{ADDRESS}\n")
    return record_solution(owner, instance, [[1]], algorithm="by hand")


def test_all_that_leads_a_driver_ends_at_the_door_of_a_corrected_address(owner, owner_client, client, run):
    def download(name):
        return owner_client.get(reverse(f"runs:routesheets:{name}", args=[run.pk])).content

    assert run.distance == pytest.approx(2.8 * BLOCK_KM, rel=0.01)
    gpx = ElementTree.fromstring(download("gpx"))
    waypoints, route, track = (
        [(float(point.get("lon")), float(point.get("lat"))) for point in gpx.iterfind(f".//{{*}}{tag}")]
        for tag in ("wpt", "rtept", "trkpt")
    )
    assert (waypoints[1], route[1], max(track)) == (DOOR, DOOR, pytest.approx(at(1.9, 0), abs=1e-5))
    page = client.get(f"/drive/{plan_from(run, owner).links.get().secret}/").text
    links = re.findall(r"destination=([\d.]+)%2C([\d.]+)", page)
    assert max((float(lon), float(lat)) for lat, lon in links) == DOOR

    features = {one["properties"]["kind"]: one for one in json.loads(download("geojson"))["features"]}
    assert tuple(features["stop"]["geometry"]["coordinates"]) == HOUSE


def test_a_late_order_gets_its_door_and_the_others_keep_theirs(owner, run):
    late = {
        "op": "add",
        "id": "F",
        "order": {"position": at(2.1, 0.7), "details": {"address": "Harbour St 8"}},
    }
    post(api_client_of(owner), f"/api/plans/{plan_from(run, owner).pk}/replans", changes=[late])
    problem = Replan.objects.get().orders.problem()
    assert (problem.door(1), problem.door(2)) == (DOOR, pytest.approx(at(2.1, 0.991), abs=1e-5))


def test_a_map_of_an_earlier_release_works_until_a_worker_has_given_it_doors(owner, team_map):
    earlier = f"{engine_version()}-1"
    folder = files.folder_of(team_map)
    folder = folder.rename(folder.with_name(folder.name.replace(layout(), earlier)))
    (folder / FACTS).write_text(json.dumps({"box": team_map.facts["box"]}))
    with closing(sqlite3.connect(folder / INDEX)) as index:
        index.executescript("DROP TABLE stretch; DROP TABLE stretch_box; DROP TABLE house_range")
    Map.objects.update(layout=earlier)

    assert Preparation.sweep() == 1
    answer = api_client_of(owner).get(f"/api/maps/{team_map.pk}").json()
    assert (answer["status"], answer["progress"]) == ("ready", 1)
    meanwhile = uploaded(owner, LIST)
    assert (meanwhile.roads["name"], meanwhile.problem().door(1)) == ("Gridley", HOUSE)
    Preparation.claim_next().execute()
    assert uploaded(owner, LIST).problem().door(1) == DOOR
    assert not folder.exists()


def test_without_an_engine_the_server_measures_between_the_maps_doors(
    owner, team_map, settings, osrm_server, monkeypatch
):
    settings.OSRM_URL = osrm_server
    monkeypatch.setattr("vrpweb.maps.sources.engine_version", lambda: None)
    instance = uploaded(owner, LIST)
    assert (instance.roads["source"], instance.problem().door(1)) == ("server", DOOR)


def test_records_of_depots_and_customers_have_doors(team, team_map):
    add_depot(team, x=0.1, y=0.7, address="2 Harbour Street")
    add_vans(team)
    add_order(add_customers(team, 1, address=ADDRESS)[0], "O1")
    Customer.objects.update(lon=HOUSE[0], lat=HOUSE[1])
    problem = on_roads(team, problem_for(team, MONDAY, list(orders_on(team, MONDAY)))).problem
    assert (problem.door(0), problem.door(1)) == (pytest.approx(at(0.1, 0.991), abs=1e-5), DOOR)
