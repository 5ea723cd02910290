"""The roads' part of a list's preview: its addresses, the maps that cover it, and stops off the roads."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import BadRequest
from pydantic import BaseModel

from solvers import InputError
from solvers.io.spreadsheets import Reading, Stop, quoted
from solvers.model import MAX_MATRIX_NODES, Floats, RoadProfile
from solvers.roads import Remark, holds_on_roads, inspect_stops
from solvers.roads.addresses import RESPELT, AddressList, Candidate, Located, Match, place_in_file
from vrpweb.accounts.models import Team, User
from vrpweb.instances.sheets.picture import picture
from vrpweb.maps.addresses import correct
from vrpweb.maps.models import Map
from vrpweb.maps.sources import STRAIGHT, Source, covering, ready_maps

# In the order in which they need attention.
_MATCHES = {
    Match.NONE: ("not found", "bad"),
    Match.AMBIGUOUS: ("ambiguous", "bad"),
    Match.APPROXIMATE: ("approximate", "warn"),
    Match.FOUND: ("found", "good"),
}


class Placing(BaseModel):
    """The position for an address that a candidate's button, or the pin, sends."""

    address: str
    lon: float
    lat: float
    label: str = ""


def take_placing(team: Team, user: User, posted: str) -> None:
    try:
        correct(team, user, **Placing.model_validate_json(posted).model_dump())
    except ValueError as error:
        raise BadRequest(str(error)) from None


class Entry(NamedTuple):
    address: str
    located: Located
    rows: str
    skippable: str

    @property
    def label(self) -> str:
        return _MATCHES[self.located.match][0]

    @property
    def tone(self) -> str:
        return _MATCHES[self.located.match][1]

    @property
    def offers(self) -> list[tuple[str, str]]:
        """The label and value of each candidate's button. An approximate place gets one to confirm it."""
        candidates = () if self.located.match is Match.FOUND else self.located.candidates
        namesakes = Counter(one.address for one in candidates)

        def label(one: Candidate) -> str:
            position = f" ({one.lat:.4f}, {one.lon:.4f})" if namesakes[one.address] > 1 else ""
            return "Keep this" if one == self.located.place else one.address + position

        return [
            (
                label(one),
                Placing(address=self.address, lon=one.lon, lat=one.lat, label=one.address).model_dump_json(),
            )
            for one in candidates
        ]


