"""Other amounts for the same visits, by a small integer program over the loads on every leg."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import highspy
import numpy as np

from solvers.algorithms.auto.splitting.pieces import Lists, Parts
from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.routes import RouteEvaluator
from solvers.model.data import Floats
from solvers.model.splits import Splittable

MOST_PARTS = 48  # in one program
_MOST_NODES = 30
_FORCED, _NEEDLESS = 100.0, 1e-3  # what dropping a part is worth, where the largest saving is 1


def neighbourhoods(parts: Parts, random: np.random.Generator) -> Iterator[list[Splittable]]:
    """The split orders in groups for one program each. Those that share a vehicle stay together."""
    vehicle_of = {node: vehicle for vehicle, route in enumerate(parts.routes) for node in route}
    split = [order for order, heads in parts.heads.items() if len(heads) > 1]
    left = {
        split[i]: {vehicle_of[head] for head in parts.heads[split[i]]} for i in random.permutation(len(split))
    }
    while left:
        group, vehicles, size = [], set[int](), 0
        while left and size < MOST_PARTS:
            order = next((order for order, own in left.items() if own & vehicles), next(iter(left)))
            vehicles |= left.pop(order)
            group.append(order)
            size += len(parts.heads[order])
        yield group


def with_fewer_parts(parts: Parts, orders: Sequence[Splittable]) -> Lists | None:
    """The routes without the visits whose units the orders' other visits can take, or None if none can."""
    program = _Program(parts, orders)
    savings = np.array(list(_savings(parts, program.heads)))
    is_forced = [not order.is_shared for order in orders for _ in parts.heads[order]]
    worth = savings / (np.abs(savings[np.isfinite(savings)]).max(initial=0) or 1) + _NEEDLESS
    units = program.fewest(np.where(np.isfinite(savings), worth + _FORCED * np.array(is_forced), -1))
    return None if all(units.values()) else parts.with_units(units)


def shifted(parts: Parts, orders: Sequence[Splittable], random: np.random.Generator) -> Lists:
    """The same visits, with as much as fits on some. The small parts that are left can go elsewhere."""
    program = _Program(parts, orders)
    return parts.with_units(program.extreme(random.random(len(program.heads))))


def _savings(parts: Parts, heads: Sequence[int]) -> Iterator[float]:
    """What each part's route saves without it. Minus infinity if that breaks more rules."""
    evaluator = RouteEvaluator(parts.problem)
    vehicle_of = {node: vehicle for vehicle, route in enumerate(parts.routes) for node in route}
    for head in heads:
        route = parts.routes[vehicle := vehicle_of[head]]
        before, faults = evaluator.evaluate(tuple(route), vehicle)
        rest = tuple(node for node in route if node not in parts.ends(head))
        if max(rest, default=0) < parts.problem.depots:
            yield before.cost
        else:
            after, more = evaluator.evaluate(rest, vehicle)
            yield before.cost - after.cost if len(more) <= len(faults) else -math.inf


class _Program:
    """A column for each part's units. Rows keep each order's total, and each leg's load in bounds."""

    def __init__(self, parts: Parts, orders: Sequence[Splittable]) -> None:
        self.heads = [head for order in orders for head in parts.heads[order]]
        self._most = np.array([max(order.holds) for order in orders for _ in parts.heads[order]], float)
        self._now = np.array([parts.units[head] for head in self.heads], float)
        self._column = {end: column for column, head in enumerate(self.heads) for end in parts.ends(head)}
        self._highs = highspy.Highs()
        for option in (("output_flag", False), ("threads", 1), ("mip_max_nodes", _MOST_NODES)):
            self._highs.setOptionValue(*option)
        self._add_columns(np.maximum(self._most, self._now))
        for order in orders:
            self._add_row(order.units, order.units, np.isin(self.heads, parts.heads[order]).astype(float))
        problem, cargo = parts.problem, cargo_of(parts.problem)
        change = cargo.loaded - cargo.unloaded
        for vehicle, route in enumerate(parts.routes):
            for is_trip, stops in groupby(route, problem.stops.__contains__):
                if is_trip and self._column.keys() & (trip := list(stops)):
                    capacity = problem.fleet[vehicle].capacity
                    self._limit_loads(trip, problem.deliveries[trip], change[trip], capacity)

    def _limit_loads(self, trip: list[int], brought: Floats, change: Floats, rooms: Sequence[float]) -> None:
        legs = [0, *(np.flatnonzero((change > 0).any(axis=1)) + 1)]  # only there can the load be at its peak
        for leg in legs:
            aboard = brought + change * (np.arange(len(trip)) < leg)[:, None]
            for loads, room in zip(aboard.T, rooms, strict=True):
                row = np.zeros(len(self.heads))
                for stop, load in zip(trip, loads, strict=True):
                    if (column := self._column.get(stop)) is not None:
                        row[column] += load / self._now[column]
                if row.any() and room < math.inf:
                    self._add_row(-math.inf, row @ self._now + max(0, room - loads.sum()), row)

    def fewest(self, worth: Floats) -> dict[int, int]:
        """The units with which the parts that have none are worth most."""
        size = len(self.heads)
        self._add_columns(np.ones(size))
        for column in range(size):
            row = np.zeros(2 * size)
            row[[column, size + column]] = 1, -self._most[column]
            self._add_row(-math.inf, 0, row)
            if worth[column] < 0:
                self._highs.changeColBounds(column, 1, self._most[column])
        return self._solved(np.concatenate([np.zeros(size), worth]))

    def extreme(self, weights: Floats) -> dict[int, int]:
        return self._solved(weights / self._most)

    def _solved(self, costs: Floats) -> dict[int, int]:
        highs = self._highs
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        highs.run()
        found = highs.getSolution()
        is_found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        units = np.rint(found.col_value[: len(self.heads)]) if is_found else self._now
        return dict(zip(self.heads, units.astype(int).tolist(), strict=True))

    def _add_columns(self, upper: Floats) -> None:
        first, size = self._highs.getNumCol(), len(upper)
        self._highs.addVars(size, np.zeros(size), upper)
        columns = np.arange(first, first + size, dtype=np.int32)
        self._highs.changeColsIntegrality(size, columns, np.full(size, highspy.HighsVarType.kInteger))

    def _add_row(self, lower: float, upper: float, row: Floats) -> None:
        columns = np.flatnonzero(row).astype(np.int32)
        self._highs.addRow(lower, upper, len(columns), columns, row[columns])
