"""Services and processes that stop without dying, builds that are killed, and a disk that is full."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from django.urls import reverse

from tests.fixtures.people import api_client_of
from tests.fixtures.services import wait_for
from tests.fixtures.streets import at, grid
from tests.system.experiment import PROBLEM, eventually, part
from tests.system.processes import MANAGE, frozen, health_of, manage
from tests.web.instances.library.files import many_files, zipped
from vrpweb.instances.library.jobs import queue_archive
from vrpweb.instances.library.models import Installation
from vrpweb.instances.models import Instance
from vrpweb.instances.services import store_problem
from vrpweb.local.processes import is_alive
from vrpweb.maps.models import Map
from vrpweb.maps.services import add_map
from vrpweb.runs.models import Run
from vrpweb.workers.models import Worker

UP = ("up", "--port", 0, "--no-compile", "--concurrency", 1)
WELL = (200, [])


def pool_process(worker):
    return wait_for(worker.children)[0]


def test_pages_answer_while_the_broker_is_frozen(owner_client, team, django_capture_on_commit_callbacks):
    instance = store_problem(team, None, PROBLEM)
    api = api_client_of(team.memberships.get().user)
    with frozen(part("valkey")):
        with django_capture_on_commit_callbacks(execute=True) as notified:
            response = api.post("/api/runs", {"instance": instance.pk}, content_type="application/json")
        assert (response.status_code, len(notified), Run.objects.get().status) == (201, 1, "queued")
        assert "The broker does not answer" in owner_client.get(reverse("status")).text
        response = owner_client.get("/healthz")
        assert (response.status_code, response.json()["broker"]) == (503, False)
    assert owner_client.get("/healthz").status_code == 200


def test_a_frozen_pool_process_fails_the_health_checks_and_is_replaced(experiment, start):
    url = start(*UP, VRPWEB_LOST_AFTER=8).url
    run = experiment.add()
    experiment.wait_until_searching(1)
    busy = pool_process(part("worker"))
    busy.suspend()
    wait_for(lambda: health_of(url) == (503, ["queue"]))
    experiment.finish()
    assert not is_alive(busy)
    run.refresh_from_db()
    assert run.attempts == 2
    wait_for(lambda: health_of(url) == WELL)


@pytest.mark.slow
def test_an_idle_pool_process_that_freezes_does_not_stall_the_queue(experiment, start):
    start("sweep")
    worker = start("worker", "--no-compile", "--concurrency", 1)
    experiment.add()
    experiment.finish()
    pool_process(worker.process).suspend()
    experiment.add()
    eventually(Worker.objects.filter(frozen=1).exists)
    assert "frozen process" in manage("health", "--worker", expect=1)
    experiment.assert_all_solved_once()
    assert [run.attempts for run in experiment.runs.all()] == [1, 1]


@pytest.mark.slow
def test_a_frozen_database_fails_the_health_checks_and_costs_no_attempt(experiment, start):
    url = start(*UP, VRPWEB_LOST_AFTER=5).url
    experiment.add()
    experiment.wait_until_searching(1)
    assert health_of(url) == WELL
    with frozen(part("postgres")):
        assert health_of(url) == (503, ["database"])
        assert "does not answer" in manage("health", expect=1)  # by now the lease is overdue
    assert health_of(url) == WELL
    thawed = experiment.runs.get().seconds
    eventually(experiment.runs.filter(seconds__gt=thawed + 20).exists)
    experiment.assert_all_solved_once()
    assert experiment.runs.get().attempts == 1


def kill_the_build(worker, job, attempt):
    def builder():
        if Map.objects.filter(pk=job.pk, attempts=attempt).exists():
            for child in pool_process(worker).children():
                with suppress(psutil.Error):
                    if "solvers.roads.builder" in child.cmdline():
                        return child
        return None

    wait_for(builder).kill()


@pytest.mark.parametrize(
    ("kills", "status"), [(1, "ready"), pytest.param(3, "failed", marks=pytest.mark.slow)]
)
def test_a_killed_map_build_is_tried_three_times(worker, team, tmp_path, kills, status):
    town = grid()
    town.node(at(1, 1), {"note": str(tmp_path)})  # so that no earlier build is in the cache
    with town.write(tmp_path / "town.osm.pbf").open("rb") as file:
        map = add_map(team, None, file, "town.osm.pbf", "car")
    for attempt in range(1, kills + 1):
        kill_the_build(psutil.Process(worker.pid), map, attempt)
    map = wait_for(Map.objects.filter(finished_at__isnull=False).first)
    assert (map.status, map.attempts) == (status, min(kills + 1, 3))
    assert ("was killed" in map.error) == (status == "failed")


def test_a_killed_installation_is_taken_up_again(worker, team):
    queue_archive(team, None, "many.zip", zipped(many_files("many", 60)))
    wait_for(Installation.objects.filter(added__gt=0).exists)
    pool_process(psutil.Process(worker.pid)).kill()
    installation = wait_for(Installation.objects.filter(finished_at__isnull=False).first)
    assert (installation.summary, installation.attempts) == ("Installed 60 files.", 2)
    assert Instance.objects.filter(name__startswith="many").count() == 60


@pytest.mark.slow
@pytest.mark.parametrize("full", ["the state folder", "the database's own"])
def test_healthz_fails_on_a_full_disk(home, start, full):
    """The disk is a small file system in a mount namespace that only this server sees."""
    if sys.platform != "linux" or subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("needs the right to mount a file system")
    home.create()
    disk = home.path if full == "the state folder" else home.folder("postgres")
    mount = 'mount -t tmpfs -o size=256m,mode=700 none "$0" && exec "$@"'
    program = ["unshare", "--mount", "sh", "-c", mount, str(disk), *MANAGE]
    server = start(*UP, program=program, VRPWEB_HOME=home.path)
    assert health_of(server.url) == WELL

    ballast = Path(f"/proc/{server.process.pid}/root{disk}/ballast")
    with suppress(OSError), ballast.open("wb", buffering=0) as file:
        while file.write(bytes(2**20)):
            pass
    status, failed = health_of(server.url)
    assert status == 503
    assert "disk" in failed or (failed == ["database"] and disk != home.path)  # it may refuse to connect
    ballast.unlink()
    wait_for(lambda: health_of(server.url) == WELL)
