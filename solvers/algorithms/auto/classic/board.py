"""A large problem's tour, from which each thread takes some routes at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.parts import Part, part_around
from solvers.algorithms.auto.tours import Tour, route_count, route_numbers, stops_per_route


class Board:
    def __init__(self, engine: ClassicEngine, tour: Tour) -> None:
        self.network = engine.network
        self.rest = tour
        """The routes that no thread has."""
        self.spare = engine.fleet_for(tour) - route_count(tour)
        """Vehicles that neither have a route nor are lent to a part."""
        size = engine.tuning.part_routes * stops_per_route(tour)
        self._part_size = int(np.clip(size, *engine.tuning.part_sizes))
        self._lent: dict[Part, int] = {}
        self._visits = np.zeros(engine.problem.size)

    def take(self, engine: ClassicEngine, overloaded_first: bool) -> tuple[Part, int]:
        """The routes around the least visited customer, and how many vehicles they may use."""
        is_candidate = self.rest > 0
        if overloaded_first and (is_urgent := self.is_overloaded(self.rest) & is_candidate).any():
            is_candidate = is_urgent
        customers = self.rest[is_candidate]
        centre = customers[np.argmin(self._visits[customers] + engine.random.random(len(customers)))]
        size = min(self._part_size, engine.problem.customers // (2 * engine.lanes))
        part = part_around(self.network, self.rest, int(centre), size)
        self._visits[part.free] += 1
        self.rest, self._lent[part] = part.rest, self.spare // engine.lanes
        self.spare -= self._lent[part]
        return part, route_count(part.tour) + self._lent[part]

    def give_back(self, engine: ClassicEngine, part: Part, tour: Tour) -> Tour:
        """Takes the part's new routes of sites, and returns the whole tour."""
        lent = self._lent.pop(part)
        if not engine.fewest_first:
            self.spare += lent + route_count(part.tour) - route_count(tour)
        self.rest = np.concatenate([self.rest, part.customers(tour)])
        return np.concatenate([self.rest, *(other.order for other in self._lent)])

    def is_overloaded(self, tour: Tour) -> NDArray[np.bool_]:
        """For each place in the tour, whether its route is."""
        numbers = route_numbers(tour)
        loads = np.bincount(numbers, self.network.problem.demand[tour] * (tour > 0))
        return loads[numbers] > self.network.limits.capacity
