"""The pace at which a live run's page polls. Watchers share the solvers' cores, so many take turns."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable

from vrpweb.runs.models import Run, Status

SHORTEST_WAIT, USUAL_WAIT, LONGEST_WAIT = 0.6, 2.0, 15.0
TURN = 0.6  # seconds between one web process's answers, once there is a queue
CUSTOMERS_A_TURN = 10_000  # long routes cost more to send


class Turns:
    """Hands out moments a turn apart, so that the rate of requests does not grow with the watchers."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._next_free = -math.inf
        self._lock = threading.Lock()

    def wait_for_next(self, length: float) -> float:
        with self._lock:
            now = self._clock()
            wait = min(max(0.0, self._next_free - now), LONGEST_WAIT)
            self._next_free = now + wait + length
            return wait


_turns = Turns()


def poll_delay(run: Run) -> float:
    """The seconds until a run's page should poll again. Its start and its end are always seen promptly."""
    is_waiting_long = run.compiling or (run.status == Status.QUEUED and run.batch_id)
    if run.seconds is None and not is_waiting_long:
        return SHORTEST_WAIT
    wait = max(USUAL_WAIT, _turns.wait_for_next(TURN * (1 + run.instance.customers / CUSTOMERS_A_TURN)))
    left = math.inf if is_waiting_long else (run.time_limit or math.inf) - (run.seconds or 0)
    return min(wait, max(SHORTEST_WAIT, left))
