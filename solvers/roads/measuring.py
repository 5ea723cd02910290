"""Puts a problem on roads, after naming the stops that the roads do not reach."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.io.vroom import STRAIGHT_LINES, WITHOUT_ROADS
from solvers.model.data import Metric, Profile
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.road_profiles import RoadProfile
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.roads.doors import DETOUR_METRES, OUTSIDE_METRES, OWN_STREET_METRES
from solvers.roads.engines import Point
from solvers.roads.fleet import assumptions, road_profiles, with_own_matrices
from solvers.roads.network import RoadNetwork, Table
from solvers.roads.reach import FAR_METRES, Reach, length

_MOST_NAMED = 20
_MOST_GRAPHS = 20  # each takes as long to build as the map, and as much room
_MOST_LEGS = 3 * MAX_MATRIX_NODES**2  # over all profiles; their matrices take 1.2 GB


class Remark(NamedTuple):
    node: int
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
    """The same problem with the kilometres and minutes of each vehicle's roads, in place of any others."""
    check_measurable(problem, road_profiles(problem, network.profile.mode, network.avoid))
    points, place = places_of(problem)
    reach = Reach(problem, network, points, place)
    warnings = _warnings(problem, _remarks(reach, network, points, place), rows)
    matrices: dict[RoadProfile, Profile] = {}

    def tell(share: float) -> None:
        if report:
            report((len(matrices) + share) / len(reach.profiles))

    for profile, doors, is_too_far in zip(reach.profiles, reach.doors, reach.is_too_far, strict=True):
        with network.of(profile) as own:
            table = own.table(doors.points, doors.points, tell)
        matrices[profile] = _closed(table, is_too_far)
    moved = {profile: doors.moved for profile, doors in zip(reach.profiles, reach.doors, strict=True)}
    measured = replace(
        problem,
        metric=Metric.MATRIX,
        coords=problem.positions,
        place=None if len(points) == problem.size else place,
        distance_unit="km",
        **with_own_matrices(problem, reach.by_type, matrices, moved),
    )
    return Measured(measured, [*assumptions(problem, reach.by_type), *warnings])


def check_measurable(problem: Problem, profiles: Sequence[RoadProfile]) -> None:
    """Refuse a problem that is planar or too large, before any graph is built for it."""
    places, graphs = len(places_of(problem)[0]), len(set(profiles))
    if places > MAX_MATRIX_NODES:
        raise InputError(
            f"Roads are measured between up to {MAX_MATRIX_NODES:,} places, and here are {places:,}. "
            "Split the list, or plan it in straight lines."
        )
    if graphs > (most := min(_MOST_GRAPHS, _MOST_LEGS // places**2)):
        raise InputError(
            f"The vehicles have {graphs} different profiles and sizes, and a list of {places:,} places may "
            f"have {most}. Give vehicles that are nearly alike the size of the largest."
        )


def inspect_stops(problem: Problem, network: RoadNetwork) -> list[Remark]:
    """Remarks on stops that are far from the roads, or that some or all vehicles cannot reach.

    This is quick even for a long list, as it measures only from the depots and back.
    """
    points, place = places_of(problem)
    return _remarks(Reach(problem, network, points, place), network, points, place)


def _remarks(
    reach: Reach, network: RoadNetwork, points: list[Point], place: NDArray[np.int64]
) -> list[Remark]:
    problem, depots = reach.problem, points[: reach.depots]
    offsets, walks = reach.nearest_doors()
    inside = True if network.box is None else network.box.holds(np.array(points))
    outside = np.asarray(offsets > np.where(inside, OUTSIDE_METRES, FAR_METRES))
    no_way_in = ~(reach.has_way_in & ~reach.is_too_far).any(axis=0)
    cut_off = ~reach.is_open.any(axis=0) & ~outside
    if outside[: len(depots)].all():
        cut_off[:] = False
    elif len(depots) == 1 and len(points) > 3 and cut_off[1:].all():
        text = f"has no way by road to the stops and back{reach.obstacle(1)}. Move it."
        return [Remark(0, text, True)]
    remarks = []
    for node in np.flatnonzero(
        (outside | cut_off | reach.differs() | (np.maximum(offsets, walks) > DETOUR_METRES))[place]
    ).tolist():
        at = place[node]
        away = length(max(offsets[at], walks[at]))
        if outside[at]:
            text = f"is outside the map, {away} from its roads. Correct its position, or use a larger map."
            remarks.append(Remark(node, text, True))
        elif cut_off[at]:
            may_stay = problem.rules.allow_unserved or problem.is_optional(node)
            cause = "cannot be reached by road from" if no_way_in[at] else "has no way by road back to"
            remedy = "Avoid fewer roads, correct" if network.avoid and reach.obstacle(at) else "Correct"
            cure = ", so it will not be served." if may_stay else f". {remedy} its position, or leave it out."
            remarks.append(Remark(node, f"{cause} the depot{reach.obstacle(at)}{cure}", not may_stay))
        elif differences := " It ".join(reach.differences(at)):
            remarks.append(Remark(node, differences, False))
        elif (nearest := network.offset(points[at])) < min(FAR_METRES, offsets[at] - DETOUR_METRES):
            text = (
                f"is {away} from the nearest connected road. Its own is cut off, as on an island, so routes "
                "go to the connected one, and the rest is not counted."
            )
            remarks.append(Remark(node, text, False))
        elif walks[at] > max(OWN_STREET_METRES, offsets[at] + DETOUR_METRES):
            text = (
                f"is {length(walks[at])} from the nearest road on which a vehicle can stop. Routes go to "
                "that road, and the rest is not counted."
            )
            remarks.append(Remark(node, text, False))
        elif offsets[at] > FAR_METRES:
            road = "road" if offsets[at] - nearest < DETOUR_METRES else "connected road"
            text = f"is {away} from the nearest {road}. Routes go to that road, and the rest is not counted."
            remarks.append(Remark(node, text, False))
    return remarks


def holds_on_roads(remark: str) -> bool:
    """Whether a reader's remark is still true on roads. Those on straight lines and speed are not."""
    return not remark.startswith((STRAIGHT_LINES, WITHOUT_ROADS, "No speed is given"))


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


def _closed(table: Table, is_barred: NDArray[np.bool_]) -> Profile:
    for matrix in (table.kilometres, table.minutes):
        matrix[is_barred] = matrix[:, is_barred] = np.inf
        np.fill_diagonal(matrix, 0)
        matrix.flags.writeable = False
    return Profile(table.kilometres, table.minutes)
