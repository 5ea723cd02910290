"""The search for a problem small enough to be one part."""

from __future__ import annotations

from solvers.algorithms.auto.engine import Engine, K
from solvers.algorithms.auto.fleet import drop_route, fewest_possible, without_smallest
from solvers.algorithms.auto.network import Sliced, Tour, route_count
from solvers.algorithms.auto.parts import Part

_FLEET_SHARE = 0.4  # of the budget, at most


def search_whole(engine: Engine, start: Tour) -> Sliced[None]:
    network = engine.network
    yield from engine.focus(Part(network, start, start > 0))
    tour = engine.part.tour
    goal = max(fewest_possible(network), 1 if network.fewest_first else network.fleet)
    while route_count(tour) > goal:
        smaller = yield from drop_route(engine, tour, K.get("fs", _FLEET_SHARE))
        if smaller is None:
            break
        tour = smaller
    if route_count(tour) > network.fleet:
        tour = without_smallest(engine, tour, route_count(tour) - network.fleet)
    engine.load(tour, route_count(tour) if network.fewest_first else network.fleet)
    yield from engine.anneal(K.get("hot", 1.0), K.get("cold", 0.03))
