"""Which benchmarks a panel, a set or a list of names stands for, and where their files are."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from solvers.benchmarking.library import Benchmark, catalogue, find_benchmark
from solvers.benchmarking.loading import read_file
from solvers.io.text import opening
from solvers.io.vroom import is_vroom
from solvers.model.errors import InputError
from solvers.model.wording import listing

_FLEET_PANELS = {
    "hfvrp": "X101-FSMFD X115-HVRP X139-HD X167-FSMF X204-FSMD X275-HVRP X359-HD X641-FSMFD",
    "mdvrptw": "PR11A PR12B PR17A PR21B",
    "sdvrptw": "PR02 PR06 PR10 PR11A PR14",
    "pcvrptw": "C1_10_1 R2_10_3 RC1_10_5",
    "mtvrptwr": "C201R0.5 R204R0.25 RC202R0.75 R2_2_01R0.5",
    "vrpb": "X-n524-50-k125 X-n627-66-k29 X-n801-80-k32",
    "lilim": "lc103 lr104 lr202 lrc105 lrc208 lr1_2_5 lrc2_2_5 lr2_4_1",
}
PANELS: dict[str, tuple[str, ...]] = {
    "open": (*(f"C{n}" for n in range(1, 15)), *(f"O{n}" for n in range(1, 9))),
    "cmt": tuple(f"CMT{n}" for n in range(1, 15)),
    "x": (
        "X-n101-k25",
        "X-n157-k13",
        "X-n214-k11",
        "X-n280-k17",
        "X-n351-k40",
        "X-n459-k26",
        "X-n613-k62",
        "X-n801-k40",
    ),
    "windows": (
        "R104",
        "R108",
        "R110",
        "R112",
        "RC101",
        "RC105",
        "RC106",
        "R202",
        "R207",
        "R211",
        "RC202",
        "RC208",
    ),
    "tsp": ("kroA200", "pcb442", "rat783", "pr1002", "pr2392"),
    **{
        name: tuple(f"{name}/{member}" for member in members.split())
        for name, members in _FLEET_PANELS.items()
    },
}
PANELS["fleets"] = tuple(member for name in _FLEET_PANELS for member in PANELS[name])


def select(
    folder: Path, panels: Sequence[str], sets: Sequence[str], names: Sequence[str]
) -> dict[Benchmark, Path]:
    """The file of each chosen benchmark. Panels and names must be complete; a set may lack files."""
    _require_folder(folder)
    named = [_find(folder, name) for name in (*(n for panel in panels for n in PANELS[panel]), *names)]
    paths = {benchmark: _locate(folder, benchmark) for benchmark in named}
    if missing := [benchmark.file for benchmark, path in paths.items() if path is None]:
        raise InputError(f"{folder} lacks {listing(missing)}.")
    for set_name in sets:
        members = {b: _locate(folder, b) for b in catalogue() if b.set == set_name}
        if not any(members.values()):
            raise InputError(f"{folder} has no file of the set {set_name}.")
        paths |= members
    if not paths:
        raise InputError("Choose what to run, with --panel, --set, --instances or --days.")
    return {benchmark: path for benchmark, path in paths.items() if path}


def select_days(folder: Path, names: Sequence[str]) -> list[Path]:
    """The folder's VROOM problems, or those of them that are named."""
    _require_folder(folder)
    files = ((path, read_file(path)) for path in sorted(folder.glob("*.json")))
    days = {path.stem: path for path, data in files if is_vroom(opening(data), data)}
    if missing := [name for name in names if name not in days]:
        raise InputError(f"{folder} has no VROOM problem named {listing(missing)}.")
    if not days:
        raise InputError(f"{folder} has no VROOM problem.")
    return [days[name] for name in names or days]


def _require_folder(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")


def _find(folder: Path, name: str) -> Benchmark:
    """The benchmark with this name. If several sets have it, the first whose file is in the folder."""
    namesakes = (b for b in catalogue() if b.name.casefold() == name.casefold())
    return next((b for b in namesakes if _locate(folder, b)), None) or find_benchmark(name)


def _locate(folder: Path, benchmark: Benchmark) -> Path | None:
    places = [folder / benchmark.file, folder / "fleets" / benchmark.file]
    loose = folder / PurePosixPath(benchmark.file).name
    if loose.is_file() and not _is_a_namesake(loose, benchmark):
        places.append(loose)
    return next((path for path in places if path.is_file()), None)


def _is_a_namesake(path: Path, benchmark: Benchmark) -> bool:
    digest = hashlib.sha256(read_file(path)).hexdigest()
    return digest != benchmark.sha256 and any(
        b.sha256 == digest and b.name == benchmark.name for b in catalogue()
    )
