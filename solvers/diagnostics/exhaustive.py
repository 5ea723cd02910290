"""Settles whether a small problem has a solution, by route enumeration and set partitioning.

Routes grow a stop at a time. At first a partial route is dropped if another with the same stops and end uses
no more of anything. That overlooks breaks and some rules of order, and sums driving at the day's fastest
pace, so it can only err towards a solution; if the solution fails, every route is grown and evaluated.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from operator import le

from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.routes import RouteEvaluator
from solvers.evaluation.schedules import TOLERANCE
from solvers.evaluation.verification import verify
from solvers.model.legs import leg_length, leg_time
from solvers.model.problem import Problem

_MOST_CUSTOMERS = 30
EFFORT = 100_000  # steps, of a few microseconds
_EVALUATION_STEPS = 20
_SLACK = 2 * TOLERANCE

_Path = tuple[int, ...]
_Label = tuple[float, ...]
"""A label is the time, work, minus the latest departure, driving, distance and reloads; then for each
dimension the trip's peak load, and for each what it has collected. What no limit bears on stays 0."""


class _UndecidedError(Exception):
    """The search gave up, because it had too many ways to try."""


def is_in_reach(problem: Problem) -> bool:
    return 0 < problem.customers <= _MOST_CUSTOMERS and problem.baseline is None and not problem.splittable


def has_solution(problem: Problem, effort: int = EFFORT) -> bool | None:
    """Whether the problem has a solution. None if that is not settled within a fraction of a second."""
    if not is_in_reach(problem):
        return None
    search = _Search(problem, effort)
    try:
        for is_exact in (False, True):
            if (routes := search.solution(is_exact)) is None:
                return False
            if verify(problem, problem.fleet.arrange(routes)).feasible:
                return True
    except _UndecidedError:
        pass
    return None


