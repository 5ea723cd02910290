"""One vehicle's route as its driver sees it, with numbers to call and ways to the next stops."""

from __future__ import annotations

import hashlib
import json
import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.utils import timezone

from solvers.io.spreadsheets import phone_numbers
from solvers.model import Mode, RoadProfile, load_units
from solvers.planning import Step, find_vehicle
from vrpweb.plans.deliveries import photos_by_event
from vrpweb.plans.live import state_of
from vrpweb.plans.models import DriverLink, Event, Plan, Version
from vrpweb.routesheets.lines import Call, Line
from vrpweb.routesheets.sheets import RouteSheets
from vrpweb.routesheets.templatetags.routesheets import at, details, position

# Google Maps takes nine waypoints, but only three in a phone's browser.
WAYPOINTS = 3
# Google Maps has no mode for lorries. With none given, it takes the one that the phone last used.
_TRAVEL_MODES = {Mode.LORRY: "driving", Mode.BICYCLE: "bicycling", Mode.FOOT: "walking"}
_AVOIDED = {"toll": "tolls", "motorway": "highways", "ferry": "ferries"}
_ADDRESS = "address"
_FIELDS = ("call", "id", "name", "arrival", "departure", "opens", "closes", "delivers", "collects", "loads")
_SHOWN = attrgetter("id", "name", "windows", "delivers", "collects")


def sheets_of(plan: Plan, version: Version) -> RouteSheets:
    sheets = RouteSheets.of_day(version.orders, state_of(plan, version))
    return replace(sheets, day=plan.day, ticks=plan.column_ticks)


def _hash(value: object, length: int) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:length]


class Item(NamedTuple):
    """One order's goods on a load list."""

    id: str
    name: str
    order: int | None  # its stop's number on the route
    amounts: tuple[float, ...]


class Stop(NamedTuple):
    line: Line
    key: str
    """What tells a step from the route's others, also once the route has changed."""
    mark: Event | None
    has_photo: bool
    details: list[tuple[str, str]]
    phones: list[tuple[str, str]]
    directions: str
    goods: list[tuple[float, str]]
    """What is delivered in each load dimension, with its unit."""
    to_load: list[Item]
    to_leave: list[Item]

    @property
    def step(self) -> Step:
        assert self.line.step is not None
        return self.line.step

    @property
    def name(self) -> str:
        return self.line.name or self.line.id

    @property
    def delivers(self) -> bool:
        return any(self.line.delivers or ())

    @property
    def collects(self) -> bool:
        return any(self.line.collects or ())

    @property
    def is_loading(self) -> bool:
        return bool(self.to_load or self.to_leave)

    @property
    def load(self) -> list[float]:
        return [math.fsum(own) for own in zip(*(item.amounts for item in self.to_load), strict=True)]

    @property
    def expected(self) -> float | None:
        return self.line.departure if self.line.begins is None else self.line.begins

    @property
    def aspects(self) -> str:
        """A hash of each thing that a planner can change, from which the phone tells what has."""
        line = self.line
        aspects = {
            "place": (line.name, self.directions),
            "window": line.windows,
            "amounts": (line.delivers, line.collects),
            "details": self.details,
        }
        return json.dumps({name: _hash(value, 8) for name, value in aspects.items()})


@dataclass
class Visit:
    """One customer's orders, or a single line of any other kind."""

    stops: list[Stop]
    partial: set[str]
    """The ids of those that are parts of an order which has other parts elsewhere."""
    stretch: tuple[int, str] | None = None
    """How many stops one link to directions takes from here on, and the link."""

    @property
    def first(self) -> Stop:
        return self.stops[0]

    @property
    def is_joint(self) -> bool:
        return len(self.stops) > 1

    @property
    def unmarked(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.line.is_customer and not stop.mark]

    @property
    def is_begun(self) -> bool:
        return any(stop.mark for stop in self.stops)

    @property
    def status(self) -> str:
        """Empty until all its orders are marked, and then "failed" if any has."""
        kinds = {stop.mark.kind if stop.mark else "" for stop in self.stops}
        return next(kind for kind in ("", "failed", "done") if kind in kinds)

    @property
    def shared(self) -> list[tuple[str, str]]:
        """The details that all its orders have."""
        return [own for own in self.first.details if all(own in stop.details for stop in self.stops)]

    @property
    def address(self) -> str:
        return next((text for title, text in self.shared if title.casefold() == _ADDRESS), "")

    @property
    def details(self) -> list[tuple[str, str]]:
        return [(title, text) for title, text in self.shared if text != self.address]

    @property
    def is_late(self) -> bool:
        return any(stop.step.late for stop in self.unmarked)


