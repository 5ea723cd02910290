"""The insertion evaluator: where an order can go among given routes, and at what cost.

Arrays rank all insertion positions at once, by the detour and by necessary conditions on load and time.
The route evaluator then checks the best few against every rule.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.diagnostics.orders import Order, alike_types, may_serve
from solvers.diagnostics.travel import Travel, travel_for
from solvers.evaluation.routes import RouteEvaluator
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.data import Floats
from solvers.model.solution import Route
from solvers.model.traffic import Traffic

_NOWHERE = -1  # the missing start or end of an open route
_Ints = NDArray[np.int64]


class Insertion(NamedTuple):
    route: Route
    """The route with the order in it."""
    faults: list[str]
    extra_cost: float


class _Positions(NamedTuple):
    """Insertion positions, each a leg of some route. Every field has a row for each position."""

    vehicle: _Ints
    vtype: _Ints
    place: _Ints  # the index that an inserted stop would have in the route
    before: _Ints
    after: _Ints
    leg_cost: Floats
    earliest: Floats  # departure from `before`
    latest: Floats  # arrival at `after`
    spare_stops: Floats
    spare_load: Floats  # at the trip's start, with a column for each dimension

    def where(self, rows: Any) -> _Positions:
        return _Positions(*(column[rows] for column in self))


class _Candidate(NamedTuple):
    failures: int  # of the necessary conditions
    detour: float
    vehicle: int
    places: tuple[int, ...]  # for each stop of the order, in the route as it is


class InsertionEvaluator:
    def __init__(self, evaluator: RouteEvaluator, routes: Iterable[Route] = ()) -> None:
        self.evaluator, self.problem = evaluator, evaluator.problem
        self.routes: dict[int, Route] = {}
        self._travel = travel_for(self.problem)
        self._positions: dict[Travel, _Positions] = {}
        types = self.problem.fleet.kinds
        self._rates = np.array([(vtype.distance_cost, vtype.driving_cost) for vtype in types])
        self._has_reloads = any(vtype.reload_depots for vtype in types)
        self.update(routes)

    def update(self, routes: Iterable[Route]) -> None:
        """Add these routes, each in place of the one that its vehicle had."""
        parts: dict[Travel, list[_Positions]] = defaultdict(list)
        for route in routes:
            travel = self._travel(self.problem.fleet[route.vehicle])
            if route.vehicle in self.routes:
                held = self._positions[travel]
                self._positions[travel] = held.where(held.vehicle != route.vehicle)
            self.routes[route.vehicle] = route
            parts[travel].append(self._open_positions(route))
        for travel, new in parts.items():
            old = [self._positions[travel]] if travel in self._positions else []
            self._positions[travel] = _Positions(*map(np.concatenate, zip(*old, *new, strict=True)))

    def among_routes(self, order: Order, most: int, *, nearest_miss: bool = False) -> Iterator[Insertion]:
        """The order's best `most` insertions, the shortest detour first; then further trips after a reload.

        If every position fails a necessary condition, `nearest_miss` adds the best one, to show why.
        """
        is_able = np.array([may_serve(self.problem, vtype, order) for vtype in range(len(self._rates))])
        candidates = sorted(
            candidate
            for travel, positions in self._positions.items()
            for candidate in self._candidates(travel, positions, is_able, order, most, nearest_miss)
        )
        for rank, (failures, _, vehicle, places) in enumerate(candidates[:most]):
            if not failures or (nearest_miss and not rank):
                stops = list(self.routes[vehicle].stops)
                for place, stop in zip(reversed(places), reversed(order), strict=True):
                    stops.insert(place, stop)
                yield self._insertion(vehicle, tuple(stops))
        for vehicle, depot in self._reloads(is_able)[:most] if self._has_reloads else ():
            yield self._insertion(vehicle, (*self.routes[vehicle].stops, depot, *order))

    def alone(self, order: Order, *, is_idle: bool) -> Iterator[Insertion]:
        """The order on a route of its own, once for each group of alike types. `is_idle` skips busy ones."""
        problem, most, baseline = self.problem, self.problem.rules.max_vehicles, self.problem.baseline
        if is_idle and most is not None and len(self.routes) >= most:
            return
        taken = {*self.routes, *(baseline.sealed if baseline else ())} if is_idle else ()
        for group in self._alike:
            able = (vtype for vtype in group if may_serve(problem, vtype, order))
            idle = (k for vtype in able for k in problem.fleet.numbers(vtype) if k not in taken)
            if (vehicle := next(idle, None)) is not None:
                route, faults = self.evaluator.evaluate(order, vehicle)
                yield Insertion(route, faults, route.cost)

    def best_place(self, vehicle: int, stops: Sequence[int], stop: int, places: range, most: int) -> int:
        """The index at which the stop breaks the fewest rules and costs least, of the `most` likeliest.

        The route need not be among `routes`, and may be empty or infeasible.
        """
        vtype, positions = self.problem.fleet[vehicle], self._positions_in(vehicle, stops).where(list(places))
        failures, detour = self._rate(self._travel(vtype), positions, (stop,))
        rows = np.lexsort((detour, failures))[:most].tolist()
        if len(rows) == 1:
            return places[rows[0]]
        is_hour_priced = vtype.driving_cost and self.problem.traffic_for(vtype)
        is_detour_exact = not (vtype.duty_cost or vtype.service_cost or is_hour_priced)
        best, least = places[rows[0]], (math.inf, math.inf)
        for row in rows:
            if least[0] == 0 and (failures[row] or is_detour_exact):
                break
            place = places[row]
            route, faults = self.evaluator.evaluate((*stops[:place], stop, *stops[place:]), vehicle)
            if (len(faults), route.cost) < least:
                best, least = place, (len(faults), route.cost)
        return best

    @cached_property
    def _alike(self) -> list[list[int]]:
        return alike_types(self.problem)

    def _insertion(self, vehicle: int, stops: tuple[int, ...]) -> Insertion:
        route, faults = self.evaluator.evaluate(stops, vehicle)
        return Insertion(route, faults, route.cost - self.routes[vehicle].cost)

    def _reloads(self, is_able: NDArray[np.bool_]) -> list[tuple[int, int]]:
        """Each vehicle that may make a further trip, with each of its depots. The first to finish leads."""
        able = {k for p in self._positions.values() for k in np.unique(p.vehicle[is_able[p.vtype]]).tolist()}
        vehicles = sorted(able, key=lambda vehicle: (self.routes[vehicle].end, vehicle))
        return [(k, depot) for k in vehicles for depot in self.problem.fleet[k].reload_depots]

    def _candidates(
        self,
        travel: Travel,
        positions: _Positions,
        is_able: NDArray[np.bool_],
        order: Order,
        most: int,
        with_misses: bool,
    ) -> Iterator[_Candidate]:
        is_tried = is_able[positions.vtype]
        if not with_misses:  # most routes are full, and measuring legs is the slow part
            is_tried &= self._has_room(positions, order[:1])
        if not is_tried.all():
            positions = positions.where(is_tried)
        failures, detour = self._rate(travel, positions, order[:1])
        firsts = np.lexsort((detour, failures))[:most]
        vehicle, place = positions.vehicle, positions.place
        if len(order) == 1:
            rows = zip(
                *(column[firsts].tolist() for column in (failures, detour, vehicle, place)), strict=True
            )
            yield from (_Candidate(failed, cost, k, (at,)) for failed, cost, k, at in rows)
            return
        adjacent, last = self._rate(travel, positions, order), self._rate(travel, positions, order[1:])
        is_short = positions.spare_stops < 2
        for row in firsts.tolist():
            k, at = vehicle.item(row), place.item(row)
            yield _Candidate(adjacent[0].item(row), adjacent[1].item(row), k, (at, at))
            for later in np.flatnonzero((vehicle == k) & (place > at)).tolist():
                failed = max(failures.item(row) + last[0].item(later), is_short.item(row))
                yield _Candidate(failed, detour.item(row) + last[1].item(later), k, (at, place.item(later)))

    def _has_room(self, positions: _Positions, stops: Order) -> NDArray[np.bool_]:
        load = self.problem.deliveries[list(stops)].sum(axis=0) - TOLERANCE
        return (positions.spare_stops >= len(stops)) & (positions.spare_load >= load).all(axis=1)

    def _rate(self, travel: Travel, positions: _Positions, stops: Order) -> tuple[_Ints, Floats]:
        """The number of failed conditions and the detour's cost, for these stops at each position."""
        problem, rates = self.problem, self._rates[positions.vtype]
        clock, here = positions.earliest, positions.before
        detour, is_late = -positions.leg_cost, np.zeros(len(here), bool)
        for stop in (*stops, None):
            there = positions.after if stop is None else np.full(len(here), stop)
            cost, time, is_closed = _legs(travel, rates, here, there)
            clock, detour = travel.arrivals(clock, time), detour + np.where(is_closed, math.inf, cost)
            here = there
            is_late |= clock > (positions.latest if stop is None else problem.due[stop]) + TOLERANCE
            if stop is not None:
                clock = np.maximum(clock, problem.ready[stop]) + problem.least_service[stop]
        return is_late.astype(np.int64) + ~self._has_room(positions, stops), detour

    def _open_positions(self, route: Route) -> _Positions:
        """The route's positions that no lock or fixed edge closes."""
        positions, baseline = self._positions_in(route.vehicle, route.stops), self.problem.baseline
        if not (baseline or self.problem.fixed_edges):
            return positions
        is_open = positions.place >= (len(baseline.fixed_start(route.vehicle)) if baseline else 0)
        is_open &= not (baseline and route.vehicle in baseline.sealed)
        before, after = positions.before, positions.after
        for one, other in self.problem.fixed_edges:
            is_open &= ~(((before == one) & (after == other)) | ((before == other) & (after == one)))
        return positions.where(is_open)

    def _positions_in(self, vehicle: int, stops: Sequence[int]) -> _Positions:
        """The times are bounds: they leave out breaks, set-up, releases and the gaps between windows."""
        problem, index = self.problem, self.problem.fleet.identify(vehicle)[0]
        vtype, count = problem.fleet.kinds[index], len(stops) + 1
        start, end = (_NOWHERE if depot is None else depot for depot in (vtype.start, vtype.end))
        path = np.array([start, *stops, end])
        nodes, before, after = path[1:-1], path[:-1], path[1:]
        cost, time, _ = _legs(self._travel(vtype), self._rates[index], before, after)
        is_reload = nodes < problem.depots
        stay = np.where(is_reload, vtype.reload_time, problem.least_service[nodes])
        opens = np.concatenate([[problem.earliest_start(vtype)], problem.ready[nodes]])
        closes = np.concatenate([problem.due[nodes], [problem.latest_end(vtype)]])
        earliest, latest = _time_bounds(problem.traffic_for(vtype), time, stay, opens, closes)
        trip = np.concatenate([[0], np.cumsum(is_reload)])
        loaded = np.zeros((trip[-1] + 1, problem.dimensions))
        np.add.at(loaded, trip[1:], np.where(is_reload[:, None], 0.0, problem.deliveries[nodes]))
        most_stops = math.inf if vtype.max_stops is None else vtype.max_stops
        return _Positions(
            vehicle=np.full(count, vehicle),
            vtype=np.full(count, index),
            place=np.arange(count),
            before=before,
            after=after,
            leg_cost=cost,
            earliest=earliest,
            latest=latest,
            spare_stops=np.full(
                count, most_stops - problem.stop_count(vtype, nodes[~is_reload].tolist()), dtype=float
            ),
            spare_load=vtype.capacity - loaded[trip],
        )


