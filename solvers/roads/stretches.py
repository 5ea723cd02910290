"""The shapes of a map's roads, and whether a vehicle may stop on each."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Sequence
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.roads.backdrop import open_index
from solvers.roads.engines import Point

if TYPE_CHECKING:
    from osmium.osm import TagList

Line = NDArray[np.complex128]
"""Points in a `Plane`."""

_METRES_A_DEGREE = 111_195
_UNITS_A_DEGREE = 10**7  # OpenStreetMap's own precision
_ON_METRES = 0.6
_AT_GROUND = ("no", "building_passage", "culvert", "low_water_crossing", "boardwalk")


class Stopping(IntEnum):
    FREE = 0
    OWN = 1  # bridges and expressways: only for a stop that is on them
    NEVER = 2  # motorways, ramps and tunnels


def stopping_on(tags: TagList) -> Stopping:
    kind = tags["highway"]
    if kind == "motorway" or kind.endswith("_link") or tags.get("tunnel", "no") not in _AT_GROUND:
        return Stopping.NEVER
    is_raised = tags.get("bridge", "no") not in _AT_GROUND
    is_expressway = "yes" in (tags.get("motorroad"), tags.get("expressway"))
    return Stopping.OWN if is_raised or is_expressway else Stopping.FREE


def packed(points: Sequence[Point]) -> bytes:
    return (np.array(points) * _UNITS_A_DEGREE).round().astype("<i4").tobytes()


class Plane:
    """Metres east and north of an origin, as complex numbers."""

    def __init__(self, origin: Point) -> None:
        self._origin = origin
        self._east = _METRES_A_DEGREE * max(0.01, math.cos(math.radians(origin[1])))

    def metres(self, lon: Any, lat: Any) -> Any:
        return (lon - self._origin[0]) * self._east + 1j * (lat - self._origin[1]) * _METRES_A_DEGREE

    def degrees(self, point: complex) -> Point:
        return self._origin[0] + point.real / self._east, self._origin[1] + point.imag / _METRES_A_DEGREE


class Stretch(NamedTuple):
    """One of OpenStreetMap's ways."""

    id: int
    street: int | None
    stopping: Stopping
    line: Line

    @property
    def chainage(self) -> NDArray[np.float64]:
        """The metres along the line to each of its points."""
        return np.concatenate([[0], np.abs(np.diff(self.line)).cumsum()])

    def at(self, metres: Any) -> Any:
        return np.interp(metres, self.chainage, self.line)

    def nearest(self, point: complex) -> tuple[float, float]:
        """The distance to the point, and the metres along the line at which it is least."""
        starts, steps = self.line[:-1], np.diff(self.line)
        lengths = np.abs(steps)
        shares = (((point - starts) * steps.conj()).real / np.maximum(lengths**2, 1e-9)).clip(0, 1)
        gaps = np.abs(starts + shares * steps - point)
        best = gaps.argmin()
        return float(gaps[best]), float(lengths[:best].sum() + shares[best] * lengths[best])


class Stretches:
    def __init__(self, index: Path) -> None:
        self._database = open_index(index)

    def close(self) -> None:
        self._database.close()

    def around(
        self, plane: Plane, centre: complex, metres: float, streets: Collection[int] | None = None
    ) -> list[Stretch]:
        """The stretches that may come this near to the centre, of these streets or of any."""
        if streets is None:
            return self._select(plane, centre, metres, "")
        among = "AND street IN (SELECT value FROM json_each(?))"
        return self._select(plane, centre, metres, among, json.dumps(list(streets)))

    def passing(self, point: Point) -> set[int]:
        """The ids of the motorways, ramps, bridges and tunnels that run through the point."""
        near = self._select(Plane(point), 0, _ON_METRES, "AND stopping")
        return {stretch.id for stretch in near if stretch.nearest(0)[0] <= _ON_METRES}

    def _select(
        self, plane: Plane, centre: complex, metres: float, where: str, *values: str
    ) -> list[Stretch]:
        corner = metres * (1 + 1j)
        rows = self._database.execute(
            "SELECT id, street, stopping, points FROM stretch_box CROSS JOIN stretch USING (id) "
            f"WHERE east >= ? AND north >= ? AND west <= ? AND south <= ? {where} ORDER BY id",
            (*plane.degrees(centre - corner), *plane.degrees(centre + corner), *values),
        )
        return [
            Stretch(id, street, Stopping(stopping), plane.metres(*_unpacked(points)))
            for id, street, stopping, points in rows
        ]


def point_along(points: bytes, share: float) -> Point:
    """The point at this share of a packed line's length."""
    lons, lats = _unpacked(points)
    plane = Plane((lons.item(0), lats.item(0)))
    way = Stretch(0, None, Stopping.FREE, plane.metres(lons, lats))
    return plane.degrees(complex(way.at(share * way.chainage[-1])))


def _unpacked(points: bytes) -> NDArray[np.float64]:
    return np.frombuffer(points, "<i4").reshape(-1, 2).T / _UNITS_A_DEGREE
