"""Snaps each stop to its door: the point at the kerb where a vehicle stops for it.

OSRM takes the nearest road, which may be the street behind the house or a tunnel below it. So the map's
index proposes doors, the best first, and the first that the vehicle's own graph confirms is taken.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import count, islice, pairwise
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets import addresses_by_position
from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.roads.addresses.own_street import own_streets
from solvers.roads.engines import EngineError, Point
from solvers.roads.network import RoadNetwork
from solvers.roads.stretches import Plane, Stopping, Stretch, Stretches

OWN_STREET_METRES = 250
"""A house that is further from its own street is reached by another road, or the address is not its own."""
OUTSIDE_METRES = 10_000
"""A stop this far from any road is outside the map, even within its bounding box."""
DETOUR_METRES = 150
"""A yard behind a gate is cut off as an island is, but a connected road is this near."""

# Metres that are added to a door's distance, to rank it.
_MEETS_OWN_STREET, _OTHER_STREET, _ON_A_BRIDGE = 25, 100, 30
_HALF_A_BRIDGE = 4
_CLEAR_OF_ENDS = 3  # at a junction, OSRM could take either road
_SAME_POINT = 0.4
# Doors on one stretch: metres along it, in case of a junction or a gate, and metres from its centre line.
_ALONG = np.array([0, 0, 6, -6, 20, -20, 60, -60, 140, -140])
_ASIDE = np.array([2, 0.5, *[2] * 8])
_RINGS = (-1, _MEETS_OWN_STREET, 150, 600, 2400, OUTSIDE_METRES)
_ANCHORS = 8


class Doors(NamedTuple):
    positions: Sequence[Point]
    points: list[Point]
    """The door of each position. It is the position itself wherever the nearest road is the right one."""
    offsets: Floats
    """The metres from each position to the nearest connected road, of whatever kind."""
    lacking: frozenset[int] = frozenset()
    """The places that are left on a motorway, ramp, bridge or tunnel, as no other road is near."""

    @property
    def moved(self) -> dict[Point, Point]:
        return {own: door for own, door in zip(self.positions, self.points, strict=True) if own != door}

    @property
    def walks(self) -> Floats:
        """The metres from each position to its door."""
        pairs = zip(self.positions, self.points, strict=True)
        return np.array([abs(Plane(own).metres(*door)) for own, door in pairs])


class _Door(NamedTuple):
    rank: float
    stretch: int
    point: Point
    on_road: Point


def find_doors(problem: Problem, points: Sequence[Point], network: RoadNetwork) -> Doors:
    """The doors of the problem's distinct positions, for the vehicles that drive on this network."""
    nearest = network.table(points[:1], points)
    doors = Doors(points, list(points), nearest.offsets)
    if network.index is None:
        return doors if network.box else _off_motorways(doors, network)
    addresses, proposals, lacking = addresses_by_position(problem), {}, set()
    with closing(Stretches(network.index)) as stretches:
        for place in np.flatnonzero(nearest.offsets <= OUTSIDE_METRES).tolist():
            point = points[place]
            readings = own_streets(addresses[point], point, network.index) if point in addresses else ()
            own = next(filter(None, (_own(point, streets, stretches) for streets in readings)), [])
            if stretches.passing(tuple(nearest.snapped[place])):
                lacking.add(place)
            if own or place in lacking:
                proposals[place] = _proposals(point, own, nearest.offsets.item(place), stretches)
        if proposals:
            for place, door in _confirmed(proposals, _hub(points, network), network, stretches).items():
                doors.points[place] = door.point
                lacking.discard(place)
    return doors._replace(lacking=frozenset(lacking))


def _off_motorways(doors: Doors, server: RoadNetwork) -> Doors:
    """Doors without an index. A server can leave out motorways and their ramps, but tells no more."""

    def snapped(*avoid: str) -> Floats:  # its stock profile leaves out one kind of road at a time
        with server.of(replace(server.profile, avoid=avoid)) as roads:
            return roads.table(doors.positions[:1], doors.positions).snapped

    with suppress(EngineError):
        others = snapped("motorway")
        for place in np.flatnonzero((others != snapped()).any(axis=1)).tolist():
            lon, lat = others[place].tolist()
            doors.points[place] = lon, lat
    return doors


def _own(point: Point, streets: Collection[int], stretches: Stretches) -> list[Stretch]:
    """The stretches of these streets that are within reach, first the one that the house stands on."""
    ranked = []
    for stretch in stretches.around(Plane(point), 0, OWN_STREET_METRES, streets):
        if stretch.stopping is not Stopping.NEVER and (gap := stretch.nearest(0)[0]) <= OWN_STREET_METRES:
            ranked.append((gap + _ON_A_BRIDGE * (stretch.stopping is Stopping.OWN), stretch))
    return [stretch for _, stretch in sorted(ranked, key=lambda pair: pair[0])]


