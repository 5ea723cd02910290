"""A verified solution as VROOM's answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from solvers.evaluation.routes import RouteEvaluator
from solvers.evaluation.verification import in_parts
from solvers.io.vroom.terms import Json, Terms, tidy
from solvers.model.problem import Problem
from solvers.model.solution import Activity, Route, Solution, Visit

Paths = Mapping[int, Sequence[Sequence[float]]]
"""Longitudes and latitudes along each route, by its vehicle's number from 1."""

_SUMMED = ("setup", "service", "duration", "waiting_time", "priority")


class Driven(NamedTuple):
    """A step of a day under way. Our own types are "reload", "transfer" and "attempt"."""

    type: str
    visit: Visit


def vroom_answer(
    problem: Problem,
    solution: Solution,
    paths: Callable[[], Paths] | None = None,
    driven: Mapping[int, Sequence[Driven]] | None = None,
) -> Json:
    """A feasible solution of any problem as VROOM's answer. A reload is a step of our own type "reload".

    VROOM's routes take every break, so one that would be over before a break sets out later to wait less.
    `paths` is asked if the problem wants geometry. Without it, that is straight lines between the steps.
    `driven` has the steps of the vehicles whose day is under way, by their numbers.
    """
    made, solution = in_parts(problem, solution)
    problem = made.problem
    terms, evaluator = Terms(problem), RouteEvaluator(problem)
    # VROOM's costs are whole. Rounding the running total keeps the routes' sum true.
    running = accumulate((route.cost for route in solution.routes), initial=0.0)
    totals = [round(total) if terms.own else total for total in running]
    routes = [
        _RouteWriter(terms, evaluator, route, (driven or {}).get(route.vehicle)).fields(tidy(after - before))
        for route, (before, after) in zip(solution.routes, pairwise(totals), strict=True)
    ]
    if terms.options.get("g"):
        known = paths() if paths else {}
        for route, fields in zip(solution.routes, routes, strict=True):
            straight = [step["location"] for step in fields["steps"] if "location" in step]
            fields["geometry"] = _polyline(known.get(route.vehicle + 1, straight))
    summed = (*_SUMMED, "distance") if terms.has_distances else _SUMMED
    loads = ("delivery", "amount", "pickup") if terms.dimensions else ()
    summary = {
        "cost": totals[-1] if terms.own else tidy(solution.cost),
        "routes": len(routes),
        "unassigned": len(solution.unserved),
        **{key: _total((route[key] for route in routes), terms.dimensions) for key in loads},
        **{key: tidy(sum(route[key] for route in routes)) for key in summed},
        "violations": [],
    }
    unassigned = [terms.task(node) for node in solution.unserved]
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


