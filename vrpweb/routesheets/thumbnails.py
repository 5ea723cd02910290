"""The small drawing on each driver's printed page."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.model import drawing_positions
from solvers.roads import Box
from vrpweb.routesheets.sheets import RouteSheet, RouteSheets

WIDTH, HEIGHT, MARGIN = 360, 200, 12
_MOST_NUMBERED = 60
_MOST_ROAD_POINTS = 5000


class Thumbnail(NamedTuple):
    path: str
    depots: list[tuple[str, str]]
    stops: list[tuple[int, str, str]]
    roads: str


class Thumbnails:
    def __init__(self, sheets: RouteSheets) -> None:
        self.sheets = sheets
        self.points = drawing_positions(sheets.problem)
        narrowing = math.cos(math.radians(self.points[0, 1])) if sheets.problem.geographic else 1.0
        self.stretch = np.array([narrowing, -1])

    def of(self, sheet: RouteSheet) -> Thumbnail:
        lines = [line for line in sheet.lines if line.node is not None]
        points, path = self.points[[line.node or 0 for line in lines]], self.sheets.paths[sheet.number]
        box = np.reshape(Box.around(np.vstack([points, path])), (2, 2))
        frame, middle = np.array([WIDTH, HEIGHT]), box.mean(axis=0)
        extent = np.maximum(np.abs((box[1] - box[0]) * self.stretch), 1e-12)
        scale = ((frame - 2 * MARGIN) / extent).min() * self.stretch

        def placed(line: ArrayLike) -> list[tuple[str, str]]:
            return [(f"{x:.1f}", f"{y:.1f}") for x, y in ((line - middle) * scale + frame / 2).tolist()]

        def joined(line: ArrayLike) -> str:
            return " ".join(map(",".join, placed(line)))

        in_sight = Box.around(middle + np.outer([-1, 1], frame / 2 / scale))
        roads = self.sheets.streets.around(in_sight, _MOST_ROAD_POINTS) if self.sheets.streets else []
        places = list(zip(lines, placed(points), strict=True))
        stops = [(line.order, *place) for line, place in places if line.order]
        return Thumbnail(
            joined(path),
            [place for line, place in places if not line.order],
            stops if len(stops) <= _MOST_NUMBERED else [],
            "".join(f"M{joined(road)}" for road in roads),
        )
