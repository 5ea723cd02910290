"""The thread beside a worker's pool: it keeps the worker's row up to date, and frees its lost jobs."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from celery.signals import worker_process_init
from django.db import Error
from django.db.models.functions import Now

from solvers.version import VERSION
from vrpweb.jobs import broker, limits
from vrpweb.jobs.database import reconnect
from vrpweb.jobs.lease import kinds
from vrpweb.workers import kernels
from vrpweb.workers.models import Worker
from vrpweb.workers.watchdog import Watchdog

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
        self.watchdog = Watchdog(slots)
        worker_process_init.connect(self.watchdog.enrol, weak=False)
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
            frozen = self.watchdog.check(limits.SWEEP)
            with self.busy:
                try:
                    self._report(frozen)
                    self._release_jobs_of_the_dead()
                except Error as error:
                    reconnect(error)
            self.finished.wait(limits.SWEEP)
        with suppress(Error):
            Worker.objects.filter(name=self.name).delete()
            for kind in kinds():  # a stop on purpose costs a job neither an attempt nor a wait
                kind.release(kind.running().filter(worker=self.name), costs_attempt=False)

    def finish(self) -> None:
        self.finished.set()
        if self.compiler:
            self.compiler.kill()
            self.compiler.wait()
        self.join(timeout=5)

    def _report(self, frozen: int) -> None:
        compiling = self.compiler is not None and self.compiler.poll() is None
        left = kernels.uncompiled() if self.compiler else []
        state = {
            "slots": self.slots,
            "frozen": frozen,
            "version": VERSION,
            "compiling": left if compiling else [],
            "broken": [] if compiling else left,
            "seen_at": Now(),
        }
        if not Worker.objects.filter(name=self.name).update(**state):
            Worker.objects.filter(seen_at__lt=Now() - FORGET_AFTER).delete()
            Worker.objects.create(name=self.name, started_at=Now(), **state)

    def _release_jobs_of_the_dead(self) -> None:
        """The job of a pool process that Celery has replaced need not wait for its lease to expire."""
        for kind in kinds():
            ours = kind.running().filter(worker=self.name)
            # Read before the pool is, or a process that starts and claims in between would seem dead.
            holders = set(ours.values_list("process", flat=True))
            if dead := holders - set(self.watchdog.processes):
                kind.release(ours.filter(process__in=dead))
                broker.notify(len(dead))
