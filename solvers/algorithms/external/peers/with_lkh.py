"""LKH-3 with its default parameters. An iteration limit is the number of trials in a single run."""

from __future__ import annotations

import math

import numpy as np
from elkai import _elkai  # the public classes take no seed, time limit or metric

from solvers.algorithms.external.peers.job import Job, Reporter, RouteLists
from solvers.algorithms.external.peers.scaling import scale_for
from solvers.model.data import Metric
from solvers.model.problem import Problem
from solvers.model.rules import Rounding

_INT_MAX = 2**31 - 1
_LONGEST_LEG = 2e6  # LKH multiplies by its PRECISION of 100 and adds penalties, all in 32 bits
# Roughly what LKH's preparation takes.
_DEFAULT_SECONDS_PER_PAIR = 2e-6
_SPARSE_SECONDS_PER_CITY = {"DELAUNAY": 3e-4, "POPMUSIC": 2e-3}
_UNPREPARED: dict[str, object] = {
    "SUBGRADIENT": "NO",
    "CANDIDATE_SET_TYPE": "NEAREST-NEIGHBOR",
    "MOVE_TYPE": 3,
    "INITIAL_TOUR_ALGORITHM": "GREEDY",
}
_ALL_THE_TIME = 1_000_000  # runs
_LAST_CALL_FROM = 0.15  # of the budget
_PLANAR = {Metric.EUCLIDEAN: "EUC", Metric.MANHATTAN: "MAN", Metric.MAXIMUM: "MAX"}
_SMALL = 50  # nodes, below which LKH is quick enough to need no special settings


def solve(job: Job, reporter: Reporter) -> None:
    problem = job.problem
    if problem.size == 3:
        for route in ([1, 2], [2, 1]):
            reporter.send(routes=[route])
        return
    text = _tsplib(job)

    def call(**settings: object) -> RouteLists:
        lines = "".join(f"{name} = {value}\n" for name, value in ({"RUNS": 1} | settings).items())
        return reporter.await_routes(
            lambda: _as_route(_elkai.solve_problem(f"{lines}PROBLEM_FILE = :stdin:\n", text))
        )

    seed = job.seed + 1 if job.seed < _INT_MAX else 1  # 0 would mean the time of day
    if problem.size > _SMALL:
        call(SEED=seed, MAX_TRIALS=1, **_UNPREPARED)  # so that a stopped run has a tour to show
    if job.iterations is not None:
        call(SEED=seed, MAX_TRIALS=min(job.iterations, _INT_MAX))
        return
    settings = _affordable_settings(job)
    runs = 1  # more in each call, which shares the preparation between them and merges their tours
    while (seconds := reporter.cpu_seconds_until(1.0)) > 0:
        call(SEED=seed, RUNS=runs, TOTAL_TIME_LIMIT=f"{seconds:.3f}", **settings)
        if runs == _ALL_THE_TIME:
            return
        seed = (seed + runs) % _INT_MAX + 1
        runs = min(3 * runs, _ALL_THE_TIME - 1) if reporter.progress < _LAST_CALL_FROM else _ALL_THE_TIME


def _affordable_settings(job: Job) -> dict[str, object]:
    """The defaults, unless preparing with them would take over half the time: that cannot be cut short."""
    size, allowed = job.problem.size, job.seconds / 2
    if size <= _SMALL or _DEFAULT_SECONDS_PER_PAIR * size**2 < allowed:
        return {}
    coords = job.problem.coords
    planar = (
        job.problem.metric in (Metric.EUCLIDEAN, Metric.ATT) and coords is not None and coords.shape[1] == 2
    )
    kind = "DELAUNAY" if planar else "POPMUSIC"
    if _SPARSE_SECONDS_PER_CITY[kind] * size < allowed:
        return {"CANDIDATE_SET_TYPE": kind, "INITIAL_PERIOD": 100}
    return _UNPREPARED


def _as_route(tour: list[int]) -> RouteLists:
    """LKH counts from 1, and has no tour if the time ends while it prepares."""
    if not tour:
        return []
    depot = tour.index(1)
    return [[node - 1 for node in tour[depot + 1 :] + tour[:depot]]]


def _tsplib(job: Job) -> str:
    problem = job.problem
    head = f"TYPE : {'TSP' if problem.is_symmetric else 'ATSP'}\nDIMENSION : {problem.size}\n"
    if job.matrix is None or (
        problem.metric not in (Metric.MATRIX, Metric.GREAT_CIRCLE) and problem.size > _SMALL
    ):
        kind, coords = _coordinates(problem)
        rows = (f"{node} {' '.join(map(repr, place))}\n" for node, place in enumerate(coords, 1))
        return f"{head}EDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n{''.join(rows)}"
    whole = np.rint(job.matrix * scale_for(job.matrix, finest=_LONGEST_LEG, largest=_LONGEST_LEG)).astype(int)
    rows = (" ".join(map(str, row.tolist())) + "\n" for row in whole)
    head += "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{''.join(rows)}"


def _coordinates(problem: Problem) -> tuple[str, list[list[float]]]:
    """LKH's name for the metric, and coordinates under which its whole distances match the problem's."""
    coords, rounding = problem.coords, problem.rules.rounding
    assert coords is not None
    if problem.metric is Metric.GREAT_CIRCLE:  # too many for a matrix: chords stand in for arcs
        from solvers.search.neighbours import embedding  # slow to import, and seldom needed

        coords, name, rounding = embedding(problem), "EUC", Rounding.EXACT
    elif problem.metric in _PLANAR:
        name = _PLANAR[problem.metric]
    else:
        return problem.metric.name, coords.tolist()
    span = float(np.ptp(coords, axis=0).sum()) or 1.0
    if rounding is Rounding.CEIL and name == "EUC" and span <= _LONGEST_LEG * 2:
        name = "CEIL"
    elif rounding is Rounding.DIMACS and name == "EUC" and span <= _LONGEST_LEG / 5:
        name, coords = "FLOOR", coords * 10
    elif rounding is not Rounding.ROUND or span > _LONGEST_LEG * 2:
        coords = (coords - coords.min(axis=0)) * 2.0 ** math.floor(math.log2(2 * _LONGEST_LEG / span))
    return f"{name}_{coords.shape[1]}D", coords.tolist()
