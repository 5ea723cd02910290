from playwright.sync_api import expect

from tests.web.days.test_results import FORMULA, closed
from tests.web.days.test_whatif import past, work  # noqa: F401
from tests.web.orders.support import MONDAY, add_customers


def test_a_customers_name_stays_text_in_the_charts(page, live_server, team):
    closed(team, MONDAY, (add_customers(team, 1, name=FORMULA)[0], "Van", {}))
    page.goto(f"{live_server.url}/results/?by=customer")
    expect(page.locator("[data-chart] .ytick text")).to_have_text([FORMULA] * 2, timeout=60_000)


def test_a_what_if_shows_its_answer_when_the_plans_are_made(page, live_server, past):  # noqa: F811
    page.goto(f"{live_server.url}/what-if/new/")
    page.get_by_label("Van: Cost a day").fill("70")
    page.get_by_role("button", name="Work out the saving").click()
    expect(page.get_by_text("0 of 20 plans made")).to_be_visible(timeout=60_000)
    work()
    expect(page.get_by_text("The change saves about 60.00 a day.")).to_be_visible(timeout=60_000)
