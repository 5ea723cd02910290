"""A lower bound for a problem that has no routes yet."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from solvers.bounds import NOT_FOR_SPLITS, Bound, lower_bound
from solvers.model.errors import UnsupportedError
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.runtime.runner import check_limits, solve

_SEARCH_SHARE, _LONGEST_SEARCH = 0.1, 30.0


def search_and_bound(
    problem: Problem,
    seconds: float,
    should_stop: Callable[[], bool] | None = None,
    clock: Callable[[], float] = time.perf_counter,
) -> tuple[Solution | None, Bound]:
    """`auto` has a tenth of the time, and the bound starts from its routes. They are None if infeasible."""
    check_limits(seconds, None, 0)
    if problem.splittable:
        raise UnsupportedError(NOT_FOR_SPLITS)
    share = min(_SEARCH_SHARE * seconds, _LONGEST_SEARCH)
    result = solve(problem, seconds=share, should_stop=should_stop, clock=clock)
    solution = result.solution if result.feasible else None
    start, left = solution.as_lists() if solution else None, max(seconds - result.seconds, share)
    bound = lower_bound(problem, start, seconds=left, should_stop=should_stop, clock=clock)
    return solution, replace(bound, seconds=result.seconds + bound.seconds)
