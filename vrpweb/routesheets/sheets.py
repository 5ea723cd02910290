"""Any verified solution as route sheets. Pages and every download are made from these."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple, TypeVar

from solvers import Feature, Problem, Solution, Vehicle, explain_unserved
from solvers.evaluation import first_amounts, in_parts
from solvers.model import Mode, RoadProfile, Route, drawing_positions, load_units
from solvers.planning import DayState, Journey, explain_rest, runs, with_margin
from solvers.roads import Point, ferry_note, road_profiles
from vrpweb.accounts.measures import Measures, measures_of
from vrpweb.instances.models import Instance
from vrpweb.instances.ticks import SKILLS, Column, Ticks, columns_of
from vrpweb.maps.streets import Streets
from vrpweb.routesheets.captions import caption
from vrpweb.routesheets.lines import Call, Line, LineWriter

T = TypeVar("T")

COLOURS = 10  # --route-0 to --route-9 in routes.css
COST_TITLES = {
    "fixed": "vehicles used",
    "distance": "distance",
    "driving": "driving time",
    "duty": "time on duty",
    "service": "time at stops",
    "prizes": "prizes forgone",
    "imbalance": "imbalance",
}
_TIMED = {
    Feature.SHIFTS,
    Feature.BREAKS,
    Feature.RELEASE,
    Feature.SETUP,
    Feature.DURATIONS,
    Feature.PROFILES,
    Feature.TRAFFIC,
    Feature.TIMES_PER_TYPE,
}


class Fill(NamedTuple):
    """The most that is ever aboard, in one dimension."""

    load: float
    capacity: float | None
    unit: str


@dataclass(frozen=True)
class RouteSheet:
    """One vehicle's day."""

    route: Route
    _writer: LineWriter
    journey: Journey | None = None

    @property
    def number(self) -> int:
        return self.route.vehicle + 1

    @property
    def name(self) -> str:
        return self._writer.problem.fleet.name(self.route.vehicle)

    @property
    def driver(self) -> str:
        """The driver's name when the day was planned, or ""."""
        return str(self._writer.problem.source_terms.get("drivers", {}).get(self.name, ""))

    @property
    def vehicle(self) -> Vehicle:
        return self._writer.problem.fleet[self.route.vehicle]

    @property
    def colour(self) -> int:
        return self.route.vehicle % COLOURS

    @cached_property
    def lines(self) -> list[Line]:
        writer, profile = self._writer, self.vehicle.profile
        lines = writer.of_journey(self.journey) if self.journey else writer.of_route(self.route)
        if writer.problem.positions is None:
            return list(lines)
        return [
            line if line.node is None else line._replace(door=writer.problem.door(line.node, profile))
            for line in lines
        ]

    @cached_property
    def visits(self) -> list[list[Line]]:
        """The stops' lines. In a day's plan, a customer's orders that follow each other are one visit."""
        problem, stops = self._writer.problem, [line for line in self.lines if line.is_customer]
        if "customers" not in problem.source_terms:
            return [[line] for line in stops]
        line_of = {line.node: line for line in stops}
        return [[line_of[stop] for stop in run] for run in runs(problem, self.route.stops)]

    @property
    def has_joint_visits(self) -> bool:
        return len(self.visits) < len(self.route.customers)

    @property
    def on_duty(self) -> float:
        return self.route.end - self.route.start

    @property
    def reloads(self) -> int:
        return len(self.route.stops) - len(self.route.customers)

    @property
    def fills(self) -> list[Fill]:
        rooms = (room if math.isfinite(room) else None for room in self.vehicle.capacity)
        return list(map(Fill, self.route.peak_loads, rooms, load_units(self._writer.problem)))


