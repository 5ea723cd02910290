"""The roads that are drawn behind routes where there are no map tiles."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from solvers.roads.engines import Point
from solvers.roads.network import Box

RANKS = {
    "motorway": 0,
    "trunk": 0,
    "primary": 1,
    "secondary": 2,
    "tertiary": 3,
    "unclassified": 4,
    "residential": 4,
    "living_street": 4,
    "pedestrian": 4,
}
_MAIN_RANKS = 3
_MOST_POINTS = 30_000
_TOLERANCE = 4e-5  # degrees: about 4 m
_POINT_BYTES = 8


def open_index(index: Path) -> sqlite3.Connection:
    # Threads share a gazetteer's connection, and since Python 3.12 they would share its cached statements.
    uri = f"{index.resolve().as_uri()}?immutable=1"
    return sqlite3.connect(uri, uri=True, check_same_thread=False, cached_statements=0)


def roads_within(index: Path, box: Box, room: float = _MOST_POINTS) -> dict[str, list[list[list[float]]]]:
    """The `main` and `minor` roads in a box, as lines of longitude and latitude.

    Larger roads come first, up to about `room` points.
    """
    roads: dict[str, list[list[list[float]]]] = {"main": [], "minor": []}
    where = "FROM road WHERE rank = ? AND east >= ? AND north >= ? AND west <= ? AND south <= ?"
    with closing(open_index(index)) as database:
        for rank in sorted(set(RANKS.values())):
            (size,) = database.execute(f"SELECT total(length(points)) {where}", (rank, *box)).fetchone()
            room -= size / _POINT_BYTES
            if room < 0 and (roads["main"] or roads["minor"]):
                break
            roads["main" if rank < _MAIN_RANKS else "minor"] += [
                np.frombuffer(points, np.float32).astype(float).round(5).reshape(-1, 2).tolist()
                for (points,) in database.execute(f"SELECT points {where}", (rank, *box))
            ]
    return roads


def simplified(line: Sequence[Point], tolerance: float = _TOLERANCE) -> list[Point]:
    """The line simplified by Douglas and Peucker's method."""
    kept, spans = {0, len(line) - 1}, [(0, len(line) - 1)]
    while spans:
        first, last = spans.pop()
        start = complex(*line[first])
        chord = complex(*line[last]) - start
        worst, split = tolerance, 0
        for index in range(first + 1, last):
            offset = complex(*line[index]) - start
            along = min(1.0, max(0.0, (offset / chord).real)) if chord else 0.0
            if (away := abs(offset - along * chord)) > worst:
                worst, split = away, index
        if split:
            kept.add(split)
            spans += [(first, split), (split, last)]
    return [line[index] for index in sorted(kept)]
