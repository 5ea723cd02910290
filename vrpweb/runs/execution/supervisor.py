"""The thread beside a search: it saves progress, passes on a stop, and enforces the hard limits."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable

import psutil
from django.db import connection

from solvers import Ending, Result
from vrpweb.runs.execution import limits
from vrpweb.runs.execution.attempt import DATABASE_FAULTS, Attempt
from vrpweb.runs.execution.cores import Load
from vrpweb.runs.execution.host import Host

logger = logging.getLogger(__name__)


class Supervisor(threading.Thread):
    def __init__(self, attempt: Attempt, clock: Callable[[], float], host: Host) -> None:
        """`clock` stands still while Numba compiles, so that a cold start is never taken for a hang."""
        super().__init__(name=f"supervisor-{attempt.run.pk}", daemon=True)
        self.attempt = attempt
        self.clock = clock
        self.host = host
        self.progress: Result | None = None
        self.threads = attempt.run.threads
        """How many the search may go on with."""
        self._search_began = self._slice_ended = math.inf
        self._told_to_stop: float | None = None
        self._stop_deadline = 0.0
        self._began = time.monotonic()
        self._search_over = threading.Event()
        # Preparing a very large instance takes a while, and cannot be cut short.
        self._grace = limits.HANG_GRACE + attempt.run.instance.customers / 1000

    def begin_search(self) -> None:
        """Until now the run may have been waiting for the database, which is not the solver's fault."""
        self._search_began = self._slice_ended = self.clock()

    def note(self, progress: Result) -> None:
        self.progress, self._slice_ended = progress, self.clock()

    def should_stop(self) -> bool:
        return self._told_to_stop is not None

    def dismiss(self) -> None:
        self._search_over.set()
        self.join()

    def run(self) -> None:
        try:
            before, wait = self.clock(), min(0.3, limits.HEARTBEAT)
            while not self._search_over.wait(wait):
                now = self.clock()
                self._beat(compiling=now - before < wait / 2)
                if fault := self._fault():
                    self._give_up(fault)
                    return
                before, wait = self.clock(), limits.HEARTBEAT
        finally:
            connection.close()

    def _beat(self, compiling: bool) -> None:
        self.host.still_alive()
        try:
            wanted = self.attempt.heartbeat(self.progress, compiling=compiling)
            if self.attempt.run.borrows_cores and self.threads > 1:
                self.threads = Load.beside(self.attempt.run).threads_to_keep(self.threads)
        except DATABASE_FAULTS as error:
            logger.warning("No heartbeat for run %s; the search goes on. %s", self.attempt.run.pk, error)
            connection.close()
            return
        if not wanted and self._told_to_stop is None:
            self._told_to_stop = self.clock()
            self._stop_deadline = time.monotonic() + limits.STOP_PATIENCE
        elif not wanted and time.monotonic() >= self._stop_deadline:
            self.attempt.finish(self.progress, Ending.STOPPED)

    def _fault(self) -> str | None:
        now, limit = self.clock(), self.attempt.run.time_limit
        if psutil.Process().memory_info().rss > limits.MEMORY_BYTES:
            return f"it ran out of memory: a run may use {limits.MEMORY_BYTES // 2**20:,} MB"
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
            self.host.abort()
