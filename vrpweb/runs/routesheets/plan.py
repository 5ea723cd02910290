"""A verified solution as route sheets. Pages and every download are made from these rows."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from solvers import Problem, Solution
from solvers.solution import Route
from solvers.verify import TOLERANCE, Walker

COLOURS = 10  # --route-0 to --route-9 in routes.css
MARGIN = 15.0  # minutes


class Line(NamedTuple):
    """One row of a route sheet. None is for what does not apply, such as arriving at the start."""

    order: int | None  # None at the depot
    node: int
    id: str
    name: str
    extras: tuple[str, ...]
    opens: float | None
    closes: float | None
    arrival: float | None
    waiting: float | None
    departure: float | None
    demand: float | None
    load: float
    leg: float | None
    travelled: float


class Vehicle(NamedTuple):
    number: int
    route: Route

    @property
    def colour(self) -> int:
        return (self.number - 1) % COLOURS


@dataclass(frozen=True)
class Plan:
    problem: Problem
    solution: Solution

    @cached_property
    def vehicles(self) -> list[Vehicle]:
        routes = map(self._with_margin, self.solution.routes)
        return [Vehicle(number, route) for number, route in enumerate(routes, 1)]

    def _with_margin(self, route: Route) -> Route:
        """A route that has to wait is verified leaving as late as it can, so it reaches some window just
        as that closes. A driver leaves a little earlier, where the rules allow, and is back at the same time.
        """
        if not (self.problem.clock_times and self.solution.feasible and route.waiting > TOLERANCE):
            return route
        walker, rules, first = self._walker, self.problem.rules, route.customers[0]
        earliest = max(walker.ready[0], walker.ready[first] - walker.length(0, first) / rules.speed)
        spare = rules.max_duration - route.duration if rules.waiting_counts else math.inf
        earlier = max(0.0, min(MARGIN, route.start - earliest, spare))
        duration = route.duration + (earlier if rules.waiting_counts else 0.0)
        return replace(route, start=route.start - earlier, waiting=route.waiting + earlier, duration=duration)

    @cached_property
    def has_names(self) -> bool:
        return any(
            name and name != own_id
            for own_id, name in zip(self.problem.ids[1:], self.problem.names[1:], strict=True)
        )

    @property
    def has_loads(self) -> bool:
        return self.problem.total_demand > 0

    @cached_property
    def has_times(self) -> bool:
        """Without any of these, a time would only repeat the distance."""
        problem = self.problem
        is_limited = math.isfinite(problem.rules.max_duration)
        return problem.clock_times or problem.has_windows or is_limited or bool(problem.service[1:].any())

    @cached_property
    def has_whole_distances(self) -> bool:
        return all(route.distance % 1 == 0 for route in self.solution.routes)

    @property
    def capacity(self) -> float | None:
        return self.problem.rules.capacity if math.isfinite(self.problem.rules.capacity) else None

    @property
    def distance_title(self) -> str:
        unit = self.problem.distance_unit
        return "Driving (min)" if unit == "min" else f"Distance ({unit})" if unit else "Distance"

    @property
    def total_stops(self) -> int:
        return sum(len(route.customers) for route in self.solution.routes)

    @property
    def total_load(self) -> float:
        return math.fsum(route.load for route in self.solution.routes)

    @property
    def total_duration(self) -> float:
        return math.fsum(vehicle.route.duration for vehicle in self.vehicles)

    @cached_property
    def day(self) -> tuple[float, float]:
        """From the first departure to the last arrival, widened to whole hours on the clock."""
        routes = [vehicle.route for vehicle in self.vehicles]
        first, last = min(route.start for route in routes), max(route.end for route in routes)
        if self.problem.clock_times:
            first, last = 60 * math.floor(first / 60), 60 * math.ceil(last / 60)
        return first, max(last, first + 1)

    @cached_property
    def _walker(self) -> Walker:
        return Walker(self.problem)

    def lines(self, vehicle: Vehicle) -> list[Line]:
        """The depot, each stop, and the depot again unless routes are open."""
        route, walker = vehicle.route, self._walker
        lines = [Line(None, *self._about(0), None, None, route.start, None, route.load, None, 0.0)]
        travelled = 0.0
        for order, visit in enumerate(walker.visits(route), 1):
            travelled += visit.leg
            times = (visit.arrival, visit.waiting, visit.departure)
            loads = (walker.demand[visit.customer], visit.load)
            lines.append(Line(order, *self._about(visit.customer), *times, *loads, visit.leg, travelled))
        if not self.problem.rules.open_routes:
            home = walker.length(route.customers[-1], 0)
            lines.append(Line(None, *self._about(0), route.end, None, None, None, 0.0, home, route.distance))
        return lines

    def _about(self, node: int) -> tuple[int, str, str, tuple[str, ...], float | None, float | None]:
        problem, opens, closes = self.problem, self._walker.ready[node], self._walker.due[node]
        extras = tuple(cells[node] for cells in problem.extras.values())
        is_bounded = math.isfinite(closes)
        window = (opens if is_bounded or (node and opens > 0) else None, closes if is_bounded else None)
        return node, problem.ids[node], problem.names[node], extras, *window
