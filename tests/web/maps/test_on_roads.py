import json
from xml.etree import ElementTree

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from solvers import Metric, Problem, verify
from tests.fixtures.people import api_client_of
from tests.fixtures.services import wait_for
from tests.fixtures.streets import ABROAD, BLOCK_KM, ISLAND, ONE_WAY, at, needs_engine
from tests.web.plans.support import post
from vrpweb.instances.models import Instance
from vrpweb.instances.services import make_variant, store_problem
from vrpweb.maps.models import Measurement
from vrpweb.maps.services import delete_map
from vrpweb.plans.models import Replan
from vrpweb.plans.versions import plan_from
from vrpweb.runs.services import record_solution

pytestmark = needs_engine

POINTS = [at(1.25, ONE_WAY), at(1.75, ONE_WAY)]
ROUND_THE_BLOCK = pytest.approx(4 * BLOCK_KM, rel=0.01)


def stored(owner, points=POINTS):
    names = ["Depot", *["<Café>\x0b & Co"] * (len(points) - 1)]
    problem = Problem.create(coords=points, metric=Metric.GREAT_CIRCLE, names=names, clock_times=True)
    return store_problem(owner.memberships.get().team, owner, problem, name="Monday")


def copy(client, instance, map):
    return client.post(reverse("instances:roads", args=[instance.pk]), {"roads": map.pk})


@pytest.fixture
def on_roads(owner, owner_client, team_map):
    copy(owner_client, stored(owner), team_map)
    return Instance.objects.get(name="Monday (on roads)")


@pytest.fixture
def run(owner, on_roads):
    return record_solution(owner, on_roads, [[1]], algorithm="mine")


def download(client, run, name):
    return client.get(reverse(f"runs:routesheets:{name}", args=[run.pk]))


def test_straight_lines_are_labelled_with_the_way_to_roads(owner, owner_client):
    instance = stored(owner)
    way = reverse("instances:roads", args=[instance.pk])
    page = owner_client.get(record_solution(owner, instance, [[1]], algorithm="mine").get_absolute_url()).text
    assert "in straight lines" in page and way in page
    assert way in owner_client.get(instance.get_absolute_url()).text
    assert "Add a map" in owner_client.get(way).text


def test_a_copy_keeps_its_matrices_and_their_origin_after_the_map_is_gone(owner, owner_client, run, team_map):
    assert run.distance == ROUND_THE_BLOCK
    assert Instance.objects.get(name="Monday").is_in_straight_lines
    sha256 = team_map.sha256
    delete_map(team_map)
    instance = Instance.objects.get(pk=run.instance_id)
    assert verify(instance.problem(), [[1]]).distance == run.distance
    variant = make_variant(instance, owner, instance.problem().with_rules(capacity=5).rules)
    assert (variant.roads["sha256"], variant.roads["mode"]) == (sha256, "car")
    assert "Roads: Gridley" in owner_client.get(variant.get_absolute_url()).text
    assert "no longer there" in download(owner_client, run, "print").text


def test_exports_follow_the_streets_and_give_credit(owner_client, run):
    collection = json.loads(download(owner_client, run, "geojson").content)
    (line,) = (
        f["geometry"]["coordinates"] for f in collection["features"] if f["properties"]["kind"] == "route"
    )
    assert np.abs(np.diff(line, axis=0)).sum() * 111 == ROUND_THE_BLOCK
    assert "openstreetmap.org/copyright" in collection["description"]

    gpx = ElementTree.fromstring(download(owner_client, run, "gpx").content)
    assert [[float(p.get("lon")), float(p.get("lat"))] for p in gpx.iterfind(".//{*}trkpt")] == line
    assert [name.text for name in gpx.iterfind(".//{*}rtept/{*}name")][1] == "1: <Café>  & Co"
    assert gpx.findtext(".//{*}license") == "https://www.openstreetmap.org/copyright"

    printed = download(owner_client, run, "print").text
    assert printed.partition('<polyline points="')[2].partition('"')[0].count(",") == len(line) > 3
    assert "© OpenStreetMap contributors" in printed and 'class="roads"' in printed


