"""The job that builds a map, or a further graph of one, from its extract and stores the result."""

from __future__ import annotations

import tarfile
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import TypeVar

import psutil
from django.db.models import Q

from solvers.model import RoadProfile
from solvers.roads import (
    INDEX_VERSION,
    MEMORY_FACTOR,
    BuildKilledError,
    Report,
    build,
    engine_version,
    fill_once,
    layout,
)
from vrpweb.jobs.database import bounded_transaction
from vrpweb.jobs.lease import Lease, RetryError
from vrpweb.jobs.limits import LOST_AFTER, MAX_ATTEMPTS
from vrpweb.maps import files
from vrpweb.maps.models import Graph, Map, Piece

_REPORT_SECONDS = 0.5
_GRAPHS_KEPT_FOR = timedelta(days=90)

Built = TypeVar("Built", bound=Map | Graph)


class _Building(Lease[Built]):
    lost_message = (
        f"Its worker was lost {MAX_ATTEMPTS} times, perhaps for want of memory: it takes about "
        f"{MEMORY_FACTOR} times the file's size. Try again, or take a smaller region."
    )
    show: Report | None = None
    """A command's progress bar."""
    _reported_at = _unfrozen_at = 0.0

    @property
    def map(self) -> Map:
        raise NotImplementedError

    @property
    def travel(self) -> str | RoadProfile:
        """What to `build`."""
        raise NotImplementedError

    def take_over(self) -> None:
        """The kind's own writes, in the transaction that makes the result ready."""

    def work(self) -> None:
        try:
            self._report(0, "Fetching the extract")
            prepared = fill_once(files.folder_of(self.job), self._build)
            self._report(0.98, "Saving")
            self._store(prepared.folder)
            with bounded_transaction():
                ready = self.ending(Map.Status.READY)
                self.save(layout=layout(), facts=prepared.facts, share=1, step="", **ready)
                self.take_over()
        except BuildKilledError as error:
            raise RetryError(str(error)) from None
        finally:
            files.forget_unused()

    def _build(self, folder: Path) -> None:
        extract = folder / "extract.osm.pbf"
        with extract.open("wb") as target:
            files.fetch(self.map, Piece.File.EXTRACT, target)
        build(extract, self.map.filename, self.travel, folder, self._report)
        extract.unlink()

    def _store(self, folder: Path) -> None:
        with files.scratch_file() as archive:
            with tarfile.open(fileobj=archive, mode="w:gz", compresslevel=1) as tar:
                for path in folder.iterdir():
                    tar.add(path, path.name)
            with self.transaction():  # an earlier attempt may have stored some
                files.pieces_of(self.job, Piece.File.PREPARED).only("pk").delete()
            files.store(self.job, Piece.File.PREPARED, archive, self.transaction)

    def _report(self, share: float, step: str) -> None:
        if self.show:
            self.show(share, step)
        if step != self.job.step or time.monotonic() - self._reported_at >= _REPORT_SECONDS:
            self.job.step, self._reported_at = step, time.monotonic()
            self.report(share=share, step=step)
            self._watch_builder()

    def _watch_builder(self) -> None:
        """The heartbeat would go on for ever beside a build whose own process is frozen."""
        is_frozen = False
        with suppress(psutil.Error):
            builders = psutil.Process().children(recursive=True)
            is_frozen = any(process.status() == psutil.STATUS_STOPPED for process in builders)
        if not is_frozen:
            self._unfrozen_at = time.monotonic()
        elif time.monotonic() - self._unfrozen_at > LOST_AFTER:
            raise RetryError(f"Preparing {self.map.filename} froze. Try again.")


class Preparation(_Building[Map]):
    model = Map

    @property
    def map(self) -> Map:
        return self.job

    @property
    def travel(self) -> str:
        return self.job.mode

    @classmethod
    def sweep(cls) -> int:
        """Maps that an upgrade has outdated are queued again."""
        outdated = Map.objects.filter(status=Map.Status.READY).exclude(_is_current())
        outdated.update(attempts=0, **Map.released_as(Map.QUEUED))
        return super().sweep()

    def take_over(self) -> None:
        """Replace the earlier extracts, and queue the graphs that they had."""
        same = {name: getattr(self.job, name) for name in ("team_id", "name", "mode")}
        earlier = Map.objects.filter(pk__lt=self.job.pk, **same)
        used = Graph.objects.filter(map__in=earlier, status=Graph.Status.READY).values_list("key", "used_on")
        graphs = [Graph(map=self.job, key=key, used_on=used_on) for key, used_on in used]
        Graph.objects.bulk_create(graphs, ignore_conflicts=True)
        earlier.delete()


class GraphBuilding(_Building[Graph]):
    model = Graph

    @property
    def map(self) -> Map:
        return self.job.map

    @property
    def travel(self) -> RoadProfile:
        return self.job.profile

    @classmethod
    def sweep(cls) -> int:
        """Graphs that no fleet has needed for long are deleted, and outdated ones are queued again."""
        Graph.objects.filter(used_on__lt=date.today() - _GRAPHS_KEPT_FOR, finished_at__isnull=False).delete()
        if engine_version():
            outdated = Graph.objects.filter(status=Graph.Status.READY).exclude(layout=layout())
            outdated.update(attempts=0, **Graph.released_as(Graph.QUEUED))
        return super().sweep()

    @classmethod
    def lend_a_hand(cls, pending: list[Graph], keep_alive: Callable[[], None]) -> None:
        """Build one of the graphs that a job waits for, as its worker may be the only one."""
        keep_alive()
        if building := cls.claim_next(pk__in=[graph.pk for graph in pending]):
            building.show = lambda *_: keep_alive()
            building.execute()


def _is_current() -> Q:
    """The maps that need no preparing again. Without the engine only the index is read, not the graph."""
    return Q(layout=layout()) if engine_version() else Q(layout__endswith=f"-{INDEX_VERSION}")


def is_usable() -> Q:
    """The maps that have been prepared and can be opened, even while they get a newer index."""
    return Q(layout__startswith=f"{engine_version()}-") if engine_version() else ~Q(layout="")
