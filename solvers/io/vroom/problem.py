"""A VROOM problem as a `Problem`: every task is optional, and most priority comes first."""

from __future__ import annotations

import math
import re
from collections import Counter
from datetime import UTC, datetime
from pathlib import PurePath
from typing import Any
from zoneinfo import ZoneInfo

from solvers.io.text import opening
from solvers.io.vroom import request as fields
from solvers.io.vroom.request import FieldError, Request, checked_request, parse_json
from solvers.io.vroom.travel import Location, Travel, given_matrices, read_travel
from solvers.model.baseline import Baseline
from solvers.model.data import Shipment
from solvers.model.problem import Problem
from solvers.model.road_profiles import in_straight_lines
from solvers.model.rules import Objective, Rules, Split
from solvers.model.validation import MAX_MAGNITUDE
from solvers.model.vehicles import ALWAYS, Break, Vehicle, Window

# Behind a comment or a pasted fence it is not JSON, but the error can then say where.
_OBJECT = re.compile(r"\s*(?:(?://|#|```).*\n\s*){0,9}\{")
_LISTS = re.compile(r'"(?:vehicles|jobs|shipments)"\s*:')
_DAY = 86_400
_FIRST_TIMESTAMP = 10**8  # in 1973: no planning horizon is three years long
_NO_LIMIT = 2**31 - 1  # this and any larger value
_LAST_TIME = 2**32 - 1  # the largest that VROOM can hold


def is_vroom(head: str, data: bytes) -> bool:
    return bool(_OBJECT.match(head)) and bool(_LISTS.search(head) or _LISTS.search(opening(data, len(data))))


def read_vroom(text: str, filename: str, warnings: list[str], time_zone: str | None = None) -> Problem:
    """Read a VROOM problem. Unix times are shown in `time_zone`, an IANA name; by default in UTC."""
    document = parse_json(text, filename)
    try:
        request = checked_request(document, warnings)
        return _Reader(request, warnings, _Clock(request, time_zone)).problem(PurePath(filename).stem)
    except FieldError as error:
        raise FieldError(filename, str(error)) from None


class _Clock:
    """Converts seconds to minutes. Unix times count from the local midnight before the first of them."""

    def __init__(self, request: Request, time_zone: str | None) -> None:
        windows = [vehicle.time_window for vehicle in request.vehicles if vehicle.time_window]
        is_bounded = sum(opens > 0 for opens, _ in windows) == len(request.vehicles)
        owners: list[Any] = [task for _, _, task in request.tasks()]
        owners += [break_ for vehicle in request.vehicles for break_ in vehicle.breaks]
        windows += [window for owner in owners for window in owner.time_windows or ()]
        times = [time for window in windows for time in window if 0 < time < _NO_LIMIT]
        first = min(times, default=0)
        self.epoch, self.day = 0, None
        if first >= _FIRST_TIMESTAMP:
            local = datetime.fromtimestamp(int(first), ZoneInfo(time_zone) if time_zone else UTC)
            # Count from the wall-clock time, so that times are right on a day when daylight saving changes.
            self.epoch = int(first) - 3600 * local.hour - 60 * local.minute - local.second
            self.day = local.date().isoformat()
        # An end beyond VROOM's times stands for none, unless the windows open that late too.
        self.endless = _LAST_TIME if all(opens < _LAST_TIME for opens, _ in windows) else MAX_MAGNITUDE
        # A vehicle without hours may have to set out on the day before.
        self.start = -_DAY / 60 if self.epoch and not is_bounded else 0.0

    def window(self, window: list[float]) -> Window:
        opens, closes = (max(self.start, (time - self.epoch) / 60) for time in window)
        return opens, math.inf if window[1] == _NO_LIMIT or window[1] >= self.endless else closes


