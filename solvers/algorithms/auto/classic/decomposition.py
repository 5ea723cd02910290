"""The decomposition of a large problem's tour, from which each thread takes one subproblem at a time."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.subproblem import Subproblem, subproblem_around
from solvers.algorithms.auto.tours import Tour, route_count, stops_per_route


class Decomposition:
    def __init__(self, engine: ClassicEngine, tour: Tour) -> None:
        self.data = engine.data
        self.rest = tour
        """The routes that no thread has."""
        self.spare = engine.fleet_for(tour) - route_count(tour)
        """Vehicles that neither have a route nor are lent to a subproblem."""
        size = engine.tuning.subproblem_routes * stops_per_route(tour)
        self._subproblem_size = int(np.clip(size, *engine.tuning.subproblem_sizes))
        self._lent: dict[Subproblem, int] = {}
        self._times_freed = np.zeros(engine.problem.size)

    def take(self, engine: ClassicEngine, overloaded_first: bool) -> tuple[Subproblem, int]:
        """The subproblem around the least often freed customer, and how many vehicles they may use."""
        is_candidate = self.rest > 0
        if overloaded_first and (is_urgent := self.data.is_overloaded(self.rest) & is_candidate).any():
            is_candidate = is_urgent
        customers = self.rest[is_candidate]
        centre = customers[np.argmin(self._times_freed[customers] + engine.random.random(len(customers)))]
        size = min(self._subproblem_size, engine.problem.customers // (2 * engine.thread_count))
        subproblem = subproblem_around(self.data, self.rest, int(centre), size)
        self._times_freed[subproblem.free] += 1
        self.rest, self._lent[subproblem] = subproblem.rest, self.spare // engine.thread_count
        self.spare -= self._lent[subproblem]
        return subproblem, route_count(subproblem.tour) + self._lent[subproblem]

    def give_back(self, engine: ClassicEngine, subproblem: Subproblem, tour: Tour) -> Tour:
        """Takes the subproblem's new routes of sites, and returns the whole tour."""
        lent = self._lent.pop(subproblem)
        if not engine.fewest_first:
            self.spare += lent + route_count(subproblem.tour) - route_count(tour)
        self.rest = np.concatenate([self.rest, subproblem.customers(tour)])
        return np.concatenate([self.rest, *(other.order for other in self._lent)])
