"""Runs trials, with a core for each thread, and saves each outcome at once so that `bench` can resume."""

from __future__ import annotations

import json
import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path

from solvers.benchmarking.trials import BenchmarkTrial, Outcome, run_trial
from solvers.model.errors import InputError
from solvers.model.wording import counted
from solvers.runtime.machine import usable_cores
from solvers.version import VERSION


def read_outcomes(path: Path, warn: Callable[[str], None] = print) -> dict[str, Outcome]:
    """The outcomes in a results file, by trial key.

    Failed runs, runs of another version and a line that an interruption cut short are left to run again.
    """
    try:
        path.touch()
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise InputError(f"Cannot keep results in {path}: {error.strerror}.") from None
    if not all(b'{"key": '.startswith(line[:8]) for line in lines):
        raise InputError(f"{path} is not a results file. Name a new file, or one that bench wrote.")
    rows = []
    for line in lines:
        with suppress(ValueError):
            rows.append(json.loads(line))
    names = {field.name for field in fields(Outcome)}
    current = [Outcome(**row) for row in rows if row.keys() == names and row["version"] == VERSION]
    if others := len(rows) - len(current):
        warn(f"{path} has {counted(others, 'run')} from another version of vrpweb, which cannot be reused.")
    return {outcome.key: outcome for outcome in current if not outcome.error}


def append_outcome(path: Path, outcome: Outcome) -> None:
    with path.open("ab+") as file:
        file.seek(max(0, file.tell() - 1))
        fresh_line = b"" if file.read(1) in (b"", b"\n") else b"\n"
        file.write(fresh_line + json.dumps(asdict(outcome)).encode() + b"\n")


def most_jobs(trials: Sequence[BenchmarkTrial]) -> int:
    """The most trials that can run at once without sharing a core."""
    return max(1, usable_cores() // max((trial.threads for trial in trials), default=1))


def run_trials(trials: Sequence[BenchmarkTrial], jobs: int) -> Iterator[tuple[BenchmarkTrial, Outcome]]:
    """Run the trials, and yield each with its outcome as it finishes."""
    jobs = min(jobs, most_jobs(trials))
    if jobs == 1:
        yield from ((trial, run_trial(trial)) for trial in trials)
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no threads but the search's own
    pool = ProcessPoolExecutor(jobs, mp_context=multiprocessing.get_context("spawn"))
    try:
        futures = {pool.submit(run_trial, trial): trial for trial in trials}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    except BrokenProcessPool:
        raise InputError(
            "A solver's process died, perhaps out of memory. Try again with fewer --jobs."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