class RoadReview:
    def __init__(self, team: Team, choice: str, reading: Reading, looked_up: AddressList | None) -> None:
        self.team, self.choice, self.reading, self.looked_up = team, choice, reading, looked_up
        self.problem = reading.problem
        """The problem to check. The preview replaces it with one that has the form's rules."""
        self.has_own_matrix = reading.mapping.matrix is not None
        self.takes_addresses = (
            looked_up is not None and reading.mapping.is_geographic and not self.has_own_matrix
        )
        self.is_geographic = reading.mapping.is_geographic and len(self.points) > 0

    @cached_property
    def points(self) -> Floats:
        return np.array([(stop.x, stop.y) for stop in self.reading.records.nodes if stop.has_place])

    @cached_property
    def is_too_long(self) -> bool:
        return len(self.points) > MAX_MATRIX_NODES and len(np.unique(self.points, axis=0)) > MAX_MATRIX_NODES

    @cached_property
    def sources(self) -> list[Source]:
        return covering(self.team, self.points) if self.is_geographic and not self.is_too_long else []

    @property
    def default(self) -> Source | None:
        return None if self.has_own_matrix else next(iter(self.sources), None)

    @property
    def source(self) -> Source | None:
        if self.choice == STRAIGHT:
            return None
        return next((source for source in self.sources if source.key == self.choice), self.default)

    @property
    def awaited(self) -> Map | None:
        return next((map for map in Map.objects.filter(team=self.team) if map.active), None)

    @cached_property
    def unprepared(self) -> list[RoadProfile]:
        """The profiles without a graph. They are built only once the planner has settled on the fleet."""
        return self.source.unprepared(self.problem) if self.source and self.problem else []

    @cached_property
    def _inspection(self) -> tuple[list[Remark], str]:
        """The faults, or else the warnings; and the error if the roads could not be asked."""
        if not (self.source and self.problem) or self.unprepared:
            return [], ""
        try:
            with self.source.network() as network:
                remarks = inspect_stops(self.problem, network)
            return [remark for remark in remarks if remark.is_fault] or remarks, ""
        except InputError as error:
            return [], str(error)

    @cached_property
    def remarks(self) -> list[str]:
        (remarks, error), restated = self._inspection, self.team.measures.restated
        rows = [
            f"Row {stop.row}" if self._is_listed(stop) else place_in_file(stop)
            for stop in self.reading.records.nodes
        ]
        return (
            [error] if error else [restated(r.sentence(self.problem, rows)) for r in remarks if self.problem]
        )

    @property
    def is_blocked(self) -> bool:
        remarks, error = self._inspection
        return bool(error) or any(remark.is_fault for remark in remarks)

    @cached_property
    def rows_to_skip(self) -> list[int]:
        nodes = self.reading.records.nodes
        return self._skippable([nodes[remark.node] for remark in self._inspection[0]])

    @cached_property
    def addresses(self) -> list[Entry]:
        stops, answers = defaultdict(list), {}
        for stop, located in self.looked_up.of(self.reading.records.nodes) if self.looked_up else ():
            stops[stop.address].append(stop)
            answers[stop.address] = located
        entries = [
            Entry(address, answers[address], _rows(own), ",".join(map(str, self._skippable(own))))
            for address, own in stops.items()
        ]
        return sorted(entries, key=lambda e: (list(_MATCHES).index(e.located.match), not e.located.remark))

    @cached_property
    def to_review(self) -> list[Entry]:
        return [entry for entry in self.addresses if entry.located.match is not Match.FOUND]

    @cached_property
    def found(self) -> list[Entry]:
        return self.addresses[len(self.to_review) :]

    @property
    def respelt(self) -> int:
        return sum(entry.located.remark == RESPELT for entry in self.found)

    @property
    def address_counts(self) -> list[tuple[str, str, int]]:
        counts = Counter(entry.located.match for entry in self.addresses)
        return [(*shown, counts[match]) for match, shown in _MATCHES.items() if counts[match]]

    def take_over_findings(self) -> None:
        """Drop the reader's findings that this review covers: unplaced addresses and assumed speeds."""
        findings = self.reading.findings
        unplaced = tuple(quoted(entry.address, 80) for entry in self.to_review if not entry.located.place)
        if unplaced:
            findings.faults[:] = [fault for fault in findings.faults if not fault.text.startswith(unplaced)]
            findings.fault_count = len(findings.faults)
        if self.source:
            findings.notes[:] = filter(holds_on_roads, findings.notes)

    @property
    def unplaced_rows(self) -> list[int]:
        return self._skippable(
            [stop for stop in self.reading.records.nodes if stop.address and not stop.has_place]
        )

    @property
    def pin_picture(self) -> dict[str, Any]:
        """The map for placing a pin. It shows the placed stops, or failing those the extent of a map."""
        labels = [stop.label for stop in self.reading.records.nodes if stop.has_place]
        corners = [np.reshape(map.box, (2, 2)) for map in ready_maps(self.team)[:1]]
        points = self.points if labels or not corners else corners[0]
        drawn = picture(points, labels or ["", ""], geographic=True, sketched=False, has_depot=False)
        return drawn | {"scrollZoom": True}

    def _is_listed(self, stop: Stop) -> bool:
        grid = self.reading.mapping.grid
        return bool(stop.row and grid and stop.source == grid.source)

    def _skippable(self, stops: Sequence[Stop]) -> list[int]:
        depots = set(self.reading.records.depots)
        return sorted({stop.row or 0 for stop in stops if self._is_listed(stop) and stop not in depots})


def _rows(stops: Sequence[Stop]) -> str:
    rows = [str(stop.row) for stop in stops if stop.row]
    return ", ".join(rows[:3]) + ("…" if rows[3:] else "")
