"""A clock that stands still while Numba compiles or loads a kernel."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event


class Stopwatch(event.Listener):
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._thread = threading.get_ident()
        self._started = clock()
        self._paused_at = 0.0
        self._depth = 0  # the compiler's lock is re-entrant

    def elapsed(self) -> float:
        return (self._paused_at if self._depth else self._clock()) - self._started

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            if not self._depth:
                self._paused_at = self._clock()
            self._depth += 1

    def on_end(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            if self._depth == 1:
                self._started += self._clock() - self._paused_at
            self._depth -= 1


@contextmanager
def stopwatch(clock: Callable[[], float]) -> Iterator[Stopwatch]:
    watch = Stopwatch(clock)
    with event.install_listener("numba:compiler_lock", watch):
        yield watch
