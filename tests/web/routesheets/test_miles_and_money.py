"""A team in miles and pounds. The two routes are 60 and 80 km, or 37.3 and 49.7 miles."""

import csv
import io
import json
import re
from dataclasses import replace
from importlib import import_module

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from solvers import Balance, Problem, Vehicle, explain_unserved, verify
from solvers.diagnostics import impossibilities
from solvers.io.spreadsheets import Upload, read_sheet
from solvers.roads import inspect_stops
from tests.fixtures.people import api_client_of
from tests.fixtures.streets import ABROAD, ISLAND, MEADOW, at, needs_engine
from tests.web.instances.sheets.test_preview import LIST, saved, send, upload
from tests.web.plans.support import address, plan_for, two_roads
from tests.web.routesheets.test_reading_back import sheets_of
from vrpweb.accounts import measures
from vrpweb.accounts.models import Team
from vrpweb.instances.models import Instance
from vrpweb.instances.sample_day import sample_day
from vrpweb.instances.services import store_file
from vrpweb.routesheets.tables import write_xlsx
from vrpweb.runs.templatetags.runs import cost_in

VANS = [Vehicle(name=name, fixed_cost=10, distance_cost=0.5, max_distance=90) for name in ("East", "North")]


@pytest.fixture(autouse=True)
def in_miles(team):
    Team.objects.update(distance_unit="mi", currency="£")


def test_every_page_and_sheet_is_in_miles_and_pounds_but_the_api_is_not(owner, owner_client, client):
    plan = plan_for(owner, two_roads(vehicles=VANS))
    run = plan.run.get_absolute_url()
    owner_client.post(f"/plans/{plan.pk}/drivers/")
    shown = {
        run: ["87.0 mi", "£90.00", "Cost (£)"],
        f"{run}print/": ["Distance (mi)", "49.7", "37.3 miles an hour"],
        plan.source.get_absolute_url(): ["87.0 mi", "55.92 mi", "£0.8047 per mi", "37.28 mph"],
        plan.get_absolute_url(): ["37.3 mi", r"\u00a390.00"],  # in JSON
        address(plan): ["37.3 mi"],
    }
    for page, texts in shown.items():
        text = (client if "drive/" in page else owner_client).get(page).text
        assert [wanted for wanted in texts if wanted not in text] == [], page
        assert " km" not in text, page
    rows = list(csv.DictReader(io.StringIO(owner_client.get(f"{run}routes.csv").text)))
    assert (rows[1]["Distance (mi)"], rows[4]["So far"]) == ("6.214", "37.282")
    assert api_client_of(owner).get(f"/api{run}").json()["distance"] == 140


def test_a_broken_limit_is_told_in_miles():
    miles = Team(distance_unit="mi").measures
    tight = two_roads(vehicles=[Vehicle(name="Km 5 km", max_distance=16.09344, count=2)])
    told = " ".join(map(miles.restated, sheets_of(tight).solution.violations))
    assert "drives 24.85 mi; the limit is 10.00 mi" in told
    assert "Km 5 km" in told


def assert_all_in_miles(findings):
    """The solvers' own words, so that rewording one fails here."""
    told = [*map(Team(distance_unit="mi").measures.restated, findings)]
    assert [text for text in told if re.search(r"\bk?m\b", text)] == []
    return " ".join(told)


def test_a_stop_out_of_range_is_told_in_miles():
    tight = two_roads(vehicles=[Vehicle(max_distance=64.37376, count=2)]).with_rules(allow_unserved=True)
    reasons = [stop.reason for stop in explain_unserved(tight, verify(tight, [[1, 2, 3], [4]]))]
    assert "49.71 mi, more than the limit (40.00 mi)" in assert_all_in_miles(reasons)
    assert_all_in_miles(impossibilities(tight.with_rules(allow_unserved=False)))


def test_the_readers_assumptions_are_told_in_miles():
    stops = Upload(b"Name,Lat,Lon,Due\nDepot,52.5,13.4,\nBakery,52.51,13.41,10:00", "stops.csv")
    reading = read_sheet(stops, vehicles=Upload(b"Vehicle,Fixed cost\nVan,50", "vans.csv"))
    told = assert_all_in_miles(reading.findings.notes)
    assert ("24.85 mi an hour" in told, "each mile costs 1.61" in told) == (True, True)