class Drive:
    def __init__(self, link: DriverLink) -> None:
        self.link, self.plan, self.version = link, link.plan, link.plan.head()
        self.sheets = sheets_of(self.plan, self.version).for_drivers()
        vehicle = find_vehicle(self.sheets.problem.fleet, link.vehicle)
        assert self.sheets.state is not None
        self.journey = None if vehicle is None else self.sheets.state.journey(vehicle)
        self.sheet = None if vehicle is None else self.sheets.numbered(vehicle + 1)
        self.profile = self.sheets.road_profile(self.sheet) if self.sheet else RoadProfile()

    @property
    def has_track(self) -> bool:
        """Whether the way along the vehicle's own roads can be given. A straight line would mislead."""
        sheet, streets = self.sheet, self.sheets.streets
        return bool(sheet and not sheet.route.closed_legs and streets and streets.are_ready_for(self.profile))

    @property
    def ferries(self) -> list[str]:
        return self.sheets.ferries.get(self.sheet.number, []) if self.sheet else []

    @cached_property
    def stops(self) -> list[Stop]:
        """Every line of the route, with its start, breaks, reloads, transfers and end."""
        lines, units = self.sheet.lines if self.sheet else [], load_units(self.sheets.problem)
        marks, photos = {mark.stop: mark for mark in self.plan.marks}, photos_by_event(self.plan)
        customers, seen = {line.id: line for line in lines if line.is_customer}, Counter[str]()

        def item(order: str, amounts: tuple[float, ...] = ()) -> Item:
            line = customers.get(order)
            return Item(order, line.name if line else "", line.order if line else None, amounts)

        def stop(line: Line) -> Stop:
            assert line.step is not None
            told, mark = details(line, self.sheets), marks.get(line.id) if line.is_customer else None
            to_load = [item(lot.order, amounts) for lot, amounts in line.step.goods]
            seen[key := f"{line.call} {line.id}"] += 1
            return Stop(
                line,
                key=f"{key} {seen[key]}",
                mark=mark,
                has_photo=mark is not None and mark.pk in photos,
                details=told,
                phones=[number for title, text in told for number in phone_numbers(title, text)],
                directions=self._directions([line]),
                goods=list(zip(line.delivers or (), units, strict=False)),
                to_load=sorted(to_load, key=lambda own: own.order or 0),
                to_leave=[item(lot.order) for lot in line.step.unloaded if line.call is not Call.END],
            )

        return [stop(line) for line in lines]

    @cached_property
    def visits(self) -> list[Visit]:
        joint = self.sheet.visits if self.sheet else []
        first = {line.id: lines[0].id for lines in joint for line in lines}
        groups = groupby(
            self.stops, lambda stop: first[stop.line.id] if stop.line.is_customer else [stop.key]
        )
        visits = [Visit(own, self._partial(own)) for own in (list(stops) for _, stops in groups)]
        ahead = [v for v in visits if v.unmarked or (v.first.is_loading and not v.first.step.is_past)]
        for index, visit in enumerate(ahead):
            lines = [own.first.line for own in ahead[index : index + WAYPOINTS + 1]]
            if len(lines) > 1 and (address := self._directions(lines)):
                visit.stretch = len(lines), address
        return visits

    @cached_property
    def next(self) -> Visit | None:
        return next((visit for visit in self.visits if visit.unmarked), None)

    @property
    def calls(self) -> int:
        return sum(visit.first.line.is_customer for visit in self.visits)

    @property
    def visited(self) -> int:
        """How many visits have all their orders marked."""
        return sum(bool(visit.status) for visit in self.visits)

    @property
    def planned_start(self) -> str:
        """The time of a departure that is still to come. One that is overdue only follows the clock."""
        journey, sheet = self.journey, self.sheet
        is_ahead = journey and sheet and not journey.has_left and sheet.route.start > journey.now
        return at(sheet.route.start, self.sheets) if sheet and is_ahead and self.sheets.has_times else ""

    @property
    def stamp(self) -> str:
        """A stamp that changes when the driver's stops, their times or their details do."""
        told = [
            (_SHOWN(stop.line), round(stop.line.arrival or 0), stop.details, stop.directions)
            for stop in self.stops
        ]
        return _hash((self.plan.day, told), 16)

    def as_json(self) -> dict[str, Any]:
        stops = [
            {name: getattr(stop.line, name) for name in _FIELDS}
            | {"details": dict(stop.details), "directions": stop.directions or None}
            | {"late": stop.step.late, "mark": stop.mark and self._mark_json(stop.mark)}
            | {"load": [{"id": item.id, "amounts": item.amounts} for item in stop.to_load]}
            for stop in self.stops
        ]
        day = {"date": self.plan.day, "time_zone": self.plan.team.time_zone}
        who = {"vehicle": self.link.vehicle, "driver": (self.sheet and self.sheet.driver) or None}
        return {**who, **day, "stamp": self.stamp, "stops": stops}

    def _partial(self, stops: list[Stop]) -> set[str]:
        parts = self.sheets.problem.parts
        here = {stop.line.id: parts[stop.line.id] for stop in stops if stop.line.id in parts}
        counts = Counter(part.order for part in here.values())
        return {own for own, part in here.items() if counts[part.order] < part.parts}

    def _mark_json(self, mark: Event) -> dict[str, Any]:
        told = {name: getattr(mark, name) for name in ("status", "note", "short", "receiver")}
        return told | {"created_at": timezone.localtime(mark.happened_at)}

    def _directions(self, lines: list[Line]) -> str:
        """A link to directions through these stops, from wherever the phone is."""
        problem = self.sheets.problem
        if not (lines and problem.geographic and problem.positions is not None) or lines[0].node is None:
            return ""
        *through, last = (position(line, self.sheets).replace(" ", "") for line in lines)
        query = {"api": 1, "destination": last, **({"waypoints": "|".join(through)} if through else {})}
        if mode := _TRAVEL_MODES.get(self.profile.mode):
            query["travelmode"] = mode
        if self.profile.avoid:
            query["avoid"] = ",".join(_AVOIDED[kind] for kind in self.profile.avoid)
        return f"https://www.google.com/maps/dir/?{urlencode(query)}"