@dataclass(frozen=True)
class RouteSheets:
    problem: Problem
    solution: Solution
    day: date | None = None
    separator: str = ","
    decimal_mark: str = "."
    streets: Streets | None = None
    ticks: Ticks = field(default_factory=dict)
    is_for_drivers: bool = False
    state: DayState | None = None
    """For a plan, the state of its day, which `solution` is from."""
    origin: Sequence[int] = ()
    """For a run that splits orders, `problem` has a stop for each part, and these are their orders' nodes."""
    route_amounts: Sequence[Sequence[float]] = ()
    """For such a run, the amounts from which `verify` makes its parts again."""

    @classmethod
    def of(cls, instance: Instance, problem: Problem, solution: Solution) -> RouteSheets:
        """The sheets, with the date of the instance's upload and its way of writing CSV."""
        routes = [route.stops for route in solution.routes]
        made, solution = in_parts(problem, solution)
        return cls(
            made.problem,
            solution,
            instance.day,
            instance.csv_separator,
            instance.decimal_mark,
            instance.streets,
            instance.column_ticks,
            origin=made.origin if made.nodes else (),
            route_amounts=first_amounts(problem, routes) if made.nodes else (),
        )

    @classmethod
    def of_day(cls, instance: Instance, state: DayState) -> RouteSheets:
        return replace(cls.of(instance, state.problem, state.solution), state=state)

    def for_drivers(self) -> RouteSheets:
        """The same routes on a problem without the office's columns, so that no page or file can show one."""
        extras = {title: cells for title, cells in self.problem.extras.items() if title in self._shown}
        return replace(self, problem=replace(self.problem, extras=extras), is_for_drivers=True)

    @cached_property
    def measures(self) -> Measures:
        return measures_of(self.problem)

    @cached_property
    def columns(self) -> list[Column]:
        return columns_of(self.problem, self.ticks)

    @cached_property
    def _shown(self) -> set[str]:
        return {column.title for column in self.columns if column.is_shown}

    @property
    def shows_skills(self) -> bool:
        return not self.is_for_drivers or SKILLS in self._shown

    @cached_property
    def sheets(self) -> list[RouteSheet]:
        writer = self._writer
        if state := self.state:
            return [RouteSheet(route, writer, state.journey(route.vehicle)) for route in self.solution.routes]
        routes = (with_margin(writer.evaluator, route) for route in self.solution.routes)
        return [RouteSheet(route, writer) for route in routes]

    @cached_property
    def paths(self) -> dict[int, list[Point]]:
        """Each vehicle's path, by its number: along the streets if there are any, else from stop to stop."""
        return self._along(self.streets.paths) if self.streets else self._calls

    @cached_property
    def ferries(self) -> dict[int, list[str]]:
        """The names of the ferries that vehicles take, by their numbers."""
        found = self._along(self.streets.ferries) if self.streets else {}
        return {number: names for number, names in found.items() if names}

    @property
    def ferry_notes(self) -> list[str]:
        return [ferry_note(s.name, self.ferries[s.number]) for s in self.sheets if s.number in self.ferries]

    def road_profile(self, sheet: RouteSheet) -> RoadProfile:
        return self._road_profiles[self.problem.fleet.identify(sheet.route.vehicle)[0]]

    @cached_property
    def _road_profiles(self) -> list[RoadProfile]:
        return self.streets.profiles(self.problem) if self.streets else road_profiles(self.problem, Mode.CAR)

    @cached_property
    def _calls(self) -> dict[int, list[Point]]:
        points = drawing_positions(self.problem).tolist()
        return {
            s.number: [line.door or tuple(points[line.node]) for line in s.lines if line.node is not None]
            for s in self.sheets
        }

    def _along(self, ask: Callable[[RoadProfile, list[list[Point]]], list[T]]) -> dict[int, T]:
        """The streets' answer for each vehicle, from the roads of its own profile."""
        numbers: dict[RoadProfile, list[int]] = {}
        for sheet in self.sheets:
            numbers.setdefault(self.road_profile(sheet), []).append(sheet.number)
        return {
            number: answer
            for profile, own in numbers.items()
            for number, answer in zip(own, ask(profile, [self._calls[n] for n in own]), strict=True)
        }

    @property
    def caption(self) -> str:
        credit = f" Roads {self.streets.credit}" if self.streets else ""
        return caption(self.problem, self.streets) + credit

    @cached_property
    def split_orders(self) -> list[str]:
        """The ids of the orders that are in parts."""
        return list(dict.fromkeys(part.order for part in self.problem.parts.values()))

    def numbered(self, number: object) -> RouteSheet | None:
        return next((sheet for sheet in self.sheets if str(sheet.number) == str(number)), None)

    @cached_property
    def unserved(self) -> list[Line]:
        """The lines of the unserved stops, the required ones first."""
        if self.state and not self.state.is_as_planned:
            explained = explain_rest(self.state)
        else:
            explained = [(s.node, s.reason, s.cure) for s in explain_unserved(self.problem, self.solution)]
        return [
            self._writer.of_node(Call.UNSERVED, stop)._replace(
                reason=self.measures.restated(reason), cure=cure
            )
            for stop, reason, cure in sorted(explained, key=lambda row: self.problem.is_optional(row[0]))
        ]

    @property
    def idle_depots(self) -> list[Line]:
        called_at = {line.node for sheet in self.sheets for line in sheet.lines}
        idle = (depot for depot in range(self.problem.depots) if depot not in called_at)
        return [self._writer.of_node(Call.DEPOT, depot) for depot in idle]

    @cached_property
    def _writer(self) -> LineWriter:
        return LineWriter(self.problem)

    @cached_property
    def has_names(self) -> bool:
        ids, names = self.problem.ids, self.problem.names
        return any(names[node] and names[node] != ids[node] for node in self.problem.stops)

    @cached_property
    def has_vehicle_names(self) -> bool:
        return any(vehicle.name for vehicle in self.problem.vehicles)

    @property
    def is_fleet(self) -> bool:
        return self.problem.kind == "FLEET"

    @property
    def falls_short(self) -> bool:
        """Whether the solution leaves out more than the stops that were not worth their prizes."""
        return any(self.solution.shortfall)

    @property
    def is_numbered_in_a_row(self) -> bool:
        return not self.has_vehicle_names and self.sheets[-1].number == len(self.sheets)

    @property
    def fleet_size(self) -> int | None:
        return min(filter(None, (self.problem.fleet.size, self.problem.rules.max_vehicles)), default=None)

    @property
    def has_breaks(self) -> bool:
        return Feature.BREAKS in self.problem.features

    @property
    def has_reloads(self) -> bool:
        return any(sheet.reloads for sheet in self.sheets)

    @cached_property
    def has_loads(self) -> bool:
        return bool(self.problem.delivers.any()) or self.has_pickups

    @property
    def has_pickups(self) -> bool:
        return self.problem.pickup is not None or bool(self.problem.shipments)

    @cached_property
    def has_times(self) -> bool:
        """Whether the sheets show times. Without any rule on time, they would only repeat the distance."""
        problem = self.problem
        limits = (min(vtype.max_duration, vtype.max_driving) for vtype in problem.fleet.kinds)
        is_ruled = any(map(math.isfinite, limits)) or bool(problem.features & _TIMED)
        has_service = bool(problem.service[problem.depots :].any())
        return problem.clock_times or problem.has_windows or is_ruled or has_service

    @cached_property
    def has_whole_distances(self) -> bool:
        return all(self.measures.shown(route.distance) % 1 == 0 for route in self.solution.routes)

    @cached_property
    def load_names(self) -> list[str]:
        """The dimensions' names in exported columns, which name one only where there are several."""
        problem = self.problem
        if problem.dimensions == 1:
            return [""]
        return [problem.load_name(dimension) for dimension in range(problem.dimensions)]

    @property
    def load_units(self) -> str:
        return " / ".join(filter(None, load_units(self.problem)))

    @cached_property
    def capacity(self) -> float | None:
        """The vehicles' capacity, if there is one load dimension and all hold the same."""
        (room, *more), *others = {vtype.capacity for vtype in self.problem.fleet.kinds}
        return room if math.isfinite(room) and not (more or others) else None

    @property
    def distance_title(self) -> str:
        unit = self.measures.unit
        return "Driving (min)" if unit == "min" else f"Distance ({unit})" if unit else "Distance"

    @property
    def cost_parts(self) -> list[tuple[str, float]]:
        return [(COST_TITLES[part], value) for part, value in self.solution.costs._asdict().items() if value]

    @property
    def total_stops(self) -> int:
        return sum(len(route.customers) for route in self.solution.routes)

    @property
    def total_fills(self) -> list[Fill]:
        def total(fills: tuple[Fill, ...]) -> Fill:
            rooms = math.fsum(math.inf if fill.capacity is None else fill.capacity for fill in fills)
            load = math.fsum(fill.load for fill in fills)
            return Fill(load, rooms if math.isfinite(rooms) else None, fills[0].unit)

        return [total(fills) for fills in zip(*(sheet.fills for sheet in self.sheets), strict=True)]

    @property
    def cost_per_stop(self) -> float | None:
        return self.solution.cost / self.total_stops if self.total_stops else None

    @property
    def total_duration(self) -> float:
        return math.fsum(sheet.route.duration for sheet in self.sheets)

    @property
    def total_on_duty(self) -> float:
        return math.fsum(sheet.on_duty for sheet in self.sheets)

    @property
    def total_driving(self) -> float:
        return math.fsum(route.driving for route in self.solution.routes)

    @property
    def total_route_cost(self) -> float:
        return math.fsum(route.cost for route in self.solution.routes)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The time from the first departure to the last arrival, widened to whole hours on the clock."""
        routes = [sheet.route for sheet in self.sheets]
        first, last = min(route.start for route in routes), max(route.end for route in routes)
        if self.problem.clock_times:
            first, last = 60 * math.floor(first / 60), 60 * math.ceil(last / 60)
        return first, max(last, first + 1)
