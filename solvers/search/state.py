"""The working solution of a search, with the problem beside it, as a few arrays of records.

Times are multiplied by the speed, so that a leg's length is also its travel time. An open route has a
return leg of length 0 to a depot that never closes.

Node numbers below `state.sites` are the problem's. After them come two for each route: its start and end.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.evaluation.schedules import TOLERANCE
from solvers.jit.decorators import inlined
from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.search.bundle import Bundle
from solvers.search.distances import dense_matrix
from solvers.search.neighbours import nearest_neighbours
from solvers.search.records import Real, Whole, blank

Tour = NDArray[np.int32]
"""A stored solution: each route's customers and then a 0, padded with zeros."""

MAX_CUSTOMERS = 3_000  # a plan holds a full matrix
NEIGHBOURS = 40
UNROUTED = -1

NODE = np.dtype(
    [
        ("site", "i8"),  # its row in the matrix: itself, or 0 for either end of a route
        ("prev", "i8"),
        ("next", "i8"),
        ("route", "i8"),
        ("position", "i8"),  # 0 for the start, 1 for the first customer
        ("before", "i8"),  # the sites of prev and next
        ("after", "i8"),
        ("leg", "f8"),  # the distance to next
        ("distance", "f8"),  # this and the next three: sums from the start of the route to here
        ("backwards", "f8"),  # the same legs between customers, driven the other way
        ("load", "f8"),
        ("served", "f8"),
        ("demand", "f8"),
        ("service", "f8"),
        ("touched", "i8"),  # the clock when `before` or `after` last changed
        ("tested", "i8"),  # the clock when a search last looked for moves from here
    ]
)
ROUTE = np.dtype(
    [
        ("stops", "i8"),  # customers
        ("distance", "f8"),
        ("load", "f8"),
        ("service", "f8"),
        ("overtime", "f8"),  # time past the duration limit, plus time warp
        ("penalty", "f8"),
        ("stale", "i8"),  # its stops have changed since its timings were worked out
        ("touched", "i8"),  # the latest of its nodes'
        ("tested", "i8"),  # the clock when SWAP* last looked at it
    ]
)
PLACE = np.dtype([("node", "i8"), ("after", "i8", 3), ("detour", "f8", 3), ("near_routes", "i8")])


class State:
    sites: Whole  # the problem's nodes, the depot included
    capacity: Real
    max_duration: Real
    max_vehicles: Whole
    has_windows: Whole
    waiting_counts: Whole
    fleet: Whole  # no move opens a route while this many are in use
    used: Whole  # routes with customers
    span: Whole  # every route from this number on is empty
    violating: Whole  # routes with a penalty
    load_weight: Real
    time_weight: Real
    base_load_weight: Real
    clock: Whole
    operators: Whole  # what the search behind the `tested` marks was looking for


@dataclass(frozen=True, eq=False)
class SearchState(Bundle):
    dist: Floats
    inbound: Floats
    """The transpose of `dist`: with both, all the legs to and from one customer lie together in memory."""
    near: NDArray[np.int32]
    """Each node's nearest customers, nearest first."""
    nodes: NDArray[Any]
    routes: NDArray[Any]
    order: NDArray[np.int32]
    """The node at each position of each route."""
    times: Floats
    """Each node's ready and due times, then the `DurationSegment`s of its route up to it and from it on."""
    state: State
    queue: NDArray[np.int64]
    """Working space for any one kernel at a time, as is `places`."""
    places: NDArray[Any]


