"""Tries every way to share a few orders among the vehicles, by loads, skills and clashing windows alone."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from solvers.diagnostics.orders import Order, may_serve
from solvers.diagnostics.reasons import InfeasibilityChecker
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.data import Floats

MOST_ORDERS = 24
_MOST_TRIES = 5_000


@dataclass
class _Load:
    vtype: int
    room: Floats
    orders: frozenset[int] = frozenset()


class _UndecidedError(Exception):
    """The search gave up, because it had too many ways to try."""


def cannot_be_shared(checker: InfeasibilityChecker, orders: list[Order], fleet: int) -> str | None:
    """The rules that rule out every way, in words. None if there may be a way."""
    if not 1 < len(orders) <= MOST_ORDERS:
        return None
    sharing = _Sharing(checker, orders, fleet)
    try:
        return None if sharing.place(0, []) else " or ".join(sorted(sharing.broken)) or "a limit on vehicles"
    except _UndecidedError:
        return None


class _Sharing:
    def __init__(self, checker: InfeasibilityChecker, orders: list[Order], fleet: int) -> None:
        problem = self.problem = checker.problem
        self.checker, self.fleet, self.tries = checker, fleet, 0
        self.broken: set[str] = set()
        collected = np.zeros_like(problem.deliveries) if problem.pickup is None else problem.pickup
        # What is aboard on setting out, what is aboard at the end, and stops: each adds up along a route.
        needs = np.column_stack([problem.deliveries, collected, np.ones(problem.size)])
        self.orders = sorted(orders, key=lambda order: -needs[list(order)].sum())
        self.needs = [needs[list(order)].sum(axis=0) for order in self.orders]
        self.clashes: list[set[int]] = [set() for _ in orders]
        for one, other in combinations(range(len(orders) if problem.has_windows else 0), 2):
            if any(self._clash(a, b) for a in self.orders[one] for b in self.orders[other]):
                self.clashes[other].add(one)

    def place(self, index: int, loads: list[_Load]) -> bool:
        if index == len(self.orders):
            return True
        if (tries := self.tries + 1) > _MOST_TRIES:
            raise _UndecidedError
        self.tries = tries
        for load in [*loads, *self._idle(loads)]:
            room = load.room - self.needs[index]
            if not may_serve(self.problem, load.vtype, self.orders[index]):
                self.broken.add("a rule on which vehicle may serve a stop")
            elif room.min() < -TOLERANCE:
                self.broken.add("a limit on stops" if room[-1] < 0 else "a capacity")
            elif load.orders & self.clashes[index]:
                self.broken.add("a time window")
            else:
                filled = _Load(load.vtype, room, load.orders | {index})
                if self.place(index + 1, [*(other for other in loads if other is not load), filled]):
                    return True
        return False

    def _idle(self, loads: list[_Load]) -> list[_Load]:
        idle = []
        for index, vtype in self.checker.types.items() if len(loads) < self.fleet else ():
            if vtype.count is None or sum(load.vtype == index for load in loads) < vtype.count:
                room = [math.inf if vtype.reload_depots else room for room in vtype.capacity]
                stops = math.inf if vtype.max_stops is None else vtype.max_stops
                idle.append(_Load(index, np.array([*room, *room, stops])))
        return idle

    def _clash(self, one: int, other: int) -> bool:
        """Whether no vehicle can serve both stops, in either order."""
        problem = self.problem
        for travel in {self.checker.travel(vtype) for vtype in self.checker.types.values()}:
            for legs in (travel.direct, travel.least):
                for first, then in ((one, other), (other, one)):
                    leaves = problem.ready.item(first) + problem.least_service.item(first)
                    if travel.earliest_arrival(legs, first, then, leaves) <= problem.due[then] + TOLERANCE:
                        return False
        return True