class _RouteWriter:
    def __init__(
        self, terms: Terms, evaluator: RouteEvaluator, route: Route, driven: Sequence[Driven] | None
    ) -> None:
        self.terms, self.problem, self.route, self.legs = terms, terms.problem, route, evaluator.legs(route)
        self.driven = driven
        planned = evaluator.with_every_break(route) if driven is None else (route.start, [], 0.0)
        start, self.visits, self.last_drive = planned
        self.vehicle, self.labels = self.problem.fleet[route.vehicle], terms.vehicle(route.vehicle)
        # The vehicle's state after the steps written so far.
        self.clock, self.driving, self.distance, self.loads = start, 0.0, 0.0, route.start_loads

    def fields(self, cost: float) -> Json:
        problem, terms, customers = self.problem, self.terms, list(self.route.customers)
        steps = list(self._steps() if self.driven is None else self._driven(self.driven))
        fields: Json = {"vehicle": self.labels["id"], "cost": cost}
        if self.labels["description"]:
            fields["description"] = self.labels["description"]
        if width := terms.dimensions:
            carried = [load for start, _, load in problem.shipments if start in self.route.customers]
            collected = [] if problem.pickup is None else problem.pickup[customers].tolist()
            fields["delivery"] = fields["amount"] = _total(
                [*problem.deliveries[customers].tolist(), *carried], width
            )
            fields["pickup"] = _total([*collected, *carried], width)
        fields |= {
            key: tidy(sum(step[key] for step in steps)) for key in ("setup", "service", "waiting_time")
        }
        fields |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
        priority = 0 if problem.priority is None else tidy(problem.priority[customers].sum())
        return fields | {"priority": priority, "steps": steps, "violations": []}

    def _steps(self) -> Iterator[Json]:
        vehicle, route, terms = self.vehicle, self.route, self.terms
        yield self._step({"type": "start", **terms.place(_or(vehicle.start, route.stops[0]))})
        breaks = []
        for visit in self.visits:
            if visit.activity is Activity.BREAK:
                breaks.append(visit)
                continue
            yield from self._leg(visit.leg, visit.driving, breaks)
            yield self._visit(visit)
            breaks = []
        yield from self._leg(self.legs.lengths[-1], self.last_drive, breaks)
        yield self._step({"type": "end", **terms.place(_or(vehicle.end, route.stops[-1]))})

    def _driven(self, steps: Sequence[Driven]) -> Iterator[Json]:
        for kind, visit in steps:
            self.clock, self.loads = visit.arrival, visit.loads
            self.driving, self.distance = self.driving + visit.driving, self.distance + visit.leg
            if kind == "break":
                yield self._break(visit.customer, visit.arrival + visit.waiting)
            elif kind in ("stop", "reload"):
                yield self._visit(visit)
            else:
                fields = {"type": kind, **self.terms.place(visit.customer)}
                yield self._step(fields, visit.arrival + visit.waiting, 0.0, visit.departure)

    def _leg(self, length: float, time: float, breaks: list[Visit]) -> Iterator[Json]:
        left = time

        def drive(minutes: float) -> None:
            nonlocal left
            left -= minutes
            self.clock, self.driving = self.clock + minutes, self.driving + minutes
            self.distance += length * minutes / time if time else 0.0

        for pause in breaks:
            drive(min(left, pause.arrival + pause.waiting - self.clock))
            yield self._break(pause.customer, pause.arrival + pause.waiting)
        drive(left)
        self.distance += 0.0 if time else length

    def _visit(self, visit: Visit) -> Json:
        node, self.loads = visit.customer, visit.loads
        if visit.activity is Activity.RELOAD:
            fields = {"type": "reload", "id": node, **self.terms.place(node)}
        else:
            fields = self.terms.task(node)
            fields["job"] = fields["id"]
        return self._step(fields, visit.arrival + visit.waiting, visit.setup, visit.departure)

    def _break(self, number: int, start: float) -> Json:
        pause = self.vehicle.breaks[number]
        named = {"description": pause.name} if pause.name else {}
        fields = {"type": "break", "id": self.labels["breaks"][number], **named}
        return self._step(fields, start, 0.0, start + pause.duration)

    def _step(
        self, fields: Json, start: float | None = None, setup: float = 0.0, end: float | None = None
    ) -> Json:
        """A step that the vehicle reaches at `self.clock`, which then moves to the step's end."""
        terms, arrival = self.terms, self.clock
        start, self.clock = arrival if start is None else start, arrival if end is None else end
        fields |= {
            "arrival": terms.moment(arrival),
            "duration": terms.seconds(self.driving),
            "setup": terms.seconds(setup),
            "service": terms.seconds(self.clock - start - setup),
            "waiting_time": tidy(max(0, terms.moment(start) - terms.moment(arrival))),
            "violations": [],
        }
        if terms.dimensions:
            fields["load"] = list(map(tidy, self.loads))
        if terms.has_distances:
            fields["distance"] = terms.metres(self.distance)
        return fields


def _polyline(points: Iterable[Sequence[float]]) -> str:
    """The points as Google's encoded polyline: differences in 1e-5 degrees, five bits a character."""
    whole = [(0, 0), *((round(1e5 * point[1]), round(1e5 * point[0])) for point in points)]
    letters = []
    for change in (b - a for before, after in pairwise(whole) for a, b in zip(before, after, strict=True)):
        bits = ~(change << 1) if change < 0 else change << 1
        while bits >= 32:
            letters.append(chr(63 + (32 | bits & 31)))
            bits >>= 5
        letters.append(chr(63 + bits))
    return "".join(letters)


def _total(rows: Iterable[Sequence[float]], width: int) -> list[float]:
    return [tidy(math.fsum(column)) for column in zip([0.0] * width, *rows, strict=True)]


def _or(node: int | None, other: int) -> int:
    return other if node is None else node
