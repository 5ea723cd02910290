import math
import re
import threading
from pathlib import Path

import numpy as np
import pytest
from django.db import connection

from solvers import Problem, Rules
from solvers.planning import Editor
from solvers.planning.edits import Pin
from tests.fixtures.people import api_client_of
from tests.web.plans.support import ROUTES, address, move, plan_for, post, rounds, two_roads
from vrpweb.instances.models import Dataset, Instance
from vrpweb.instances.services import delete_instance
from vrpweb.plans import versions
from vrpweb.plans.marks import set_mark
from vrpweb.plans.versions import ConflictError, save_edits
from vrpweb.runs.models import Run


@pytest.mark.parametrize("has_begun", [False, True])
def test_no_figure_rests_on_a_leg_that_cannot_be_driven(owner, owner_client, has_begun):
    distances = np.linalg.norm(two_roads().coords[:, None] - two_roads().coords, axis=2)
    distances[3, 5] = math.inf  # from C to E
    plan, edits = plan_for(owner, two_roads(matrix=distances)), [move("E", "East", 4)]
    if has_begun:
        set_mark(plan, None, "A", "done")
    reply = post(owner_client, f"/plans/{plan.pk}/check/", base=1, edits=edits).json()
    east, north = reply["board"]["cards"]
    assert "closed leg" in east["faults"][-1]
    assert reply["change"] == "change in distance unknown"
    assert "km" not in east["facts"] + reply["board"]["stats"] and "good" not in reply["board"]["stats"]
    assert "20.0 km" in north["facts"]

    post(owner_client, f"/plans/{plan.pk}/save/", base=1, edits=edits)
    assert re.findall(r"[\d.]+ km", owner_client.get(f"/plans/{plan.pk}/history/").text) == ["140.0 km"]
    assert " km" not in owner_client.get(address(plan)).text
    back = post(owner_client, f"/plans/{plan.pk}/check/", base=2, edits=[move("E", "North", 2)]).json()
    assert back["change"] == "change in distance unknown"
    assert re.findall(r"[\d.]+ km", back["board"]["stats"]) == ["140.0 km"]
    own = [{"vehicle": "East", "ids": list("ABC")}, {"vehicle": "North", "ids": list("DE")}]
    post(api_client_of(owner), f"/api/plans/{plan.pk}/comparison", routes=own)
    assert "No saving can be given" in owner_client.get(f"/plans/{plan.pk}/compare/").text


def test_an_edit_shows_its_cost_and_the_rules_it_breaks_and_stores_nothing(plan, owner_client):
    edits = [move("D", "East", 4), move("A", "East", 4)]
    reply = post(owner_client, f"/plans/{plan.pk}/check/", base=1, edits=edits).json()
    # East drives B, C, D, A: 20 + 10 + 31.6 + 14.1 + 10, where with A first it drove 71.6.
    assert reply["change"] == "+14.1 km, +14 min"
    assert reply["board"]["violations"] == [
        "East reaches customer A (Alder) at 09:16, after it closes at 08:20."
    ]
    east = reply["board"]["cards"][0]
    assert [(stop["node"], stop["late"]) for stop in east["stops"]] == [(2, 0), (3, 0), (4, 0), (1, 1)]
    assert plan.versions.count() == 1


def test_a_saved_edit_is_a_version_with_author_and_parent_and_the_run_stays(plan, teammate, api):
    saved = post(
        api_client_of(teammate), f"/api/plans/{plan.pk}/versions", base=1, edits=[move("C", "North")]
    )
    assert saved.status_code == 201
    latest, first = api.get(f"/api/plans/{plan.pk}/versions").json()["items"]
    assert (latest["number"], latest["parent"], latest["created_by"]) == (2, 1, "teammate")
    assert (first["parent"], first["figures"]["distance"]) == (None, 140)
    assert latest["figures"]["distance"] == 40 + 30 + 50 + 40
    assert plan.run.solution().as_lists() == ROUTES
    assert api.get(f"/api/plans/{plan.pk}/routes?version=1").json()["routes"][0]["ids"] == ["A", "B", "C"]


def test_the_api_gives_an_edits_change(plan, api):
    edits = [move("E", None), {"op": "pin", "stop": "D"}, {"op": "lock", "vehicle": "East", "stops": 2}]
    reply = post(api, f"/api/plans/{plan.pk}/check", base=1, edits=edits).json()
    assert (reply["change"]["distance"], reply["change"]["unserved"]) == (-60, 1)
    assert (reply["pinned"], reply["locked"], reply["unserved"][0]["id"]) == (["D"], {"East": 2}, "E")


