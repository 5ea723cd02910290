"""Which benchmarks a panel, a set or a list of names stands for, and where their files are."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from solvers.errors import InputError
from solvers.library import Benchmark, catalogue, find_benchmark
from solvers.wording import listing

PANELS = {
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
}


def select(folder: Path, panels: Sequence[str], sets: Sequence[str], names: Sequence[str]) -> dict[str, Path]:
    """Each benchmark's file. Panels and names must be there in full; of a set, what is there is taken."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    named = [find_benchmark(name) for name in (*(n for panel in panels for n in PANELS[panel]), *names)]
    paths = {benchmark.name: _locate(folder, benchmark) for benchmark in named}
    if missing := [benchmark.file for benchmark in named if paths[benchmark.name] is None]:
        raise InputError(f"{folder} lacks {listing(missing)}.")
    for set_name in sets:
        members = {b.name: _locate(folder, b) for b in catalogue() if b.set == set_name}
        if not any(members.values()):
            raise InputError(f"{folder} has no file of the set {set_name}.")
        paths |= members
    if not paths:
        raise InputError("Choose what to run, with --panel, --set or --instances.")
    return {name: path for name, path in paths.items() if path}


def _locate(folder: Path, benchmark: Benchmark) -> Path | None:
    places = (folder / benchmark.file, folder / PurePosixPath(benchmark.file).name)
    return next((path for path in places if path.is_file()), None)
