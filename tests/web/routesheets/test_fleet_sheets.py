import csv
import datetime as dt
import io
import json
import math
import re
from dataclasses import replace

import openpyxl
import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from solvers import Problem, Vehicle, verify
from solvers.io import read_routes
from tests.web.runs.fleets import ROUTES, small_day
from tests.web.runs.support import given
from vrpweb.instances.services import store_problem
from vrpweb.routesheets.geojson import write_geojson
from vrpweb.routesheets.points import points_of
from vrpweb.routesheets.sheets import RouteSheets


@pytest.fixture
def run(team, owner, given_routes):
    upload = {"csv_separator": ";", "decimal_mark": ",", "day": dt.date(2031, 3, 4)}
    instance = store_problem(team, owner, small_day(), warnings=["Left out: <i>Fragile</i>."], **upload)
    return given(instance, ROUTES, allow_unserved=True)


def get(client, name, thing, **query):
    return client.get(reverse(f"runs:routesheets:{name}", args=[thing.pk]), query)


def words(response):
    return " ".join(strip_tags(response.text.replace("><", "> <")).split())


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_csv_is_the_fleets_timetable_in_the_uploads_dialect(run, owner_client):
    rows = list(
        csv.DictReader(io.StringIO(get(owner_client, "csv", run).content.decode("utf-8-sig")), delimiter=";")
    )
    columns = (
        "Type",
        "ID",
        "Arrival",
        "Departure",
        "Deliver (kg)",
        "Pickup (kg)",
        "Load after (kg)",
        "So far",
    )
    assert [tuple(row[column] for column in columns) for row in rows] == [
        ("Start", "W", "", "08:00", "", "", "80,5", "0"),
        ("Delivery", "A", "08:10", "08:20", "80,5", "0", "0", "10"),
        ("Break", "", "08:20", "08:35", "", "", "0", "10"),
        ("Reload", "W", "08:45", "08:55", "", "", "60", "20"),
        ("Delivery", "B", "09:15", "09:20", "60", "0", "0", "40"),
        ("End", "W", "09:40", "", "", "", "0", "60"),
        ("Start", "H", "", "09:00", "", "", "0", "0"),
        ("Pickup", "P", "09:05", "09:07", "0", "20", "20", "5"),
        ("Delivery", "Q", "09:12", "09:14", "20", "0", "0", "10"),
        ("Pickup", "R", "09:24", "09:26", "0", "7", "7", "20"),
        ("Unserved", "Z", "", "", "500", "0", "", ""),
    ]
    assert (rows[0]["Vehicle"], rows[3]["Load after (pallets)"]) == ("Van 2", "2")
    assert (rows[4]["Time windows"], rows[1]["Skills"]) == ("07:00-07:30; 09:15-10:00", "lift")
    assert "500" in rows[-1]["Reason"]
    assert rows[7]["Shipment"] == rows[8]["Shipment"] != ""


def test_the_workbook_has_costs_and_a_sheet_for_any_name(run, owner_client):
    book = openpyxl.load_workbook(io.BytesIO(get(owner_client, "xlsx", run).content))
    assert book.sheetnames[:5] == ["Summary", "All stops", "Unserved", "Van 2", "<b>Bike< b>  A B"]
    header, van, bike, *_ = book["Summary"].values
    van, bike = (dict(zip(header, row, strict=True)) for row in (van, bike))
    assert (van["Cost"], van["Cost of vehicles used"], van["Reloads"], van["Load (pallets)"]) == (
        80,
        50,
        1,
        3,
    )
    assert (bike["Cost"], bike["From"], bike["To"] or "") == (6.5, "H (Home)", "")


