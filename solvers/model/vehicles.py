"""Vehicle types, and the numbering that ties each route to one vehicle."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, islice

from solvers.model.errors import InputError

Window = tuple[float, float]
ALWAYS: Window = (-math.inf, math.inf)
MAX_VEHICLES = 100_000
SIZES = {"height": (0.5, 6.0, "m"), "width": (0.3, 4.0, "m"), "gross_weight": (0.01, 150.0, "t")}
"""The least and the most that each of a vehicle's sizes can be, and its unit."""


def tidy_windows(windows: Iterable[Sequence[float]], owner: str) -> tuple[Window, ...]:
    """The windows in order, with those that overlap joined."""
    joined: list[Window] = []
    for opens, closes in sorted((float(opens), float(closes)) for opens, closes in windows):
        if not opens <= closes:
            raise InputError(f"{owner}: a time window closes before it opens.")
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], closes)
        else:
            joined.append((opens, closes))
    return tuple(joined)


@dataclass(frozen=True, kw_only=True)
class Break:
    """A pause that starts within one of its windows, anywhere along a leg.

    A route that is over before the last window closes, or sets out after that, does without it. The shift
    must still leave room for it, and the load at that end of the route must be within `max_load`.
    """

    duration: float
    windows: tuple[Window, ...] = ()
    name: str = ""
    max_load: tuple[float, ...] = ()
    """The most that may be aboard meanwhile, in each load dimension; those left out have no limit."""

    def __post_init__(self) -> None:
        if not 0 <= self.duration < math.inf:
            raise InputError(f"A break must last 0 or more, not {self.duration:g}.")
        object.__setattr__(self, "max_load", tuple(map(float, self.max_load)))
        if not all(load >= 0 for load in self.max_load):
            raise InputError("The most that is aboard during a break must be 0 or more.")
        object.__setattr__(self, "windows", tidy_windows(self.windows, "A break") or (ALWAYS,))


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """`count` vehicles that are alike. Times and distances are in the problem's units."""

    name: str = ""
    count: int | None = 1
    """The number of such vehicles, or None for as many as are needed."""
    start: int | None = 0
    end: int | None = 0
    """Nodes below `Problem.depots`. With None a route begins at its first stop, or ends at its last."""
    capacity: tuple[float, ...] = ()
    """One for each load dimension; those left out have no limit."""
    shift: Window = ALWAYS
    max_duration: float = math.inf
    max_driving: float = math.inf
    max_distance: float = math.inf
    max_stops: int | None = None
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    driving_cost: float = 0.0
    duty_cost: float = 0.0
    """The cost of each unit of time from setting out to the route's end, waiting and breaks included."""
    service_cost: float = 0.0
    """The cost of each unit of time spent on set-up and service."""
    skills: frozenset[str] = frozenset()
    type: str = ""
    """Chooses among a stop's `service_per_type` and `setup_per_type`."""
    speed_factor: float = 1.0
    """Travel times are divided by it."""
    profile: str = ""
    """A key of `Problem.profiles`, for matrices of its own. With a map: car, lorry, bicycle or foot."""
    height: float | None = None
    width: float | None = None
    gross_weight: float | None = None
    """Metres and tonnes, which decide the roads that a motor vehicle may use."""
    speed: float | None = None
    """The km/h that `speed_factor` stands for in straight lines. Roads replace both."""
    breaks: tuple[Break, ...] = ()
    """Taken in this order."""
    reload_depots: tuple[int, ...] = ()
    reload_time: float = 0.0
    max_reloads: int | None = None
    stops_are_places: bool = False
    """Whether orders at one place count once towards `max_stops`. A search needs `with_room_for_visits`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "capacity", tuple(map(float, self.capacity)))
        object.__setattr__(self, "skills", frozenset(self.skills))
        object.__setattr__(self, "breaks", tuple(self.breaks))
        object.__setattr__(self, "reload_depots", tuple(sorted(set(map(int, self.reload_depots)))))
        owner = f"Vehicle {self.name}".strip()
        object.__setattr__(self, "shift", *tidy_windows([self.shift], f"{owner}, shift"))
        limits = ("max_duration", "max_driving", "max_distance", "max_stops", "max_reloads", "count")
        rates = ("fixed_cost", "distance_cost", "driving_cost", "duty_cost", "service_cost", "reload_time")
        values = [("capacity", room) for room in self.capacity]
        for name, value in values + [(name, getattr(self, name)) for name in (*limits, *rates)]:
            if value is not None and not (value >= 0 and (name not in rates or value < math.inf)):
                raise InputError(f"{owner}: {name.replace('_', ' ')} must be 0 or more, not {value:g}.")
        if not 0 < self.speed_factor < math.inf:
            raise InputError(f"{owner}: the speed factor must be more than 0, not {self.speed_factor:g}.")
        for name, (least, most, unit) in SIZES.items():
            if (size := getattr(self, name)) is not None and not least <= size <= most:
                allowed = f"from {least:g} to {most:g} {unit}"
                raise InputError(f"{owner}: the {name.replace('_', ' ')} must be {allowed}, not {size:g}.")
        if (self.count or 0) > MAX_VEHICLES:
            raise InputError(f"{owner}: the count is at most {MAX_VEHICLES:,}, not {self.count:,}.")

    @property
    def costs_only_distance(self) -> bool:
        others = self.fixed_cost, self.driving_cost, self.duty_cost, self.service_cost
        return self.distance_cost == 1 and not any(others)

    @property
    def trips(self) -> float:
        """The most trips that all vehicles of this type make together."""
        reloads = math.inf if self.max_reloads is None else self.max_reloads
        each = 1 + (reloads if self.reload_depots else 0)
        return math.inf if self.count is None else self.count and self.count * each

    @property
    def limits_break_loads(self) -> bool:
        return any(break_.max_load for break_ in self.breaks)


def latest_break_starts(vehicle: Vehicle) -> list[float]:
    """The last moment to begin each break and still fit the later ones; then the shift's end."""
    latest = [vehicle.shift[1]]
    for break_ in reversed(vehicle.breaks):
        starts = [(opens, min(closes, latest[0] - break_.duration)) for opens, closes in break_.windows]
        latest.insert(0, max((start for opens, start in starts if opens <= start), default=-math.inf))
    return latest


