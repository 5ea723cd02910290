"""Which workers are alive, and what they are still compiling."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import QuerySet
from django.db.models.functions import Now

from vrpweb.workers.models import Worker

REPORT_SECONDS = 3
SILENCE = timedelta(seconds=15)


@dataclass(frozen=True)
class Capacity:
    slots: int
    """Runs that can be solved at once: 0 when no worker is alive."""
    compiling: tuple[str, ...]
    """Algorithms that no worker has ready yet."""


def alive_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gt=Now() - SILENCE)


def capacity() -> Capacity:
    """One small query."""
    workers = list(alive_workers())
    waiting = workers[0].compiling if workers else []
    return Capacity(
        slots=sum(worker.slots for worker in workers),
        compiling=tuple(name for name in waiting if all(name in worker.compiling for worker in workers)),
    )
