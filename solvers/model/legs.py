"""The length and the time of one leg, in plain Python. `verify` stands on this; the search has its own."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from solvers.model.data import EARTH_RADIUS_KM, Floats, Metric, ProblemData, Profile
from solvers.model.rules import Rounding
from solvers.model.vehicles import Vehicle

Point = Sequence[float]
LegLength = Callable[[int, int], float]


def leg_length(problem: ProblemData, vehicle: Vehicle | None = None) -> LegLength:
    """A function from two node numbers to the distance between them; infinite if the leg is closed."""
    own = _profile(problem, vehicle).distances
    if (matrix := problem.matrix if own is None else own) is not None:
        return _lookup(problem, matrix)
    assert problem.coords is not None
    points = problem.coords.tolist()
    measure = _MEASURES[problem.metric]
    rounded = _ROUNDINGS[problem.rules.rounding if problem.metric.takes_rounding else Rounding.EXACT]
    return lambda origin, target: rounded(measure(points[origin], points[target]))


def leg_time(problem: ProblemData, vehicle: Vehicle | None = None) -> LegLength:
    """A function from two node numbers to the drive's time on clear roads; infinite if the leg is closed."""
    matrix, factor = duration_matrix(problem, vehicle), vehicle.speed_factor if vehicle else 1.0
    leg = leg_length(problem, vehicle) if matrix is None else _lookup(problem, matrix)
    speed = factor * problem.rules.speed if matrix is None else factor
    return lambda origin, target: leg(origin, target) / speed


def duration_matrix(problem: ProblemData, vehicle: Vehicle | None) -> Floats | None:
    own = _profile(problem, vehicle).durations
    return problem.durations if own is None else own


def _profile(problem: ProblemData, vehicle: Vehicle | None) -> Profile:
    return problem.profiles[vehicle.profile] if vehicle and vehicle.profile else Profile()


def _lookup(problem: ProblemData, matrix: Floats) -> LegLength:
    row = range(problem.size) if problem.place is None else problem.place.tolist()
    return lambda origin, target: 0.0 if row[origin] == row[target] else matrix.item(row[origin], row[target])


def _manhattan(a: Point, b: Point) -> float:
    # Not `sum`, whose rounding depends on the version of Python.
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) + (abs(a[2] - b[2]) if len(a) == 3 else 0.0)


def _squared(a: Point, b: Point) -> float:
    dx, dy = a[0] - b[0], a[1] - b[1]
    dz = a[2] - b[2] if len(a) == 3 else 0.0
    return dx * dx + dy * dy + dz * dz


def _tsplib_geo(a: Point, b: Point) -> float:
    # TSPLIB defines its optima with this short pi and this radius.
    lat_a, lon_a, lat_b, lon_b = (3.141592 * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in (*a, *b))
    across, apart, summed = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    cosine = ((1 + across) * apart - (1 - across) * summed) / 2
    return int(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1)


def _half_angle(a: Point, b: Point) -> float:
    """Half the angle at the earth's centre between two points, each as longitude and latitude."""
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    north, east = math.sin((lat_b - lat_a) / 2), math.sin((lon_b - lon_a) / 2)
    half_chord = math.sqrt(north * north + math.cos(lat_a) * math.cos(lat_b) * east * east)
    return math.asin(min(1.0, half_chord))


_MEASURES: dict[Metric, Callable[[Point, Point], float]] = {
    Metric.EUCLIDEAN: lambda a, b: math.sqrt(_squared(a, b)),
    Metric.MANHATTAN: _manhattan,
    Metric.MAXIMUM: lambda a, b: max(abs(p - q) for p, q in zip(a, b, strict=True)),
    Metric.ATT: lambda a, b: math.ceil(math.sqrt(_squared(a, b) / 10)),
    Metric.GEO: _tsplib_geo,
    Metric.GEOM: lambda a, b: int(2 * 6_378_388 * _half_angle(a[::-1], b[::-1]) + 1),
    Metric.GREAT_CIRCLE: lambda a, b: 2 * EARTH_RADIUS_KM * _half_angle(a, b),
}

_ROUNDINGS: dict[Rounding, Callable[[float], float]] = {
    Rounding.EXACT: float,
    Rounding.ROUND: lambda length: math.floor(length + 0.5),
    Rounding.CEIL: math.ceil,
    Rounding.FLOOR: math.floor,
    Rounding.DIMACS: lambda length: math.floor(10 * length) / 10,
}
