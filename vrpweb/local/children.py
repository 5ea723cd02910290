"""Keeps commands running: starts again one that dies, and ends each with everything it forked."""

from __future__ import annotations

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from vrpweb.local.processes import Ledger, wait_until_gone

logger = logging.getLogger(__name__)

STOP_SECONDS = 10
STEADY_SECONDS = 30  # a child that dies sooner waits longer each time
LONGEST_PAUSE = 10


@dataclass
class Child:
    name: str
    """The command, and its name in the ledger."""
    arguments: tuple[str, ...] = ()
    ledger: Ledger | None = None
    """The ledger in which the next launcher can find the child, which then has a session of its own."""
    files: tuple[int, ...] = ()
    _process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _start_at: float = field(default=0.0, init=False)
    _pause: float = field(default=0.0, init=False)

    def tend(self) -> None:
        now = time.monotonic()
        if self._process and (status := self._process.poll()) is not None:
            self._bury()
            if now - self._start_at > STEADY_SECONDS:
                self._pause = 0
            logger.warning("'%s' ended with status %s. Starting it again.", self.name, status)
            self._start_at = now + self._pause
            self._pause = min(2 * self._pause + 1, LONGEST_PAUSE)
        if self._process is None and now >= self._start_at:
            self._start_at = now
            self._process = subprocess.Popen(
                [sys.executable, "-m", "vrpweb", self.name, *self.arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,  # only banners; logs go to standard error
                pass_fds=self.files,
                start_new_session=self.ledger is not None,
            )
            if self.ledger:
                self.ledger.record(self.name, self._process.pid)

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def finish(self, deadline: float) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(max(0, deadline - time.monotonic()))
            self._bury()

    def _bury(self) -> None:
        assert self._process
        if self.ledger:
            _kill_group(self._process.pid)
        self._process.kill()
        self._process.wait()
        self._process = None


@contextmanager
def running(children: list[Child]) -> Iterator[None]:
    try:
        for child in children:
            child.tend()
        yield
    finally:
        for child in children:
            child.ask_to_stop()
        deadline = time.monotonic() + STOP_SECONDS
        for child in children:
            child.finish(deadline)


def end_orphans(ledger: Ledger, names: Iterable[str]) -> None:
    """End the children of a launcher that was killed. They may be of an older version, so none is kept."""
    for name in names:
        if orphan := ledger.find(name):
            logger.info("Stopping '%s', which an earlier start left running.", name)
            family = [orphan, *orphan.children(recursive=True)]
            orphan.terminate()
            wait_until_gone([orphan], STOP_SECONDS)
            _kill_group(orphan.pid)
            wait_until_gone(family, STOP_SECONDS)


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
