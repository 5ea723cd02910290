"""Runs that last until the test lets them end, and the database's own record of how often each ended."""

from collections import Counter

from django.conf import settings
from django.db import Error, connection

from solvers import Problem, Rules
from tests.fixtures.services import wait_for
from vrpweb.instances.services import store_problem
from vrpweb.jobs import broker
from vrpweb.local.processes import Ledger
from vrpweb.runs.models import ACTIVE, Batch, Run, Status

PROBLEM = Problem.create(
    coords=[[0, 0], [3, 4], [6, 8], [0, 7]], demand=[0, 1, 1, 1], rules=Rules(capacity=2)
)
DISTANCE = 2 * (5 + 10 + 7)  # a route for each customer

# Any write that ends a run, or touches one that has ended.
AUDIT = """
    CREATE TABLE endings (run bigint);
    CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN INSERT INTO endings VALUES (NEW.id); RETURN NULL; END';
    CREATE TRIGGER note_ending AFTER UPDATE ON runs_run FOR EACH ROW
        WHEN (NEW.status NOT IN ('queued', 'running') OR OLD.status NOT IN ('queued', 'running'))
        EXECUTE FUNCTION note_ending();
"""


def part(name):
    """The launcher's present web, worker, sweep, postgres or valkey process."""
    return wait_for(lambda: Ledger(settings.HOME).find(name), what=name)


def eventually(condition, seconds=180):
    """`wait_for`, through a database that is away."""

    def ask():
        try:
            return condition()
        except Error:
            connection.close()
            return None

    return wait_for(ask, seconds, what=condition)


class Experiment:
    def __init__(self, team, folder):
        self.gate = folder / "gate"
        self.instance = store_problem(team, None, PROBLEM)
        self.batch = Batch.objects.create(team=team, name="Faults")
        self.runs = Run.objects.filter(batch=self.batch)
        with connection.cursor() as cursor:
            cursor.execute(AUDIT)

    def stop_auditing(self):
        with connection.cursor() as cursor:
            cursor.execute("DROP FUNCTION note_ending CASCADE; DROP TABLE endings")

    def add(self, *, time_limit=600, **orders):
        run = Run.objects.create(
            team=self.batch.team,
            batch=self.batch,
            instance=self.instance,
            algorithm="unruly",
            label="unruly",
            parameters={"gate": str(self.gate)} | orders,
            time_limit=time_limit,
        )
        broker.notify()
        return run

    def wait_until_searching(self, count):
        """Returns their tokens, which name the attempts."""
        searching = self.runs.filter(status=Status.RUNNING, distance__isnull=False)
        eventually(lambda: searching.count() == count)
        return set(searching.values_list("token", flat=True))

    def wait_until_restarted(self, tokens, count, seconds=180):
        eventually(
            lambda: self.runs.filter(status=Status.RUNNING).exclude(token__in=tokens).count() >= count,
            seconds,
        )

    def finish(self):
        self.gate.touch()
        eventually(lambda: not self.runs.filter(status__in=ACTIVE).exists())

    def assert_each_ended_once(self):
        with connection.cursor() as cursor:
            cursor.execute("SELECT run FROM endings")
            assert Counter(run for (run,) in cursor.fetchall()) == {run.pk: 1 for run in self.runs.all()}

    def assert_all_solved_once(self):
        self.finish()
        self.assert_each_ended_once()
        for run in self.runs.all():
            assert (run.status, run.distance, run.solution().distance) == (Status.SOLVED, DISTANCE, DISTANCE)


def pool_of(worker):
    return [worker, *worker.children()]
