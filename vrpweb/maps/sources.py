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
from solvers.model import Floats
from solvers.roads import (
    OUTSIDE_METRES,
    EngineError,
    HttpEngine,
    Measured,
    RoadNetwork,
    engine_version,
    on_roads,
)
from vrpweb.accounts.models import Team
from vrpweb.maps.files import open_map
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
        if self.map is None:
            return {"source": SERVER, **measured}
        named = {field: getattr(self.map, field) for field in ("name", "mode", "filename", "sha256")}
        made = {"data_date": self.map.facts.get("date", ""), "engine": f"OSRM {engine_version()}"}
        return {"source": "map", **named, **made, **measured}

    def network(self) -> RoadNetwork:
        return open_map(self.map).network() if self.map else RoadNetwork(HttpEngine(settings.OSRM_URL))

    def measure(
        self, problem: Problem, rows: Sequence[str] = (), report: Callable[[float], None] | None = None
    ) -> Measured:
        with self.network() as network:
            return on_roads(problem, network, rows, report)


def describe(record: Mapping[str, Any]) -> str:
    if record["source"] == SERVER:
        return "the OSRM server"
    return f"{record['name']}, {'on' if record['mode'] == Mode.FOOT else 'by'} {record['mode']}"


def ready_maps(team: Team | int) -> QuerySet[Map]:
    return Map.objects.filter(is_usable(), team=team).order_by("-pk")


def all_sources(team: Team | int) -> list[Source]:
    maps = ready_maps(team) if engine_version() else []
    return [*map(Source, maps), *([Source(None)] if settings.OSRM_URL else [])]


def covering(team: Team | int, points: Floats) -> list[Source]:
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


def chosen_source(team: Team | int, key: str) -> Source:
    for source in all_sources(team):
        if source.key == key:
            return source
    raise InputError("There is no such map, or it is not ready. Choose another.")


def source_of(team: Team | int, record: Mapping[str, Any]) -> Source:
    """The roads that an instance was measured on, or the map that has replaced them."""
    sources = all_sources(team)
    if record["source"] == SERVER:
        found = [source for source in sources if source.map is None]
    else:
        maps = [source.map for source in sources if source.map and source.map.mode == record["mode"]]
        same = [map for map in maps if map.sha256 == record["sha256"]]
        found = [Source(map) for map in same or [map for map in maps if map.name == record["name"]]]
    if not found:
        raise InputError(
            f"These distances are from {describe(record)}, which is no longer there. Add it again under Maps."
        )
    return found[0]