class _Reader:
    def __init__(self, request: Request, warnings: list[str], clock: _Clock) -> None:
        self.request, self.warnings, self.clock = request, warnings, clock
        self.tasks = list(request.tasks())
        self.width = len(request.vehicles[0].capacity)
        self.has_matrices = bool(given_matrices(request))
        self.types_and_skills = {(vehicle.type, frozenset(vehicle.skills)) for vehicle in request.vehicles}
        self.depots: dict[object, tuple[int, Location]] = {}

    def problem(self, name: str) -> Problem:
        request, tasks, clock = self.request, self.tasks, self.clock
        ends = [self._ends(f"vehicles[{index}]", vehicle) for index, vehicle in enumerate(request.vehicles)]
        locations = [location for _, location in self.depots.values()]
        depots = len(locations)
        locations += [
            Location(f"{path}.location", task.location, task.location_index) for path, _, task in tasks
        ]
        travel = read_travel(request, locations, self.warnings)
        if request.options.g:
            if travel.arguments["coords"] is None:
                raise FieldError("options.g", "geometry needs the coordinates of every place.")
            self.warnings.append("options.g: the geometry follows roads only on a server that has their map.")
        ids, names = self._ids(), self._vehicle_names()
        orders: list[fields.Job | fields.Shipment] = [
            *request.jobs,
            *(s for s in request.shipments for _ in "pd"),
        ]
        first_end = depots + len(request.jobs)
        loads = [self._loads(f"jobs[{index}]", job) for index, job in enumerate(request.jobs)]
        nothing = self._amount("", None)
        service, setup = (
            [self._minutes(task, what, order) for (_, _, task), order in zip(tasks, orders, strict=True)]
            for what in ("service", "setup")
        )
        types = {name for _, per_type in (*service, *setup) for name in per_type}

        def by_node(of_jobs: list[Any], default: Any = 0) -> list[Any]:
            return [default] * depots + of_jobs + [default] * (len(tasks) - len(of_jobs))

        return Problem.create(
            name=name,
            ids=ids,
            names=by_node([task.description for _, _, task in tasks], ""),
            depots=depots,
            clock_times=True,
            demand=by_node([delivery for delivery, _ in loads], nothing),
            pickup=by_node([pickup for _, pickup in loads], nothing),
            service=by_node([usual for usual, _ in service]),
            setup=by_node([usual for usual, _ in setup]),
            service_per_type={node: own for node, (_, own) in enumerate(service, depots)},
            setup_per_type={node: own for node, (_, own) in enumerate(setup, depots)},
            ready=[clock.start] * len(locations),
            windows={
                node: map(clock.window, task.time_windows)
                for node, (_, _, task) in enumerate(tasks, depots)
                if task.time_windows
            },
            optional=by_node([True] * len(tasks), False),
            priority=by_node([order.priority for order in orders]),
            skills={node: map(_skill, order.skills) for node, order in enumerate(orders, depots)},
            shipments=[
                Shipment(node, node + 1, self._amount(f"shipments[{index}].amount", shipment.amount))
                for index, shipment in enumerate(request.shipments)
                for node in [first_end + 2 * index]
            ],
            vehicles=[
                self._vehicle(index, names[index], ends[index], travel, types) for index in range(len(ends))
            ],
            baseline=self._baseline(),
            # VROOM's clients expect each task on one step at most.
            rules=Rules(
                objective=Objective.PRIORITY, waiting_counts=True, speed=travel.speed, split=Split.NEVER
            ),
            source_terms=self._terms(ids, names, locations, travel),
            **travel.arguments,
        )

    def _ends(self, path: str, vehicle: fields.Vehicle) -> list[int | None]:
        """The depot nodes of a vehicle's start and end. Vehicles with the same location share a node."""
        nodes: list[int | None] = []
        for location in (
            Location(f"{path}.start", vehicle.start, vehicle.start_index),
            Location(f"{path}.end", vehicle.end, vehicle.end_index),
        ):
            if location.point is None and location.row is None:
                nodes.append(None)
            else:
                key = location.row if self.has_matrices else tuple(location.point or ())
                nodes.append(self.depots.setdefault(key, (len(self.depots), location))[0])
        if nodes == [None, None]:
            raise FieldError(path, "a vehicle needs a start or an end.")
        return nodes

    def _ids(self) -> list[str]:
        """A unique id for each node. In VROOM a job, a pickup and a delivery may share a number."""
        uses = Counter(task.id for _, _, task in self.tasks)
        own = [
            str(t.id) if kind == "job" or uses[t.id] == 1 else f"{kind} {t.id}" for _, kind, t in self.tasks
        ]
        return [f"depot {number}" for number in range(1, len(self.depots) + 1)] + own

    def _vehicle_names(self) -> list[str]:
        vehicles = self.request.vehicles
        names = [vehicle.description or f"Vehicle {vehicle.id}" for vehicle in vehicles]
        # VROOM lets vehicles share an id too.
        for marks in ([vehicle.id for vehicle in vehicles], range(1, len(names) + 1)):
            uses = Counter(names)
            names = [n if uses[n] == 1 else f"{n} ({mark})" for n, mark in zip(names, marks, strict=True)]
        return names

    def _loads(self, path: str, job: fields.Job) -> tuple[tuple[float, ...], tuple[float, ...]]:
        if job.amount is not None:
            return self._amount(f"{path}.amount", job.amount), self._amount("", None)
        return self._amount(f"{path}.delivery", job.delivery), self._amount(f"{path}.pickup", job.pickup)

    def _amount(self, path: str, values: list[float] | None) -> tuple[float, ...]:
        if values is not None and len(values) != self.width:
            raise FieldError(
                path, f"this has {len(values)} values, but vehicles[0].capacity has {self.width}."
            )
        return tuple(values or [0.0] * max(1, self.width))

    def _minutes(
        self, task: fields.Task, what: str, order: fields.Job | fields.Shipment
    ) -> tuple[float, dict[str, float]]:
        """A task's default service or setup time, and its times by vehicle type if those differ among the
        vehicles with its skills.
        """
        usual, per_type = getattr(task, what), getattr(task, f"{what}_per_type")
        able = (
            (name for name, skills in self.types_and_skills if skills.issuperset(order.skills))
            if per_type
            else ()
        )
        times = {name: per_type.get(name, usual) for name in able}
        if len(set(times.values())) > 1:
            return usual / 60, {name: time / 60 for name, time in times.items() if time != usual}
        return next(iter(times.values()), usual) / 60, {}

    def _vehicle(
        self, index: int, name: str, ends: list[int | None], travel: Travel, types: set[str]
    ) -> Vehicle:
        given, path, clock = self.request.vehicles[index], f"vehicles[{index}]", self.clock
        self._amount(f"{path}.capacity", given.capacity)
        # VROOM lists every break of a vehicle that is used, and charges for them as for time at tasks.
        paid_breaks = given.costs.per_task_hour * sum(break_.service for break_ in given.breaks) / 3600
        is_priced = given.profile in travel.priced
        vehicle = Vehicle(
            name=name,
            start=ends[0],
            end=ends[1],
            capacity=tuple(_limit(room, 1, 1e15) for room in given.capacity),
            shift=clock.window(given.time_window) if given.time_window else ALWAYS,
            max_driving=_limit(given.max_travel_time, 60),
            max_distance=_limit(given.max_distance, 1000),
            max_stops=None if math.isinf(_limit(given.max_tasks, 1)) else given.max_tasks,
            fixed_cost=given.costs.fixed + paid_breaks,
            distance_cost=1 if is_priced else given.costs.per_km,
            driving_cost=0 if is_priced else given.costs.per_hour / 60,
            service_cost=given.costs.per_task_hour / 60,
            skills=frozenset(map(_skill, given.skills)),
            type=given.type if given.type in types else "",
            speed_factor=given.speed_factor,
            profile=given.profile if given.profile in travel.arguments["profiles"] else "",
            breaks=tuple(
                Break(
                    duration=break_.service / 60,
                    windows=tuple(map(clock.window, break_.time_windows or ())),
                    name=break_.description,
                    max_load=self._max_load(f"{path}.breaks: max_load", break_.max_load, given.capacity),
                )
                for break_ in given.breaks
            ),
        )
        return vehicle if self.has_matrices else in_straight_lines(vehicle, None, 60 * travel.speed)

    def _max_load(self, path: str, limits: list[float] | None, capacity: list[float]) -> tuple[float, ...]:
        """A break's load limit, or an empty tuple if it is no tighter than the capacity."""
        most = self._amount(path, limits) if limits else capacity
        return tuple(most) if any(load < room for load, room in zip(most, capacity, strict=True)) else ()

    def _baseline(self) -> Baseline | None:
        """The vehicles' `steps`, as routes to start the search from."""
        node_of = {(kind, t.id): node for node, (_, kind, t) in enumerate(self.tasks, len(self.depots))}
        routes: list[tuple[int, ...]] = []
        for index, vehicle in enumerate(self.request.vehicles):
            route = []
            for number, step in enumerate(vehicle.steps):
                if step.type in ("job", "pickup", "delivery"):
                    if step.id is None or (step.type, step.id) not in node_of:
                        cause = f"{step.type} {step.id} does not exist, or is in an earlier step."
                        raise FieldError(f"vehicles[{index}].steps[{number}]", cause)
                    route.append(node_of.pop((step.type, step.id)))
            routes.append(tuple(route))
        steps = (step for vehicle in self.request.vehicles for step in vehicle.steps)
        if any(step.model_fields_set & {"service_at", "service_after", "service_before"} for step in steps):
            self.warnings.append(
                "service_at, service_after and service_before are for plan mode. Solving ignores them."
            )
        return Baseline(routes=tuple(routes)) if any(routes) else None

    def _terms(
        self, ids: list[str], names: list[str], places: list[Location], travel: Travel
    ) -> dict[str, Any]:
        numbers = [None] * len(self.depots) + [task.id for _, _, task in self.tasks]
        shown = {"id", "description"}
        return {
            "format": "vroom",
            "epoch": self.clock.epoch,
            **({"day": self.clock.day} if self.clock.day else {}),
            "dimensions": self.width,
            "has_distances": travel.has_distances,
            "options": self.request.options.model_dump(include={"g", "l"}, exclude_defaults=True),
            "nodes": {
                own: {"id": number, "location": place.point, "location_index": place.row}
                for own, number, place in zip(ids, numbers, places, strict=True)
            },
            "vehicles": {
                name: vehicle.model_dump(include=shown) | {"breaks": [break_.id for break_ in vehicle.breaks]}
                for name, vehicle in zip(names, self.request.vehicles, strict=True)
            },
        }


def _limit(value: float | None, unit: float, endless: float = _NO_LIMIT) -> float:
    return math.inf if value is None or value >= endless else value / unit


def _skill(number: int) -> str:
    return f"skill {number}"
