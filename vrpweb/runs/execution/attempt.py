"""One worker's hold on one run. Every write depends on the token, so a stale worker changes nothing."""

from __future__ import annotations

import logging
import platform
import socket
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from solvers import Ending, Result, Solution
from solvers.runtime import Improvement
from solvers.version import VERSION
from vrpweb.runs.execution import limits
from vrpweb.runs.execution.cores import Load, worker_name
from vrpweb.runs.figures import figures, status_of
from vrpweb.runs.models import RANK, Output, Run, Status

logger = logging.getLogger(__name__)

T = TypeVar("T")

DATABASE_FAULTS = (OperationalError, InterfaceError)

# A worker that freezes within a transaction must not keep its locks against the others.
_NO_LINGERING = "SET LOCAL idle_in_transaction_session_timeout = '10s'"


@dataclass
class Attempt:
    run: Run
    _saved: Solution | None = None

    @classmethod
    def claim_next(cls) -> Attempt | None:
        """The most urgent run, unless it must wait for cores. None overtakes it, lest it wait for ever."""
        token = uuid.uuid4()
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(_NO_LINGERING)
            # One claim at a time on a machine, so that no core is handed out twice.
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"cores of {socket.gethostname()}"])
            queued = Run.objects.filter(status=Status.QUEUED).select_for_update(skip_locked=True, no_key=True)
            run = queued.order_by("priority", "id").only("threads", "borrows_cores").first()
            if run is None or (threads := Load.beside(run).threads_to_start(run)) is None:
                return None
            Run.objects.filter(pk=run.pk).update(
                status=Status.RUNNING,
                token=token,
                attempts=F("attempts") + 1,
                started_at=Now(),
                heartbeat_at=Now(),
                worker=worker_name(),
                cpu=cpu_model(),
                version=VERSION,
                threads=threads,
                cores_held=threads,
            )
        run = Run.objects.select_related("instance").filter(pk=run.pk, token=token).first()
        return cls(run) if run else None

    @property
    def _held(self) -> QuerySet[Run]:
        return Run.objects.filter(pk=self.run.pk, token=self.run.token)

    def note_version(self, algorithm_version: str) -> None:
        self._held.update(algorithm_version=algorithm_version)

    def keep_cores(self, count: int) -> None:
        self._held.update(cores_held=count)

    def heartbeat(self, progress: Result | None, *, compiling: bool) -> bool:
        """Save the best so far. False when the search should end: it was stopped, deleted or handed on."""
        held = self._write(progress, heartbeat_at=Now(), compiling=compiling)
        return held and self._held.filter(stop_requested=False).exists()

    def finish(self, result: Result | None, ending: Ending, error: str = "") -> None:
        """End the run, unless it is no longer this attempt's. Waits for a database that is away."""
        complete = ending not in (Ending.FAILED, Ending.STOPPED)
        if complete:
            status = status_of(result.solution if result else None)
        else:
            status = Status.FAILED if ending is Ending.FAILED else Status.STOPPED
        error = error[:2000].replace("\0", "").encode(errors="replace").decode()
        outcome = {"status": status, "ending": ending, "error": error, "finished_at": Now()}
        patiently(lambda: self._write(result, complete, token=None, compiling=False, **outcome))

    def _write(self, result: Result | None, complete: bool = False, /, **values: Any) -> bool:
        if result is None:
            return bool(self._held.update(**values))
        values |= {"seconds": result.seconds, "cpu_seconds": result.cpu_seconds}
        values["iterations"] = _count(result.iterations)
        # A complete attempt stands alone, so that its figures belong to its budget.
        if not complete and (result.solution is self._saved or self._behind_earlier_attempt(result)):
            return bool(self._held.update(**values))
        values |= figures(self.run.instance, result.solution)
        values["time_to_best"] = result.trace[-1].seconds if result.trace else None
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(_NO_LINGERING)
            if not self._held.update(**values):
                return False
            self._store_output(result)
        self._saved = result.solution
        return True

    def _behind_earlier_attempt(self, result: Result) -> bool:
        earlier, solution = self.run, result.solution
        if solution is None or earlier.distance is None:
            return solution is None
        found = figures(earlier.instance, solution)
        return not solution.feasible or tuple(found[column] for column in RANK) > earlier.rank

    def _store_output(self, result: Result) -> None:
        if result.solution is None:
            Output.objects.filter(run=self.run).delete()
            return
        trace = [_stored(point) for point in result.trace]
        Output.objects.bulk_create(
            [Output(run_id=self.run.pk, routes=result.solution.as_lists(), trace=trace)],
            update_conflicts=True,
            unique_fields=["run"],
            update_fields=["routes", "trace"],
        )


def patiently(action: Callable[[], T]) -> T:
    """Try again, on a new connection, until the database is back."""
    deadline = time.monotonic() + limits.DATABASE_PATIENCE
    while True:
        try:
            return action()
        except DATABASE_FAULTS as error:
            if time.monotonic() > deadline:
                raise
            logger.warning("The database is not reachable; trying again. %s", error)
            connection.close()
            time.sleep(limits.HEARTBEAT)


def _stored(point: Improvement) -> list[Any]:
    seconds, iterations, vehicles, distance, cost, left_out = point
    more = [] if cost is None and not left_out else [cost, left_out]
    return [round(seconds, 4), _count(iterations), vehicles, distance, *more]


def _count(iterations: Any) -> int:
    """The search counts its own iterations, so the figure may be a NumPy number, or nonsense."""
    try:
        return min(max(0, int(iterations)), 2**63 - 1)
    except (TypeError, ValueError, OverflowError):
        return 0


@cache
def cpu_model() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())[:200]
