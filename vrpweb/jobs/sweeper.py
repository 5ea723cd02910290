"""Recovers from expired leases and lost messages. Any number of sweepers may run."""

from __future__ import annotations

from datetime import datetime, timedelta

from django.db import connection
from django.db.models.functions import Now

from vrpweb.jobs import broker, limits
from vrpweb.jobs.lease import kinds


def sweep(as_of: datetime | None) -> None:
    """Release the leases that had expired by that time, and notify workers of the jobs that wait."""
    if as_of:
        expiry = as_of - timedelta(seconds=limits.LOST_AFTER)
        for kind in kinds():
            kind.release(kind.running().filter(heartbeat_at__lt=expiry))
    waiting = min(sum(kind.sweep() for kind in kinds()), broker.MOST_AT_ONCE)
    messages = broker.pending_messages() if waiting else None
    if messages is not None and messages < waiting:
        broker.notify(waiting - messages)


def database_time() -> datetime | None:
    """The database's clock, or None if it has not been up for long enough for a lease to expire."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp(), pg_postmaster_start_time()")
        now, started = cursor.fetchone()
    return now if (now - started).total_seconds() > limits.LOST_AFTER else None


def has_unswept_jobs() -> bool:
    """Whether leases expired long ago, which means that no sweeper is running."""
    long_ago = Now() - timedelta(seconds=3 * limits.LOST_AFTER)
    return any(kind.running().filter(heartbeat_at__lt=long_ago).exists() for kind in kinds())
