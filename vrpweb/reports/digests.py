"""Stored digests of runs' traces. Reports read these, and make any that is missing or stale."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, QuerySet, TextField
from django.db.models.functions import Cast, Now
from pydantic_core import from_json

from solvers import Objective
from solvers.runtime import Improvement, deadline
from vrpweb.instances.models import Instance
from vrpweb.reports.models import TraceDigest
from vrpweb.reports.traces import REFERENCE_DRIFT, Points, comparable_points, thinned
from vrpweb.runs.models import ACTIVE, Run
from vrpweb.runs.references import Reference, references

_AT_ONCE = 250  # full traces in memory
_JUST_NOW = timedelta(minutes=1)
_FIELDS = ("finished_at", "reference", "last", "points")


class Digest(NamedTuple):
    """What a report needs of a run's trace, up to its time limit."""

    last: Improvement | None
    points: Points


def digests(runs: Sequence[Any], known: Mapping[int, Reference]) -> dict[int, Digest]:
    """The digests of ended runs, by run id. `known` has the reference of each one's instance."""
    by_id = {run.id: run for run in runs}
    stored = TraceDigest.objects.filter(pk__in=by_id)
    found = {}
    for pk, finished_at, reference, last, points in stored.values_list("run", *_FIELDS):
        run = by_id[pk]
        drift = abs(_cost(known[run.instance_id]) - reference)
        if finished_at == run.finished_at and drift <= REFERENCE_DRIFT * reference:
            found[pk] = _opened(last, points)
    missing = [pk for pk in by_id if pk not in found]
    for start in range(0, len(missing), _AT_ONCE):
        traces = Run.objects.filter(pk__in=missing[start : start + _AT_ONCE]).values_list(
            "pk", Cast("output__trace", TextField())
        )
        made = [_made(by_id[pk], trace, known[by_id[pk].instance_id]) for pk, trace in traces]
        _store(made)
        found |= {digest.pk: _opened(digest.last, digest.points) for digest in made}
    return {pk: found.get(pk) or _opened([], b"") for pk in by_id}  # a run may be deleted meanwhile


def digest_runs(runs: QuerySet[Run]) -> None:
    """Store these runs' digests before a report asks for them."""
    if ended := list(runs.exclude(status__in=ACTIVE).only("instance", "time_limit", "finished_at")):
        digests(ended, references(Instance.objects.filter(pk__in={run.instance_id for run in ended})))


def digest_latest() -> None:
    """Store the digests of the experiments' runs that have just ended."""
    made = TraceDigest.objects.filter(run=OuterRef("pk"), finished_at=OuterRef("finished_at"))
    recent = Run.objects.filter(finished_at__gte=Now() - _JUST_NOW, batch__experiment__isnull=False)
    digest_runs(recent.filter(~Exists(made)))


def _cost(reference: Reference) -> float:
    return reference.value.cost if reference.value else 0


def _made(run: Any, text: str | None, reference: Reference) -> TraceDigest:
    end = deadline(run.time_limit) if run.time_limit else np.inf
    trace = [Improvement(*row) for row in from_json(text or "[]") if row[0] <= end]
    points = comparable_points(
        trace, reference.value.rules.objective if reference.value else Objective.DISTANCE
    )
    return TraceDigest(
        run_id=run.id,
        finished_at=run.finished_at,
        reference=_cost(reference),
        last=list(trace[-1]) if trace else [],
        points=thinned(points, _cost(reference), run.time_limit).astype("<f8").tobytes(),
    )


def _store(made: Iterable[TraceDigest]) -> None:
    # If one of the runs was just deleted, the next reader makes the others again.
    with suppress(IntegrityError), transaction.atomic():
        in_order = sorted(made, key=lambda digest: digest.pk)  # so that two readers cannot deadlock
        TraceDigest.objects.bulk_create(
            in_order, update_conflicts=True, unique_fields=["run"], update_fields=_FIELDS
        )


def _opened(last: list[Any], points: bytes | memoryview) -> Digest:
    return Digest(Improvement(*last) if last else None, np.frombuffer(points, "<f8").reshape(-1, 4))
