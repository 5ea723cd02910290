"""Reductions of a problem to another that faster kernels can solve."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.algorithms.auto.big_m import BigMArcs
from solvers.diagnostics.infeasibility import impossibilities
from solvers.model.data import Floats, Metric, frozen
from solvers.model.features import Feature, Outline
from solvers.model.legs import duration_matrix
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.solution import Routes
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.model.vehicles import Vehicle
from solvers.search.distances import dense_matrix

_OF_A_TOUR = frozenset({Feature.CLOSED_LEGS, Feature.FIXED_EDGES})
_REDUCIBLE = frozenset(
    {
        Feature.COSTS,
        Feature.DURATION_LIMITS,
        Feature.DURATIONS,
        Feature.OPTIONAL,
        Feature.PLACES,
        Feature.PRIORITIES,
        Feature.PROFILES,
        Feature.SERVICE_COSTS,
        Feature.SHIFTS,
        Feature.UNSERVED,
        Feature.VEHICLES,
    }
)
_HUGE = 20  # times the length from which an arc is big-M


def as_classic(problem: Problem) -> Problem | None:
    """A problem for the classic kernels whose best routes are this one's, if they serve every stop."""
    if not problem.features:
        return problem
    if not (problem.features <= _REDUCIBLE and _has_one_plain_vehicle_type(problem)):
        return _with_tolls(problem) if is_plain_tour(problem) else None
    rules, vehicle = problem.rules, problem.fleet.kinds[0]
    if (legs := _single_matrix(problem, vehicle)) is None:
        return None
    (matrix, speed), (starts, ends) = legs, vehicle.shift
    ready, due, max_duration = problem.ready.copy(), problem.due.copy(), vehicle.max_duration
    if problem.has_windows:
        ready[0], due[0] = max(ready[0], starts), min(due[0], ends)
    else:
        max_duration = min(max_duration, ends - max(ready[0], starts))
    if ready[0] > due[0] or max_duration <= 0:
        return None
    rules = replace(
        rules,
        capacity=vehicle.capacity[0],
        max_duration=max_duration,
        open_routes=vehicle.end is None,
        max_vehicles=min(filter(None, (rules.max_vehicles, problem.fleet.size)), default=None),
        allow_unserved=False,
        speed=speed,
        # Priorities decide nothing while every stop is served.
        objective=Objective.DISTANCE if rules.objective is Objective.PRIORITY else rules.objective,
    )
    classic = replace(
        problem,
        rules=rules,
        matrix=matrix,
        metric=problem.metric if matrix is None else Metric.MATRIX,
        ready=frozen(ready),
        due=frozen(due),
        vehicles=(),
        profiles={},
        durations=None,
        place=None,
        priority=None,
        optional=None,
        prize=None,
    )
    return None if impossibilities(classic) else classic


def _has_one_plain_vehicle_type(problem: Problem) -> bool:
    vehicle, *others = {replace(vehicle, name="", count=1) for vehicle in problem.fleet.kinds}
    if others or problem.fleet.size == 0 or vehicle.start is None or vehicle.capacity[0] == 0:
        return False
    if vehicle.fixed_cost and problem.rules.objective is not Objective.VEHICLES:
        return False
    if vehicle.end is not None or not problem.vehicles:
        return True
    # Even on an open route a listed vehicle sets out before its depot closes, which can force it to wait.
    # And a classic open route has no end for a shift to limit.
    return not (problem.rules.waiting_counts or (problem.has_windows and math.isfinite(vehicle.shift[1])))


def _single_matrix(problem: Problem, vehicle: Vehicle) -> tuple[Floats | None, float] | None:
    """A matrix by node that gives both costs and times, and the speed; None if no one matrix does.

    The matrix is None where the coordinates serve.
    """
    own = problem.profiles[vehicle.profile].distances if vehicle.profile else None
    lengths, times = problem.matrix if own is None else own, duration_matrix(problem, vehicle)
    is_timed = problem.has_windows or min(vehicle.max_duration, vehicle.shift[1]) < math.inf
    if not (vehicle.distance_cost or vehicle.driving_cost):
        return None
    if times is None or not (is_timed or vehicle.driving_cost):
        matrix, speed = lengths, problem.rules.speed * vehicle.speed_factor
    elif not vehicle.distance_cost or np.array_equal(lengths, times):  # type: ignore[arg-type]
        matrix, speed = times, vehicle.speed_factor
    elif is_timed or lengths is None:
        return None
    else:
        matrix, speed = (
            vehicle.distance_cost * lengths + vehicle.driving_cost / vehicle.speed_factor * times,
            1.0,
        )
    if matrix is None or problem.place is None:
        return (matrix, speed) if problem.place is None else None
    if problem.size > MAX_MATRIX_NODES:
        return None
    by_node = matrix[np.ix_(problem.place, problem.place)]
    by_node[problem.place[:, None] == problem.place] = 0
    return by_node, speed


def with_big_m_arcs_closed(problem: Problem, big_m: BigMArcs) -> Problem:
    """The problem with its huge arcs closed, if that may leave a solution.

    The fleet kernels can pass through a closed arc on their way to better routes, but not through a huge one.
    """
    assert problem.matrix is not None
    closed = replace(problem, matrix=np.where(problem.matrix > _HUGE * big_m.beyond, np.inf, problem.matrix))
    return problem if not closed.features or impossibilities(closed) else closed


def with_every_stop(problem: Problem, search: Iterator[Routes | None]) -> Iterator[Routes | None]:
    """Give each stop that the fleet kernels leave out a route of its own, as the classic kernels would."""
    for routes in search:
        if routes is not None:
            routes = [*routes, *([stop] for stop in sorted(set(problem.stops).difference(*routes)))]
        yield routes


def is_plain_tour(problem: Problem | Outline) -> bool:
    """Whether it is a TSP that fits a matrix, with no rule but fixed edges and closed legs."""
    is_tour = problem.kind in ("TSP", "ATSP")
    return is_tour and problem.features <= _OF_A_TOUR and problem.customers < MAX_MATRIX_NODES


def toll_closed_legs(matrix: Floats) -> float:
    """Returns a toll that is more than any tour of open legs costs, and gives each closed leg two."""
    is_closed = np.isinf(matrix)
    toll = float(matrix.max(axis=1, where=~is_closed, initial=0).sum()) + 1
    matrix[is_closed] = 2 * toll
    return toll


def _with_tolls(problem: Problem) -> Problem:
    """The TSP in which a closed leg, or a fixed edge left out, costs more than any tour without."""
    matrix = dense_matrix(problem)
    toll = toll_closed_legs(matrix)
    if problem.fixed_edges:
        matrix += toll
        for one, other in set(map(frozenset, problem.fixed_edges)):
            matrix[[one, other], [other, one]] -= toll
    return replace(problem, matrix=matrix, metric=Metric.MATRIX, fixed_edges=())
