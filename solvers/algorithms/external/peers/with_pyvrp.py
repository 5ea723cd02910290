"""PyVRP with its default parameters. An iteration is one of its own."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pyvrp
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks, IteratedLocalSearchParams

from solvers.algorithms.external.peers.fleet_sizing import search_by_objective
from solvers.algorithms.external.peers.job import Job, Reporter, RouteLists
from solvers.algorithms.external.peers.pyvrp_fleet import FleetModel
from solvers.algorithms.external.peers.scaling import NO_LIMIT, in_whole_numbers


def solve(job: Job, reporter: Reporter) -> None:
    problem = job.problem
    model = FleetModel(problem) if problem.features else _ClassicModel(job)
    watcher = _Watcher(reporter, model.routes)

    def attempt(vehicles: int | None, until: float, *, any_will_do: bool, start: RouteLists) -> RouteLists:
        """`start` is always the last feasible solution, which the watcher has in PyVRP's own form."""
        data = model.data(vehicles)
        initial = _rebuilt(watcher.last_feasible, data) if start else None
        watcher.routes = []
        pyvrp.solve(
            data,
            stop=lambda _: reporter.progress >= until or (any_will_do and bool(watcher.routes)),
            seed=job.seed,
            collect_stats=False,
            params=pyvrp.SolveParams(ils=IteratedLocalSearchParams(callbacks=watcher)),
            initial_solution=initial,
        )
        return watcher.routes

    if isinstance(model, FleetModel) and len(model.scaled.groups) > 1:
        attempt(problem.rules.max_vehicles, 1.0, any_will_do=False, start=[])
    else:
        search_by_objective(
            job, reporter, attempt, min(problem.customers, problem.fleet.size or problem.size)
        )


def _rebuilt(solution: pyvrp.Solution, data: pyvrp.ProblemData) -> pyvrp.Solution:
    trips = ([pyvrp.Activity(stop.type, stop.idx) for stop in route][1:-1] for route in solution.routes())
    return pyvrp.Solution(data, [pyvrp.Route(data, stops, 0) for stops in trips])


class _Watcher(IteratedLocalSearchCallbacks):
    def __init__(self, reporter: Reporter, routes_of: Callable[[pyvrp.Solution], RouteLists]) -> None:
        self._reporter, self._routes_of = reporter, routes_of
        self.routes: RouteLists = []
        self.last_feasible: pyvrp.Solution = None

    def on_start(self, search: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(search.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        routes = self._routes_of(best)
        if best.is_complete():
            self._reporter.send(routes=routes)
        if best.is_feasible():
            self.routes, self.last_feasible = routes, best

    def on_iteration(self, *_: object) -> None:
        self._reporter.count_iteration()


class _ClassicModel:
    def __init__(self, job: Job) -> None:
        self._data = _problem_data(job)

    def data(self, vehicles: int | None) -> pyvrp.ProblemData:
        return self._data.replace(vehicle_types=[self._data.vehicle_type(0).replace(num_available=vehicles)])

    def routes(self, solution: pyvrp.Solution) -> RouteLists:
        return [[stop.idx + 1 for stop in route if stop.is_client()] for route in solution.routes()]


def _problem_data(job: Job) -> pyvrp.ProblemData:
    problem, whole = job.problem, in_whole_numbers(job)
    distance, limit = whole.distance, {"shift_duration": whole.max_duration}
    if problem.has_windows and whole.max_duration < NO_LIMIT and not problem.rules.waiting_counts:
        # PyVRP's shifts include waiting. Working time differs from distance by a factor and a constant.
        distance, limit = whole.travel + whole.service[:, None], {"max_distance": whole.max_duration}
        np.fill_diagonal(distance, 0)
    # PyVRP skips the work for a rule only if its limit is left at the default.
    limits = {name: value for name, value in limit.items() if value < NO_LIMIT}
    windows = [
        {"tw_early": ready} | ({"tw_late": due} if due < NO_LIMIT else {})
        for ready, due in zip(whole.ready.tolist(), whole.due.tolist(), strict=True)
    ]
    places = np.zeros((problem.size, 2)) if problem.positions is None else problem.positions
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in places.tolist()],
        clients=[
            pyvrp.Client(node, [whole.demand[node]], service_duration=whole.service[node], **windows[node])
            for node in range(1, problem.size)
        ],
        depots=[pyvrp.Depot(0, **windows[0])],
        vehicle_types=[pyvrp.VehicleType(capacity=[whole.capacity], **windows[0], **limits)],
        distance_matrices=[distance],
        duration_matrices=[whole.travel],
    )
