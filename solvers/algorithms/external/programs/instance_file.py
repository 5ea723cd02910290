"""A classic problem as the VRPLIB or TSPLIB file that a program reads. It lacks the problem's name."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from solvers.algorithms.external.peers.job import Job
from solvers.algorithms.external.peers.scaling import NO_LIMIT, in_whole_numbers
from solvers.model.data import Metric
from solvers.model.problem import Problem
from solvers.model.rules import Rounding
from solvers.model.validation import MAX_MATRIX_NODES


class _Figures(NamedTuple):
    """A leg takes as long as it is. Having no limit is infinity."""

    demand: Any
    capacity: float
    service: Any
    ready: Any
    due: Any
    max_duration: float
    matrix: Any = None


def needs_matrix(problem: Problem) -> bool:
    """Whether its legs are anything but straight lines in the plane, driven at a speed of 1."""
    is_plane = (
        problem.metric is Metric.EUCLIDEAN and problem.coords is not None and problem.coords.shape[1] == 2
    )
    return not is_plane or (problem.rules.speed != 1 and _is_timed(problem))


def instance_text(problem: Problem, *, as_matrix: bool) -> str:
    figures = _in_whole_numbers(problem) if as_matrix else _as_given(problem)
    lines = [*_header(problem, figures), *_places(problem, figures)]
    if not problem.is_tsp:
        lines += _stops(problem, figures)
    return "\n".join([*lines, "EOF", ""])


def _is_timed(problem: Problem) -> bool:
    return problem.has_windows or math.isfinite(problem.fleet.kinds[0].max_duration)


def _as_given(problem: Problem) -> _Figures:
    vehicle = problem.fleet.kinds[0]
    return _Figures(
        problem.demand, vehicle.capacity[0], problem.service, problem.ready, problem.due, vehicle.max_duration
    )


def _in_whole_numbers(problem: Problem) -> _Figures:
    from solvers.search.distances import dense_matrix  # imports Numba

    if problem.size > MAX_MATRIX_NODES:
        raise ValueError(f"these distances need a matrix, which holds up to {MAX_MATRIX_NODES:,} nodes")
    closed = problem.with_rules(open_routes=False)  # the file's type says that they are open
    whole = in_whole_numbers(
        Job(
            problem=closed,
            matrix=dense_matrix(closed),
            seed=0,
            seconds=0,
            counts_cpu=False,
            iterations=None,
            fleet=None,
        )
    )
    capacity, max_duration = (math.inf if n >= NO_LIMIT else n for n in (whole.capacity, whole.max_duration))
    due = np.where(whole.due >= NO_LIMIT, math.inf, whole.due)
    legs = whole.travel if _is_timed(problem) else whole.distance
    return _Figures(whole.demand, capacity, whole.service, whole.ready, due, max_duration, legs)


def _header(problem: Problem, figures: _Figures) -> Iterator[str]:
    """The header, in CVRPLIB's order, as some programs skip its first three lines unread."""
    kind = {"VRPTW": "CVRPTW", "CVRP": "CVRP" if problem.is_symmetric else "ACVRP"}.get(
        problem.kind, problem.kind
    )
    yield from ("NAME : instance", "COMMENT : none", f"TYPE : {kind}", f"DIMENSION : {problem.size}")
    if figures.matrix is not None:
        yield from ("EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX")
    else:
        yield f"EDGE_WEIGHT_TYPE : {'CEIL_2D' if problem.rules.rounding is Rounding.CEIL else 'EUC_2D'}"
    if problem.is_tsp:
        return
    room = figures.capacity if math.isfinite(figures.capacity) else max(1, figures.demand.sum())
    yield f"CAPACITY : {_text([room])}"
    if problem.rules.max_vehicles:
        yield f"VEHICLES : {problem.rules.max_vehicles}"
    if math.isfinite(figures.max_duration):
        yield f"DISTANCE : {_text([figures.max_duration])}"
    if _is_timed(problem) and not np.ptp(figures.service[1:]) and figures.service[1]:
        yield f"SERVICE_TIME : {_text(figures.service[1:2])}"


def _places(problem: Problem, figures: _Figures) -> list[str]:
    if figures.matrix is None:
        return _section("NODE_COORD", problem.coords)
    return ["EDGE_WEIGHT_SECTION", *(" ".join(map(str, row)) for row in figures.matrix.tolist())]


def _stops(problem: Problem, figures: _Figures) -> list[str]:
    lines = _section("DEMAND", np.r_[0, figures.demand[1:]])
    if _is_timed(problem) and np.ptp(figures.service[1:]):
        lines += _section("SERVICE_TIME", np.r_[0, figures.service[1:]])
    if problem.has_windows:
        never = max(2**31 - 1, figures.ready.max(), *figures.due[np.isfinite(figures.due)])
        lines += _section("TIME_WINDOW", np.c_[figures.ready, np.minimum(figures.due, never)])
    return [*lines, "DEPOT_SECTION", "1", "-1"]


def _section(name: str, rows: Any) -> list[str]:
    return [f"{name}_SECTION", *(f"{node} {_text(np.atleast_1d(row))}" for node, row in enumerate(rows, 1))]


def _text(numbers: Iterable[float]) -> str:
    return " ".join(np.format_float_positional(float(number), trim="-") for number in numbers)
