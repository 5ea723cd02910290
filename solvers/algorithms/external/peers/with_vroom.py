"""VROOM, given the problem in its own JSON. It counts no iterations, and ends when its search is done."""

from __future__ import annotations

import json
import math
import tempfile
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import vroom

from solvers.algorithms.external.peers.exploration import explore
from solvers.algorithms.external.peers.fleet_scaling import ScaledFleet
from solvers.algorithms.external.peers.fleet_sizing import ample_fleet
from solvers.algorithms.external.peers.job import Job, Reporter, RouteLists
from solvers.algorithms.external.peers.scaling import Whole, rounded_down, rounded_up, scale_for
from solvers.diagnostics.infeasibility import fleet_lower_bound
from solvers.model.rules import Objective
from solvers.model.vehicles import Window

Json = dict[str, Any]

_LARGEST = 2**32 - 1  # of its times and costs, and of their sums
_TOP_PRIORITY = 100
_LEAST_REQUIRED = 20  # the priority of a required stop among optional ones, which have up to 10
_TASKS = ("job", "pickup", "delivery")
_OVERRUN_SHARE = 0.03  # it looks at the clock only between its steps


def solve(job: Job, reporter: Reporter) -> None:
    request = _Request(job)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps(request.document()))

        def search(level: int, seconds: float) -> None:
            until = reporter.elapsed + seconds
            given = vroom.Input.from_json(path)
            left = max(0.001, until - reporter.elapsed)
            timeout = timedelta(seconds=left) if math.isfinite(left) else None
            reporter.await_routes(
                lambda: request.routes(given.solve(level, nb_threads=1, timeout=timeout).to_dict())
            )

        explore(search, lambda: job.seconds * (1 - _OVERRUN_SHARE) - reporter.elapsed, job.exploration)


