"""One vehicle's route, closed or open, where legs have a direction and no rule bears on the order."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from solvers.algorithms.auto.reductions import toll_closed_legs
from solvers.algorithms.auto.tours import Indices, Sliced, Table
from solvers.diagnostics.travel import Travel
from solvers.evaluation.verification import verify
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.model.vehicles import Vehicle
from solvers.runtime.budget import Budget
from solvers.search.tsp.directed import search_directed

_FEWEST = 11  # customers; with fewer, annealing is sure and ends by itself
_CELLS_PER_SLICE = 500_000
_OF_THE_ORDER = frozenset(
    {
        Feature.BACKHAULS,
        Feature.BALANCE,
        Feature.BASELINE,
        Feature.BREAKS,
        Feature.FIXED_EDGES,
        Feature.PICKUPS,
        Feature.PRIZES,
        Feature.RELEASE,
        Feature.RELOADS,
        Feature.SETUP,
        Feature.SHIPMENTS,
        Feature.TRAFFIC,
        Feature.WINDOWS,
    }
)


def is_one_way_tour(problem: Problem) -> bool:
    vehicle_types = [vehicle for vehicle in problem.fleet.kinds if vehicle.count != 0]
    stops = slice(problem.depots, None)
    return (
        len(vehicle_types) == 1
        and 1 in (problem.rules.max_vehicles, vehicle_types[0].count)
        and _FEWEST <= problem.customers < MAX_MATRIX_NODES
        and not problem.features & _OF_THE_ORDER
        and problem.ready[stops].max() <= problem.earliest_start(vehicle_types[0])
        and problem.due[stops].min() >= min(vehicle_types[0].shift[1], problem.due[: problem.depots].max())
        and not problem.is_symmetric
    )


def search_one_way(problem: Problem, budget: Budget) -> Generator[Routes | None, None, bool]:
    """Returns False, early on, if a good tour breaks a limit: then the limits must steer the search."""
    index, vehicle = next((i, vehicle) for i, vehicle in enumerate(problem.fleet.kinds) if vehicle.count != 0)

    def routes(order: Indices) -> list[list[int]]:
        return problem.fleet.arrange([(index, (order + problem.depots - 1).tolist())])

    costs = yield from _costs(problem, vehicle)
    yield routes(_nearest_first(costs))
    given = [stop - problem.depots + 1 for route in budget.start or () for stop in route]
    start = np.array(given) if sorted(given) == list(range(1, len(costs))) else None
    is_checked = False
    for order in search_directed(costs, budget, start):
        if order is not None and not is_checked:
            is_checked = True
            if not verify(problem, routes(order)).feasible:
                return False
        yield None if order is None else routes(order)
    return True


def _costs(problem: Problem, vehicle: Vehicle) -> Sliced[Table]:
    """City 0 is left as the route's start is, and reached as its end is."""
    travel = Travel(problem, vehicle.profile, vehicle.speed_factor)
    origins, targets = (np.array([end or 0, *problem.stops]) for end in (vehicle.start, vehicle.end))
    costs, step = np.empty((len(origins), len(targets))), _CELLS_PER_SLICE // len(targets)
    for start in range(0, len(origins), step):
        block = origins[start : start + step, None]
        lengths, times = travel.lengths(block, targets), travel.times(block, targets)
        with np.errstate(invalid="ignore"):  # a closed leg at no rate
            priced = vehicle.distance_cost * lengths + (vehicle.driving_cost + vehicle.duty_cost) * times
        costs[start : start + step] = np.where(np.isinf(lengths + times), np.inf, priced)
        yield
    if vehicle.start is None:
        costs[0] = 0
    if vehicle.end is None:
        costs[:, 0] = 0
    toll_closed_legs(costs)
    return costs


def _nearest_first(costs: Table) -> Indices:
    barred, order = np.zeros(len(costs)), [0]
    for _ in costs[1:]:
        barred[order[-1]] = np.inf
        order.append(int((costs[order[-1]] + barred).argmin()))
    return np.array(order[1:])
