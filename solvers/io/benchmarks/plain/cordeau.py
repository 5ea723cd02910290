"""Cordeau's layout: type, vehicles, customers and groups; each group's limits; then a row for each node.

A group is a depot, a vehicle type or a day, as the type says. Each group has that many vehicles.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.io.benchmarks.numbers import require_not_negative, require_ordered_windows
from solvers.io.benchmarks.plain.rows import Rows, is_count
from solvers.model.errors import InputError
from solvers.model.limits import MAX_LISTED_VEHICLES
from solvers.model.problem import Problem
from solvers.model.rules import Rules
from solvers.model.validation import MAX_NODES
from solvers.model.vehicles import Vehicle

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW", "split-delivery VRP")


class _Node(NamedTuple):
    line: int
    values: list[float]  # number, x, y, service, demand, ready, due
    visits: float
    patterns: list[float]  # each a set of groups as bits, the first group highest


def fits(rows: list[list[float]]) -> bool:
    if len(rows[0]) != 4 or rows[0][0] not in range(len(_TYPES)) or not all(map(is_count, rows[0][1:])):
        return False
    after_limits = next((row for row in rows[1:] if len(row) != 2), None)
    return len(rows[1]) == 2 and (after_limits is None or len(after_limits) >= 5)


def read(rows: Rows, warnings: list[str]) -> Problem:
    line, first = rows.take("the first row")
    code, fleet, customers, groups = map(int, first)
    kind = _TYPES[code]
    if kind.startswith("split") or (kind.startswith("P") and groups > 1):
        what = "visits on several days" if kind.startswith("P") else "split deliveries"
        raise rows.error(line, f"Cordeau's type {code}, the {kind}, has {what}, and is not read.")
    if groups > 1 and kind.startswith("VRP"):
        raise rows.error(line, f"Cordeau's type {code}, the {kind}, has 1 depot and 1 day, not {groups}.")
    if groups > MAX_LISTED_VEHICLES:
        raise rows.error(
            line, f"there are {groups:,} groups of vehicles; the limit is {MAX_LISTED_VEHICLES:,}."
        )
    limits, lines = rows.table(groups, 2, "a row of duration limit and capacity", limits=(0, 1))
    require_not_negative(limits.min(axis=1), lines, "limit", rows.filename)
    limits[limits == 0] = math.inf
    depots = groups if kind.startswith("MD") else 1
    if customers + depots > MAX_NODES:
        raise InputError(f"{rows.filename} has {customers + depots:,} nodes; the limit is {MAX_NODES:,}.")
    nodes = [_node(rows, has_window=kind.endswith("TW")) for _ in range(customers + depots)]
    rows.finish()
    if kind.startswith("MD"):
        nodes = nodes[customers:] + nodes[:customers]
    for node in nodes[depots:]:
        if node.visits > 1:
            raise rows.error(node.line, f"a customer is visited once, not {node.visits:g} times.")

    table, lines = np.array([node.values for node in nodes]), [node.line for node in nodes]
    table[:depots, 3:5] = 0
    service, demand, ready, due = table[:, 3:].T
    require_not_negative(service, lines, "service time", rows.filename)
    require_not_negative(demand, lines, "demand", rows.filename)
    require_ordered_windows(ready, due, lines, rows.filename)
    rules, vehicles = _fleet(limits.tolist(), fleet, depots)
    return Problem.create(
        name=rows.name,
        ids=list(map(str, rows.node_numbers(table[:, 0], lines))),
        coords=table[:, 1:3],
        service=service,
        demand=demand,
        ready=ready,
        due=due,
        depots=depots,
        vehicles=vehicles,
        allowed=_allowed(nodes, depots, groups, rows),
        rules=replace(rules, waiting_counts=kind.endswith("TW") and bool(np.isfinite(limits[:, 0]).any())),
    )


def _node(rows: Rows, *, has_window: bool) -> _Node:
    line, values = rows.take("a node's row", limits=(-1,) if has_window else ())
    is_timed = has_window and len(values) >= 7
    window = [values.pop(-2), values.pop()] if is_timed else [0.0, math.inf]
    visits, count, *patterns = values[5:] + [0.0] * (7 - len(values))
    if len(values) < 5 or count != len(patterns) or is_timed != has_window:
        columns = "number, x, y, service time, demand, visits, the count of patterns and the patterns"
        raise rows.error(line, f"a node's row has its {columns}{', then its window' * has_window}.")
    return _Node(line, values[:5] + window, visits, patterns)


def _fleet(limits: list[list[float]], count: int, depots: int) -> tuple[Rules, list[Vehicle]]:
    """The rules and vehicle types. A limit that all groups share becomes a rule, so users can change it."""
    durations, capacities = (set(column) for column in zip(*limits, strict=True))
    rules = Rules(
        capacity=min(capacities) if len(capacities) == 1 else math.inf,
        max_duration=min(durations) if len(durations) == 1 else math.inf,
    )
    if len(limits) == 1:
        return replace(rules, max_vehicles=count), []
    return rules, [
        Vehicle(
            count=count,
            start=group % depots,
            end=group % depots,
            capacity=(capacity,) if len(capacities) > 1 else (),
            max_duration=duration if len(durations) > 1 else math.inf,
        )
        for group, (duration, capacity) in enumerate(limits)
    ]


def _allowed(nodes: list[_Node], depots: int, groups: int, rows: Rows) -> dict[int, set[int]]:
    group_of: dict[float, int] = {2 ** (groups - 1 - group): group for group in range(groups)}
    allowed = {}
    for index, node in enumerate(nodes[depots:], depots):
        if unknown := [pattern for pattern in node.patterns if pattern not in group_of]:
            raise rows.error(node.line, f"the pattern {unknown[0]:g} must name one of the {groups} groups.")
        if 0 < len(own := {group_of[pattern] for pattern in node.patterns}) < groups:
            allowed[index] = own
    return allowed
