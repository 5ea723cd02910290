"""The sources of a team's roads: one of its maps, or the operator's OSRM server."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from solvers import InputError, Problem
from solvers.model import Floats, RoadProfile, avoiding
from solvers.model import Mode as Travel
from solvers.roads import (
    OUTSIDE_METRES,
    EngineError,
    HttpEngine,
    Measured,
    RoadNetwork,
    check_measurable,
    engine_version,
    on_roads,
    places_of,
    road_profiles,
)
from vrpweb.accounts.models import Team
from vrpweb.maps.files import open_map
from vrpweb.maps.graphs import Meanwhile, await_graphs, missing
from vrpweb.maps.models import Map, Mode
from vrpweb.maps.preparation import is_usable

SERVER = "server"
STRAIGHT = "off"
_SAMPLE = 60
_NEAR_METRES = 1000


@dataclass(frozen=True)
class Source:
    map: Map | None
    """The map, or None for the server."""
    avoid: tuple[str, ...] = ()
    indexed: tuple[Map, ...] = ()
    """For the server: the team's maps that have no engine to run on. They still know where the doors are."""

    @property
    def key(self) -> str:
        return str(self.map.pk) if self.map else SERVER

    @property
    def label(self) -> str:
        return describe(self.record())

    def record(self, warnings: Sequence[str] = ()) -> dict[str, Any]:
        """An instance's record of this source. It omits the server's address, which is the operator's."""
        today = timezone.localdate(timezone=self.map.team.zone if self.map else None)
        measured: dict[str, Any] = {"measured": today.isoformat(), "warnings": list(warnings)}
        measured |= {"avoid": list(self.avoid)} if self.avoid else {}
        if self.map is None:
            return {"source": SERVER, **measured}
        named = {field: getattr(self.map, field) for field in ("name", "mode", "filename", "sha256")}
        made = {"data_date": self.map.facts.get("date", ""), "engine": f"OSRM {engine_version()}"}
        return {"source": "map", **named, **made, **measured}

    def network(self) -> RoadNetwork:
        if self.map:
            return open_map(self.map).network(self.avoid)
        return RoadNetwork(HttpEngine(settings.OSRM_URL), avoid=self.avoid)

    def unprepared(self, problem: Problem) -> list[RoadProfile]:
        """The fleet's profiles whose graphs are still to be built."""
        return missing(self.map, profiles_on(self.record(), problem)) if self.map else []

    def measure(
        self,
        problem: Problem,
        rows: Sequence[str] = (),
        report: Callable[[float], None] | None = None,
        meanwhile: Meanwhile | None = None,
    ) -> Measured:
        """The problem on these roads, once workers have built the graphs that its fleet needs."""
        if self.map:
            profiles = profiles_on(self.record(), problem)
            check_measurable(problem, profiles)
            await_graphs(self.map, profiles, meanwhile)
        with self.network() as network:
            if self.indexed:
                points = np.array(places_of(problem)[0])
                best = max(self.indexed, key=lambda map: map.box.holds(points).sum())
                network.index = open_map(best).door_index if best.box.holds(points).any() else None
            return on_roads(problem, network, rows, report)


def profiles_on(record: Mapping[str, Any], problem: Problem) -> list[RoadProfile]:
    """The road profile of each of `fleet.kinds`, on the roads of a `Source.record`."""
    return road_profiles(problem, Travel(record.get("mode", Mode.CAR)), record.get("avoid", ()))


def describe(record: Mapping[str, Any]) -> str:
    """The roads in words. A map for cars serves every vehicle, so it names no way of travelling."""
    mode = record.get("mode", Mode.CAR)
    parts = [
        "the OSRM server" if record["source"] == SERVER else record["name"],
        "" if mode == Mode.CAR else f"{'on' if mode == Mode.FOOT else 'by'} {mode}",
        avoiding(record.get("avoid", ())),
    ]
    return ", ".join(filter(None, parts))


def ready_maps(team: Team | int) -> QuerySet[Map]:
    return Map.objects.filter(is_usable(), team=team).order_by("-pk")


def all_sources(team: Team) -> list[Source]:
    """The team's sources, which avoid what it has chosen to."""
    return _sources(team.pk, tuple(team.avoid))


def _sources(team_id: int, avoid: tuple[str, ...]) -> list[Source]:
    maps = tuple(ready_maps(team_id))
    if not engine_version():
        return [Source(None, avoid, maps)] if settings.OSRM_URL else []
    return [Source(own, avoid) for own in (*maps, *[None] * bool(settings.OSRM_URL))]


def has_roads(team: Team, choice: str = "") -> bool:
    """Whether the team's lists may go on roads. `choice` is a source's key, or `STRAIGHT`."""
    return choice != STRAIGHT and bool(all_sources(team))


def covering(team: Team, points: Floats) -> list[Source]:
    """The sources that hold most of the points, the best first. Points outside are reported later."""
    sample = [(lon, lat) for lon, lat in points[:: -(-len(points) // _SAMPLE)].tolist()]
    ranked: list[tuple[tuple[bool, bool, float], Source]] = []
    for source in all_sources(team):
        if source.map is None and ranked:
            ranked.append(((True, True, 0.0), source))  # not asked, so that it cannot hold up a map
        elif source.map is None or source.map.box.holds(points).mean() >= 0.5:
            # Neighbouring regions' rectangles overlap, so the roads themselves must tell.
            offsets = _offsets(source, sample)
            if (offsets <= OUTSIDE_METRES).mean() >= 0.5:
                is_slow = bool(source.map and source.map.mode != Mode.CAR)
                ranked.append(((False, is_slow, -float((offsets <= _NEAR_METRES).mean())), source))
    return [source for _, source in sorted(ranked, key=lambda entry: entry[0])]


def _offsets(source: Source, sample: list[tuple[float, float]]) -> Floats:
    try:
        with source.network() as network:
            return network.table(sample[:1], sample).offsets
    except EngineError:
        return np.zeros(1)  # measuring will say what is wrong; straight lines must not be taken in silence


def chosen_source(team: Team, key: str) -> Source:
    for source in all_sources(team):
        if source.key == key:
            return source
    raise InputError("There is no such map, or it is not ready. Choose another.")


def source_of(team_id: int, record: Mapping[str, Any]) -> Source:
    """The roads that an instance was measured on, or the map that has replaced them, avoiding the same."""
    sources = _sources(team_id, tuple(record.get("avoid", ())))
    if record["source"] == SERVER:
        found = [source for source in sources if source.map is None]
    else:
        maps = {own: own.map for own in sources if own.map and own.map.mode == record["mode"]}
        same = [source for source, map in maps.items() if map.sha256 == record["sha256"]]
        found = same or [source for source, map in maps.items() if map.name == record["name"]]
    if not found:
        raise InputError(
            f"These distances are from {describe(record)}, which is no longer there. Add it again under Maps."
        )
    return found[0]
