"""Routes, and what `verify` found them to be."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Self

from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.vehicles import by_vehicle

Routes = Iterable[Iterable[int]]
"""Nodes in visiting order, without the route's start and end. A depot among them is a reload.

Route k is that of vehicle k, and may be empty. A visit that serves only some of an order is a `Part`.
"""


class Part(int):
    """A stop on a route, with the amount that this visit serves: of the first load that the order has."""

    amount: float

    def __new__(cls, node: int, amount: float) -> Self:
        part = super().__new__(cls, node)
        part.amount = float(amount)
        return part

    def __repr__(self) -> str:
        return f"Part({self:d}, {self.amount:.12g})"

    def __str__(self) -> str:
        return f"{self:d}"

    def __getnewargs__(self) -> tuple[int, float]:  # type: ignore[override]
        return int(self), self.amount


Amounts = Sequence[Sequence[float | None]]
"""Beside routes of plain numbers, as in JSON: the amount at each stop, or None for the whole order."""


def amounts_of(routes: Routes) -> list[list[float | None]] | None:
    """None if no order is split."""
    amounts = [[stop.amount if isinstance(stop, Part) else None for stop in route] for route in routes]
    return amounts if any(own is not None for route in amounts for own in route) else None


def with_amounts(routes: Sequence[Sequence[int]], amounts: Amounts | None) -> list[list[int]]:
    if amounts is None:
        return [list(route) for route in routes]
    if list(map(len, routes)) != list(map(len, amounts)):
        raise InputError("There must be one amount for each stop of each route.")
    return [
        [stop if own is None else Part(stop, own) for stop, own in zip(*pair, strict=True)]
        for pair in zip(routes, amounts, strict=True)
    ]


def renumbered(problem: Problem, routes: Routes) -> list[list[int]]:
    """Routes from outside, copied. Where nothing tells vehicles apart, the empty routes are dropped."""
    copied = [route.tolist() if hasattr(route, "tolist") else list(route) for route in routes]
    are_interchangeable = not problem.vehicles and problem.depots == 1 and problem.baseline is None
    return [route for route in copied if route] if are_interchangeable else copied


class Activity(StrEnum):
    STOP = "stop"
    RELOAD = "reload"
    BREAK = "break"


class Visit(NamedTuple):
    """One entry of a schedule. A break is taken on the leg to the next entry, which has all of that leg."""

    customer: int  # the node; for a break, its index in the vehicle's `breaks`
    leg: float  # distance from the previous stop
    arrival: float
    waiting: float
    departure: float
    loads: tuple[float, ...]  # on board when leaving, in each dimension
    activity: Activity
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
    start: float
    """The time to leave the depot: as early as possible without avoidable waiting."""
    end: float
    """The time at which the vehicle is back, or is done with the last customer of an open route."""
    waiting: float
    duration: float
    """The time that the duration limit applies to."""
    vehicle: int
    """The vehicle's number in `Problem.fleet`."""
    stops: tuple[int, ...]
    """The customers and the reloads."""
    peak_loads: tuple[float, ...]
    """The most that is ever on board, in each dimension."""
    start_loads: tuple[float, ...]
    driving: float
    costs: Costs
    closed_legs: int = 0
    """How many of its legs the vehicle cannot drive. Its distance, times and costs leave those out."""

    @property
    def cost(self) -> float:
        return self.costs.total


@dataclass(frozen=True)
class Solution:
    """Verified routes. Every figure here is recomputed from them by `verify`."""

    routes: tuple[Route, ...]
    distance: float
    violations: tuple[str, ...]
    complete: bool
    """Whether each required customer is visited, and none twice unless in parts that add up."""
    costs: Costs = field(default_factory=Costs)
    unserved: tuple[int, ...] = ()
    shortfall: Shortfall = field(default_factory=Shortfall)
    is_garbled: bool = False
    """Whether the routes name a stop twice, or a stop or vehicle that does not exist."""
    switched: tuple[int, ...] = ()
    """The stops that have another vehicle than in the problem's baseline."""
    switch_cost: float = 0.0
    extra_parts: int = 0
    """The parts beyond the fewest, of the orders that are split only because no vehicle can carry them."""

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    @property
    def parts(self) -> int:
        """The number of visits that serve only some of an order."""
        return sum(isinstance(stop, Part) for route in self.routes for stop in route.customers)

    @property
    def cost(self) -> float:
        """The sum of `costs`. It is the distance, unless the problem has other costs."""
        return self.costs.total

    def as_lists(self) -> list[list[int]]:
        """The solution as `Routes`, from which `verify` makes it again."""
        return by_vehicle({route.vehicle: list(route.stops) for route in self.routes})

    def rank(self, objective: Objective) -> tuple[float, ...]:
        """A sort key: the better solution has the lower one."""
        vehicles = self.vehicles if objective is Objective.VEHICLES else 0
        return len(self.violations), *self.shortfall, self.extra_parts, vehicles, self.cost + self.switch_cost
