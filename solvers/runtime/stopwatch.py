"""A run's clocks, which stand still while Numba compiles or loads a kernel."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from solvers.jit.interrupts import interruptible


class Stopwatch(event.Listener):
    def __init__(self, clock: Callable[[], float]) -> None:
        self.counts_cpu = clock is time.process_time
        self._clock = clock
        self._thread = threading.get_ident()
        self._started, self._cpu_started = self._paused_at = clock(), time.process_time()
        self._pauses = 0  # they nest, as the compiler's lock is re-entrant

    def elapsed(self) -> float:
        return (self._paused_at[0] if self._pauses else self._clock()) - self._started

    def cpu_seconds(self) -> float:
        return (self._paused_at[1] if self._pauses else time.process_time()) - self._cpu_started

    def add_cpu(self, seconds: float) -> None:
        """Count work that a child process did."""
        self._cpu_started -= seconds
        if self.counts_cpu:
            self._started -= seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._pause()
        try:
            yield
        finally:
            self._resume()

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            self._pause()

    def on_end(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            self._resume()

    def _pause(self) -> None:
        if not self._pauses:
            self._paused_at = self._clock(), time.process_time()
        self._pauses += 1

    def _resume(self) -> None:
        if self._pauses == 1:
            self._started += self._clock() - self._paused_at[0]
            self._cpu_started += time.process_time() - self._paused_at[1]
        self._pauses -= 1


@contextmanager
def stopwatch(clock: Callable[[], float]) -> Iterator[Stopwatch]:
    watch = Stopwatch(clock)
    with event.install_listener("numba:compiler_lock", watch), interruptible():
        yield watch