def _proposals(point: Point, own: list[Stretch], offset: float, stretches: Stretches) -> Iterator[_Door]:
    """The possible doors, the best first. The vehicle has no road nearer than `offset`.

    They are ranked by the walk to the front of the house, so that one in a pedestrian street is served from
    that street's end, and not across the back gardens.
    """
    plane = Plane(point)
    front = complex(own[0].at(own[0].nearest(0)[1])) if own else 0j
    streets, corners = {one.street for one in own}, {corner for one in own for corner in one.line.tolist()}

    def surcharge(stretch: Stretch) -> float | None:
        if own and stretch.id == own[0].id:
            return 0
        if stretch.stopping is not Stopping.FREE:
            is_on_it = stretch.stopping is Stopping.OWN and stretch.nearest(0)[0] <= _HALF_A_BRIDGE
            return _ON_A_BRIDGE if is_on_it and not own else None
        if not own or stretch.street in streets:
            return 0
        return _OTHER_STREET if corners.isdisjoint(stretch.line.tolist()) else _MEETS_OWN_STREET

    for inner, outer in pairwise(_RINGS):
        if outer + abs(front) < offset:
            continue
        ring = []
        for stretch in own if own and inner < 0 else stretches.around(plane, front, outer):
            if (extra := surcharge(stretch)) is not None:
                for on_road, door in _kerbs(stretch, front):
                    rank = abs(on_road - front) + extra
                    if inner < rank <= outer and abs(on_road) >= 0.99 * offset - 1:
                        lon, lat = plane.degrees(door)
                        rounded = round(lon, 6), round(lat, 6)  # OSRM's precision
                        ring.append(_Door(rank, stretch.id, rounded, plane.degrees(on_road)))
        yield from sorted(ring, key=lambda door: door.rank)


def _kerbs(stretch: Stretch, front: complex) -> Iterator[tuple[complex, complex]]:
    """Points of the stretch near `front`, each with one beside it on the side of the house, at the origin."""
    length = stretch.chainage[-1]
    clear = min(_CLEAR_OF_ENDS, length / 2)
    abreast = stretch.nearest(0)[1]
    along = np.array([abreast, *(stretch.nearest(front)[1] + _ALONG).clip(clear, length - clear)])
    before, centres, after = stretch.at(along + np.array([[-0.05], [0], [0.05]]))
    lefts = 1j * np.exp(1j * np.angle(after - before))
    house_to_the_left = (-centres[0] / lefts[0]).real
    doors = centres[1:] + lefts[1:] * np.clip(house_to_the_left, -_ASIDE, _ASIDE)
    return iter(dict.fromkeys(zip(centres[1:].tolist(), doors.tolist(), strict=True)))


def _hub(points: Sequence[Point], network: RoadNetwork) -> Point:
    """A point on the main network: of a few, the one that is connected to most of the others."""
    anchors = points[:: -(-len(points) // _ANCHORS)]
    has_way = np.isfinite(network.table(anchors, anchors).minutes)
    return anchors[int((has_way & has_way.T).sum(axis=1).argmax())]


def _confirmed(
    proposals: dict[int, Iterator[_Door]], hub: Point, network: RoadNetwork, stretches: Stretches
) -> dict[int, _Door]:
    """Each place's first door that OSRM snaps as meant. A cut-off one yields to a connected one nearby."""
    found: dict[int, _Door] = {}
    for attempt in count():
        batch = [(place, d) for place, own in proposals.items() for d in islice(own, 4 ** min(attempt, 4))]
        if not batch:
            break
        points = [door.point for _, door in batch]
        there, back = network.table([hub], points), network.table(points, [hub])
        connected = np.isfinite(there.minutes[0] + back.minutes[:, 0])
        for (place, door), (lon, lat), is_connected in zip(batch, there.snapped, connected, strict=True):
            if place not in proposals:
                continue
            if place in found and door.rank > found[place].rank + DETOUR_METRES + _OTHER_STREET:
                del proposals[place]
            elif _is_at(door, (lon, lat), stretches):
                if is_connected:
                    found[place] = door
                    del proposals[place]
                found.setdefault(place, door)
    return found


def _is_at(door: _Door, snapped: Point, stretches: Stretches) -> bool:
    is_there = abs(Plane(door.on_road).metres(*snapped)) <= _SAME_POINT
    return is_there and stretches.passing(snapped) <= {door.stretch}
