"""Routes, and what `verify` found them to be."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from solvers.rules import Objective

Routes = Iterable[Iterable[int]]
"""Customers in visiting order, numbered from 1, the depot left out. Empty routes are dropped."""


class Visit(NamedTuple):
    customer: int
    leg: float  # distance from the previous stop
    arrival: float
    waiting: float
    departure: float
    load: float  # still on board when leaving


@dataclass(frozen=True)
class Route:
    customers: tuple[int, ...]
    distance: float
    load: float
    start: float
    """When to leave the depot: as early as possible without avoidable waiting."""
    end: float
    """Back at the depot, or done with the last customer of an open route."""
    waiting: float
    duration: float
    """What the duration limit applies to."""


@dataclass(frozen=True)
class Solution:
    """Only `verify` makes one, so every figure here is recomputed from the routes."""

    routes: tuple[Route, ...]
    distance: float
    violations: tuple[str, ...]
    complete: bool
    """Whether each customer is visited exactly once."""

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    def as_lists(self) -> list[list[int]]:
        return [list(route.customers) for route in self.routes]

    def rank(self, objective: Objective) -> tuple[int, int, float]:
        """A sort key: the better solution has the lower one."""
        return len(self.violations), self.vehicles if objective is Objective.VEHICLES else 0, self.distance
