"""One vehicle type's trips as arc costs and resources, the form in which routes are priced."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.bounds.rounding import common_step
from solvers.bounds.scope import Scope, loosened
from solvers.model.data import Floats
from solvers.model.legs import duration_matrix
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls
from solvers.model.vehicles import Vehicle
from solvers.search.distances import dense_matrix

CAPACITY, TIME, STOPS = "capacity", "time windows and shifts", "the limit on stops"


@dataclass(frozen=True)
class Resource:
    """An amount that grows along a route from `opens[0]`, and must be at most `closes` at each node."""

    at_nodes: Floats
    """Used by a visit: half on the arc in and half on the arc out, so that a symmetric problem stays so."""
    on_arcs: Floats | None
    opens: Floats
    closes: Floats

    @property
    def limit(self) -> float:
        return float(self.closes[0] - self.opens[0])

    def use(self, tails: NDArray[np.integer], heads: NDArray[np.integer]) -> Floats:
        halves = (self.at_nodes[tails] + self.at_nodes[heads]) / 2
        return halves if self.on_arcs is None else halves + self.on_arcs[tails, heads]

    @cached_property
    def has_windows(self) -> bool:
        return bool((self.opens > self.opens[0]).any() or (self.closes < self.closes[0]).any())


@dataclass(frozen=True)
class RouteType:
    cost: Floats
    """Infinite where an arc cannot be used. Fixed and service costs are halved between arcs in and out."""
    resources: dict[str, Resource]
    """By the name of the rule. All types have the same names."""
    count: int
    is_first: bool
    """Whether such a route is a vehicle's first trip, and so counts as a vehicle."""
    step: float


class Trip(NamedTuple):
    """The first trips of vehicles that are alike, or their trips after a reload."""

    vehicle: Vehicle
    indices: list[int]
    """The types in the fleet that it stands for."""
    barred: tuple[int, ...]
    """The stops that they may not serve."""
    is_first: bool


def trips_of(scope: Scope) -> list[Trip]:
    problem = scope.problem
    choosy = sorted({*problem.allowed, *problem.skills})
    alike: dict[tuple[Vehicle, tuple[int, ...]], list[int]] = {}
    for index, vehicle in scope.types.items():
        barred = tuple(stop for stop in choosy if not problem.may_serve(index, stop))
        reloads = () if vehicle.max_reloads == 0 else vehicle.reload_depots
        plain = replace(vehicle, name="", count=1, skills=frozenset(), breaks=(), reload_depots=reloads)
        alike.setdefault((plain, barred), []).append(index)
    return [
        Trip(vehicle, indices, barred, is_first)
        for (vehicle, barred), indices in alike.items()
        for is_first in (True, False)[: 1 + bool(vehicle.reload_depots)]
    ]


def route_type(scope: Scope, trip: Trip) -> RouteType:
    problem, vehicle, legs = scope.problem, trip.vehicle, _Legs(scope.problem, trip)
    resources = _resources(scope, legs)
    by_time, by_stay = vehicle.driving_cost + vehicle.duty_cost, vehicle.duty_cost + vehicle.service_cost
    cost = vehicle.distance_cost * legs.lengths
    if by_time:
        cost += by_time * legs.times
    if by_stay:
        cost += by_stay * legs.setups
    if vehicle.duty_cost:
        cost += vehicle.duty_cost * legs.waits
    visits = by_stay * legs.service
    visits[0] = vehicle.fixed_cost if trip.is_first else 0.0
    cost[legs.is_closed] = math.inf
    step = min(common_step(cost), common_step(visits))
    if visits.any():
        cost += (visits[:, None] + visits) / 2
    _close_by_order(problem, trip, cost)
    _close_by_resources(resources, cost)

    counts = [scope.types[index].count or problem.customers for index in trip.indices]
    trips = 1 if trip.is_first else vehicle.max_reloads or problem.customers
    return RouteType(cost, resources, min(problem.customers, sum(counts) * trips), trip.is_first, step)


