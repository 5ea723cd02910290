from playwright.sync_api import expect

from tests.solvers.planning.learning.town import Town
from tests.web.days.driven import drive
from vrpweb.orders.models import Customer


def test_a_planner_enters_a_period_and_then_accepts_what_the_marks_show(page, team, owner):
    drive(team, owner, Town(5, vans=4, stops=15, sloppy=0.5), 20)
    page.goto("/traffic/")
    row = page.get_by_role("group", name="Period 1")
    for label, value in ("From", "10:00"), ("To", "11:30"), ("Times as long", "1.8"):
        row.get_by_label(label, exact=True).fill(value)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("The periods are saved")).to_be_visible()
    page.goto("/traffic/learn/?since=2026-01-01")
    expect(page.locator("[data-chart] .legendtext").first).to_have_text("Proposed")
    expect(page.get_by_role("row", name="10:00-11:30")).to_contain_text("Remove")
    page.get_by_label("Accept all customers").uncheck()
    page.get_by_role("button", name="Accept what is ticked").click()
    expect(row.get_by_label("From")).to_have_value("07:00")
    assert not Customer.objects.exclude(service=10).exists()
