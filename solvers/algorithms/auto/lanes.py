"""Runs the kernels of several engines at once.

All shared state stays with the caller's thread, so nothing needs a lock; compiled code, which releases the
GIL, goes to other threads. With an iteration limit the lanes resume in an order that the clock does not
affect, so the run repeats.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from solvers.algorithms.auto.tours import Sliced, T

_NAP_SECONDS, _NAP_ITERATIONS = 0.002, 1_000
_SLICE_ITERATIONS = 3_000  # that take about as long as a slice of other work


class Lane:
    def __init__(self, threads: ThreadPoolExecutor, count: int) -> None:
        self.count = count
        """Of the lanes that share the budget."""
        self.job: Future[Any] | None = None
        self.due = 0
        """About how many iterations it will have made when its job ends."""
        self._threads = threads

    def run(self, job: Callable[[], T], iterations: int) -> Sliced[T]:
        self.job, self.due = self._threads.submit(job), self.due + iterations
        yield
        job_done, self.job = self.job, None
        return job_done.result()

    def aside(self, work: Sliced[T]) -> Sliced[T]:
        """On the lane's thread. It must share nothing with other lanes, and have its kernels loaded."""
        results: list[T] = []

        def slices() -> Sliced[None]:
            results.append((yield from work))

        steps = slices()
        while not results:
            yield from self.run(partial(next, steps, None), _SLICE_ITERATIONS)
        return results[0]

    def nap(self) -> Sliced[None]:
        """While the others hold all the work."""
        yield from self.run(lambda: time.sleep(_NAP_SECONDS), _NAP_ITERATIONS)


def side_by_side(works: Sequence[Callable[[Lane], Sliced[None]]], repeats: bool) -> Sliced[None]:
    with ThreadPoolExecutor(len(works), "auto") as threads:
        lanes = [Lane(threads, len(works)) for _ in works]
        busy: dict[Lane, Iterator[None]] = {lane: work(lane) for lane, work in zip(lanes, works, strict=True)}
        while busy:
            lane = _next_in_turn(list(busy)) if repeats else _next_ready(list(busy))
            if next(busy[lane], lane) is lane:
                del busy[lane]
            # The caller's own work, such as verifying, holds nobody up while every lane has a job.
            if lane.job is None or all(other.job for other in busy):
                yield


def _next_in_turn(lanes: list[Lane]) -> Lane:
    return min(lanes, key=lambda lane: (lane.job is not None, lane.due))


def _next_ready(lanes: list[Lane]) -> Lane:
    jobs = {lane.job: lane for lane in lanes if lane.job}
    if len(jobs) == len(lanes):
        wait(jobs, return_when=FIRST_COMPLETED)
    done = [lane for job, lane in jobs.items() if job.done()]
    return min(done or [lane for lane in lanes if not lane.job], key=lambda lane: lane.due)
