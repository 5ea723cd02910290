"""Keeps a worker's row up to date while it lives, and compiles its solvers in the background."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import Error, connection
from django.db.models.functions import Now

from solvers.version import VERSION
from vrpweb.workers import kernels
from vrpweb.workers.models import Worker
from vrpweb.workers.presence import REPORT_SECONDS, worker_stopped

logger = logging.getLogger(__name__)

FORGET_AFTER = timedelta(hours=1)


@contextmanager
def reporting(name: str, slots: int, precompile: bool) -> Iterator[None]:
    reporter = _Reporter(name, slots, precompile)
    worker = os.getpid()
    reporter.start()
    try:
        yield
    finally:
        if os.getpid() == worker:  # not in a pool child
            reporter.finish()


class _Reporter(threading.Thread):
    def __init__(self, name: str, slots: int, precompile: bool) -> None:
        super().__init__(name=name, daemon=True)
        self.slots = slots
        self.finished = threading.Event()
        self.compiler = None
        if precompile and kernels.uncompiled():
            self.compiler = subprocess.Popen([sys.executable, "-m", "vrpweb", "compile", "--background"])
        # A pool child forked in the middle of a report would inherit the driver's locks, held for ever.
        self.busy = threading.Lock()
        os.register_at_fork(
            before=self.busy.acquire, after_in_parent=self.busy.release, after_in_child=self.busy.release
        )

    def run(self) -> None:
        while not self.finished.is_set():
            with self.busy:
                try:
                    self._report()
                except Error as error:
                    logger.warning("The database is not reachable. %s", error)
                    connection.close()
            self.finished.wait(REPORT_SECONDS)
        with suppress(Error):
            Worker.objects.filter(name=self.name).delete()
            worker_stopped.send(Worker, name=self.name)

    def finish(self) -> None:
        self.finished.set()
        if self.compiler:
            self.compiler.kill()
            self.compiler.wait()
        self.join(timeout=5)

    def _report(self) -> None:
        compiling = self.compiler is not None and self.compiler.poll() is None
        left = kernels.uncompiled() if self.compiler else []
        state = {
            "slots": self.slots,
            "version": VERSION,
            "compiling": left if compiling else [],
            "broken": [] if compiling else left,
            "seen_at": Now(),
        }
        if not Worker.objects.filter(name=self.name).update(**state):
            Worker.objects.filter(seen_at__lt=Now() - FORGET_AFTER).delete()
            Worker.objects.create(name=self.name, started_at=Now(), **state)
