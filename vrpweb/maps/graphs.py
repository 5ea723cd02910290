"""The further graphs of a map, which workers build when a fleet first needs them."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from datetime import date, timedelta

from django.db import connection
from django.db.models import Q
from django.utils import timezone

from solvers import InputError
from solvers.model import RoadProfile, listing
from solvers.roads import layout
from vrpweb.jobs.broker import notify_on_commit
from vrpweb.maps.models import Graph, Map

Meanwhile = Callable[[list[Graph]], None]
"""What to do while these graphs are awaited. It is called every moment, and may raise to give up."""

PATIENCE = 30
"""The seconds that a request waits for its graphs."""
_POLL_SECONDS = 0.25
_RETRY_AFTER = timedelta(minutes=1)


class GraphsPendingError(Exception):
    """A request needs graphs that are not built yet. `waiting.WaitForRoads` answers it."""

    def __init__(self, map: Map, profiles: Collection[RoadProfile]) -> None:
        super().__init__(
            f"The roads for travel by {listing([str(own) for own in profiles], 3)} are being prepared."
        )
        self.map, self.profiles = map, profiles


def missing(map: Map, profiles: Collection[RoadProfile]) -> list[RoadProfile]:
    """Those of the profiles that have no graph yet. The others are noted as used."""
    if not (further := [own for own in dict.fromkeys(profiles) if own.key != map.mode]):
        return []
    ready = map.graphs.filter(
        key__in=[own.key for own in further], status=Graph.Status.READY, layout=layout()
    )
    today = date.today()
    ready.filter(used_on__lt=today).update(used_on=today)
    keys = set(ready.values_list("key", flat=True))
    return [own for own in further if own.key not in keys]


def queue(map: Map, profiles: Collection[RoadProfile]) -> list[Graph]:
    """Queue the graphs that are not under way, and return all that are unfinished or have just failed."""
    keys = [own.key for own in profiles]
    graphs = map.graphs.filter(key__in=keys).order_by("pk")
    is_stale = Q(status=Graph.FAILED, finished_at__lt=timezone.now() - _RETRY_AFTER)
    is_stale |= Q(status=Graph.Status.READY) & ~Q(layout=layout())
    queued = graphs.filter(is_stale).update(attempts=0, share=0, error="", **Graph.released_as(Graph.QUEUED))
    if not Map.objects.filter(pk=map.pk).exists():
        raise InputError(f"The map {map.name} has just been replaced or deleted. Try again.")
    queued += sum(Graph.objects.get_or_create(map=map, key=key)[1] for key in keys)
    notify_on_commit(queued)
    return list(graphs.exclude(status=Graph.Status.READY))


def await_graphs(map: Map, profiles: Collection[RoadProfile], meanwhile: Meanwhile | None = None) -> None:
    """Return once the graphs are ready. Without `meanwhile`, it gives up after `PATIENCE`."""
    started = time.monotonic()
    while wanted := missing(map, profiles):
        pending = queue(map, wanted)
        for graph in (graph for graph in pending if graph.error):
            raise InputError(f"The roads for travel by {graph} could not be prepared. {graph.error}")
        if meanwhile:
            meanwhile(pending)
        # No worker sees what is queued within a transaction.
        elif connection.in_atomic_block or time.monotonic() - started > PATIENCE:
            raise GraphsPendingError(map, wanted)
        time.sleep(_POLL_SECONDS)
