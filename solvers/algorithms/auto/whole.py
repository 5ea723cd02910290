"""The search for a problem small enough to be one part."""

from __future__ import annotations

import math

from solvers.algorithms.auto.cooling import cool
from solvers.algorithms.auto.engine import COLD, HOT, Engine
from solvers.algorithms.auto.evolution import evolve
from solvers.algorithms.auto.fleet import fleet_goal, shrink, without_smallest
from solvers.algorithms.auto.network import Sliced, Tour, route_count
from solvers.algorithms.auto.parts import Part

# Points in the run's progress by which a phase must end.
_FEWEST_VEHICLES_BY = 0.4
_FLEET_LIMIT_BY, _FORCED_LIMIT_BY = 0.5, 0.8
_PILOT_SHARE = 0.05  # of the budget, at most
_STAGES = 16
# Iterations for each customer.
_EASY_DROP = 30
_PILOT = 60
_POPULATION_FROM, _POPULATION_WITH_WINDOWS_FROM = 4_000, 2_500


def search_whole(engine: Engine, start: Tour) -> Sliced[None]:
    network, customers = engine.network, engine.network.problem.customers
    yield from engine.focus(Part(network, start, start > 0))
    goal = fleet_goal(network)
    tour = yield from shrink(engine, engine.part.tour, goal, _FEWEST_VEHICLES_BY, _EASY_DROP * customers)
    # A short run gives a good answer early, and shows the search's speed and the rules' prices.
    _, tour = yield from cool(engine, tour, HOT / 3, 3, _PILOT * customers, engine.progress + _PILOT_SHARE)
    until = _FLEET_LIMIT_BY if route_count(tour) > network.fleet else _FEWEST_VEHICLES_BY
    tour = yield from shrink(engine, tour, goal, until)
    if route_count(tour) > network.fleet >= goal:
        tour = yield from _force_fleet_limit(engine, tour)
    enough = _POPULATION_WITH_WINDOWS_FROM if network.problem.has_windows else _POPULATION_FROM
    if engine.iterations_left >= enough * customers:
        engine.load(tour, engine.fleet_for(tour))
        yield from evolve(engine, engine.found())
    else:
        yield from cool(engine, tour, HOT, _STAGES, math.inf)


def _force_fleet_limit(engine: Engine, tour: Tour) -> Sliced[Tour]:
    """Squeeze the sites into the fleet, and let rising fines work the faults out. Else keep the tour."""
    fleet, iterations = engine.network.fleet, _PILOT * engine.part.count
    while engine.progress < _FORCED_LIMIT_BY:
        engine.load(without_smallest(engine, tour, route_count(tour) - fleet), fleet)
        yield from engine.anneal(HOT, COLD, iterations, until=_FORCED_LIMIT_BY)
        if not engine.found().score.broken:
            return engine.found().tour
        iterations *= 2
    return tour
