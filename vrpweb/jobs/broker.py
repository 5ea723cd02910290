"""Notifies workers. A message names no job, so one that is doubled or lost does no harm."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from vrpweb.celery import app

logger = logging.getLogger(__name__)

TASK_NAME = "vrpweb.jobs.tasks.work"
MOST_AT_ONCE = 64
"""A slot that is notified works until the queues are empty, so more messages than slots are of no use."""

_FAULTS = (OperationalError, RedisError, OSError)


def notify(slots: int = 1) -> None:
    """A broker that is away is no error: the jobs are stored, and the sweeper will notify for them."""
    try:
        with _connection() as connection:
            for _ in range(min(slots, MOST_AT_ONCE)):
                app.send_task(TASK_NAME, connection=connection, retry=False, ignore_result=True)
    except _FAULTS as error:
        logger.warning("The broker is not reachable; queued jobs will wait for it. %s", error)


def notify_on_commit(slots: int = 1) -> None:
    if slots:
        transaction.on_commit(lambda: notify(slots))


def pending_messages() -> int | None:
    """How many messages wait in the broker, or None if it does not answer."""
    try:
        with _connection() as connection:
            return connection.default_channel.queue_declare(app.conf.task_default_queue).message_count
    except _FAULTS as error:
        logger.warning("The broker is not reachable. %s", error)
        return None


@contextmanager
def _connection() -> Iterator[Any]:
    """A new connection, tried once. A pooled one would wait out a frozen broker's time-out several times."""
    with app.connection_for_write() as connection:
        yield connection.ensure_connection(max_retries=0)
