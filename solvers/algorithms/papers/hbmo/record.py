"""The best feasible routes of a run, and the fleet that the search is held to."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from solvers.diagnostics.infeasibility import fleet_lower_bound
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.solution import Routes
from solvers.search.fleet_minimisation import FleetMinimisation
from solvers.search.rng import Rng
from solvers.search.routes import is_feasible, store, total_cost
from solvers.search.state import SearchState, new_tour, routes_of

_SLICE = 5_000  # insertions


class Record:
    def __init__(self, problem: Problem, plan: SearchState, rng: Rng, minimises_fleet: bool) -> None:
        self.plan = plan
        self.rng = rng
        self.vehicles_first = problem.rules.objective is Objective.VEHICLES
        self.fewest = fleet_lower_bound(problem)
        self.tour = new_tour(plan)
        self.rank = (True, math.inf, math.inf)  # infeasible, vehicles if they count, cost
        self.minimisation: FleetMinimisation | None = (
            FleetMinimisation(plan, self.tour, plan.state.max_vehicles) if minimises_fleet else None
        )
        self._unreported = False

    @property
    def feasible(self) -> bool:
        return not self.rank[0]

    @property
    def vehicles(self) -> int:
        """The best routes' vehicles, where these are feasible and vehicles come first; else 0."""
        return int(self.rank[1]) if self.feasible else 0

    def offer(self) -> None:
        """Keep the plan's routes if they are the best yet. Until some are feasible, keep the nearest miss."""
        plan, feasible = self.plan, is_feasible(self.plan)
        vehicles = plan.state.used if self.vehicles_first and feasible else 0
        rank = (not feasible, vehicles, total_cost(plan) * (1 + 1e-12))
        if rank >= self.rank:
            return
        self.rank, self._unreported = (*rank[:2], total_cost(plan)), True
        store(plan, self.tour)
        if feasible and vehicles:
            plan.state.fleet = vehicles
        if feasible and self.minimisation and self.minimisation.vehicles >= vehicles:
            self.minimisation = (
                FleetMinimisation(plan, self.tour, vehicles - 1) if vehicles > self.fewest else None
            )

    def news(self) -> Routes | None:
        """The best routes, if they have changed since the last call."""
        unreported, self._unreported = self._unreported, False
        return routes_of(self.tour) if unreported else None

    def minimise_fleet(self, insertions: float) -> Iterator[Routes | None]:
        """Try to fit the fleet and, if vehicles come first, to save one. A success renews the allowance."""
        left = insertions
        while self.minimisation and left > 0:
            each_step = 10 + len(self.plan.dist) - int(np.count_nonzero(self.minimisation.tour))
            left -= _SLICE
            if self.minimisation.advance(self.rng, 1 + _SLICE // each_step):
                self.offer()
                left = insertions
            yield self.news()
