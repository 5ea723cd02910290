"""Puts a problem on roads, after naming the stops that the roads do not reach."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.io.vroom import STRAIGHT_LINES
from solvers.model.data import Floats, Metric
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.roads.doors import DETOUR_METRES, OUTSIDE_METRES, OWN_STREET_METRES, Doors, find_doors
from solvers.roads.engines import Point
from solvers.roads.network import RoadNetwork

FAR_METRES = 500
_MOST_NAMED = 20


class Trouble(StrEnum):
    FAR = "far"
    OUTSIDE = "outside"
    UNREACHABLE = "unreachable"


class Remark(NamedTuple):
    node: int
    trouble: Trouble
    text: str
    """The rest of a sentence that starts with the stop's name."""
    is_fault: bool
    """Whether it prevents planning."""

    def sentence(self, problem: Problem, rows: Sequence[str] = ()) -> str:
        """The remark as a sentence. `rows` says where each node stands in its file."""
        place = f"{rows[self.node]}: " if rows and rows[self.node] else ""
        noun = "depot" if self.node < problem.depots else "stop"
        return f"{place}{noun if place else noun.title()} {problem.label(self.node)} {self.text}"


class OffRoadError(InputError):
    def __init__(self, faults: Sequence[str]) -> None:
        more = [f"And {len(faults) - _MOST_NAMED:,} more."] if len(faults) > _MOST_NAMED else []
        super().__init__("\n".join([*faults[:_MOST_NAMED], *more]))


class Measured(NamedTuple):
    problem: Problem
    warnings: list[str]


def on_roads(
    problem: Problem,
    network: RoadNetwork,
    rows: Sequence[str] = (),
    report: Callable[[float], None] | None = None,
) -> Measured:
    """The same problem with the roads' kilometres and minutes, in place of any others."""
    points, place = places_of(problem)
    if len(points) > MAX_MATRIX_NODES:
        raise InputError(
            f"Roads are measured between up to {MAX_MATRIX_NODES:,} places, and here are {len(points):,}. "
            "Split the list, or plan it in straight lines."
        )
    doors = find_doors(problem, points, network)
    warnings = _warnings(problem, inspect_stops(problem, network, doors), rows)
    kilometres, minutes, *_ = network.table(doors.points, doors.points, report)
    problem = replace(problem, doors={"": doors.moved})
    return Measured(_with_matrices(problem, kilometres, minutes, place), warnings)


def inspect_stops(problem: Problem, network: RoadNetwork, doors: Doors | None = None) -> list[Remark]:
    """Remarks on stops that are far from the roads or unreachable.

    This is quick even for a long list, as it measures only from the depots and back.
    """
    points, place = places_of(problem)
    doors = doors or find_doors(problem, points, network)
    depots = doors.points[: place[: problem.depots].max() + 1]
    there, back = network.table(depots, doors.points), network.table(doors.points, depots)
    offsets, walks = doors.offsets, doors.walks
    inside = True if network.box is None else network.box.holds(np.array(points))
    outside = np.asarray(offsets > np.where(inside, OUTSIDE_METRES, FAR_METRES))
    no_way_in = np.asarray(np.isinf(there.minutes).all(axis=0)) & all(
        v.start is not None for v in problem.fleet.kinds
    )
    no_way_out = np.isinf(back.minutes).all(axis=1) & all(v.end is not None for v in problem.fleet.kinds)
    cut_off = (no_way_in | no_way_out) & ~outside
    if outside[: len(depots)].all():
        cut_off[:] = False
    elif len(depots) == 1 and len(points) > 3 and cut_off[1:].all():
        return [Remark(0, Trouble.UNREACHABLE, "has no way by road to the stops and back. Move it.", True)]
    remarks = []
    for node in np.flatnonzero(
        (outside | cut_off | (np.maximum(offsets, walks) > DETOUR_METRES))[place]
    ).tolist():
        at = place[node]
        away = _length(max(offsets[at], walks[at]))
        if outside[at]:
            text = f"is outside the map, {away} from its roads. Correct its position, or use a larger map."
            remarks.append(Remark(node, Trouble.OUTSIDE, text, True))
        elif cut_off[at]:
            may_stay = problem.rules.allow_unserved or problem.is_optional(node)
            cause = "cannot be reached by road from" if no_way_in[at] else "has no way by road back to"
            cure = ", so it will not be served." if may_stay else ". Correct its position, or leave it out."
            remarks.append(Remark(node, Trouble.UNREACHABLE, f"{cause} the depot{cure}", not may_stay))
        elif (nearest := network.offset(points[at])) < min(FAR_METRES, offsets[at] - DETOUR_METRES):
            text = (
                f"is {away} from the nearest connected road. Its own is cut off, as on an island, so routes "
                "go to the connected one, and the rest is not counted."
            )
            remarks.append(Remark(node, Trouble.FAR, text, False))
        elif walks[at] > max(OWN_STREET_METRES, offsets[at] + DETOUR_METRES):
            text = (
                f"is {_length(walks[at])} from the nearest road on which a vehicle can stop. Routes go to "
                "that road, and the rest is not counted."
            )
            remarks.append(Remark(node, Trouble.FAR, text, False))
        elif offsets[at] > FAR_METRES:
            road = "road" if offsets[at] - nearest < DETOUR_METRES else "connected road"
            text = f"is {away} from the nearest {road}. Routes go to that road, and the rest is not counted."
            remarks.append(Remark(node, Trouble.FAR, text, False))
    return remarks


def holds_on_roads(remark: str) -> bool:
    """Whether a reader's remark is still true on roads. Those on straight lines and speed are not."""
    return remark != STRAIGHT_LINES and not remark.startswith("No speed is given")


def places_of(problem: Problem) -> tuple[list[Point], NDArray[np.int64]]:
    """The distinct points in the order of their first nodes, and each node's index among them."""
    if not problem.geographic or problem.positions is None:
        raise InputError(
            f"{problem.name or 'The problem'} has no latitudes and longitudes, so it cannot be put on roads."
        )
    seen: dict[Point, int] = {}
    place = [seen.setdefault((lon, lat), len(seen)) for lon, lat in problem.positions.tolist()]
    return list(seen), np.array(place, dtype=np.int64)


def _warnings(problem: Problem, remarks: Sequence[Remark], rows: Sequence[str]) -> list[str]:
    if faults := [remark.sentence(problem, rows) for remark in remarks if remark.is_fault]:
        raise OffRoadError(faults)
    return [remark.sentence(problem, rows) for remark in remarks]


def _with_matrices(
    problem: Problem, kilometres: Floats, minutes: Floats, place: NDArray[np.int64]
) -> Problem:
    for matrix in (kilometres, minutes):
        np.fill_diagonal(matrix, 0)
        matrix.flags.writeable = False
    return replace(
        problem,
        metric=Metric.MATRIX,
        coords=problem.positions,
        matrix=kilometres,
        durations=minutes,
        place=None if len(kilometres) == problem.size else place,
        distance_unit="km",
        profiles={},
        vehicles=tuple(replace(vehicle, profile="") for vehicle in problem.vehicles),
    )


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
