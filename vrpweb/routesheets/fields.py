"""The columns of the exported tables. The spreadsheet reader knows their titles, and reads them back."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from solvers import Problem
from solvers.io.spreadsheets import PLACE_KEY, place_keys
from solvers.model import Floats
from vrpweb.routesheets.lines import Call, Line
from vrpweb.routesheets.sheets import COST_TITLES, RouteSheet, RouteSheets

Kind = Literal["text", "number", "decimal", "minutes", "clock", "exact clock"]
Value = str | float | None


class Field(NamedTuple):
    title: str
    kind: Kind
    of: Callable[[Any], Value]


def clock_text(minutes: float) -> str:
    """A time of day as text, with seconds only where there are some. The hours go on past midnight."""
    hours, seconds = divmod(round(minutes * 60), 3600)
    return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def line_fields(sheets: RouteSheets) -> list[Field]:
    problem = sheets.problem
    moment: Kind = "clock" if problem.clock_times else "decimal"
    fields = [
        Field("Stop", "number", lambda line: line.order or (line.call.value if line.loads else None)),
        Field("ID", "text", lambda line: line.id),
    ]
    if sheets.has_names or any(problem.names[: problem.depots]):
        fields.append(Field("Name", "text", lambda line: line.name))
    if problem.has_windows or problem.ready.any():
        fields += _window_fields(problem)
    if sheets.has_times:
        fields += [
            Field("Arrival", moment, lambda line: line.arrival),
            _span("Waiting", problem, lambda line: line.waiting),
            Field("Departure", moment, lambda line: line.departure),
        ]
    if sheets.has_loads:
        fields += _by_dimension("Deliver", sheets, lambda line: line.delivers)
        fields += _by_dimension("Pickup", sheets, lambda line: line.collects) if sheets.has_pickups else []
        fields += _by_dimension("Load after", sheets, lambda line: line.loads)
    fields += [
        _distance(sheets.distance_title, sheets, lambda line: line.leg),
        _distance("So far", sheets, lambda line: line.travelled),
    ]
    if problem.positions is not None:
        x, y = problem.positions.T.tolist()
        places = (("Latitude", y), ("Longitude", x)) if problem.geographic else (("X", x), ("Y", y))
        fields += [_by_node(title, "number", values) for title, values in places]
    rules = [Field("Type", "text", lambda line: _type(problem, line)), *_rule_fields(sheets)]
    if day := sheets.day:
        rules.append(Field("Date", "text", lambda line: day.isoformat()))
    taken = {"vehicle", "reason", *(field.title.lower() for field in (*fields, *rules))}
    extras = [
        _by_node(f"{title} (from the list)" if title.lower() in taken else title, "text", cells)
        for title, cells in problem.extras.items()
    ]
    return fields + extras + rules


def _type(problem: Problem, line: Line) -> str:
    if line.call is not Call.STOP or line.node is None:
        return line.call.value
    is_loading = line.shipment is not None and problem.shipments[line.shipment].pickup == line.node
    return "Pickup" if is_loading or problem.only_collects[line.node] else "Delivery"


def _window_fields(problem: Problem) -> list[Field]:
    def written(time: float) -> str:
        return "" if math.isinf(time) else clock_text(time) if problem.clock_times else f"{time:.15g}"

    def listed(line: Line) -> str:
        return "; ".join("-".join(map(written, window)) for window in line.windows)

    if problem.windows:
        return [Field("Time windows", "text", listed)]
    kind: Kind = "exact clock" if problem.clock_times else "number"
    return [
        Field("Open from", kind, lambda line: line.opens),
        Field("Open until", kind, lambda line: line.closes),
    ]


def _rule_fields(sheets: RouteSheets) -> Iterator[Field]:
    """The columns for what else the list said of each stop."""
    problem = sheets.problem
    skills = []
    if problem.skills and sheets.shows_skills:
        needs = ["; ".join(sorted(problem.skills.get(node, ()))) for node in range(problem.size)]
        skills = [_by_node("Skills", "text", needs)]
    yield from skills if sheets.is_for_drivers else _office_fields(problem, skills)
    if problem.shipments:
        yield Field("Shipment", "text", lambda line: "" if line.shipment is None else f"S{line.shipment + 1}")


def _office_fields(problem: Problem, skills: list[Field]) -> Iterator[Field]:
    unit, nodes = " (min)" if problem.clock_times else " time", range(problem.size)
    numbers: list[tuple[str, Kind, Floats | None]] = [
        (f"Service{unit}", "number", problem.service),
        (f"Set-up{unit}", "number", problem.setup),
        ("Release time", "exact clock" if problem.clock_times else "number", problem.release),
        ("Prize", "number", problem.prize),
        ("Priority", "number", problem.priority),
    ]
    for title, kind, values in numbers:
        if values is not None and values[problem.depots :].any():
            yield _by_node(title, kind, [None] * problem.depots + values[problem.depots :].tolist())
    if problem.optional is not None:
        answers = ["yes" if problem.is_optional(node) else "no" for node in problem.stops]
        yield _by_node("Optional", "text", [""] * problem.depots + answers)
    if problem.may_split:
        words = {True: "yes", False: "no", None: ""}
        yield _by_node("May be split", "text", [words[problem.may_split.get(node)] for node in nodes])
    yield from skills
    if problem.allowed:
        names = [vtype.name or f"Vehicle {index + 1}" for index, vtype in enumerate(problem.fleet.kinds)]
        allowed = ["; ".join(names[index] for index in sorted(problem.allowed.get(n, ()))) for n in nodes]
        yield _by_node("Allowed vehicles", "text", allowed)
    if keys := place_keys(problem):
        yield _by_node(PLACE_KEY, "text", keys)


def _by_node(title: str, kind: Kind, values: Sequence[Value]) -> Field:
    return Field(title, kind, lambda line: None if line.node is None else values[line.node])


def _by_dimension(
    title: str, sheets: RouteSheets, of: Callable[[Any], Sequence[float] | None]
) -> list[Field]:
    def field(dimension: int, name: str) -> Field:
        def amount(item: Any) -> Value:
            return amounts[dimension] if (amounts := of(item)) else None

        return Field(f"{title} ({name})" if name else title, "number", amount)

    return [field(*named) for named in enumerate(sheets.load_names)]


def _distance(title: str, sheets: RouteSheets, of: Callable[[Any], float | None]) -> Field:
    def shown(item: Any) -> Value:
        return None if (distance := of(item)) is None else sheets.measures.shown(distance)

    return Field(title, "decimal", shown)


def _span(title: str, problem: Problem, of: Callable[[Any], Value]) -> Field:
    return Field(f"{title} (min)", "minutes", of) if problem.clock_times else Field(title, "decimal", of)


def vehicle_field(sheets: RouteSheets) -> Field:
    if sheets.has_vehicle_names:
        return Field("Vehicle", "text", lambda sheet: sheet.name)
    return Field("Vehicle", "number", lambda sheet: sheet.number)


def summary_fields(sheets: RouteSheets) -> list[Field]:
    problem = sheets.problem
    moment: Kind = "clock" if problem.clock_times else "decimal"
    fields = [vehicle_field(sheets), Field("Stops", "number", lambda sheet: len(sheet.route.customers))]
    if any(sheet.driver for sheet in sheets.sheets):
        fields.insert(1, Field("Driver", "text", lambda sheet: sheet.driver))
    if sheets.has_loads:
        fields += _by_dimension("Load", sheets, lambda sheet: sheet.route.peak_loads)
    fields.append(_distance(sheets.distance_title, sheets, lambda sheet: sheet.route.distance))
    if sheets.has_times:
        fields += [
            Field("Leaves", moment, lambda sheet: sheet.route.start),
            Field("Ends", moment, lambda sheet: sheet.route.end),
            _span("Duration", problem, lambda sheet: sheet.route.duration),
            _span("Waiting", problem, lambda sheet: sheet.route.waiting),
        ]
    if problem.depots > 1:
        labels: dict[int | None, str] = {depot: problem.label(depot) for depot in range(problem.depots)}
        fields += [
            Field("From", "text", lambda sheet: labels.get(sheet.vehicle.start)),
            Field("To", "text", lambda sheet: labels.get(sheet.vehicle.end)),
        ]
    if sheets.has_reloads:
        fields.append(Field("Reloads", "number", lambda sheet: sheet.reloads))
    if problem.has_costs:
        fields.append(Field(sheets.measures.money_title("Cost"), "decimal", lambda sheet: sheet.route.cost))
        fields += [
            _cost_field(part, sheets)
            for part in COST_TITLES
            if any(getattr(sheet.route.costs, part) for sheet in sheets.sheets)
        ]
    return fields


def _cost_field(part: str, sheets: RouteSheets) -> Field:
    def of(sheet: RouteSheet) -> Value:
        return getattr(sheet.route.costs, part)

    return Field(sheets.measures.money_title(f"Cost of {COST_TITLES[part]}"), "decimal", of)
