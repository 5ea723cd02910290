"""The process that prepares a map. It writes a line of JSON for each step, and ends with its parent."""

from __future__ import annotations

import ctypes
import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import NoReturn

from solvers.roads.prepared import FACTS, GRAPH, INDEX, engine_version
from solvers.roads.survey import survey
from solvers.runtime.machine import usable_cores

_PR_SET_PDEATHSIG = 1
_SOURCE = "source.osm.pbf"  # OSRM tells the format by the name
_PROFILES = "profiles"
# Lines of osrm-extract's log, and the share of the whole that is done by then.
_MILESTONES = {b"Parsing finished": 0.55, b"edge-expanded graph representation": 0.6, b"r-tree": 0.68}


def main(extract: Path, mode: str, folder: Path) -> None:
    _end_with_parent()
    _tell(share=0.02, step="Reading addresses and streets")
    try:
        facts = survey(extract, folder / INDEX, lambda share: _tell(share=0.02 + 0.28 * share))
    except RuntimeError as error:  # all that osmium raises
        _fail(f"is damaged ({error}). Download it again.")
    if not facts["box"]:
        _fail("has no roads. Take an extract with all of a region's data.")
    if engine_version():
        _build_graph(extract, mode, folder)
    (folder / FACTS).write_text(json.dumps(facts))


def _build_graph(extract: Path, mode: str, folder: Path) -> None:
    spec = find_spec("osrm")
    assert spec and spec.origin
    package = Path(spec.origin).parent
    # OSRM refuses a path with a space, and pastes a profile's into Lua. So it gets plain names in `folder`.
    links = {_SOURCE: extract, _PROFILES: package / "share" / "profiles"}
    for name, target in links.items():
        (folder / name).symlink_to(target)
    _tell(share=0.3, step="Reading the roads")
    arguments = ["-p", f"{_PROFILES}/{mode}.lua", "-o", GRAPH, _SOURCE]
    _run([package / "bin" / "osrm-extract", *arguments], folder, mode, _milestone)
    # Contraction takes longer than partitioning, but its tables are several times faster.
    _tell(share=0.7, step="Working out short cuts")
    # osrm-contract counts to 100% an unknown number of times.
    creeping = (0.98 - 0.28 * 0.97**tick for tick in count())
    _run(
        [package / "bin" / "osrm-contract", GRAPH],
        folder,
        mode,
        lambda line: next(creeping) if b"%" in line else None,
    )
    for name in links:
        (folder / name).unlink()
    for suffix in ("ebg", "enw", "cnbg", "cnbg_to_ebg"):  # only for building
        (folder / f"{GRAPH}.{suffix}").unlink(missing_ok=True)


def _milestone(line: bytes) -> float | None:
    return next((share for mark, share in _MILESTONES.items() if mark in line), None)


def _run(
    command: list[str | Path], folder: Path, mode: str, share_after: Callable[[bytes], float | None]
) -> None:
    complaint = b""
    command = [*command, "--threads", str(usable_cores())]
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"LUA_PATH": f"{_PROFILES}/?.lua"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=_end_with_parent,
    ) as tool:
        for line in tool.stdout or ():
            complaint = line if b"[error]" in line or b"what()" in line else complaint
            if share := share_after(line):
                _tell(share=share)
    if tool.returncode in (-signal.SIGKILL, -signal.SIGTERM):
        os.kill(os.getpid(), signal.SIGKILL)
    if b"no edges" in complaint:
        _fail(f"has no roads for travel by {mode}.")
    if tool.returncode:
        words = re.sub(r"\x1b\[\d+m|\[.*?\] ", "", complaint.decode(errors="replace")).strip()
        _fail(f"could not be prepared: OSRM ended with code {tool.returncode}. {words}")


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _tell(**state: object) -> None:
    print(json.dumps(state), flush=True)


def _fail(cause: str) -> NoReturn:
    _tell(error=cause)
    sys.exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