@needs_engine
def test_stops_off_the_roads_are_told_in_miles(grid_map):
    problem = Problem.create(coords=[at(0.5, 0), at(1.5, 0), MEADOW, ABROAD, ISLAND], metric="great_circle")
    with grid_map.network() as network:
        remarks = inspect_stops(problem, network)
    assert assert_all_in_miles([remark.text for remark in remarks]).count(" mi ") >= 2


def test_a_vroom_problems_cost_is_never_money(team, owner, owner_client):
    request = {
        "vehicles": [{"id": 1, "start": [13.4, 52.5], "end": [13.4, 52.5], "costs": {"fixed": 500}}],
        "jobs": [{"id": 1, "location": [13.41, 52.51]}],
    }
    team.refresh_from_db()
    (instance,) = store_file(team, owner, json.dumps(request).encode(), "day.json")
    with measures.override(team.measures):
        assert (instance.has_costs, cost_in(700, instance).count("£")) == (True, 0)
    assert "£" not in owner_client.get(instance.get_absolute_url()).text
    plan_for(owner)
    Instance.objects.update(is_vroom=False)
    import_module("vrpweb.instances.migrations.0013_instance_is_vroom").mark_vroom(apps, None)
    assert Instance.objects.get(is_vroom=True) == instance


@pytest.mark.parametrize("balance", [Balance.NONE, Balance.DURATION])
def test_a_cost_without_prices_is_never_money(owner, owner_client, balance):
    plan = plan_for(owner, two_roads().with_rules(balance=balance))
    for page in (plan, plan.run, plan.source):
        assert "£" not in owner_client.get(page.get_absolute_url()).text


def test_a_plane_is_untouched(owner, owner_client):
    run = plan_for(owner, two_roads(distance_unit="", vehicles=VANS)).run
    text = owner_client.get(run.get_absolute_url()).text
    assert ("<dd>140 <small>" in text, "£" in text) == (True, False)


def test_a_speed_is_typed_in_miles_an_hour_and_kept_if_left_alone(owner, owner_client):
    rules = f"{plan_for(owner).source.get_absolute_url()}rules/"
    form = owner_client.get(rules).context["form"]
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    speeds = []
    for change in ({"max_vehicles": 1}, {"speed_per_hour": 30}):
        owner_client.post(rules, shown | change)
        speeds.append(60 * Instance.objects.latest("id").rules.speed)
    assert speeds == [60, pytest.approx(48.28032)]


def test_a_workbook_in_miles_reads_back_in_kilometres():
    day = sample_day()
    day = replace(day, vehicles=tuple(replace(vehicle, max_distance=300) for vehicle in day.vehicles))
    with measures.override(Team(distance_unit="mi", currency="£").measures):
        workbook = write_xlsx(sheets_of(day))
    reading = read_sheet(Upload(workbook, "routes.xlsx"))
    assert {"Max distance mi", "Cost per mi"} <= {c.header for c in reading.mapping.vehicles.columns}

    def figures(problem):
        return [
            problem.rules.speed,
            *(x for v in problem.vehicles for x in (v.max_distance, v.distance_cost)),
        ]

    assert figures(reading.problem) == pytest.approx(figures(day))
    assert "Distance (mi)" not in reading.problem.extras


def test_the_preview_takes_and_shows_miles(owner_client):
    preview = upload(owner_client, LIST)
    page = owner_client.get(preview).text
    assert ("Speed (mph)" in page, "Cost per mi" in page, " km" in page) == (True, True, False)
    typed = {"speed": "30", "speed-unit": "mi"}
    assert 'name="speed" value="30"' in send(owner_client, preview, **typed).text
    send(owner_client, preview, action="save", **typed)
    assert 60 * saved().rules.speed == pytest.approx(48.28032)


def test_a_workbook_in_miles_is_uploaded_again_at_the_same_speed(owner_client):
    with measures.override(Team(distance_unit="mi").measures):
        file = SimpleUploadedFile("routes.xlsx", write_xlsx(sheets_of(sample_day())))
    send(owner_client, owner_client.post("/instances/upload/", {"file": file}).url, action="save")
    assert saved().rules.speed == pytest.approx(sample_day().rules.speed)
