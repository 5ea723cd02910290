"""A problem's fields, and what follows from them alone."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.model.baseline import Baseline
from solvers.model.road_profiles import is_motorised
from solvers.model.rules import Rules, has_hourly_speed
from solvers.model.traffic import CLEAR_ROADS, Traffic
from solvers.model.vehicles import Fleet, Vehicle, Window

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0088


class Metric(StrEnum):
    EUCLIDEAN = "euclidean"
    MANHATTAN = "manhattan"
    MAXIMUM = "maximum"
    ATT = "att"
    GEO = "geo"  # TSPLIB's: latitude then longitude, as degrees.minutes
    GEOM = "geom"  # LKH's: latitude then longitude, in degrees; whole metres
    GREAT_CIRCLE = "great_circle"  # longitude then latitude, in degrees; kilometres
    MATRIX = "matrix"

    @property
    def takes_rounding(self) -> bool:
        return self in (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.MAXIMUM)

    @property
    def is_on_globe(self) -> bool:
        return self in (Metric.GEO, Metric.GEOM, Metric.GREAT_CIRCLE)


class Shipment(NamedTuple):
    """Carried from one stop to another, by one vehicle and without a reload between them."""

    pickup: int
    delivery: int
    amount: tuple[float, ...]


class PartOf(NamedTuple):
    """What a stop is a part of, in a problem that has a stop for each part."""

    order: str
    """The id of the whole order."""
    number: int
    parts: int


class Profile(NamedTuple):
    """The matrices of some vehicles. Where one is None, they use the problem's."""

    distances: Floats | None = None
    durations: Floats | None = None


