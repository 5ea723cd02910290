"""Where an order could go among given routes. Arrays rank the places; the evaluator has the last word."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from solvers.diagnostics.reasons import InfeasibilityChecker, Order
from solvers.diagnostics.travel import Travel
from solvers.evaluation.routes import RouteEvaluator
from solvers.model.problem import Floats
from solvers.model.solution import Route

_NOWHERE = -1  # the missing start or end of an open route


class Insertion(NamedTuple):
    route: Route
    """With the order in it."""
    faults: list[str]
    extra_cost: float


class _Gaps(NamedTuple):
    """The legs of routes that can take another stop, an array for each field."""

    vehicle: Floats
    vtype: Floats
    position: Floats
    before: Floats
    after: Floats
    leaving: Floats  # no sooner than this
    closing: Floats  # of what comes after
    room: Floats  # for one more stop, then for what is loaded at the start; a column for each


class InsertionEvaluator:
    def __init__(self, checker: InfeasibilityChecker, routes: Mapping[int, Route]) -> None:
        self.checker, self.problem = checker, checker.problem
        self.evaluator, self.routes = RouteEvaluator(self.problem), dict(routes)
        self._gaps = {vehicle: self._gaps_of(route) for vehicle, route in self.routes.items()}
        self._groups: list[tuple[Travel, _Gaps]] | None = None
        types = self.problem.fleet.kinds
        self._rates = np.array([(vtype.distance_cost, vtype.driving_cost) for vtype in types])

    def accept(self, route: Route) -> None:
        self.routes[route.vehicle], self._gaps[route.vehicle] = route, self._gaps_of(route)
        self._groups = None

    def alone(self, order: Order, *, is_idle: bool) -> Iterator[Insertion]:
        """On a route of its own, once for each group alike: of any vehicle, or only of an idle one."""
        fleet, most, baseline = self.problem.fleet, self.problem.rules.max_vehicles, self.problem.baseline
        if is_idle and most is not None and len(self.routes) >= most:
            return
        taken = {*self.routes, *(baseline.sealed if baseline else ())} if is_idle else ()
        for group in self.checker.alike:
            numbers = (
                fleet.number(index, copy)
                for index in group
                if self.checker.may_serve(index, order)
                for copy in islice(count(), fleet.kinds[index].count)
            )
            if (vehicle := next((number for number in numbers if number not in taken), None)) is not None:
                route, faults = self.evaluator.evaluate(order, vehicle)
                yield Insertion(route, faults, route.cost)

    def among_routes(self, order: Order, most: int) -> Iterator[Insertion]:
        """The likeliest places first, the cheaper before the dearer; then a further trip after a reload."""
        may_serve = np.array([self.checker.may_serve(k, order) for k in range(len(self._rates))])
        ranked: list[tuple[float, float, int, tuple[int, ...]]] = []
        for travel, gaps in self._grouped():
            doubt, cost = self._rated(travel, gaps, order[0], len(order))
            likeliest = np.lexsort((cost, doubt))
            likeliest = likeliest[may_serve[gaps.vtype[likeliest].astype(int)]][:most]
            ends = self._rated(travel, gaps, order[1], 0) if len(order) > 1 else None
            for gap in likeliest.tolist():
                vehicle, position = int(gaps.vehicle[gap]), int(gaps.position[gap])
                stops = self.routes[vehicle].stops
                head, tail = (*stops[:position], order[0]), stops[position:]
                if ends is None:
                    ranked.append((doubt[gap], cost[gap], vehicle, head + tail))
                    continue
                for later in np.flatnonzero((gaps.vehicle == vehicle) & (gaps.position >= position)).tolist():
                    cut = int(gaps.position[later]) - position
                    figures = doubt[gap] + ends[0][later], cost[gap] + ends[1][later]
                    ranked.append((*figures, vehicle, (*head, *tail[:cut], order[1], *tail[cut:])))
        # Of the places that plainly break a rule, one is enough to show which.
        tries = [
            (vehicle, stops)
            for i, (doubt, _, vehicle, stops) in enumerate(sorted(ranked)[:most])
            if not (i and doubt)
        ]
        trips = [
            (vehicle, (*route.stops, depot, *order))
            for vehicle, route in sorted(self.routes.items(), key=lambda item: item[1].end)
            if len(self._gaps[vehicle].vtype) and may_serve[int(self._gaps[vehicle].vtype[0])]
            for depot in self.problem.fleet[vehicle].reload_depots
        ]
        for vehicle, stops in tries + trips[:most]:
            route, faults = self.evaluator.evaluate(stops, vehicle)
            yield Insertion(route, faults, route.cost - self.routes[vehicle].cost)

    def _grouped(self) -> list[tuple[Travel, _Gaps]]:
        if self._groups is None:
            alike: dict[Travel, list[_Gaps]] = {}
            for vehicle, gaps in self._gaps.items():
                alike.setdefault(self.checker.travel(self.problem.fleet[vehicle]), []).append(gaps)
            self._groups = [
                (travel, _Gaps(*map(np.concatenate, zip(*parts, strict=True))))
                for travel, parts in alike.items()
            ]
        return self._groups

    def _rated(self, travel: Travel, gaps: _Gaps, stop: int, stops: int) -> tuple[Floats, Floats]:
        """For each gap, how many rules the stop plainly breaks there, and the cost of the detour."""
        problem, before, after = self.problem, gaps.before.astype(int), gaps.after.astype(int)
        here = np.full(len(before), stop)
        legs = [(before, here), (here, after), (before, after)]
        exists = [(a != _NOWHERE) & (b != _NOWHERE) for a, b in legs]
        lengths, times = (
            [np.where(real, measure(a, b), 0.0) for real, (a, b) in zip(exists, legs, strict=True)]
            for measure in (travel.lengths, travel.times)
        )
        start = np.maximum(gaps.leaving + times[0], problem.ready[stop])
        is_late = (start > problem.due[stop]) | (
            start + problem.least_service[stop] + times[1] > gaps.closing
        )
        is_full = (gaps.room < [stops, *problem.deliveries[stop]]).any(axis=1)
        rates = self._rates[gaps.vtype.astype(int)]
        with np.errstate(invalid="ignore"):  # closed legs
            cost = sum(
                rates[:, i] * (to + onward - direct)
                for i, (to, onward, direct) in enumerate((lengths, times))
            )
        return 1.0 * is_late + is_full, np.nan_to_num(cost, nan=math.inf, posinf=math.inf)

    def _gaps_of(self, route: Route) -> _Gaps:
        problem, vehicle, stops = self.problem, route.vehicle, route.stops
        vtype, baseline = problem.fleet[vehicle], problem.baseline
        path = np.array([_NOWHERE if node is None else node for node in (vtype.start, *stops, vtype.end)])
        before, after = path[:-1], path[1:]
        real = (before != _NOWHERE) & (after != _NOWHERE)
        times = np.where(real, self.checker.travel(vtype).times(before, after), 0.0).tolist()
        leaving = [problem.earliest_start(vtype)]
        for stop, time in zip(stops, times, strict=False):
            leaving.append(max(leaving[-1] + time, self.evaluator.ready[stop]) + self.evaluator.service[stop])
        closing = [min(vtype.shift[1], math.inf if vtype.end is None else self.evaluator.due[vtype.end])]
        for stop, time in zip(reversed(stops), reversed(times), strict=False):
            closing.append(min(closing[-1] - time - self.evaluator.service[stop], self.evaluator.due[stop]))
        spare = (math.inf if vtype.max_stops is None else vtype.max_stops) - len(route.customers)
        trip = np.cumsum([0, *(stop < problem.depots for stop in stops)])
        loaded = np.zeros((trip[-1] + 1, problem.dimensions))
        np.add.at(loaded, trip[1:], problem.deliveries[list(stops)])
        position = np.arange(len(before))
        is_open = position >= (len(baseline.fixed_start(vehicle)) if baseline else 0)
        is_open &= not (baseline and vehicle in baseline.sealed)
        for one, other in problem.fixed_edges:
            is_open &= ~(((before == one) & (after == other)) | ((before == other) & (after == one)))
        each = np.ones(len(before))
        room = np.column_stack([spare * each, vtype.capacity - loaded[trip]])
        columns = vehicle * each, problem.fleet.identify(vehicle)[0] * each, position, before, after
        return _Gaps(*(np.asarray(column)[is_open] for column in (*columns, leaving, closing[::-1], room)))
