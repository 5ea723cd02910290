"""Fleet sizes for solvers that minimise distance with the vehicles they are given."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from solvers.algorithms.external.peers.job import Job, Reporter, RouteLists
from solvers.diagnostics.infeasibility import fleet_lower_bound
from solvers.model.rules import Objective

_MINIMISING_SHARE, _FALLBACK_SHARE = 0.5, 0.1  # of the budget, at most
_SPARE_VEHICLES = 3


class Attempt(Protocol):
    def __call__(self, vehicles: int, until: float, *, any_will_do: bool, start: RouteLists) -> RouteLists:
        """Search until that progress, reporting on the way. Returns the best feasible routes, or none."""


def search_by_objective(job: Job, reporter: Reporter, attempt: Attempt, ample: int) -> None:
    """Minimise the fleet one vehicle at a time, if vehicles come first; then shorten the routes."""
    rules = job.problem.rules
    vehicles = min(ample, rules.max_vehicles or ample)
    routes: RouteLists = []
    if rules.objective is Objective.VEHICLES and vehicles > 1:
        if job.fleet:
            # Something to show if the fleet proves out of reach.
            if not attempt(min(vehicles, job.fleet + 1), _FALLBACK_SHARE, any_will_do=True, start=[]):
                attempt(vehicles, 2 * _FALLBACK_SHARE, any_will_do=True, start=[])
            vehicles = min(job.fleet, rules.max_vehicles or job.fleet)
        elif routes := attempt(vehicles, _MINIMISING_SHARE, any_will_do=True, start=[]):
            fewest = fleet_lower_bound(job.problem)
            while len(routes) > fewest and reporter.progress < _MINIMISING_SHARE:
                if not (fewer := attempt(len(routes) - 1, _MINIMISING_SHARE, any_will_do=True, start=[])):
                    break
                routes = fewer
            vehicles = len(routes)
    attempt(vehicles, 1.0, any_will_do=False, start=routes)


def ample_fleet(job: Job) -> int:
    """A fleet that does not bind, for solvers that slow down with each idle vehicle: HGS's, at the least."""
    problem = job.problem
    by_load = math.ceil(1.3 * problem.total_demand / job.vehicle.capacity[0])
    return min(problem.customers, max(by_load, _routes_by_nearest_neighbour(job)) + _SPARE_VEHICLES)


def _routes_by_nearest_neighbour(job: Job) -> int:
    problem, rules, vehicle = job.problem, job.problem.rules, job.vehicle
    assert job.matrix is not None
    home = np.zeros(problem.size) if vehicle.end is None else job.matrix[:, 0] / rules.speed
    closing = min(
        math.inf if vehicle.end is None else problem.due[0], problem.ready[0] + vehicle.max_duration
    )
    waiting = np.arange(problem.size) > 0
    routes = 0
    while waiting.any():
        routes += 1
        here, load, clock = 0, 0.0, problem.ready[0]
        while True:
            start = np.maximum(clock + job.matrix[here] / rules.speed, problem.ready)
            fits = waiting & (load + problem.demand <= vehicle.capacity[0]) & (start <= problem.due)
            fits &= start + problem.service + home <= closing
            if not fits.any():
                break
            here = int(np.where(fits, start, np.inf).argmin())
            waiting[here], load, clock = (
                False,
                load + problem.demand[here],
                start[here] + problem.service[here],
            )
        if not here:
            return routes + int(waiting.sum())
    return routes
