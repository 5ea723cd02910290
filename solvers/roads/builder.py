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
from typing import Any, NoReturn

from solvers.model.road_profiles import RoadProfile
from solvers.roads.prepared import FACTS, GRAPH, INDEX, engine_version
from solvers.roads.survey import survey
from solvers.runtime.machine import usable_cores

_PR_SET_PDEATHSIG = 1
_SOURCE = "source.osm.pbf"  # OSRM tells the format by the name
_PROFILES, _PROFILE, _VEHICLE = "profiles", "profile.lua", "vehicle.lua"
_FERRIES = b"The map has ferries"
# Lines of osrm-extract's log, and the share of the whole that is done by then.
_MILESTONES = {b"Parsing finished": 0.55, b"edge-expanded graph representation": 0.6, b"r-tree": 0.68}


def main(extract: Path, folder: Path, profile: RoadProfile, *, with_index: bool) -> None:
    _end_with_parent()
    facts = _build_index(extract, folder) if with_index else {}
    if engine_version():
        facts["has_ferries"] = _build_graph(extract, profile, folder)
    (folder / FACTS).write_text(json.dumps(facts))


def _build_index(extract: Path, folder: Path) -> dict[str, Any]:
    _tell(share=0.02, step="Reading addresses and streets")
    try:
        facts = survey(extract, folder / INDEX, lambda share: _tell(share=0.02 + 0.28 * share))
    except RuntimeError as error:  # all that osmium raises
        _fail(f"is damaged ({error}). Download it again.")
    if not facts["box"]:
        _fail("has no roads. Take an extract with all of a region's data.")
    return facts


def _build_graph(extract: Path, profile: RoadProfile, folder: Path) -> bool:
    """Returns whether the graph may have ferries."""
    spec = find_spec("osrm")
    assert spec and spec.origin
    package = Path(spec.origin).parent
    # OSRM refuses a path with a space, and pastes a profile's into Lua. So it gets plain names in `folder`.
    links = {_SOURCE: extract, _PROFILES: package / "share" / "profiles"}
    links[_PROFILE] = Path(__file__).with_name(_PROFILE)
    (folder / _VEHICLE).write_text(_as_lua(profile))
    for name, target in links.items():
        (folder / name).symlink_to(target)
    _tell(share=0.3, step="Reading the roads")
    has_ferries = False

    def milestone(line: bytes) -> float | None:
        nonlocal has_ferries
        has_ferries |= _FERRIES in line
        return next((share for mark, share in _MILESTONES.items() if mark in line), None)

    _run([package / "bin" / "osrm-extract", "-p", _PROFILE, "-o", GRAPH, _SOURCE], folder, profile, milestone)
    # Contraction takes longer than partitioning, but its tables are several times faster.
    _tell(share=0.7, step="Working out short cuts")
    # osrm-contract counts to 100% an unknown number of times.
    creeping = (0.98 - 0.28 * 0.97**tick for tick in count())
    _run(
        [package / "bin" / "osrm-contract", GRAPH],
        folder,
        profile,
        lambda line: next(creeping) if b"%" in line else None,
    )
    for name in (*links, _VEHICLE):
        (folder / name).unlink()
    for suffix in ("ebg", "enw", "cnbg", "cnbg_to_ebg"):  # only for building
        (folder / f"{GRAPH}.{suffix}").unlink(missing_ok=True)
    return has_ferries


def _as_lua(profile: RoadProfile) -> str:
    sizes = "".join(
        f"{n} = {size}, " for n, size in zip(("height", "width", "weight"), profile.size, strict=False)
    )
    avoided = ", ".join(f"{kind} = true" for kind in profile.avoid)
    return f'return {{ mode = "{profile.mode}", {sizes}avoid = {{ {avoided} }} }}'


def _run(
    command: list[str | Path],
    folder: Path,
    profile: RoadProfile,
    share_after: Callable[[bytes], float | None],
) -> None:
    complaint = b""
    command = [*command, "--threads", str(usable_cores())]
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"LUA_PATH": f"{_PROFILES}/?.lua;?.lua"},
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
        _fail(f"has no roads for travel by {profile}.")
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
    main(
        Path(sys.argv[1]),
        Path(sys.argv[2]),
        RoadProfile.from_key(sys.argv[3]),
        with_index=sys.argv[4] == "all",
    )
