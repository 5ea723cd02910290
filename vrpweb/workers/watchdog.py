"""Kills a worker's frozen pool processes. Celery replaces a dead one, but waits for a frozen one."""

from __future__ import annotations

import faulthandler
import logging
import mmap
import os
import signal
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from celery.utils.log import current_process_index

from vrpweb.jobs import limits

logger = logging.getLogger(__name__)

_STDERR = 2


class Watchdog:
    """Each pool process, busy or idle, counts up in memory that it shares with the worker."""

    def __init__(self, slots: int) -> None:
        shared = memoryview(mmap.mmap(-1, 16 * slots)).cast("q")
        self._pids, self._pulses = shared[:slots], shared[slots:]
        self._seen = [(0, 0)] * slots
        self._silence = [0.0] * slots

    def enrol(self, **_: Any) -> None:
        """A new pool process calls this, and takes over the slot of the one that it replaces."""
        slot = current_process_index(base=0)
        # Short of memory, Linux should pick a job, and never the database.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        faulthandler.register(signal.SIGUSR2, file=_STDERR)
        self._pids[slot] = os.getpid()
        threading.Thread(target=self._pulse, args=(slot,), name="pulse", daemon=True).start()

    def _pulse(self, slot: int) -> None:
        while True:
            self._pulses[slot] += 1
            time.sleep(limits.HEARTBEAT)

    @property
    def processes(self) -> list[int]:
        """The pool's process ids. A dead one's stays until it is replaced, which a shutdown does not do."""
        return self._pids.tolist()

    def check(self, waited: float) -> int:
        """Kill the processes that have been silent for as long as a lease lasts. Returns how many are silent.

        Silence adds up from the waits between checks, so a machine that was suspended loses no process.
        """
        for slot, seen in enumerate(zip(self._pids, self._pulses, strict=True)):
            self._silence[slot] = self._silence[slot] + waited if seen[0] and seen == self._seen[slot] else 0
            self._seen[slot] = seen
            if self._silence[slot] >= limits.LOST_AFTER:
                _kill(seen[0])
        return sum(silence > limits.LOST_AFTER / 4 for silence in self._silence)


def _kill(pid: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.ppid() == os.getpid() and process.status() != psutil.STATUS_ZOMBIE:
            logger.error("Pool process %s is frozen. Killing it.", pid)
            process.send_signal(signal.SIGUSR2)  # one that hangs holding the GIL logs where
            time.sleep(0.1)
            process.kill()
