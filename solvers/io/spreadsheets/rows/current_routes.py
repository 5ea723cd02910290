"""The routes that a list says are driven now."""

from __future__ import annotations

import math

from solvers.io.spreadsheets.cells.grid import Row, Table, is_blank
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import Assignment
from solvers.io.spreadsheets.columns.vehicle_roles import FleetHints, assign_routes
from solvers.io.spreadsheets.findings import Findings
from solvers.model.problem import Problem


def current_routes(problem: Problem) -> list[tuple[str, list[int]]]:
    """Each vehicle as the list names it, and its stops: in the order given, else in that of the rows."""
    titles = sorted(problem.extras, key=lambda title: not title.startswith("Current "))
    rows = [
        Row(node, [problem.extras[title][node] for title in titles], len(titles)) for node in problem.stops
    ]
    assignment = Assignment(Table("", Row(0, titles, len(titles)), rows, "", range(len(titles))))
    assign_routes(assignment, FleetHints(), Findings())
    vehicles, order = assignment.used.get(Role.ROUTE), assignment.used.get(Role.SEQUENCE)
    if vehicles is None:
        return []
    numbers = [numeral(cell) for cell in order.cells] if order else [None] * len(rows)
    places = {
        node: number.as_decimal if number else math.inf
        for node, number in zip(problem.stops, numbers, strict=True)
    }
    routes: dict[str, list[int]] = {}
    for node, name in zip(problem.stops, vehicles.texts(), strict=True):
        if not is_blank(name):
            routes.setdefault(name, []).append(node)
    return [(name, sorted(stops, key=places.__getitem__)) for name, stops in routes.items()]
