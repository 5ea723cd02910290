"""A version's problem, kept at hand so that an edit evaluates only the routes that it changes."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from cachetools import LRUCache, cached

from solvers import Problem, Solution
from solvers.evaluation import Verifier
from solvers.model import Route, Visit
from solvers.planning import Figures, figures_of, nodes_by_id
from vrpweb.instances.models import Instance, memory_of
from vrpweb.routesheets.margin import with_margin

_ROUTES_KEPT = 2000
_CACHED_BYTES = 500_000_000  # about 25 plans of 1,000 stops on roads


class Evaluation(NamedTuple):
    route: Route
    faults: list[str]
    visits: list[Visit]


class Workbench:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.node_of = problem, nodes_by_id(problem)
        self._verifier, self._lock = Verifier(problem), threading.Lock()
        self.evaluator = self._verifier.evaluator
        self.evaluate = lru_cache(_ROUTES_KEPT)(self._evaluate)

    def verify(self, routes: Iterable[Sequence[int]]) -> Solution:
        with self._lock:
            return self._verifier.verify(routes)

    def figures(self, solution: Solution) -> Figures:
        """The solution's figures, with the times of the route sheets."""
        evaluated = {route.vehicle: self.evaluate(route.vehicle, route.stops) for route in solution.routes}
        as_driven = replace(solution, routes=tuple(each.route for each in evaluated.values()))
        return figures_of(self.problem, as_driven, lambda route: evaluated[route.vehicle].visits)

    def nodes(self, ids: Iterable[str]) -> set[int]:
        return {self.node_of[own_id] for own_id in ids if own_id in self.node_of}

    def _evaluate(self, vehicle: int, stops: tuple[int, ...]) -> Evaluation:
        route, faults = self.evaluator.evaluate(stops, vehicle)
        route = with_margin(self.evaluator, route)
        return Evaluation(route, faults, list(self.evaluator.schedule(route)))


def _memory_of(bench: Workbench) -> int:
    """One that is larger than the cache is still kept, alone."""
    return min(_CACHED_BYTES, memory_of(bench.problem))


def workbench(orders: Instance) -> Workbench:
    return _cached(orders, orders.created_at)


@cached(LRUCache(_CACHED_BYTES, _memory_of), lock=threading.Lock())
def _cached(orders: Instance, created_at: datetime) -> Workbench:
    """The workbench, cached. The time tells apart two instances with one id, either side of a restore."""
    return Workbench(orders.problem())
