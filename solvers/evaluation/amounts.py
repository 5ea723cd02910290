"""Checks that the parts of each order are whole units, and add up to it."""

from __future__ import annotations

import math
from collections import defaultdict

from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.problem import Problem
from solvers.model.solution import Part, Routes
from solvers.model.validation import MAX_MAGNITUDE
from solvers.model.wording import amount

_ROUNDING = 0.01  # of a unit, as files give amounts to a few decimals


def checked_amounts(problem: Problem, routes: Routes) -> tuple[list[list[int]], list[str]]:
    """The routes with a `Part` only where an order is soundly split, and what is wrong with the others."""
    listed, stated = [list(route) for route in routes], stated_amounts(problem)
    visits: defaultdict[int, list[float]] = defaultdict(list)
    cut = {
        int(stop) for route in listed for stop in route if isinstance(stop, Part) and stop in problem.stops
    }
    cut.update(*(problem.splittable[stop].nodes for stop in cut & problem.splittable.keys()))
    for stop in (stop for route in listed for stop in route if stop in cut):
        visits[int(stop)].append(stop.amount if isinstance(stop, Part) else stated[stop])
    faults = {stop: _fault(problem, stop, visits, stated[stop]) for stop in sorted(visits)}
    split = {
        stop
        for stop, order in problem.splittable.items()
        if all(len(visits.get(node, ())) > 1 and not faults[node] for node in order.nodes)
    }

    def checked(stop: int) -> int:
        if not isinstance(stop, Part):
            return stop
        order = problem.splittable[stop] if stop in split else None
        return Part(stop, order.amount_of(order.units_in(stop.amount))) if order else int(stop)

    told = [f"Customer {problem.label(stop)} {fault}." for stop, fault in faults.items() if fault]
    return [list(map(checked, route)) for route in listed], told


def _fault(problem: Problem, stop: int, visits: dict[int, list[float]], whole: float) -> str:
    order, given = problem.splittable.get(stop), visits[stop]
    if order is None and len(given) > 1:
        return f"is visited {len(given)} times, and its order may not be split"
    slack = TOLERANCE + (_ROUNDING * len(given) * order.amount_of(1) if order else 0)
    if not all(0 <= own <= MAX_MAGNITUDE for own in given):
        return "has an amount that is not a number from 0 to 1e15"
    if order and min(map(order.units_in, given)) < 1:
        return "has a part that is less than one unit"
    if abs((total := math.fsum(given)) - whole) > slack:
        return f"gets {amount(total)} in all, and ordered {amount(whole)}"
    if order is None:
        return ""
    units = sorted(map(order.units_in, given))
    is_whole = all(abs(own / order.amount_of(1) - order.units_in(own)) <= _ROUNDING for own in given)
    if not is_whole or sum(units) != order.units:
        return f"has a part that is no whole number of units of {amount(order.amount_of(1))}"
    picked_up = (own for own in visits.get(order.nodes[0], ()) if 0 <= own <= MAX_MAGNITUDE)
    if sorted(map(order.units_in, picked_up)) != units:
        return f"gets other parts than are picked up at {problem.label(order.nodes[0])}"
    return ""


def stated_amounts(problem: Problem) -> list[float]:
    """Each order's amount in the first load that it has. Where it has both, that is what is delivered."""
    unloaded, loaded = (table.tolist() for table in cargo_of(problem))
    rows = zip(unloaded, loaded, strict=True)
    return [next((a or b for a, b in zip(*row, strict=True) if a or b), 0.0) for row in rows]


def first_amounts(problem: Problem, routes: Routes) -> list[list[float]]:
    """The first load's amount at each stop: what is delivered, or else collected. It is 0 at a reload."""
    unloaded, loaded = (table[:, 0].tolist() for table in cargo_of(problem))

    def at(stop: int) -> float:
        whole = (unloaded[stop] or loaded[stop]) if stop >= problem.depots else 0
        own = stop.amount if whole and isinstance(stop, Part) else whole
        return int(own) if own == int(own) else own

    return [list(map(at, route)) for route in routes]
