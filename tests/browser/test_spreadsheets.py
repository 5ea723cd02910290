import itertools
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from solvers import Problem
from solvers.diagnostics.fleet_estimate import sufficient_fleet
from tests.web.runs.support import PAIRS, SINGLES, square
from vrpweb.instances.services import store_problem
from vrpweb.instances.sheets.samples import sample_problems
from vrpweb.runs.models import Output, Run, Status
from vrpweb.runs.services import record_solution

LIST = """Tourenliste Montag;;;;;
Kunden-Nr.;Kunde;Breitengrad;Längengrad;Menge (kg);Zeitfenster
007;Bäckerei Süd;52,5208;13,4095;612,5;08:00-12:00
012;=1+1;52,4987;13,3912;1.150;
020;<b>x</b>;52,5061;13,3321;40;09:30-11:00
031;Café Größe;52,5402;13,4188;87,5;
Summe;;;;1.890;
""".encode("cp1252")


def test_from_a_german_csv_to_a_route_sheet(page, worker, tmp_path):
    page.goto(reverse("instances:upload"))
    page.set_input_files("[name=file]", {"name": "Montag.csv", "mimeType": "text/csv", "buffer": LIST})
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.locator(".stats")).to_contain_text("1,890")

    page.get_by_label("latitude and longitude").fill("52,5365 13,3405")
    page.get_by_label("A vehicle carries").fill("1200")
    page.get_by_role("button", name="Plan routes").click()
    page.wait_for_url("**/runs/**")

    excel = page.get_by_role("link", name="Excel")
    excel.wait_for(timeout=600_000)  # a new machine compiles the solver first
    with page.expect_download() as download:
        excel.click()
    download.value.save_as(tmp_path / "routes.xlsx")
    book = openpyxl.load_workbook(tmp_path / "routes.xlsx")
    header, *rows = book["All stops"].values
    stops = [dict(zip(header, row, strict=True)) for row in rows]
    assert {(stop["ID"], stop["Name"], stop["Deliver"]) for stop in stops if stop["Deliver"]} == {
        ("007", "Bäckerei Süd", 612.5),
        ("012", "=1+1", 1150),
        ("020", "<b>x</b>", 40),
        ("031", "Café Größe", 87.5),
    }
    assert book.sheetnames[2:] == ["Vehicle 1", "Vehicle 2", "Settings"]
    expect(page.locator("[data-caption]")).to_contain_text("straight lines")


@pytest.fixture
def tile_server(settings):
    """Serves one grey square for every tile, or nothing at all."""

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            server.paths.append(self.path)
            self.send_response(200 if server.is_up else 503)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            if server.is_up:
                self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" style="background:#ddd"/>')

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.paths, server.is_up = [], True
        settings.TILE_URL = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def solved(problem, user):
    instance = store_problem(user.memberships.get().team, user, problem)
    return record_solution(user, instance, sufficient_fleet(problem).as_lists(), algorithm="insertion")


def test_choosing_a_route_on_a_street_map_and_printing(page, owner, tile_server):
    run = solved(sample_problems()[0], owner)
    page.goto(run.get_absolute_url())
    page.locator(".credit").wait_for()
    depot_tiles = {"/10/549/335.png", "/11/1099/671.png", "/12/2199/1342.png"}
    assert depot_tiles & set(tile_server.paths)

    page.get_by_role("button", name="Vehicle 2").click()
    expect(page.get_by_role("heading", name="Stops of vehicle 2")).to_be_visible()
    numbered = page.locator(".canvas .textpoint")
    expect(numbered).to_have_count(len(run.output.routes[1]))

    page.get_by_role("button", name="Show all routes").click()
    expect(numbered).to_have_count(run.vehicles)
    numbered.nth(2).click(force=True)
    expect(page.get_by_role("button", name="Vehicle 3")).to_have_attribute("aria-pressed", "true")

    page.get_by_role("link", name="Print route sheets").click()
    page.locator(".driver").first.wait_for()
    page.wait_for_load_state()
    assert page.pdf(format="A4").count(b"/Type /Page\n") == run.vehicles


