"""The small drawing on each driver's printed page."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.drawing import drawing_positions
from vrpweb.runs.routesheets.plan import Line, Plan

WIDTH, HEIGHT, MARGIN = 360, 200, 12
_MOST_NUMBERED = 60


class Thumbnail(NamedTuple):
    path: str
    depot: tuple[str, str]
    stops: list[tuple[int, str, str]]


class Thumbnails:
    def __init__(self, plan: Plan) -> None:
        points = drawing_positions(plan.problem)
        narrowing = math.cos(math.radians(points[0, 1])) if plan.problem.geographic else 1.0
        self.points = points * (narrowing, -1)

    def of(self, lines: list[Line]) -> Thumbnail:
        points = self.points[[line.node for line in lines]]
        low, high = points.min(axis=0), points.max(axis=0)
        frame = np.array([WIDTH, HEIGHT])
        scale = ((frame - 2 * MARGIN) / np.maximum(high - low, 1e-12)).min()
        placed = [
            (f"{x:.1f}", f"{y:.1f}") for x, y in ((points - (low + high) / 2) * scale + frame / 2).tolist()
        ]
        stops = [(line.order, *place) for line, place in zip(lines, placed, strict=True) if line.order]
        return Thumbnail(
            " ".join(map(",".join, placed)), placed[0], stops if len(stops) <= _MOST_NUMBERED else []
        )
