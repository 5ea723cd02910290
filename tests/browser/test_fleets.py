"""A planner's fleet, from a workbook to the drivers' sheets, with a real worker."""

import math
import re

import openpyxl
import pytest
from django.urls import reverse
from playwright.sync_api import expect

from vrpweb.runs.models import Run

# All on one meridian, so that a distance is a difference of latitudes.
KM_A_DEGREE = math.radians(6371.0088)
WORKBOOK = {
    "Orders": [
        (
            "ID",
            "Name",
            "Latitude",
            "Longitude",
            "Weight (kg)",
            "Pallets",
            "Time window",
            "Service (min)",
            "Skills",
        ),
        ("N1", "Alder Stores", 52.62, 13.4, 300, 2, "08:00-10:00", 10, None),
        ("N2", "Birch Bakery", 52.64, 13.4, 200, 1, "10:30-11:00", 10, None),
        ("N3", "Cedar Works", 52.58, 13.4, 400, 2, "13:30-15:00", 20, "tail lift"),
        ("S1", "Damson Deli", 52.38, 13.4, 900, 4, "08:00-09:30", 15, None),
        ("S2", "Elm Yard", 52.36, 13.4, 100, 1, "08:00-16:00", 15, "crane"),
    ],
    "Depots": [
        ("ID", "Name", "Latitude", "Longitude"),
        ("N", "North", 52.6, 13.4),
        ("S", "South", 52.4, 13.4),
    ],
    "Vehicles": [
        (
            *("Name", "Count", "Depot", "Capacity (kg)", "Capacity (pallets)", "Shift", "Fixed cost"),
            *("Cost per km", "Skills", "Break (min)", "Break window"),
        ),
        ("Van", 2, "North", 800, 3, "07:00-17:00", 10, 0.5, None, None, None),
        ("Lorry", 1, "South", 3000, 10, "07:00-17:00", 100, 2, "tail lift", 30, "12:00-13:00"),
    ],
}


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in WORKBOOK.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "Monday.xlsx")
    return tmp_path / "Monday.xlsx"


def test_a_fleet_workbook_is_solved_verified_and_printed(page, worker, workbook):
    page.goto(reverse("instances:upload"))
    page.set_input_files("[name=file]", workbook)
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_label("No vehicle has it").check()
    page.get_by_role("button", name="Plan routes").click()
    page.wait_for_url("**/runs/**")
    printing = page.get_by_role("link", name="Print route sheets")
    printing.wait_for(timeout=900_000)  # a new machine compiles the solver first

    # Only the lorry can serve N3 and S1. A van is cheaper for N1 and N2 than the lorry's longer way.
    cost = 10 + 0.5 * 0.08 * KM_A_DEGREE + 100 + 2 * 0.4 * KM_A_DEGREE
    run = Run.objects.get()
    assert (run.algorithm, run.status, run.cost) == ("auto", "partial", pytest.approx(cost))
    assert run.solution().feasible
    figures = rf"Vehicles\s*2.*53\.4 km.*Cost\s*{cost:.2f}.*Unserved\s*1"
    expect(page.locator("#summary .stats")).to_contain_text(re.compile(figures, re.DOTALL))
    expect(page.locator("#unserved")).to_contain_text(re.compile("Elm Yard.*crane", re.DOTALL))

    page.locator("[data-drawn]").wait_for()
    page.get_by_role("button", name="Lorry").click()
    expect(page.get_by_role("heading", name="Stops of Lorry")).to_be_visible()
    described = page.evaluate(
        "document.querySelector('.plot .canvas').data.flatMap((t) => t.hovertext ?? [])"
    )
    assert any("Cedar Works" in text and "Lorry, stop 2" in text for text in described)
    page.get_by_text("How it was found").click()
    page.locator("#convergence .js-line").first.wait_for(state="attached")
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 375")

    printing.click()
    van, lorry = page.locator(".driver.card").nth(0), page.locator(".driver.card").nth(1)
    expect(van).to_contain_text("500 kg, 3 pallets", ignore_case=True)
    expect(van.locator("tbody .customer b")).to_have_text(["North", "Alder Stores", "Birch Bakery", "North"])
    expect(lorry.locator("tbody td:first-child")).to_have_text(["Start", "1", "Break", "2", "End"])
    expect(lorry.locator("tbody tr").nth(1)).to_contain_text(
        re.compile(r"Damson Deli.*900 / 4\s+400 / 2", re.DOTALL)
    )
    page.wait_for_load_state()
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 3  # two drivers, and the unserved