def test_without_tiles_open_routes_are_still_drawn_and_open(page, owner, tile_server, browser_errors):
    tile_server.is_up = False
    run = solved(sample_problems()[1], owner)
    page.goto(run.get_absolute_url())
    expect(page.locator("[data-caption]")).to_contain_text("street map could not be loaded", timeout=60_000)
    drawn = page.evaluate("document.querySelector('.plot .canvas').data[0].x")
    longitudes = run.instance.problem().coords[:, 0]
    assert drawn == [*longitudes[[0, *run.output.routes[0]]], None]
    assert all("503" in error for error in browser_errors)
    browser_errors.clear()


def test_thousands_of_points_are_painted_and_can_be_picked(page, owner, team):
    problem = Problem.create(coords=list(itertools.product(range(55), repeat=2)))
    routes = [range(max(1, start), start + 55) for start in range(0, problem.size, 55)]
    run = record_solution(owner, store_problem(team, owner, problem), routes, algorithm="columns")
    page.goto(run.get_absolute_url())
    page.locator("[data-drawn]").wait_for()
    painted = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter(Boolean).length"
    assert page.locator(".dots").evaluate(painted) > problem.size
    page.locator(".plot .nsewdrag").click()
    expect(page.get_by_role("heading", name="Stops of vehicle 28")).to_be_visible(timeout=60_000)


def test_a_live_run_is_redrawn_when_it_improves(page, owner):
    run = record_solution(owner, square(owner), SINGLES, algorithm="auto")
    row = Run.objects.filter(pk=run.pk)
    row.update(status=Status.RUNNING, finished_at=None, heartbeat_at=timezone.now(), time_limit=600)
    page.goto(run.get_absolute_url())
    numbered = page.locator("[data-drawn] .canvas .textpoint")
    expect(numbered).to_have_count(len(SINGLES), timeout=60_000)
    page.evaluate("window.isSamePage = true")

    Output.objects.filter(run=run).update(
        routes=PAIRS, trace=[[0.1, 1, 4, 140, 140, 0], [1, 2, 2, 100, 100, 0]]
    )
    row.update(vehicles=2, distance=100, cost=100, time_to_best=1, seconds=1, heartbeat_at=timezone.now())
    expect(numbered).to_have_count(len(PAIRS), timeout=60_000)
    assert page.evaluate("window.isSamePage")


def test_a_fleet_is_typed_saved_and_planned_with(page, worker):
    page.goto(reverse("instances:upload"))
    page.set_input_files("[name=file]", {"name": "Montag.csv", "mimeType": "text/csv", "buffer": LIST})
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_label("latitude and longitude").fill("52,5365 13,3405")
    rows = page.locator(".fleet-form .vehicle-type")
    for _ in range(2):
        page.get_by_role("button", name="Add a vehicle").click()
    for index, (name, capacity) in enumerate([("Bike", "100"), ("Scrap", "1"), ("Lorry", "1800")]):
        rows.nth(index).get_by_label("Name").fill(name)
        rows.nth(index).get_by_label("A vehicle carries").fill(capacity)
    rows.nth(1).get_by_role("button", name="Remove").click()
    page.get_by_text("Keep these vehicles").click()
    page.get_by_role("button", name="Keep", exact=True).click()
    expect(page.locator("#vehicles .badge")).to_have_text("Our fleet")
    page.get_by_role("button", name="Plan routes").click()
    page.wait_for_url("**/runs/**")
    page.get_by_role("link", name="Excel").wait_for(timeout=600_000)
    expect(page.locator("main")).to_contain_text("Lorry")
    assert [vehicle.name for vehicle in Run.objects.get().problem().vehicles] == ["Bike", "Lorry"]
