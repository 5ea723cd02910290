"""Takes a snapshot of stored runs, in a number of queries that does not grow with them."""

from __future__ import annotations

import json
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from solvers.library import BestKnown
from vrpweb.instances.models import Instance
from vrpweb.reports.analysis.snapshot import Entrant, Outcome, Snapshot, Trial
from vrpweb.reports.analysis.wording import budget
from vrpweb.reports.subjects import citations, reading_order, subject_of
from vrpweb.runs.models import ACTIVE, Output, Run, Status
from vrpweb.runs.references import references

TIME_POINTS = 48
FIRST_TIME = 0.01

_COPIED = (
    *("id", "status", "seed", "vehicles", "distance", "seconds", "time_to_best"),
    *("time_limit", "iteration_limit", "cpu", "version"),
)
_OUTCOMES: dict[str, Outcome] = {Status.SOLVED: Outcome.FINISHED, Status.STOPPED: Outcome.STOPPED}

Progress = tuple[float | None, ...]


def capture(runs: QuerySet[Run], *, traces: bool = True) -> Snapshot:
    """`traces` are most of the work, and only charts need them."""
    fields = (*_COPIED, "instance_id", "label", "algorithm", "uploaded", "settings")
    # As text, parameters can be compared without being parsed; PostgreSQL orders their keys.
    every = (
        runs.annotate(settings=Cast("parameters", TextField()))
        .order_by("id")
        .values_list(*fields, named=True)
    )
    rows = [row for row in every if row.status not in ACTIVE]
    instances = sorted(Instance.objects.filter(pk__in={row.instance_id for row in rows}), key=reading_order)
    known = references(instances)
    subject_at = {instance.pk: position for position, instance in enumerate(instances)}
    entrants, entrant_at = _entrants(rows)
    yardsticks = {row.id: known[row.instance_id].value for row in rows}
    times = _times(rows) if traces else ()
    progress = _progress(yardsticks, times) if times else {}
    return Snapshot(
        taken_at=timezone.now(),
        subjects=tuple(subject_of(instance, known[instance.pk]) for instance in instances),
        entrants=tuple(entrants),
        trials=tuple(
            _trial(row, subject_at[row.instance_id], entrant, yardsticks[row.id], progress.get(row.id, ()))
            for row, entrant in zip(rows, entrant_at, strict=True)
        ),
        citations=tuple(citations(instances)),
        times=times,
        unfinished=len(every) - len(rows),
    )


def _trial(row: Any, subject: int, entrant: int, yardstick: BestKnown | None, progress: Progress) -> Trial:
    gap = yardstick.gap(row.vehicles, row.distance) if yardstick and row.distance is not None else None
    return Trial(
        **dict(zip(_COPIED, row, strict=False)),
        subject=subject,
        entrant=entrant,
        outcome=_OUTCOMES.get(row.status, Outcome.FAILED),
        gap=gap.percent if gap else None,
        extra_vehicles=gap.extra_vehicles if gap else 0,
        hit=bool(gap and gap.is_hit),
        record=bool(gap and gap.is_record),
        progress=progress,
    )


def _entrants(rows: Sequence[Any]) -> tuple[list[Entrant], list[int]]:
    """The entrants, and each row's position among them.

    Runs are pooled only if they repeat one another. A name that was used with other parameters, or with
    two budgets on one instance, stands for several entrants.
    """
    setups = [(row.label, row.algorithm, row.settings, row.uploaded) for row in rows]
    limits = [(row.time_limit, row.iteration_limit) for row in rows]
    seen = defaultdict(set)
    for row, setup, limit in zip(rows, setups, limits, strict=True):
        seen[setup, row.instance_id].add(limit)
    split = {setup for (setup, _), found in seen.items() if len(found) > 1}
    keys = [
        (setup, budget(*limit) if setup in split else "") for setup, limit in zip(setups, limits, strict=True)
    ]
    positions = {key: position for position, key in enumerate(dict.fromkeys(keys))}
    entrants, uses = [], Counter[str]()
    for (label, algorithm, settings, uploaded), limit_text in positions:
        name = f"{label}, {limit_text}" if limit_text else label
        uses[name] += 1
        name += f" #{uses[name]}" if uses[name] > 1 else ""
        entrants.append(
            Entrant(label=name, algorithm=algorithm, parameters=json.loads(settings), uploaded=uploaded)
        )
    return entrants, [positions[key] for key in keys]


def _times(rows: Sequence[Any]) -> tuple[float, ...]:
    """Evenly spaced in log time, up to the end of the longest run."""
    ends = [max(row.seconds or 0, row.time_to_best or 0) for row in rows if not row.uploaded]
    if not any(ends):
        return ()
    return tuple(np.geomspace(min(FIRST_TIME, max(ends) / 10), max(ends), TIME_POINTS).tolist())


def _progress(yardsticks: dict[int, BestKnown | None], times: Sequence[float]) -> dict[int, Progress]:
    traces = Output.objects.filter(run__in=yardsticks).values_list("run_id", "trace")
    return {
        run: _sampled(trace, yardstick, times)
        for run, trace in traces.iterator(chunk_size=250)
        if trace and (yardstick := yardsticks[run])
    }


def _sampled(trace: list[list[Any]], yardstick: BestKnown, times: Sequence[float]) -> Progress:
    moments = [point[0] for point in trace]
    counts = [bisect_right(moments, time + 1e-3) for time in times]  # stored moments may be rounded up
    gaps: dict[int, float | None] = {0: None}
    for count in set(counts) - {0}:
        gap = yardstick.gap(*trace[count - 1][2:4])
        # A smaller fleet has no gap in percent, but it has reached every target.
        gaps[count] = round(gap.percent, 4) if gap.percent is not None else (0.0 if gap.is_hit else None)
    return tuple(gaps[count] for count in counts)
