"""The search for a large problem: one annealing run, carried out on one neighbourhood after another."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.large_fleet import shrink_fleet
from solvers.algorithms.auto.classic.network import Network
from solvers.algorithms.auto.classic.parts import Part
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.tours import Found, Sliced, Tour, route_count
from solvers.algorithms.auto.tuning import TUNING

_FREE = MAX_SITES // 4  # customers in a part; each may bring two segments with it


def search_in_parts(engine: ClassicEngine, tour: Tour) -> Sliced[None]:
    tour = yield from shrink_fleet(engine, tour)
    network, customers = engine.network, engine.network.problem.customers
    visits = np.zeros(network.problem.size)
    visits[0] = np.inf
    begun = engine.progress
    while engine.progress < 1:
        share = (engine.progress - begun) / (1 - begun)
        each = engine.iterations_left / max(1 - share, 1e-3) / customers
        hot = engine.heat_for(each)
        heat = hot * (TUNING.cold / hot) ** share
        free = _around(network, tour, int(np.argmin(visits + engine.random.random(len(visits)))))
        visits[tour[free]] += 1
        part = Part(network, tour, free)
        yield from engine.focus(part)
        engine.load(part.tour, route_count(part.tour) + engine.fleet_for(tour) - route_count(tour))
        iterations = min(
            max(each * _FREE / TUNING.passes, TUNING.fewest_part_iterations), TUNING.most_part_iterations
        )
        yield from engine.anneal(heat, heat, iterations)
        engine.learn_weights()
        tour = part.expand((yield from _settle(engine, heat)).tour)
        engine.offer_whole(tour)


def _around(network: Network, tour: Tour, centre: int) -> NDArray[np.bool_]:
    """Marks the places in the tour of the customers nearest to one."""
    free = np.zeros(len(tour), bool)
    free[np.argpartition(np.where(tour > 0, network.legs(centre, tour), np.inf), _FREE)[:_FREE]] = True
    return free


def _settle(engine: ClassicEngine, heat: float) -> Sliced[Found]:
    """Where the annealing stands, once it is rid of its faults; failing that, the best it has seen."""
    search = engine.search
    if search.broken > search.best_broken:
        yield from engine.repair(heat / 3, TUNING.part_repairs)
    is_as_good = search.broken <= search.best_broken and (
        engine.plan.used <= search.best_used or not search.fewest_first
    )
    return engine.current() if is_as_good else engine.found()
