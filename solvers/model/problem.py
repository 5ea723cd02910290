"""The immutable description of one routing problem."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.model.baseline import Baseline
from solvers.model.errors import InputError
from solvers.model.features import Feature, Outline, features_of
from solvers.model.limits import check_limits
from solvers.model.rules import Balance, Rules
from solvers.model.validation import MAX_MAGNITUDE as MAX_MAGNITUDE
from solvers.model.validation import MAX_MATRIX_NODES as MAX_MATRIX_NODES
from solvers.model.validation import MAX_NODES as MAX_NODES
from solvers.model.validation import validate
from solvers.model.vehicles import Fleet, Vehicle, Window, tidy_windows

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0088
# With these alone, a problem is still of a classic kind.
_SAME_KIND = frozenset({Feature.CLOSED_LEGS, Feature.FIXED_EDGES, Feature.UNSERVED, Feature.BASELINE})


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


class Profile(NamedTuple):
    """The matrices of some vehicles. Where one is None, they use the problem's."""

    distances: Floats | None = None
    durations: Floats | None = None


class StopTimes(NamedTuple):
    """What each node takes some vehicles."""

    service: Floats
    setup: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """The first `depots` nodes, mostly just node 0, are depots; the rest are the customers' stops.

    Make one with `Problem.create`.
    """

    name: str
    ids: tuple[str, ...]
    names: tuple[str, ...]
    metric: Metric
    coords: Floats | None
    """Two or three columns. Beside a matrix they serve only for drawing."""
    matrix: Floats | None
    """Distances, by node or by `place`. In every matrix, infinity closes a leg."""
    demand: Floats
    """To deliver, in the first load dimension."""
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

    # A classic problem leaves all of these as they are.
    depots: int = 1
    """Depots and drivers' homes."""
    vehicles: tuple[Vehicle, ...] = ()
    """As given. `fleet` has them with `rules` applied."""
    other_demand: Floats | None = None
    """A column for each load dimension after the first. `deliveries` has them all."""
    pickup: Floats | None = None
    """A column for each load dimension: collected at the stop and carried to the trip's end."""
    load_names: tuple[str, ...] = ()
    windows: Mapping[int, tuple[Window, ...]] = field(default_factory=dict)
    """Of the stops that have several. `ready` and `due` span them."""
    setup: Floats | None = None
    """Time before service, unless the vehicle was at the same place already."""
    service_per_type: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    setup_per_type: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    """For a stop, the times that vehicles of some `type` take in place of `service` and `setup`."""
    release: Floats | None = None
    """The trip that serves the stop is loaded no sooner."""
    optional: NDArray[np.bool_] | None = None
    prize: Floats | None = None
    """The cost of leaving an optional stop out. One without a prize is served if it can be."""
    priority: Floats | None = None
    skills: Mapping[int, frozenset[str]] = field(default_factory=dict)
    allowed: Mapping[int, frozenset[int]] = field(default_factory=dict)
    """For a stop that only some vehicles may serve, their indices in `vehicles`."""
    shipments: tuple[Shipment, ...] = ()
    place: NDArray[np.int64] | None = None
    """Each node's row in the matrices, where nodes share rows."""
    durations: Floats | None = None
    """Travel times. Without them, a leg takes its distance over `rules.speed`."""
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    fixed_edges: tuple[tuple[int, int], ...] = ()
    """Pairs of nodes that must follow each other, in either order."""
    baseline: Baseline | None = None
    source_terms: Mapping[str, Any] = field(default_factory=dict)
    """The file's own ids and origin of time, as JSON, for answering in its terms. They set no rule."""

    @classmethod
    def create(
        cls,
        *,
        coords: ArrayLike | None = None,
        matrix: ArrayLike | None = None,
        metric: Metric | None = None,
        demand: ArrayLike | None = None,
        service: ArrayLike | None = None,
        ready: ArrayLike | None = None,
        due: ArrayLike | None = None,
        rules: Rules | None = None,
        name: str = "",
        ids: Sequence[str] | None = None,
        names: Sequence[str] | None = None,
        geographic: bool = False,
        distance_unit: str = "",
        clock_times: bool = False,
        extras: Mapping[str, Sequence[str]] | None = None,
        depots: int = 1,
        vehicles: Iterable[Vehicle] = (),
        pickup: ArrayLike | None = None,
        load_names: Sequence[str] = (),
        windows: Mapping[int, Iterable[Sequence[float]]] | None = None,
        setup: ArrayLike | None = None,
        service_per_type: Mapping[int, Mapping[str, float]] | None = None,
        setup_per_type: Mapping[int, Mapping[str, float]] | None = None,
        release: ArrayLike | None = None,
        optional: ArrayLike | None = None,
        prize: ArrayLike | None = None,
        priority: ArrayLike | None = None,
        skills: Mapping[int, Iterable[str]] | None = None,
        allowed: Mapping[int, Iterable[int]] | None = None,
        shipments: Iterable[Shipment] = (),
        place: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        profiles: Mapping[str, Profile] | None = None,
        fixed_edges: Iterable[Sequence[int]] = (),
        baseline: Baseline | None = None,
        source_terms: Mapping[str, Any] | None = None,
        was_stored: bool = False,
    ) -> Problem:
        """Copy and check the data, depots first. What is left out puts no limit on the routes.

        `demand` and `pickup` may have a column for each load dimension. Unless `optional` says otherwise,
        the stops with a prize are optional. What `was_stored` opens even if it is past today's limits.
        """
        places = matrix if matrix is not None else coords
        if places is None:
            raise InputError("A problem needs coordinates or a distance matrix.")
        size = len(np.asarray(places if place is None else place))
        metric = Metric(metric or (Metric.EUCLIDEAN if matrix is None else Metric.MATRIX))

        def column(values: ArrayLike | None, default: float) -> Floats:
            return np.array(np.full(size, default) if values is None else values, dtype=np.float64)

        opens, closes = column(ready, 0.0), column(due, math.inf)
        several: dict[int, tuple[Window, ...]] = {}
        for node, given in (windows or {}).items():
            if not 0 <= node < min(len(opens), len(closes)):
                raise InputError(f"There are time windows for node {node}, which does not exist.")
            if tidy := tidy_windows(given, f"Node {node if ids is None else ids[node]}"):
                opens[node], closes[node] = tidy[0][0], tidy[-1][1]
                several |= {node: tidy} if len(tidy) > 1 else {}
        deliveries = _by_dimension(demand, size)
        if optional is None and prize is not None:
            optional = np.asarray(prize) > 0

        problem = cls(
            name=name,
            ids=tuple(map(str, range(size) if ids is None else ids)),
            names=("",) * size if names is None else tuple(names),
            metric=metric,
            coords=None if coords is None else _frozen(coords),
            matrix=_square(matrix),
            demand=_frozen(deliveries[:, 0]),
            service=_frozen(column(service, 0.0)),
            ready=_frozen(opens),
            due=_frozen(closes),
            rules=rules or Rules(),
            geographic=geographic or metric.is_on_globe,
            distance_unit=distance_unit or ("km" if metric is Metric.GREAT_CIRCLE else ""),
            clock_times=clock_times,
            extras={header: tuple(cells) for header, cells in (extras or {}).items()},
            depots=depots,
            vehicles=tuple(vehicles),
            other_demand=_frozen(deliveries[:, 1:]) if deliveries.shape[1] > 1 else None,
            pickup=_if_used(_by_dimension(pickup, size)),
            load_names=tuple(load_names),
            windows=several,
            setup=_if_used(setup),
            service_per_type=_per_type(service_per_type),
            setup_per_type=_per_type(setup_per_type),
            release=_if_used(release),
            optional=_if_used(optional, np.bool_),
            prize=_if_used(prize),
            priority=_if_used(priority),
            skills={node: kept for node, needed in (skills or {}).items() if (kept := frozenset(needed))},
            allowed={node: frozenset(map(int, kinds)) for node, kinds in (allowed or {}).items()},
            shipments=tuple(Shipment(int(a), int(b), tuple(map(float, load))) for a, b, load in shipments),
            place=None if place is None else _frozen(place, np.int64),
            durations=_square(durations),
            profiles={key: Profile(*map(_square, own)) for key, own in (profiles or {}).items()},
            fixed_edges=tuple((int(one), int(other)) for one, other in fixed_edges),
            baseline=baseline,
            source_terms=dict(source_terms or {}),
        )
        if not was_stored:
            check_limits(problem)
        return problem

    def __post_init__(self) -> None:
        validate(self)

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
    def features(self) -> frozenset[Feature]:
        return features_of(self)

    @property
    def is_classic(self) -> bool:
        """One depot, vehicles that are all alike, and no rule beyond those of the classic benchmarks."""
        return not self.features

    @property
    def outline(self) -> Outline:
        return Outline(
            kind=self.kind,
            customers=self.customers,
            has_windows=self.has_windows,
            is_symmetric=self.is_symmetric,
            rules=self.rules,
            features=self.features,
        )

    @cached_property
    def fleet(self) -> Fleet:
        """The vehicles under `rules`. With none given, each depot has as many as are needed."""
        rules = self.rules
        kinds = self.vehicles or [Vehicle(count=None, start=d, end=d) for d in range(self.depots)]

        def ruled(kind: Vehicle) -> Vehicle:
            first, *others = kind.capacity + (math.inf,) * (self.dimensions - len(kind.capacity))
            return replace(
                kind,
                capacity=(min(first, rules.capacity), *others),
                max_duration=min(kind.max_duration, rules.max_duration),
                end=None if rules.open_routes else kind.end,
            )

        return Fleet([ruled(kind) for kind in kinds])

    def earliest_start(self, vehicle: Vehicle) -> float:
        if vehicle.start is None and math.isfinite(vehicle.shift[0]):
            return vehicle.shift[0]
        return max(vehicle.shift[0], float(self.ready[vehicle.start or 0]))

    @property
    def dimensions(self) -> int:
        return 1 if self.other_demand is None else 1 + self.other_demand.shape[1]

    @cached_property
    def deliveries(self) -> Floats:
        """A row for each node and a column for each load dimension."""
        others = [] if self.other_demand is None else [self.other_demand]
        return _frozen(np.column_stack([self.demand, *others]))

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

    @cached_property
    def locations(self) -> NDArray[np.int64]:
        """A number for each node, the same for those that are at one place."""
        if self.place is not None:
            return self.place
        if self.matrices or self.coords is None:
            return np.arange(self.size)
        return np.unique(self.coords, axis=0, return_inverse=True)[1].ravel()

    def stop_times(self, vehicle: Vehicle) -> StopTimes:
        return self.times_by_type.get(vehicle.type) or self.times_by_type[""]

    @cached_property
    def times_by_type(self) -> dict[str, StopTimes]:
        """Under "" the usual times, then those of each of the fleet's types that has its own."""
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
        """At each node, whichever vehicle comes."""
        return np.asarray(np.min([times.service for times in self.times_by_type.values()], axis=0))

    def windows_of(self, node: int) -> tuple[Window, ...]:
        return self.windows.get(node) or ((self.ready.item(node), self.due.item(node)),)

    def is_optional(self, node: int) -> bool:
        return self.optional is not None and bool(self.optional[node])

    def may_serve(self, kind: int, node: int) -> bool:
        """Whether vehicles of that index in `fleet.kinds` are allowed at the stop, and have its skills."""
        is_allowed = node not in self.allowed or kind in self.allowed[node]
        return is_allowed and self.skills.get(node, frozenset()) <= self.fleet.kinds[kind].skills

    @property
    def has_costs(self) -> bool:
        """Whether a solution's cost can differ from its distance."""
        priced = self.prize is not None or self.rules.balance is not Balance.NONE
        return priced or Feature.COSTS in self.features

    @cached_property
    def total_demand(self) -> float:
        return math.fsum(self.demand[self.depots :])

    @cached_property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.due).any() or (self.ready > self.ready[0]).any())

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether each leg is as long as its reverse. Open routes are a separate matter."""
        return all(np.array_equal(matrix, matrix.T) for matrix in self.matrices)

    @property
    def is_tsp(self) -> bool:
        """One closed tour, limited by nothing. It may be asymmetric."""
        rules = self.rules
        unlimited = self.total_demand <= rules.capacity and math.isinf(rules.max_duration)
        is_plain = not (rules.open_routes or self.has_windows) and self.features <= _SAME_KIND
        return rules.max_vehicles == 1 and unlimited and is_plain

    @property
    def kind(self) -> str:
        if not self.features <= _SAME_KIND:
            return "FLEET"
        if self.is_tsp:
            return "TSP" if self.is_symmetric else "ATSP"
        if self.has_windows:
            return "OVRPTW" if self.rules.open_routes else "VRPTW"
        return "OVRP" if self.rules.open_routes else "CVRP"

    @property
    def coordinates(self) -> Literal["planar", "geographic", "matrix"]:
        """What distances are measured from."""
        if self.metric is Metric.MATRIX:
            return "matrix"
        return "geographic" if self.geographic else "planar"

    @cached_property
    def positions(self) -> Floats | None:
        """Where to draw each node: x and y, or longitude and latitude. None for a bare matrix."""
        if self.coords is None:
            return None
        if self.metric is Metric.GEO:
            degrees = np.trunc(self.coords)
            return _frozen((degrees + (self.coords - degrees) * 5 / 3)[:, ::-1])
        return self.coords[:, ::-1] if self.metric is Metric.GEOM else self.coords[:, :2]

    def label(self, node: int) -> str:
        """The node as its owner knows it."""
        own_id, name = self.ids[node], self.names[node]
        return f"{own_id} ({name})" if name and name != own_id else own_id

    def with_rules(self, **changes: Any) -> Problem:
        return replace(self, rules=replace(self.rules, **changes))


def _frozen(values: ArrayLike, dtype: type = np.float64) -> Any:
    array: NDArray[Any] = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def _if_used(values: ArrayLike | None, dtype: type = np.float64) -> Any:
    """A column of zeros is no rule."""
    return _frozen(values, dtype) if values is not None and np.any(values) else None


def _per_type(times: Mapping[int, Mapping[str, float]] | None) -> dict[int, dict[str, float]]:
    return {
        node: {name: float(own[name]) for name in sorted(own)} for node, own in (times or {}).items() if own
    }


def _square(values: ArrayLike | None) -> Floats | None:
    """A closed diagonal closes nothing."""
    if values is None:
        return None
    matrix = np.array(values, dtype=np.float64, order="C")
    if matrix.ndim == 2 and not np.isfinite(matrix.diagonal()).all():
        np.fill_diagonal(matrix, 0)
    matrix.flags.writeable = False
    return matrix


def _by_dimension(values: ArrayLike | None, size: int) -> Floats:
    array = np.zeros(size) if values is None else np.asarray(values, dtype=np.float64)
    return array[:, None] if array.ndim == 1 else array
