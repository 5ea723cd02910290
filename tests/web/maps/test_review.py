import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from solvers import verify
from tests.fixtures.people import api_client_of
from tests.fixtures.streets import ABROAD, BLOCK_KM, ISLAND, ONE_WAY, at, needs_engine, stops_csv
from vrpweb.instances.models import Instance

pytestmark = needs_engine

POINTS = [at(1.25, ONE_WAY), at(1.75, ONE_WAY)]
ADDRESSES = b"name,address\nDepot,1 Mill Lane\nA,7 Garden Rd\nB,<b>Old Barn</b>\nC,33 Church St\n"


def upload(client, data):
    return client.post("/instances/upload/", {"file": SimpleUploadedFile("monday.csv", data)}).url


def saved(client, preview, **fields):
    went = client.post(preview, {"action": "save", **fields}).url
    return None if went == preview else Instance.objects.get(pk=went.split("/")[-2])


def test_roads_are_the_default_and_straight_lines_a_choice(owner_client, team_map):
    preview = upload(owner_client, stops_csv(*POINTS))
    page = owner_client.get(preview).text
    assert "selected>Along roads: Gridley" in page and "No speed is given" not in page
    instance = saved(owner_client, preview)
    assert verify(instance.problem(), [[1]]).distance == pytest.approx(4 * BLOCK_KM, rel=0.01)
    assert saved(owner_client, preview, roads="off").is_in_straight_lines


def test_a_list_that_no_map_covers_is_told_how_to_get_roads(owner_client, team_map):
    page = owner_client.get(upload(owner_client, stops_csv(ABROAD, (31.1, 1.1)))).text
    assert "will be along straight lines" in page and "add a map" in page


def test_an_unreachable_row_is_named_and_can_be_left_out(owner_client, team_map):
    preview = upload(owner_client, stops_csv(*POINTS, ISLAND))
    page = owner_client.get(preview).text
    assert "Row 4: stop S2 cannot be reached" in page and 'name="skip" value="4"' in page
    assert saved(owner_client, preview) is None
    assert saved(owner_client, preview, skip_rows="", skip="4").customers == 1


def test_addresses_are_settled_once_for_the_whole_team(owner_client, teammate_client, team_map):
    preview = upload(owner_client, ADDRESSES)
    response = owner_client.get(preview)
    barn, garden, church = response.context["preview"].roads.to_review
    assert [entry.label for entry in (barn, garden, church)] == ["not found", "ambiguous", "approximate"]
    assert "&lt;b&gt;Old Barn" in response.text and "<b>Old Barn" not in response.text
    assert saved(owner_client, preview) is None

    owner_client.post(preview, {"place": garden.offers[1][1]})
    lon, lat = at(2.5, 5)
    owner_client.post(preview, {"place": json.dumps({"address": barn.address, "lon": lon, "lat": lat})})
    instance = saved(teammate_client, upload(teammate_client, ADDRESSES.replace(b"Rd", b"ROAD")))
    places = [at(0.5, 0), garden.located.candidates[1][1:], at(2.5, 5), at(3.5, 3)]
    assert list(map(tuple, instance.problem().positions.tolist())) == places
    assert "row 5" in instance.warnings[0] and "Church Street (near 31)" in instance.warnings[0]


@pytest.mark.parametrize(
    "placing", ["{", '{"address": "a", "lon": NaN, "lat": 0}', '{"address": "", "lon": 0, "lat": 0}']
)
def test_a_bad_pin_is_refused(owner_client, team_map, placing):
    assert owner_client.post(upload(owner_client, ADDRESSES), {"place": placing}).status_code == 400


def test_the_api_looks_addresses_up_and_names_those_that_it_cannot(owner, team_map):
    def post(data):
        return api_client_of(owner).post("/api/instances", {"file": SimpleUploadedFile("a.csv", data)}).json()

    ambiguous, absent = post(ADDRESSES)["error"]["fields"]["file"]
    assert "row 3" in ambiguous and "is ambiguous" in ambiguous and "row 4" in absent
    made = post(b"name,address\nDepot,1 Mill Lane\nA,41 Mill Lane\n")
    assert made["roads"]["name"] == "Gridley"
    problem = Instance.objects.get(pk=made["id"]).problem()
    assert verify(problem, [[1]]).distance == pytest.approx(8 * BLOCK_KM, rel=0.01)
