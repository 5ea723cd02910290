"""Which places each of a fleet's road profiles gets to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.model.road_profiles import Mode, RoadProfile
from solvers.model.wording import avoiding, listing
from solvers.roads.doors import OUTSIDE_METRES, OWN_STREET_METRES, Doors, find_doors
from solvers.roads.engines import Point
from solvers.roads.fleet import names_of, road_profiles
from solvers.roads.network import RoadNetwork

Flags = NDArray[np.bool_]

FAR_METRES = 500
WALK_METRES = 100
"""A vehicle leaves a stop to another that gets this much nearer to it."""


class Access(NamedTuple):
    """One profile's way to each place."""

    doors: Doors
    gaps: Floats
    """The metres from the place to where the vehicle stops."""
    has_way_in: Flags
    has_way_out: Flags

    @classmethod
    def on(cls, network: RoadNetwork, problem: Problem, points: Sequence[Point], depots: int) -> Access:
        doors = find_doors(problem, points, network)
        there = network.table(doors.points[:depots], doors.points).minutes
        back = network.table(doors.points, doors.points[:depots]).minutes
        gaps = np.maximum(doors.offsets, doors.walks)
        return cls(doors, gaps, np.isfinite(there).max(axis=0), np.isfinite(back).max(axis=1))


class Reach:
    """A fleet's access to the places. Arrays have a row for each of `profiles`, and a column a place."""

    def __init__(
        self, problem: Problem, network: RoadNetwork, points: Sequence[Point], place: NDArray[np.int64]
    ) -> None:
        self.problem, self.depots = problem, int(place[: problem.depots].max()) + 1
        self.avoid = network.avoid
        self.by_type = road_profiles(problem, network.profile.mode, network.avoid)
        self.profiles = list(dict.fromkeys(self.by_type))
        self.usual = Access.on(network, problem, points, self.depots)
        """The access on the map's own graph, which knows no size and avoids nothing."""
        found = [self._access(network, profile, points) for profile in self.profiles]
        self.doors, *arrays = zip(*found, strict=True)
        self.gaps, self.has_way_in, self.has_way_out = map(np.array, arrays)
        is_stop, has_way = np.arange(len(points)) >= self.depots, self.has_way_in & self.has_way_out
        is_beyond_cars = (network.profile.mode is Mode.CAR) & (self.gaps > self.usual.gaps + FAR_METRES)
        self.is_too_far: Flags = is_stop & is_beyond_cars
        """Where the vehicle has a road, but none near enough to count."""
        gaps = np.where(has_way & ~self.is_too_far, self.gaps, np.inf)
        # A van keeps a house with a long garden path, though a bicycle could ride up it.
        is_short = self.gaps > np.minimum(OWN_STREET_METRES, self.usual.gaps + WALK_METRES)
        is_short &= is_stop & (self.gaps > gaps.min(axis=0) + WALK_METRES)
        for at in np.flatnonzero(is_short.any(axis=0)):
            nearest = max(self._nearest(gaps[:, at], node) for node in np.flatnonzero(place == at).tolist())
            self.is_too_far[:, at] |= is_short[:, at] & (self.gaps[:, at] > nearest + WALK_METRES)
        self.is_open: Flags = has_way & ~self.is_too_far

    def _access(self, network: RoadNetwork, profile: RoadProfile, points: Sequence[Point]) -> Access:
        with network.of(profile) as own:
            access = self.usual if own is network else Access.on(own, self.problem, points, self.depots)
        vehicles = [self.problem.fleet.kinds[index] for index in self._types(profile)]
        return access._replace(
            has_way_in=access.has_way_in | any(vehicle.start is None for vehicle in vehicles),
            has_way_out=access.has_way_out | any(vehicle.end is None for vehicle in vehicles),
        )

    def _types(self, profile: RoadProfile) -> list[int]:
        return [index for index, own in enumerate(self.by_type) if own == profile]

    def _nearest(self, gaps: Floats, node: int) -> float:
        """The gap of the nearest vehicle that could serve the stop: a bicycle takes no lorry's load."""
        problem = self.problem
        loads = [problem.deliveries[node], *([] if problem.pickup is None else [problem.pickup[node]])]
        loads += [np.array(own.amount) for own in problem.shipments if node in own[:2]]
        able = (
            gaps.item(self.profiles.index(self.by_type[index]))
            for index, vehicle in enumerate(problem.fleet.kinds)
            if problem.may_serve(index, node) and (np.max(loads, axis=0) <= vehicle.capacity).all()
        )
        return min((gap for gap in able if gap < np.inf), default=float(gaps.min()))

    def nearest_doors(self) -> tuple[Floats, Floats]:
        """Each place's `offsets` and `walks`, on the graph that gets nearest to it."""
        doors = [self.usual.doors, *(own for own in self.doors if own is not self.usual.doors)]
        offsets, walks = np.array([own.offsets for own in doors]), np.array([own.walks for own in doors])
        best = np.maximum(offsets, walks).argmin(axis=0), np.arange(offsets.shape[1])
        return offsets[best], walks[best]

    def names(self, rows: Flags, last: str = "and") -> str:
        """The vehicles that have the chosen profiles."""
        chosen = [profile for profile, is_chosen in zip(self.profiles, rows, strict=True) if is_chosen]
        return names_of(
            self.problem, (index for index, own in enumerate(self.by_type) if own in chosen), last
        )

    @cached_property
    def stranded(self) -> Flags:
        """The profiles that reach none of several stops."""
        at_stops = self.is_open[:, self.depots :]
        return np.asarray(~at_stops.any(axis=1) & (at_stops.shape[1] > 2))

    def obstacle(self, at: int) -> str:
        """The words that blame the vehicles or what they avoid, if the map's own graph reaches the place."""
        if not (self.usual.has_way_in[at] and self.usual.has_way_out[at]):
            return ""
        kinds = dict.fromkeys(str(replace(profile, avoid=())) for profile in self.profiles)
        return f" for travel by {listing(list(kinds), 4, 'or')} {avoiding(self.avoid)}".rstrip()

    @cached_property
    def _stops_short(self) -> Flags:
        """Where a vehicle stops further off than a car, or far off though another gets near."""
        is_far = (self.gaps > FAR_METRES) & (self.gaps > self.gaps.min(axis=0) + WALK_METRES)
        return np.asarray(is_far | (self.gaps > self.usual.gaps + WALK_METRES))

    def differs(self) -> Flags:
        """The places that have `differences`, or that no vehicle reaches."""
        is_barred = ~self.is_open & ~self.stranded[:, None]
        differs: Flags = (is_barred | self._stops_short).max(axis=0)
        differs[0] |= self.stranded.any()
        differs[[at for own in self.doors for at in own.lacking]] = True
        return differs

    def differences(self, at: int) -> Iterator[str]:
        """What keeps vehicles from the door of a place that some reach, each as the rest of a sentence."""
        is_open, gaps = self.is_open[:, at], self.gaps[:, at]
        if (barred := ~is_open & ~self.stranded).any():
            others = self.names(is_open)
            yield f"cannot be reached by {self.names(barred, 'or')}. Only {others} can get there."
        if at == 0 and self.stranded.any():
            yield f"has no way to any stop and back for {self.names(self.stranded)}."
        if (short := is_open & self._stops_short[:, at]).any():
            who = self.names(short) if self.problem.vehicles else "the vehicles"
            yield (
                f"is {length(gaps[short].max())} from the nearest road that {who} may use. Routes go to "
                "that road, and the rest is not counted."
            )
        if (is_open & [at in own.lacking for own in self.doors]).any():
            yield (
                f"has no road within {OUTSIDE_METRES // 1000} km on which a vehicle can stop, so routes go "
                "to the nearest motorway, ramp, bridge or tunnel. Check its position."
            )


def length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
