"""The ids and units of a problem in VROOM's answers. A problem read from VROOM's JSON keeps its own."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any

from solvers.evaluation.cargo import Cargo, cargo_of
from solvers.io.vroom.request import parse_json
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.solution import Part
from solvers.model.vehicles import MAX_VEHICLES, by_vehicle

Json = dict[str, Any]
_METRES = {"km": 1000.0, "mi": 1609.344, "m": 1.0}


class Terms:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.own: Json = dict(problem.source_terms) if problem.source_terms.get("format") == "vroom" else {}
        self.types = {shipment.pickup: "pickup" for shipment in problem.shipments}
        self.types |= {shipment.delivery: "delivery" for shipment in problem.shipments}
        self.options: Json = self.own.get("options", {})
        self.dimensions: int = self.own.get("dimensions", problem.dimensions)
        self.has_distances: bool = self.own.get("has_distances", problem.distance_unit != "min")

    def seconds(self, time: float) -> float:
        """A duration in seconds. A benchmark's times have no unit, and stay as they are."""
        return round(60 * time) if self.problem.clock_times else tidy(time)

    def moment(self, time: float) -> float:
        return self.seconds(time) + int(self.own.get("epoch", 0))

    def metres(self, distance: float) -> float:
        unit = _METRES.get(self.problem.distance_unit)
        return round(unit * distance) if unit else tidy(distance)

    def place(self, node: int) -> Json:
        problem = self.problem
        if (own := self.own.get("nodes", {}).get(problem.order_id(problem.ids[node]))) is not None:
            return {key: own[key] for key in ("location", "location_index") if own[key] is not None}
        if problem.positions is None:
            return {"location_index": node if problem.place is None else problem.place.item(node)}
        return {"location": problem.positions[node].tolist()}

    def task(self, node: int) -> Json:
        problem = self.problem
        number = self._numbers[node]
        description = (
            problem.names[node] if self.own or str(number) == problem.ids[node] else problem.label(node)
        )
        named = {"description": description} if description else {}
        task = {"type": self.types.get(node, "job"), "id": number, **named, **self.place(node)}
        if part := problem.parts.get(problem.ids[node]):
            delivered, collected = (list(map(tidy, table[node].tolist())) for table in self._cargo)
            task |= {"part": part.number, "parts": part.parts, "delivery": delivered, "pickup": collected}
        return task

    @cached_property
    def _cargo(self) -> Cargo:
        return cargo_of(self.problem)

    def vehicle(self, number: int) -> Json:
        """A vehicle's `id`, its `description` and the ids of its `breaks`."""
        fleet = self.problem.fleet
        name, breaks = fleet.name(number), list(range(1, len(fleet[number].breaks) + 1))
        if own := self.own.get("vehicles", {}).get(name):
            return dict(own)
        return {"id": number + 1, "description": name if fleet[number].name else "", "breaks": breaks}

    @cached_property
    def _numbers(self) -> dict[int, int]:
        """Each stop's VROOM id: its own if all ids are distinct whole numbers, else its node number.

        The parts of an order have the same.
        """
        problem, known = self.problem, self.own.get("nodes", {})
        ids = list(map(problem.order_id, problem.ids))
        firsts: dict[str, int] = {}
        whole = {
            node: firsts.setdefault(ids[node], node) if problem.ids[node] in problem.parts else node
            for node in problem.stops
        }
        own = {node: str(known.get(ids[node], {"id": ids[node]})["id"]) for node in self.problem.stops}
        if all(text.isdecimal() and len(text) <= 20 for text in own.values()):
            numbers = {node: int(text) for node, text in own.items()}
            if len({(self.types.get(node), number) for node, number in numbers.items()}) == len(
                {*whole.values()}
            ):
                return numbers
        return whole


def time_limit_of(problem: Problem) -> float | None:
    """The seconds that a VROOM problem asks for in `options.l`."""
    seconds = Terms(problem).options.get("l")
    return None if seconds is None else float(seconds)


def day_of(problem: Problem) -> date | None:
    """The local date from which its times count, if a VROOM problem has Unix times."""
    day = Terms(problem).own.get("day")
    return date.fromisoformat(day) if day else None


def tidy(value: float) -> float:
    rounded = round(value, 6)
    return int(rounded) if rounded == int(rounded) else rounded


def _visit(problem: Problem, node: int, step: Json) -> int:
    """A part is measured by the load that the order is cut in, as its other counts are rounded."""
    if "part" not in step or (order := problem.splittable.get(node)) is None:
        return node
    load = max(step["delivery"][order.dimension], step["pickup"][order.dimension])
    return Part(node, order.amount * load / order.loads[order.dimension])


def read_answer(text: str, filename: str, problem: Problem, gone: list[str] | None = None) -> list[list[int]]:
    """The order of the tasks on each vehicle. `verify` works out the times and breaks for itself.

    Tasks and vehicles that the problem lacks are refused, or else skipped and added to `gone`.
    """
    answer, terms = parse_json(text, filename), Terms(problem)
    node_of = {(task["type"], task["id"]): node for node in problem.stops for task in [terms.task(node)]}
    node_of |= {("reload", depot): depot for depot in range(problem.depots)}
    fleet = range(problem.fleet.size or 0) if terms.own else ()
    numbers_of = defaultdict(list)
    for number in fleet:
        numbers_of[terms.vehicle(number)["id"]].append(number)
    routes: dict[int, list[int]] = {}
    try:
        for route in answer["routes"]:
            vehicle = route["vehicle"]
            # Vehicles that share an id get its routes in turn.
            named = numbers_of.get(vehicle, [-1]) if numbers_of else [range(vehicle)[-1]]
            number = next((number for number in named if number not in routes), named[0])
            if number < 0 and gone is not None:
                gone.append(f"vehicle {vehicle}")
                continue
            if not 0 <= number < MAX_VEHICLES or number in routes:
                raise InputError(f"{filename}: vehicle {vehicle} does not exist, or has two routes.")
            steps = [step for step in route["steps"] if step["type"] not in ("start", "break", "end")]
            keys = [(step["type"], step["id"] if "id" in step else step["job"]) for step in steps]
            if gone is not None:
                gone += [f"{kind} {task}" for kind, task in keys if (kind, task) not in node_of]
            elif unknown := next((key for key in keys if key not in node_of), None):
                raise InputError(f"{filename}: the problem has no {unknown[0]} {unknown[1]}.")
            visits = zip(keys, steps, strict=True)
            routes[number] = [_visit(problem, node_of[key], step) for key, step in visits if key in node_of]
    except (LookupError, TypeError, OverflowError):
        raise InputError(
            f"{filename} is not an answer in VROOM's format: it needs routes, each with a vehicle and steps."
        ) from None
    return by_vehicle(routes)
