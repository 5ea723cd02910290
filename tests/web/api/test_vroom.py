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
