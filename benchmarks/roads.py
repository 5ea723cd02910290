"""Accuracy and speed on real maps: python -m benchmarks.roads FOLDER [PART...]

For each NAME.osm.pbf, FOLDER holds NAME-stops.csv and the reference NAME-distance-m.csv, and may hold
NAME-addresses.csv with each address's true lat and lon.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from solvers.roads.addresses.towns import kilometres


def beside(extract: Path, suffix: str) -> Path:
    return extract.with_name(extract.name.removesuffix(".osm.pbf") + suffix)


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def command(*arguments: object) -> tuple[str, float, float]:
    """Run a command. Returns its output, and with its children's its CPU seconds and peak memory in MB."""
    started, peak = _cpu_of_children(), 0
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(
            [sys.executable, "-m", "solvers", *map(str, arguments)], stdout=output, stderr=log
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(True)]))
            time.sleep(0.05)
        output.seek(0)
        log.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(log.read())
        return output.read(), _cpu_of_children() - started, peak / 2**20


def _cpu_of_children() -> float:
    return sum(os.times()[2:4])


def plans(extracts: list[Path], chosen: Path, scratch: Path) -> None:
    for extract in extracts:
        stops = beside(extract, "-stops.csv")
        _, seconds, peak = command("inspect", stops, "--map", extract)
        output, _, _ = command("solve", stops, "--map", extract, "--capacity", 60, "--seconds", 3, "--json")
        plan = json.loads(output)
        metres = np.genfromtxt(beside(extract, "-distance-m.csv"), delimiter=",")[1:, 1:]
        reference = sum(metres[a, b] for route in plan["routes"] for a, b in pairwise([0, *route, 0])) / 1000
        print(
            f"{extract.name}: plan {plan['distance']:.3f} km, {reference:.3f} km on the reference "
            f"({plan['distance'] / reference - 1:+.4%}); prepared in {seconds:.1f} s of CPU, {peak:.0f} MB"
        )


def addresses(extracts: list[Path], chosen: Path, scratch: Path) -> None:
    for extract in extracts:
        if not (labelled := beside(extract, "-addresses.csv")).exists():
            continue
        truth, typed, out = rows_of(labelled), scratch / "typed.csv", scratch / "located.csv"
        with typed.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("id", "address"), *((row["id"], row["address"]) for row in truth)])
        command("locate", typed, "--map", extract, "--out", out)
        pairs = list(zip(truth, rows_of(out), strict=True))
        near = [
            bool(ours["lat"]) and kilometres(_points([true]), _points([ours])).item() <= 0.05
            for true, ours in pairs
            if true["lat"]
        ]
        invented = [ours["match"] == "found" for true, ours in pairs if not true["lat"]]
        print(
            f"{labelled.name}: {sum(near)} of {len(near)} within 50 m; "
            f"{sum(invented)} of {len(invented)} that do not exist called found"
        )


def web(extracts: list[Path], chosen: Path, scratch: Path) -> None:
    from benchmarks.server import server  # points Django at a folder of its own

    with server() as site:
        from django.test import Client

        from vrpweb.accounts.models import ApiToken

        token = ApiToken(membership=site.user.memberships.get(), name="Benchmark").issue()
        client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})

        def post(path: str, upload: Path, **fields: str) -> Any:
            with upload.open("rb") as file:
                return client.post(path, {"file": file, **fields}).json()

        started = time.perf_counter()
        added = post("/api/maps", chosen)
        while client.get(f"/api/maps/{added['id']}").json()["status"] in ("waiting", "preparing"):
            time.sleep(0.2)
        for what in ("from adding the extract", "again"):
            instance = post("/api/instances", beside(chosen, "-stops.csv"), name=what)
            assert instance.get("roads"), instance
            print(f"{chosen.name}, {what} to its stops on roads: {time.perf_counter() - started:.1f} s")
            started = time.perf_counter()


def large(extracts: list[Path], chosen: Path, scratch: Path) -> None:
    rng, known = np.random.default_rng(1), _points(rows_of(beside(chosen, "-stops.csv")))
    points = [known[0], *(rng.choice(known, 3000) + rng.normal(0, 0.001, (3000, 2)))]
    rows = [f"{row or 'Depot'},{lat:.6f},{lon:.6f}" for row, (lon, lat) in enumerate(points)]
    (scratch / "large.csv").write_text("\n".join(["name,lat,lon", *rows]))
    command("inspect", beside(chosen, "-stops.csv"), "--map", chosen)
    _, seconds, _ = command("inspect", beside(chosen, "-stops.csv"), "--map", chosen)
    print(f"{chosen.name}, once prepared: its stops read onto roads in {seconds:.1f} s of CPU")
    _, seconds, peak = command("inspect", scratch / "large.csv", "--map", chosen)
    print(f"{chosen.name}, 3,000 stops: read with both matrices in {seconds:.1f} s of CPU, {peak:.0f} MB")


def _points(rows: list[dict[str, str]]) -> np.ndarray:
    return np.array([(float(row["lon"]), float(row["lat"])) for row in rows])


def main() -> None:
    parts = {part.__name__: part for part in (plans, addresses, large, web)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; by default all")
    args = parser.parse_args()
    extracts = sorted(args.folder.glob("*.osm.pbf"))
    largest = max(extracts, key=lambda path: path.stat().st_size)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["VRPWEB_MAP_CACHE"] = scratch
        for name in args.parts or parts:
            parts[name](extracts, largest, Path(scratch))


if __name__ == "__main__":
    main()
