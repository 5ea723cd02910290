"""A verified solution as the API shows it."""

from __future__ import annotations

from itertools import zip_longest
from typing import Any, Literal

from ninja import Schema
from pydantic import Field

from solvers import Problem
from solvers.evaluation import first_amounts
from solvers.model import Route
from vrpweb.routesheets.lines import Line, LineWriter
from vrpweb.routesheets.sheets import RouteSheets


class CostsOut(Schema):
    fixed: float
    distance: float
    driving: float
    duty: float
    prizes: float = Field(description="The prizes of the optional stops that are left out.")
    imbalance: float
    service: float = 0


class PartOut(Schema):
    order: str = Field(description="The id of the whole order.")
    number: int
    parts: int


class StepOut(Schema):
    type: Literal["start", "stop", "reload", "transfer", "attempt", "break", "end"]
    id: str | None = Field(description="The id of the stop or depot. A break has none.")
    arrival: float | None
    waiting: float | None
    departure: float | None
    delivered: list[float] | None = Field(description="One value for each load dimension.")
    collected: list[float] | None
    loads: list[float] = Field(description="The loads aboard on leaving.")
    part: PartOut | None = Field(description="If the stop serves only some of an order.")
    shipment: int | None = Field(description="Numbered from 1; the same at both of its ends.")
    distance: float = Field(description="The distance driven so far.")


class PlanStepOut(StepOut):
    status: Literal["done", "failed", "withdrawn", "under_way", "ahead"] = Field(
        description="Whether the step is past, and how it went. Only a break or a loading is under way."
    )
    late: float = Field(description="By how much service begins after the last window has closed.")
    planned: float | None = Field(description="When service was to begin, as the driver was last told.")
    loaded: list[str] = Field(
        description="The orders whose goods are taken aboard at a depot or in a transfer."
    )
    unloaded: list[str] = Field(description="The undelivered orders whose goods are left at this depot.")
    from_vehicle: str | None = Field(description="The vehicle that a transfer takes goods from.")


class RouteOut(Schema):
    customers: list[int] = Field(
        description="Numbered in file order, the depots first from 0, as in .sol files."
    )
    ids: list[str] = Field(description="The same stops by the file's own ids.")
    distance: float
    duration: float
    start: float
    end: float
    vehicle: int = Field(description="Numbered from 1, as in .sol files and route sheets.")
    vehicle_name: str
    start_depot: str | None
    end_depot: str | None
    stops: list[int] = Field(description="As `customers`, with a depot for each reload.")
    loads: list[float] = Field(description="The most that is ever aboard, in each dimension.")
    driving: float
    waiting: float
    cost: float
    costs: CostsOut
    ferries: list[str] = Field([], description="The names of those that it takes. One may have none.")
    steps: list[StepOut] | None


class PlanRouteOut(RouteOut):
    steps: list[PlanStepOut]  # type: ignore[assignment]


class UnservedOut(Schema):
    id: str
    reason: str
    cure: str
    optional: bool


class SolutionOut(Schema):
    feasible: bool
    complete: bool = Field(description="Whether every required stop is served.")
    violations: list[str]
    vehicles: int
    distance: float
    cost: float
    costs: CostsOut
    load_names: list[str]
    unserved: list[UnservedOut]
    route_vehicles: list[str] = Field(description="The name of each route's vehicle.")
    route_amounts: list[list[float]] = Field(
        description="For each route, the first load's amount at each of its `stops`."
    )
    routes: list[RouteOut]
    warnings: list[str] = Field([], description="What the reader said of the file.")


def solution_out(sheets: RouteSheets, *, steps: bool) -> dict[str, Any]:
    problem, solution = sheets.problem, sheets.solution
    writer = LineWriter(problem)
    return {
        **{name: getattr(solution, name) for name in ("feasible", "complete", "violations", "vehicles")},
        "distance": solution.distance,
        "cost": solution.cost,
        "costs": solution.costs._asdict(),
        "load_names": [problem.load_name(dimension) for dimension in range(problem.dimensions)],
        "unserved": [
            {
                "id": line.id,
                "reason": line.reason,
                "cure": line.cure,
                "optional": problem.is_optional(line.node or 0),
            }
            for line in sheets.unserved
        ],
        "route_vehicles": [problem.fleet.name(route.vehicle) for route in solution.routes],
        "route_amounts": sheets.route_amounts
        or first_amounts(problem, (route.stops for route in solution.routes)),
        "routes": [
            _route(writer, route, sheets, steps) | {"ferries": sheets.ferries.get(route.vehicle + 1, [])}
            for route in solution.routes
        ],
    }


def _route(writer: LineWriter, route: Route, sheets: RouteSheets, steps: bool) -> dict[str, Any]:
    fleet, ids = writer.problem.fleet, writer.problem.ids
    vehicle, state, origin = fleet[route.vehicle], sheets.state, sheets.origin or range(len(ids))
    lines = writer.of_journey(state.journey(route.vehicle)) if state else writer.of_route(route)
    return vars(route) | {
        "customers": [origin[node] for node in route.customers],
        "stops": [origin[node] for node in route.stops],
        "ids": [ids[customer] for customer in route.customers],
        "vehicle": route.vehicle + 1,
        "vehicle_name": fleet.name(route.vehicle),
        "start_depot": None if vehicle.start is None else ids[vehicle.start],
        "end_depot": None if vehicle.end is None else ids[vehicle.end],
        "loads": route.peak_loads,
        "cost": route.cost,
        "costs": route.costs._asdict(),
        "steps": [_step(line, writer.problem) | _so_far(line) for line in lines] if steps else None,
    }


def _step(line: Line, problem: Problem) -> dict[str, Any]:
    part = problem.parts.get(line.id)
    return line._asdict() | {
        "type": line.call.lower(),
        "id": None if line.node is None else line.id,
        "delivered": line.delivers,
        "collected": line.collects,
        "part": part and part._asdict(),
        "shipment": None if line.shipment is None else line.shipment + 1,
        "distance": line.travelled,
    }


def _so_far(line: Line) -> dict[str, Any]:
    """What a plan's day adds to a step."""
    if (step := line.step) is None:
        return {}
    found: dict[str, Any] = {
        "status": step.status,
        "late": step.late,
        "planned": step.planned,
        "loaded": step.orders,
        "unloaded": list(dict.fromkeys(lot.order for lot in step.unloaded)),
        "from_vehicle": step.source or None,
    }
    if step.outcome in ("failed", "withdrawn"):
        found["delivered"] = found["collected"] = [0.0] * len(step.loads)
    elif step.short and line.delivers:
        found["delivered"] = [
            max(0.0, a - b) for a, b in zip_longest(line.delivers, step.short, fillvalue=0.0)
        ]
    return found
