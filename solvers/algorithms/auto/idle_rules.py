"""Drops the rules that provably bind no route, so that the search does not pay for them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from solvers.model.data import Floats
from solvers.model.features import Feature
from solvers.model.legs import duration_matrix, leg_length
from solvers.model.problem import Problem
from solvers.model.vehicles import ALWAYS, Vehicle

_FORGIVEN = 1e-5  # more than `verify` lets a load pass its limit by
_UNDERSTOOD = frozenset(
    {
        Feature.BALANCE,
        Feature.BASELINE,
        Feature.COSTS,
        Feature.DEPOTS,
        Feature.DIMENSIONS,
        Feature.DURATION_LIMITS,
        Feature.DURATIONS,
        Feature.DUTY_COSTS,
        Feature.LIMITS,
        Feature.OPTIONAL,
        Feature.PLACES,
        Feature.PRIORITIES,
        Feature.PRIZES,
        Feature.PROFILES,
        Feature.SERVICE_COSTS,
        Feature.SHIFTS,
        Feature.SKILLS,
        Feature.UNSERVED,
        Feature.VEHICLES,
        Feature.WINDOWS,
        Feature.WORK_LIMITS,
    }
)
"""The proofs hold with these. Others, such as reloads or traffic, let a route carry more or take longer."""


def without_idle_rules(problem: Problem) -> Problem:
    """A problem with the same nodes and vehicles, the same feasible routes and the same costs."""
    if not (problem.features and problem.features <= _UNDERSTOOD):
        return problem
    kinds, dimensions = problem.fleet.kinds, _binding_dimensions(problem)
    needed = frozenset[str]().union(*problem.skills.values())
    needed -= frozenset.intersection(*(vehicle.skills for vehicle in kinds))
    skills = {node: own & needed for node, own in problem.skills.items() if own & needed}
    allowed = {node: own for node, own in problem.allowed.items() if len(own) < len(kinds)}
    bounds = _RouteBounds(problem)
    vehicles = tuple(
        replace(
            bounds.without_idle_limits(vehicle),
            capacity=tuple(vehicle.capacity[dimension] for dimension in dimensions),
            skills=vehicle.skills & needed,
        )
        for vehicle in kinds
    )
    if (vehicles, skills, allowed) == (kinds, problem.skills, problem.allowed):
        return problem
    # Listed vehicles now have the rules' limits as their own.
    unlimited = replace(problem.rules, capacity=math.inf, max_duration=math.inf)
    return replace(
        problem,
        deliveries=problem.deliveries[:, dimensions],
        load_names=(),
        skills=skills,
        allowed=allowed,
        vehicles=vehicles if problem.vehicles else (),
        rules=unlimited if problem.vehicles else problem.rules,
    )


def _binding_dimensions(problem: Problem) -> list[int]:
    """The load dimensions that are left once each that another implies is dropped."""
    loads = problem.deliveries[problem.depots :]
    capacities = np.array([vehicle.capacity for vehicle in problem.fleet.kinds])
    kept = list(range(problem.dimensions))
    for one in kept[::-1]:
        most = np.full(len(capacities), np.inf)
        for other in set(kept) - {one}:
            most = np.minimum(most, _knapsack_bound(loads[:, one], loads[:, other], capacities[:, other]))
        if len(kept) > 1 and (most <= capacities[:, one]).all():
            kept.remove(one)
    return kept


def _knapsack_bound(values: Floats, sizes: Floats, capacities: Floats) -> Floats:
    """Dantzig's bound on the total value that fits in each capacity."""
    free, values, sizes = values[sizes == 0].sum(), values[sizes > 0], sizes[sizes > 0]
    order = np.argsort(-values / sizes)
    filled, gained = (np.cumsum(np.append(0, column[order])) for column in (sizes, values))
    return np.asarray(free + np.interp(capacities + _FORGIVEN, filled, gained))


class _RouteBounds:
    """No route has more stops than the lightest orders that fit, nor a longer leg than the longest."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._lightest = np.cumsum(np.sort(problem.deliveries[problem.depots :], axis=0), axis=0).T
        self._longest_legs: dict[str, tuple[float, float]] = {}

    def without_idle_limits(self, vehicle: Vehicle) -> Vehicle:
        problem, (starts, ends) = self.problem, vehicle.shift
        stops = min(
            int(np.searchsorted(loads, room + _FORGIVEN, "right"))
            for loads, room in zip(self._lightest, vehicle.capacity, strict=True)
        )
        if vehicle.max_stops is not None and stops <= vehicle.max_stops:
            vehicle = replace(vehicle, max_stops=None)
        if min(vehicle.max_distance, vehicle.max_driving, vehicle.max_duration, ends) == math.inf:
            return vehicle
        length, time = self._longest_leg(vehicle)
        driving = (stops + 1) * time / vehicle.speed_factor
        most = {"max_distance": (stops + 1) * length, "max_driving": driving}
        if not problem.has_windows and vehicle.start is not None and np.ptp(problem.ready) == 0:
            # Nobody waits.
            most["max_duration"] = duration = driving + stops * float(problem.service.max())
            if max(starts, problem.ready[0]) + duration <= ends:
                vehicle = replace(vehicle, shift=ALWAYS)
        limits = {name: math.inf for name, bound in most.items() if bound <= getattr(vehicle, name)}
        return replace(vehicle, **limits)  # type: ignore[arg-type]

    def _longest_leg(self, vehicle: Vehicle) -> tuple[float, float]:
        """Bounds on any leg's length, and on its time before the vehicle's speed factor."""
        problem, name = self.problem, vehicle.profile
        if name not in self._longest_legs:
            own = problem.profiles[name].distances if name else None
            lengths, times = problem.matrix if own is None else own, duration_matrix(problem, vehicle)
            if lengths is None:
                # By way of node 0, with 1 for the rounding of each of the three legs.
                leg = leg_length(problem)
                length = 2 * max(leg(0, node) for node in range(problem.size)) + 3
            else:
                length = float(lengths.max())
            time = length / problem.rules.speed if times is None else float(times.max())
            self._longest_legs[name] = length, time
        return self._longest_legs[name]