def new_plan(problem: Problem) -> SearchState:
    """A plan with every customer unrouted."""
    size, rules = problem.size, problem.rules
    dist = dense_matrix(problem)
    is_open = problem.fleet.kinds[0].end is None
    if is_open:
        dist[:, 0] = 0.0
    near = nearest_neighbours(problem, NEIGHBOURS)
    nodes = np.zeros(3 * size, NODE)
    nodes["site"][:size] = np.arange(size)
    nodes["demand"][1:size] = problem.demand[1:]
    nodes["service"][1:size] = problem.service[1:] * rules.speed
    nodes["route"][:size] = UNROUTED
    nodes["route"][size:] = np.arange(2 * size) // 2
    starts = np.arange(size, 3 * size, 2)
    nodes["next"][starts], nodes["prev"][starts + 1] = starts + 1, starts
    nodes["position"][starts + 1] = 1
    order = np.zeros((size, size + 1), np.int32)
    order[:, 0], order[:, 1] = starts, starts + 1
    routes, queue, places = np.zeros(size, ROUTE), np.zeros(3 * size, np.int64), np.zeros(size, PLACE)
    inbound = dist if problem.is_symmetric and not is_open else dist.T.copy()
    times, state = _times(problem), _state(problem, dist)
    return SearchState(dist, inbound, near, nodes, routes, order, times, state, queue, places)


def _times(problem: Problem) -> Floats:
    size = problem.size
    windows = np.column_stack([problem.ready, problem.due]) * problem.rules.speed
    windows[:, 1] += TOLERANCE / 2 * problem.rules.speed
    if problem.fleet.kinds[0].end is None:
        windows[0, 1] = math.inf
    times = np.zeros((3 * size, 10))
    times[:size, :2], times[size:, :2] = windows, windows[0]
    times[:, 4:6] = times[:, 8:10] = times[:, :2]
    return times


def _state(problem: Problem, dist: Floats) -> State:
    rules, vehicle = problem.rules, problem.fleet.kinds[0]
    state = blank(State)
    state.sites = problem.size
    state.capacity = vehicle.capacity[0] + TOLERANCE / 2
    state.max_duration = (vehicle.max_duration + TOLERANCE / 2) * rules.speed
    state.max_vehicles = state.fleet = min(rules.max_vehicles or problem.customers, problem.customers)
    state.has_windows, state.waiting_counts = problem.has_windows, rules.waiting_counts
    reach = float(np.median(dist[0])) or 1.0
    state.base_load_weight = state.load_weight = reach / (float(problem.demand[1:].max(initial=0)) or 1.0)
    state.time_weight = 1.0
    return state


def new_tour(plan: SearchState) -> Tour:
    return np.zeros(2 * plan.state.sites, np.int32)


def routes_of(tour: Tour) -> list[list[int]]:
    routes: list[list[int]] = [[]]
    for stop in tour.tolist():
        if stop:
            routes[-1].append(stop)
        elif routes[-1]:
            routes.append([])
    return [route for route in routes if route]


def typical_leg(plan: SearchState) -> float:
    """The scale of a change to a good solution, for temperatures: how far near neighbours are."""
    customers = np.arange(1, plan.state.sites)
    legs = plan.dist[customers[:, None], plan.near[1:, :5]] if plan.near.size else plan.dist[0]
    return float(np.median(legs[legs > 0])) if legs.any() else 1.0


# An unsigned index spares Numba's check for a negative one, which is much of the cost of a lookup.


@inlined
def leg(plan: SearchState, origin: int, target: int) -> float:
    return plan.dist[np.uint64(origin), np.uint64(target)]


@inlined
def leg_into(plan: SearchState, origin: int, target: int) -> float:
    """The same as `leg`, and quicker when it is the origin that varies."""
    return plan.inbound[np.uint64(target), np.uint64(origin)]


@inlined
def node_of(plan: SearchState, node: int) -> Any:
    return plan.nodes[np.uint64(node)]


@inlined
def route_of(plan: SearchState, route: int) -> Any:
    return plan.routes[np.uint64(route)]


@inlined
def stop_at(plan: SearchState, route: int, position: int) -> int:
    return np.int64(np.uint32(plan.order[np.uint64(route), np.uint64(position)]))  # type: ignore[return-value]


@inlined
def neighbour(plan: SearchState, customer: int, rank: int) -> int:
    return np.int64(np.uint32(plan.near[np.uint64(customer), np.uint64(rank)]))  # type: ignore[return-value]


@inlined
def start_of(plan: SearchState, route: int) -> int:
    return plan.state.sites + 2 * route
