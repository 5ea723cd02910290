"""Moves a map's files between the database and this machine's cache."""

from __future__ import annotations

import shutil
import tarfile
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.db.models import QuerySet

from solvers import InputError
from solvers.model import RoadProfile
from solvers.roads import PreparedMap, cache_folder, fill_once, layout
from vrpweb.maps.models import Graph, Map, Piece

PIECE_BYTES = 4 * 2**20


def _owner(built: Map | Graph) -> dict[str, Any]:
    return {"map": built, "graph": None} if isinstance(built, Map) else {"map": built.map, "graph": built}


def pieces_of(built: Map | Graph, kind: Piece.File) -> QuerySet[Piece]:
    return Piece.objects.filter(file=kind, **_owner(built)).order_by("pk")


def store(
    built: Map | Graph,
    kind: Piece.File,
    source: IO[bytes],
    guard: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> None:
    """Each piece is written within a `guard`."""
    source.seek(0)
    while data := source.read(PIECE_BYTES):
        with guard():
            Piece.objects.create(file=kind, data=data, **_owner(built))


def fetch(built: Map | Graph, kind: Piece.File, target: IO[bytes]) -> None:
    for pk in pieces_of(built, kind).values_list("pk", flat=True):
        target.write(Piece.objects.values_list("data", flat=True).filter(pk=pk).first() or b"")
    target.flush()
    target.seek(0)


def scratch_file() -> IO[bytes]:
    """A nameless file, which goes with a killed process. It is beside the cache, as /tmp may be memory."""
    return tempfile.TemporaryFile(dir=_root())


def folder_of(built: Map | Graph) -> Path:
    if isinstance(built, Map):
        return cache_folder(_root(), built.sha256, built.mode)
    return cache_folder(_root(), built.map.sha256, built.map.mode, built.profile)


def _folder_in_use(built: Map | Graph) -> Path:
    """After an upgrade, this is a map's earlier folder until a worker has prepared the new one."""
    if isinstance(built, Map):
        return cache_folder(_root(), built.sha256, built.mode, version=built.layout)
    return folder_of(built)


def open_map(map: Map) -> PreparedMap:
    def folder_for(profile: RoadProfile) -> Path:
        graph = map.graphs.filter(key=profile.key, status=Graph.Status.READY, layout=layout()).first()
        if graph is None:
            raise InputError(f"The roads for travel by {profile} are not prepared yet. Try again.")
        return _unpacked(graph, map.name)

    return PreparedMap(_unpacked(map, map.name), map.mode, folder_for)


def _unpacked(built: Map | Graph, name: str) -> Path:
    """The folder, which a machine that did not build it gets from the database, once."""

    def unpack(folder: Path) -> None:
        forget_unused()
        with scratch_file() as archive:
            fetch(built, Piece.File.PREPARED, archive)
            try:
                with tarfile.open(fileobj=archive) as tar:
                    for member in tar:
                        if source := tar.extractfile(member):
                            with (folder / Path(member.name).name).open("wb") as target:
                                shutil.copyfileobj(source, target)
            except (tarfile.TarError, EOFError):
                raise InputError(f"The map {name} has just been replaced or deleted. Try again.") from None

    return fill_once(_folder_in_use(built), unpack).folder


def forget_unused() -> None:
    """Delete the folders of maps and graphs that are gone. A process that has one open can go on reading."""
    entries = list(_root().iterdir())
    kept: list[Map | Graph] = [
        *Map.objects.only("sha256", "mode", "layout"),
        *Graph.objects.select_related("map"),
    ]
    used = {folder.name for built in kept for folder in (folder_of(built), _folder_in_use(built))}
    for entry in entries:
        if entry.is_dir() and entry.name.removesuffix(".new") not in used:
            shutil.rmtree(entry, ignore_errors=True)


def _root() -> Path:
    return settings.HOME.folder("maps")
