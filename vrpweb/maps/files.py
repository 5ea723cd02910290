"""Moves a map's files between the database and this machine's cache."""

from __future__ import annotations

import shutil
import tarfile
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import IO

from django.conf import settings

from solvers import InputError
from solvers.roads import PreparedMap, cache_folder, fill_once
from vrpweb.maps.models import Map, Piece

PIECE_BYTES = 4 * 2**20


def store(
    map: Map,
    kind: Piece.File,
    source: IO[bytes],
    guard: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> None:
    """Each piece is written within a `guard`."""
    source.seek(0)
    while data := source.read(PIECE_BYTES):
        with guard():
            Piece.objects.create(map=map, file=kind, data=data)


def fetch(map: Map, kind: Piece.File, target: IO[bytes]) -> None:
    for pk in map.pieces.filter(file=kind).order_by("pk").values_list("pk", flat=True):
        target.write(Piece.objects.values_list("data", flat=True).filter(pk=pk).first() or b"")
    target.flush()
    target.seek(0)


def scratch_file() -> IO[bytes]:
    """A nameless file, which goes with a killed process. It is beside the cache, as /tmp may be memory."""
    return tempfile.TemporaryFile(dir=_root())


def folder_of(map: Map) -> Path:
    return cache_folder(_root(), map.sha256, map.mode)


def _folder_in_use(map: Map) -> Path:
    """After an upgrade, this is the earlier folder until a worker has prepared the new one."""
    return cache_folder(_root(), map.sha256, map.mode, version=map.layout)


def open_map(map: Map) -> PreparedMap:
    """A machine that did not prepare the map gets it from the database, once."""

    def unpack(folder: Path) -> None:
        forget_unused()
        with scratch_file() as archive:
            fetch(map, Piece.File.PREPARED, archive)
            try:
                with tarfile.open(fileobj=archive) as tar:
                    for member in tar:
                        if source := tar.extractfile(member):
                            with (folder / Path(member.name).name).open("wb") as target:
                                shutil.copyfileobj(source, target)
            except (tarfile.TarError, EOFError):
                raise InputError(
                    f"The map {map.name} has just been replaced or deleted. Try again."
                ) from None

    return replace(fill_once(_folder_in_use(map), unpack), mode=map.mode)


def forget_unused() -> None:
    """Delete the folders of maps that are gone. A process that has one open can go on reading it."""
    entries = list(_root().iterdir())
    maps = Map.objects.only("sha256", "mode", "layout")
    used = tuple(folder.name for map in maps for folder in (folder_of(map), _folder_in_use(map)))
    for entry in entries:
        if entry.is_dir() and not entry.name.startswith(used):
            shutil.rmtree(entry, ignore_errors=True)


def _root() -> Path:
    return settings.HOME.folder("maps")
