"""The decomposition of a large problem's tour, from which each thread takes one subproblem at a time."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.engine import Engine, Subproblem
from solvers.algorithms.auto.tours import Indices, Sliced, Tour, route_count, stops_per_route


class Decomposition:
    def __init__(self, engine: Engine, tour: Tour) -> None:
        self.rest, self._unserved = tour, engine.unserved(tour)
        """The routes and the unserved sites that no thread has."""
        self._customers = engine.problem.customers
        self._types = len(counts := engine.vehicle_counts())
        self.spare = np.append(engine.fleet_for(tour), counts) - self._vehicles(tour)
        """Vehicles that neither have a route nor are lent to a subproblem: in all, and then of each type."""
        size = engine.tuning.subproblem_routes * stops_per_route(tour)
        self._subproblem_size = int(np.clip(size, *engine.tuning.subproblem_sizes))
        self._lent: dict[Subproblem, Indices] = {}
        self._times_freed = np.zeros(engine.problem.size)

    @property
    def is_all_lent(self) -> bool:
        return bool(self._lent) and not len(self.rest)

    def take(self, engine: Engine, urgent: Tour) -> Sliced[Subproblem]:
        """Load the subproblem around the least often freed site, which is an urgent one if there are any."""
        sites = urgent if len(urgent) else np.append(self._sites(self.rest), self._unserved)
        centre = sites[np.argmin(self._times_freed[sites] + engine.random.random(len(sites)))]
        size = min(self._subproblem_size, engine.problem.customers // (2 * engine.thread_count))
        subproblem = engine.subproblem_around(self.rest, self._unserved, int(centre), size)
        self._times_freed[subproblem.free] += 1
        self.rest, self._unserved = subproblem.rest, np.setdiff1d(self._unserved, subproblem.free)
        spare = -(-self.spare // engine.thread_count)
        self.spare -= spare
        self._lent[subproblem] = vehicles = spare + self._vehicles(subproblem.tour)
        yield from engine.focus(subproblem, vehicles[1:])
        engine.load(subproblem.tour, int(vehicles[0]))
        return subproblem

    def give_back(self, engine: Engine, subproblem: Subproblem, tour: Tour) -> Tour:
        """Takes the subproblem's new routes of sites, and returns the whole tour."""
        spare = self._lent.pop(subproblem) - self._vehicles(tour)
        self._unserved = np.append(self._unserved, engine.unserved(tour))
        self.rest = np.concatenate([self.rest, subproblem.customers(tour)])
        whole = np.concatenate([self.rest, *(other.order for other in self._lent)])
        self.spare += spare
        self.spare[0] = min(self.spare[0], engine.fleet_for(whole) - route_count(whole))
        return whole

    def _vehicles(self, tour: Tour) -> Indices:
        types = -tour[tour <= 0].astype(np.int64)
        return np.append(len(types), np.bincount(types, minlength=self._types))

    def _sites(self, tour: Tour) -> Tour:
        return tour[(tour > 0) & (tour <= self._customers)]
