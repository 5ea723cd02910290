"""A worker's part. As with runs, the table is the queue, and every write depends on a token."""

from __future__ import annotations

import logging
import tarfile
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from django.db import IntegrityError, transaction
from django.db.models import F, Q
from django.db.models.functions import Now
from kombu.exceptions import OperationalError
from redis import RedisError

from solvers import InputError
from solvers.roads import INDEX_VERSION, Report, build, engine_version, fill_once, layout, memory_needed
from vrpweb.celery import app
from vrpweb.maps import files
from vrpweb.maps.models import SILENCE, Map, Piece

logger = logging.getLogger(__name__)

TASK_NAME = "vrpweb.maps.tasks.prepare_next"
MAX_ATTEMPTS = 2
_BEAT_SECONDS = 0.5


class _TakenAwayError(Exception):
    """The map was deleted, or handed to another worker."""


def wake_a_worker() -> None:
    with suppress(OperationalError, RedisError, OSError):  # the sweeper will try again
        app.send_task(TASK_NAME, retry=False, ignore_result=True)


def prepare_waiting() -> None:
    while map := claim():
        prepare(map)


@transaction.atomic
def claim(**which: Any) -> Map | None:
    waiting = Map.objects.filter(status=Map.Status.WAITING, **which).select_for_update(skip_locked=True)
    if map := waiting.order_by("pk").first():
        Map.objects.filter(pk=map.pk).update(
            status=Map.Status.PREPARING,
            token=uuid.uuid4(),
            heartbeat_at=Now(),
            attempts=F("attempts") + 1,
            share=0,
            step="Starting",
        )
        map.refresh_from_db()
    return map


def prepare(map: Map, show: Report | None = None) -> None:
    """Of a map that was claimed."""
    preparation = _Preparation(map, show)
    try:
        preparation.carry_out()
    except (_TakenAwayError, IntegrityError):
        pass
    except InputError as error:
        preparation.fail(str(error))
    except Exception:
        logger.exception("Preparing map %s failed", map.pk)
        preparation.fail("Preparing it failed unexpectedly. The worker's log has the details.")
    except BaseException:  # the worker is being shut down
        preparation.row.update(status=Map.Status.WAITING, token=None, attempts=F("attempts") - 1)
        raise
    files.forget_unused()


class _Preparation:
    def __init__(self, map: Map, show: Report | None) -> None:
        self.map, self.show = map, show
        self.row = Map.objects.filter(pk=map.pk, token=map.token)
        self.last_beat = 0.0

    def carry_out(self) -> None:
        prepared = fill_once(files.folder_of(self.map), self._build)
        self._report(0.98, "Saving")
        with files.scratch_file() as archive:
            self._pack(prepared.folder, archive)
            self.map.pieces.filter(file=Piece.File.PREPARED).only("pk").delete()
            files.store(self.map, Piece.File.PREPARED, archive, lambda: self._report(0.99, "Saving"))
        with transaction.atomic():
            done = {"status": Map.Status.READY, "token": None, "share": 1, "step": "", "attempts": 0}
            if self.row.update(layout=layout(), facts=prepared.facts, **done):
                same = {name: getattr(self.map, name) for name in ("team_id", "name", "mode")}
                Map.objects.filter(pk__lt=self.map.pk, **same).delete()

    def fail(self, cause: str) -> None:
        self.row.update(status=Map.Status.FAILED, token=None, error=cause.replace("\0", ""))

    def _build(self, folder: Path) -> None:
        extract = folder / "extract.osm.pbf"
        with extract.open("wb") as target:
            files.fetch(self.map, Piece.File.EXTRACT, target, lambda: self._report(0, "Fetching the extract"))
        build(extract, self.map.filename, self.map.mode, folder, self._report)
        extract.unlink()

    def _pack(self, folder: Path, archive: IO[bytes]) -> None:
        with tarfile.open(fileobj=archive, mode="w:gz", compresslevel=1) as tar:
            for path in folder.iterdir():
                self._report(0.98, "Saving")
                tar.add(path, path.name)

    def _report(self, share: float, step: str) -> None:
        if self.show:
            self.show(share, step)
        if time.monotonic() - self.last_beat >= _BEAT_SECONDS:
            self.last_beat = time.monotonic()
            if not self.row.update(share=share, step=step, heartbeat_at=Now()):
                raise _TakenAwayError


def sweep_maps() -> int:
    """Hand on maps whose worker died, and those that an upgrade has outdated. Counts those that wait."""
    for map in Map.objects.filter(status=Map.Status.PREPARING, heartbeat_at__lt=Now() - SILENCE):
        cause = (
            f"Its worker was lost {MAX_ATTEMPTS} times, perhaps for want of memory: it takes about "
            f"{memory_needed(map.size)}. Try again, or take a smaller region."
        )
        given_up = {"status": Map.Status.FAILED, "error": cause}
        fate = given_up if map.attempts >= MAX_ATTEMPTS else {"status": Map.Status.WAITING}
        Map.objects.filter(pk=map.pk, token=map.token).update(token=None, **fate)
    Map.objects.filter(status=Map.Status.READY).exclude(is_current()).update(status=Map.Status.WAITING)
    return Map.objects.filter(status=Map.Status.WAITING).count()


def is_current() -> Q:
    """Without the engine only the index is read, whichever OSRM made the graph."""
    return Q(layout=layout()) if engine_version() else Q(layout__endswith=f"-{INDEX_VERSION}")
