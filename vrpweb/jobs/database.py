"""How a worker gets through faults of the database, and keeps its own faults from blocking others."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.db import InterfaceError, OperationalError, connection, transaction

from vrpweb.jobs import limits

logger = logging.getLogger(__name__)

T = TypeVar("T")

DATABASE_FAULTS = (OperationalError, InterfaceError)


def patiently(action: Callable[[], T]) -> T:
    """Try again, on a new connection, until the database is back."""
    deadline = time.monotonic() + limits.DATABASE_PATIENCE
    while True:
        try:
            return action()
        except DATABASE_FAULTS as error:
            if time.monotonic() > deadline:
                raise
            reconnect(error)
            time.sleep(limits.HEARTBEAT)


def reconnect(error: Exception) -> None:
    """Log a fault, and have this thread's next query open a new connection."""
    logger.warning("The database could not be used; trying again. %s", error)
    connection.close()


@contextmanager
def bounded_transaction(idle_seconds: int = 10) -> Iterator[None]:
    """A transaction that PostgreSQL ends if its process freezes, so that its locks come free."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute(f"SET LOCAL idle_in_transaction_session_timeout = '{idle_seconds:d}s'")
        yield
