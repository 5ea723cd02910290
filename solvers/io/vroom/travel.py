"""The locations and travel matrices of a VROOM problem."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solvers.diagnostics.travel import great_circles
from solvers.io.closed_legs import close_legs
from solvers.io.vroom.request import FieldError, Matrices, Request
from solvers.model.data import Floats, Metric, Profile
from solvers.model.road_profiles import Mode, is_motorised, mode_of
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.model.wording import listing

STRAIGHT_LINE_KMH = 40
STRAIGHT_LINES = (
    f"The problem has no matrices, so legs are straight lines, at {STRAIGHT_LINE_KMH} km/h unless you set "
    "another speed. Give matrices or a map for real distances and times."
)
WITHOUT_ROADS = "Without a map or matrices of their own,"


class Location(NamedTuple):
    path: str  # of the field with its coordinates
    point: list[float] | None
    row: int | None


@dataclass
class Travel:
    arguments: dict[str, Any]
    """Keyword arguments for `Problem.create`."""
    speed: float = 1.0
    has_distances: bool = True
    priced: set[str] = field(default_factory=set)
    """The profiles with a matrix of costs, which stands in the place of their distances."""


def given_matrices(request: Request) -> dict[str, Matrices]:
    if request.matrices or request.matrix is None:
        return request.matrices
    return {"car": Matrices(durations=request.matrix)}


def read_travel(request: Request, locations: list[Location], warnings: list[str]) -> Travel:
    given = given_matrices(request)
    profiles = list(dict.fromkeys(vehicle.profile for vehicle in request.vehicles))
    points = [location.point for location in locations if location.point]
    coords = np.array(points) if len(points) == len(locations) else None
    if not given:
        for location in locations:
            if location.point is None:
                raise FieldError(location.path, "without matrices, each place needs its coordinates.")
            if not _is_on_globe(np.array(location.point)):
                raise FieldError(location.path, "this is off the globe. The order is longitude, latitude.")
        warnings.append(STRAIGHT_LINES)
        if others := [own for own in profiles if is_motorised(own) and mode_of(own) is not Mode.CAR]:
            warnings.append(f"{WITHOUT_ROADS} vehicles of the profile {listing(others)} go as cars.")
        named = dict.fromkeys(profiles if profiles != ["car"] else (), Profile())
        return Travel(
            {"coords": coords, "metric": Metric.GREAT_CIRCLE, "profiles": named}, STRAIGHT_LINE_KMH / 60
        )

    tables = {profile: _tables(profile, given.get(profile), warnings) for profile in profiles}
    sizes = {len(matrix) for own in tables.values() for matrix in own.values()}
    for path, _, row in locations:
        if row is None:
            raise FieldError(f"{path}_index", "with matrices, each place needs its index in them.")
        if row >= min(sizes):
            raise FieldError(f"{path}_index", f"{row} is beyond the matrices, which have {min(sizes)} rows.")
    place = [location.row for location in locations]
    is_geographic = coords is not None and _is_on_globe(coords)
    for index, vehicle in enumerate(request.vehicles):
        own = tables[vehicle.profile]
        needs_distances = vehicle.costs.per_km or vehicle.max_distance is not None
        if "costs" in own and (needs_distances or vehicle.costs.per_hour != 3600):
            cause = "a matrix of costs cannot be combined with costs.per_hour, costs.per_km or max_distance."
            raise FieldError(f"vehicles[{index}]", cause)
        if needs_distances and "distances" not in own:
            path = f"matrices.{vehicle.profile}.distances"
            if coords is None or not is_geographic:
                raise FieldError(path, "costs.per_km and max_distance need this matrix, or coordinates.")
            own["distances"] = _straight_lines(coords, place, len(own["durations"]))
            warnings.append(f"{path} is not given, so distances are straight lines.")

    priced = {profile for profile, own in tables.items() if "costs" in own}
    if any("distances" in tables[profile] for profile in priced):
        warnings.append(
            "Beside a matrix of costs, distances are not reported: the costs stand in their place."
        )
    has_distances = not priced and all("distances" in own for own in tables.values())
    is_time_only = all(own.keys() == {"durations"} for own in tables.values())
    main, *others_own = (_profile(own, min(sizes), is_time_only) for own in tables.values())
    # The first profile's matrices are the problem's own. Its name is kept if it says more than "car".
    first = {} if mode_of(profiles[0]) in (None, Mode.CAR) else {profiles[0]: Profile()}
    arguments = {
        "coords": coords,
        "geographic": is_geographic,
        "place": place,
        "matrix": main.distances,
        "durations": main.durations,
        "profiles": first | dict(zip(profiles[1:], others_own, strict=True)),
        "distance_unit": "km" if has_distances else "min" if is_time_only else "",
    }
    return Travel(arguments, 1.0, has_distances, priced)


def _profile(own: dict[str, Floats], size: int, is_time_only: bool) -> Profile:
    minutes = own["durations"][:size, :size] / 60
    lengths = own["costs"] if "costs" in own else own["distances"] / 1000 if "distances" in own else minutes
    return Profile(lengths[:size, :size], None if is_time_only else minutes)


def _tables(profile: str, given: Matrices | None, warnings: list[str]) -> dict[str, Floats]:
    if given is None or given.durations is None:
        raise FieldError(
            f"matrices.{profile}.durations", f"vehicles of the profile {profile} need this matrix."
        )
    names = ("durations", "distances", "costs")
    return {
        name: _matrix(rows, f"matrices.{profile}.{name}", warnings)
        for name in names
        if (rows := getattr(given, name)) is not None
    }


def _matrix(rows: list[Any], path: str, warnings: list[str]) -> Floats:
    if not 1 <= len(rows) <= MAX_MATRIX_NODES:
        raise FieldError(path, f"a matrix has 1 to {MAX_MATRIX_NODES:,} rows, not {len(rows):,}.")
    for index, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise FieldError(
                f"{path}[{index}]", f"each row needs {len(rows)} values, as the matrix is square."
            )
        if not set(map(type, row)) <= {int, float, type(None)}:
            raise FieldError(f"{path}[{index}]", "each value must be a number, or null for a closed leg.")
    try:
        matrix = np.array(rows, dtype=np.float64)
    except OverflowError:
        raise FieldError(path, "a value is too large to be a number.") from None
    matrix[np.isnan(matrix)] = math.inf  # null is how a routing engine says that there is no way
    if note := close_legs(matrix):
        warnings.append(note.replace("the matrix", path))
    for row, column in np.argwhere(matrix < 0)[:1]:
        raise FieldError(f"{path}[{row}][{column}]", f"{matrix[row, column]:g} must be 0 or more.")
    return matrix


def _straight_lines(coords: Floats, place: list[Any], size: int) -> Floats:
    """A matrix of great-circle distances in metres."""
    points = np.zeros((size, 2))
    points[place] = coords
    return np.asarray(np.rint(1000 * great_circles(points[:, None], points)))


def _is_on_globe(coords: Floats) -> bool:
    return bool((np.abs(coords) <= (180, 90)).all())