def merged(one: RouteType, other: RouteType) -> RouteType:
    """A type that can drive whatever either can, for no more."""

    def looser(a: Resource, b: Resource) -> Resource:
        on_arcs = None if a.on_arcs is None or b.on_arcs is None else np.minimum(a.on_arcs, b.on_arcs)
        opens, closes = np.minimum(a.opens, b.opens), np.maximum(a.closes, b.closes)
        return Resource(np.minimum(a.at_nodes, b.at_nodes), on_arcs, opens, closes)

    resources = {name: looser(own, other.resources[name]) for name, own in one.resources.items()}
    cost = np.minimum(one.cost, other.cost)
    return RouteType(cost, resources, one.count + other.count, one.is_first, 0.0)


class _Legs:
    """A trip's legs between the graph's nodes. Of several starts or ends, each leg takes the best."""

    def __init__(self, problem: Problem, trip: Trip) -> None:
        self.problem, self.vehicle = problem, trip.vehicle
        vehicle, depots = trip.vehicle, problem.depots
        # A vehicle may go to a reload depot before its first stop. That leg is left out.
        self._starts = [*[vehicle.start][: trip.is_first], *vehicle.reload_depots]
        self._ends = [vehicle.end, *vehicle.reload_depots]
        own = problem.profiles[vehicle.profile].distances if vehicle.profile else None
        matrix = problem.matrix if own is None else own
        self.lengths = self._table(dense_matrix(problem) if matrix is None else self._by_node(matrix))
        self.is_closed = np.isinf(self.lengths)
        self._durations = duration_matrix(problem, vehicle)
        if self._durations is not None:
            self._durations = self._table(self._by_node(self._durations))
            self.is_closed |= np.isinf(self._durations)
            self._durations[self.is_closed] = 0
        self.lengths[self.is_closed] = 0
        np.fill_diagonal(self.is_closed, True)
        self.service, self.setup = (np.append(0.0, times[depots:]) for times in problem.stop_times(vehicle))

    @cached_property
    def times(self) -> Floats:
        """The driving times at the day's fastest pace."""
        speed = self.vehicle.speed_factor / self.problem.traffic_for(self.vehicle).fastest
        if self._durations is None:
            return self.lengths / (speed * self.problem.rules.speed)
        return self._durations / speed

    @cached_property
    def setups(self) -> Floats | float:
        """The set-up time at each arc's head, which a vehicle already at that place is spared."""
        if not self.setup.any():
            return 0.0
        places = self.problem.locations
        return self._table(1.0 * (places[:, None] != places), unknown=1.0) * self.setup

    @property
    def sure_setup(self) -> Floats:
        """The set-up times that no order of stops avoids."""
        places = self.problem.locations
        return self.setup * np.append(0, np.bincount(places)[places][self.problem.depots :] == 1)

    @cached_property
    def waits(self) -> Floats | float:
        """The waiting on each arc between stops that even the latest start at its tail leaves."""
        problem, depots = self.problem, self.problem.depots
        if not np.isfinite(problem.due[depots:]).any():
            return 0.0
        done = np.append(math.inf, list(map(loosened, problem.due[depots:]))) + self.service + self.setup
        return np.maximum(0, np.append(-math.inf, problem.ready[depots:]) - done[:, None] - self.times)

    def _by_node(self, matrix: Floats) -> Floats:
        if (place := self.problem.place) is None:
            return matrix
        return np.where(place[:, None] == place, 0.0, matrix[np.ix_(place, place)])

    def _table(self, full: Floats, unknown: float = 0.0) -> Floats:
        """`unknown` is the value of a leg from or to nowhere in particular."""
        depots = self.problem.depots
        table, nowhere = full[depots - 1 :, depots - 1 :].copy(), np.full(self.problem.customers, unknown)
        table[0, 1:] = np.min([nowhere if d is None else full[d, depots:] for d in self._starts], axis=0)
        table[1:, 0] = np.min([nowhere if d is None else full[depots:, d] for d in self._ends], axis=0)
        np.fill_diagonal(table, 0)
        return table


