"""The main job, as a new user does it, with a real worker."""

import re

from playwright.sync_api import expect

from tests.shared import SHARED, needs_shared

PATIENCE = 300_000  # milliseconds: the worker may have to compile first


def two_rays():
    """Too many customers to try every order, yet the optimum is plain: east and back, north and back, 100."""
    points = [(0, 0), *((x, 0) for x in range(1, 21)), *((0, y) for y in range(11, 31))]
    lines = ["NAME: rays", "TYPE: CVRP", "DIMENSION: 41", "EDGE_WEIGHT_TYPE: EUC_2D", "CAPACITY: 20"]
    lines += ["NODE_COORD_SECTION", *(f"{node} {x} {y}" for node, (x, y) in enumerate(points, 1))]
    lines += ["DEMAND_SECTION", *(f"{node} {int(node > 1)}" for node in range(1, 42))]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF"]).encode()


def upload(page, name, data):
    page.goto("/")
    page.get_by_role("link", name="Upload a file").click()
    page.set_input_files("[name=file]", {"name": name, "mimeType": "text/plain", "buffer": data})
    page.get_by_role("button", name="Upload", exact=True).click()


def test_an_upload_is_solved_live_stopped_and_found_in_the_history(page, worker):
    upload(page, "rays.vrp", two_rays())
    page.get_by_label("Seconds").fill("3000")
    page.get_by_role("button", name="Solve").click()

    expect(page.locator(".stats")).to_contain_text(re.compile(r"Distance\s*100\s*verified"), timeout=PATIENCE)
    page.locator("#convergence .scatterlayer .js-line").first.wait_for(state="attached")
    page.get_by_role("button", name="Stop and keep the best").click()
    page.get_by_text("These are the best routes found until then").wait_for()
    with page.expect_download() as saved:
        page.get_by_role("link", name="Solution (.sol)").click()
    assert "Cost 100" in saved.value.path().read_text()
    page.locator("[data-points] .scatterlayer .js-line").nth(1).wait_for(state="attached")

    page.get_by_label("Tags").fill("first try")
    page.get_by_role("button", name="Save notes").click()
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Runs").click()
    page.get_by_label("Status").select_option("stopped")
    page.wait_for_url("**/runs/?status=stopped")
    expect(page.locator("tbody tr")).to_contain_text(
        re.compile(r"rays\s+first try\s+auto\s+Stopped\s+2\s+100"), use_inner_text=True
    )

    page.set_viewport_size({"width": 375, "height": 700})
    for address in ("/", "/instances/", "/runs/", "/algorithms/"):
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, address


@needs_shared
def test_c1_reaches_its_best_known_value(page, worker):
    upload(page, "C1.vrp", (SHARED / "benchmarks/ovrp/C1.vrp").read_bytes())
    # A budget in iterations gives the same routes on a slow machine.
    page.get_by_label("Seconds").fill("")
    page.get_by_text("Seed and iterations", exact=True).click()
    page.get_by_label("Iterations").fill("1500000")
    page.get_by_role("button", name="Solve").click()
    page.get_by_role("button", name="Run again").wait_for(timeout=PATIENCE)
    expect(page.locator(".stats")).to_contain_text(
        re.compile(r"416\.06.*Vehicles\s*5.*Gap\s*0\.00%", re.DOTALL)
    )


def test_the_api_reference_needs_no_network(page):
    page.goto("/api/docs")
    page.get_by_text("/api/runs/{pk}/stop").wait_for()
