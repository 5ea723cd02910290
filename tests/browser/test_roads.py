import csv

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.fixtures import bridges
from tests.fixtures.services import wait_for
from tests.fixtures.streets import BLOCK_KM, at, needs_engine, stops_csv
from tests.solvers.io.spreadsheets.support import as_xlsx
from vrpweb.maps.models import Correction
from vrpweb.runs.models import Run

LIST = b"""name,address,demand
Depot,1 Mill Lane,0
Florist,7 Garden Rd,1
Barn,<b>Old Barn</b>,1
"""


def add_map(page, extract):
    page.goto("/maps/")
    page.set_input_files("[name=file]", extract)
    page.get_by_role("button", name="Add the map").click()
    page.get_by_text("Ready", exact=True).wait_for()


@needs_engine
def test_from_an_extract_and_addresses_to_routes_along_the_streets(page, worker, grid_file):
    add_map(page, grid_file)

    page.goto("/instances/upload/")
    page.set_input_files("[name=file]", {"name": "Monday.csv", "mimeType": "text/csv", "buffer": LIST})
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_role("button", name="Garden Road 7, Gridley (0.1080, 30.0090)").click()
    page.get_by_text("2 found").first.wait_for()
    page.wait_for_load_state("domcontentloaded")

    page.get_by_role("row", name="Old Barn").get_by_role("button", name="Place a pin").click()
    page.locator("#pin-accept:enabled").wait_for()
    page.get_by_label("Go to a street").fill("11 Church St")
    page.get_by_role("button", name="Go there").click()
    page.get_by_text("0.10600, 30.00300").wait_for()
    frame = page.locator("#pin .canvas").bounding_box()
    page.mouse.click(frame["x"] + frame["width"] * (1 / 2 + 1 / 6), frame["y"] + frame["height"] / 2)
    position = page.locator("#pin-position")
    wait_for(lambda: position.inner_text() != "0.10600, 30.00300", 30, "the pin to move a block east")
    page.get_by_role("button", name="Use this place").click()
    page.get_by_text("3 found").first.wait_for()
    pin = Correction.objects.get(label="")
    assert (pin.lon, pin.lat) == pytest.approx(at(2.5, 3), abs=1e-4)

    page.get_by_role("button", name="Plan with no limit on the load").click()
    page.get_by_role("link", name="Excel").wait_for(timeout=600_000)  # a new machine compiles first
    page.locator("[data-drawn]").wait_for()
    expect(page.locator("[data-caption]")).to_contain_text("along roads (Gridley)")
    expect(page.locator(".credit a")).to_have_attribute("href", "https://www.openstreetmap.org/copyright")
    line = page.evaluate("document.querySelector('.plot .canvas').data[0]")
    drawn = np.abs(np.diff([line["x"][:-1], line["y"][:-1]])).sum() * 111
    assert drawn == pytest.approx(Run.objects.get().distance, rel=0.01) and drawn > 15 * BLOCK_KM
    pixels = "getContext('2d').getImageData(0, 0, 999, 999).data"
    wait_for(lambda: page.evaluate(f"document.querySelector('.tiles canvas').{pixels}.some(Boolean)"))


@needs_engine
def test_a_lorrys_roads_are_prepared_on_the_way_and_it_is_drawn_on_them(page, worker, river_file):
    add_map(page, river_file)
    stops = list(csv.reader(stops_csv(bridges.WEST, bridges.ISLAND).decode().splitlines()))
    book = as_xlsx({"Stops": stops, "Vehicles": [["Name", "Capacity", "Height"], ["Truck", 5, "12'6\""]]})
    page.goto("/instances/upload/")
    page.set_input_files("[name=file]", {"name": "Monday.xlsx", "mimeType": "text/plain", "buffer": book})
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_text("Which roads may they use?").wait_for()
    page.get_by_label("Lorry", exact=True).click()
    page.get_by_text("the roads are first prepared").wait_for()
    page.get_by_role("button", name="Plan routes").click()
    page.get_by_text("Truck takes the ferry Gull Line").wait_for(timeout=600_000)
    page.locator("[data-drawn]").wait_for()
    line = page.evaluate("document.querySelector('.plot .canvas').data[0]")
    assert max(filter(None, line["y"])) == pytest.approx(bridges.at(0, bridges.TOLL)[1], abs=1e-4)

    days = [[*row, day] for row, day in zip([*stops, stops[2]], ["Day", "", "Mon", "Tue"], strict=True)]
    book = as_xlsx({"Stops": days, "Vehicles": [["Name", "Capacity", "Profile"], ["A", 5, "bike"]]})
    page.goto("/instances/upload/")
    page.set_input_files("[name=file]", {"name": "Week.xlsx", "mimeType": "text/plain", "buffer": book})
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_role("button", name="Save a list for each").click()
    page.get_by_text("Saved a list for each").wait_for()
