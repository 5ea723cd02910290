"""A run's heartbeat: it saves progress, passes on a stop, and enforces the hard limits."""

from __future__ import annotations

import faulthandler
import logging
import math
import os
import time
from collections.abc import Callable

import psutil

from solvers import Ending, Result
from vrpweb.runs.execution import limits
from vrpweb.runs.execution.attempt import Attempt
from vrpweb.runs.execution.cores import Load

logger = logging.getLogger(__name__)

_STDERR = 2


class Supervisor:
    def __init__(self, attempt: Attempt, clock: Callable[[], float]) -> None:
        """`clock` stands still while Numba compiles, so that a cold start is never taken for a hang."""
        self.attempt = attempt
        self.clock = clock
        self.progress: Result | None = None
        self.threads = attempt.run.threads
        """How many threads the search may go on with."""
        self._search_began = self._slice_ended = math.inf
        self._told_to_stop: float | None = None
        self._stop_deadline = 0.0
        self._began = time.monotonic()
        self._last_beat = (self._began, clock())
        # Preparing a very large instance takes a while, and cannot be cut short.
        self._grace = limits.HANG_GRACE + attempt.run.instance.customers / 1000

    def begin_search(self) -> None:
        """Start the search's clock now, so that waiting for the database is not held against the solver."""
        self._search_began = self._slice_ended = self.clock()

    def note(self, progress: Result) -> None:
        self.progress, self._slice_ended = progress, self.clock()

    def should_stop(self) -> bool:
        return self._told_to_stop is not None

    def beat(self) -> None:
        try:
            self._report()
        finally:  # the limits hold without a database too
            if fault := self._fault():
                self._give_up(fault)

    def _report(self) -> None:
        wall_before, before = self._last_beat
        wall, now = self._last_beat = (time.monotonic(), self.clock())
        wanted = self.attempt.heartbeat(self.progress, compiling=now - before < (wall - wall_before) / 2)
        if self.attempt.run.borrows_cores and self.threads > 1:
            self.threads = Load.beside(self.attempt.run).threads_to_keep(self.threads)
        if not wanted and self._told_to_stop is None:
            self._told_to_stop = self.clock()
            self._stop_deadline = time.monotonic() + limits.STOP_PATIENCE
        elif not wanted and time.monotonic() >= self._stop_deadline:
            self.attempt.finish(self.progress, Ending.STOPPED)

    def _fault(self) -> str | None:
        now, limit = self.clock(), self.attempt.run.time_limit
        if psutil.Process().memory_info().rss > limits.MEMORY_BYTES:
            return f"it ran out of memory: a search may use {limits.MEMORY_BYTES // 2**20:,} MB"
        if self._told_to_stop is not None and now > self._told_to_stop + self._grace:
            return "it hung, and did not stop when asked"
        if limit is not None and (overrun := now - self._search_began - limit) > self._grace:
            return f"it hung, and was ended {overrun:.0f} s after its time limit"
        if limit is None and now > self._slice_ended + limits.LONGEST_SLICE + self._grace:
            return f"it hung, and was ended after {now - self._slice_ended:.0f} s without progress"
        if time.monotonic() - self._began - now > limits.LONGEST_COMPILE:
            return f"it was still compiling after {limits.LONGEST_COMPILE / 60:.0f} minutes"
        return None

    def _give_up(self, fault: str) -> None:
        error = f"{self.attempt.run.algorithm} failed: {fault}."
        logger.error("Run %s: %s", self.attempt.run.pk, error)
        try:
            self.attempt.finish(self.progress, Ending.FAILED, error)
        finally:
            abort()


def abort() -> None:
    """End this pool process, whose search cannot be ended. Celery starts another."""
    faulthandler.dump_traceback(file=_STDERR)
    os._exit(1)
