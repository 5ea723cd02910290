"""How many vehicles would do: an answer backed by verified routes, found in plain Python without a worker."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.diagnostics.insertion import InsertionEvaluator
from solvers.diagnostics.reasons import InfeasibilityChecker, orders_of
from solvers.evaluation.routes import RouteEvaluator
from solvers.evaluation.verification import verify
from solvers.model.drawing import drawing_positions
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.model.vehicles import by_vehicle

MOST_CUSTOMERS = 3000
MOST_WITH_FLEET_RULES = 500
_PLACES_TRIED = 8
_GAPS_IN_ALL = 400_000  # how many places between two stops one attempt may try
_ATTEMPTS_UP_TO = 300
_JUDGED = 4


def sufficient_fleet(problem: Problem) -> Solution | None:
    """Routes that keep every rule but the fleet limit. A solver may well need fewer vehicles."""
    if problem.customers > (MOST_CUSTOMERS if problem.is_classic else MOST_WITH_FLEET_RULES):
        return None
    unlimited = problem.with_rules(max_vehicles=None, allow_unserved=False)
    if not unlimited.is_classic:
        vehicles = tuple(
            replace(vtype, count=None if vtype.count else vtype.count) for vtype in problem.vehicles
        )
        return by_insertion(replace(unlimited, vehicles=vehicles, baseline=None))
    attempts = (verify(unlimited, _Builder(unlimited).build(order)) for order in _orders(problem))
    return min(
        (found for found in attempts if found.feasible), key=lambda found: found.vehicles, default=None
    )


def by_insertion(problem: Problem) -> Solution | None:
    """Feasible routes for the required stops under any rules, if inserting them one by one finds some."""
    return min(insertions(problem), key=lambda routes: routes.vehicles, default=None)


def insertions(problem: Problem) -> Iterator[Solution]:
    """What each order of insertion gives, if that is feasible."""
    checker = InfeasibilityChecker(problem)
    order_at = {order[0]: order for order in orders_of(problem) if not problem.is_optional(order[0])}
    for stops in _orders(problem):
        inserter = InsertionEvaluator(checker, {})
        # A trip that only collects may be ruled out, so the deliveries go first.
        for stop in sorted(filter(order_at.__contains__, stops), key=problem.only_collects.item):
            places = inserter.among_routes(order_at[stop], _PLACES_TRIED)
            fitting = next((place for place in places if not place.faults), None) or max(
                (place for place in inserter.alone(order_at[stop], is_idle=True) if not place.faults),
                key=lambda place: (problem.fleet[place.route.vehicle].capacity, -place.extra_cost),
                default=None,
            )
            if fitting is None:
                break
            inserter.accept(fitting.route)
        else:
            found = verify(problem, by_vehicle({k: list(r.stops) for k, r in inserter.routes.items()}))
            if found.feasible:
                yield found


def _orders(problem: Problem) -> Iterator[list[int]]:
    """Round the depot; then, where there is time, the hardest customers first."""
    x, y = (drawing_positions(problem) - drawing_positions(problem)[0]).T
    keys = [np.arctan2(y, x)]
    if problem.customers <= _ATTEMPTS_UP_TO:
        keys += [-problem.demand, -np.hypot(x, y), problem.due - problem.ready]
    for key in keys:
        yield (np.argsort(key[1:], kind="stable") + 1).tolist()


@dataclass
class _Route:
    stops: list[int] = field(default_factory=list)
    load: float = 0.0
    gaps: list[tuple[int, int, float, float, float]] = field(default_factory=list)
    """For each leg: its ends, its length, the earliest time to set out and the latest to arrive."""


class _Builder:
    """Cheapest insertion, opening a route only for a customer that fits in no other."""

    def __init__(self, problem: Problem) -> None:
        self.evaluator, self.rules = RouteEvaluator(problem), problem.rules
        self.gaps_each = _GAPS_IN_ALL // max(1, problem.customers)

    def build(self, order: list[int]) -> list[list[int]]:
        routes: list[_Route] = []
        for customer in order:
            for _, number, position in sorted(self._positions(routes, customer))[:_JUDGED]:
                route = routes[number]
                stops = [*route.stops[:position], customer, *route.stops[position:]]
                if not self.evaluator.evaluate(tuple(stops))[1]:
                    routes[number] = self._route(stops)
                    break
            else:
                routes.append(self._route([customer]))
        return [route.stops for route in routes]

    def _length(self, origin: int, target: int) -> float:
        return 0.0 if target == 0 and self.rules.open_routes else self.evaluator.length(origin, target)

    def _positions(self, routes: list[_Route], customer: int) -> Iterator[tuple[float, int, int]]:
        """The cheapest place in each recent route where the load and the windows leave room."""
        evaluator, speed, tried = self.evaluator, self.rules.speed, 0
        for number in reversed(range(len(routes))):
            route = routes[number]
            tried += 1
            if route.load + evaluator.demand[customer] > self.rules.capacity:
                continue
            fitting = []
            for position, (before, after, length, earliest, latest) in enumerate(
                route.gaps[-self.gaps_each :], max(0, len(route.gaps) - self.gaps_each)
            ):
                if earliest > evaluator.due[customer] or latest < evaluator.ready[customer]:
                    continue
                there, onward = evaluator.length(before, customer), self._length(customer, after)
                start = max(earliest + there / speed, evaluator.ready[customer])
                if (
                    start <= evaluator.due[customer]
                    and start + evaluator.service[customer] + onward / speed <= latest
                ):
                    fitting.append((there + onward - length, number, position))
            if fitting:
                yield min(fitting)
            tried += len(route.gaps)
            if tried > self.gaps_each:
                return

    def _route(self, stops: list[int]) -> _Route:
        evaluator, speed = self.evaluator, self.rules.speed
        origins, targets = [0, *stops], [*stops, 0]
        lengths = list(map(self._length, origins, targets))
        earliest = [evaluator.ready[0]]
        for stop, length in zip(stops, lengths, strict=False):
            earliest.append(
                max(earliest[-1] + length / speed, evaluator.ready[stop]) + evaluator.service[stop]
            )
        latest = [math.inf if self.rules.open_routes else evaluator.due[0]]
        for stop, length in zip(reversed(stops), reversed(lengths), strict=False):
            latest.append(min(latest[-1] - length / speed - evaluator.service[stop], evaluator.due[stop]))
        gaps = list(zip(origins, targets, lengths, earliest, reversed(latest), strict=True))
        return _Route(stops, sum(evaluator.demand[stop] for stop in stops), gaps)
