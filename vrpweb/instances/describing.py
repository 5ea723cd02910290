"""An instance's rules in words."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from solvers import Backhauls, Balance, Feature, Metric, Problem
from solvers.model import HOURLY_SPEED, Floats, amount, counted, loads_text
from vrpweb.instances.forms import objective_label
from vrpweb.instances.models import Instance
from vrpweb.maps.sources import describe

KIND_TITLES = {
    "TSP": "Travelling salesman",
    "ATSP": "Asymmetric travelling salesman",
    "CVRP": "Routes that return to the depot",
    "OVRP": "Open routes",
    "VRPTW": "Routes with time windows",
    "OVRPTW": "Open routes with time windows",
    "FLEET": "Fleet routes",
}

_METRICS = {
    Metric.EUCLIDEAN: "Euclidean",
    Metric.MANHATTAN: "Manhattan",
    Metric.MAXIMUM: "Maximum norm",
    Metric.ATT: "TSPLIB's ATT",
    Metric.GEO: "TSPLIB's GEO",
    Metric.GEOM: "LKH's GEOM",
    Metric.GREAT_CIRCLE: "Straight lines",
    Metric.MATRIX: "From a matrix",
}


def describe_rules(instance: Instance, problem: Problem | None = None) -> list[tuple[str, str]]:
    """An instance's rules as labelled texts.

    A fleet instance needs its problem, and what differs by vehicle is left to the fleet's table.
    """
    rules, minutes = instance.rules, " min" if instance.clock_times else ""
    for_all = {
        "Routes": "Open: no return to the depot" if rules.open_routes else "Return to the depot",
        "Fleet": "No limit" if rules.max_vehicles is None else counted(rules.max_vehicles, "vehicle"),
        "Capacity": _limit(rules.capacity),
        "Total demand": _totals(problem, problem.deliveries)
        if problem
        else f"{amount(instance.total_demand)} {instance.load_unit}".strip(),
        "Longest route": _limit(rules.max_duration, minutes),
    }
    unsaid = ("No limit", "Return to the depot") if Feature.VEHICLES in instance.features else ()
    rows = [
        ("Goal", objective_label(rules.objective, instance.has_costs)),
        *((label, value) for label, value in for_all.items() if value not in unsaid),
        *(_fleet_rules(problem) if problem else ()),
        ("Time windows", "Yes" if instance.has_windows else "None"),
        ("Distances", _distances(instance)),
    ]
    limits = [vehicle.max_duration for vehicle in problem.fleet.kinds] if problem else [rules.max_duration]
    if instance.has_windows and any(map(math.isfinite, limits)):
        rows.append(("Waiting", "Counts as route time" if rules.waiting_counts else "Not counted"))
    if roads := instance.roads:
        rows.append(("Measured", roads["measured"]))
        rows += [("Map data of", roads["data_date"])] if roads.get("data_date") else []
    elif Feature.DURATIONS in instance.features:
        rows.append(("Travel times", "From a matrix"))
    elif instance.has_hourly_speed:
        speed = instance.measures.shown(rules.to_json(by_the_hour=True)[HOURLY_SPEED])
        rows.append(("Speed", f"{amount(round(speed, 2))} {instance.measures.speed_unit}"))
    elif rules.speed != 1:
        rows.append(("Speed", amount(rules.speed)))
    if rules.traffic:
        rows.append(("Traffic", rules.traffic.in_words))
    return rows


def _fleet_rules(problem: Problem) -> Iterator[tuple[str, str]]:
    rules = problem.rules
    if problem.pickup is not None:
        yield "Total to collect", _totals(problem, problem.pickup)
    if problem.shipments:
        yield "Shipments", f"{len(problem.shipments):,}"
    columns = {
        "Optional": problem.optional,
        "With a prize": problem.prize,
        "With a priority": problem.priority,
        "With set-up time": problem.setup,
        "With a release time": problem.release,
    }
    stops = {label: 0 if values is None else np.count_nonzero(values) for label, values in columns.items()}
    stops |= {
        "With several windows": len(problem.windows),
        "Need a skill": len(problem.skills),
        "For certain vehicles": len(problem.allowed),
        "May be split": len(problem.splittable),
    }
    yield from ((label, counted(int(count), "stop")) for label, count in stops.items() if count)
    if Feature.CLOSED_LEGS in problem.features:
        yield "Closed legs", f"{max(int(np.isinf(matrix).sum()) for matrix in problem.matrices):,}"
    if problem.fixed_edges:
        yield "Fixed edges", f"{len(problem.fixed_edges):,}"
    if rules.backhauls is not Backhauls.MIXED:
        yield "Collections", rules.backhauls.label
    if rules.balance is not Balance.NONE:
        yield "Balance", rules.balance.label
    if rules.allow_unserved:
        yield "What does not fit", "May be left out"


def _totals(problem: Problem, amounts: Floats) -> str:
    return loads_text(problem, amounts[problem.depots :].sum(axis=0).tolist())


def _limit(value: float, unit: str = "") -> str:
    return "No limit" if math.isinf(value) else amount(value) + unit


def _distances(instance: Instance) -> str:
    if instance.roads:
        return f"Roads: {describe(instance.roads)}"
    metric = Metric(instance.metric)
    if metric is Metric.GREAT_CIRCLE:
        return f"{_METRICS[metric]}, in {instance.measures.unit}"
    if metric.takes_rounding:
        return f"{_METRICS[metric]}, {instance.rules.rounding.phrase}"
    return _METRICS[metric] + ("" if instance.is_symmetric else ", asymmetric")
