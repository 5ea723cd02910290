"""Runs the kernels of several engines at once.

All shared state stays with the caller's thread, so nothing needs a lock; compiled code, which releases the
GIL, goes to other threads. With an iteration limit the searches resume in an order that the clock does not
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


class SearchThread:
    def __init__(self, executor: ThreadPoolExecutor, count: int) -> None:
        self.count = count
        """The number of threads that share the budget."""
        self.job: Future[Any] | None = None
        self.due = 0
        """An estimate of the iterations that the thread will have made when its job ends."""
        self._executor = executor

    def run(self, job: Callable[[], T], iterations: int) -> Sliced[T]:
        self.job, self.due = self._executor.submit(job), self.due + iterations
        yield
        job_done, self.job = self.job, None
        return job_done.result()

    def aside(self, work: Sliced[T]) -> Sliced[T]:
        """Do the work on this thread. It must share nothing with the others, and have its kernels loaded."""
        results: list[T] = []

        def slices() -> Sliced[None]:
            results.append((yield from work))

        steps = slices()
        while not results:
            yield from self.run(partial(next, steps, None), _SLICE_ITERATIONS)
        return results[0]

    def nap(self) -> Sliced[None]:
        """Wait a moment, while the other threads hold all the work."""
        yield from self.run(lambda: time.sleep(_NAP_SECONDS), _NAP_ITERATIONS)


def run_in_parallel(works: Sequence[Callable[[SearchThread], Sliced[None]]], repeats: bool) -> Sliced[None]:
    with ThreadPoolExecutor(len(works), "auto") as executor:
        threads = [SearchThread(executor, len(works)) for _ in works]
        busy: dict[SearchThread, Iterator[None]] = {
            thread: work(thread) for thread, work in zip(threads, works, strict=True)
        }
        while busy:
            thread = _next_in_turn(list(busy)) if repeats else _next_ready(list(busy))
            if next(busy[thread], thread) is thread:
                del busy[thread]
            # The caller's own work, such as verifying, holds nobody up while every thread has a job.
            if thread.job is None or all(other.job for other in busy):
                yield


def _next_in_turn(threads: list[SearchThread]) -> SearchThread:
    return min(threads, key=lambda thread: (thread.job is not None, thread.due))


def _next_ready(threads: list[SearchThread]) -> SearchThread:
    jobs = {thread.job: thread for thread in threads if thread.job}
    if len(jobs) == len(threads):
        wait(jobs, return_when=FIRST_COMPLETED)
    done = [thread for job, thread in jobs.items() if job.done()]
    return min(done or [thread for thread in threads if not thread.job], key=lambda thread: thread.due)
