"""Fills the kernel cache ahead of the first real run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from solvers.jit.interrupts import interruptible
from solvers.model.problem import Problem
from solvers.model.rules import Objective, Rules
from solvers.runtime.algorithm import Algorithm
from solvers.runtime.runner import solve


def warm_up(algorithm: Algorithm[Any]) -> None:
    """Compile the algorithm's kernels, or load them if they are cached."""
    for problem in _samples():
        if not algorithm.supports.objection(problem):
            result = solve(problem, algorithm, seconds=0.1)
            if result.error:
                raise RuntimeError(result.error)
    if algorithm.warm_up:
        with interruptible():
            algorithm.warm_up()


def warm_up_fleets() -> None:
    """The same for the kernels that `auto` uses beyond ordinary classic problems."""
    from solvers.algorithms.auto.rare_kernels import warm_up_rare_kernels
    from solvers.algorithms.auto.search import warm_up_fleet

    warm_up_fleet()
    warm_up_rare_kernels()


def _samples() -> Iterator[Problem]:
    size = 25
    coords = np.random.default_rng(0).uniform(0, 100, (size, 2))
    demand = np.minimum(np.arange(size), 3)
    rules = Rules(capacity=20, objective=Objective.VEHICLES)
    yield Problem.create(coords=coords, demand=demand, rules=rules)
    yield Problem.create(coords=coords, demand=demand, due=np.full(size, 400), rules=rules)
    yield Problem.create(coords=coords, rules=Rules(max_vehicles=1))
