"""Routes, and what `verify` found them to be."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from solvers.model.rules import Objective
from solvers.model.vehicles import by_vehicle

Routes = Iterable[Iterable[int]]
"""Nodes in visiting order, without the route's start and end. A depot among them is a reload.

Route k is that of vehicle k, and may be empty. In a classic problem the empty ones are just dropped.
"""


class Activity(StrEnum):
    STOP = "stop"
    RELOAD = "reload"
    BREAK = "break"


class Visit(NamedTuple):
    """A line of a timetable. A break is taken on the leg to the next line, which has all of that leg."""

    customer: int  # the node; for a break, its index in the vehicle's `breaks`
    leg: float  # distance from the previous stop
    arrival: float
    waiting: float
    departure: float
    load: float  # on board when leaving, in the first dimension
    activity: Activity = Activity.STOP
    loads: tuple[float, ...] = ()  # the same in every dimension
    driving: float = 0.0  # the time of `leg`
    setup: float = 0.0  # the part of the stay that is set-up


class Costs(NamedTuple):
    """The parts of a cost."""

    fixed: float = 0.0
    distance: float = 0.0
    driving: float = 0.0
    duty: float = 0.0
    prizes: float = 0.0  # forgone
    imbalance: float = 0.0
    service: float = 0.0  # with set-up

    @property
    def total(self) -> float:
        return math.fsum(self)


class Shortfall(NamedTuple):
    """What is left unserved, gravest first. It counts before vehicles and cost."""

    required_priority: float = 0.0  # of the required stops; like `priority`, 0 unless that is the goal
    required: int = 0
    priority: float = 0.0  # of all stops
    optional: int = 0  # stops without a prize


@dataclass(frozen=True)
class Route:
    customers: tuple[int, ...]
    distance: float
    load: float
    """The most that is ever on board, in the first dimension."""
    start: float
    """When to leave the depot: as early as possible without avoidable waiting."""
    end: float
    """Back at the depot, or done with the last customer of an open route."""
    waiting: float
    duration: float
    """What the duration limit applies to."""
    vehicle: int = 0
    """Its number in `Problem.fleet`."""
    stops: tuple[int, ...] = ()
    """The customers and the reloads."""
    peak_loads: tuple[float, ...] = ()
    start_loads: tuple[float, ...] = ()
    driving: float = 0.0
    costs: Costs = field(default_factory=Costs)

    @property
    def cost(self) -> float:
        return self.costs.total


@dataclass(frozen=True)
class Solution:
    """Only `verify` makes one, so every figure here is recomputed from the routes."""

    routes: tuple[Route, ...]
    distance: float
    violations: tuple[str, ...]
    complete: bool
    """Whether each required customer is visited, and none twice."""
    costs: Costs = field(default_factory=Costs)
    unserved: tuple[int, ...] = ()
    shortfall: Shortfall = field(default_factory=Shortfall)
    is_garbled: bool = False
    """Whether the routes name a stop twice, or a stop or vehicle that does not exist."""
    switched: tuple[int, ...] = ()
    """The stops that have another vehicle than in the problem's baseline."""
    switch_cost: float = 0.0
    is_classic: bool = True

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    @property
    def cost(self) -> float:
        """In a classic problem, the distance."""
        return self.costs.total

    def as_lists(self) -> list[list[int]]:
        """As `Routes`, from which `verify` makes this solution again."""
        return by_vehicle({route.vehicle: list(route.stops) for route in self.routes})

    def rank(self, objective: Objective) -> tuple[float, ...]:
        """A sort key: the better solution has the lower one."""
        vehicles = self.vehicles if objective is Objective.VEHICLES else 0
        shortfall = () if self.is_classic else self.shortfall
        return len(self.violations), *shortfall, vehicles, self.cost + self.switch_cost
