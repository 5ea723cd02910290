"""Jobs that were queued or under way when a released version stopped are finished by this one."""

from hashlib import sha256
from uuid import uuid4

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import reverse
from django.utils import timezone

from tests.stored import STORED
from tests.web.jobs.support import lose_workers
from vrpweb.accounts.models import User
from vrpweb.jobs import tasks
from vrpweb.local import backups, schema
from vrpweb.maps.models import Map
from vrpweb.maps.sources import ready_maps
from vrpweb.runs.models import Run

# What the second release added to the tables of the first, whose backup this starts from.
SECOND = [("runs", "0005_threads_and_continuations"), ("maps", "0001_initial")]


def tables_of(release):
    backups.replace_database(STORED / "backup-1.dump")
    if release:
        MigrationExecutor(connection).migrate(release)
    loader = MigrationExecutor(connection).loader
    return loader.project_state(list(loader.applied_migrations)).apps.get_model


@pytest.mark.parametrize(
    "release", [pytest.param([], marks=pytest.mark.slow), SECOND], ids=["first", "second"]
)
def test_jobs_that_a_release_left_unfinished_end_after_the_upgrade(
    transactional_db, client, given_routes, grid_file, release
):
    model = tables_of(release)
    held = {"token": uuid4(), "attempts": 1, "heartbeat_at": timezone.now()}
    queued, running = model("runs.Run").objects.filter(uploaded=False).order_by("pk")[:2]
    for run, state in (
        (queued, {"status": "queued", "attempts": 0}),
        (running, {"status": "running", **held}),
    ):
        # "given" yields these routes, and needs no compiling.
        search = {"algorithm": "given", "parameters": {"routes": run.output.routes}}
        model("runs.Run").objects.filter(pk=run.pk).update(finished_at=None, ending="", **state, **search)
    ours = {"team_id": queued.team_id}
    installations = model("library.Installation").objects
    installations.all().delete()
    installations.create(title="cmt", total=14, done=3, **ours)
    installations.create(title="x", total=2, done=2, finished=True, summary="Installed 2 files.", **ours)
    extract = grid_file.read_bytes()
    for state in [{"status": "waiting"}, {"status": "preparing", **held}] if release else []:
        file = {"filename": "a.osm.pbf", "size": len(extract), "sha256": sha256(extract).hexdigest()}
        map = model("maps.Map").objects.create(name=state["status"], mode="car", **file, **state, **ours)
        map.pieces.create(file="extract", data=extract)
        map.pieces.create(file="prepared", data=b"the start of an archive")

    schema._migrate()
    lose_workers()
    tasks.work()

    runs = Run.objects.filter(pk__in=[queued.pk, running.pk]).order_by("pk")
    assert [(run.status, run.attempts) for run in runs] == [("solved", 1), ("solved", 2)]
    assert ready_maps(queued.team_id).count() == Map.objects.count() == (2 if release else 0)
    for map in Map.objects.all():
        assert bytes(map.pieces.get(file="prepared").data).startswith(b"\x1f\x8b")
    client.force_login(User.objects.get(username="planner"))
    page = client.get(reverse("library:sets")).text
    assert "stopped after 3 of 14 files, which are kept. It was interrupted." in page
    assert "Installed 2 files." in page
