"""Writes a problem into the kernels' memory, and reads their tours back as routes."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.algorithms.auto.common import ORDERS
from solvers.algorithms.auto.fleet.flags import set_flags
from solvers.algorithms.auto.fleet.kernels import layout
from solvers.algorithms.auto.fleet.kernels.layout import MAX_LABELS, Search, State
from solvers.algorithms.auto.fleet.kernels.travel import measure_legs
from solvers.algorithms.auto.fleet.sites import (
    amounts_of,
    site_of,
    write_access,
    write_baseline,
    write_sites,
    write_stop_times,
)
from solvers.algorithms.auto.fleet.tables import Flags, Tables, reachable, tables_of
from solvers.algorithms.auto.fleet.vehicle_types import groups_of, sibling_ring, write_vehicle_types
from solvers.algorithms.auto.proximity import NEIGHBOURS
from solvers.algorithms.auto.tours import Indices, Table, Tour, routes_of
from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.model.vehicles import Window, by_vehicle
from solvers.search.records import blank, blanks

_RECENT_LEGS = 2**16


class FleetData:
    """Site s is node s + depots - 1 of the problem; in a tour, sites + 1 + d is a reload at depot d."""

    def __init__(self, problem: Problem, tables: Tables | None = None) -> None:
        self.problem, self.sites = problem, problem.customers
        self.groups = groups_of(problem)
        self.vehicles = [group.vehicle for group in self.groups]
        self.tables = tables or tables_of(
            problem, dict.fromkeys(vehicle.profile for vehicle in self.vehicles)
        )
        big_m = self.tables.big_m
        self.longest_usual = min(big_m.beyond, float(np.nextafter(self.tables.closed_length, 0)))
        """A longer leg is closed, or big-M, and must set no scale."""
        baseline = problem.baseline
        self.locked = np.array(
            [len(baseline.fixed_start(group.numbers[0])) if baseline else 0 for group in self.groups]
        )
        """The number of locked nodes at the start of each vehicle type's route."""
        search = self.search = blank(Search)
        set_flags(search, problem, self.vehicles, self.tables)
        search.sites, search.first_break = self.sites, self.sites + 1 + problem.depots
        search.first_reload = search.next_reload = search.first_break + sum(
            len(v.breaks) for v in self.vehicles
        )
        # Enough for the accepted routes and the changed ones, whatever a baseline has.
        kept = sum(map(len, problem.baseline.routes)) if problem.baseline else 0
        search.first_route = search.first_reload + (2 * (self.sites + kept) + 8 if search.has_reloads else 0)
        size = int(search.first_route) + sum(len(group.numbers) for group in self.groups)
        self.nodes, self.routes = blanks(layout.Node, size), blanks(layout.RouteTotals, size)
        self.vehicle_types = blanks(layout.VehicleType, len(self.groups))
        self.state = self._allocate(size)
        if self.vehicle_types["in_traffic"].any():
            from solvers.algorithms.auto.fleet.traffic import connect_traffic  # others need not load it

            self._traffic = connect_traffic(problem, self.state)
        self.is_sparse = big_m.are_many and not self.locked.any()

    def routes_of(self, tour: Tour) -> list[list[int]]:
        depots, taken, routes = self.problem.depots, [0] * len(self.groups), {}
        nodes = np.where(tour > self.sites, tour - self.sites - 1, tour + depots - 1)
        ends = np.flatnonzero(tour <= 0)
        # In an order that depends on the routes alone, so that one that stays as it is keeps its vehicle.
        for vehicle_type, stops in sorted(
            (-tour[end], nodes[end - len(r) : end].tolist())
            for end, r in zip(ends, routes_of(tour), strict=True)
        ):
            routes[self.groups[vehicle_type].numbers[taken[vehicle_type]]] = stops
            taken[vehicle_type] += 1
        return by_vehicle(routes)

    def tour_of(self, routes: Routes) -> Tour:
        """The routes as a tour, without those that have no vehicle."""
        fleet, tour = self.problem.fleet, []
        own = {
            number: vehicle_type for vehicle_type, group in enumerate(self.groups) for number in group.numbers
        }
        alike = {
            index: vehicle_type
            for vehicle_type, group in enumerate(self.groups)
            for index in group.stands_for
        }
        for number, route in enumerate(map(list, routes)):
            if route and (fleet.size is None or number < fleet.size):
                vehicle_type = own.get(number, alike.get(fleet.identify(number)[0]))
                tour += (
                    []
                    if vehicle_type is None
                    else [*(site_of(self.problem, node) for node in route), -vehicle_type]
                )
        return np.array(tour, np.int32)

    def baseline_tour(self) -> Tour:
        return self.tour_of(self.problem.baseline.routes if self.problem.baseline else ())

    def legs(self, origins: Any, targets: Any, vehicle_types: Any = 0) -> Table:
        """The lengths and then the times between places, broadcast against each other."""
        sides = [
            np.array(side, np.uint32, order="C")
            for side in np.broadcast_arrays(vehicle_types, origins, targets)
        ]
        legs = np.empty((sides[0].size, 2))
        measure_legs(self.state, sides[0].ravel(), sides[1].ravel(), sides[2].ravel(), legs)
        return legs.T.reshape(2, *sides[0].shape)

    def closures(self) -> tuple[Flags, Flags]:
        """Masks of the places that some vehicle has no direct round trip to, and that none can reach."""
        stride = self.tables.stride
        is_indirect, is_cut_off = np.zeros(stride, bool), np.ones(stride, bool)
        ends = self.nodes[self.vehicle_types["first"]]
        for offset in np.unique(self.vehicle_types["lengths"]):
            is_open = (
                self.tables.squares[offset:][: stride**2].reshape(stride, stride) < self.tables.closed_length
            )
            own = ends[self.vehicle_types["lengths"] == offset]
            is_indirect |= ~(is_open[own["origin"]].all(axis=0) & is_open[:, own["place"]].all(axis=1))
            is_cut_off &= ~(reachable(is_open, own["origin"]) & reachable(is_open.T, own["place"]))
        return is_indirect, is_cut_off

    def _allocate(self, size: int) -> State:
        problem, search, sites, nodes, vehicles = (
            self.problem,
            self.search,
            self.sites,
            self.nodes,
            self.vehicles,
        )
        amounts, capacity, max_loads = amounts_of(problem, vehicles, search.is_flat)
        windows: list[Window] = []
        write_sites(nodes, problem, self.tables.place, search.has_phases, windows)
        owners, self.bound = write_baseline(nodes, problem, self.groups)
        """The sites that are pinned or locked, and so are required."""
        access = write_access(nodes, problem, self.groups, owners)
        self.vehicle_types["sibling"] = siblings = sibling_ring(self.groups, access)
        search.has_siblings = search.is_flat and not problem.baseline and siblings != sorted(siblings)
        break_counts = 1 + max(len(vehicle.breaks) for vehicle in vehicles)
        window_count = len(windows) + sum(len(each.windows) for v in vehicles for each in v.breaks)
        is_dear = problem.metric.is_on_globe and not self.tables.stride

        def ids(count: int = size) -> Indices:
            return np.zeros(count, np.uint32)

        state = State(
            search=search,
            nodes=self.nodes,
            routes=self.routes,
            vehicle_types=self.vehicle_types,
            loads=blanks(layout.Load, (size, capacity.shape[1])),
            amounts=amounts,
            stop_times=write_stop_times(nodes, problem),
            max_loads=max_loads,
            break_times=blanks(layout.BreakTimes, (size if search.has_time_choices else 1, break_counts)),
            labels=blanks(layout.Label, (2, MAX_LABELS + break_counts)),
            capacity=capacity,
            departures=np.zeros((len(vehicles), break_counts)),
            windows=np.zeros((window_count + 1, 2)),
            access=access,
            may_reload=np.zeros((len(vehicles), problem.depots), bool),
            table=self.tables.squares,
            points=self.tables.distances.points,
            matrix=self.tables.distances.matrix,
            recent_legs=np.zeros((_RECENT_LEGS * is_dear, 2)),
            near=np.zeros((sites + 1, min(NEIGHBOURS, sites)), np.uint32),
            priority=np.zeros((ORDERS, sites + 1), np.float32),
            centres=ids(),
            active=ids(),
            unserved=ids(),
            absent=ids(),
            removed=ids(),
            absences=np.zeros(sites + 1),
            touched=ids(),
            gaps=ids(),
            candidates=ids(),
            keys=np.zeros(size),
            peaks=np.zeros(capacity.shape[1]),
            best=np.zeros(size, np.int32),
        )
        write_vehicle_types(state, problem, self.groups, self.tables, windows)
        state.windows[:] = [*windows, (0.0, 0.0)]
        return state
