"""A problem with all that is worked out once for following its plans."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from solvers.evaluation.routes import Loads
from solvers.evaluation.schedules import TOLERANCE
from solvers.evaluation.verification import Verifier
from solvers.model.legs import LegLength, leg_length, leg_time
from solvers.model.problem import Problem
from solvers.model.solution import Route, Solution, Visit
from solvers.model.vehicles import Vehicle
from solvers.planning.identities import nodes_by_id
from solvers.planning.live.steps import Goods, Lot
from solvers.planning.margin import with_margin

TRANSFER_MINUTES = 10.0
_ROUTES_KEPT = 2000


class Evaluation(NamedTuple):
    route: Route
    faults: list[str]
    visits: list[Visit]


class Tracker:
    """It remembers routes, so that an edit evaluates only those that it changes. Threads may share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.node_of = problem, nodes_by_id(problem)
        self.verifier, self._lock = Verifier(problem), threading.Lock()
        self.evaluator = self.verifier.evaluator
        self.evaluate = lru_cache(_ROUTES_KEPT)(self._evaluate)
        """A route as its sheet has it before the day begins."""
        self.measures = cache(self._measures)
        self.nothing: Loads = (0.0,) * problem.dimensions
        self.transfer_time = TRANSFER_MINUTES if problem.clock_times else 0.0
        self.drop_of = {shipment.pickup: shipment.delivery for shipment in problem.shipments}
        self.pickup_of = {drop: pickup for pickup, drop in self.drop_of.items()}
        self.needs: list[Goods] = [
            ((Lot(own_id), tuple(amounts)),) if any(amounts) else ()
            for own_id, amounts in zip(problem.ids, problem.deliveries.tolist(), strict=True)
        ]
        """The goods that each node is to get."""
        for _, drop, amounts in problem.shipments:
            self.needs[drop] += ((Lot(problem.ids[drop], True), amounts),)

    def verify(self, routes: Iterable[Sequence[int]]) -> Solution:
        """The routes' verdict if nothing had happened yet."""
        with self._lock:
            return self.verifier.verify(routes)

    def nodes(self, ids: Iterable[str]) -> set[int]:
        return {self.node_of[own_id] for own_id in ids if own_id in self.node_of}

    def release(self, stop: int) -> float:
        return -math.inf if self.problem.release is None else self.problem.release.item(stop)

    def lateness(self, node: int, begins: float) -> float:
        """By how much a visit begins after the node's last window has closed."""
        late = begins - self.problem.due.item(node)
        return late if late > TOLERANCE else 0.0

    def depots_of(self, vehicle: Vehicle) -> tuple[int, ...]:
        """Where a vehicle on the road fetches goods: where it may reload, or else where it set out."""
        home = vehicle.start if vehicle.start is not None else vehicle.end or 0
        return vehicle.reload_depots or (home,)

    def _measures(self, type_index: int) -> tuple[LegLength, LegLength]:
        vehicle = self.problem.fleet.kinds[type_index]
        return leg_length(self.problem, vehicle), leg_time(self.problem, vehicle)

    def _evaluate(self, vehicle: int, stops: tuple[int, ...]) -> Evaluation:
        route, faults = self.evaluator.evaluate(stops, vehicle)
        route = with_margin(self.evaluator, route)
        return Evaluation(route, faults, list(self.evaluator.schedule(route)))
