"""Seeded kills and freezes of every part, while runs, maps and installations keep arriving.

CHAOS_FAULTS=100 CHAOS_SEED=2 scripts/test -m slow -s tests/system/test_chaos.py
"""

import json
import os
import random
import shutil
import signal
import threading
import time
import urllib.request
from collections import Counter
from contextlib import suppress
from http.client import HTTPException
from itertools import count

import psutil
import pytest
from django.conf import settings
from django.db import Error, connection

from tests.fixtures.people import token_of
from tests.fixtures.services import wait_for
from tests.fixtures.streets import at, grid
from tests.system.experiment import DISTANCE, eventually
from tests.system.processes import OPENER, health_of, signal_all, status_of
from tests.web.instances.library.files import many_files, zipped
from vrpweb.instances.library.jobs import queue_archive
from vrpweb.instances.library.models import Installation
from vrpweb.instances.models import Instance
from vrpweb.jobs.limits import MAX_ATTEMPTS
from vrpweb.local.processes import Ledger, is_alive
from vrpweb.maps import files
from vrpweb.maps.models import Map, Piece
from vrpweb.maps.services import add_map
from vrpweb.runs.models import Run

FAULTS = int(os.environ.get("CHAOS_FAULTS") or 20)
SEED = int(os.environ.get("CHAOS_SEED") or 1)
LOST_AFTER = 5
FILES = 100  # of each installation
SUCCESS = {Run: "solved", Map: "ready", Installation: "done"}
TARGETS = {
    "pool": 5,
    "builder": 1,
    "worker": 1,
    "other worker": 1,
    "valkey": 2,
    "postgres": 2,
    "web": 1,
    "sweep": 1,
}

# Every write to a job but those within one lease, as the database saw it.
AUDIT = """
    CREATE TABLE changes (id bigserial, kind text, job bigint, status text, token uuid);
    CREATE FUNCTION note_change() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN INSERT INTO changes VALUES (DEFAULT, TG_TABLE_NAME, NEW.id, NEW.status, NEW.token);
        RETURN NULL; END';
""" + "".join(
    f"""CREATE TRIGGER note_change AFTER UPDATE ON {model._meta.db_table} FOR EACH ROW
        WHEN (NEW.token IS NULL OR NEW.token IS DISTINCT FROM OLD.token) EXECUTE FUNCTION note_change();"""
    for model in SUCCESS
)


@pytest.fixture
def audit(experiment):
    connection.cursor().execute(AUDIT)
    yield
    eventually(lambda: connection.cursor().execute("DROP FUNCTION note_change CASCADE; DROP TABLE changes"))


class Clients:
    """Submits work, and remembers what was accepted. What was refused may still have been stored."""

    def __init__(self, url, owner, instance, folder):
        self.url, self.instance, self.folder = url, instance, folder
        self.team, self.token = instance.team, token_of(owner)
        self.accepted = {model: set() for model in SUCCESS}

    def submit(self, number):
        with suppress(OSError, HTTPException):
            self.accepted[Run].add(self._run())
        try:
            if number % 6 == 0:
                self.accepted[Map].add(self._map(number).pk)
            elif number % 2:
                archive = zipped(many_files(f"zip{number}", FILES))
                self.accepted[Installation].add(queue_archive(self.team, None, f"zip{number}", archive).pk)
        except Error:
            connection.close()

    def _run(self):
        body = {"instance": self.instance.pk, "algorithm": "unruly", "time_limit": 1.5}
        body["parameters"] = {"gate": str(self.folder / "never")}
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        request = urllib.request.Request(f"{self.url}/api/runs", json.dumps(body).encode(), headers)
        with OPENER.open(request, timeout=3) as response:
            return json.load(response)["id"]

    def _map(self, number):
        town = grid()
        town.node(at(1, 1), {"note": f"{self.folder} {number}"})  # so that it is in no cache
        with town.write(self.folder / f"{number}.osm.pbf").open("rb") as file:
            return add_map(self.team, None, file, f"{number}.osm.pbf", "car")


