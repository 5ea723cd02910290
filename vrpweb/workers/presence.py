"""Which workers are alive, and what they are still compiling."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import psutil
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from solvers.runtime import usable_cores
from vrpweb.workers.models import Worker

SILENCE = timedelta(seconds=15)


@dataclass(frozen=True)
class Capacity:
    slots: int
    """Runs that can be solved at once: 0 when no worker is alive."""
    compiling: tuple[str, ...]
    """Algorithms that no worker has ready yet."""


def whole_cores() -> int:
    """The physical cores: two runs on one core's threads would each get less done in their time."""
    allowed = usable_cores()
    return min(allowed, max(2, psutil.cpu_count(logical=False) or allowed))


def all_workers() -> QuerySet[Any]:
    """The workers, each with `alive`. One that was stopped is gone; one that fell silent stays an hour."""
    return Worker.objects.annotate(alive=Q(seen_at__gt=Now() - SILENCE))


def alive_workers() -> QuerySet[Worker]:
    return all_workers().filter(alive=True)


def capacity() -> Capacity:
    workers = list(alive_workers())
    waiting = workers[0].compiling if workers else []
    return Capacity(
        slots=sum(worker.slots for worker in workers),
        compiling=tuple(name for name in waiting if all(name in worker.compiling for worker in workers)),
    )
