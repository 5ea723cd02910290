import pytest

from tests.fixtures.people import api_client_of
from vrpweb.accounts.measures import Measures, active
from vrpweb.accounts.models import Team


@pytest.mark.parametrize(
    ("currency", "text"),
    [("", "−1,200.50"), ("£", "−£1,200.50"), ("R$", "−R$1,200.50"), ("CHF", "−1,200.50 CHF")],
)
def test_a_sign_leads_a_sum_and_letters_follow_it(currency, text):
    assert Measures(currency=currency).money(-1200.5) == text


def test_only_kilometres_are_converted():
    miles = Team(distance_unit="mi", currency="$").measures
    assert miles.distance(42.195) == "26.2 mi"
    assert miles.stored(1) == 1.609344
    assert [miles.for_unit(unit).distance(10) for unit in ("mi", "min", "")] == [
        "10.0 mi",
        "10.0 min",
        "10.0",
    ]
    assert miles.for_unit("").money(3) == "3.00"


def test_the_api_changes_only_the_settings_that_are_given(owner):
    def patch(**body):
        return api_client_of(owner).patch("/api/team", body, content_type="application/json").json()

    patch(distance_unit="mi", working_days=[5, 0, 5])
    team = patch(currency="£")
    assert (team["distance_unit"], team["currency"], team["working_days"]) == ("mi", "£", [0, 5])
    for bad in ({"working_days": []}, {"working_days": [7]}, {"distance_unit": "m"}, {"currency": "x" * 9}):
        assert list(patch(**bad)["error"]["fields"]) == list(bad)
    assert active() == Measures(), "nothing is left for the thread's next request"


def test_the_page_saves_the_settings_or_says_what_is_wrong(team, owner_client):
    settings = {"name": "Lab", "distance_unit": "mi", "currency": "$"}
    assert "Choose at least one day." in owner_client.post("/team/rename/", settings).text
    owner_client.post("/team/rename/", settings | {"working_days": [1, 6]})
    team.refresh_from_db()
    assert (team.measures.distance(1.609344), team.currency, team.working_days) == ("1.0 mi", "$", [1, 6])
