import csv
import datetime as dt
import io

import openpyxl
import pytest
from django.urls import reverse

from solvers import Problem, Rules
from tests.solvers.support import on_a_line
from vrpweb.instances.services import make_variant, store_problem
from vrpweb.runs.models import Output, Run, Status
from vrpweb.runs.services import record_solution

NAMES = ["Yard", "=1+1", "<b>x</b>", "Café"]


def round_of(**rules):
    """Kilometres from a matrix, driven at one a minute, so that every figure can be worked out by hand."""
    return Problem.create(
        name="Monday",
        ids=["000", "007", "012", "020"],
        names=NAMES,
        coords=[(13.3, 52.5), (13.4, 52.5), (13.4, 52.6), (13.2, 52.4)],
        matrix=[[0, 10, 20, 30], [10, 0, 15, 40], [25, 15, 0, 50], [30, 40, 50, 0]],
        demand=[0, 4, 2.5, 6],
        service=[0, 5, 10, 5],
        ready=[480, 480, 540, 0],
        due=[1080, 490, 600, 720],
        rules=Rules(capacity=10, waiting_counts=True, **rules),
        geographic=True,
        distance_unit="km",
        clock_times=True,
        extras={"@Note": ["", "<i>ring</i>", "+49 30 1", ""]},
    )


@pytest.fixture
def solve(team, owner):
    def solve(problem, routes=((1, 2), (3,))):
        return record_solution(owner, store_problem(team, owner, problem), routes, algorithm="by hand")

    return solve


def get(client, name, thing, **query):
    return client.get(reverse(f"runs:routesheets:{name}", args=[thing.pk]), query)


def test_the_csv_is_the_timetable(solve, viewer_client):
    response = get(viewer_client, "csv", solve(round_of()))
    rows = list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
    columns = (
        "Vehicle",
        "Stop",
        "ID",
        "Arrival",
        "Waiting (min)",
        "Departure",
        "Load after",
        "Distance (km)",
    )
    assert [tuple(row[column] for column in columns) for row in rows[:4]] == [
        ("1", "Start", "000", "", "", "08:00", "6.5", ""),
        ("1", "1", "007", "08:10", "0", "08:15", "2.5", "10"),
        ("1", "2", "012", "08:30", "30", "09:10", "0", "15"),
        ("1", "End", "000", "09:35", "", "", "0", "25"),
    ]
    assert (rows[1]["Name"], rows[2]["'@Note"], rows[5]["Name"]) == ("'=1+1", "'+49 30 1", "Café")


def test_the_workbook_has_real_times_and_no_formulas(solve, owner_client):
    book = openpyxl.load_workbook(io.BytesIO(get(owner_client, "xlsx", solve(round_of())).content))
    assert book.sheetnames == ["Summary", "All stops", "Vehicle 1", "Vehicle 2", "Settings", "Distances km"]
    header, _, first, *_ = book["Vehicle 1"].values
    stop = dict(zip(header, first, strict=True))
    assert (stop["ID"], stop["Name"], stop["Arrival"]) == ("007", "=1+1", dt.timedelta(hours=8, minutes=10))
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    assert [row[3] for row in book["Summary"].values][:3] == ["Distance (km)", 50, 60]


@pytest.mark.parametrize(("is_open", "last"), [(False, [13.3, 52.5]), (True, [13.4, 52.6])])
def test_geojson_has_longitude_first_and_open_routes_open(solve, owner_client, is_open, last):
    features = get(owner_client, "geojson", solve(round_of(open_routes=is_open))).json()["features"]
    lines = [
        feature["geometry"]["coordinates"] for feature in features if feature["properties"]["kind"] == "route"
    ]
    assert (lines[0][0], lines[0][-1]) == ([13.3, 52.5], last)
    assert [f["properties"]["name"] for f in features if f["geometry"]["type"] == "Point"] == NAMES


def test_names_stay_text_on_every_page(solve, owner_client):
    run = solve(round_of())
    for page in (
        owner_client.get(run.get_absolute_url()),
        get(owner_client, "stops", run),
        get(owner_client, "print", run),
    ):
        assert "&lt;b&gt;x&lt;/b&gt;" in page.text
        assert "<b>x</b>" not in page.text
        assert "<i>ring" not in page.text


def test_the_printout_has_each_driver_or_just_one(solve, owner_client):
    run = solve(round_of())
    assert get(owner_client, "print", run).text.count("<article") == 2
    single = get(owner_client, "print", run, vehicle=2).text
    assert (single.count("<article"), "Café" in single, "=1+1" in single) == (1, True, False)


def test_a_long_route_comes_in_pages(solve, owner_client):
    run = solve(on_a_line(range(251)), [range(1, 251)])
    assert [line.order for line in get(owner_client, "stops", run, page=2).context["lines"]] == [
        *range(200, 251),
        None,
    ]


def test_routes_that_break_a_rule_are_shown_but_not_handed_out(solve, owner_client):
    run = solve(round_of())
    Output.objects.update(routes=[[1, 2, 3]])
    assert "breaks the rules" in owner_client.get(run.get_absolute_url()).text
    assert {get(owner_client, name, run).status_code for name in ("csv", "xlsx", "geojson", "print")} == {404}


def test_a_bare_matrix_gets_a_picture_but_no_geojson(solve, owner_client):
    run = solve(Problem.create(matrix=[[0, 3, 4], [3, 0, 5], [4, 5, 0]]), [[1, 2]])
    points = get(owner_client, "points", run.instance).json()
    assert (points["sketched"], len(points["x"]), points["tiles"]) == (True, 3, None)
    assert get(owner_client, "geojson", run).status_code == 404


def test_too_small_a_fleet_leads_to_one_that_does(team, owner, owner_client):
    instance = store_problem(team, owner, round_of(max_vehicles=1))
    assert "2 vehicles would do" in get(owner_client, "fleet", instance).text
    owner_client.post(reverse("runs:routesheets:start", args=[instance.pk]), {"fleet": 2})
    run = Run.objects.get()
    assert (run.status, run.instance.rules.max_vehicles) == (Status.QUEUED, 2)


def test_more_vehicles_are_not_offered_where_they_cannot_help(team, owner, owner_client):
    instance = store_problem(team, owner, round_of())
    too_small = make_variant(instance, owner, Rules(capacity=5, max_vehicles=1, split="never"))
    assert not get(owner_client, "fleet", too_small).text.strip()


@pytest.mark.parametrize(
    ("shift", "leaves", "arrives"),
    [(600, "08:35", "08:45"), (230, "08:45", "08:55"), (225, "08:50", "09:00")],
)
def test_a_driver_who_must_wait_is_not_sent_to_a_window_as_it_closes(
    solve, viewer_client, shift, leaves, arrives
):
    problem = Problem.create(
        coords=[(0, 0), (10, 0), (35, 0)],
        ready=[420, 480, 720],
        due=[1080, 540, 780],
        rules=Rules(max_duration=shift, waiting_counts=True),
        clock_times=True,
    )
    response = get(viewer_client, "csv", solve(problem, [(1, 2)]))
    start, first, _, end = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    assert (start["Departure"], first["Arrival"], end["Arrival"]) == (leaves, arrives, "12:35")
