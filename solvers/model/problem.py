"""One routing problem: checked when it is made, and never changed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.baseline import Baseline
from solvers.model.data import (
    Floats,
    Metric,
    PartOf,
    ProblemData,
    Profile,
    Shipment,
    frozen,
)
from solvers.model.errors import InputError
from solvers.model.features import Feature, Outline, features_of
from solvers.model.limits import check_limits
from solvers.model.rules import Balance, Rules
from solvers.model.splits import Splittable, splittable_orders
from solvers.model.validation import validate
from solvers.model.vehicles import Vehicle, Window, tidy_windows

# With these alone, a problem is still named as in the benchmarks: CVRP, TSP and so on.
_SAME_KIND = frozenset({Feature.CLOSED_LEGS, Feature.FIXED_EDGES, Feature.UNSERVED, Feature.BASELINE})


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(ProblemData):
    """Data that passed validation. Make one with `Problem.create`."""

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
        may_split: Mapping[int, bool] | None = None,
        parts: Mapping[str, Sequence[Any]] | None = None,
        place: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        profiles: Mapping[str, Profile] | None = None,
        fixed_edges: Iterable[Sequence[int]] = (),
        baseline: Baseline | None = None,
        source_terms: Mapping[str, Any] | None = None,
        doors: Mapping[str, Mapping[tuple[float, float], tuple[float, float]]] | None = None,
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
        if optional is None and prize is not None:
            optional = np.asarray(prize) > 0

        problem = cls(
            name=name,
            ids=tuple(map(str, range(size) if ids is None else ids)),
            names=("",) * size if names is None else tuple(names),
            metric=metric,
            coords=None if coords is None else frozen(coords),
            matrix=_square(matrix),
            deliveries=frozen(_by_dimension(demand, size)),
            service=frozen(column(service, 0.0)),
            ready=frozen(opens),
            due=frozen(closes),
            rules=rules or Rules(),
            geographic=geographic or metric.is_on_globe,
            distance_unit=distance_unit or ("km" if metric is Metric.GREAT_CIRCLE else ""),
            clock_times=clock_times,
            extras={header: tuple(cells) for header, cells in (extras or {}).items()},
            depots=depots,
            vehicles=tuple(vehicles),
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
            allowed={node: frozenset(map(int, types)) for node, types in (allowed or {}).items()},
            shipments=tuple(Shipment(int(a), int(b), tuple(map(float, load))) for a, b, load in shipments),
            may_split={node: bool(may) for node, may in (may_split or {}).items()},
            parts={own_id: PartOf(*part) for own_id, part in (parts or {}).items()},
            place=None if place is None else frozen(place, np.int64),
            durations=_square(durations),
            profiles={key: Profile(*map(_square, own)) for key, own in (profiles or {}).items()},
            fixed_edges=tuple((int(one), int(other)) for one, other in fixed_edges),
            baseline=baseline,
            source_terms=dict(source_terms or {}),
            doors=dict(doors or {}),
        )
        if not was_stored:
            check_limits(problem)
        return problem

    def __post_init__(self) -> None:
        validate(self)

    @cached_property
    def splittable(self) -> Mapping[int, Splittable]:
        """The orders that routes may serve in parts, by each of their stops."""
        return splittable_orders(self)

    @cached_property
    def features(self) -> frozenset[Feature]:
        return features_of(self, has_splits=bool(self.splittable))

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

    @property
    def has_costs(self) -> bool:
        """Whether a solution's cost can differ from its distance."""
        priced = self.prize is not None or self.rules.balance is not Balance.NONE
        return priced or Feature.COSTS in self.features

    @property
    def is_tsp(self) -> bool:
        """One closed tour, limited by nothing. It may be asymmetric."""
        vehicle = self.fleet.kinds[0]
        unlimited = self.total_demand <= vehicle.capacity[0] and math.isinf(vehicle.max_duration)
        is_plain = vehicle.end is not None and not self.has_windows and self.features <= _SAME_KIND
        return self.rules.max_vehicles == 1 and unlimited and is_plain

    @property
    def kind(self) -> str:
        if not self.features <= _SAME_KIND:
            return "FLEET"
        if self.is_tsp:
            return "TSP" if self.is_symmetric else "ATSP"
        if self.has_windows:
            return "OVRPTW" if self.rules.open_routes else "VRPTW"
        return "OVRP" if self.rules.open_routes else "CVRP"

    def with_rules(self, **changes: Any) -> Problem:
        return replace(self, rules=replace(self.rules, **changes))


def _if_used(values: ArrayLike | None, dtype: type = np.float64) -> Any:
    """A column of zeros is no rule."""
    return frozen(values, dtype) if values is not None and np.any(values) else None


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
