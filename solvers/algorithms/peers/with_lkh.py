"""LKH-3 with its default parameters. An iteration limit is the number of trials in a single run."""

from __future__ import annotations

import math

import numpy as np
from elkai import _elkai  # the public classes take no seed, time limit or metric

from solvers.algorithms.peers.job import Job, Reporter
from solvers.algorithms.peers.scaling import scale_for
from solvers.problem import Metric, Problem
from solvers.rules import Rounding
from solvers.search.neighbours import embedding
from solvers.solution import Routes

_INT_MAX = 2**31 - 1
_LONGEST_LEG = 2e6  # LKH multiplies by its PRECISION of 100 and adds penalties, all in 32 bits
_ASCENT_SECONDS_PER_PAIR = 2e-6  # roughly; LKH's default preparation ignores the time limit
_GLIMPSE = {
    "MAX_TRIALS": 1,
    "SUBGRADIENT": "NO",
    "CANDIDATE_SET_TYPE": "NEAREST-NEIGHBOR",
    "MOVE_TYPE": 3,
    "INITIAL_TOUR_ALGORITHM": "GREEDY",
}
# What Helsgaun uses on large instances.
_QUICK_PREPARATION = {"CANDIDATE_SET_TYPE": "POPMUSIC", "INITIAL_PERIOD": 100}
_PLANAR = {Metric.EUCLIDEAN: "EUC", Metric.MANHATTAN: "MAN", Metric.MAXIMUM: "MAX"}
_SMALL = 50  # nodes, below which LKH is quick enough to need no special settings


def solve(job: Job, reporter: Reporter) -> None:
    problem = job.problem
    if problem.size == 3:
        for route in ([1, 2], [2, 1]):
            reporter.send(routes=[route])
        return
    text = _tsplib(job)

    def call(**settings: object) -> Routes:
        lines = "".join(f"{name} = {value}\n" for name, value in ({"RUNS": 1} | settings).items())
        return reporter.await_routes(
            lambda: _as_route(_elkai.solve_problem(f"{lines}PROBLEM_FILE = :stdin:\n", text))
        )

    seed = job.seed + 1 if job.seed < _INT_MAX else 1  # 0 would mean the time of day
    if problem.size > _SMALL:
        call(SEED=seed, **_GLIMPSE)
    if job.iterations is not None:
        call(SEED=seed, MAX_TRIALS=min(job.iterations, _INT_MAX))
        return
    hurried = problem.size > _SMALL and _ASCENT_SECONDS_PER_PAIR * problem.size**2 > job.seconds / 2
    runs = 1  # more in each call, which shares the preparation between them and merges their tours
    while (seconds := reporter.cpu_seconds_until(1.0)) > 0:
        call(
            SEED=seed, RUNS=runs, TOTAL_TIME_LIMIT=f"{seconds:.3f}", **(_QUICK_PREPARATION if hurried else {})
        )
        seed, runs = (seed + runs) % _INT_MAX + 1, min(3 * runs, 1_000)


def _as_route(tour: list[int]) -> Routes:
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