class _Request:
    def __init__(self, job: Job) -> None:
        problem = self.problem = job.problem
        _, rows, index_of = np.unique(problem.locations, return_index=True, return_inverse=True)
        self.index_of, self.nowhere = index_of.tolist(), len(rows)
        self.scaled = ScaledFleet(problem, rows, min(2e6, _LARGEST / 8 / problem.size), _LARGEST / 4)
        ample = max(2 * fleet_lower_bound(problem), 12) if problem.features else ample_fleet(job)
        most = problem.rules.max_vehicles
        if problem.rules.objective is Objective.VEHICLES and job.fleet:
            most = min(job.fleet, most or job.fleet)
        counts = self.scaled.counts(problem.customers if problem.fleet.size else ample, most)
        self.groups = [group for group, count in enumerate(counts) for _ in range(count)]
        """The group of each of VROOM's vehicles."""
        # A stop needs the skill of its set of able groups, which just those groups have.
        self.able = list(zip(*(group.may_serve for group in self.scaled.groups), strict=True))
        self.skill_of = {able: skill for skill, able in enumerate(sorted(set(self.able))) if not all(able)}

    def document(self) -> Json:
        problem, scaled = self.problem, self.scaled
        ends = {node for shipment in problem.shipments for node in shipment[:2]}
        profiles = {id(legs[0]): legs for legs in scaled.legs}
        costs = self._costs()
        return {
            "vehicles": [
                self._vehicle(number, group) | {"costs": costs[group]}
                for number, group in enumerate(self.groups)
            ],
            "jobs": [
                self._task(node) | self._order(node) | self._loads(node)
                for node in problem.stops
                if node not in ends
            ],
            "shipments": [
                {"pickup": self._task(start), "delivery": self._task(end), "amount": self._load(load)}
                | self._order(start, end)
                for start, end, load in problem.shipments
            ],
            "matrices": {
                str(key): {
                    "durations": _padded(rounded_up(times * scaled.time_scale)),
                    "distances": _padded(rounded_up(lengths * scaled.distance_scale)),
                }
                for key, (lengths, times) in profiles.items()
            },
        }

    def routes(self, answer: Json) -> RouteLists:
        """VROOM leaves out what it cannot place, which in a classic problem is no answer at all."""
        if not self.problem.features and answer["unassigned"]:
            return []
        return self.scaled.numbered(
            [
                (self.groups[route["vehicle"]], [s["id"] for s in route["steps"] if s["type"] in _TASKS])
                for route in answer["routes"]
            ]
        )

    def _window(self, window: Window) -> list[int]:
        return [min(time, _LARGEST) for time in self.scaled.window(window)]

    def _load(self, amounts: Any) -> list[int]:
        return list(rounded_up(np.multiply(amounts, self.scaled.load_scales)).tolist())

    def _room(self, limits: tuple[float, ...]) -> list[int]:
        padded = np.array([*limits, *[math.inf] * (self.problem.dimensions - len(limits))])
        return list(rounded_down(np.minimum(padded * self.scaled.load_scales, _LARGEST)).tolist())

    def _loads(self, node: int) -> Json:
        pickup = self.problem.pickup
        collected = {} if pickup is None else {"pickup": self._load(pickup[node])}
        return {"delivery": self._load(self.problem.deliveries[node]), **collected}

    def _task(self, node: int) -> Json:
        problem = self.problem
        task: Json = {"id": node, "location_index": self.index_of[node]}
        task["service"] = self.scaled.lasting(problem.service[node])
        task["setup"] = 0 if problem.setup is None else self.scaled.lasting(problem.setup[node])
        for name in ("service_per_type", "setup_per_type"):
            own = getattr(problem, name).get(node, {})
            task[name] = {kind: self.scaled.lasting(time) for kind, time in own.items()}
        return task | (
            {"time_windows": self._windows(problem.windows_of(node))} if problem.has_windows else {}
        )

    def _windows(self, windows: tuple[Window, ...]) -> list[list[int]]:
        """The windows without repeats: all that end before the day become one moment, an overlap to VROOM."""
        return list({opens: [opens, closes] for opens, closes in map(self._window, windows)}.values())

    @cached_property
    def _priority_scale(self) -> float:
        """Whole priorities that fit VROOM's range keep their proportions exactly."""
        priority = self.problem.priority
        assert priority is not None
        if priority.max() > _TOP_PRIORITY or (priority % 1).any():
            return float(_TOP_PRIORITY / priority.max())
        has_halves = any(priority[[start, end]].sum() % 2 for start, end, _ in self.problem.shipments)
        return 2 if has_halves and 2 * priority.max() <= _TOP_PRIORITY else 1

    def _order(self, *nodes: int) -> Json:
        problem, priority = self.problem, 0.0
        is_ranked = problem.priority is not None and problem.rules.objective is Objective.PRIORITY
        if problem.priority is not None and is_ranked:
            # VROOM counts a shipment's one priority at both ends.
            priority = problem.priority[list(nodes)].mean() * self._priority_scale
        if problem.optional is not None and not problem.optional[problem.depots :].all():
            required = _LEAST_REQUIRED + priority * (1 - _LEAST_REQUIRED / _TOP_PRIORITY)
            priority = (
                priority / 10 if problem.is_optional(nodes[0]) else required if is_ranked else _TOP_PRIORITY
            )
        skills = {self.skill_of[able] for node in nodes if (able := self.able[node]) in self.skill_of}
        return {"priority": min(_TOP_PRIORITY, math.ceil(priority)), "skills": sorted(skills)}

    def _costs(self) -> list[Json]:
        scaled = self.scaled
        rates = np.array(
            [
                (
                    v.fixed_cost,
                    3600 * v.driving_cost / scaled.time_scale,
                    1000 * v.distance_cost / scaled.distance_scale,
                    3600 * v.service_cost / scaled.time_scale,
                )
                for v in (group.vehicle for group in scaled.groups)
            ]
        )
        if self.problem.rules.objective is Objective.VEHICLES:
            lengths, times = (max(legs[part].max() for legs in scaled.legs) for part in (0, 1))
            leg = rates[:, 1].max() * times * scaled.time_scale / 3600
            rates[:, 0] += 10 * (leg + rates[:, 2].max() * lengths * scaled.distance_scale / 1000)
        whole = np.rint(rates * scale_for(rates[:, 1:], finest=1e4, largest=1e6)).astype(int).tolist()
        return [
            dict(zip(("fixed", "per_hour", "per_km", "per_task_hour"), row, strict=True)) for row in whole
        ]

    def _vehicle(self, number: int, group: int) -> Json:
        scaled, vehicle = self.scaled, self.scaled.groups[group].vehicle
        limits = {
            "max_tasks": _LARGEST if vehicle.max_stops is None else vehicle.max_stops,
            "max_travel_time": scaled.at_most(vehicle.max_driving),
            "max_distance": int(rounded_down(vehicle.max_distance * scaled.distance_scale)),
        }
        fields: Json = {
            "id": number,
            "profile": str(id(scaled.legs[group][0])),
            "capacity": self._room(vehicle.capacity),
            "type": vehicle.type,
            "skills": [skill for able, skill in self.skill_of.items() if able[group]],
            "breaks": [
                {
                    "id": index,
                    "service": scaled.lasting(rest.duration),
                    "time_windows": self._windows(rest.windows),
                }
                | ({"max_load": self._room(rest.max_load)} if rest.max_load else {})
                for index, rest in enumerate(vehicle.breaks)
            ],
        }
        ends = {"start_index": vehicle.start, "end_index": vehicle.end}
        fields |= {key: self.index_of[node] for key, node in ends.items() if node is not None} or {
            "start_index": self.nowhere
        }
        if (hours := [min(time, _LARGEST) for time in scaled.working_hours(vehicle)]) != [0, _LARGEST]:
            fields["time_window"] = hours
        return fields | {key: limit for key, limit in limits.items() if limit < _LARGEST}


def _padded(matrix: Whole) -> list[list[int]]:
    """The matrix with one more place, next to all others: VROOM needs a start or an end for a vehicle."""
    return list(np.pad(matrix, (0, 1)).tolist())
