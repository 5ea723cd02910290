"""The rows of a route sheet."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from solvers import Break, Problem
from solvers.evaluation import Loads, RouteEvaluator, cargo_of
from solvers.model import Activity, Route, Visit, Window, listing
from solvers.planning import Journey, Step, StepKind
from solvers.roads import Point


class Call(StrEnum):
    START = "Start"
    STOP = "Stop"
    RELOAD = "Reload"
    TRANSFER = "Transfer"  # of goods from a vehicle that is out of service
    ATTEMPT = "Attempt"  # a failed visit to a stop that is tried again, or has been cancelled
    BREAK = "Break"
    END = "End"
    UNSERVED = "Unserved"
    DEPOT = "Depot"  # that no route calls at


class Line(NamedTuple):
    """One row of a route sheet. None is for what does not apply, such as arriving at the start."""

    call: Call
    node: int | None = None  # a break has no place
    id: str = ""
    name: str = ""
    extras: tuple[str, ...] = ()
    windows: tuple[Window, ...] = ()
    delivers: Loads | None = None
    collects: Loads | None = None
    shipment: int | None = None  # its index in the problem's
    order: int | None = None  # among the route's stops
    arrival: float | None = None
    waiting: float | None = None
    departure: float | None = None
    loads: Loads | None = None  # aboard on leaving
    leg: float | None = None
    travelled: float | None = None
    reason: str = ""  # why it is unserved
    cure: str = ""
    step: Step | None = None  # in a plan: what is loaded here, whether it is past, and how it went
    door: Point | None = None  # where the route's vehicle stops for it

    @property
    def is_customer(self) -> bool:
        return self.call in (Call.STOP, Call.UNSERVED)

    @property
    def begins(self) -> float | None:
        """The time at which the waiting is over."""
        return None if self.arrival is None else self.arrival + (self.waiting or 0)

    @property
    def stay(self) -> float | None:
        return None if self.begins is None or self.departure is None else self.departure - self.begins

    @property
    def opens(self) -> float | None:
        return self.windows[0][0] if self.windows and math.isfinite(self.windows[0][0]) else None

    @property
    def closes(self) -> float | None:
        return self.windows[-1][1] if self.windows and math.isfinite(self.windows[-1][1]) else None


class LineWriter:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.evaluator = problem, RouteEvaluator(problem)
        self._shipments = {node: n for n, shipment in enumerate(problem.shipments) for node in shipment[:2]}
        self._delivered, self._collected = (loads.tolist() for loads in cargo_of(problem))

    def of_node(self, call: Call, node: int) -> Line:
        """A line with what the problem says of the node, whatever the route."""
        problem, is_stop = self.problem, node >= self.problem.depots
        windows = problem.windows_of(node)
        return Line(
            call,
            node,
            problem.ids[node],
            problem.names[node],
            tuple(cells[node] for cells in problem.extras.values()),
            () if windows == ((0, math.inf),) else windows,
            tuple(self._delivered[node]) if is_stop else None,
            tuple(self._collected[node]) if is_stop else None,
            self._shipments.get(node),
        )

    def of_route(self, route: Route) -> Iterator[Line]:
        """The route's lines. Its start and end are left out where the vehicle has none."""
        vehicle = self.problem.fleet[route.vehicle]
        loads, order, travelled = route.start_loads, 0, 0.0
        if vehicle.start is not None:
            start = self.of_node(Call.START, vehicle.start)
            yield start._replace(departure=route.start, loads=loads, travelled=0.0)
        for visit in self.evaluator.schedule(route):
            loads, travelled = visit.loads, travelled + visit.leg
            order += visit.activity is Activity.STOP
            yield self._of_visit(route, visit)._replace(
                order=order if visit.activity is Activity.STOP else None,
                arrival=visit.arrival,
                waiting=visit.waiting,
                departure=visit.departure,
                loads=tuple(round(load, 9) for load in loads),
                travelled=travelled,
            )
        if vehicle.end is not None:
            yield self.of_node(Call.END, vehicle.end)._replace(
                arrival=route.end,
                loads=tuple(round(load, 9) for load in loads),
                leg=self.evaluator.legs(route).lengths[-1],
                travelled=route.distance,
            )

    def of_journey(self, journey: Journey) -> Iterator[Line]:
        """A planned vehicle's lines: those behind it as they were, and the others as they are expected."""
        order, travelled = 0, 0.0
        for step in journey.steps:
            travelled += step.leg
            line = self._of_step(journey, step)._replace(loads=step.loads, travelled=travelled, step=step)
            if step.kind is StepKind.START:
                yield from [line._replace(departure=step.departure)] * (step.node is not None)
            elif step.kind is StepKind.END:
                yield line._replace(arrival=step.arrival, leg=step.leg)
            else:
                order += line.call is Call.STOP
                yield line._replace(
                    order=order if line.call is Call.STOP else None,
                    arrival=step.arrival,
                    waiting=step.begins - step.arrival,
                    departure=step.departure,
                    leg=None if step.node is None else step.leg,
                )

    def _of_step(self, journey: Journey, step: Step) -> Line:
        if step.kind is StepKind.BREAK:
            return _of_break(journey.vehicle.breaks[step.number])
        if step.node is None:
            return Line(Call.START)
        blank = ("",) * len(self.problem.extras)
        if step.kind is StepKind.TRANSFER:
            taken = tuple(map(math.fsum, zip(*(amounts for _, amounts in step.goods), strict=True)))
            told = f"Take over {listing(step.orders, 100)} from {step.source}"
            return Line(Call.TRANSFER, step.node, step.id, told, blank, collects=taken or None)
        if step.is_attempt:
            return Line(Call.ATTEMPT, step.node, step.id, step.name, blank)
        return self.of_node(Call(step.kind.title()), journey.tracker.node_of[step.id])

    def _of_visit(self, route: Route, visit: Visit) -> Line:
        if visit.activity is Activity.BREAK:
            return _of_break(self.problem.fleet[route.vehicle].breaks[visit.customer])
        call = Call.STOP if visit.activity is Activity.STOP else Call.RELOAD
        return self.of_node(call, visit.customer)._replace(leg=visit.leg)


def _of_break(pause: Break) -> Line:
    windows = tuple(window for window in pause.windows if any(map(math.isfinite, window)))
    return Line(Call.BREAK, name=pause.name, windows=windows)
