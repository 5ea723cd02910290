"""What a worker does with runs."""

from __future__ import annotations

import os
from typing import Any

from django.dispatch import receiver

from vrpweb.celery import app
from vrpweb.maps.preparation import prepare_waiting
from vrpweb.runs.execution import bell
from vrpweb.runs.execution.attempt import Attempt, patiently
from vrpweb.runs.execution.host import Host
from vrpweb.runs.execution.solving import carry_out
from vrpweb.runs.execution.sweeper import hand_back
from vrpweb.runs.signals import before_claim
from vrpweb.workers.presence import worker_stopped


@app.task(name=bell.TASK_NAME, ignore_result=True)
def solve_next() -> None:
    """Solve queued runs, the most urgent first, until none is left. No time is lost between them."""
    parent = os.getppid()
    # Where the system does not end a child with its parent, an orphan must not go on taking runs.
    while os.getppid() == parent and (attempt := patiently(_next_attempt)):
        carry_out(attempt, Host())


def _next_attempt() -> Attempt | None:
    prepare_waiting()  # a map must not wait for the end of an experiment
    before_claim.send(None)
    return Attempt.claim_next()


@receiver(worker_stopped)
def release_runs(name: str, **_: Any) -> None:
    hand_back(name)
