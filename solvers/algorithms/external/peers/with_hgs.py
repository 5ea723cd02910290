"""HGS-CVRP with its default parameters. An iteration limit is its limit on iterations without gain."""

from __future__ import annotations

import math
from typing import Any

import hygese
import numpy as np

from solvers.algorithms.external.peers.fleet_sizing import ample_fleet, search_by_objective
from solvers.algorithms.external.peers.job import Job, Reporter, RouteLists
from solvers.algorithms.external.peers.scaling import legs_of

_ONE_SOLUTION_SECONDS = 1e-6
_GLIMPSE_SHARE, _GLIMPSE_SECONDS = 0.01, 1.0  # at most, for a first call that gives a stopped run its routes
_TRIAL_SHARE = 0.02  # of the budget, for the first try of a fleet size; each further try doubles
_USUAL_RANGE = (1, 50_000)  # HGS refuses a longest leg or largest demand outside 0.1 to 100,000


def solve(job: Job, reporter: Reporter) -> None:
    data = _data(job)

    def call(vehicles: int, **limit: float) -> RouteLists:
        if vehicles * data["vehicle_capacity"] < data["demands"].sum():
            return []
        solver = hygese.Solver(hygese.AlgorithmParameters(seed=job.seed, **limit), verbose=False)
        return reporter.await_routes(lambda: solver.solve_cvrp(data | {"num_vehicles": vehicles}).routes)

    def attempt(vehicles: int, until: float, *, any_will_do: bool, start: RouteLists) -> RouteLists:
        timed = job.iterations is None and not any_will_do
        glimpse = min(_GLIMPSE_SECONDS, _GLIMPSE_SHARE * job.seconds) if timed else 0
        routes = call(vehicles, timeLimit=max(_ONE_SOLUTION_SECONDS, glimpse))
        if job.iterations is not None:
            return routes if routes and any_will_do else call(vehicles, nbIter=job.iterations)
        share = _TRIAL_SHARE if any_will_do else 1.0
        while not (routes and any_will_do):
            end = min(until, reporter.progress + share)
            if (seconds := reporter.cpu_seconds_until(end)) > 0:
                routes = call(vehicles, timeLimit=seconds)
            if end == until:
                break
            share *= 2
        return routes

    search_by_objective(job, reporter, attempt, ample_fleet(job))


def _data(job: Job) -> dict[str, Any]:
    problem, rules, legs = job.problem, job.problem.rules, legs_of(job)
    is_customer = np.arange(problem.size) > 0
    demand, capacity = problem.demand * is_customer, job.vehicle.capacity[0]
    if problem.total_demand <= capacity:
        demand, capacity = is_customer.astype(float), problem.size
    if not legs.any():
        legs += (1 - np.eye(problem.size)) * math.isinf(job.vehicle.max_duration)
    length_scale, load_scale = _into_range(legs.max()), _into_range(demand.max())
    data = {
        "distance_matrix": legs * length_scale,
        "demands": demand * load_scale,
        "vehicle_capacity": capacity * load_scale,
        "service_times": problem.service * is_customer * rules.speed * length_scale,
    }
    if math.isfinite(job.vehicle.max_duration):
        data["duration_limit"] = job.vehicle.max_duration * rules.speed * length_scale
    if problem.positions is not None:  # they switch its SWAP* neighbourhood on
        data["x_coordinates"], data["y_coordinates"] = (problem.positions - problem.positions.min(axis=0)).T
    return data


def _into_range(largest: float) -> float:
    """A power of two, by which floating-point numbers scale exactly."""
    low, high = _USUAL_RANGE
    return 1.0 if not largest or low <= largest <= high else 2.0 ** round(math.log2(100 / largest))
