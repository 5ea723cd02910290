"""What a worker does with runs."""

from __future__ import annotations

from typing import Any

from django.db import connection
from django.dispatch import receiver

from vrpweb.celery import app
from vrpweb.runs.execution import bell
from vrpweb.runs.execution.attempt import Attempt, patiently
from vrpweb.runs.execution.host import Host
from vrpweb.runs.execution.solving import carry_out
from vrpweb.runs.execution.sweeper import hand_back
from vrpweb.runs.models import Run, Status
from vrpweb.workers.presence import worker_stopped


@app.task(name=bell.TASK_NAME, ignore_result=True)
def solve_next() -> None:
    """Solve the most urgent queued run, if there is one, and ring for the next."""
    connection.close_if_unusable_or_obsolete()
    if attempt := patiently(Attempt.claim_next):
        carry_out(attempt, Host())
        if Run.objects.filter(status=Status.QUEUED).exists():
            bell.ring()


@receiver(worker_stopped)
def release_runs(name: str, **_: Any) -> None:
    hand_back(name)