def test_a_save_on_an_old_version_is_refused_and_can_be_made_again(plan, api):
    address = f"/api/plans/{plan.pk}/versions"
    post(api, address, base=1, edits=[move("C", "North", 1)])
    late = post(api, address, base=1, edits=[move("E", None)])
    assert (late.status_code, rounds(plan)) == (409, {"East": "AB", "North": "CDE"})
    assert "owner has saved version 2" in late.json()["error"]["message"]
    post(api, address, base=2, edits=[move("E", None)])
    assert rounds(plan) == {"East": "AB", "North": "CD"}


def test_of_two_saves_at_once_one_wins(transactional_db, plan, owner):
    barrier, outcomes = threading.Barrier(2), []

    def save(stop):
        barrier.wait()
        try:
            outcomes.append(save_edits(plan, owner, 1, [Pin(op="pin", stop=stop)]).number)
        except ConflictError:
            outcomes.append(0)
        finally:
            connection.close()

    threads = [threading.Thread(target=save, args=[stop]) for stop in "AB"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(outcomes) == [0, 2]


def test_a_plans_orders_and_searches_are_in_no_list_or_comparison(plan, api, owner_client):
    before = [api.get(f"/api/{things}").json()["count"] for things in ("runs", "instances")]
    post(api, f"/api/plans/{plan.pk}/replans")
    search, orders = Run.objects.latest("id"), plan.head().orders
    assert search.instance != plan.source
    assert [api.get(f"/api/{things}").json()["count"] for things in ("runs", "instances")] == before == [1, 1]
    assert owner_client.get(f"/runs/{search.pk}/").status_code == 404
    assert post(api, "/api/reports", title="Both", runs=[plan.run_id, search.pk]).status_code == 400
    assert post(api, "/api/runs", instance=orders.pk).status_code == 404


def test_a_plan_outlives_its_instance_and_takes_only_its_own_with_it(plan, api, owner_client):
    post(api, f"/api/plans/{plan.pk}/replans", changes=[{"op": "cancel", "id": "E"}])
    delete_instance(plan.source)
    assert "Damson" in owner_client.get(f"/plans/{plan.pk}/").text
    owner_client.post(f"/plans/{plan.pk}/delete/")
    assert [model.objects.count() for model in (Instance, Dataset, Run)] == [0, 0, 0]


def test_in_a_classic_list_vehicles_keep_their_numbers_and_twin_ids_are_told_apart(owner, api):
    problem = Problem.create(coords=[(0, 0), (1, 0), (2, 0), (3, 0)], ids="0778", rules=Rules(capacity=5))
    plan = plan_for(owner, problem, [[1], [2], [3]])
    post(api, f"/api/plans/{plan.pk}/versions", base=1, edits=[move("7", "Vehicle 3", 1)])
    assert rounds(plan) == {"Vehicle 2": "7 (2)", "Vehicle 3": "78"}


def test_a_version_that_breaks_a_rule_is_printed_with_a_warning(plan, api, owner_client):
    post(api, f"/api/plans/{plan.pk}/versions", base=1, edits=[move("A", "East", 3)])
    assert "This version breaks 1 rule" in owner_client.get(f"/plans/{plan.pk}/print/").text
    assert b"Alder" in api.get(f"/api/plans/{plan.pk}/sheets?format=csv").content


@pytest.mark.parametrize("tab", ["", "re-plan/?order=C", "drivers/", "print/", "history/"])
def test_a_customers_name_stays_text(plan, api, owner_client, tab):
    post(api, f"/api/plans/{plan.pk}/versions", base=1, edits=[move("C", "North", 1)])
    page = owner_client.get(f"/plans/{plan.pk}/{tab}").text
    assert "Cedar" in page
    assert "<i>Cedar" not in page


def test_the_examples_of_the_manual_are_accepted(plan, api):
    manual = (Path(__file__).parents[3] / "docs/planning.md").read_text(encoding="utf-8")
    for route, body in zip(
        ("versions", "replans"), re.findall(r"```json\n(.*?)```", manual, re.DOTALL), strict=True
    ):
        assert (
            api.post(f"/api/plans/{plan.pk}/{route}", body, content_type="application/json").status_code
            == 201
        )


def test_positions_are_searched_for_before_the_lock_and_only_so_many(plan, api, monkeypatch):
    events, search, lock = [], Editor._best_index, versions.locked_head
    monkeypatch.setattr(Editor, "_best_index", lambda *given: events.append("search") or search(*given))
    monkeypatch.setattr(versions, "locked_head", lambda *given: events.append("lock") or lock(*given))
    moves = [move("C", "North")] * 101
    for route in ("check", "versions"):
        assert "up to 100 may" in post(api, f"/api/plans/{plan.pk}/{route}", base=1, edits=moves).text
    assert post(api, f"/api/plans/{plan.pk}/versions", base=1, edits=moves[1:]).status_code == 201
    assert events == ["search"] * 100 + ["lock"]
