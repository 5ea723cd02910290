"""What a peer is asked to do, and how it answers."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.model.vehicles import Vehicle

RouteLists = list[list[int]]

_HEARTBEAT_SECONDS = 0.05
_HICCUP_SECONDS = 0.02  # a wait this short says nothing about how busy the machine is
_MARGIN_SECONDS, _MARGIN_SHARE = 0.03, 0.003  # for a library to notice the time and hand its answer over


@dataclass(frozen=True, kw_only=True)
class Job:
    problem: Problem
    matrix: Floats | None
    """The distance matrix. None where it would be too large, and for a problem with `features`."""
    seed: int
    seconds: float
    counts_cpu: bool
    iterations: int | None
    # The peers' parameters.
    fleet: int | None = None
    exploration: int | None = None

    @property
    def vehicle(self) -> Vehicle:
        """The one vehicle type of a problem without `features`."""
        return self.problem.fleet.kinds[0]


class Reporter:
    """The peer's clock, and its line to the parent."""

    def __init__(self, job: Job, channel: IO[str]) -> None:
        self._job, self._channel = job, channel
        self._clock = time.process_time if job.counts_cpu else time.perf_counter
        self._started, self._cpu_started = self._clock(), time.process_time()
        self._sent_at = 0.0
        self.iterations = 0

    @property
    def elapsed(self) -> float:
        return self._clock() - self._started

    @property
    def progress(self) -> float:
        """The used share of the budget. An iteration limit rules over the clock, so that runs repeat."""
        if self._job.iterations is not None:
            return self.iterations / self._job.iterations
        return self.elapsed / self._job.seconds if self._job.seconds else 1.0

    def cpu_seconds_until(self, progress: float) -> float:
        """The CPU time that this process will get until `progress`, at its share of a core so far."""
        seconds = self._job.seconds
        if math.isinf(seconds):
            return seconds
        share = min(
            1.0, (time.process_time() - self._cpu_started) / max(1e-9, self.elapsed - _HICCUP_SECONDS)
        )
        return share * (
            min(seconds * progress, seconds * (1 - _MARGIN_SHARE) - _MARGIN_SECONDS) - self.elapsed
        )

    def count_iteration(self) -> None:
        self.iterations += 1
        if self.iterations == self._job.iterations or self.elapsed > self._sent_at + _HEARTBEAT_SECONDS:
            self.send()

    def await_routes(self, call: Callable[[], RouteLists]) -> RouteLists:
        """Make a call that shows nothing until it returns, and report its routes, if it has any."""
        self.send(answer_due=True)
        routes = call()
        self.send(routes=routes or None, answer_due=False)
        return routes

    def send(self, **message: Any) -> None:
        self._sent_at = self.elapsed
        print(json.dumps({"iterations": self.iterations, **message}), file=self._channel, flush=True)