class StopTimes(NamedTuple):
    """The service and set-up time of each node, for one type of vehicle."""

    service: Floats
    setup: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class ProblemData:
    """The first `depots` nodes, mostly just node 0, are depots; the rest are the customers' stops."""

    name: str
    ids: tuple[str, ...]
    names: tuple[str, ...]
    metric: Metric
    coords: Floats | None
    """Two or three columns. Beside a matrix they serve only for drawing."""
    matrix: Floats | None
    """Distances, by node or by `place`. In every matrix, infinity closes a leg."""
    deliveries: Floats
    """Brought from the depot: a row for each node and a column for each load dimension."""
    service: Floats
    ready: Floats
    due: Floats
    """Service must start between `ready` and `due`. The depot's pair bounds the working day."""
    rules: Rules
    geographic: bool = False
    """Whether `positions` are longitude and latitude."""
    distance_unit: str = ""
    """Such as "km", or "min" for a travel-time matrix. Empty when the file does not say."""
    clock_times: bool = False
    """Whether times are minutes, counted from midnight."""
    extras: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The user's other columns, one text a node, carried through to route sheets."""
    depots: int = 1
    """Depots and drivers' homes."""
    vehicles: tuple[Vehicle, ...] = ()
    """The vehicle types as given. Their limits are read from `fleet`, which has `rules` applied."""
    pickup: Floats | None = None
    """Collected at the stop and carried to the trip's end, in the shape of `deliveries`."""
    load_names: tuple[str, ...] = ()
    windows: Mapping[int, tuple[Window, ...]] = field(default_factory=dict)
    """The windows of the stops that have several. `ready` and `due` span them."""
    setup: Floats | None = None
    """Time before service, unless the vehicle was at the same place already."""
    service_per_type: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    setup_per_type: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    """The times that vehicles of some `type` take in place of `service` and `setup`, by stop."""
    release: Floats | None = None
    """The trip that serves the stop is loaded no sooner."""
    optional: NDArray[np.bool_] | None = None
    prize: Floats | None = None
    """The cost of leaving an optional stop out. One without a prize is served if it can be."""
    priority: Floats | None = None
    skills: Mapping[int, frozenset[str]] = field(default_factory=dict)
    allowed: Mapping[int, frozenset[int]] = field(default_factory=dict)
    """The indices in `vehicles` of those that may serve a stop, for the stops that not all may serve."""
    shipments: tuple[Shipment, ...] = ()
    may_split: Mapping[int, bool] = field(default_factory=dict)
    """The orders that may be shared wherever that saves cost, and those that are never split."""
    parts: Mapping[str, PartOf] = field(default_factory=dict)
    """By id, the stops that are parts of an order that has been cut. They set no rule."""
    place: NDArray[np.int64] | None = None
    """Each node's row in the matrices, where nodes share rows."""
    durations: Floats | None = None
    """Travel times. Without them, a leg takes its distance over `rules.speed`."""
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    fixed_edges: tuple[tuple[int, int], ...] = ()
    """Pairs of nodes that must follow each other, in either order."""
    baseline: Baseline | None = None
    source_terms: Mapping[str, Any] = field(default_factory=dict)
    """The source's own ids, names and origin of time, as JSON, to answer in its terms. They set no rule."""
    doors: Mapping[str, Mapping[tuple[float, float], tuple[float, float]]] = field(default_factory=dict)
    """On roads: where the vehicles of each profile stop for a position, unless that is its nearest road."""

    @property
    def size(self) -> int:
        """Nodes, the depots included."""
        return len(self.ids)

    @property
    def customers(self) -> int:
        return self.size - self.depots

    @property
    def stops(self) -> range:
        return range(self.depots, self.size)

    @cached_property
    def fleet(self) -> Fleet:
        """The vehicles under `rules`. With none given, each depot has as many as are needed."""
        rules = self.rules
        types = self.vehicles or [Vehicle(count=None, start=d, end=d) for d in range(self.depots)]

        def ruled(vehicle: Vehicle) -> Vehicle:
            first, *others = vehicle.capacity + (math.inf,) * (self.dimensions - len(vehicle.capacity))
            return replace(
                vehicle,
                capacity=(min(first, rules.capacity), *others),
                max_duration=min(vehicle.max_duration, rules.max_duration),
                end=None if rules.open_routes else vehicle.end,
            )

        return Fleet([ruled(vehicle) for vehicle in types])

    def earliest_start(self, vehicle: Vehicle) -> float:
        if vehicle.start is None and math.isfinite(vehicle.shift[0]):
            return vehicle.shift[0]
        return max(vehicle.shift[0], float(self.ready[vehicle.start or 0]))

    def last_departure(self, vehicle: Vehicle) -> float:
        """The latest time to set out: when its depot closes, for a listed vehicle.

        In traffic, one whose day has no end would wait for the empty roads of the night. So it may wait only
        for as long as that could be of use on clear roads.
        """
        closes = math.inf if vehicle.start is None or not self.vehicles else self.due.item(vehicle.start)
        if min(closes, self.latest_end(vehicle)) < math.inf or not self.traffic_for(vehicle):
            return closes
        breaks = ((*own.windows[-1], own.duration) for own in vehicle.breaks)
        over = (end + duration if end < math.inf else start for start, end, duration in breaks)
        return max(self.earliest_start(vehicle), self._last_opening, *over)

    def latest_end(self, vehicle: Vehicle) -> float:
        """The latest end of the vehicle's route: the end of its shift, or the closing of its last depot."""
        return min(vehicle.shift[1], math.inf if vehicle.end is None else self.due.item(vehicle.end))

    @cached_property
    def _last_opening(self) -> float:
        """The time by which every window has opened, and all goods are released."""
        released = -math.inf if self.release is None else self.release.max()
        return float(max(self.ready.max(), released, *(own[-1][0] for own in self.windows.values())))

    def traffic_for(self, vehicle: Vehicle) -> Traffic:
        """The traffic that slows the vehicle: none for a bicycle or a walker."""
        return self.rules.traffic if is_motorised(vehicle.profile) else CLEAR_ROADS

    @property
    def dimensions(self) -> int:
        return int(self.deliveries.shape[1])

    @cached_property
    def demand(self) -> Floats:
        """The first column of `deliveries`."""
        return frozen(self.deliveries[:, 0])

    def load_name(self, dimension: int) -> str:
        return self.load_names[dimension] if self.load_names else f"load {dimension + 1}"

    @cached_property
    def delivers(self) -> NDArray[np.bool_]:
        return np.asarray(self.deliveries.any(axis=1))

    @cached_property
    def only_collects(self) -> NDArray[np.bool_]:
        return ~self.delivers & (False if self.pickup is None else self.pickup.any(axis=1))

    @cached_property
    def wanted(self) -> NDArray[np.bool_]:
        """The optional stops without a prize, at either end of their shipment: as many as fit are served."""
        is_free = np.ones(self.size, bool) if self.prize is None else self.prize == 0
        for pickup, delivery, _ in self.shipments:
            is_free[[pickup, delivery]] = is_free[pickup] and is_free[delivery]
        return is_free & (False if self.optional is None else self.optional)

    @property
    def matrices(self) -> list[Floats]:
        own = [matrix for profile in self.profiles.values() for matrix in profile]
        return [matrix for matrix in (self.matrix, self.durations, *own) if matrix is not None]

    def door(self, node: int, profile: str = "") -> tuple[float, float]:
        """The point that vehicles of this profile are routed to."""
        assert self.positions is not None
        x, y = self.positions[node].tolist()
        return self.doors.get(profile, {}).get((x, y), (x, y))

    @cached_property
    def locations(self) -> NDArray[np.int64]:
        """A number for each node, the same for those that are at one place."""
        if self.place is not None:
            return self.place
        if self.matrices or self.coords is None:
            return np.arange(self.size)
        return np.unique(self.coords, axis=0, return_inverse=True)[1].ravel()

    def stop_count(self, vehicle: Vehicle, stops: Sequence[int]) -> int:
        """The number of these stops that count towards the vehicle's `max_stops`."""
        return len(set(map(self.locations.item, stops)) if vehicle.stops_are_places else stops)

    def stop_times(self, vehicle: Vehicle) -> StopTimes:
        return self.times_by_type.get(vehicle.type) or self.times_by_type[""]

    @cached_property
    def times_by_type(self) -> dict[str, StopTimes]:
        """The times of each type that has its own, and under "" the usual ones."""
        usual = StopTimes(self.service, np.zeros(self.size) if self.setup is None else self.setup)
        types, own = {vehicle.type for vehicle in self.vehicles}, dict[str, StopTimes]()
        for part, per_type in enumerate((self.service_per_type, self.setup_per_type)):
            for node, times in per_type.items():
                for name in sorted(types.intersection(times)):
                    if name not in own:
                        own[name] = StopTimes(usual.service.copy(), usual.setup.copy())
                    own[name][part][node] = times[name]
        return {"": usual} | own

    @cached_property
    def least_service(self) -> Floats:
        """The shortest service time that any vehicle has at each node."""
        return np.asarray(np.min([times.service for times in self.times_by_type.values()], axis=0))

    def windows_of(self, node: int) -> tuple[Window, ...]:
        return self.windows.get(node) or ((self.ready.item(node), self.due.item(node)),)

    def is_optional(self, node: int) -> bool:
        return self.optional is not None and bool(self.optional[node])

    def may_serve(self, type_index: int, node: int) -> bool:
        """Whether vehicles of that index in `fleet.kinds` are allowed at the stop, and have its skills."""
        is_allowed = node not in self.allowed or type_index in self.allowed[node]
        return is_allowed and self.skills.get(node, frozenset()) <= self.fleet.kinds[type_index].skills

    def order_id(self, own_id: str) -> str:
        """The id of the order that a stop is, or is a part of."""
        return self.parts[own_id].order if own_id in self.parts else own_id

    @cached_property
    def total_demand(self) -> float:
        return math.fsum(self.demand[self.depots :])

    @property
    def has_hourly_speed(self) -> bool:
        return has_hourly_speed(self.clock_times, self.distance_unit)

    @cached_property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.due).any() or (self.ready > self.ready[0]).any())

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether each leg is as long as its reverse. Open routes are a separate matter."""
        return all(np.array_equal(matrix, matrix.T) for matrix in self.matrices)

    @property
    def coordinates(self) -> Literal["planar", "geographic", "matrix"]:
        """What distances are measured from."""
        if self.metric is Metric.MATRIX:
            return "matrix"
        return "geographic" if self.geographic else "planar"

    @cached_property
    def positions(self) -> Floats | None:
        """The nodes' positions in a drawing: x and y, or longitude and latitude. None for a bare matrix."""
        if self.coords is None:
            return None
        if self.metric is Metric.GEO:
            degrees = np.trunc(self.coords)
            return frozen((degrees + (self.coords - degrees) * 5 / 3)[:, ::-1])
        return self.coords[:, ::-1] if self.metric is Metric.GEOM else self.coords[:, :2]

    def label(self, node: int) -> str:
        """The node as its owner knows it."""
        own_id, name = self.ids[node], self.names[node]
        return f"{own_id} ({name})" if name and name != self.order_id(own_id) else own_id


def frozen(values: ArrayLike, dtype: type = np.float64) -> Any:
    array: NDArray[Any] = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array
