import shutil
from datetime import timedelta

from django.utils import timezone

from tests.system.experiment import PROBLEM
from vrpweb.instances.services import store_problem
from vrpweb.local import health
from vrpweb.runs.models import Run, Status
from vrpweb.workers.models import Worker
from vrpweb.workers.presence import Capacity, capacity


def report(name, seconds_ago=0, **state):
    seen = timezone.now() - timedelta(seconds=seconds_ago)
    Worker.objects.create(name=name, slots=2, started_at=seen, seen_at=seen, **state)


def test_capacity_counts_the_living_and_what_none_of_them_has_compiled(db):
    report("silent", seconds_ago=60)
    assert capacity() == Capacity(0, ())
    report("a", compiling=["auto", "bcia"])
    report("b", compiling=["bcia"])
    assert capacity() == Capacity(4, ("bcia",))


def test_the_page_counts_every_teams_queue_and_names_only_our_failures(viewer_client, team, other_team):
    for whose in (team, other_team):
        instance = store_problem(whose, None, PROBLEM)
        Run.objects.create(team=whose, instance=instance)
        Run.objects.create(team=whose, instance=instance, status=Status.FAILED, error=f"<{whose}>")
    page = viewer_client.get("/status/")
    assert (page.context["queue"]["queued"], page.context["queue"]["our_queued"]) == (2, 1)
    assert "&lt;Routing lab&gt;" in page.text
    assert "Elsewhere" not in page.text
    assert "No worker is alive" in page.text

    report("here:1", compiling=["auto"])
    page = viewer_client.get("/status/live/")
    assert "Compiling auto" in page.text
    assert "No worker is alive" not in page.text


def test_healthz_fails_while_a_job_waits_for_a_frozen_process(viewer_client, team):
    report("here:1", frozen=1)
    assert viewer_client.get("/healthz").json() == dict.fromkeys(
        ["database", "broker", "disk", "queue"], True
    )
    Run.objects.create(team=team, instance=store_problem(team, None, PROBLEM))
    response = viewer_client.get("/healthz")
    assert (response.status_code, response.json()["queue"]) == (503, False)
    assert "1 of 2 frozen" in viewer_client.get("/status/").text


def test_healthz_fails_when_little_of_the_disk_is_left(viewer_client, monkeypatch, settings):
    monkeypatch.setattr(health, "LEAST_FREE_BYTES", shutil.disk_usage(settings.HOME.path).total)
    response = viewer_client.get("/healthz")
    assert (response.status_code, response.json()["disk"]) == (503, False)
    assert "is full" in viewer_client.get("/status/").text


def test_pages_allow_our_own_scripts_and_the_tile_server_only(db, client, settings):
    assert "http" not in client.get("/login/")["Content-Security-Policy"]
    settings.TILE_URL = "https://tiles.invalid/{z}/{x}/{y}.png?key=secret"
    policy = dict(part.split(" ", 1) for part in client.get("/login/")["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == "'self'"
    assert "script-src" not in policy
    assert policy["img-src"].endswith(" https://tiles.invalid")
