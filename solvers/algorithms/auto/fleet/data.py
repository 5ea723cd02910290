"""Writes a problem into the kernels' memory, and reads their tours back as routes."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np

from solvers.algorithms.auto.common import ORDERS, SLACK
from solvers.algorithms.auto.fleet.kernels import layout
from solvers.algorithms.auto.fleet.kernels.layout import (
    COLLECTS,
    DELIVERS,
    MAX_LABELS,
    PRIORITY,
    REQUIRED,
    REQUIRED_PRIORITY,
    WANTED,
    Search,
    State,
)
from solvers.algorithms.auto.fleet.kernels.travel import measure_legs
from solvers.algorithms.auto.fleet.tables import Flags, Tables, reachable, tables_of
from solvers.algorithms.auto.fleet.vehicle_types import break_bounds, groups_of, sibling_ring
from solvers.algorithms.auto.proximity import NEIGHBOURS
from solvers.algorithms.auto.tours import Indices, Table, Tour, routes_of
from solvers.algorithms.auto.tuning import TUNING
from solvers.evaluation.balance import balance_weight
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls, Balance, Objective
from solvers.model.solution import Routes
from solvers.model.vehicles import Window, by_vehicle
from solvers.search.records import blank, blanks

_FEW = 0.02  # of the legs, closed
_NEVER = 1e18
_UNLIMITED = 2**30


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
        self.locked = np.zeros(len(self.groups), np.int64)
        """The number of locked nodes at the start of each vehicle type's route."""
        self._windows: list[Window] = []
        search = self.search = blank(Search)
        self._set_flags(search)
        search.is_metric &= not big_m.are_many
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

    def site_of(self, node: int) -> int:
        depots = self.problem.depots
        return node - depots + 1 if node >= depots else self.sites + 1 + node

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
                tour += [] if vehicle_type is None else [*map(self.site_of, route), -vehicle_type]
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

    def _set_flags(self, search: Search) -> None:
        problem, rules, vehicles, tables = self.problem, self.problem.rules, self.vehicles, self.tables
        search.stride, search.nowhere, search.closed_length = (
            tables.stride,
            tables.nowhere,
            tables.closed_length,
        )
        search.metric, search.rounding = tables.distances.metric, tables.distances.rounding
        search.switch_cost = problem.baseline.switch_cost if problem.baseline else 0.0
        search.balance_weight = 0.0 if rules.balance is Balance.NONE else balance_weight(problem)
        search.balances_stops = rules.balance is Balance.STOPS
        search.is_symmetric, search.waiting_counts = problem.is_symmetric, rules.waiting_counts
        search.has_phases = rules.backhauls is not Backhauls.MIXED and bool(problem.only_collects.any())
        search.must_deliver = search.has_phases and rules.backhauls is Backhauls.STRICT
        search.has_release = problem.release is not None
        search.has_reloads = any(vehicle.reload_depots for vehicle in vehicles)
        search.has_trips = search.has_phases or search.has_release or search.has_reloads
        search.has_prizes = problem.prize is not None
        # Collections that all come after the deliveries are as good as a further load dimension.
        is_sorted = problem.pickup is None or (
            search.has_phases and not problem.pickup[problem.delivers].any()
        )
        needs_loads = problem.shipments or search.has_reloads or Feature.BREAK_LOADS in problem.features
        search.is_flat = is_sorted and not needs_loads
        is_limited = any(math.isfinite(vehicle.max_duration) for vehicle in vehicles)
        is_priced = rules.balance is Balance.DURATION or any(vehicle.duty_cost for vehicle in vehicles)
        search.counts_elapsed = is_priced or (is_limited and rules.waiting_counts)
        search.has_time_choices = bool(problem.features & {Feature.BREAKS, Feature.WINDOWS})
        breaks = max(len(vehicle.breaks) for vehicle in vehicles)
        windows = max(
            map(len, [*problem.windows.values(), *(b.windows for v in vehicles for b in v.breaks)]), default=1
        )
        search.timing_effort = (1 + breaks**2 // 10) * (1 + windows // 10)
        search.has_types = len(problem.times_by_type) > 1
        timing = {Feature.SHIFTS, Feature.LIMITS, Feature.CLOSED_LEGS, Feature.BREAKS, Feature.TRAFFIC}
        search.is_timed = problem.has_windows or is_limited or is_priced or bool(problem.features & timing)
        search.is_plain = search.is_flat and not (search.is_timed or search.has_phases or problem.baseline)
        search.is_plain &= Feature.SERVICE_COSTS not in problem.features
        search.has_windows = problem.has_windows
        search.is_reversible = not problem.shipments
        is_mostly_open = np.count_nonzero(tables.squares == tables.closed_length) < _FEW * tables.squares.size
        search.is_metric = self.sites > TUNING.exhaustive_up_to and bool(is_mostly_open)

    def _allocate(self, size: int) -> State:
        search, sites, vehicles = self.search, self.sites, self.vehicles
        amounts, capacity, max_loads = self._amounts()
        self._write_sites()
        access = self._access()
        break_times = blanks(
            layout.BreakTimes,
            (size if search.has_time_choices else 1, 1 + max(len(v.breaks) for v in vehicles)),
        )
        departures = self._write_vehicle_types(break_times)
        self.vehicle_types["sibling"] = sibling_ring(self.groups, access)
        search.has_siblings = search.is_flat and bool(
            (self.vehicle_types["sibling"] != np.arange(len(vehicles))).any()
        )
        search.has_siblings &= self.problem.baseline is None

        may_reload = np.zeros((len(vehicles), self.problem.depots), bool)
        for row, vehicle in zip(may_reload, vehicles, strict=True):
            row[list(vehicle.reload_depots)] = True

        def ids(count: int = size) -> Indices:
            return np.zeros(count, np.uint32)

        return State(
            search=search,
            nodes=self.nodes,
            routes=self.routes,
            vehicle_types=self.vehicle_types,
            loads=blanks(layout.Load, (size, capacity.shape[1])),
            amounts=amounts,
            stop_times=self._stop_times(),
            max_loads=max_loads,
            break_times=break_times,
            labels=blanks(layout.Label, (2, MAX_LABELS + break_times.shape[1])),
            capacity=capacity,
            departures=departures,
            windows=np.array([*self._windows, (0.0, 0.0)]),
            access=access,
            may_reload=may_reload,
            table=self.tables.squares,
            points=self.tables.distances.points,
            matrix=self.tables.distances.matrix,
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

    def _amounts(self) -> tuple[Any, Table, Table]:
        """The amounts, capacities and breaks' limits, in mean orders so that one weight suits them all."""
        problem, first = self.problem, self.problem.depots - 1
        brought = problem.deliveries[first:].copy()
        taken = np.zeros_like(brought) if problem.pickup is None else problem.pickup[first:].copy()
        brought[0] = taken[0] = 0
        change = taken - brought
        for pickup, delivery, load in problem.shipments:
            change[pickup - first] += load
            change[delivery - first] -= load
        sizes = np.maximum(brought, np.abs(change))
        unit = sizes.sum(axis=0) / np.maximum(np.count_nonzero(sizes, axis=0), 1)
        unit[unit == 0] = 1
        capacity = (np.array([vehicle.capacity for vehicle in self.vehicles]) + SLACK) / unit
        brought, change = brought / unit, change / unit
        if self.search.is_flat and problem.pickup is not None:
            brought, capacity = np.hstack([brought, taken / unit]), np.hstack([capacity, capacity])
            change = -brought
        amounts = blanks(layout.Amount, brought.shape)
        amounts["brought"], amounts["change"] = brought, change
        breaks = [break_ for vehicle in self.vehicles for break_ in vehicle.breaks]
        max_loads = np.full((len(breaks), problem.dimensions), np.inf)
        for row, break_ in zip(max_loads, breaks, strict=True):
            row[: len(break_.max_load)] = break_.max_load
        return amounts, np.ascontiguousarray(capacity), (max_loads + SLACK) / unit

    def _stop_times(self) -> Any:
        problem = self.problem
        table = blanks(layout.StopTime, (len(problem.times_by_type), self.sites + 1))
        for row, times in zip(table, problem.times_by_type.values(), strict=True):
            row["service"][1:], row["setup"][1:] = (part[problem.depots :] for part in times)
        rows = {name: row for row, name in enumerate(problem.times_by_type)}
        self.vehicle_types["service_row"] = [rows.get(vehicle.type, 0) for vehicle in self.vehicles]
        for name in ("service", "setup"):
            self.nodes[name][: self.sites + 1] = table[name][0]
        return table

    def _write_sites(self) -> None:
        problem, depots, nodes = self.problem, self.problem.depots, self.nodes
        nodes["home"], nodes["release"], nodes["opens"] = -1, -np.inf, -np.inf
        order = np.r_[depots : problem.size, 0:depots]
        both, own = nodes[1 : problem.size + 1], nodes[1 : self.sites + 1]
        both["place"] = both["origin"] = self.tables.place[order]
        both["ready"] = both["opens"] = problem.ready[order]
        both["due"], both["group"][self.sites :] = problem.due[order], np.arange(depots)
        if problem.release is not None:
            own["release"] = problem.release[depots:]
        if self.search.has_phases:
            own["phase"] = (DELIVERS * problem.delivers + COLLECTS * problem.only_collects)[depots:]
        for node, windows in problem.windows.items():
            self._write_windows(nodes[self.site_of(node)], windows)
        is_optional = np.zeros(self.sites, bool) if problem.optional is None else problem.optional[depots:]
        shortfall = own["shortfall"]
        shortfall[:, REQUIRED], shortfall[:, WANTED] = ~is_optional, problem.wanted[depots:]
        if problem.priority is not None and problem.rules.objective is Objective.PRIORITY:
            shortfall[:, PRIORITY] = problem.priority[depots:]
            shortfall[:, REQUIRED_PRIORITY] = problem.priority[depots:] * ~is_optional
        if problem.prize is not None:
            own["forgone"] = problem.prize[depots:] * is_optional
        for shipment in problem.shipments:
            pickup, drop = self.site_of(shipment.pickup), self.site_of(shipment.delivery)
            nodes["partner"][[pickup, drop]], nodes["is_drop"][drop] = (drop, pickup), True
            for name in ("shortfall", "forgone"):
                nodes[name][pickup] += nodes[name][drop]

    def _write_windows(self, node: Any, windows: tuple[Window, ...]) -> None:
        node.ready, node.due = windows[0][0], windows[-1][1]
        node.first_window, node.windows = len(self._windows), len(windows) if len(windows) > 1 else 0
        self._windows += windows

    def _access(self) -> Any:
        """Which vehicle types may serve each group of sites. Both ends of a shipment are in one group."""
        problem, nodes = self.problem, self.nodes
        bound = self._write_baseline()
        vehicle_types, listed = np.arange(len(self.groups)), np.array([group.listed for group in self.groups])
        holders = defaultdict(list)
        for vehicle_type, vehicle in enumerate(self.vehicles):
            for skill in vehicle.skills:
                holders[skill].append(vehicle_type)

        @cache
        def able(skills: frozenset[str], allowed: frozenset[int] | None, own: int | None) -> int:
            """The vehicle types that may serve such a site, a bit for each."""
            row = np.ones(len(vehicle_types), bool) if allowed is None else np.isin(listed, list(allowed))
            for skill in skills:
                row &= np.bincount(np.array(holders[skill], int), minlength=len(vehicle_types)) > 0
            return int.from_bytes(np.packbits(row if own is None else vehicle_types == own).tobytes())

        free = frozenset[str]()
        bits = [able(free, None, None)]
        bits += [
            able(problem.skills.get(n, free), problem.allowed.get(n), bound.get(n)) for n in problem.stops
        ]
        rows: dict[int, int] = {}
        pairs = zip(bits, nodes["partner"].tolist(), strict=False)
        nodes["group"][: len(bits)] = [rows.setdefault(own & bits[other], len(rows)) for own, other in pairs]
        width = math.ceil(len(vehicle_types) / 8)
        packed = np.frombuffer(b"".join(row.to_bytes(width) for row in rows), np.uint8).reshape(-1, width)
        return np.unpackbits(packed, axis=1, count=len(vehicle_types)).view(bool)

    def _write_baseline(self) -> dict[int, int]:
        """Returns the vehicle type of each node that is pinned or locked."""
        baseline, nodes, bound = self.problem.baseline, self.nodes, {}
        for vehicle_type, group in enumerate(self.groups if baseline else ()):
            assert baseline
            number = group.numbers[0]
            self.locked[vehicle_type] = locked = len(baseline.fixed_start(number))
            self.vehicle_types["is_sealed"][vehicle_type] = number in baseline.sealed
            for index, node in enumerate(baseline.route(number)):
                if node in self.problem.stops:
                    site = self.site_of(node)
                    nodes["home"][site] = vehicle_type
                    if index < locked:
                        nodes["is_fixed"][[site, nodes["partner"][site]]] = True
                    if index < locked or node in baseline.pinned:
                        bound[node] = vehicle_type
        sites = np.array([self.site_of(node) for node in bound], np.int64)
        self.bound = np.setdiff1d(np.append(sites, nodes["partner"][sites]), 0)
        """The sites that are pinned or locked, and so are required."""
        shortfall = nodes["shortfall"]
        shortfall[self.bound, REQUIRED] = np.maximum(shortfall[self.bound, REQUIRED], 1)
        # No priority may push one of them out.
        shortfall[self.bound, REQUIRED_PRIORITY] += 2 * shortfall[:, REQUIRED_PRIORITY].sum()
        return bound

    def _write_vehicle_types(self, break_times: Any) -> Table:
        """Write the types, their breaks and their routes' own nodes. Returns `State.departures`."""
        problem, tables = self.problem, self.tables
        departures = np.zeros((len(self.groups), break_times.shape[1]))
        first, first_break = int(self.search.first_route), int(self.search.first_break)
        for index, (record, group) in enumerate(zip(self.vehicle_types, self.groups, strict=True)):
            vehicle, start, end = group.vehicle, group.vehicle.start, group.vehicle.end
            for name in _COPIED:
                record[name] = getattr(vehicle, name)
            record.lengths, record.times = tables.offsets[vehicle.profile]
            traffic = problem.traffic_for(vehicle)
            speed = 1 if vehicle.profile in tables.timed else problem.rules.speed
            record.pace, record.in_traffic = traffic.fastest / vehicle.speed_factor / speed, bool(traffic)
            record.earliest = problem.earliest_start(vehicle)
            record.last_departure = math.inf if start is None or not problem.vehicles else problem.due[start]
            record.max_stops = 0 if record.is_sealed else _at_most(vehicle.max_stops)
            record.max_reloads = _at_most(vehicle.max_reloads) if vehicle.reload_depots else 0
            record.first_break, record.breaks = first_break, len(vehicle.breaks)
            for break_ in vehicle.breaks:
                self._write_windows(self.nodes[first_break], break_.windows)
                self.nodes[first_break].stay = break_.duration
                first_break += 1
            record.first, record.free, record.end = first, first, first + len(group.numbers)
            span, first = slice(first, int(record.end)), int(record.end)
            own, closes = (
                self.nodes[span],
                min(vehicle.shift[1], math.inf if end is None else problem.due[end]),
            )
            self.routes["type"][span] = index
            for name in ("after", "before", "route", "trip", "kept_after"):
                own[name] = np.arange(span.start, span.stop)
            own["origin"], own["place"] = (
                tables.nowhere if d is None else tables.place[d] for d in (start, end)
            )
            own["leave"], own["latest"], own["finish"] = record.earliest, closes, -np.inf
            own["closes"] = own["trip_closes"] = record.last_departure
            own["warp_before"] = max(0.0, record.earliest - record.last_departure)
            if self.search.has_time_choices:
                starts, deadlines = break_bounds(vehicle, record.earliest)
                departures[index, : len(starts)] = np.minimum(starts, _NEVER)
                break_times["latest"][span, : len(starts)] = np.minimum(deadlines, min(closes, _NEVER / 2))
        return departures


_COPIED = (
    "fixed_cost",
    "distance_cost",
    "driving_cost",
    "duty_cost",
    "service_cost",
    "limits_break_loads",
    "max_duration",
    "max_driving",
    "max_distance",
    "reload_time",
)


def _at_most(limit: int | None) -> int:
    return _UNLIMITED if limit is None else min(limit, _UNLIMITED)
