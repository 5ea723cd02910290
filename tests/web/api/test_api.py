import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.web.runs import support
from tests.web.runs.support import PAIRS, SQUARE, queue, work_off_queue
from vrpweb.instances.models import Instance
from vrpweb.runs.models import Configuration, Run


def upload(api, name, data, **fields):
    return api("POST", "/instances", files={"file": SimpleUploadedFile(name, data), **fields})


def test_from_a_file_to_its_routes(api):
    instance = upload(api, "square.vrp", SQUARE, rules='{"open_routes": true}').json()
    assert (instance["kind"], instance["rules"]["capacity"], instance["best_known"]) == ("OVRP", 10, None)
    started = api("POST", "/runs", {"instance": instance["id"], "preset": "paper", "parameters": {"high": 9}})
    run = f"/runs/{started.json()['id']}"
    assert (started.status_code, started.json()["label"]) == (201, "auto (paper) high=9")
    assert api("GET", f"{run}/solution").status_code == 404
    work_off_queue()
    assert (
        api("GET", run).json().items() >= {"status": "solved", "distance": 50, "created_by": "owner"}.items()
    )
    assert [route["ids"] for route in api("GET", f"{run}/solution").json()["routes"]] == [
        ["2", "3"],
        ["4", "5"],
    ]
    assert api("GET", f"{run}/trace").json()["items"][-1]["distance"] == 50
    assert "Route #1: 1 2" in api("GET", f"{run}/solution/file").text
    assert api("GET", f"{run}/sheets?format=geojson").json()["type"] == "FeatureCollection"


def test_an_ambiguous_spreadsheet_is_asked_about_and_read_with_the_answer(api):
    rows = b"id,x,y,demand\nA,1000,0,2\nB,1300,400,2\nC,1600,800,3\n"
    assert "choices.depot" in upload(api, "stops.csv", rows).json()["error"]["fields"]
    assert not Instance.objects.exists()
    stored = upload(api, "stops.csv", rows, choices='{"depot": "A"}', rules='{"capacity": 4}').json()
    assert (stored["customers"], stored["total_demand"], stored["rules"]["capacity"]) == (2, 5, 4)


def test_a_variant_changes_only_the_rules_that_are_named(api, square):
    variant = api("POST", f"/instances/{square.pk}/variants", {"rules": {"capacity": None}}).json()
    assert variant["rules"] == square.rule_values | {"capacity": None}


def test_a_list_with_times_of_day_has_its_speed_by_the_hour_alone(api):
    rows = b"id,lat,lon,window\nDepot,47.1,9.5,07:00-18:00\nA,47.2,9.5,08:00-12:00\nB,47.2,9.6,\n"
    assert "speed_per_hour" in upload(api, "day.csv", rows, rules='{"speed": 40}').json()["error"]["message"]
    day = upload(api, "day.csv", rows, rules='{"speed_per_hour": 30}').json()
    assert day["rules"]["speed_per_hour"] == 30 and "speed" not in day["rules"]
    assert Instance.objects.get().rules.speed == 0.5
    assert upload(api, "day.csv", rows, choices='{"speed": 30}').json()["id"] == day["id"]
    twice = upload(api, "day.csv", rows, choices='{"speed": 30}', rules='{"speed_per_hour": 50}')
    assert "given twice" in twice.json()["error"]["message"]
    assert api("POST", f"/instances/{day['id']}/variants", {"rules": day["rules"]}).json()["id"] == day["id"]


def test_lists_are_paged_and_filtered(api, square):
    runs = [queue(square).pk for _ in range(3)]
    api("POST", f"/runs/{runs[0]}/stop")
    first = api("GET", "/runs?status=queued&page_size=1").json()
    second = api("GET", first["next"].partition("/api")[2]).json()
    assert (first["count"], second["next"]) == (2, None)
    assert [first["items"][0]["id"], second["items"][0]["id"]] == [runs[2], runs[1]]
    assert [each["name"] for each in api("GET", "/algorithms").json()["items"]] == ["auto", "tours"]