class _Search:
    """Set partitioning over the enumerated routes. A set of stops is a number, with a bit for each node."""

    def __init__(self, problem: Problem, effort: int) -> None:
        self.problem, self.evaluator, self.effort = problem, RouteEvaluator(problem), effort
        self.required = sum(1 << stop for stop in problem.stops if not problem.is_optional(stop))
        self.counts = [
            problem.customers if vtype.count is None else vtype.count for vtype in problem.fleet.kinds
        ]
        self.fleet = min(problem.rules.max_vehicles or problem.customers, sum(self.counts))

    def spend(self, steps: int) -> None:
        self.effort -= steps
        if self.effort < 0:
            raise _UndecidedError

    def solution(self, is_exact: bool) -> list[tuple[int, _Path]] | None:
        """Routes that cover the required stops, each with its vehicle type. None if there are none."""
        routes = [
            (stops, vtype, path)
            for vtype, count in enumerate(self.counts)
            if count
            for stops, path in _RouteEnumerator(self, vtype).routes(is_exact).items()
        ]
        routes.sort(key=lambda route: -route[0].bit_count())
        by_first, by_required = defaultdict(list), defaultdict(list)
        for route in routes:
            needed = route[0] & self.required
            by_first[needed & -needed].append(route)
            by_required[needed].append(route)
        longest = routes[0][0].bit_count() if routes else 0
        failed: set[tuple[int, ...]] = set()

        def complete(served: int, used: tuple[int, ...]) -> list[tuple[int, _Path]] | None:
            left, vehicles = self.required & ~served, self.fleet - sum(used)
            if not left:
                return []
            if left.bit_count() > vehicles * longest or (served, *used) in failed:
                return None
            options = by_required[left] if vehicles == 1 else by_first[left & -left]
            self.spend(1 + len(options) // 20)
            for stops, vtype, path in options:
                if not stops & served and used[vtype] < self.counts[vtype]:
                    more = (*used[:vtype], used[vtype] + 1, *used[vtype + 1 :])
                    self.spend(1)
                    if (rest := complete(served | stops, more)) is not None:
                        return [(vtype, path), *rest]
            failed.add((served, *used))
            return None

        return complete(0, (0,) * len(self.counts))


class _RouteEnumerator:
    """Enumerates the routes of one vehicle type, by extending labels."""

    def __init__(self, search: _Search, vtype: int) -> None:
        problem = self.problem = search.problem
        vehicle = self.vehicle = problem.fleet.kinds[vtype]
        self.search, self.number = search, problem.fleet.number(vtype, 0)
        self.times, self.traffic = problem.stop_times(vehicle), problem.traffic_for(vehicle)
        self.fastest = self.traffic.fastest
        self.stops = [stop for stop in problem.stops if problem.may_serve(vtype, stop)]
        length, time = leg_length(problem, vehicle), leg_time(problem, vehicle)
        self.legs = {
            (a, b): (0.0, 0.0) if a is None or b is None else (length(a, b), time(a, b))
            for a in {vehicle.start, *vehicle.reload_depots, *self.stops}
            for b in {vehicle.end, *vehicle.reload_depots, *self.stops}
        }
        self.closes, self.due = problem.latest_end(vehicle), problem.due.tolist()
        self.is_timed = problem.has_windows or self.closes < math.inf
        self.pickup_of = {shipment.delivery: shipment.pickup for shipment in problem.shipments}
        cargo = cargo_of(problem)
        collected = cargo.loaded - cargo.unloaded + problem.deliveries
        self.brought, self.collected = problem.deliveries.tolist(), collected.tolist()
        self.release = [-math.inf] * problem.size if problem.release is None else problem.release.tolist()

    def routes(self, is_exact: bool) -> dict[int, _Path]:
        """One route for each set of stops that has any."""
        start = (
            self.problem.earliest_start(self.vehicle),
            0,
            -math.inf,
            *[0] * (3 + 2 * self.problem.dimensions),
        )
        waiting: deque[tuple[int, _Path, _Label]] = deque([(0, (), start)])
        kept: dict[tuple[int, int], list[_Label]] = defaultdict(list)
        found: dict[int, _Path] = {}
        while waiting:
            served, path, label = waiting.popleft()
            here = path[-1] if path else self.vehicle.start
            if path and not is_exact and label not in kept[served, path[-1]]:
                continue
            if served and served not in found and self._can_end(served, path, label, is_exact):
                found[served] = path
            for node in self._next_nodes(served, path, label):
                self.search.spend(1)
                if (grown := self._extended(label, here, node)) is None:
                    continue
                stops = served | (node >= self.problem.depots) << node
                if not is_exact:
                    rivals = kept[stops, node]
                    self.search.spend(len(rivals) // 4)
                    if any(all(map(le, rival, grown)) for rival in rivals):
                        continue
                    rivals[:] = [grown, *(rival for rival in rivals if not all(map(le, grown, rival)))]
                waiting.append((stops, (*path, node), grown))
        return found

    def _next_nodes(self, served: int, path: _Path, label: _Label) -> Iterator[int]:
        vehicle, search = self.vehicle, self.search
        left = [stop for stop in self.stops if not served >> stop & 1]
        if search.fleet == 1 and any(
            self.due[stop] + _SLACK < label[0] and search.required >> stop & 1 for stop in left
        ):
            return
        if vehicle.max_stops is None or served.bit_count() < vehicle.max_stops:
            yield from (s for s in left if s not in self.pickup_of or served >> self.pickup_of[s] & 1)
        if (vehicle.max_reloads is None or label[5] < vehicle.max_reloads) and self._has_dropped_all(served):
            last_stop = max((i for i, node in enumerate(path) if node >= self.problem.depots), default=-1)
            yield from (depot for depot in vehicle.reload_depots if depot not in path[last_stop + 1 :])

    def _has_dropped_all(self, served: int) -> bool:
        return all(served >> pickup & 1 == served >> drop & 1 for drop, pickup in self.pickup_of.items())

    def _extended(self, label: _Label, here: int | None, node: int) -> _Label | None:
        problem, vehicle = self.problem, self.vehicle
        clock, work, minus_latest, driving, distance, reloads, *loads = label
        length, time = self.legs[here, node]
        if length + time == math.inf:
            return None
        arrival, time = self.traffic.arrival(clock, time), time * self.fastest
        if node < problem.depots:
            stay, loads = vehicle.reload_time, [0.0] * len(loads)
            reloads += vehicle.max_reloads is not None
        else:
            stay, arrival = self.times.service.item(node), max(arrival, self.release[node])
            if here is None or problem.locations[here] != problem.locations[node]:
                stay += self.times.setup.item(node)
            for peak, room in enumerate(vehicle.capacity):
                aboard = peak + len(vehicle.capacity)
                loads[aboard] += self.collected[node][peak]
                loads[peak] = round(max(loads[peak] + self.brought[node][peak], loads[aboard]), 9)
                if loads[peak] > room + _SLACK:
                    return None
        if self.is_timed:
            window = next((w for w in problem.windows_of(node) if arrival <= w[1] + _SLACK), None)
            if window is None:
                return None
            clock = max(arrival, window[0]) + stay
        if vehicle.max_duration < math.inf:
            if problem.rules.waiting_counts:
                minus_latest = max(minus_latest, work + time - self.due[node])
            work += time + stay
        driving += time * (vehicle.max_driving < math.inf)
        distance += length * (vehicle.max_distance < math.inf)
        grown = clock, work, minus_latest, driving, distance, reloads, *loads
        return grown if self._is_within_limits(grown, 0.0, 0.0) else None

    def _is_within_limits(self, label: _Label, length: float, time: float) -> bool:
        """Whether the label keeps the vehicle's limits after one more leg."""
        vehicle, (clock, work, minus_latest, driving, distance) = self.vehicle, label[:5]
        time *= self.fastest
        return (
            length + time < math.inf
            and clock + time <= self.closes + _SLACK
            and max(work, clock + minus_latest) + time <= vehicle.max_duration + _SLACK
            and driving + time <= vehicle.max_driving + _SLACK
            and distance + length <= vehicle.max_distance + _SLACK
        )

    def _can_end(self, served: int, path: _Path, label: _Label, is_exact: bool) -> bool:
        if not self._is_within_limits(label, *self.legs[path[-1], self.vehicle.end]):
            return False
        if not is_exact:
            return self._has_dropped_all(served)
        self.search.spend(_EVALUATION_STEPS)
        legs = set(map(frozenset, pairwise(path)))
        between_stops = (edge for edge in self.problem.fixed_edges if min(edge) >= self.problem.depots)
        if any(frozenset((a, b)) not in legs for a, b in between_stops if a in path or b in path):
            return False
        return not self.search.evaluator.evaluate(path, self.number)[1]
