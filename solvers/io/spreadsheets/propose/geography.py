"""Noticing coordinates that are probably not what their headers say. Nothing here decides: it only asks."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.model.problem import Floats

Mask = NDArray[np.bool_]

_KM_A_DEGREE = 111.2
# Generous boxes around where most people live: west, east, south, north.
_PEOPLED = (
    (-11, 32, 35, 61), (4, 32, 55, 71), (26, 62, 36, 62), (60, 143, 42, 62), (-25, -13, 63, 67),
    (-18, 12, 4, 36), (8, 36, -5, 35), (11, 41, -35, 0), (33, 47, -1, 18), (43, 58, -26, -12),
    (34, 60, 22, 38), (38, 50, 14, 24), (52, 60, 17, 25), (60, 92, 23, 42), (69, 89, 15, 24),
    (73, 82, 5, 16), (88, 123, 18, 43), (94, 127, 0, 22), (95, 141, -11, 6), (124, 146, 30, 46),
    (113, 154, -44, -11), (166, 179, -47, -34), (-125, -52, 42, 58), (-125, -69, 25, 43),
    (-113, -86, 14, 30), (-92, -59, 7, 24), (-82, -50, -18, 12), (-58, -34, -25, 0),
    (-76, -47, -55, -17), (-161, -154, 18, 23), (-153, -145, 59, 66), (-19, -13, 27, 33),
)  # fmt: skip


def on_globe(points: Floats) -> Mask:
    """Points are longitude, then latitude."""
    return (np.abs(points[:, 0]) <= 180) & (np.abs(points[:, 1]) <= 90)


def plausibility(points: Floats) -> int:
    """0 if most points are off the globe, 1 if they lie at sea or in the wilds, 2 where people live."""
    if on_globe(points).mean() <= 0.5:
        return 0
    x, y = points[:: len(points) // 500 + 1].T
    inside = [
        (west <= x) & (x <= east) & (south <= y) & (y <= north) for west, east, south, north in _PEOPLED
    ]
    return 2 if np.any(inside, axis=0).mean() > 0.5 else 1


def look_like_degrees(points: Floats) -> bool:
    """Finely given, and huddled far from the origin: a plane's points seldom are."""
    if not (plausibility(points) or plausibility(points[:, ::-1])):
        return False
    low, middle, high = np.percentile(points, (10, 50, 90), axis=0, method="nearest")
    spread = (high - low).max()
    decimals = 2 if spread > 2 else 1
    fine = np.abs(points - points.round(decimals)) > 1e-9
    return bool(fine.mean() > 0.5 and spread < 0.7 * np.abs(middle).max())


def strays(points: Floats, geographic: bool) -> tuple[Mask, Mask]:
    """Points far from all the others, and those of them that swapping the coordinates would bring home."""
    centre = np.median(points, axis=0)
    scale = _KM_A_DEGREE * np.array([np.cos(np.radians(centre[1])), 1]) if geographic else np.ones(2)

    def distance(places: Floats) -> Floats:
        offsets = places - centre
        if geographic:
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        return np.hypot(*(offsets * scale).T)

    away = distance(points)
    usual = float(np.percentile(away, 75, method="lower"))
    reach = max(20 * usual, 300.0) if geographic else 50 * usual or np.inf
    far = (away > reach) & (len(points) > 2)
    return far, far & (distance(points[:, ::-1]) <= reach) & geographic


def describe(longitude: float, latitude: float) -> str:
    north, east = "NS"[int(latitude < 0)], "EW"[int(longitude < 0)]
    return f"{abs(latitude):.2f}° {north}, {abs(longitude):.2f}° {east}"
