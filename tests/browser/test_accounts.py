from playwright.sync_api import expect

from tests.fixtures.people import PASSWORD
from vrpweb.accounts.links import setup_path
from vrpweb.accounts.models import Team


def sign_up(page, username):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("The same again").fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()
    page.wait_for_url("/")


def test_the_first_person_makes_a_team_and_invites_a_viewer(stranger_page):
    page = stranger_page
    page.goto("/")
    expect(page.get_by_text("There is no account yet")).to_be_visible()
    page.goto(setup_path())
    page.get_by_label("Team name").fill("<b>Depot</b> & co")
    sign_up(page, "first")

    page.goto("/team/")
    page.get_by_label("Role", exact=True).select_option("viewer")
    page.get_by_role("button", name="Make an invitation link").click()
    link = page.get_by_label("Invitation link").input_value()
    expect(page.get_by_text("opens only on this computer")).to_be_visible()
    page.locator(".account summary").click()
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("/login/")

    page.goto(link)
    sign_up(page, "second")
    expect(page.get_by_text("You have joined <b>Depot</b> & co.")).to_be_visible()
    page.goto("/team/")
    expect(page.get_by_role("row", name="second")).to_contain_text("Viewer")
    expect(page.get_by_role("button", name="Make an invitation link")).to_have_count(0)


def test_a_double_click_sends_a_form_once(page):
    page.goto("/account/tokens/")
    page.get_by_label("What is it for?").fill("Script")
    sent = page.get_by_role("button", name="Make a token").evaluate(
        """button => {
            let sent = 0;
            addEventListener("submit", event => { sent += !event.defaultPrevented; event.preventDefault(); });
            button.click();
            button.click();
            return sent;
        }"""
    )
    assert sent == 1


def test_a_new_team_takes_the_browsers_time_zone_and_its_owner_changes_it(page):
    page.context.new_cdp_session(page).send("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"})
    page.goto("/teams/new/")
    page.get_by_label("Team name").fill("Far east")
    page.get_by_role("button", name="Create team").click()
    page.wait_for_url("/")
    page.goto("/team/")
    expect(page.get_by_label("Time zone")).to_have_value("Asia/Tokyo")
    page.get_by_label("Time zone").select_option("Asia/Seoul")
    page.get_by_label("Team name").press("Enter")
    expect(page.get_by_text("Saved. It is")).to_be_visible()
    assert Team.objects.get(name="Far east").time_zone == "Asia/Seoul"
