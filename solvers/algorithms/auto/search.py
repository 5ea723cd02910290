"""Chooses the search that suits the problem, and reports its best routes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from solvers.algorithm import Parameters
from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.kernels.layout import MAX_SITES
from solvers.algorithms.auto.large import search_in_parts
from solvers.algorithms.auto.network import Network, routes_of
from solvers.algorithms.auto.savings import savings_tour
from solvers.algorithms.auto.whole import search_whole
from solvers.budget import Budget
from solvers.problem import Problem
from solvers.search.tsp import search_tour
from solvers.solution import Routes


def search(problem: Problem, _: Parameters, budget: Budget) -> Iterator[Routes | None]:
    if problem.kind == "TSP":
        yield from search_tour(problem, budget)
        return
    network = Network(problem)
    start = yield from savings_tour(network, budget)
    yield routes_of(start)
    engine = Engine(network, budget, start)
    reported = engine.best
    improve = search_whole if problem.customers <= MAX_SITES else search_in_parts
    for _slice in chain(improve(engine, start), [None]):
        yield None if engine.best is reported else routes_of(engine.best.tour)
        reported = engine.best
