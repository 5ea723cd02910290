"""Real processes are killed during an experiment. `-m slow` repeats each alone, at the real time-outs."""

import pytest
import redis
from django.conf import settings

from tests.fixtures.services import wait_for
from tests.system.experiment import DISTANCE, eventually, part, pool_of
from tests.system.processes import status_of
from vrpweb.jobs import broker
from vrpweb.local.processes import is_alive
from vrpweb.local.valkey import Valkey
from vrpweb.runs.models import Status
from vrpweb.workers.presence import capacity

UP = ("up", "--port", 0, "--no-compile", "--concurrency", 2)
QUICK = {"VRPWEB_LOST_AFTER": 5, "VRPWEB_HANG_GRACE": 3}
A_MINUTE = 60


def kill(name):
    """Returns once the launcher has replaced it."""
    victim = part(name)
    victim.kill()
    wait_for(lambda: part(name) != victim)


def kill_a_pool_child():
    part("worker").children()[0].kill()
    return 1


def kill_the_worker():
    kill("worker")
    return 2


def kill_the_web_server():
    kill("web")


def kill_the_sweeper():
    kill("sweep")


def kill_and_wipe_the_broker():
    with redis.Redis(unix_socket_path=str(Valkey(settings.HOME).socket)) as client:
        client.flushall()
    kill("valkey")


def kill_postgresql():
    kill("postgres")


def deliver_messages_twice():
    broker.notify(12)


HARMLESS = [
    kill_the_web_server,
    kill_the_sweeper,
    deliver_messages_twice,
    kill_and_wipe_the_broker,
    kill_postgresql,
]


def queue_four(experiment):
    for _ in range(4):
        experiment.add()
    return experiment.wait_until_searching(2)


def test_an_experiment_survives_one_fault_after_another(experiment, start):
    url = start(*UP, **QUICK).url
    queue_four(experiment)
    kill_the_worker()
    eventually(
        lambda: (
            experiment.runs.filter(status=Status.RUNNING, worker__endswith=f":{part('worker').pid}").count()
            == 2
        )
    )
    for fault in HARMLESS:
        fault()
    experiment.assert_all_solved_once()
    wait_for(lambda: status_of(f"{url}/healthz") == 200)
    assert status_of(f"{url}/login/") == 200


@pytest.mark.slow
@pytest.mark.parametrize("fault", [kill_a_pool_child, kill_the_worker, *HARMLESS])
def test_lost_work_restarts_within_a_minute_and_other_work_goes_on(experiment, start, fault):
    url = start(*UP).url
    queue_four(experiment)
    lost = fault() or 0
    # The freed slots take waiting runs first, so only with the gate open do the lost ones get a turn.
    experiment.gate.touch()
    eventually(lambda: experiment.runs.filter(status=Status.SOLVED).count() == 4, A_MINUTE)
    experiment.assert_all_solved_once()
    assert experiment.runs.filter(attempts=2).count() == lost
    wait_for(lambda: status_of(f"{url}/healthz") == 200)


@pytest.mark.slow
def test_a_killed_launcher_is_replaced_and_its_orphans_are_ended(experiment, start):
    first = start(*UP)
    port = first.url.rpartition(":")[2]
    queue_four(experiment)
    orphans = [*pool_of(part("worker")), *pool_of(part("web")), part("sweep")]
    first.kill()

    assert start(*UP, "--port", port).url == first.url
    assert not any(map(is_alive, orphans))
    experiment.assert_all_solved_once()


@pytest.mark.slow
def test_a_frozen_worker_that_wakes_cannot_touch_the_run_it_lost(experiment, start):
    worker = ("worker", "--no-compile", "--concurrency", 1)
    start("sweep")
    first = start(*worker)
    run = experiment.add()
    tokens = experiment.wait_until_searching(1)
    for process in (pool := pool_of(first.process)):
        process.suspend()
    other = start(*worker)
    experiment.wait_until_restarted(tokens, 1, A_MINUTE)
    experiment.finish()
    before = experiment.runs.values().get()

    other.end()
    for process in pool:
        process.resume()
    experiment.add()  # with one slot, it takes this only when it has let go of the first
    experiment.assert_all_solved_once()
    assert experiment.runs.values().get(pk=run.pk) == before


@pytest.mark.slow
def test_stopping_the_server_costs_a_run_no_attempt(experiment, start):
    server = start(*UP)
    queue_four(experiment)
    assert server.interrupt() == 0
    assert list(experiment.runs.values_list("status", "attempts")) == [(Status.QUEUED, 0)] * 4
    assert capacity().slots == 0
    start(*UP)
    experiment.assert_all_solved_once()


@pytest.mark.parametrize(
    "failures",
    [
        {
            "raise": "on purpose",
            "nonsense": "unruly failed",
            "hang": "hung",
            "ask for too much memory": "out of memory",
            "fill memory": "out of memory",
        },
        pytest.param({"crash": "lost 3 times"}, marks=pytest.mark.slow, id="crash"),
        pytest.param({"exit": ""}, marks=pytest.mark.slow, id="exit"),
        pytest.param({"hang holding the GIL": "lost 3 times"}, marks=pytest.mark.slow, id="gil"),
    ],
)
def test_a_bad_solver_fails_its_own_run_and_keeps_its_best(experiment, start, failures, tmp_path):
    start(*UP, **QUICK, VRPWEB_RUN_MEMORY_MB=500)
    bystander = experiment.add()
    for behaviour, cause in failures.items():
        gate = tmp_path / behaviour
        if behaviour == "hang":  # at once, or its short time limit might come first
            gate.touch()
        run = experiment.add(then=behaviour, gate=str(gate), time_limit=1 if behaviour == "hang" else 600)
        this = experiment.runs.filter(pk=run.pk)
        eventually(this.filter(distance__isnull=False).exists)
        gate.touch()
        eventually(this.filter(finished_at__isnull=False).exists)
        run.refresh_from_db()
        assert (run.status, run.solution().distance) == (Status.FAILED, DISTANCE), behaviour
        assert run.error
        assert cause in run.error

    experiment.finish()
    experiment.assert_each_ended_once()
    bystander.refresh_from_db()
    assert (bystander.status, bystander.attempts) == (Status.SOLVED, 1)