def test_a_saved_configuration_can_be_run(api, square, team):
    Configuration.objects.create(team=team, name="Mine", algorithm="auto", parameters={"low": 5})
    (saved,) = api("GET", "/configurations").json()["items"]
    run = api("POST", "/runs", {"instance": square.pk, "configuration": saved["id"]}).json()
    assert (run["label"], run["parameters"]["low"]) == ("Mine", 5)


def test_outside_routes_are_verified_annotated_and_deleted(api, square):
    run = api("POST", "/solutions", {"instance": square.pk, "algorithm": "mine", "routes": PAIRS}).json()
    api("PATCH", f"/runs/{run['id']}", {"notes": "By hand"})
    changed = api("PATCH", f"/runs/{run['id']}", {"tags": ["old"]}).json()
    assert (changed["distance"], changed["notes"], changed["tags"]) == (100, "By hand", ["old"])
    assert api("DELETE", f"/runs/{run['id']}").status_code == 204 and not Run.objects.exists()


def test_another_teams_instance_cannot_be_named_in_a_body(api, outsider):
    theirs = support.square(outsider).pk
    assert api("POST", "/runs", {"instance": theirs}).status_code == 404
    assert (
        api("POST", "/solutions", {"instance": theirs, "algorithm": "x", "routes": PAIRS}).status_code == 404
    )


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "says"),
    [
        ("POST", "/runs", {"seconds": 5}, 400, "seconds: Extra inputs"),
        ("POST", "/runs", {"time_limit": -1}, 400, "more than 0 seconds"),
        ("POST", "/runs", {"iteration_limit": 10**30}, 400, "may take up to"),
        ("POST", "/runs", {"algorithm": "nope"}, 400, "no algorithm 'nope'"),
        ("POST", "/runs", {"algorithm": "tours"}, 400, "does not handle"),
        ("POST", "/runs", {"parameters": {"low": -1}}, 400, "parameter low"),
        ("POST", "/runs", {"label": "\0"}, 400, "label"),
        ("POST", "/runs", "{broken", 400, "parse"),
        ("POST", "/solutions", {"algorithm": "x", "routes": [[1]]}, 400, "Not visited"),
        ("POST", "/instances", None, 400, "file: Field required"),
        ("GET", "/runs?page=0", None, 400, "page"),
        ("GET", "/runs?sort=colour", None, 400, "sort"),
        ("GET", "/runs?q=%00", None, 400, "Null"),
        ("GET", f"/runs/{10**30}", None, 404, "nothing at this address"),
        ("GET", "/nowhere", None, 404, "nothing at this address"),
        ("PUT", "/runs", None, 405, "not PUT"),
    ],
)
def test_every_error_has_one_shape(api, square, method, path, body, status, says):
    response = api(method, path, {"instance": square.pk} | body if isinstance(body, dict) else body)
    error = response.json()["error"]
    assert (response.status_code, set(error)) == (status, {"code", "message", "fields"})
    assert says in error["message"]


def test_the_openapi_document_declares_the_token_and_the_errors(api):
    schema = api("GET", "/openapi.json").json()
    assert schema["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    assert set(schema["paths"]["/api/runs"]["post"]["responses"]) == {"201", "default"}


def test_empty_routes_of_a_plain_problem_leave_no_gaps(api, square):
    routes = [[], PAIRS[0], [], PAIRS[1]]
    run = api("POST", "/solutions", {"instance": square.pk, "algorithm": "mine", "routes": routes}).json()
    assert [route["vehicle"] for route in api("GET", f"/runs/{run['id']}/solution").json()["routes"]] == [
        1,
        2,
    ]
    assert api("GET", f"/runs/{run['id']}/solution/file").text.startswith("Route #1: 1 2\nRoute #2: 3 4\n")
