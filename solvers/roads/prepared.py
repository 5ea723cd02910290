"""A prepared map: a folder with OSRM's graph and an index of addresses and streets. It never changes."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import platformdirs

from solvers.model.errors import InputError
from solvers.model.road_profiles import Mode, RoadProfile
from solvers.roads.engines import ChildEngine
from solvers.roads.extract import check_extract, memory_needed
from solvers.roads.network import Box, RoadNetwork

TRAVEL_MODES = ("car", "bicycle", "foot")
INDEX_VERSION = 3
GRAPH, INDEX, FACTS = "graph.osrm", "index.sqlite", "facts.json"
NO_ENGINE = (
    "Roads need Python 3.12 or newer, with osrm-bindings. Install a newer Python and set vrpweb up again "
    "with it, or have the operator name an OSRM server in VRPWEB_OSRM_URL."
)

Report = Callable[[float, str], None]
"""A progress callback, which takes the share that is done and the current step."""


@cache
def engine_version() -> str | None:
    try:
        return metadata.version("osrm-bindings")
    except metadata.PackageNotFoundError:
        return None


def layout() -> str:
    """The version of a prepared folder's format: OSRM's, which must match, then the index's."""
    return f"{engine_version() or 'none'}-{INDEX_VERSION}"


@dataclass(frozen=True)
class PreparedMap:
    folder: Path
    mode: str = Mode.CAR
    folder_for: Callable[[RoadProfile], Path] | None = field(default=None, compare=False)
    """Gives the folder with another profile's graph."""

    @cached_property
    def facts(self) -> dict[str, Any]:
        """The map's `box`, its `addresses` and `streets` counted, if it `has_ferries`, and its `date`."""
        return json.loads((self.folder / FACTS).read_text())

    @property
    def index(self) -> Path:
        return self.folder / INDEX

    @property
    def door_index(self) -> Path | None:
        """The index, unless it is an earlier one without the roads' shapes."""
        return self.index if self.facts.get("has_stretches") else None

    def network(self, avoid: Sequence[str] = ()) -> RoadNetwork:
        if not engine_version():
            raise InputError(NO_ENGINE)
        engine = ChildEngine(self.folder / GRAPH, self.graph_for)
        return RoadNetwork(engine, Box(*self.facts["box"]), self.door_index, mode=self.mode, avoid=avoid)

    def graph_for(self, profile: RoadProfile) -> Path:
        assert self.folder_for
        return self.folder_for(profile) / GRAPH


def cache_folder(
    root: Path, sha256: str, mode: str, profile: RoadProfile | None = None, version: str = ""
) -> Path:
    """The folder of a prepared map. With a `profile`, it is one beside it that holds only that graph."""
    return root / f"{sha256[:24]}-{mode}-{version or layout()}{f'+{profile.key}' if profile else ''}"


def open_extract(path: Path, mode: str, report: Report) -> PreparedMap:
    """Prepare the file, unless the user's cache has it already."""
    try:
        with path.open("rb") as file:
            check_extract(file, path.name)
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    root = Path(os.environ.get("VRPWEB_MAP_CACHE") or platformdirs.user_cache_path("vrpweb") / "maps")

    def folder_for(profile: RoadProfile) -> Path:
        def tell(share: float, step: str) -> None:
            report(share, f"{step}, for travel by {profile}")

        folder = cache_folder(root, sha256, mode, profile)
        return fill_once(folder, lambda new: build(path, path.name, profile, new, tell)).folder

    own = fill_once(cache_folder(root, sha256, mode), lambda new: build(path, path.name, mode, new, report))
    return replace(own, mode=mode, folder_for=folder_for)


class BuildKilledError(InputError):
    """A signal ended the build, so the extract may not be to blame."""


def fill_once(folder: Path, fill: Callable[[Path], None]) -> PreparedMap:
    """Fill a new folder and rename it, so that nobody ever opens half a graph, or one being overwritten."""
    if not (folder / FACTS).exists():
        try:
            with _locked(folder):
                if not (folder / FACTS).exists():
                    _fill(folder, fill)
        except OSError as error:
            raise InputError(f"Cannot keep the map in {folder.parent}: {error.strerror}.") from None
    return PreparedMap(folder)


def _fill(folder: Path, fill: Callable[[Path], None]) -> None:
    draft = folder.with_name(f"{folder.name}.new")
    for leftover in (draft, folder):
        shutil.rmtree(leftover, ignore_errors=True)
    draft.mkdir()
    try:
        fill(draft)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_name(f"{folder.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def build(extract: Path, name: str, travel: str | RoadProfile, folder: Path, report: Report) -> None:
    """Prepare an extract in a child process: all of it for a mode, or only the graph for a further profile.

    `report` is called at least once a second, and may raise to stop the work.
    """
    paths = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    what = [travel.key, "graph"] if isinstance(travel, RoadProfile) else [travel, "all"]
    command = [
        sys.executable,
        "-P",
        "-m",
        "solvers.roads.builder",
        str(extract.resolve()),
        str(folder),
        *what,
    ]
    lines: SimpleQueue[bytes] = SimpleQueue()
    state: dict[str, Any] = {"share": 0.0, "step": "Starting"}
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=log, env=os.environ | {"PYTHONPATH": paths}
        ) as child,
    ):
        Thread(target=_relay, args=(child.stdout, lines), daemon=True).start()
        try:
            while (line := _next_line(lines)) != b"":
                state |= json.loads(line or "{}")
                report(state["share"], state["step"])
            code = child.wait()
        finally:
            child.kill()
        log.seek(0)
        last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    if code < 0:
        need = memory_needed(extract.stat().st_size)
        raise BuildKilledError(
            f"Preparing {name} was killed, perhaps for want of memory: it takes about {need}. Try again, or "
            "take a smaller region."
        )
    if code:
        raise InputError(f"{name} {state.get('error') or f'could not be prepared: {last_words}'}")


def _relay(output: Iterable[bytes], lines: SimpleQueue[bytes]) -> None:
    with suppress(ValueError):  # the pipe is closed when the work is given up
        for line in output:
            lines.put(line)
    lines.put(b"")


def _next_line(lines: SimpleQueue[bytes]) -> bytes | None:
    try:
        return lines.get(timeout=1)
    except Empty:
        return None
