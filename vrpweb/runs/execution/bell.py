"""Wakes workers. Messages name no run, so one that is doubled or lost does no harm."""

from __future__ import annotations

import logging

from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from vrpweb.celery import app

logger = logging.getLogger(__name__)

TASK_NAME = "vrpweb.runs.tasks.solve_next"
MOST_AT_ONCE = 64
"""A slot that is woken works until the queue is empty, so a long queue needs no more messages than slots."""

_BROKER_FAULTS = (OperationalError, RedisError, OSError)


def ring(times: int = 1) -> None:
    """A broker that is away is no error: the runs are stored, and the sweeper will ring for them."""
    try:
        with app.producer_or_acquire() as producer:
            producer.connection.ensure_connection(max_retries=0)
            for _ in range(min(times, MOST_AT_ONCE)):
                app.send_task(TASK_NAME, producer=producer, retry=False, ignore_result=True)
    except _BROKER_FAULTS as error:
        logger.warning("The broker is not reachable; queued runs will wait for it. %s", error)


def ring_on_commit(times: int) -> None:
    if times:
        transaction.on_commit(lambda: ring(times))


def unanswered() -> int | None:
    """How many messages wait in the broker, or None if it is away."""
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            return connection.default_channel.queue_declare(app.conf.task_default_queue).message_count
    except _BROKER_FAULTS as error:
        logger.warning("The broker is not reachable. %s", error)
        return None
