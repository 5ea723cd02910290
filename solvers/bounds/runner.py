"""Runs the methods in slices: one owner for the deadline, stopping, progress and the best value so far."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

from solvers.bounds.result import Bound, Proof
from solvers.bounds.scope import Scope
from solvers.evaluation.verification import verify
from solvers.model.errors import UnsupportedError
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.solution import Routes, Shortfall, Solution
from solvers.runtime.budget import Budget
from solvers.runtime.runner import check_limits

DEFAULT_SECONDS = 30.0
NOT_FOR_SPLITS = "No lower bound is proven for split orders: every method counts on one visit to each stop."


def lower_bound(
    problem: Problem,
    start: Routes | None = None,
    *,
    seconds: float = DEFAULT_SECONDS,
    on_progress: Callable[[Bound], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    clock: Callable[[], float] = time.perf_counter,
) -> Bound:
    """Prove a lower bound on the cost, raising it until the time is up, it is stopped, or it is final.

    `start` is the best routes known, and is ignored unless feasible. It speeds the proof up and sets its
    scope: plans that leave out no more and, where vehicles come first, use no more. Without it the scope is
    the plans that leave nothing out, within `max_vehicles`.

    `on_progress` gets the first bound and each higher one. `should_stop` is asked after every slice, so keep
    it quick. The clock stands still while Numba compiles.
    """
    from solvers.bounds.methods import proofs
    from solvers.runtime.stopwatch import stopwatch

    check_limits(seconds, None, 0)
    if Feature.SPLITS in problem.features:
        raise UnsupportedError(NOT_FOR_SPLITS)
    with stopwatch(clock) as watch:
        solution = None if start is None else verify(problem, start)
        solution = solution if solution and solution.feasible else None
        scope = _scope(problem, solution)
        vehicles = scope.vehicles
        if vehicles is None and problem.rules.objective is Objective.VEHICLES:
            vehicles = scope.most_vehicles  # None would say that vehicles do not count
        bound = Bound(value=0.0, vehicles=vehicles, shortfall=scope.shortfall)
        budget = Budget(seed=0, seconds=seconds, iteration_limit=None, elapsed=watch.elapsed)
        for proof in proofs(scope, solution, budget):
            if proof and (raised := _raised(bound, proof, solution)) != bound:
                bound = replace(raised, seconds=watch.elapsed())
                if on_progress:
                    on_progress(bound)
            if solution and bound.proves_optimal(solution):
                break
            if watch.elapsed() >= seconds or (should_stop and should_stop()):
                return replace(bound, seconds=watch.elapsed())
        # Late in their time the methods cut corners, so only an early end shows that they can do no more.
        is_final = watch.elapsed() < seconds / 2 or bool(solution and bound.gap(solution) == 0)
        return replace(bound, is_final=is_final, seconds=watch.elapsed())


def _scope(problem: Problem, start: Solution | None) -> Scope:
    vehicles = start.vehicles if start else problem.rules.max_vehicles
    is_first = problem.rules.objective is Objective.VEHICLES
    return Scope(problem, vehicles if is_first else None, start.shortfall if start else Shortfall())


def _raised(bound: Bound, proof: Proof, start: Solution | None) -> Bound:
    bound = replace(bound, fewest_vehicles=max(bound.fewest_vehicles, proof.fewest_vehicles))
    if bound.method and not bound.value < proof.value < math.inf:
        return bound
    raised = replace(bound, value=float(proof.value), method=proof.method, relaxed=proof.relaxed)
    if start is None:
        return raised
    if raised.is_refuted_by(start):
        raise RuntimeError(f"The bound by {proof.method}, {proof.value}, is above a solution's {start.cost}.")
    return replace(raised, value=min(raised.value, start.cost))
