"""When a bound is worked on: after an upload, after a run of a new scope, and when someone asks."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from solvers import InputError
from solvers.bounds import DEFAULT_SECONDS, NOT_FOR_SPLITS
from solvers.version import VERSION
from vrpweb.instances.models import Instance
from vrpweb.jobs.broker import notify_on_commit
from vrpweb.jobs.database import bounded_transaction
from vrpweb.runs.bounds.certificates import Score, certificate_of, stored_bound
from vrpweb.runs.bounds.storing import best_first, lock
from vrpweb.runs.models import SCOPE, Bounding, Run

MAX_SECONDS = 3600
STRETCH = 4
HEAD_START = timedelta(seconds=10)
"""A solve usually follows an upload, and should find the workers idle."""

_UPLOADED = (Instance.Origin.UPLOAD, Instance.Origin.VARIANT)
_OWN = (*_UPLOADED, Instance.Origin.SAMPLE, Instance.Origin.GENERATED)


def queue_for_upload(instance: Instance, created: bool, raw: bool = False, **_: Any) -> None:
    """No worker is notified: the sweeper does that once the head start is over."""
    is_wanted = instance.origin in _UPLOADED and not instance.impossibilities and not instance.has_splits
    if created and not raw and is_wanted and settings.BOUND_SECONDS:
        instance.boundings.create(time_limit=settings.BOUND_SECONDS, ready_at=Now() + HEAD_START)


def queue_after_run(instance: Instance) -> None:
    """See that the best routes on one of the team's own instances get a bound."""
    if not settings.BOUND_SECONDS or instance.origin not in _OWN or instance.has_splits:
        return
    best = best_first(instance).first()
    if best is None or not is_open(instance, Score.of(best), settings.BOUND_SECONDS):
        return
    with bounded_transaction():
        unasked = instance.boundings.filter(run=None)
        if not lock(instance) or unasked.filter(status=Bounding.FAILED).exists():
            return
        if not unasked.filter(status=Bounding.QUEUED).update(ready_at=Now()):
            instance.boundings.create(time_limit=settings.BOUND_SECONDS)


def is_open(instance: Instance, score: Score | None, seconds: float) -> bool:
    """Whether a job of this length could raise the bound for plans like this one."""
    if (row := stored_bound(instance, score)) is None or row.version != VERSION:
        return True  # another version may do better
    return not row.fault and not row.bound.is_final and row.time_limit < seconds


def jobs_for(run: Run) -> QuerySet[Bounding]:
    """The jobs that bear on this run's bound, newest first."""
    wanted = Q(**{f"run__{column}": getattr(run, column) for column in SCOPE})
    best = best_first(run.instance).first()
    if best and best.rank[:-1] == run.rank[:-1]:
        wanted |= Q(run=None)
    return run.instance.boundings.filter(wanted).order_by("-id")


def next_seconds(run: Run) -> float:
    row = stored_bound(run.instance, Score.of(run))
    had = row.time_limit if row and not row.fault else 0
    return min(max(STRETCH * had, DEFAULT_SECONDS), MAX_SECONDS)


def refusal(run: Run, seconds: float) -> str:
    """Why a job of this length is of no use to the run. Empty if it is."""
    score, certificate = Score.of(run), certificate_of(run)
    if run.active or score is None:
        return f"{run} has no finished routes to measure against a bound."
    if run.instance.has_splits:
        return NOT_FOR_SPLITS
    if certificate and certificate.is_optimal:
        return "These routes are already proven optimal."
    row = stored_bound(run.instance, score)
    if row is None or is_open(run.instance, score, seconds):
        return ""
    if row.fault:
        return "This bound was withdrawn, and this version of vrpweb would repeat the fault."
    if row.bound.is_final:
        return "More time cannot raise this bound."
    return f"This bound has already had {row.time_limit:,g} seconds."


@transaction.atomic
def tighten(run: Run, seconds: float | None = None) -> None:
    """Queue a longer job for the run's bound, unless one that is as long is under way."""
    if seconds is not None and not 0 < seconds <= MAX_SECONDS:
        raise InputError(f"A bound may take more than 0 and up to {MAX_SECONDS:,} seconds.")
    seconds = seconds or next_seconds(run)
    if not lock(run.instance):
        return
    if reason := refusal(run, seconds):
        raise InputError(reason)
    active = jobs_for(run).filter(status__in=[Bounding.QUEUED, Bounding.RUNNING], run__isnull=False)
    if not active.filter(time_limit__gte=seconds).exists():
        run.instance.boundings.create(run=run, time_limit=seconds)
        notify_on_commit()