def _resources(scope: Scope, legs: _Legs) -> dict[str, Resource]:
    problem, vehicle, types = scope.problem, legs.vehicle, scope.types.values()
    none, found = np.zeros(problem.customers + 1), {}

    def add(name: str, limit: float, at_nodes: Floats, on_arcs: Floats | None = None) -> None:
        most = at_nodes.sum() + (0.0 if on_arcs is None else on_arcs.max(axis=1).sum())
        found[name] = Resource(at_nodes, on_arcs, none, none + loosened(min(limit, most)))

    for number, (dimension, load) in enumerate(scope.loads):
        if any(each.capacity[dimension] < load.sum() for each in types):
            name = f"{CAPACITY} ({problem.load_name(dimension)})" if problem.dimensions > 1 else CAPACITY
            is_collected = number >= problem.deliveries[problem.depots :].any(axis=0).sum()
            at_nodes = np.append(0.0, load[problem.depots :])
            add(name + " for pickups" * int(is_collected), vehicle.capacity[dimension], at_nodes)
    if np.isfinite(problem.due).any() or any(math.isfinite(each.shift[1]) for each in types):
        found[TIME] = _clock(problem, legs)
    if any(math.isfinite(each.max_duration) for each in types):
        on_arcs = legs.times + legs.setups + (legs.waits if problem.rules.waiting_counts else 0.0)
        add("the limit on duration", vehicle.max_duration, legs.service, on_arcs)
    if any(math.isfinite(each.max_driving) for each in types):
        add("the limit on driving time", vehicle.max_driving, none, legs.times)
    if any(math.isfinite(each.max_distance) for each in types):
        add("the limit on distance", vehicle.max_distance, none, legs.lengths)
    stops = math.inf if vehicle.max_stops is None or vehicle.stops_are_places else vehicle.max_stops
    add(STOPS, stops, np.minimum(np.arange(len(none)), 1.0))
    return found


def _clock(problem: Problem, legs: _Legs) -> Resource:
    """The time at which each stay begins. Several windows count as the one that spans them."""
    depots, earliest = problem.depots, problem.earliest_start(legs.vehicle)
    on_arcs = legs.times + (legs.service + legs.sure_setup)[:, None]
    opens = np.maximum(np.append(earliest, problem.ready[depots:]), earliest)
    if problem.release is not None:
        opens[1:] = np.maximum(opens[1:], problem.release[depots:])
    end = min(problem.latest_end(legs.vehicle), opens.max() + on_arcs.max(axis=1).sum())
    closes = np.minimum(np.append(end, problem.due[depots:]), end)
    # A vehicle whose day ends before it begins gets a moment, which keeps the limit positive.
    closes[0] = max(end, earliest)
    return Resource(np.zeros(len(opens)), on_arcs, opens, np.array(list(map(loosened, closes))))


def _close_by_order(problem: Problem, trip: Trip, cost: Floats) -> None:
    shift = problem.depots - 1
    barred = [stop - shift for stop in trip.barred]
    for shipment in problem.shipments:
        pickup, delivery = shipment.pickup - shift, shipment.delivery - shift
        cost[[0, delivery, pickup], [delivery, pickup, 0]] = math.inf
        if any(
            load > loosened(room) for load, room in zip(shipment.amount, trip.vehicle.capacity, strict=True)
        ):
            barred += [pickup, delivery]
    cost[barred] = cost[:, barred] = math.inf
    if problem.rules.backhauls is not Backhauls.MIXED:
        collects = 1 + np.flatnonzero(problem.only_collects[problem.depots :])
        cost[np.ix_(collects, 1 + np.flatnonzero(problem.delivers[problem.depots :]))] = math.inf
        if problem.rules.backhauls is Backhauls.STRICT:
            cost[0, collects] = math.inf


def _close_by_resources(resources: dict[str, Resource], cost: Floats) -> None:
    for resource in resources.values():
        if resource.on_arcs is None and 2 * resource.at_nodes.max() <= resource.limit:
            continue
        least = (resource.opens + resource.at_nodes)[:, None] + resource.at_nodes
        least += 0.0 if resource.on_arcs is None else resource.on_arcs
        cost[(least > resource.closes) | (resource.opens > resource.closes)] = math.inf