class Fleet:
    """Numbers the vehicles from 0: the counted types in their order, then the unlimited types in turn.

    In a list of routes, the route at index k is that of vehicle k, and may be empty.
    """

    def __init__(self, types: Sequence[Vehicle]) -> None:
        self.kinds = tuple(types)
        """The vehicle types."""
        self._ends = list(accumulate(each.count or 0 for each in types))
        self._unlimited = [index for index, each in enumerate(types) if each.count is None]
        self.size = None if self._unlimited else self._ends[-1]
        """The number of vehicles, or None if it is unlimited."""

    def identify(self, vehicle: int) -> tuple[int, int]:
        """The index of the vehicle's type in `kinds`, and which one of that type it is."""
        if vehicle < self._ends[-1]:
            type_index = bisect_right(self._ends, vehicle)
            return type_index, vehicle - self._ends[type_index] + (self.kinds[type_index].count or 0)
        if not self._unlimited:
            raise IndexError(f"There is no vehicle {vehicle}.")
        copy, turn = divmod(vehicle - self._ends[-1], len(self._unlimited))
        return self._unlimited[turn], copy

    def number(self, type_index: int, copy: int) -> int:
        count = self.kinds[type_index].count
        if count is None:
            return self._ends[-1] + copy * len(self._unlimited) + self._unlimited.index(type_index)
        if copy >= count:
            raise IndexError(f"There are only {count} vehicles of type {type_index}.")
        return self._ends[type_index] - count + copy

    def numbers(self, type_index: int) -> Iterator[int]:
        """The vehicles of that type, in order. They may never end."""
        return (self.number(type_index, copy) for copy in islice(count(), self.kinds[type_index].count))

    def __getitem__(self, vehicle: int) -> Vehicle:
        return self.kinds[self.identify(vehicle)[0]]

    def name(self, vehicle: int) -> str:
        """The name of the vehicle's type, with a number where there can be several."""
        index, copy = self.identify(vehicle)
        vehicle_type = self.kinds[index]
        if not vehicle_type.name:
            return f"Vehicle {vehicle + 1}"
        return vehicle_type.name if vehicle_type.count == 1 else f"{vehicle_type.name} {copy + 1}"

    def arrange(self, routes: Iterable[tuple[int, Iterable[int]]]) -> list[list[int]]:
        """Give each route, which comes with the index of its type, the next free vehicle of that type."""
        taken = [0] * len(self.kinds)
        numbered = {}
        for type_index, stops in routes:
            numbered[self.number(type_index, taken[type_index])] = list(stops)
            taken[type_index] += 1
        return by_vehicle(numbered)


def by_vehicle(routes: dict[int, list[int]]) -> list[list[int]]:
    """A list with each route at its vehicle's number."""
    return [routes.get(vehicle, []) for vehicle in range(max(routes, default=-1) + 1)]
