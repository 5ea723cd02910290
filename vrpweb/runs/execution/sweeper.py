"""Finds work that was lost. Each step is one statement, so any number of sweepers may run."""

from __future__ import annotations

import logging
from typing import Any

from django.db import connection
from django.db.models import F
from django.db.models.functions import Now

from solvers import Ending
from vrpweb.maps.preparation import sweep_maps
from vrpweb.runs.execution import bell, limits
from vrpweb.runs.models import Run, Status
from vrpweb.runs.signals import counting_work

logger = logging.getLogger(__name__)

GIVEN_UP = (
    f"Its worker was lost {limits.MAX_ATTEMPTS} times. The solver may have crashed, frozen or run out of "
    "memory, or the machine was shut down. The worker's log may say which."
)

# While the database was down no heartbeat could be written, so silence counts from its start.
_HAND_ON = """
    WITH lost AS (
        SELECT id,
            CASE WHEN stop_requested THEN 'stopped' WHEN attempts >= %(attempts)s THEN 'failed' END AS ending
        FROM runs_run
        WHERE status = 'running'
          AND greatest(heartbeat_at, pg_postmaster_start_time()) < now() - make_interval(secs => %(silence)s)
        FOR UPDATE SKIP LOCKED
    )
    UPDATE runs_run
    SET token = NULL, compiling = false,
        status = coalesce(lost.ending, 'queued'),
        ending = coalesce(lost.ending, ''),
        error = CASE WHEN lost.ending = 'failed' THEN %(given_up)s ELSE '' END,
        finished_at = CASE WHEN lost.ending IS NOT NULL THEN now() END
    FROM lost WHERE runs_run.id = lost.id
    RETURNING runs_run.id, status
"""


def sweep() -> None:
    hand_on_silent_runs()
    answers: list[tuple[Any, Any]] = counting_work.send(None)
    replace_lost_messages(sweep_maps() + sum(count for _, count in answers))


def hand_on_silent_runs() -> None:
    values: dict[str, Any] = {
        "attempts": limits.MAX_ATTEMPTS,
        "silence": limits.LOST_AFTER,
        "given_up": GIVEN_UP,
    }
    with connection.cursor() as cursor:
        cursor.execute(_HAND_ON, values)
        for run_id, status in cursor.fetchall():
            logger.warning("Run %s lost its worker and is now %s.", run_id, status)


def hand_back(worker: str) -> None:
    """A worker that was shut down on purpose costs its runs neither an attempt nor a wait."""
    held = Run.objects.filter(status=Status.RUNNING, worker=worker)
    released = {"token": None, "compiling": False}
    held.filter(stop_requested=True).update(
        status=Status.STOPPED, ending=Ending.STOPPED, finished_at=Now(), **released
    )
    held.update(status=Status.QUEUED, attempts=F("attempts") - 1, **released)


def replace_lost_messages(other_work: int = 0) -> None:
    waiting = other_work + Run.objects.filter(status=Status.QUEUED)[: bell.MOST_AT_ONCE].count()
    messages = bell.unanswered() if waiting else None
    if messages is not None and messages < waiting:
        bell.ring(waiting - messages)
