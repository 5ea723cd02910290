"""OR-Tools' routing library with guided local search. An iteration is one solution that it accepts."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from solvers.algorithms.external.peers.fleet_sizing import ample_fleet
from solvers.algorithms.external.peers.job import Job, Reporter, RouteLists
from solvers.algorithms.external.peers.scaling import NO_LIMIT, WholeProblem, in_whole_numbers
from solvers.model.problem import Problem
from solvers.model.rules import Objective

_JITTER = 0.02  # the most that a leg is lengthened by, for the first solution alone
_FINE = 500  # units to one of the distances, so that short legs can be lengthened too


def solve(job: Job, reporter: Reporter) -> None:
    whole = in_whole_numbers(job)
    start = _first_routes(job, whole)
    manager, model = _model(job, whole)
    lowest = math.inf

    def report() -> None:
        nonlocal lowest
        if model.CostVar().Min() < lowest:
            lowest = model.CostVar().Min()
            routes = list(filter(None, _routes(manager, model)))
            if sum(map(len, routes)) == job.problem.customers:
                reporter.send(routes=routes)
        reporter.count_iteration()

    model.AddAtSolutionCallback(report)
    settings = _settings(job.problem, job.iterations)
    model.CloseModelWithParameters(settings)
    assignment = model.solver().Assignment()
    indices = [list(map(manager.NodeToIndex, route)) for route in start]
    if start and model.RoutesToAssignment(indices, True, True, assignment):
        model.SolveFromAssignmentWithParameters(assignment, settings)
    else:
        model.SolveWithParameters(settings)


def _first_routes(job: Job, whole: WholeProblem) -> RouteLists:
    """OR-Tools' usual construction, on legs that the seed lengthens a little at random.

    The seed must move the start: the search draws no random numbers and hardly heeds the order of nodes.
    """
    noise = np.random.default_rng(job.seed).random(whole.distance.shape, np.float32)
    legs = whole.distance * (_FINE + np.rint(_FINE * _JITTER * noise).astype(np.int64))
    manager, model = _model(job, replace(whole, distance=legs))
    found: RouteLists = []
    model.AddAtSolutionCallback(lambda: found.extend(_routes(manager, model)))
    model.SolveWithParameters(_settings(job.problem, 1))
    return found[: model.vehicles()]


def _settings(problem: Problem, solutions: int | None) -> Any:
    settings = pywrapcp.DefaultRoutingSearchParameters()
    strategies = routing_enums_pb2.FirstSolutionStrategy
    timed = problem.has_windows or math.isfinite(problem.fleet.kinds[0].max_duration)
    settings.first_solution_strategy = strategies.PARALLEL_CHEAPEST_INSERTION if timed else strategies.SAVINGS
    if problem.is_tsp:
        settings.first_solution_strategy = strategies.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    if solutions is not None:
        settings.solution_limit = solutions
    return settings


def _model(job: Job, whole: WholeProblem) -> tuple[pywrapcp.RoutingIndexManager, pywrapcp.RoutingModel]:
    problem, ample = job.problem, ample_fleet(job)
    vehicles = min(ample, problem.rules.max_vehicles or ample)
    manager = pywrapcp.RoutingIndexManager(problem.size, vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    # Matrices, unlike callbacks, keep the search out of Python.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(whole.distance.tolist()))
    _add_limits(job, whole, manager, model)
    above_any_distance = 2 * int(whole.distance.max(axis=1).sum()) + 1
    if problem.rules.objective is Objective.VEHICLES:
        for vehicle in range(job.fleet or 0, vehicles):
            model.SetFixedCostOfVehicle(above_any_distance, vehicle)
    if vehicles < ample and not problem.is_tsp:
        # With a tight fleet it finds no first solution unless it may leave customers out for a while.
        for node in range(1, problem.size):
            model.AddDisjunction([manager.NodeToIndex(node)], 2 * above_any_distance)
    return manager, model


def _add_limits(
    job: Job, whole: WholeProblem, manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel
) -> None:
    problem = job.problem
    if whole.capacity < NO_LIMIT:
        model.AddDimension(
            model.RegisterUnaryTransitVector(whole.demand.tolist()), 0, whole.capacity, True, "load"
        )
    if not problem.has_windows and whole.max_duration == NO_LIMIT:
        return
    work = model.RegisterTransitMatrix((whole.travel + whole.service[:, None]).tolist())
    waiting_counts = problem.has_windows and problem.rules.waiting_counts
    if whole.max_duration < NO_LIMIT and not waiting_counts:
        model.AddDimension(work, 0, whole.max_duration, True, "work")
    if problem.has_windows:
        model.AddDimension(work, NO_LIMIT, NO_LIMIT, False, "time")
        clock = model.GetDimensionOrDie("time")
        for node in range(1, problem.size):
            clock.CumulVar(manager.NodeToIndex(node)).SetRange(int(whole.ready[node]), int(whole.due[node]))
        for vehicle in range(model.vehicles()):
            clock.CumulVar(model.End(vehicle)).SetMax(int(whole.due[0]))
            if whole.max_duration < NO_LIMIT and waiting_counts:
                clock.SetSpanUpperBoundForVehicle(whole.max_duration, vehicle)


def _routes(manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel) -> RouteLists:
    """The routes by vehicle, as the search has them now."""
    routes: RouteLists = []
    for vehicle in range(model.vehicles()):
        routes.append([])
        index = model.NextVar(model.Start(vehicle)).Value()
        while not model.IsEnd(index):
            routes[-1].append(manager.IndexToNode(index))
            index = model.NextVar(index).Value()
    return routes
