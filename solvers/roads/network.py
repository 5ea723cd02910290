"""Queries of a road network: matrices in blocks, the nearest road, and the path of a route."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solvers.model.data import Floats
from solvers.model.road_profiles import Mode, RoadProfile
from solvers.roads.engines import Answer, Engine, EngineError, Point


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, points: Floats) -> Box:
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    def holds(self, points: Floats) -> np.ndarray:
        return np.asarray(((points >= self[:2]) & (points <= self[2:])).all(axis=1))

    def overlap(self, other: Box) -> float:
        """The area of the intersection, in square degrees."""
        width = min(other.east, self.east) - max(other.west, self.west)
        height = min(other.north, self.north) - max(other.south, self.south)
        return width * height if width > 0 and height > 0 else 0.0

    def widened(self, degrees: float) -> Box:
        return Box(self.west - degrees, self.south - degrees, self.east + degrees, self.north + degrees)


class Table(NamedTuple):
    """Distances and travel times from origins to targets, with infinity where there is no way."""

    kilometres: Floats
    minutes: Floats
    offsets: Floats
    """The metres from each target to the road that it was snapped to."""
    snapped: Floats
    """The longitude and latitude of each target on that road."""


class RoadNetwork:
    """A road network, used as a context manager. `box` and `index` are its map's, if that is known.

    Its own graph is for `mode`. A fleet travels on those that `of` opens, without the roads in `avoid`.
    """

    def __init__(
        self,
        engine: Engine,
        box: Box | None = None,
        index: Path | None = None,
        *,
        mode: str = Mode.CAR,
        avoid: Sequence[str] = (),
    ) -> None:
        self.box, self.index = box, index
        self.profile, self.avoid = RoadProfile(Mode(mode)), tuple(avoid)
        self._engine = engine
        self._block, self._waypoints = engine.block, engine.waypoints

    def __enter__(self) -> RoadNetwork:
        return self

    def __exit__(self, *_: object) -> None:
        self._engine.close()

    @contextmanager
    def of(self, profile: RoadProfile) -> Iterator[RoadNetwork]:
        """The same map, as a vehicle with this profile may use it."""
        if profile == self.profile:
            yield self
            return
        other = copy(self)
        other.profile, other._engine = profile, self._engine.of(profile)
        with other:
            yield other

    def table(
        self,
        origins: Sequence[Point],
        targets: Sequence[Point],
        report: Callable[[float], None] | None = None,
    ) -> Table:
        """The distances and times of the fastest ways from each origin to each target."""
        shape = len(origins), len(targets)
        table = Table(np.empty(shape), np.empty(shape), np.empty(shape[1]), np.empty((shape[1], 2)))
        top = 0
        while top < shape[0]:
            rows = slice(top, top + self._block[0])
            if self._fill(table, origins, targets, rows):
                top = rows.stop
                if report:
                    report(min(1.0, top / shape[0]))
            elif max(self._block) > 1:
                self._block = (max(1, self._block[0] // 2), max(1, self._block[1] // 2))
            else:
                raise EngineError("The OSRM server refuses even the smallest table as too big.")
        return table

    def _fill(self, table: Table, origins: Sequence[Point], targets: Sequence[Point], rows: slice) -> bool:
        """Fill these rows of the table. Returns False if the server refuses the blocks as too big."""
        for left in range(0, len(targets), self._block[1]):
            columns = slice(left, left + self._block[1])
            # OSRM keeps to a cut-off piece of road only if all of a request's points lie on it. With the
            # same two points in every request, a stop is on the same road in every block.
            points = [origins[0], targets[-1], *origins[rows], *targets[columns]]
            split = 2 + len(origins[rows])
            answer = self._engine.ask(
                "table",
                points,
                sources=list(range(2, split)),
                destinations=list(range(split, len(points))),
                annotations=["duration", "distance"],
            )
            if answer["code"] == "TooBig":
                return False
            with _understood(answer):
                shape = split - 2, len(points) - split
                table.kilometres[rows, columns] = _cells(answer["distances"], shape, 1000)
                table.minutes[rows, columns] = _cells(answer["durations"], shape, 60)
                table.offsets[columns] = [waypoint["distance"] for waypoint in answer["destinations"]]
                table.snapped[columns] = [waypoint["location"] for waypoint in answer["destinations"]]
        return True

    def offset(self, point: Point) -> float:
        """The metres to the nearest road, even one that is not connected to the rest."""
        answer = self._engine.ask("nearest", [point])
        if answer["code"] == "NoSegment":
            return np.inf
        with _understood(answer):
            return float(answer["waypoints"][0]["distance"])

    def path(self, stops: Sequence[Point]) -> list[Point]:
        """The line along the streets through every stop. A leg that has no way is straight."""
        line: list[Point] = []
        for part, answer in self._routes(stops, geometries="geojson", overview="full"):
            if answer is None:
                line += part
            else:
                with _understood(answer):
                    line += [(lon, lat) for lon, lat in answer["routes"][0]["geometry"]["coordinates"]]
        return line or list(stops)

    def ferries(self, stops: Sequence[Point]) -> list[str]:
        """The names of the ferries on the way through the stops, with "" for any that have none."""
        names = []
        for answer in filter(None, (own for _, own in self._routes(stops, steps=True, overview="false"))):
            with _understood(answer):
                steps = (step for leg in answer["routes"][0]["legs"] for step in leg["steps"])
                names += [
                    s["name"] or s.get("ref", "") for s in steps if s["mode"] == "ferry" and s["distance"]
                ]
        return list(dict.fromkeys(names))

    def _routes(
        self, stops: Sequence[Point], **options: object
    ) -> Iterator[tuple[Sequence[Point], Answer | None]]:
        """The way through the stops in parts, each with OSRM's answer. A leg that has no way has none."""
        first = 0
        while first < len(stops) - 1:
            part = stops[first : first + self._waypoints]
            # As in the tables, a vehicle may turn round at a stop, unless its engine keeps it to the kerb.
            answer = self._engine.ask("route", part, continue_straight=False, **options)
            if answer["code"] == "TooBig" and self._waypoints > 2:
                self._waypoints = max(2, self._waypoints // 2)
                continue
            if answer["code"] not in ("NoRoute", "NoSegment"):
                yield part, answer
            elif len(part) == 2:
                yield part, None
            else:
                for leg in pairwise(part):
                    yield from self._routes(leg, **options)
            first += len(part) - 1


def _cells(rows: list[list[float | None]], shape: tuple[int, int], divisor: float) -> Floats:
    values = np.array(rows, dtype=float).reshape(shape)  # null becomes NaN
    return np.where(np.isnan(values), np.inf, np.maximum(values, 0).round(1) / divisor)


@contextmanager
def _understood(answer: Answer) -> Iterator[None]:
    if answer["code"] == "NoSegment":
        raise EngineError("OSRM finds no road near one of the stops. Check that its map covers them all.")
    if answer["code"] != "Ok":
        raise EngineError(f"OSRM answered {answer['code']}: {answer.get('message') or 'no cause given'}.")
    try:
        yield
    except (LookupError, TypeError, ValueError):
        raise EngineError("OSRM's answer is incomplete. The server must be version 5.20 or newer.") from None
