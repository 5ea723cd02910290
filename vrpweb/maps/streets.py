"""Routes as they run along the streets, for drawing. No distance is ever taken from these."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any

from solvers import InputError, Problem
from solvers.model import RoadProfile, listing
from solvers.roads import CREDIT, LICENCE_URL, Box, Point, roads_within, simplified
from vrpweb.maps.files import open_map
from vrpweb.maps.graphs import missing, queue
from vrpweb.maps.sources import Source, describe, profiles_on, source_of

_TOLERANCE = 1e-5  # degrees: about a metre


def paths_along(source: Source, profile: RoadProfile, routes: Sequence[Sequence[Point]]) -> list[list[Point]]:
    with source.network() as network, network.of(profile) as own:
        return [simplified(own.path(stops), _TOLERANCE) for stops in routes]


@lru_cache(maxsize=256)  # pages are shown far more often than routes change
def _ferries(source: Source, profile: RoadProfile, routes: tuple[tuple[Point, ...], ...]) -> list[list[str]]:
    with source.network() as network, network.of(profile) as own:
        return [own.ferries(stops) for stops in routes]


class Streets:
    """The roads that an instance was measured on. They may be gone, and then lines are straight."""

    credit = f"{CREDIT}, {LICENCE_URL}"

    def __init__(self, team_id: int, record: Mapping[str, Any]) -> None:
        self.team_id, self.record = team_id, record

    @cached_property
    def source(self) -> Source | None:
        try:
            return source_of(self.team_id, self.record)
        except InputError:
            return None

    def caption(self, problem: Problem) -> str:
        text = f"Distances and times are along roads ({describe(self.record)})"
        text += "." if problem.rules.traffic else ", without traffic."
        if self.source is None:
            return f"{text} That map is no longer there, so the lines only join the stops."
        if unprepared := self.source.unprepared(problem):
            return (
                f"{text} The roads for travel by {listing([str(own) for own in unprepared], 3)} are not "
                "prepared at the moment, so those lines only join the stops, and name no ferry."
            )
        if self.source.map and self.source.map.sha256 != self.record["sha256"]:
            return f"{text} The lines follow a map that has since replaced it."
        return text

    def profiles(self, problem: Problem) -> list[RoadProfile]:
        """The road profile of each of `fleet.kinds`. A graph that has gone since is queued again."""
        profiles = profiles_on(self.record, problem)
        if self.source and self.source.map and (wanted := missing(self.source.map, profiles)):
            with suppress(InputError):
                queue(self.source.map, wanted)
        return profiles

    def are_ready_for(self, profile: RoadProfile) -> bool:
        """Whether `paths` follows the roads, and does not only join the stops."""
        return self.source is not None and not (self.source.map and missing(self.source.map, [profile]))

    def paths(self, profile: RoadProfile, routes: Sequence[Sequence[Point]]) -> list[list[Point]]:
        try:
            return paths_along(self.source, profile, routes) if self.source else list(map(list, routes))
        except InputError:
            return list(map(list, routes))

    def ferries(self, profile: RoadProfile, routes: Sequence[Sequence[Point]]) -> list[list[str]]:
        """The names of each route's ferries."""
        source = self.source
        if (
            source
            and "ferry" not in profile.avoid
            and (not source.map or source.map.facts.get("has_ferries", True))
        ):
            with suppress(InputError):
                return _ferries(source, profile, tuple(map(tuple, routes)))
        return [[] for _ in routes]

    def around(self, box: Box, most_points: int) -> list[list[list[float]]]:
        if not (self.source and self.source.map):
            return []
        roads = roads_within(open_map(self.source.map).index, box, most_points)
        return roads["main"] + roads["minor"]
