"""Chooses the search that suits the problem, and reports its best routes."""

from __future__ import annotations

from collections.abc import Iterator

from solvers.algorithm import Parameters
from solvers.algorithms.auto.engine import Engine, Found, Score
from solvers.algorithms.auto.kernels.layout import MAX_SITES
from solvers.algorithms.auto.large import search_in_parts
from solvers.algorithms.auto.network import Network, Sliced, route_count, routes_of
from solvers.algorithms.auto.savings import savings_tour
from solvers.algorithms.auto.whole import search_whole
from solvers.budget import Budget
from solvers.problem import Problem
from solvers.solution import Routes


def search(problem: Problem, _: Parameters, budget: Budget) -> Iterator[Routes | None]:
    engine = Engine(Network(problem), budget)
    reported = engine.best
    for _slice in _improve(engine):
        yield None if engine.best is reported else routes_of(engine.best.tour)
        reported = engine.best


def _improve(engine: Engine) -> Sliced[None]:
    network = engine.network
    tour = yield from savings_tour(network)
    routes, length = route_count(tour), float(network.tour_legs(tour).sum())
    engine.offer(Found(Score(network.problem.size, routes if network.fewest_first else 0, length), tour))
    yield
    engine.calibrate(tour)
    yield from (search_whole if network.problem.customers <= MAX_SITES else search_in_parts)(engine, tour)
    yield
