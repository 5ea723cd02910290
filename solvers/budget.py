"""A run's seed, limits and clock, as its search sees them."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from solvers.solution import Routes


@dataclass(kw_only=True)
class Budget:
    seed: int
    seconds: float | None
    iteration_limit: int | None
    elapsed: Callable[[], float]
    iterations: int = 0
    """The search counts these, in its own unit."""
    threads: int = 1
    start: Routes | None = None
    """Verified routes to go on from, which need not be feasible."""

    # For the peers, which search in a child process. Not public.
    paused: Callable[[], AbstractContextManager[None]] = nullcontext
    add_cpu: Callable[[float], None] = lambda seconds: None
    counts_cpu: bool = False

    @property
    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed())

    @property
    def iterations_left(self) -> int:
        return sys.maxsize if self.iteration_limit is None else max(0, self.iteration_limit - self.iterations)

    @property
    def progress(self) -> float:
        """From 0 to 1, for schedules. An iteration limit rules over the clock, so that runs repeat."""
        if self.iteration_limit is not None:
            return min(1.0, self.iterations / self.iteration_limit)
        return min(1.0, self.elapsed() / self.seconds) if self.seconds else 0.0


def deadline(seconds: float) -> float:
    """What comes after this is too late for a time limit. Handing the last routes over takes a moment."""
    return seconds + min(max(0.1 * seconds, 0.25), 5.0)
