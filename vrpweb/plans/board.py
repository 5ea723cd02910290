"""A plan as static/js/plans/board.js lays it out: a card for each vehicle, and the stops on none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from django.template.loader import render_to_string

from solvers import Problem
from solvers.io.spreadsheets import address_columns
from solvers.model import counted, load_text, load_units, quantity
from solvers.planning import DayState, Figures, Journey, StepKind, Where, visited_up_to
from vrpweb.plans.units import Units

_IDLE_OF_A_TYPE = 3


def stops_of(problem: Problem) -> list[dict[str, str]]:
    """For each node, the facts that no edit changes."""
    units = Units(problem)
    delivered = problem.deliveries.copy()
    collected = 0 * delivered if problem.pickup is None else problem.pickup.copy()
    for pickup, drop, amounts in problem.shipments:
        collected[pickup] += amounts
        delivered[drop] += amounts

    def about(node: int) -> str:
        windows = (units.window(*window) for window in problem.windows_of(node))
        needs = sorted(problem.skills.get(node, ()))
        brings, takes = (_loads(problem, loads[node].tolist()) for loads in (delivered, collected))
        return " · ".join(filter(None, [brings, takes and f"collect {takes}", *windows, *needs]))

    addresses = [problem.extras[title] for title in address_columns(problem.extras)]
    return [
        {"id": own_id, "name": problem.names[node], "label": problem.label(node), "about": about(node)}
        | {"address": " ".join(cells[node] for cells in addresses)}
        for node, own_id in enumerate(problem.ids)
    ]


def board_of(state: DayState, saved: Figures) -> dict[str, Any]:
    units, solution = Units(state.problem), state.solution
    return {
        "cards": [_card(state, units, vehicle) for vehicle in vehicles_shown(state)],
        "map": drawing_of(state),
        "live": state.is_under_way,
        "unserved": [stop for stop in solution.unserved if stop not in state.plan.vehicle_of],
        "violations": list(map(units.measures.restated, solution.violations)),
        "stats": render_to_string("plans/_stats.html", {"readings": units.readings(state.figures, saved)}),
    }


def drawing_of(state: DayState, node_of: Mapping[str, int] | None = None) -> dict[str, Any]:
    """Each vehicle's stops and path, for static/js/routes/plot.js. `node_of` has the map's nodes by id."""
    ids, node_of = state.problem.ids, node_of or state.tracker.node_of
    left = set(state.solution.unserved)

    def drawn(nodes: Iterable[int]) -> list[int]:
        return [node_of[ids[node]] for node in nodes if ids[node] in node_of]

    return {
        "routes": [drawn(node for node in route if node not in left) for route in state.plan.routes],
        "paths": {number: drawn(journey.path) for number, journey in state.journeys.items()},
    }


def vehicles_shown(state: DayState) -> list[int]:
    """The vehicles in use or out of service, and a few of each type that stand idle."""
    fleet, used = state.problem.fleet, {k for k, route in enumerate(state.plan.routes) if route}
    held, idle = set(state.journeys), list[int]()
    for index, vtype in enumerate(fleet.kinds):
        idle += islice(
            (k for k in fleet.numbers(index) if k not in held), _IDLE_OF_A_TYPE if vtype.count else 1
        )
    return [*sorted(used), *sorted(held.union(idle) - used)]


def _card(state: DayState, units: Units, vehicle: int) -> dict[str, Any]:
    problem, plan, journey = state.problem, state.plan, state.journey(vehicle)
    stops, locked, route = plan.route(vehicle), len(plan.fixed_start(vehicle)), journey.outlook.route
    marked = state.tracker.nodes(state.marks)
    facts = ["Out of service"] if journey.is_out else [] if route else ["Not in use"]
    if route:
        facts += [
            counted(len(route.customers), "stop"),
            "distance unknown" if route.closed_legs else units.distance(route.distance),
            f"{units.moment(route.start)}–{units.moment(route.end)}"
            if units.is_timed and not route.closed_legs
            else "",
            _loads(problem, route.peak_loads, journey.vehicle.capacity),
        ]
    reloads = [step for step in journey.steps if step.is_listed]
    reloads = reloads[max(0, len(reloads) - sum(node < problem.depots for node in stops)) :]
    detours = _detours(journey, units)

    def row(node: int) -> dict[str, Any]:
        own_id = problem.ids[node]
        if node < problem.depots:
            step = reloads.pop(0) if reloads else None
        else:
            step = state.stops[own_id][1] if own_id in state.stops else None
        return {
            "node": node,
            "time": units.moment(step.departure if step.outcome else step.begins) if step else "",
            "late": bool(step and step.late),
            "pinned": node in plan.pinned,
            "mark": step.outcome if step else "",
            "stranded": journey.is_out and state.goods_of(node).where is Where.STRANDED and not step,
            "after": detours.get(own_id, ""),
        }

    return {
        "vehicle": vehicle,
        "name": journey.name,
        "sealed": vehicle in plan.sealed,
        "out": journey.is_out,
        "locked": locked,
        "fixed": max(locked, visited_up_to(stops, marked)),
        "reloads": bool(journey.vehicle.reload_depots),
        "facts": " · ".join(filter(None, facts)),
        "faults": list(map(units.measures.restated, journey.outlook.faults)),
        "stops": [row(node) for node in stops],
    }


def _detours(journey: Journey, units: Units) -> dict[str, str]:
    """The calls ahead that the route does not list, in words, by the id of the stop that follows them."""
    found, waiting = {}, []
    for step in journey.outlook.steps:
        time = f" at {moment}" if (moment := units.moment(step.begins)) else ""
        if step.kind is StepKind.TRANSFER:
            waiting.append(f"taking goods over from {step.source}{time}")
        elif step.kind is StepKind.RELOAD and not step.is_listed:
            waiting.append(f"calling at {step.name or step.id}{time}")
        elif step.kind is StepKind.STOP and waiting:
            found[step.id], waiting = f"after {' and '.join(waiting)}", []
    return found


def _loads(problem: Problem, loads: Any, capacity: Any = None) -> str:
    units = load_units(problem)

    def written(index: int, load: float) -> str:
        unit, room = units[index], capacity[index] if capacity else math.inf
        text = f"{load_text(load)} of {quantity(room, unit)}" if room < math.inf else quantity(load, unit)
        return text if unit else f"load {text}"

    return ", ".join(written(index, load) for index, load in enumerate(loads) if load)
