"""The route evaluator: one route's loads, times and cost, and the rules that it breaks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.schedules import TOLERANCE, Call, Schedule, Scheduler, Step
from solvers.evaluation.traffic import scheduler_for
from solvers.model.data import Floats
from solvers.model.features import Feature
from solvers.model.legs import LegLength, duration_matrix, leg_length, leg_time
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls
from solvers.model.solution import Activity, Costs, Route, Visit
from solvers.model.vehicles import ALWAYS, Vehicle
from solvers.model.wording import amount, counted, listing, moment, span, which_load

Loads = tuple[float, ...]
CARRIES = "carries"
"""The first word of a fault that reports an overload."""


class _VehicleType(NamedTuple):
    """The data of one vehicle type, worked out once."""

    number: int
    vehicle: Vehicle
    length: LegLength
    time: LegLength | None  # None where time is distance over `speed`
    speed: float
    scheduler: Scheduler
    last_departure: float
    is_timed: bool  # False if a route can neither wait, be late nor meet traffic
    service: list[float]
    setup: Floats | None


class Legs(NamedTuple):
    """The legs into each stop and into the route's end, on clear roads. A closed leg counts as nothing."""

    lengths: list[float]
    times: list[float]
    closed: list[tuple[int, int]]


class RouteEvaluator:
    """Times, costs and checks single routes of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rules, self.depots = problem, problem.rules, problem.depots
        self._length = leg_length(problem)
        self._ready, self._due = problem.ready.tolist(), problem.due.tolist()
        self._delivered = problem.deliveries.T.tolist()
        self._drops = {shipment.pickup: shipment.delivery for shipment in problem.shipments}
        self._pickups = {shipment.delivery: shipment.pickup for shipment in problem.shipments}
        cargo = cargo_of(problem)
        self._change = (cargo.loaded - cargo.unloaded).T.tolist()
        self._types = cache(self._prepare)
        self._services = cache(lambda name: problem.times_by_type[name].service.tolist())

    def evaluate(self, stops: tuple[int, ...], vehicle: int = 0) -> tuple[Route, list[str]]:
        """The route with its figures, and the rules that it breaks, worded to follow the route's name."""
        vtype = self._type_of(vehicle)
        rates, legs = vtype.vehicle, self._legs(vtype, stops)
        customers = stops if min(stops) >= self.depots else tuple(s for s in stops if s >= self.depots)
        distance = math.fsum(legs.lengths)
        driving = math.fsum(legs.times) if vtype.time else distance / vtype.speed
        stays = self._stays(vtype, stops)
        working = driving + math.fsum(stays)
        start, waiting, on_break = vtype.scheduler.departures[0], 0.0, 0.0
        faults = self.closed_leg_faults(vehicle, legs.closed) if legs.closed else []
        aboard = self._aboard(stops)
        if vtype.is_timed:
            steps = self._steps(vtype, stops, legs, stays)
            schedule, is_too_laden = self._schedule(vtype, stops, steps, aboard)
            start, waiting = schedule.start, schedule.waiting
            if vtype.scheduler.traffic:
                driving = math.fsum(call.driving for call in vtype.scheduler.calls(schedule, steps))
                working = driving + math.fsum(stays)
            on_break = schedule.label.work - working if rates.breaks else 0.0
            faults += [self._lateness(vtype, stops, *late) for late in schedule.late]
            faults += [laden_breaks(rates)] if is_too_laden else []
        elapsed = working + on_break + waiting
        serving = (stay for stop, stay in zip(stops, stays, strict=True) if stop >= self.depots)
        route = Route(
            customers=customers,
            distance=distance,
            start=start,
            end=start + working + on_break + waiting,
            waiting=waiting,
            duration=elapsed if self.rules.waiting_counts else working,
            vehicle=vehicle,
            stops=stops,
            peak_loads=tuple(map(max, aboard)),
            start_loads=tuple(loads[0] for loads in aboard),
            driving=driving,
            costs=Costs(
                fixed=rates.fixed_cost,
                distance=rates.distance_cost * distance,
                driving=rates.driving_cost * driving,
                duty=rates.duty_cost * elapsed,
                service=rates.service_cost and rates.service_cost * math.fsum(serving),
            ),
            closed_legs=len(legs.closed),
        )
        faults += self.limit_faults(rates, route)
        faults += self.access_faults(route)
        if self._drops or self.rules.backhauls is not Backhauls.MIXED:
            faults += self._order_faults(stops)
        return route, faults

    def legs(self, route: Route) -> Legs:
        return self._legs(self._type_of(route.vehicle), route.stops)

    def schedule(self, route: Route) -> Iterator[Visit]:
        """The route's stops, reloads and breaks, timed from `route.start`."""
        return self._visits(self._type_of(route.vehicle), route.stops, self.calls(route))

    def calls(self, route: Route) -> Iterator[Call]:
        """The times of the way to each stop and to the route's end, from `route.start`."""
        vtype, stops = self._type_of(route.vehicle), route.stops
        steps = self._steps(vtype, stops, self._legs(vtype, stops), self._stays(vtype, stops))
        schedule = self._schedule(vtype, stops, steps, self._aboard(stops))[0]
        return vtype.scheduler.calls(schedule._replace(start=route.start), steps)

    def with_every_break(self, route: Route) -> tuple[float, list[Visit], float]:
        """A feasible route's start, schedule and last drive, if it may not do without any break."""
        vtype, stops = self._type_of(route.vehicle), route.stops
        if not vtype.vehicle.breaks:
            calls = list(self.calls(route))
            return route.start, list(self._visits(vtype, stops, calls)), calls[-1].driving
        steps = self._steps(vtype, stops, self._legs(vtype, stops), self._stays(vtype, stops))
        steps = _with_loads(vtype.vehicle, steps, self._aboard(stops))
        # Breaks may come before the goods are released, and after the depot has closed.
        before = Step(0, [(self._release(stops), vtype.last_departure)], 0, steps[0].barred)
        after = Step(0, [vtype.vehicle.shift], 0, steps[-1].barred)
        edge = Step(0, [ALWAYS], 0, frozenset(range(len(vtype.vehicle.breaks))))
        is_open_late = steps[-1].windows[0][1] >= vtype.vehicle.shift[1]
        steps = [edge, before, *steps, edge if is_open_late else after, edge]
        schedule = vtype.scheduler.plan(steps, -math.inf, math.inf)
        _, early, first, *calls, last, late, _ = vtype.scheduler.calls(schedule, steps)
        first, last = (
            first._replace(breaks=early.breaks + first.breaks),
            last._replace(breaks=last.breaks + late.breaks),
        )
        return schedule.start, list(self._visits(vtype, stops, [first, *calls, last])), last.driving

    def _visits(self, vtype: _VehicleType, stops: Sequence[int], calls: Iterable[Call]) -> Iterator[Visit]:
        legs, stays = self._legs(vtype, stops), self._stays(vtype, stops)
        aboard = list(zip(*self._aboard(stops), strict=True))
        for index, call in enumerate(calls):
            loads = aboard[index]
            for number, waiting, begins in call.breaks:
                ends = begins + vtype.vehicle.breaks[number].duration
                yield Visit(number, 0.0, begins - waiting, waiting, ends, loads, Activity.BREAK)
            if index < len(stops):
                node, loads = stops[index], aboard[index + 1]
                is_stop = node >= self.depots
                yield Visit(
                    customer=node,
                    leg=legs.lengths[index],
                    arrival=call.arrival,
                    waiting=call.start - call.arrival,
                    departure=call.start + stays[index],
                    activity=Activity.STOP if is_stop else Activity.RELOAD,
                    loads=loads,
                    driving=call.driving,
                    setup=stays[index] - vtype.service[node] if is_stop else 0.0,
                )

    def _type_of(self, vehicle: int) -> _VehicleType:
        return self._types(self.problem.fleet.identify(vehicle)[0])

    def _prepare(self, index: int) -> _VehicleType:
        problem, rules = self.problem, self.rules
        vehicle = problem.fleet.kinds[index]
        earliest = problem.earliest_start(vehicle)
        can_wait = problem.release is not None or problem.windows or problem.ready.max() > earliest
        can_be_late = min(vehicle.shift[1], problem.due.min()) < math.inf
        scheduler = scheduler_for(problem, vehicle, earliest)
        return _VehicleType(
            index,
            vehicle,
            leg_length(problem, vehicle) if vehicle.profile else self._length,
            None if duration_matrix(problem, vehicle) is None else leg_time(problem, vehicle),
            vehicle.speed_factor * rules.speed,
            scheduler,
            problem.last_departure(vehicle),
            is_timed=bool(can_wait or can_be_late or vehicle.breaks or scheduler.traffic),
            service=self._services(vehicle.type if vehicle.type in problem.times_by_type else ""),
            setup=problem.stop_times(vehicle).setup if Feature.SETUP in problem.features else None,
        )

    def _legs(self, vtype: _VehicleType, stops: Sequence[int]) -> Legs:
        arcs = list(pairwise((vtype.vehicle.start, *stops, vtype.vehicle.end)))

        def measured(measure: LegLength) -> list[float]:
            return [0.0 if a is None or b is None else measure(a, b) for a, b in arcs]

        lengths = measured(vtype.length)
        times = measured(vtype.time) if vtype.time else [length / vtype.speed for length in lengths]
        closed = []
        if math.inf in lengths or math.inf in times:
            for index, (origin, target) in enumerate(arcs):
                if math.inf in (lengths[index], times[index]):
                    lengths[index] = times[index] = 0.0
                    closed.append((origin or 0, target or 0))
        return Legs(lengths, times, closed)

    def _stays(self, vtype: _VehicleType, stops: Sequence[int]) -> list[float]:
        stays = [vtype.service[stop] if stop >= self.depots else vtype.vehicle.reload_time for stop in stops]
        if (setup := vtype.setup) is not None:
            place, previous = self.problem.locations, vtype.vehicle.start
            for index, stop in enumerate(stops):
                if stop >= self.depots and (previous is None or place[previous] != place[stop]):
                    stays[index] += setup.item(stop)
                previous = stop
        return stays

    def _steps(self, vtype: _VehicleType, stops: Sequence[int], legs: Legs, stays: list[float]) -> list[Step]:
        windows = [
            self.problem.windows.get(stop) or ((self._ready[stop], self._due[stop]),) for stop in stops
        ]
        for index, stop in enumerate(stops):
            if stop < self.depots:
                windows[index] = (
                    (max(self._ready[stop], self._release(stops[index + 1 :])), self._due[stop]),
                )
        windows.append(((-math.inf, self.problem.latest_end(vtype.vehicle)),))
        return list(map(Step, legs.times, windows, [*stays, 0.0]))

    def _schedule(
        self, vtype: _VehicleType, stops: Sequence[int], steps: list[Step], aboard: list[list[float]]
    ) -> tuple[Schedule, bool]:
        """The schedule, and whether the route is on time only with too much aboard during a break."""
        plan = partial(
            vtype.scheduler.plan, release=self._release(stops), last_departure=vtype.last_departure
        )
        if not vtype.vehicle.limits_break_loads:
            return plan(steps), False
        if not (schedule := plan(_with_loads(vtype.vehicle, steps, aboard))).late:
            return schedule, False
        schedule = plan(steps)
        return schedule, not schedule.late

    def _release(self, stops: Sequence[int]) -> float:
        """The time at which the goods are ready for the trip with which `stops` begins."""
        if (release := self.problem.release) is None:
            return -math.inf
        return max(map(release.item, next(self._trips(stops))), default=-math.inf)

    def _trips(self, stops: Sequence[int]) -> Iterator[Sequence[int]]:
        reloads = [index for index, stop in enumerate(stops) if stop < self.depots]
        return (stops[before + 1 : after] for before, after in pairwise([-1, *reloads, len(stops)]))

    def _aboard(self, stops: Sequence[int]) -> list[list[float]]:
        """The loads on setting out and on leaving each stop, a list for each dimension."""
        aboard: list[list[float]] = [[] for _ in self._change]
        for trip in self._trips(stops):
            for loads, delivered, change in zip(aboard, self._delivered, self._change, strict=True):
                loaded = math.fsum(delivered[stop] for stop in trip)
                loads += [
                    load if load > 0 else 0.0
                    for load in accumulate((change[s] for s in trip), initial=loaded)
                ]
        return aboard

    def limit_faults(self, vehicle: Vehicle, route: Route) -> Iterator[str]:
        problem = self.problem
        for index, (load, room) in enumerate(zip(route.peak_loads, vehicle.capacity, strict=True)):
            if load > room + TOLERANCE:
                what = which_load(problem, index)
                yield f"{CARRIES} {amount(load)}{what}; a vehicle holds {amount(room)}"
        times = (
            ("lasts", route.duration, vehicle.max_duration),
            ("drives for", route.driving, vehicle.max_driving),
        )
        for verb, time, limit in times:
            if time > limit + TOLERANCE:
                takes, most = (span(value, problem.clock_times) for value in (time, limit))
                yield f"{verb} {takes}; the limit is {most}"
        if route.distance > vehicle.max_distance + TOLERANCE:
            far, most = (
                f"{amount(d)} {problem.distance_unit}".strip() for d in (route.distance, vehicle.max_distance)
            )
            yield f"drives {far}; the limit is {most}"
        allowed = vehicle.max_stops
        if allowed is not None and (stops := problem.stop_count(vehicle, route.customers)) > allowed:
            yield f"has {counted(stops, 'stop')}; the limit is {allowed}"

    def access_faults(self, route: Route) -> Iterator[str]:
        vtype = self._type_of(route.vehicle)
        problem, vehicle = self.problem, vtype.vehicle
        for stop in route.customers if problem.skills or problem.allowed else ():
            if lacking := problem.skills.get(stop, frozenset()) - vehicle.skills:
                yield f"lacks {listing(sorted(lacking))}, which {self.name(stop)} needs"
            elif not problem.may_serve(vtype.number, stop):
                yield f"visits {self.name(stop)}, where its vehicle is not allowed"
        if len(route.stops) == len(route.customers):
            return
        reloads = [stop for stop in route.stops if stop < self.depots]
        for depot in sorted(set(reloads).difference(vehicle.reload_depots)):
            yield f"has {self.name(depot)} among its stops, where its vehicle may not reload"
        if vehicle.max_reloads is not None and len(reloads) > vehicle.max_reloads:
            yield f"reloads {counted(len(reloads), 'time')}; the limit is {vehicle.max_reloads}"

    def _order_faults(self, stops: Sequence[int]) -> Iterator[str]:
        label = self.problem.label
        for trip in self._trips(stops):
            position = {stop: index for index, stop in enumerate(trip)} if self._drops else {}
            for stop, index in position.items():
                if stop in self._drops and self._drops[stop] not in position:
                    drop = label(self._drops[stop])
                    yield f"picks up at {label(stop)}, but does not drop at {drop} on that trip"
                if stop in self._pickups and position.get(self._pickups[stop], math.inf) > index:
                    yield f"drops at {label(stop)} without having picked up at {label(self._pickups[stop])}"
            if self.rules.backhauls is not Backhauls.MIXED and self.problem.pickup is not None:
                yield from self.backhaul_faults(trip)

    def backhaul_faults(self, trip: Sequence[int]) -> Iterator[str]:
        delivers, collects = self.problem.delivers, self.problem.only_collects
        last_delivery = max((index for index, stop in enumerate(trip) if delivers[stop]), default=-1)
        if early := [self.problem.label(stop) for stop in trip[: last_delivery + 1] if collects[stop]]:
            yield f"collects at {listing(early)} before its deliveries are done"
        elif (
            self.rules.backhauls is Backhauls.STRICT and last_delivery < 0 and any(collects[s] for s in trip)
        ):
            yield "makes a trip that collects but delivers nothing"

    def _lateness(
        self, vtype: _VehicleType, stops: Sequence[int], index: int, arrival: float, closes: float
    ) -> str:
        arrives, limit = (moment(time, self.problem.clock_times) for time in (arrival, closes))
        if index < 0:
            return f"cannot set out before {arrives}, and must by {limit}"
        node = stops[index] if index < len(stops) else vtype.vehicle.end
        if node is None or (index == len(stops) and closes < self._due[node]):
            return f"ends at {arrives}, after its shift ends at {limit}"
        return f"reaches {self.name(node)} at {arrives}, after it closes at {limit}"

    def closed_leg_faults(self, vehicle: int, legs: Sequence[tuple[int, int]]) -> list[str]:
        """A fault for each of the closed legs. On a map's roads, one for each stop that is out of reach."""
        vtype = self._type_of(vehicle)
        start, end = vtype.vehicle.start, vtype.vehicle.end

        def is_out_of_reach(node: int) -> bool:
            way = ((a, b) for a, b in ((start, node), (node, end)) if a is not None and b is not None)
            return node >= self.depots and any(vtype.length(a, b) == math.inf for a, b in way)

        faults = []
        for a, b in legs:
            beyond = filter(is_out_of_reach, (a, b) if self.problem.doors else ())
            named = [f"cannot reach {self.name(node)} on the roads that it may use" for node in beyond]
            faults += named or [f"drives the closed leg from {self.name(a)} to {self.name(b)}"]
        return list(dict.fromkeys(faults)) if self.problem.doors else faults

    def name(self, node: int) -> str:
        if node >= self.depots:
            return f"customer {self.problem.label(node)}"
        return "the depot" if self.depots == 1 else f"depot {self.problem.label(node)}"


def laden_breaks(vehicle: Vehicle) -> str:
    names = [pause.name or f"break {n}" for n, pause in enumerate(vehicle.breaks, 1) if pause.max_load]
    return f"has too much aboard whenever it could take {' or '.join(names)}"


def _with_loads(vehicle: Vehicle, steps: list[Step], aboard: list[list[float]]) -> list[Step]:
    legs = zip(steps, zip(*aboard, strict=True), strict=True)
    return [step._replace(barred=barred_breaks(vehicle, loads)) for step, loads in legs]


def barred_breaks(vehicle: Vehicle, loads: Loads) -> frozenset[int]:
    """The breaks that may not be taken with these loads aboard."""
    return frozenset(
        number
        for number, pause in enumerate(vehicle.breaks)
        if any(load > most + TOLERANCE for load, most in zip(loads, pause.max_load, strict=False))
    )
