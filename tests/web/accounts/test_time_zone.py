from datetime import UTC, datetime

import pytest
from django.utils import timezone

from tests.fixtures.people import api_client_of
from tests.web.runs.support import finished
from vrpweb.accounts.links import setup_path
from vrpweb.accounts.models import Team
from vrpweb.runs.models import Run


@pytest.mark.parametrize(
    ("sent", "kept"), [("Asia/Calcutta",) * 2, ("../x", "Europe/Oslo"), ("", "Europe/Oslo")]
)
def test_a_new_team_has_the_browsers_zone_or_else_the_servers(owner_client, settings, sent, kept):
    settings.TIME_ZONE = "Europe/Oslo"
    owner_client.post("/teams/new/", {"name": "New", "time_zone": sent})
    assert Team.objects.get(name="New").time_zone == kept


def test_the_first_team_has_the_browsers_zone(db, client):
    account = {"username": "ann", "password1": "a long walk home", "password2": "a long walk home"}
    client.post(setup_path(), account | {"team": "Ours", "time_zone": "America/Lima"})
    assert Team.objects.get().time_zone == "America/Lima"


def test_only_an_owner_sets_the_zone_and_only_to_a_real_one(owner, teammate, owner_client):
    def patch(user, zone):
        return api_client_of(user).patch("/api/team", {"time_zone": zone}, content_type="application/json")

    assert patch(teammate, "Asia/Tokyo").status_code == 403
    assert list(patch(owner, "Mars/Olympus").json()["error"]["fields"]) == ["time_zone"]
    assert patch(owner, "Asia/Tokyo").json()["time_zone"] == "Asia/Tokyo"
    others = {"name": "Lab", "distance_unit": "km", "working_days": [0]}
    owner_client.post("/team/rename/", others | {"time_zone": "Asia/Seoul"})
    assert api_client_of(teammate).get("/api/team").json()["time_zone"] == "Asia/Seoul"


def test_the_history_goes_by_the_teams_days(square, team, owner, owner_client):
    run = finished(square)
    Run.objects.update(created_at=datetime(2025, 3, 1, 20, 30, tzinfo=UTC))
    Team.objects.update(time_zone="Asia/Tokyo")
    api = api_client_of(owner)
    days = ("2025-03-01", "2025-03-02")
    assert [api.get(f"/api/runs?since={day}&until={day}").json()["count"] for day in days] == [0, 1]
    assert "2 Mar 2025, 05:30:00 JST" in owner_client.get(run.get_absolute_url()).text
    assert "2 Mar 2025, 05:30 JST" in owner_client.get("/runs/?since=2025-03-02").text
    assert b"2025-03-02 05:30:00+09:00" in owner_client.get("/runs/runs.csv?since=2025-03-02").getvalue()
    assert timezone.get_current_timezone_name() == "UTC", "nothing is left for the thread's next request"
