"""A lease on a run, and how it stores what the search has found."""

from __future__ import annotations

import platform
from functools import cache
from pathlib import Path
from typing import Any

from django.db.models.functions import Now

from solvers import Ending, Result, Solution
from solvers.runtime import Improvement, MemoryGauge
from solvers.version import VERSION
from vrpweb.jobs.database import bounded_transaction, patiently
from vrpweb.jobs.lease import Lease
from vrpweb.jobs.limits import MAX_ATTEMPTS
from vrpweb.runs.bounds.queueing import queue_after_run
from vrpweb.runs.bounds.storing import withdraw_refuted
from vrpweb.runs.execution.cores import Load
from vrpweb.runs.figures import figures, status_of
from vrpweb.runs.models import RANK, Output, Run, Status


class Attempt(Lease[Run]):
    model = Run
    order = ("priority", "id")
    lost_message = (
        f"Its worker was lost {MAX_ATTEMPTS} times. The solver may have crashed, frozen or run out of "
        "memory, or the machine was shut down. The worker's log may say which."
    )
    memory: MemoryGauge | None = None
    _saved: Solution | None = None

    @classmethod
    def admit(cls, job: Run) -> dict[str, Any] | None:
        if (threads := Load.beside(job).threads_to_start(job)) is None:
            return None
        return {"cpu": cpu_model(), "version": VERSION, "threads": threads, "cores_held": threads}

    @property
    def run(self) -> Run:
        return self.job

    def heartbeat(self, progress: Result | None, *, compiling: bool) -> bool:
        """Save the best so far. False when the search should end: it was stopped, deleted or taken away."""
        held = self._write(progress, heartbeat_at=Now(), compiling=compiling)
        return held and self.row.filter(stop_requested=False).exists()

    def finish(self, result: Result | None, ending: Ending, error: str = "") -> None:
        """End the run, unless it is no longer this attempt's. Waits for a database that is away."""
        complete = ending not in (Ending.FAILED, Ending.STOPPED)
        if complete:
            status = status_of(result.solution if result else None)
        else:
            status = Status.FAILED if ending is Ending.FAILED else Status.STOPPED
        outcome = self.ending(status, error) | {"ending": ending}
        patiently(lambda: self._write(result, complete, **outcome))
        patiently(lambda: queue_after_run(self.run.instance))

    def _write(self, result: Result | None, complete: bool = False, /, **values: Any) -> bool:
        if result is None:
            return bool(self.row.update(**values))
        values |= {"seconds": result.seconds, "cpu_seconds": result.cpu_seconds}
        values["iterations"] = _count(result.iterations)
        if self.memory:
            peak = self.memory.read() if result.child_memory is None else result.child_memory
            values["peak_memory"] = peak or None  # a program may end before it is measured
        # A complete attempt stands alone, so that its figures belong to its budget.
        if not complete and (result.solution is self._saved or self._behind_earlier_attempt(result)):
            return bool(self.row.update(**values))
        values |= figures(self.run.instance, result.solution)
        values["time_to_best"] = result.trace[-1].seconds if result.trace else None
        with bounded_transaction():
            if not self.row.update(**values):
                return False
            self._store_output(result)
            if result.solution:
                withdraw_refuted(self.run, result.solution)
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
            [Output.of(self.run.pk, result.solution, trace=trace)],
            update_conflicts=True,
            unique_fields=["run"],
            update_fields=["routes", "amounts", "trace"],
        )


def _stored(point: Improvement) -> list[Any]:
    seconds, iterations, *figures = point
    return [round(seconds, 4), _count(iterations), *figures]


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