def victims(target, other_worker):
    """The processes that a target stands for just now. It may have none."""
    worker = Ledger(settings.HOME).find("worker")
    if target in ("pool", "builder"):
        pool = [child for parent in (worker, other_worker) if parent for child in parent.children()]
        return pool if target == "pool" else [child for parent in pool for child in parent.children()]
    found = other_worker if target == "other worker" else Ledger(settings.HOME).find(target)
    return [found] if found else []


def history(model, pk):
    with connection.cursor() as cursor:
        query = "SELECT status FROM changes WHERE kind = %s AND job = %s ORDER BY id"
        cursor.execute(query, [model._meta.db_table, pk])
        return [status for (status,) in cursor.fetchall()]


@pytest.mark.slow
def test_random_kills_and_freezes_lose_nothing_and_repeat_nothing(experiment, audit, owner, start, tmp_path):
    def start_other():
        return start("worker", "--no-compile", "--concurrency", 2, VRPWEB_LOST_AFTER=LOST_AFTER).process

    url = start("up", "--port", 0, "--no-compile", "--concurrency", 1, VRPWEB_LOST_AFTER=LOST_AFTER).url
    other, clients = start_other(), Clients(url, owner, experiment.instance, tmp_path)
    rng, numbers, thaws, struck = random.Random(SEED), count(), [], Counter()
    while struck.total() < FAULTS:
        (target,) = rng.choices(list(TARGETS), list(TARGETS.values()))
        fault, pause, which = rng.choice(["kill", "freeze"]), rng.uniform(0.2, 3), rng.random()
        length = rng.uniform(0.1, 2) * LOST_AFTER
        other = other if is_alive(other) else start_other()
        clients.submit(next(numbers))
        time.sleep(pause)
        with suppress(psutil.NoSuchProcess):
            if not (found := victims(target, other)):
                continue
            victim = found[int(which * len(found))]
            if fault == "kill":
                victim.kill()
            else:
                family = [victim, *victim.children(recursive=True)]
                signal_all(family, signal.SIGSTOP)
                thaws.append(threading.Timer(length, signal_all, [family, signal.SIGCONT]))
                thaws[-1].start()
            struck[f"{fault} {target}"] += 1
    for thaw in thaws:
        thaw.join()

    def unfinished():
        return sum(model.objects.filter(finished_at=None).count() for model in SUCCESS)

    eventually(lambda: not unfinished(), 180 + 5 * FAULTS)
    wait_for(lambda: status_of(f"{url}/healthz") == 200)
    assert health_of(url) == (200, [])

    outcomes = Counter()
    for model, success in SUCCESS.items():
        assert set() < clients.accepted[model] <= set(model.objects.values_list("pk", flat=True))
        for job in model.objects.all():
            # It had one holder at a time, one ending, and no write after that.
            claims = history(model, job.pk).count(job.RUNNING)
            assert history(model, job.pk) == [
                *[job.RUNNING, job.QUEUED] * (claims - 1),
                job.RUNNING,
                job.status,
            ]
            assert job.status == success or (job.status, claims) == (job.FAILED, MAX_ATTEMPTS), job.error
            outcomes[f"{model.__name__} {job.status} at attempt {claims}"] += 1
    for run in Run.objects.filter(status="solved"):
        assert run.distance == run.solution().distance == DISTANCE
    for map in Map.objects.filter(status="ready"):
        assert map.pieces.filter(file=Piece.File.PREPARED).count() == 1
        shutil.rmtree(files.folder_of(map))
        assert files.open_map(map).facts == map.facts
    for installation in Installation.objects.all():
        names = list(Instance.objects.filter(name__startswith=f"{installation.title}-").values_list("name"))
        assert len(names) == len(set(names)) == installation.added
        assert installation.status == "failed" or installation.summary == f"Installed {FILES} files."
    print(f"Seed {SEED}: {dict(sorted(struck.items()))}\n{dict(sorted(outcomes.items()))}")
