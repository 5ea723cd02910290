"""Compiles the kernels that only some problems need: for one-way tours, closed legs, traffic and packing."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.packing.packer import Load, Packer
from solvers.algorithms.auto.search import search
from solvers.algorithms.auto.tours import finish
from solvers.model.problem import Problem
from solvers.model.rules import Rules
from solvers.model.traffic import Traffic
from solvers.runtime.algorithm import Parameters
from solvers.runtime.budget import Budget

_SIZE = 25


def warm_up_rare_kernels() -> None:
    random, nodes = np.random.default_rng(0), np.arange(_SIZE)
    ahead = (nodes - nodes[:, None]) % _SIZE
    points = random.uniform(0, 100, (_SIZE, 2))
    uphill = np.abs(points - points[:, None]).sum(axis=2) + random.random(ahead.shape)
    for problem in (
        Problem.create(matrix=np.where(ahead < 9, ahead, np.inf)),
        Problem.create(matrix=uphill, rules=Rules(max_vehicles=1)),
        Problem.create(coords=points, rules=Rules(traffic=Traffic("07:00-09:00=1.5"))),
    ):
        budget = _budget(3_000)
        for _ in search(problem, Parameters(), budget):
            if not budget.iterations_left:
                break
    # Even orders cannot fill odd vehicles, so every means is tried.
    odd = Problem.create(coords=points[:8], demand=[0, *[2] * 7], rules=Rules(capacity=7))
    finish(Packer(odd, _budget(1_000), random).pack([Load(0, nodes[:0])] * 2, nodes[1:8], 1, 1_000))


def _budget(iterations: int) -> Budget:
    return Budget(seed=1, seconds=None, iteration_limit=iterations, elapsed=lambda: 0.0)
