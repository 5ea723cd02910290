import io
from dataclasses import replace

import openpyxl
import pytest
from django.test import Client

from solvers import Metric, Vehicle
from tests.web.plans.support import ROUTES, address, plan_for, post, propose, two_roads
from vrpweb.instances.services import make_variant
from vrpweb.plans.versions import plan_from
from vrpweb.runs.services import record_solution

NEEDED = {"Street": "1 Mill Lane", "Phone": "0161 496 0001", "Note": "Ring twice"}
OFFICE = {"Price": "987.65", "Internal note": "bad payer, +44 161 496 0999", "Gate": "blue gate"}
CELLS = [*NEEDED.values(), "987.65", "bad payer", "0999", "blue gate", "cash only", "54321"]


def orders(**changes):
    return two_roads(
        coords=[(2 + n / 100, 48.5) for n in range(6)],
        metric=Metric.GREAT_CIRCLE,
        extras={title: ["", *[cell] * 5] for title, cell in (NEEDED | OFFICE).items()},
        vehicles=[Vehicle(name=name, capacity=[4], skills={"cash only"}) for name in ("East", "North")],
        skills={1: {"cash only"}},
        optional=[False, False, True, False, False, False],
        prize=[0, 0, 54321, 0, 0, 0],
        **changes,
    )


def found_in(text):
    return [cell for cell in CELLS if cell in text]


def sheet_of(reply, name):
    return str(list(openpyxl.load_workbook(io.BytesIO(reply.content))[name].values))


def on_link(plan):
    return found_in(Client().get(address(plan)).text)


def tick(client, url, *titles):
    offered = [title.lower() for title in (*NEEDED, *OFFICE, "Needs")]
    return client.post(url, {"offered": offered, "shown": [title.lower() for title in titles]})


@pytest.fixture
def plan(owner):
    return plan_for(owner, orders())


def test_nothing_for_a_driver_has_the_offices_columns(plan, owner_client):
    get, ours, runs = owner_client.get, f"/plans/{plan.pk}/", f"/runs/{plan.run_id}/"
    texts = {
        "link": Client().get(address(plan)).text,
        "app": Client().get(f"{address(plan)}route.json").text,
        "plan's print": get(f"{ours}print/").text.partition("<article")[2],
        "run's print": get(f"{runs}print/?vehicle=1").text.partition("<article")[2],
        "plan's GPX": get(f"{ours}routes/?format=gpx").text,
        "run's GPX": get(f"{runs}routes.gpx").text,
        "plan's tab": sheet_of(get(f"{ours}routes/?format=xlsx"), "East"),
        "run's tab": sheet_of(get(f"{runs}routes.xlsx"), "East"),
    }
    assert {name: found_in(text) for name, text in texts.items()} == {
        name: [*NEEDED.values()] for name in texts
    }


def test_the_planner_keeps_every_column(plan, owner_client):
    download = f"/plans/{plan.pk}/routes/?format="
    assert found_in(owner_client.get(f"{download}csv").text) == CELLS
    assert found_in(sheet_of(owner_client.get(f"{download}xlsx"), "All stops")) == CELLS
    assert "bad payer" in owner_client.get(f"/runs/{plan.run_id}/stops/").text


def test_ticks_hold_in_replans_variants_and_the_teams_next_files(plan, owner, outsider, owner_client, api):
    earlier = plan_for(owner, orders(name="Sunday"))
    tick(owner_client, f"/plans/{plan.pk}/columns/", "Street", "Phone", "Gate", "Needs")
    chosen = ["1 Mill Lane", "0161 496 0001", "blue gate", "cash only"]
    post(api, f"/api/plans/{plan.pk}/replans", changes=[{"op": "cancel", "id": "E"}])
    assert post(api, f"/api/replans/{propose(['ABC', 'D']).pk}/accept").status_code == 201
    source = plan.source
    source.refresh_from_db()
    variant = make_variant(source, owner, replace(source.rules, max_vehicles=2))
    varied = plan_from(record_solution(owner, variant, ROUTES, algorithm="by hand"), owner)
    tomorrow = orders(name="Tuesday")
    shouted = replace(tomorrow, extras={title.upper(): cells for title, cells in tomorrow.extras.items()})
    assert [on_link(one) for one in (plan, varied, plan_for(owner, shouted))] == [chosen] * 3
    assert on_link(earlier) == on_link(plan_for(outsider, orders())) == [*NEEDED.values()]


def test_a_tick_on_a_runs_sheets_reaches_its_plan(plan, owner_client):
    back = tick(owner_client, f"/plans/of-run/{plan.run_id}/columns/", "Gate").url
    assert found_in(owner_client.get(back).text.partition("<article")[2]) == on_link(plan) == ["blue gate"]


def test_ticks_outlive_the_plans_instance(plan, api):
    assert api.delete(f"/api/instances/{plan.source_id}").status_code == 204
    columns = f"/api/plans/{plan.pk}/columns"
    assert api.get(columns).json() == {"shown": [*NEEDED], "hidden": ["Needs", *OFFICE]}
    assert "'Gates'" in post(api, columns, shown=["Gates"]).json()["error"]["message"]
    assert post(api, columns, shown=["Gate"]).json()["shown"] == ["Gate"]
    assert on_link(plan) == ["blue gate"]


def test_an_upload_can_name_the_drivers_columns(owner):
    assert on_link(plan_for(owner, orders(), drivers_columns=["Phone", "Gate"])) == [
        "0161 496 0001",
        "blue gate",
    ]


def test_a_tick_on_a_column_without_a_header_is_for_that_list_alone(owner, owner_client):
    def planned(cell):
        return plan_for(owner, replace(orders(), extras={"Column E": ("", *[cell] * 5)}))

    first = planned("blue gate")
    owner_client.post(f"/plans/{first.pk}/columns/", {"offered": "column e", "shown": "column e"})
    assert (on_link(first), on_link(planned("bad payer"))) == (["blue gate"], [])
