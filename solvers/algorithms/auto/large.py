"""The search for a large problem: one annealing run, carried out on one neighbourhood after another."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.engine import Engine, Found, Score
from solvers.algorithms.auto.network import Sliced, Tour, route_count
from solvers.algorithms.auto.parts import Part


def search_in_parts(engine: Engine, tour: Tour) -> Sliced[None]:
    network = engine.network
    visits = np.zeros(network.problem.size)
    visits[0] = np.inf
    nodes = np.arange(network.problem.size)
    score = engine.best.score
    while True:
        centre = int(np.argmin(visits + engine.random.random(len(visits))))
        apart = np.where(tour > 0, network.legs(centre, nodes)[tour], np.inf)
        free = np.zeros(len(tour), bool)
        free[np.argpartition(apart, 350)[:350]] = True
        visits[tour[free]] += 1
        part = Part(network, tour, free)
        yield from engine.focus(part)
        spare = 0 if network.fewest_first else max(0, network.fleet - route_count(tour))
        engine.load(part.tour, route_count(part.tour) + spare)
        before = engine.found()
        engine.reset_prices(3)
        heat = 0.2 * 0.1**engine.budget.progress
        yield from engine.anneal(heat, heat, 15_000)
        after = engine.found()
        tour = part.expand(after.tour)
        score = Score(*(total + new - old for total, new, old in zip(score, after.score, before.score)))
        engine.offer(Found(score, tour))
