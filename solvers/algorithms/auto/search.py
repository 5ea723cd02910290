"""Chooses the search that suits the problem, and reports its best routes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from solvers.algorithm import Parameters
from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.kernels.absorb import absorb
from solvers.algorithms.auto.kernels.layout import MAX_SITES, Plan, Pool, Search, Sites, blank
from solvers.algorithms.auto.kernels.pool import rehash
from solvers.algorithms.auto.large import search_in_parts
from solvers.algorithms.auto.network import Network, routes_of
from solvers.algorithms.auto.one_way import is_one_way_tour, search_one_way
from solvers.algorithms.auto.savings import savings_tour
from solvers.algorithms.auto.whole import search_whole
from solvers.budget import Budget
from solvers.problem import Problem
from solvers.rules import Rules
from solvers.search.tsp import search_tour
from solvers.solution import Routes


def search(problem: Problem, _: Parameters, budget: Budget) -> Iterator[Routes | None]:
    if problem.kind == "TSP":
        yield from search_tour(problem, budget)
        return
    network = Network(problem)
    start = yield from savings_tour(network, budget)
    yield routes_of(start)
    if is_one_way_tour(network, start):
        yield from search_one_way(network, start, budget)
        return
    engine = Engine(network, budget, start)
    reported = engine.best
    improve = search_whole if problem.customers <= MAX_SITES else search_in_parts
    for _slice in chain(improve(engine, start), [None]):
        yield None if engine.best is reported else routes_of(engine.best.tour)
        reported = engine.best


def warm_up() -> None:
    """Run long enough to reach every kernel, however busy the machine is."""
    coords = np.random.default_rng(0).uniform(0, 100, (25, 2))
    routed = Problem.create(coords=coords, demand=np.arange(25) % 4, rules=Rules(capacity=10))
    for problem, iterations in (
        (routed, 120_000),
        (Problem.create(coords=coords, rules=Rules(max_vehicles=1)), 2_000),
    ):
        budget = Budget(seed=1, seconds=None, iteration_limit=iterations, elapsed=lambda: 0.0)
        for _ in search(problem, Parameters(), budget):
            if not budget.iterations_left:
                break
    rehash(blank(Pool))
    absorb(blank(Sites), blank(Plan), blank(Plan), blank(Search), 0, 0)
