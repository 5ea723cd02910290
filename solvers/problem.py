"""The immutable description of one routing problem."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.errors import InputError
from solvers.rules import Rules

Floats = NDArray[np.float64]

MAX_NODES = 100_000
MAX_MATRIX_NODES = 5_000
MAX_MAGNITUDE = 1e15  # beyond this, doubles no longer hold whole numbers and sums of squares overflow
EARTH_RADIUS_KM = 6371.0088


class Metric(StrEnum):
    EUCLIDEAN = "euclidean"
    MANHATTAN = "manhattan"
    MAXIMUM = "maximum"
    ATT = "att"
    GEO = "geo"  # TSPLIB's: latitude then longitude, as degrees.minutes
    GREAT_CIRCLE = "great_circle"  # longitude then latitude, in degrees; kilometres
    MATRIX = "matrix"

    @property
    def takes_rounding(self) -> bool:
        return self in (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.MAXIMUM)


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Node 0 is the depot and nodes 1 to `customers` are the customers. Make one with `Problem.create`."""

    name: str
    ids: tuple[str, ...]
    names: tuple[str, ...]
    metric: Metric
    coords: Floats | None
    """Two or three columns. Beside a matrix they serve only for drawing."""
    matrix: Floats | None
    demand: Floats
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
    ) -> Problem:
        """Copy and check the data, depot first. What is left out puts no limit on the routes."""
        places = matrix if matrix is not None else coords
        if places is None:
            raise InputError("A problem needs coordinates or a distance matrix.")
        size = len(np.asarray(places))
        metric = Metric(metric or (Metric.EUCLIDEAN if matrix is None else Metric.MATRIX))

        def column(values: ArrayLike | None, default: float) -> Floats:
            return _frozen(np.full(size, default) if values is None else values)

        return cls(
            name=name,
            ids=tuple(map(str, range(size) if ids is None else ids)),
            names=("",) * size if names is None else tuple(names),
            metric=metric,
            coords=None if coords is None else _frozen(coords),
            matrix=None if matrix is None else _frozen(matrix),
            demand=column(demand, 0.0),
            service=column(service, 0.0),
            ready=column(ready, 0.0),
            due=column(due, math.inf),
            rules=rules or Rules(),
            geographic=geographic or metric in (Metric.GEO, Metric.GREAT_CIRCLE),
            distance_unit=distance_unit or ("km" if metric is Metric.GREAT_CIRCLE else ""),
            clock_times=clock_times,
            extras={header: tuple(cells) for header, cells in (extras or {}).items()},
        )

    def __post_init__(self) -> None:
        self._check_shapes()
        self._check_values()

    @property
    def size(self) -> int:
        """Nodes, the depot included."""
        return len(self.ids)

    @property
    def customers(self) -> int:
        return self.size - 1

    @cached_property
    def total_demand(self) -> float:
        return math.fsum(self.demand[1:])

    @cached_property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.due).any() or (self.ready[1:] > self.ready[0]).any())

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether each leg is as long as its reverse. Open routes are a separate matter."""
        return self.matrix is None or bool(np.array_equal(self.matrix, self.matrix.T))

    @property
    def is_tsp(self) -> bool:
        """One closed tour, limited by nothing. It may be asymmetric."""
        rules = self.rules
        unlimited = self.total_demand <= rules.capacity and math.isinf(rules.max_duration)
        return rules.max_vehicles == 1 and unlimited and not (rules.open_routes or self.has_windows)

    @property
    def kind(self) -> str:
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
        return self.coords[:, :2]

    def label(self, node: int) -> str:
        """The node as its owner knows it."""
        own_id, name = self.ids[node], self.names[node]
        return f"{own_id} ({name})" if name and name != own_id else own_id

    def with_rules(self, **changes: Any) -> Problem:
        return replace(self, rules=replace(self.rules, **changes))

    def _check_shapes(self) -> None:
        limit = MAX_NODES if self.matrix is None else MAX_MATRIX_NODES
        if not 1 <= self.size <= limit:
            raise InputError(f"A problem like this has 1 to {limit:,} nodes, not {self.size:,}.")
        if (self.metric is Metric.MATRIX) != (self.matrix is not None):
            raise InputError("Give a matrix with the matrix metric, and only with it.")
        if self.matrix is not None and self.matrix.shape != (self.size, self.size):
            raise InputError(f"The matrix must have {self.size} rows and {self.size} columns.")
        widths = (2, 3) if self.metric.takes_rounding or self.matrix is not None else (2,)
        if self.coords is not None and self.coords.shape not in [(self.size, width) for width in widths]:
            raise InputError(f"There must be one pair of coordinates for each of the {self.size} nodes.")
        columns = {name: getattr(self, name) for name in ("names", "demand", "service", "ready", "due")}
        for name, values in (*columns.items(), *self.extras.items()):
            if len(values) != self.size:
                raise InputError(f"{name!r} has {len(values)} values for {self.size} nodes.")

    def _check_values(self) -> None:
        def require(holds: NDArray[np.bool_], cause: str) -> None:
            if not holds.all():
                raise InputError(f"Node {self.label(int(np.argwhere(~holds)[0, 0]))}: {cause}.")

        if self.coords is not None:
            require(np.abs(self.coords) <= MAX_MAGNITUDE, "a coordinate is not a usable number")
            if self.metric is Metric.GREAT_CIRCLE:
                require(np.abs(self.coords) <= (180, 90), "the longitude or latitude is off the globe")
        amounts = {"a distance": self.matrix, "the demand": self.demand, "the service time": self.service}
        for what, values in amounts.items():
            if values is not None:
                require((values >= 0) & (values <= MAX_MAGNITUDE), f"{what} must be a number from 0 to 1e15")
        require(np.abs(self.ready) <= MAX_MAGNITUDE, "the time window's start is not a usable number")
        require(self.ready <= self.due, "the time window closes before it opens")


def _frozen(values: ArrayLike) -> Floats:
    array = np.array(values, dtype=np.float64, order="C")
    array.flags.writeable = False
    return array
