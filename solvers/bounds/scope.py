"""The plans that a bound is about: those that do as well as a given one on all that comes before cost."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.bounds.result import NOISE
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.data import Floats
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.solution import Shortfall
from solvers.model.vehicles import Vehicle

_ALWAYS_RELAXED = (
    Feature.BREAKS,
    Feature.RELOADS,
    Feature.WINDOWS,
    Feature.RELEASE,
    Feature.SHIPMENTS,
    Feature.FIXED_EDGES,
    Feature.BALANCE,
    Feature.BASELINE,
)


@dataclass(frozen=True)
class Scope:
    """A problem, with the most vehicles that its plans use and the most that they leave out."""

    problem: Problem
    vehicles: int | None
    shortfall: Shortfall

    @cached_property
    def types(self) -> dict[int, Vehicle]:
        """The vehicle types that have vehicles, by their index in the fleet."""
        return {index: each for index, each in enumerate(self.problem.fleet.kinds) if each.count != 0}

    @cached_property
    def most_vehicles(self) -> int:
        problem = self.problem
        limits = (self.vehicles, problem.rules.max_vehicles, problem.fleet.size, problem.customers)
        return min(limit for limit in limits if limit is not None)

    @cached_property
    def fewest_vehicles(self) -> int:
        """The vehicles that the loads of the required stops fill."""
        fewest = int(self.required.any())
        for dimension, load in self.loads:
            if rooms := [_over_its_trips(each, dimension) for each in self.types.values()]:
                fewest = max(fewest, math.ceil(load[self.required].sum() / max(rooms)))
        return fewest

    @cached_property
    def allowances(self) -> list[tuple[Floats, float]]:
        """For each measure of the shortfall: each node's weight, and the most weight that is left out."""
        problem = self.problem
        is_required = np.ones(problem.size, bool) if problem.optional is None else ~problem.optional
        is_ranked = problem.priority is not None and problem.rules.objective is Objective.PRIORITY
        priority = np.asarray(problem.priority if is_ranked else np.zeros(problem.size))
        weights = np.array([priority * is_required, is_required, priority, problem.wanted], np.float64)
        return [
            (weight, most * (1 + 2 * NOISE)) for weight, most in zip(weights, self.shortfall, strict=True)
        ]

    @cached_property
    def required(self) -> NDArray[np.bool_]:
        """The stops that each of these plans serves, by node."""
        required = np.any([weight > most for weight, most in self.allowances], axis=0)
        required[: self.problem.depots] = False
        return np.asarray(required)

    @cached_property
    def forfeits(self) -> Floats:
        """The cost of leaving each node out; infinite for a required stop, and 0 for a depot."""
        problem = self.problem
        prize = np.zeros(problem.size)
        if problem.prize is not None and problem.optional is not None:
            prize = problem.prize * problem.optional
        prize[: problem.depots] = 0
        return np.where(self.required, math.inf, prize)

    @cached_property
    def loads(self) -> list[tuple[int, Floats]]:
        """Amounts by node that one trip must carry all at once, each with its load dimension."""
        problem = self.problem
        is_stop = np.arange(problem.size) >= problem.depots
        tables = [table for table in (problem.deliveries, problem.pickup) if table is not None]
        columns = [(index, column * is_stop) for table in tables for index, column in enumerate(table.T)]
        return [(dimension, column) for dimension, column in columns if column.any()]

    def largest_capacity(self, dimension: int) -> float:
        return loosened(max(each.capacity[dimension] for each in self.types.values()))

    @cached_property
    def relaxed(self) -> tuple[str, ...]:
        """The problem's rules that no method keeps in full."""
        problem, types = self.problem, self.types.values()
        has_times = problem.has_windows or Feature.SHIFTS in problem.features
        waiting_counts = any(
            each.duty_cost or (problem.rules.waiting_counts and math.isfinite(each.max_duration))
            for each in types
        )
        shares_places = len(np.unique(problem.locations)) < problem.size
        partly = {
            "waiting as part of a route's duration": has_times and waiting_counts,
            "set-up times at shared places": has_times
            and shares_places
            and Feature.SETUP in problem.features,
            "deliveries and pickups sharing a vehicle": problem.pickup is not None,
            "traffic, which is taken at the day's fastest pace": Feature.TRAFFIC in problem.features,
            "limits on places visited": any(v.stops_are_places and v.max_stops is not None for v in types),
        }
        whole = [str(feature) for feature in _ALWAYS_RELAXED if feature in problem.features]
        return (*whole, *(name for name, is_used in partly.items() if is_used))


def loosened(limit: float) -> float:
    """A limit with the tolerance that `verify` gives it, and room for sums taken in another order."""
    return limit + 2 * TOLERANCE + NOISE * abs(limit)


def _over_its_trips(vehicle: Vehicle, dimension: int) -> float:
    reloads = math.inf if vehicle.max_reloads is None else vehicle.max_reloads
    return loosened(vehicle.capacity[dimension]) * (1 + reloads if vehicle.reload_depots else 1)
