"""What all kinds of job share. Each kind's own tests are beside its app's."""

import pytest
from django.core.management import call_command
from django.db import OperationalError, connection
from django.utils import timezone

from solvers import InputError
from tests.fixtures.services import wait_for
from tests.web.instances.library.files import zipped
from tests.web.jobs.support import lose_workers
from tests.web.runs.support import SQUARE, queue
from vrpweb.accounts.models import Team
from vrpweb.celery import app
from vrpweb.instances.library.jobs import queue_archive
from vrpweb.instances.library.models import Installation
from vrpweb.jobs import broker, limits, tasks
from vrpweb.jobs.lease import Lease, LeaseLostError, RetryError
from vrpweb.jobs.models import stop
from vrpweb.jobs.sweeper import sweep
from vrpweb.runs.models import Run


class Chore(Lease):
    """A kind whose work is whatever the test gives it."""

    model = Installation


@pytest.fixture
def job(team):
    return Installation.objects.create(team=team, title="Chore", total=1)


def state():
    return Installation.objects.values_list("status", "attempts", "error").get()


def attempt(work):
    lease = Chore.claim_next()
    lease.work = work
    lease.execute()


def throw(error):
    raise error


@pytest.mark.parametrize(
    ("error", "shown"),
    [(InputError("Bad \0file."), "Bad file."), (KeyError("secret"), "It failed unexpectedly.")],
)
def test_an_error_fails_a_job_at_once(job, error, shown):
    attempt(lambda: throw(error))
    assert state()[:2] == ("failed", 1)
    assert state()[2].startswith(shown)


@pytest.mark.django_db(transaction=True)
def test_a_passing_fault_is_tried_three_times(job):
    attempt(lambda: throw(OperationalError()))
    attempt(lambda: throw(RetryError("Killed.")))
    assert state() == ("queued", 2, "")
    attempt(lambda: throw(RetryError("Killed.")))
    assert state() == ("failed", 3, "Killed.")


@pytest.mark.django_db(transaction=True)
def test_work_goes_on_when_its_progress_cannot_be_saved(job):
    lease = Chore.claim_next()
    connection.connection.close()  # as a restart of the server does
    lease.report(done=1)
    lease.report(done=2)
    assert Installation.objects.get().done == 2


@pytest.mark.django_db(transaction=True)
def test_the_heartbeat_goes_on_beside_work_that_reports_nothing(job, monkeypatch):
    monkeypatch.setattr(limits, "HEARTBEAT", 0.01)
    lease = Chore.claim_next()
    lease.work = lambda: wait_for(lease.row.filter(heartbeat_at__gt=lease.job.heartbeat_at).exists, 20)
    lease.execute()
    assert state() == ("running", 1, "")


def test_a_lost_lease_writes_to_no_table(job):
    lost = Chore.claim_next()
    lose_workers()
    Chore.claim_next()
    with pytest.raises(LeaseLostError), lost.transaction():
        Team.objects.create(name="Stale")
    lost.fail("Stale")
    lost.retry("Stale")
    assert state() == ("running", 2, "")
    assert not Team.objects.filter(name="Stale").exists()


def test_a_worker_shut_down_on_purpose_costs_no_attempt(job):
    Chore.release(Chore.claim_next().row, costs_attempt=False)
    assert state() == ("queued", 0, "")


def test_a_stop_ends_a_queued_job_at_once_and_a_running_one_at_its_next_write(job, team):
    lease = Chore.claim_next()
    Installation.objects.create(team=team, title="Next", total=1)
    assert stop(Installation.objects.all()) == 2
    assert Installation.objects.get(status="stopped").title == "Next"
    lease.work = lambda: lease.save(done=1)
    lease.execute()
    assert list(Installation.objects.values_list("status", "done")) == [("stopped", 0)] * 2


def test_an_installation_goes_before_an_earlier_run(square, team):
    queue(square)
    queue_archive(team, None, "mine.zip", zipped({"square.vrp": SQUARE}))
    tasks.work()
    installation, run = Installation.objects.get(), Run.objects.get()
    assert (installation.status, run.status) == ("done", "solved")
    assert installation.finished_at < run.started_at


def test_silence_while_the_database_was_down_is_not_held_against_a_worker(job, monkeypatch):
    Chore.claim_next().row.update(heartbeat_at=timezone.now().replace(year=2020, day=1))
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp() - pg_postmaster_start_time()")
        uptime = cursor.fetchone()[0].total_seconds()
    for lost_after, status in ((uptime + 600, "running"), (uptime, "queued")):
        monkeypatch.setattr(limits, "LOST_AFTER", lost_after)
        call_command("sweep", "--once")
        assert state()[0] == status


def test_the_sweeper_replaces_lost_messages_and_adds_none_beyond(square, job):
    for _ in range(2):
        queue(square)
    app.control.purge()
    sweep(None)
    sweep(None)
    assert broker.pending_messages() == 3
    app.control.purge()
