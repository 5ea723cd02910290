"""Shares stops out among given vehicles so that none is overloaded, with as little detour as it can."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.algorithms.auto.common import SLACK
from solvers.algorithms.auto.fleet.vehicle_types import groups_of
from solvers.algorithms.auto.packing import layout
from solvers.algorithms.auto.packing.endgame import Endgame
from solvers.algorithms.auto.packing.exchange import relieve
from solvers.algorithms.auto.packing.layout import HEAP, MOST_OFFERED, NOWHERE, SUBSETS, Bins
from solvers.algorithms.auto.proximity import nearest
from solvers.algorithms.auto.tours import Indices, Sliced, Table
from solvers.diagnostics.travel import Travel
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.runtime.budget import Budget
from solvers.search.distances import distances_of
from solvers.search.neighbours import embedding
from solvers.search.records import blank, blanks
from solvers.search.rng import seeded

_NOT_SUMS = frozenset({Feature.SHIPMENTS, Feature.RELOADS, Feature.BASELINE})
_NEIGHBOURS = 40
_SLICE_EFFORT = 1_000_000
_STEPS_BEFORE_PATTERNS = 50  # for each bin
_PATIENCE = 500  # steps for each homeless stop; if one is still out, it is time that it lacks, not room
_LEG_WEIGHT = 0.3  # mean orders of excess that are worth a typical leg, at first


class Load(NamedTuple):
    """What one vehicle carries."""

    vehicle_type: int  # its index in `Packer.groups`
    stops: Indices  # in order


class Packer:
    """Packs by loads, access, one window for a stop, shifts and durations. An engine checks the rest."""

    def __init__(self, problem: Problem, budget: Budget, random: np.random.Generator) -> None:
        self.problem, self.budget, self.random = problem, budget, random
        self.groups = groups_of(problem)
        self.counts = np.array([len(group.numbers) for group in self.groups])
        vehicles = [group.vehicle for group in self.groups]
        self.is_required = np.arange(problem.size) >= problem.depots
        if problem.optional is not None:
            self.is_required &= ~problem.optional
        goods, rooms = [problem.deliveries], [np.array([vehicle.capacity for vehicle in vehicles])]
        if problem.pickup is not None:
            goods, rooms = [*goods, problem.pickup], rooms * 2
        most = [math.inf if vehicle.max_stops is None else vehicle.max_stops for vehicle in vehicles]
        sizes = np.column_stack([*goods, np.ones(problem.size)])
        sizes[: problem.depots] = 0
        unit = sizes.sum(axis=0) / problem.customers
        unit[unit == 0] = 1
        self.sizes = np.ascontiguousarray(sizes / unit)
        """The loads by node and dimension, in mean orders."""
        self.capacity = np.minimum((np.column_stack([*rooms, most]) + SLACK) / unit, 1e9)
        """The capacities by vehicle type and dimension, in mean orders."""

    @staticmethod
    def suits(problem: Problem) -> bool:
        """Whether a route's load is the sum of its stops', and any stop may move."""
        return not problem.features & _NOT_SUMS

    @cached_property
    def travel(self) -> Travel:
        return Travel(self.problem, self.groups[0].vehicle.profile, 1.0)

    def pack(
        self, loads: list[Load], homeless: Indices, until: float, steps: float, capacity: Table | None = None
    ) -> Sliced[list[Load] | None]:
        """The loads, with the homeless stops among them; None if that takes more steps or progress.

        A step counts as an iteration. `capacity` has a row for each load, in place of its vehicle's.
        """
        budget = self.budget
        state = yield from self._lay_out(loads, homeless, capacity)
        endgame, patience = Endgame(state, self.random), _PATIENCE * (len(homeless) + 20)
        while state.packing.overloaded:
            is_stuck = state.packing.step > patience and state.bins["excess"][len(loads) :].any()
            if is_stuck or steps <= 0 or budget.progress >= until:
                return None
            allowed = (until - budget.progress) * (budget.iteration_limit or math.inf)
            done = relieve(state, math.ceil(min(steps, allowed, _SLICE_EFFORT)), _SLICE_EFFORT)
            budget.iterations, steps = budget.iterations + done, steps - done
            yield
            is_hard = state.packing.step > _STEPS_BEFORE_PATTERNS * len(loads)
            while is_hard and state.packing.overloaded:
                is_hard = endgame.attempt()
                yield
        packed = []
        for number in range(len(loads)):
            layout.read_bin(state, number, 0)
            packed.append(
                Load(int(state.bins["type"][number]), state.routes[0, 1:][: state.routes[0, 0]].copy())
            )
        return [load for load in packed if len(load.stops)]

    def _lay_out(self, loads: list[Load], homeless: Indices, capacity: Table | None) -> Sliced[Bins]:
        members = np.concatenate([homeless, *(load.stops for load in loads)])
        near = yield from self._neighbours(members)
        loads = [*loads, *(Load(HEAP, stop) for stop in homeless[:, None])]
        state = self._allocate(len(loads), len(members), near)
        state.bins["type"], state.bins["weight"] = [load.vehicle_type for load in loads], 1.0
        vehicles = len(loads) - len(homeless)
        state.capacity[:vehicles] = (
            self.capacity[state.bins["type"][:vehicles]] if capacity is None else capacity
        )
        for number, (_, stops) in enumerate(loads):
            state.routes[0, 0], state.routes[0, 1 : len(stops) + 1] = len(stops), stops
            layout.write_bin(state, number, 0)
        sample = members[:: len(members) // 200 + 1].tolist()
        legs = [layout.leg(state, stop, other) for stop in sample for other in near[stop, ::8].tolist()]
        typical = np.mean([length for length in legs if length < math.inf] or [0])
        state.packing.leg_weight = _LEG_WEIGHT / typical if typical else 0.0
        return state

    def _neighbours(self, members: Indices) -> Sliced[Indices]:
        problem, times = self.problem, self.travel.times
        places = None if problem.matrices else embedding(problem)
        found = yield from nearest(times, places, members, members, _NEIGHBOURS)
        near = np.zeros((problem.size, found.shape[1]), np.int64)
        near[members] = np.take_along_axis(found, np.argsort(times(members[:, None], found)), 1)
        return near

    def _allocate(self, bins: int, members: int, near: Indices) -> Bins:
        problem, width = self.problem, self.sizes.shape[1]
        vehicles = [group.vehicle for group in self.groups]
        durations = self.travel.durations
        distances = distances_of(problem if durations is None else Problem.create(matrix=durations))
        packing, stops, vehicle_types = (
            blank(layout.Packing),
            blanks(layout.Stop, problem.size),
            blanks(layout.VehicleType, len(vehicles)),
        )
        packing.rng[:] = seeded(int(self.random.integers(2**31)))
        packing.metric, packing.rounding = distances.metric, distances.rounding
        packing.waiting_counts = problem.rules.waiting_counts
        packing.is_timed = (
            Feature.CLOSED_LEGS in problem.features
            or problem.has_windows
            or any(min(vehicle.shift[1], vehicle.max_duration) < math.inf for vehicle in vehicles)
        )
        stops["place"] = problem.locations if distances.matrix.size else np.arange(problem.size)
        stops["bin"], stops["ready"], stops["due"], stops["service"] = (
            NOWHERE,
            problem.ready,
            problem.due,
            problem.least_service,
        )
        for record, vehicle in zip(vehicle_types, vehicles, strict=True):
            record.start, record.end = (
                NOWHERE if node is None else node for node in (vehicle.start, vehicle.end)
            )
            record.earliest, record.longest = problem.earliest_start(vehicle), vehicle.max_duration
            record.latest = problem.latest_end(vehicle)
            record.pace = 1 / vehicle.speed_factor / (problem.rules.speed if durations is None else 1)
        return Bins(
            packing=packing,
            stops=stops,
            bins=blanks(layout.Bin, bins),
            vehicle_types=vehicle_types,
            sizes=self.sizes,
            room=np.zeros((bins, width)),
            capacity=np.zeros((bins, width)),
            access=self.access,
            near=near,
            points=distances.points,
            matrix=distances.matrix,
            routes=np.zeros((6, members + 2), np.int64),
            offers=np.zeros((2, MOST_OFFERED + 1), np.int64),
            detours=np.zeros((2, MOST_OFFERED + 1)),
            subsets=np.zeros((2 * SUBSETS, 2), np.int64),
            amounts=np.zeros((2 * SUBSETS, width + 1)),
        )

    @cached_property
    def access(self) -> np.ndarray:
        """Whether a node may be served by a vehicle type."""
        problem = self.problem
        access = np.ones((problem.size, len(self.groups)), bool)
        for node in {*problem.skills, *problem.allowed}:
            access[node] = [problem.may_serve(group.listed, node) for group in self.groups]
        return access
