"""Caveats for a gap table: overruns, shared cores, ignored seeds and solver versions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from solvers.benchmarking.trials import BenchmarkTrial, Outcome
from solvers.model.wording import amount, counted, listing
from solvers.runtime.registry import get_algorithm

FULL_CORE = 0.9  # CPU seconds for each second of wall time
_SHORTEST_MEASURED = 0.5  # seconds; a shorter run is mostly start-up


def core_share(cpu_seconds: float | None, seconds: float | None, limit: float | None) -> float | None:
    """The share of a core that a run had.

    None unless its time limit ended it, as only then does it matter.
    """
    if cpu_seconds is None or not seconds or not limit or seconds < max(_SHORTEST_MEASURED, 0.9 * limit):
        return None
    return cpu_seconds / seconds


def caveats(results: Sequence[tuple[BenchmarkTrial, Outcome]]) -> Iterator[str]:
    columns = defaultdict(list)
    for trial, outcome in results:
        columns[trial.title].append((trial, outcome))
    for title, runs in columns.items():
        if late := [
            (run.seconds, trial.time_limit or 0) for trial, run in runs if trial.is_late(run.seconds)
        ]:
            seconds, limit = max(late)
            yield (
                f"{title} overran its time limit in {counted(len(late), 'run')}, at worst taking "
                f"{seconds:,.1f} s for {amount(limit)} s. Only what it had found by the limit counts."
            )
        shares = (core_share(run.cpu_seconds, run.seconds, trial.time_limit) for trial, run in runs)
        if short := [share for share in shares if share is not None and share < FULL_CORE]:
            count = counted(len(short), "run")
            yield f"{title} had less than a full core in {count}, down to {min(short):.0%}."
        if not get_algorithm(runs[0][0].algorithm).uses_seed and any(trial.seed > 1 for trial, _ in runs):
            yield f"{title} ignores the seed: its runs differ only by timing."
    if versions := sorted({outcome.algorithm_version for _, outcome in results} - {""}):
        yield f"Versions: {listing(versions, len(versions))}."
