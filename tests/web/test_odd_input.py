"""Whatever is typed into a query, a form or a body, the answer is a page or a refusal: never a crash."""

import json

import pytest
from django.db import transaction

from tests.fixtures.people import api_client_of
from tests.web.test_every_route import world  # noqa: F401

TEXTS = ["a\0b", "9" * 40, "²", "nan", "1e-320"]
VALUES = ["a\0b", "\ud800", 10**40, 1e-320]
QUERIES = {
    "/runs/": "q instance batch person ids algorithm label tag status since sort page",
    "/instances/": "q kind origin sort page",
    "/reports/": "q page",
    "/algorithms/configurations/new/": "algorithm preset",
    "/api/runs": "q instance label since page",
    "/api/instances": "q",
}


def answers(send, changes):
    """The crashes among the requests. Each is undone before the next."""
    crashes = []
    for change in changes:
        with transaction.atomic():
            if send(change).status_code >= 500:
                crashes.append(change)
            transaction.set_rollback(True)
    return crashes


@pytest.mark.usefixtures("world")
def test_queries(owner_client):
    owner_client.raise_request_exception = False
    asked = [(url, {name: t}) for url, names in QUERIES.items() for name in names.split() for t in TEXTS[:3]]
    assert answers(lambda request: owner_client.get(*request), asked) == []


def test_forms(world, owner_client):  # noqa: F811
    owner_client.raise_request_exception = False
    pk = world.things["instance"].pk
    rules = {"capacity": 3, "max_duration": "", "speed": 1, "objective": "distance", "rounding": "exact"}
    experiment = {"instance": pk, "setup": "auto", "seeds": 1, "seconds": 1, "title": "", "grid-auto": ""}
    forms = {
        f"/instances/{pk}/rules/": rules,
        "/runs/start/": {"instance": pk, "time_limit": 1, "seed": 1},
        "/experiments/new/": experiment,
        "/tuning/new/?setup=bcia": {"tune": "loyalty", "low-loyalty": 0, "high-loyalty": 1, "trials": 1}
        | {"train": pk, "test": world.things["study"].testing[0], "seeds": 1, "seconds": 1},
    }
    posts = [(url, form | {name: text}) for url, form in forms.items() for name in form for text in TEXTS]
    assert answers(lambda request: owner_client.post(*request), posts) == []


def test_api_bodies(world, owner):  # noqa: F811
    client = api_client_of(owner)
    client.raise_request_exception = False
    pk, run = world.things["instance"].pk, world.things["run"].pk

    def requests(odd):
        solution = {"instance": pk, "algorithm": "mine", "routes": [[1, 2]]}
        experiment = {"instances": [pk], "algorithms": [{}], "time_limit": 1}
        yield from (("PATCH", f"runs/{run}", body) for body in ({"notes": odd}, {"tags": [odd]}))
        for name in ("label", "seed", "time_limit", "iteration_limit"):
            yield "POST", "runs", {"instance": pk, name: odd}
        yield "POST", "runs", {"instance": pk, "parameters": {str(odd): odd}}
        for change in ({"algorithm": odd}, {"routes": [[1, odd]]}, {"seconds": odd}):
            yield "POST", "solutions", solution | change
        for change in ({"title": odd}, {"instances": [odd]}, {"algorithms": [{"grid": {str(odd): [odd]}}]}):
            yield "POST", "experiments", experiment | change
        study = world.bodies["api:start_study"]
        for asked in (
            {str(odd): {}},
            {"loyalty": {"low": odd, "log": True}},
            {"scouts": {"choices": [odd, 1]}},
        ):
            yield "POST", "studies", study | {"ranges": asked}
        yield "POST", f"runs/{run}/improve", {"threads": odd}
        for name in ("capacity", "speed", "max_vehicles"):
            yield "POST", f"instances/{pk}/variants", {"rules": {name: odd}}
        for change in ({"title": odd}, {"notes": odd}, {"runs": [odd]}):
            yield "POST", "reports", {"title": "Mine", "runs": [run]} | change

    def send(request):
        method, path, body = request
        return client.generic(method, f"/api/{path}", json.dumps(body), "application/json")

    assert answers(send, [request for odd in VALUES for request in requests(odd)]) == []