def _time_bounds(
    traffic: Traffic, drives: Floats, stays: Floats, opens: Floats, closes: Floats
) -> tuple[Floats, Floats]:
    """Each leg's earliest departure and latest arrival. `opens` is at its origin, `closes` at its target."""
    if traffic:
        earliest, latest = opens.copy(), closes.copy()
        for leg, stay in enumerate(stays):
            earliest[leg + 1] = max(traffic.arrival(earliest[leg], drives[leg]), opens[leg + 1]) + stay
        for leg in reversed(range(len(stays))):
            latest[leg] = min(traffic.departure(latest[leg + 1], drives[leg + 1]) - stays[leg], closes[leg])
        return earliest, latest
    # Measured against a clock that never waits, each window bounds the departure from the start.
    leaves = np.concatenate([[0.0], np.cumsum(drives[:-1] + stays)])
    arrives = leaves + drives
    first = np.maximum.accumulate(opens - np.concatenate([[0.0], arrives[:-1]]))
    return leaves + first, arrives + np.minimum.accumulate((closes - arrives)[::-1])[::-1]


def _legs(
    travel: Travel, rates: Floats, origins: _Ints, targets: _Ints
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Each leg's cost and time, and whether it is closed. A closed or missing leg counts as nothing."""
    lengths = travel.lengths(origins, targets)
    times = lengths / travel.speed if travel.durations is None else travel.times(origins, targets)
    exists = (origins != _NOWHERE) & (targets != _NOWHERE)
    is_driven = exists & np.isfinite(lengths + times)
    lengths, times = np.where(is_driven, lengths, 0.0), np.where(is_driven, times, 0.0)
    return rates[..., 0] * lengths + rates[..., 1] * times, times, exists & ~is_driven
