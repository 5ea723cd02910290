"""Whether a point lies in a town: by its border where the map has one, else by the towns around."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import OSA

from solvers.model.data import Floats
from solvers.roads.addresses.words import plain_key
from solvers.roads.network import Box

REACH_KM = {
    "city": 20.0,
    "town": 7.0,
    "village": 4.0,
    "borough": 6.0,
    "suburb": 3.0,
    "quarter": 2.0,
    "neighbourhood": 1.5,
    "hamlet": 1.5,
}
_SETTLEMENTS = ("city", "town", "village")
_RIVAL_MARGIN = 1.3
_KM_A_DEGREE = 111.2
_BOX_MARGIN = 0.01  # degrees around the houses that carry a postcode or a postal town
_SHORTEST_MISTYPED = 5


def kilometres(points: Floats, others: Floats) -> Floats:
    """The distance from each point to each of `others`, on a flat earth: near enough within a town."""
    east = (points[:, None, 0] - others[None, :, 0]) * np.cos(np.radians(points[:, None, 1]))
    return np.hypot(east, points[:, None, 1] - others[None, :, 1]) * _KM_A_DEGREE


class Towns:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        rows = database.execute("SELECT key, name, kind, lon, lat, is_main FROM place").fetchall()
        self._places = defaultdict(list)
        for key, name, kind, lon, lat, _ in rows:
            self._places[key].append((name, kind, lon, lat))
        settlements = [row for row in rows if row[2] in _SETTLEMENTS and row[5]]
        self._names = [row[1] for row in settlements]
        self._centres = np.array([row[3:5] for row in settlements]).reshape(-1, 2)
        self._reaches = np.array([REACH_KM[row[2]] for row in settlements])
        self.postcodes, self._postal = (
            {key: Box(*box).widened(_BOX_MARGIN) for key, *box in database.execute(f"SELECT * FROM {table}")}
            for table in ("postcode", "postal_town")
        )
        bordered = {key for (key,) in database.execute("SELECT DISTINCT key FROM border")}
        self.keys = bordered | self._places.keys() | self._postal.keys()
        self.regions = {key for (key,) in database.execute("SELECT key FROM region")}
        self._borders = lru_cache(maxsize=256)(self._read_borders)
        self.mistyped = lru_cache(maxsize=4096)(self._mistyped)

    def _mistyped(self, key: str) -> str | None:
        """The key of the only town that is one typo away, if there is one."""
        if len(key) < _SHORTEST_MISTYPED - 1:
            return None
        near = process.extract(key, list(self.keys), scorer=OSA.distance, score_cutoff=1, limit=2)
        return near[0][0] if len(near) == 1 and len(near[0][0]) >= _SHORTEST_MISTYPED else None

    def hold(self, key: str, points: Floats) -> NDArray[np.bool_]:
        inside = np.zeros(len(points), bool)
        borders = self._borders(key)
        for box, edges in borders:
            for index in np.flatnonzero(box.holds(points)):
                inside[index] |= _encloses(edges, *points[index])
        for _, kind, lon, lat in self._places.get(key, ()):
            if any(box.holds(np.array([[lon, lat]]))[0] for box, _ in borders):
                continue
            remoteness = kilometres(points, np.array([[lon, lat]]))[:, 0] / REACH_KM[kind]
            near = np.flatnonzero(remoteness <= 1)
            if kind in _SETTLEMENTS and len(self._names):
                near = near[remoteness[near] <= _RIVAL_MARGIN * self._remoteness(points[near]).min(axis=1)]
            inside[near] = True
        if not borders and key not in self._places:
            return self._postal[key].holds(points)
        return inside

    def centres(self, key: str) -> list[tuple[str, float, float]]:
        return [(name, lon, lat) for name, _, lon, lat in self._places.get(key, ())]

    def name_at(self, lon: float, lat: float) -> str:
        """The name of the town at a point, for telling candidates apart."""
        if not self._names:
            return ""
        remoteness = self._remoteness(np.array([[lon, lat]]))[0]
        nearest = [self._names[index] for index in np.argsort(remoteness)[:6] if remoteness[index] < 3]
        enclosing = (
            n for n in nearest if any(_encloses(e, lon, lat) for _, e in self._borders(plain_key(n)))
        )
        return next(enclosing, nearest[0] if nearest else "")

    def _remoteness(self, points: Floats) -> Floats:
        return kilometres(points, self._centres) / self._reaches

    def _read_borders(self, key: str) -> list[tuple[Box, Floats]]:
        rows = self._database.execute("SELECT edges FROM border WHERE key = ?", (key,))
        borders = [np.frombuffer(edges).reshape(-1, 4) for (edges,) in rows]
        return [(Box.around(edges[:, :2]), edges) for edges in borders]


def _encloses(edges: Floats, lon: float, lat: float) -> bool:
    """Whether a polygon holds the point, by ray casting."""
    x1, y1, x2, y2 = edges[(edges[:, 1] > lat) != (edges[:, 3] > lat)].T
    return bool(np.count_nonzero(lon < x1 + (lat - y1) * (x2 - x1) / (y2 - y1)) % 2)
