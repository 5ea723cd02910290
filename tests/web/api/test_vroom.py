from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.fixtures.people import api_client_of
from tests.solvers.io.vroom_days import SMALL_DAY_COST, small_day
from tests.web.runs.support import work_off_queue
from vrpweb.runs.models import Run


@pytest.fixture
def api(owner):
    """With the real algorithms."""
    client = api_client_of(owner)

    def call(method, path, body=None):
        return getattr(client, method.lower())(f"/api{path}", body, content_type="application/json")

    return call


def test_a_vroom_client_posts_its_problem_and_gets_the_answer(transactional_db, worker, api):
    reply = api("POST", "/vroom", small_day() | {"options": {"l": 3}})
    answer = reply.json()
    assert (reply.status_code, answer["code"]) == (200, 0), answer
    assert answer["summary"]["cost"] == SMALL_DAY_COST
    assert [task["id"] for task in answer["unassigned"]] == [2]
    run = Run.objects.get()
    assert (run.pk, run.time_limit, run.cost) == (answer["run"], 3, pytest.approx(SMALL_DAY_COST))


def test_an_answer_that_is_not_ready_says_where_to_ask(api):
    reply = api("POST", "/vroom?wait=0&time_limit=0.2", small_day())
    assert (reply.status_code, reply.json()["code"]) == (202, 1)
    work_off_queue()
    assert api("GET", reply["Location"].removeprefix("/api")).json()["routes"][0]["vehicle"] == 7


@pytest.mark.parametrize(
    ("query", "body", "complaint"),
    [
        ("", small_day() | {"vehicles": [{"id": 1}]}, "vehicles[0]: a vehicle needs a start or an end."),
        ("", [1, 2], "The body must be a JSON object"),
        ("", '{"jobs": [', "not valid JSON"),
        ("?algorithm=bcia", small_day(), "bcia does not handle"),
        ("?time_limit=0", small_day(), "time limit"),
    ],
    ids=["field", "no problem", "broken", "algorithm", "limit"],
)
def test_errors_have_vrooms_shape(api, query, body, complaint):
    reply = api("POST", f"/vroom{query}", body)
    assert (reply.status_code, reply.json().keys(), reply.json()["code"]) == (400, {"code", "error"}, 2)
    assert complaint in reply.json()["error"]
    assert not Run.objects.exists()


def test_it_needs_a_token(db, client):
    assert client.post("/api/vroom", small_day(), content_type="application/json").status_code == 401


def test_unix_times_are_those_of_the_teams_day(api, team):
    team.time_zone = "Pacific/Auckland"
    team.save()
    midnight = datetime(2027, 1, 5, tzinfo=ZoneInfo(team.time_zone))
    api("POST", "/vroom?wait=0", small_day(int(midnight.timestamp())))
    instance = Run.objects.get().instance
    assert (instance.day, instance.problem().fleet[0].shift) == (midnight.date(), (480, 1020))


def test_times_by_type_and_limits_at_breaks_are_solved_and_shown(api, owner_client):
    day = small_day()
    day["vehicles"][0] |= {"type": "learner", "costs": {"per_task_hour": 7200}}
    day["vehicles"][0]["breaks"][0]["max_load"] = [0, 0]
    day["shipments"][0]["delivery"]["service_per_type"] = {"learner": 900}
    reply = api("POST", "/vroom?wait=0&time_limit=0.2", day)
    work_off_queue()
    cost = api("GET", reply["Location"].removeprefix("/api")).json()["summary"]["cost"]
    assert cost == 3600 + 2 * (360 + 900 + 1800)
    run = Run.objects.get()
    page = owner_client.get(run.instance.get_absolute_url()).text
    assert all(words in page for words in ("learner", "7,200 an hour at stops", "with at most 0"))
    assert "time at stops" in owner_client.get(run.get_absolute_url()).text
