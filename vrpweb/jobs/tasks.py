"""The one Celery task."""

from __future__ import annotations

import os
from typing import Any

from vrpweb.celery import app
from vrpweb.jobs.broker import TASK_NAME
from vrpweb.jobs.database import patiently
from vrpweb.jobs.lease import Lease, kinds


@app.task(name=TASK_NAME)
def work() -> None:
    """Do queued jobs, the most urgent first, until none is left. No time is lost between them."""
    parent = os.getppid()
    # Where the system does not end a child with its parent, an orphan must not go on taking jobs.
    while os.getppid() == parent and (lease := patiently(_claim)):
        lease.execute()


def _claim() -> Lease[Any] | None:
    return next(filter(None, (kind.claim_next() for kind in kinds())), None)
