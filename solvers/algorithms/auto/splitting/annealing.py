"""Sets up the split-delivery kernel, and cools it over the budget."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from solvers.algorithms.auto.splitting.kernel import Plan, State, Status, anneal, keep, recreate
from solvers.algorithms.auto.splitting.pieces import Lists
from solvers.algorithms.auto.splitting.plain import PlainProblem
from solvers.model.solution import Part
from solvers.runtime.budget import Budget
from solvers.search.distances import dense_matrix
from solvers.search.records import blank
from solvers.search.rng import seeded

_NEIGHBOURS = 64
_HOT, _WARM, _COLD = 1.0, 0.1, 0.04  # temperatures, in lengths of a leg between neighbours
_MEAN_REMOVED, _LONGEST_STRING = 8.0, 10.0
_EVERYWHERE_RATE, _GREEDY_RATE, _BLINK_RATE = 0.4, 0.3, 0.01
_TOLL = 1e-7
_SLICE = 400_000  # iterations times customers
_REPORTS = 50


class Annealing:
    def __init__(self, plain: PlainProblem, budget: Budget, start: Lists) -> None:
        """The routes to `start` from may lack orders, and those that do not fit are taken apart."""
        self.plain, self.budget = plain, budget
        size, routes = plain.problem.size, plain.routes
        dist = dense_matrix(plain.problem)
        np.fill_diagonal(dist, 0)
        apart = (dist + dist.T)[:, 1:] - np.eye(size)[:, 1:]
        near = 1 + np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBOURS].astype(np.int32)
        legs = np.take_along_axis(dist, near[:, 1:6], axis=1)[1:]
        self.unit = float(np.median(legs[legs > 0])) if legs.any() else float(dist.max()) or 1.0
        dist[:, 0] *= not plain.problem.rules.open_routes
        longest = min(size, plain.capacity + 1) + 1

        def plan() -> Plan:
            rows = np.zeros((routes, longest), np.int32)
            return Plan(
                rows, rows.copy(), np.zeros(routes, np.int64), np.zeros(routes, np.int64), np.zeros(routes)
            )

        self.state = State(
            dist,
            near,
            ~np.isin(np.arange(size), list(plain.orders.splittable)),
            plan=plan(),
            kept=plan(),
            best=plan(),
            visits=np.zeros((size, routes), np.bool_),
            waiting=plain.units.copy(),
            removed=np.zeros(size, np.int32),
            keys=np.zeros(size),
            touched=np.arange(routes),
            is_touched=np.zeros(routes, np.bool_),
            option_route=np.zeros(routes, np.int64),
            option_place=np.zeros(routes, np.int64),
            option_cost=np.zeros(routes),
            rng=seeded(budget.seed),
        )
        status = self.status = blank(Status)
        status.capacity, status.toll, status.best_cost = plain.capacity, _TOLL * self.unit, math.inf
        self._load(start)
        counts = self.state.plan.count
        status.mean_removed = _MEAN_REMOVED
        status.longest_string = min(_LONGEST_STRING, counts.sum() / np.count_nonzero(counts))
        status.everywhere_rate, status.greedy_rate = _EVERYWHERE_RATE, _GREEDY_RATE
        status.blink_rate = _BLINK_RATE

    def _load(self, routes: Lists) -> None:
        state, status, plain = self.state, self.status, self.plain
        plan, orders, used = state.plan, plain.orders.splittable, 0
        for route in routes:
            units = dict.fromkeys(map(int, route), 0)
            for stop in route:
                units[stop] += (
                    orders[stop].units_in(stop.amount) if isinstance(stop, Part) else plain.units[stop]
                )
            if units and 0 not in units and sum(units.values()) <= plain.capacity and used < plain.routes:
                stops, count = list(units), len(units)
                plan.stops[used, :count], plan.units[used, :count] = stops, list(units.values())
                plan.count[used], plan.load[used] = count, sum(units.values())
                plan.cost[used] = (
                    sum(state.dist[leg] for leg in pairwise([0, *stops, 0])) + count * status.toll
                )
                state.visits[stops, used] = state.is_touched[used] = True
                state.waiting[stops] -= plan.units[used, :count]
                used += 1
        status.touched_count, status.slots = used, min(used + 1, plain.routes)
        waiting = np.flatnonzero(state.waiting)
        state.removed[: len(waiting)] = waiting[np.argsort(-state.dist[0, waiting], kind="stable")]
        status.removed_count = len(waiting)
        if not recreate(state, status, math.inf):
            # Only where the routes to start from leave no vehicle for an order that must stay whole.
            for table in (*plan, state.visits, state.is_touched):
                table[:] = 0
            state.waiting[:], state.touched[:] = plain.units, np.arange(plain.routes)
            assert routes
            self._load([])
            return
        keep(state, status)

    def cool(self, until: float, iterations: float, *, is_warm: bool) -> Iterator[Lists | None]:
        """Anneal until that share of the budget is spent, or for so many iterations if that is sooner."""
        budget, began, hot = self.budget, self.budget.progress, _WARM if is_warm else _HOT
        reported, due = self.status.best_cost, began
        yield self.best_routes()
        first = budget.iterations
        while budget.progress < until and (made := (budget.iterations - first) / iterations) < 1:
            self._slice(hot * (_COLD / hot) ** max(made, (budget.progress - began) / (until - began)))
            if self.status.best_cost < reported and budget.progress >= due:
                reported, due = self.status.best_cost, budget.progress + min(budget.progress, 1 / _REPORTS)
                yield self.best_routes()
            else:
                yield None

    def polish(self) -> Iterator[Lists | None]:
        """Go on, all but cold, for as long as is allowed."""
        while True:
            before = self.status.best_cost
            self._slice(_COLD / 10)
            yield self.best_routes() if self.status.best_cost < before else None

    def _slice(self, heat: float) -> None:
        budget = self.budget
        iterations = min(2_000, _SLICE // self.plain.problem.size, budget.iterations_left)
        if budget.iteration_limit is not None:
            iterations = min(iterations, 1 + budget.iteration_limit // 100)
        self.status.temperature = heat * self.unit
        anneal(self.state, self.status, iterations)
        budget.iterations += iterations

    def best_routes(self) -> Lists:
        best, orders = self.state.best, self.plain.orders.splittable

        def visit(stop: int, units: int) -> int:
            is_part = stop in orders and units < orders[stop].units
            return Part(stop, orders[stop].amount_of(units)) if is_part else stop

        return [
            list(map(visit, best.stops[route, :count].tolist(), best.units[route, :count].tolist()))
            for route, count in enumerate(best.count.tolist())
            if count
        ]
