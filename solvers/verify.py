"""The one verdict on a set of routes. Plain Python that shares nothing with the search."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from solvers.legs import leg_length
from solvers.problem import Problem
from solvers.solution import Route, Routes, Solution, Visit
from solvers.wording import amount, listing, moment, span

TOLERANCE = 1e-6
"""How far a load or time may pass its limit: room for floating-point sums, and no more."""


def verify(problem: Problem, routes: Routes) -> Solution:
    """Cost the routes from scratch and name every rule they break."""
    claimed = [stops for route in routes if (stops := tuple(map(operator.index, route)))]
    violations = list(_coverage_faults(problem, claimed))
    complete = not violations
    walker = Walker(problem)
    costed = []
    for number, stops in enumerate(claimed, 1):
        known = stops if complete else tuple(stop for stop in stops if 1 <= stop < problem.size)
        if known:
            route, faults = walker.judge(known)
            costed.append(route)
            violations += [f"Route {number} {fault}." for fault in faults]
    fleet = problem.rules.max_vehicles
    if fleet is not None and len(costed) > fleet:
        violations.append(f"The routes need {len(costed)} vehicles; the fleet has {fleet}.")
    return Solution(tuple(costed), math.fsum(r.distance for r in costed), tuple(violations), complete)


def schedule(problem: Problem, solution: Solution) -> list[list[Visit]]:
    """The timetable of each route, stop by stop."""
    walker = Walker(problem)
    return [list(walker.visits(route)) for route in solution.routes]


def _coverage_faults(problem: Problem, routes: Sequence[Sequence[int]]) -> Iterator[str]:
    seen = Counter(stop for route in routes for stop in route)
    if unknown := [str(stop) for stop in seen if not 1 <= stop < problem.size]:
        yield f"No such customer: {listing(unknown)}. Customers are numbered 1 to {problem.customers}."
    if missing := [problem.label(c) for c in range(1, problem.size) if c not in seen]:
        yield f"Not visited: {listing(missing)}."
    if repeated := [problem.label(c) for c, times in seen.items() if times > 1 and 1 <= c < problem.size]:
        yield f"Visited more than once: {listing(repeated)}."


class Walker:
    """Follows routes through one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rules = problem.rules
        self.length = leg_length(problem)
        self.demand, self.service = problem.demand.tolist(), problem.service.tolist()
        self.ready, self.due = problem.ready.tolist(), problem.due.tolist()

    def judge(self, customers: tuple[int, ...]) -> tuple[Route, list[str]]:
        rules = self.rules
        stops = (0, *customers) if rules.open_routes else (0, *customers, 0)
        legs = [self.length(origin, target) for origin, target in pairwise(stops)]
        distance = math.fsum(legs)
        load = math.fsum(self.demand[c] for c in customers)
        working = distance / rules.speed + math.fsum(self.service[c] for c in customers)
        start, waiting = self.ready[0], 0.0
        faults: list[str] = []
        if self.problem.has_windows:
            start, waiting, faults = self._timing(stops[1:], legs)
        duration = working + waiting if rules.waiting_counts else working
        if load > rules.capacity + TOLERANCE:
            faults.append(f"carries {amount(load)}; a vehicle holds {amount(rules.capacity)}")
        if duration > rules.max_duration + TOLERANCE:
            lasts, limit = (span(time, self.problem.clock_times) for time in (duration, rules.max_duration))
            faults.append(f"lasts {lasts}; the limit is {limit}")
        return Route(customers, distance, load, start, start + working + waiting, waiting, duration), faults

    def _timing(self, stops: Sequence[int], legs: Sequence[float]) -> tuple[float, float, list[str]]:
        """Leave when the depot opens, then put the start off by as much waiting as the windows allow."""
        clock, waited, slack, faults = self.ready[0], 0.0, math.inf, []
        for stop, leg in zip(stops, legs, strict=True):
            clock += leg / self.rules.speed
            if clock > self.due[stop] + TOLERANCE:
                faults.append(self._lateness(stop, clock))
            slack = min(slack, waited + max(0.0, self.due[stop] - clock))
            if stop:
                waited += max(0.0, self.ready[stop] - clock)
                clock = max(clock, self.ready[stop]) + self.service[stop]
        delay = min(waited, slack)
        return self.ready[0] + delay, waited - delay, faults

    def _lateness(self, stop: int, arrival: float) -> str:
        place = f"customer {self.problem.label(stop)}" if stop else "the depot"
        arrives, closes = (moment(time, self.problem.clock_times) for time in (arrival, self.due[stop]))
        return f"reaches {place} at {arrives}, after it closes at {closes}"

    def visits(self, route: Route) -> Iterator[Visit]:
        clock, load = route.start, route.load
        for previous, customer in pairwise((0, *route.customers)):
            leg = self.length(previous, customer)
            arrival = clock + leg / self.rules.speed
            waiting = max(0.0, self.ready[customer] - arrival)
            clock = arrival + waiting + self.service[customer]
            load = max(0.0, load - self.demand[customer])
            yield Visit(customer, leg, arrival, waiting, clock, load)
