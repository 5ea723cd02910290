"""A worker with four slots on four cores, whose claims are made by hand."""

import socket
import threading

import pytest
from django.db import connection
from django.utils import timezone

from tests.fixtures.services import wait_for
from tests.web.runs import support
from tests.web.runs.support import SINGLES, queue
from vrpweb.jobs import limits
from vrpweb.runs.execution import cores
from vrpweb.runs.execution.attempt import Attempt
from vrpweb.runs.execution.solving import Solving
from vrpweb.runs.models import Batch, Run
from vrpweb.runs.services import RunSpec, run_again, start_runs
from vrpweb.workers.models import Worker


@pytest.fixture(autouse=True)
def four_cores(monkeypatch, db, threaded):
    monkeypatch.setattr("vrpweb.instances.seeding.seed_team", lambda team: None)
    monkeypatch.setattr(cores, "whole_cores", lambda: 4)
    Worker.objects.create(
        name=cores.worker_name(), slots=4, started_at=timezone.now(), seen_at=timezone.now()
    )


def in_experiment(instance, count=1, **settings):
    batch = Batch.objects.create(team=instance.team, name="Experiment")
    return start_runs(instance.team, None, [RunSpec(instance=instance, **settings)] * count, batch=batch)


def claimed_threads():
    return [attempt.run.threads for attempt in iter(Attempt.claim_next, None)]


@pytest.mark.parametrize(
    ("queued", "expected"),
    [
        ([{}], [4]),
        ([{}, {}], [2, 2]),  # as a re-plan's
        ([{}] * 4, [1, 1, 1, 1]),
        ([{"algorithm": "plain"}, {}], [1, 3]),
        ([{"algorithm": "plain", "threads": 4}], [1]),
        ([{"iteration_limit": 5}], [1]),
        ([{"threads": 3}, {"threads": 2}, {}], [3]),  # the last does not overtake
        ([{"threads": 9}, {}], [9]),
    ],
)
def test_single_runs_share_the_idle_cores(square, queued, expected):
    for settings in queued:
        queue(square, **settings)
    assert claimed_threads() == expected


def test_an_experiment_keeps_one_thread_and_nothing_borrows_beside_it(square):
    in_experiment(square)
    assert claimed_threads() == [1]
    queue(square)
    assert claimed_threads() == [1]


def test_an_experiments_threads_fill_as_many_slots(square):
    in_experiment(square, 3, threads=2)
    assert claimed_threads() == [2, 2]


def test_only_the_runs_of_this_machine_take_its_cores(square):
    for worker in (f"{socket.gethostname()}:0", "elsewhere:0"):
        Run.objects.filter(pk=queue(square).pk).update(status="running", worker=worker)
    queue(square)
    assert claimed_threads() == [3]


def test_a_repeat_has_the_threads_that_were_asked_for(square, owner):
    again = run_again(owner, queue(square, threads=2, iteration_limit=9), new_seed=False)
    assert (again.threads, again.borrows_cores) == (2, False)


@pytest.mark.django_db(transaction=True)
def test_borrowed_cores_go_back_before_an_experiment_starts(square, monkeypatch):
    monkeypatch.setattr(limits, "HEARTBEAT", 0.05)
    run = queue(square, "idle", time_limit=600)
    attempt = Solving.claim_next()
    in_experiment(square)
    assert Attempt.claim_next() is None

    worker = threading.Thread(target=lambda: (attempt.execute(), connection.close()), daemon=True)
    worker.start()
    assert wait_for(claimed_threads) == [1]
    support.released.set()
    worker.join(120)

    run.refresh_from_db()
    wide, narrow = support.searches
    assert (wide.threads, narrow.threads, narrow.start) == (4, 1, SINGLES)
    assert narrow.seconds < 600 <= narrow.seconds + run.seconds
    assert (run.status, run.threads, run.cores_held, run.iterations, run.attempts) == ("solved", 4, 1, 2, 1)
    assert [point[3] for point in run.output.trace] == [140]