def test_a_copy_with_an_unreachable_stop_names_it(owner, owner_client, team_map):
    refusal = copy(owner_client, stored(owner, [*POINTS, ISLAND]), team_map)
    assert refusal.status_code == 400 and "Stop 2 (&lt;Café&gt;" in refusal.text


def test_a_long_list_is_measured_in_the_background(
    transactional_db, owner, owner_client, team_map, monkeypatch
):
    monkeypatch.setattr("vrpweb.maps.measurements.AT_ONCE_UP_TO", 1)
    progress = copy(owner_client, stored(owner), team_map).url
    result = wait_for(lambda: Measurement.objects.get().result_url)
    assert result == Instance.objects.get(name="Monday (on roads)").get_absolute_url()
    assert result in owner_client.get(progress).text


def vroom(*points):
    jobs = [{"id": number, "location": point} for number, point in enumerate(points[1:], 1)]
    day = {"vehicles": [{"id": 1, "start": points[0], "end": points[0]}], "jobs": jobs}
    return SimpleUploadedFile("day.json", json.dumps(day).encode())


def test_a_vroom_upload_goes_on_roads_unless_told_not_to(owner, owner_client, team_map):
    api = api_client_of(owner)
    made = api.post("/api/instances", {"file": vroom(*POINTS)}).json()
    assert (made["roads"]["name"], made["warnings"]) == ("Gridley", [])
    instance = Instance.objects.get(pk=made["id"])
    assert verify(instance.problem(), [[1]]).distance == ROUND_THE_BLOCK
    assert (
        owner_client.post("/instances/upload/", {"file": vroom(*POINTS)}).url == instance.get_absolute_url()
    )
    assert api.post("/api/instances", {"file": vroom(ABROAD, ABROAD)}).json()["roads"] is None
    straight = api.post("/api/instances", {"file": vroom(*POINTS), "roads": "off"}).json()
    assert straight["roads"] is None
    copied = api.post(f"/api/instances/{straight['id']}/roads", {}, content_type="application/json").json()
    assert (copied["roads"]["name"], copied["warnings"]) == ("Gridley", [])


def vroom_plan(owner, api):
    instance = Instance.objects.get(pk=api.post("/api/instances", {"file": vroom(*POINTS[:2])}).json()["id"])
    return plan_from(record_solution(owner, instance, [[1]], algorithm="by hand"), owner)


def test_a_plans_changed_vroom_file_is_measured_on_its_roads(owner, team_map):
    api = api_client_of(owner)
    api.post(f"/api/plans/{vroom_plan(owner, api).pk}/replans/file", {"file": vroom(*POINTS)})
    orders = Replan.objects.get().orders
    assert (verify(orders.problem(), [[1]]).distance, orders.warnings) == (ROUND_THE_BLOCK, [])


def test_a_proposal_says_where_an_address_was_taken_to_be(owner, team_map):
    api = api_client_of(owner)
    late = {"op": "add", "id": "F", "address": "99 Summit Road"}
    _, placed = post(api, f"/api/plans/{vroom_plan(owner, api).pk}/replans", changes=[late]).json()["changes"]
    located = api.get("/api/maps/locate", {"address": late["address"]}).json()
    assert located["match"] == "approximate"
    assert placed == f"Placed F at {located['candidates'][0]['address']} ({located['remark']})."


def test_another_teams_map_cannot_be_chosen(outsider, team_map):
    refusal = api_client_of(outsider).post("/api/instances", {"file": vroom(*POINTS), "roads": team_map.pk})
    assert refusal.status_code == 400 and "no such map" in refusal.text


def test_the_operators_server_measures_for_a_team_without_maps(owner, settings, osrm_server):
    settings.OSRM_URL = osrm_server
    made = api_client_of(owner).post("/api/instances", {"file": vroom(*POINTS)})
    assert made.json()["roads"]["source"] == "server" and "127.0.0.1" not in made.text
    assert verify(Instance.objects.get(pk=made.json()["id"]).problem(), [[1]]).distance == ROUND_THE_BLOCK