def test_the_map_and_geojson_follow_each_vehicles_own_ends(run, owner_client):
    features = strict_json(get(owner_client, "geojson", run).content)["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert [kinds.count(kind) for kind in ("depot", "stop", "reload", "unserved")] == [2, 5, 1, 1]
    van, bike = (feature for feature in features if feature["properties"]["kind"] == "route")
    assert [[x for x, _ in line["geometry"]["coordinates"]] for line in (van, bike)] == [
        [0, 10, 0, 20, 0],
        [100, 95, 90, 80],
    ]
    assert van["properties"]["breaks"] == [["08:20", "08:35"]]
    points = strict_json(get(owner_client, "points", run.instance).content)
    assert (points["depots"], points["fleet"][1]["end"], points["windows"][2]) == (2, None, [[0, None]])


def test_the_solution_file_and_vrooms_answer_keep_each_route_with_its_vehicle(run, owner_client):
    for response in (
        owner_client.get(reverse("runs:solution", args=[run.pk])),
        get(owner_client, "vroom", run),
    ):
        assert read_routes(response.content, "routes", run.problem()) == ROUTES


def test_a_search_that_found_nothing_is_told_which_rule_is_in_the_way(team, owner, owner_client):
    one_van = [Vehicle(capacity=(10,), max_distance=30)]
    instance = store_problem(
        team, owner, Problem.create(coords=[(0, 0), (10, 0), (-10, 0)], vehicles=one_van)
    )
    assert "Routes exist without the limits on" in get(owner_client, "fleet", instance, diagnose="").text


def test_the_planner_reads_the_day_first_and_the_research_last(run, owner_client):
    page = owner_client.get(run.get_absolute_url())
    text = words(page)
    assert re.search(
        r"Vehicles 2 ?of 3 Distance 80 km.*on duty 2 h 06 min.*Cost 86.50.*Unserved 1 of 6", text
    )
    assert "Cost 86.50 = vehicles used 50 + distance 30 + time on duty 6.50" in text
    assert "Van 2 Works, 1 reload" in text
    assert "Home → last stop" in text
    assert re.search(r"Zelkova Z [^.]*500", text)
    assert not re.search(
        "seed|Convergence|Iterations", strip_tags(page.text.split("</header>")[1].split('id="research"')[0])
    )
    assert "&lt;i&gt;Fragile" in page.text
    assert "<b>Bike" not in page.text


def test_sheets_carry_the_date_and_units(run, owner_client):
    text = words(get(owner_client, "print", run))
    assert text.count("Tuesday, 4 March 2031") == 3  # two drivers, and the list of the unserved
    assert "Load at the start 80.5 kg, 3 pallets" in text
    assert "Break Tea 15 min from 08:20" in text
    assert "For: Q (Quince)" in text
    single = words(get(owner_client, "print", run, vehicle=2, date="2031-03-05"))
    assert (single.count("5 March 2031"), "Zelkova" in single) == (1, False)


def test_the_instance_shows_its_fleet_and_rules(run, owner_client):
    text = words(owner_client.get(run.instance.get_absolute_url()))
    assert "Van 2 Works Reloads at Works (10 min) 100 kg 4 pallets 08:00–17:00 Tea: 15 min" in text
    assert "15 an hour on duty" in text
    assert "W (Works) 07:00–18:00 2" in text
    assert "Goal Least cost Total demand 640.5 kg, 6 pallets Total to collect 7 kg, 1 pallet " in text


def test_a_day_with_no_routes_still_has_pages(run, owner_client):
    empty = given(run.instance, [], allow_unserved=True)
    assert "Unserved 6 of 6" in words(owner_client.get(empty.get_absolute_url()))
    assert {get(owner_client, name, empty).status_code for name in ("csv", "xlsx", "geojson", "print")} == {
        200
    }


def test_stops_that_share_a_matrix_row_are_drawn_together_despite_closed_legs():
    matrix = [[0, 3, math.inf], [3, 0, 5], [math.inf, 5, 0]]
    points = strict_json(json.dumps(points_of(Problem.create(matrix=matrix, place=[0, 2, 1, 2]))))
    places = list(zip(points["x"], points["y"], strict=True))
    assert (len(set(places)), places[1]) == (3, places[3])


def test_a_route_of_one_place_is_still_a_line():
    problem = Problem.create(coords=[(0, 0), (3, 4)], vehicles=[Vehicle(start=None, end=None)])
    features = strict_json(write_geojson(RouteSheets(problem, verify(problem, [[1]]))))["features"]
    assert features[1]["geometry"]["coordinates"] == [[3, 4], [3, 4]]


@pytest.mark.parametrize(
    ("vehicle", "release", "leaves"),
    [({}, 0, 515), ({"shift": (525, 900)}, 0, 525), ({}, 520, 520), ({"duty_cost": 1}, 0, 530)],
)
def test_time_in_hand_breaks_no_rule_and_costs_nothing(vehicle, release, leaves):
    problem = Problem.create(
        coords=[(0, 0), (10, 0), (35, 0)],
        ready=[420, 480, 720],
        due=[1080, 540, 780],
        release=[0, 0, release],
        vehicles=[replace(Vehicle(), **vehicle)],
        clock_times=True,
    )
    assert RouteSheets(problem, verify(problem, [[1, 2]])).sheets[0].lines[0].departure == leaves
