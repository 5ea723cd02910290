"""A fleet's rules as PyVRP's data, scaled as its own reader scales the benchmarks.

Where PyVRP has no exact counterpart, it gets a stricter rule: waiting counts towards a duration limit, set-up
is paid at every stop, and a shipment's end keeps only its longest window.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import ArrayLike, NDArray

from solvers.algorithms.external.peers.fleet_scaling import ScaledFleet
from solvers.algorithms.external.peers.job import RouteLists
from solvers.algorithms.external.peers.scaling import NO_LIMIT, Whole, rounded_down, rounded_up, scale_for
from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls, Objective
from solvers.model.vehicles import Window

_FINEST = 2e6
_FINEST_RATE = 1e3
_FORBIDDEN = 10**7  # its reader's far larger value makes the search overrun its time by minutes
_LONGEST_LEG_PER_LOAD = 1_000


class FleetModel:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.scaled = scaled = ScaledFleet(problem, np.arange(problem.size), _FINEST)
        vehicles = [group.vehicle for group in scaled.groups]
        self._is_timed = (
            problem.has_windows
            or problem.release is not None
            or any(min(v.shift[1], v.max_duration) < math.inf or v.duty_cost for v in vehicles)
        )
        rates = [self._per_distance(index) for index in range(len(vehicles))]
        per_time = scaled.distance_scale / scaled.time_scale
        self._rate_scale = scale_for(rates, [v.duty_cost * per_time for v in vehicles], finest=_FINEST_RATE)
        self._cost_scale = self._rate_scale * scaled.distance_scale
        longest = [np.max(lengths, where=np.isfinite(lengths), initial=0) for lengths, _ in scaled.legs]
        self._dearest_leg = self._cost_scale * max(map(math.prod, zip(rates, longest, strict=True)))
        self._forbidden = int(max(_FORBIDDEN, 20 * max(longest) * scaled.distance_scale))
        self._load_scales = self._penalised_load_scales()
        self._depots: list[pyvrp.Depot] = []
        self._depot = cache(self._add_depot)
        self._profiles: dict[object, tuple[Whole, Whole]] = {}
        self._client_nodes: list[int] = []
        self._types = [self._vehicle_type(index) for index in range(len(vehicles))]
        self._group_of_type: list[int] = []
        self._stops = self._clients() | {"shipments": self._shipments()}

    def data(self, vehicles: int | None) -> pyvrp.ProblemData:
        problem = self.problem
        counts = self.scaled.counts(problem.customers, vehicles)
        self._group_of_type = [group for group, count in enumerate(counts) if count]
        places = np.zeros((problem.size, 2)) if problem.positions is None else problem.positions
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(x, y) for x, y in [*places.tolist(), (0, 0)]],
            depots=self._depots,
            vehicle_types=[self._types[g].replace(num_available=counts[g]) for g in self._group_of_type],
            distance_matrices=[distances for distances, _ in self._profiles.values()],
            duration_matrices=[durations for _, durations in self._profiles.values()],
            **self._stops,
        )

    def routes(self, solution: pyvrp.Solution) -> RouteLists:
        return self.scaled.numbered(
            [
                (self._group_of_type[route.vehicle_type()], [self._node(stop) for stop in list(route)[1:-1]])
                for route in solution.routes()
            ]
        )

    def _node(self, stop: pyvrp.Activity) -> int:
        if stop.is_client():
            return self._client_nodes[stop.idx]
        if stop.is_depot():
            return int(self._depots[stop.idx].location)
        shipment = self.problem.shipments[stop.idx]
        return shipment.pickup if stop.is_pickup() else shipment.delivery

    def _per_distance(self, group: int) -> float:
        """The cost of a unit of distance, with driving time at the vehicle's mean pace."""
        vehicle, (lengths, times) = self.scaled.groups[group].vehicle, self.scaled.legs[group]
        is_open = np.isfinite(lengths + times)
        pace = times.sum(where=is_open) / (lengths.sum(where=is_open) or 1) if vehicle.driving_cost else 0
        return float(vehicle.distance_cost + vehicle.driving_cost * pace)

    def _penalised_load_scales(self) -> Floats:
        """Load scales so fine that a bounded penalty for each unit can outweigh any detour."""
        scales = np.maximum(self.scaled.load_scales, self.scaled.distance_scale)
        for index, largest in enumerate(self.problem.deliveries.max(axis=0)):
            while 0 < largest * scales[index] * _LONGEST_LEG_PER_LOAD < self._dearest_leg:
                scales[index] *= 10
        return scales

    def _load(self, amounts: ArrayLike) -> list[int]:
        return list(rounded_up(np.multiply(amounts, self._load_scales)).tolist())

    def _window(self, window: Window, prefix: str = "") -> dict[str, int]:
        """PyVRP skips the work for a rule only if its limit is left at the default."""
        opens, closes = self.scaled.window(window)
        return {f"{prefix}tw_early": opens} | ({f"{prefix}tw_late": closes} if closes < NO_LIMIT else {})

    def _stay(self, node: int) -> int:
        setup = 0 if self.problem.setup is None else self.problem.setup[node]
        return self.scaled.lasting(self.problem.service[node] + setup)

    def _prize(self, *nodes: int) -> dict[str, Any]:
        problem = self.problem
        if not problem.is_optional(nodes[0]):
            return {"prize": 0, "required": True}
        if problem.prize is None or problem.wanted[nodes[0]]:
            return {"prize": 2 * self._dearest_route(), "required": False}
        return {"prize": round(problem.prize[list(nodes)].sum() * self._cost_scale), "required": False}

    def _dearest_route(self) -> int:
        """An upper bound on the cost of sending a vehicle out for one more order."""
        fixed = max(group.vehicle.fixed_cost for group in self.scaled.groups)
        return round(fixed * self._cost_scale + 4 * self._dearest_leg + 1)

    def _clients(self) -> dict[str, Any]:
        """A stop with several windows is a group of clients, of which one is visited."""
        problem, groups = self.problem, []
        clients: list[pyvrp.Client] = []
        ends = {node for shipment in problem.shipments for node in shipment[:2]}
        nothing = np.zeros(problem.dimensions)
        for node in (stop for stop in problem.stops if stop not in ends):
            windows, terms = problem.windows_of(node), self._prize(node)
            release = (
                0 if problem.release is None else self.scaled.window((problem.release[node], math.inf))[0]
            )
            timely = [w for w in windows if self.scaled.window(w)[1] >= release] or [windows[-1]]
            if len(timely) > 1:
                members = list(range(len(clients), len(clients) + len(timely)))
                groups.append(pyvrp.ClientGroup(members, required=terms["required"]))
                terms |= {"required": False, "group": len(groups) - 1}
            for window in timely:
                self._client_nodes.append(node)
                client = pyvrp.Client(
                    node,
                    self._load(problem.deliveries[node]),
                    self._load(nothing if problem.pickup is None else problem.pickup[node]),
                    service_duration=self._stay(node),
                    release_time=min(release, self.scaled.window(window)[1]),
                    **self._window(window),
                    **terms,
                )
                clients.append(client)
        return {"clients": clients, "groups": groups}

    def _shipments(self) -> list[pyvrp.Shipment]:
        def end(node: int, prefix: str) -> dict[str, int]:
            window = max(self.problem.windows_of(node), key=lambda window: window[1] - window[0])
            stay = {f"{prefix}location": node, f"{prefix}service_duration": self._stay(node)}
            return stay | self._window(window, prefix)

        return [
            pyvrp.Shipment(
                **end(pickup, "pickup_"),
                **end(delivery, "delivery_"),
                amount=self._load(load),
                **self._prize(pickup, delivery),
            )
            for pickup, delivery, load in self.problem.shipments
        ]

    def _add_depot(self, node: int | None, reload_time: float | None = None) -> int:
        """The hours of a start or an end go with the vehicle. A missing one is a place next to all others."""
        if node is None or reload_time is None:
            self._depots.append(pyvrp.Depot(self.problem.size if node is None else node))
        else:
            hours = self._window(self.problem.windows_of(node)[0])
            self._depots.append(pyvrp.Depot(node, service_duration=self.scaled.lasting(reload_time), **hours))
        return len(self._depots) - 1

    def _vehicle_type(self, group: int) -> pyvrp.VehicleType:
        problem, scaled, vehicle = self.problem, self.scaled, self.scaled.groups[group].vehicle
        opens, closes = scaled.working_hours(vehicle)
        last_start = math.inf if vehicle.start is None else problem.due.item(vehicle.start)
        limits = {
            "tw_late": closes,
            "start_late": max(opens, min(closes, scaled.window((0, last_start))[1])),
            "shift_duration": scaled.at_most(vehicle.max_duration),
            "max_distance": int(rounded_down(vehicle.max_distance * scaled.distance_scale)),
            "max_reloads": NO_LIMIT if vehicle.max_reloads is None else vehicle.max_reloads,
        }
        # A single vehicle type is cut down in number instead.
        is_surcharged = problem.rules.objective is Objective.VEHICLES and len(scaled.groups) > 1
        # Where driving time has a price of its own, the matrix holds costs, unless distance is limited.
        is_priced = bool(vehicle.driving_cost) and math.isinf(vehicle.max_distance)
        return pyvrp.VehicleType(
            capacity=rounded_down(np.multiply(vehicle.capacity, self._load_scales)).tolist(),
            start_depot=self._depot(vehicle.start),
            end_depot=self._depot(vehicle.end),
            reload_depots=[self._depot(depot, vehicle.reload_time) for depot in vehicle.reload_depots],
            tw_early=opens,
            fixed_cost=round(vehicle.fixed_cost * self._cost_scale) + is_surcharged * self._dearest_route(),
            unit_distance_cost=1 if is_priced else round(self._per_distance(group) * self._rate_scale),
            unit_duration_cost=round(vehicle.duty_cost * self._cost_scale / scaled.time_scale),
            profile=self._profile(group, is_priced),
            **{name: value for name, value in limits.items() if value < NO_LIMIT},
        )

    def _profile(self, group: int, is_priced: bool) -> int:
        scaled, own = self.scaled, self.scaled.groups[group]
        (lengths, times), vehicle = scaled.legs[group], own.vehicle
        rates = (vehicle.distance_cost, vehicle.driving_cost) if is_priced else None
        is_limited = math.isfinite(vehicle.max_distance)
        if (key := (id(lengths), own.may_serve, rates, is_limited)) not in self._profiles:
            closed = np.pad(~np.isfinite(lengths + times), (0, 1))
            lengths, times = (np.where(closed, 0, np.pad(legs, (0, 1))) for legs in (lengths, times))
            if rates:
                lengths = self._rate_scale * (rates[0] * lengths + rates[1] * times)
            distances = rounded_up(lengths * scaled.distance_scale - (0 if is_limited else 0.5))
            durations = rounded_up(times * scaled.time_scale * self._is_timed)
            barred = ~np.array([*own.may_serve, True])
            closed |= barred | barred[:, None] | self._out_of_order()
            np.fill_diagonal(closed, False)
            forbidden = max(self._forbidden, 20 * int(distances.max()))
            distances[closed], durations[closed] = forbidden, forbidden * self._is_timed
            self._profiles[key] = distances, durations
        return list(self._profiles).index(key)

    def _out_of_order(self) -> NDArray[np.bool_]:
        """The legs that would let a collection come before a delivery, or without one."""
        problem, rule = self.problem, self.problem.rules.backhauls
        collects, delivers = np.append(problem.only_collects, False), np.append(problem.delivers, False)
        is_stop = np.isin(np.arange(problem.size + 1), problem.stops)
        onward = np.outer(collects, is_stop & ~collects) & (rule is not Backhauls.MIXED)
        return np.asarray(onward | np.outer(~(collects | delivers), collects) & (rule is Backhauls.STRICT))
