"""Runs trials, a core for each thread, and keeps each outcome as it arrives so that a run can resume."""

from __future__ import annotations

import json
import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import asdict
from pathlib import Path

from solvers.benchmarking.trials import Outcome, Trial, run_trial
from solvers.model.errors import InputError
from solvers.runtime.machine import usable_cores


def read_outcomes(path: Path) -> dict[str, Outcome]:
    """By trial key. Failed runs, and a line that an interruption cut short, are left to run again."""
    try:
        path.touch()
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise InputError(f"Cannot keep results in {path}: {error.strerror}.") from None
    outcomes = {}
    for line in filter(None, lines):
        try:
            outcome = Outcome(**json.loads(line))
        except (ValueError, TypeError):
            if b'{"key": '.startswith(line[:8]):
                continue
            raise InputError(
                f"{path} is not a results file. Name a new file, or one that bench wrote."
            ) from None
        if not outcome.error:
            outcomes[outcome.key] = outcome
    return outcomes


def append_outcome(path: Path, outcome: Outcome) -> None:
    with path.open("ab+") as file:
        file.seek(max(0, file.tell() - 1))
        fresh_line = b"" if file.read(1) in (b"", b"\n") else b"\n"
        file.write(fresh_line + json.dumps(asdict(outcome)).encode() + b"\n")


def is_done(trial: Trial, outcomes: dict[str, Outcome]) -> bool:
    """An older file may hold routes that came after the limit, and not those that stood at it."""
    return trial.key in outcomes and not trial.is_late(outcomes[trial.key].seconds_to_best)


def most_jobs(trials: Sequence[Trial]) -> int:
    """Runs that shared a core would get less done in their time."""
    return max(1, usable_cores() // max((trial.threads for trial in trials), default=1))


def run_trials(trials: Sequence[Trial], jobs: int) -> Iterator[tuple[Trial, Outcome]]:
    """In the order they finish."""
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
