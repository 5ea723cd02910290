import csv

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.web.runs.fleets import ROUTES, small_day
from tests.web.runs.support import PAIRS, finished, given, work_off_queue
from vrpweb.instances.services import store_problem


@pytest.fixture
def day(team, owner, given_routes):
    return store_problem(team, owner, small_day(), warnings=["Left out: Fragile."])


def test_a_run_that_plans_what_it_can(day, api):
    body = {
        "instance": day.pk,
        "algorithm": "given",
        "parameters": {"routes": ROUTES},
        "allow_unserved": True,
    }
    address = f"/runs/{api('POST', '/runs', body).json()['id']}"
    work_off_queue()
    run, solution = api("GET", address).json(), api("GET", f"{address}/solution").json()
    assert (run["status"], run["complete"], run["unserved"], run["cost"]) == ("partial", False, 1, 86.5)
    assert (
        run["costs"]
        == solution["costs"]
        == {"fixed": 50, "distance": 30, "driving": 0, "duty": 6.5, "prizes": 0, "imbalance": 0, "service": 0}
    )
    assert run["warnings"] == solution["warnings"] == ["Left out: Fragile."]
    assert [stop["id"] for stop in solution["unserved"]] == ["Z"]
    van, bike = solution["routes"]
    assert (van["vehicle"], van["vehicle_name"], van["stops"], van["loads"]) == (
        2,
        "Van 2",
        [2, 0, 3],
        [80.5, 3],
    )
    assert [step["type"] for step in van["steps"]] == ["start", "stop", "break", "reload", "stop", "end"]
    assert (bike["start_depot"], bike["end_depot"], bike["steps"][1]["collected"]) == ("H", None, [20, 2])
    assert [
        (point["cost"], point["left_out"]) for point in api("GET", f"{address}/trace").json()["items"]
    ] == [(86.5, 1)]


def test_the_api_serves_every_stop_unless_asked(day, square, api):
    too_small = store_problem(day.team, None, square.problem().with_rules(capacity=4, split="never"))
    assert api("POST", "/runs", {"instance": too_small.pk, "algorithm": "given"}).status_code == 400
    refusal = api("POST", "/runs", {"instance": day.pk, "allow_unserved": True}).json()["error"]["message"]
    assert refusal.startswith("auto does not handle")


def test_the_fleet_has_no_infinity(day, api):
    fleet = api("GET", f"/instances/{day.pk}/fleet").json()
    assert [depot["id"] for depot in fleet["depots"]] == ["W", "H"]
    assert [(v["capacity"], v["shift"], v["max_driving"]) for v in fleet["vehicles"]] == [
        ([100, 4], [480, 1020], None),
        ([30, 2], [None, None], None),
    ]


def test_a_variant_takes_the_new_goals(square, api):
    variant = api("POST", f"/instances/{square.pk}/variants", {"rules": {"balance": "stops"}}).json()
    assert (variant["name"], variant["features"]) == ("square (balanced by stops)", ["balanced routes"])


def test_a_list_is_filtered_or_refused(square, given_routes, api):
    finished(square)
    partial = given(square, PAIRS[:1], allow_unserved=True)
    for query in ("unserved=true&q=", f"ids={partial.pk}"):
        assert [run["id"] for run in api("GET", f"/runs/?{query}").json()["items"]] == [partial.pk]
    refused = {
        "/runs?staus=failed&algorithm=auto&colour=red": ["staus", "colour"],
        "/runs?status=failed&status=solved": ["status"],
        "/runs?status=faild": ["status"],
        "/runs?tag=": ["tag"],
        "/runs?ids=1,x": ["ids"],
        "/runs?since=yesterday": ["since"],
        "/instances?q=a%00": ["q"],
        "/plans/1/sheets?format=pdf&version=0": ["format", "version"],
        f"/maps/locate?address={'a' * 501}": ["address"],
    }
    assert {path: list(api("GET", path).json()["error"]["fields"]) for path in refused} == refused
    assert "Choose from: " in api("GET", "/runs?status=faild").text


def test_a_plain_list_keeps_its_unit_and_its_way_of_writing(api, owner_client):
    rows = "Name;X;Y;Menge (kg)\nDepot;0;0;\nAhorn;300;400;12,5\nBirke;600;800;1,25\n"
    instance = api(
        "POST", "/instances", files={"file": SimpleUploadedFile("Montag.csv", rows.encode())}
    ).json()
    assert (instance["features"], instance["warnings"]) == ([], [])
    run = api(
        "POST", "/solutions", {"instance": instance["id"], "algorithm": "by eye", "routes": [[1, 2]]}
    ).json()
    sheet = api("GET", f"/runs/{run['id']}/sheets?format=csv").content.decode("utf-8-sig")
    assert [row["Deliver"] for row in csv.DictReader(sheet.splitlines(), delimiter=";")] == [
        "",
        "12,5",
        "1,25",
        "",
    ]
    assert "13.75 kg" in owner_client.get(f"/runs/{run['id']}/print/").text
