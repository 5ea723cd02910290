"""Where not everything fits, plans the sites of most worth by themselves first.

Among the others they could hardly move: to make room, a route would have to give up prizes that are far
above any temperature.
"""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.cooling import cool
from solvers.algorithms.auto.fleet.construction import insert_all
from solvers.algorithms.auto.fleet.engine import FleetEngine
from solvers.algorithms.auto.fleet.neighbours import rank_neighbours
from solvers.algorithms.auto.fleet.subproblem import FleetSubproblem
from solvers.algorithms.auto.tours import Sliced, Tour

_PATIENCE = 3  # runs in a row that serve no more


def serve_worthiest_first(engine: FleetEngine) -> Sliced[None]:
    if engine.is_far_short():
        _favour_small_orders(engine)
        yield from insert_all(engine, engine.data.baseline_tour(), engine.burdens())
        engine.publish()
    until, level = engine.progress + engine.tuning.levels_share, math.inf
    while engine.progress < until and (level := _next_level(engine, level)):
        near = engine.state.near.copy()
        tour = yield from _plan_alone(engine, level, until)
        engine.state.near[:] = near
        engine.offer_whole(tour)
        yield from insert_all(engine, tour, engine.burdens())
        engine.publish()
        engine.recalibrate(engine.best.tour)


def _favour_small_orders(engine: FleetEngine) -> None:
    """Take what a site uses up off its prize. Swapping it for a smaller one then counts as a gain."""
    discount = np.minimum(engine.burdens(), engine.search.dearest / 2)
    engine.nodes["prize"] -= discount * engine.is_wanted


def _next_level(engine: FleetEngine, below: float) -> float:
    """The highest prize that is forgone while a lower level is served, or 0. Levels span a factor of 2."""
    prizes, is_served = engine.nodes["prize"], engine.served(engine.best.tour)
    level = prizes.max(where=engine.is_wanted & ~is_served & (prizes < below / 2), initial=0)
    return float(level) if (prizes[is_served & engine.is_head] < level / 2).any() else 0.0


def _plan_alone(engine: FleetEngine, level: float, until: float) -> Sliced[Tour]:
    """Anneal the sites of that level and above, in ever longer runs, until all of them are served."""
    tuning, prizes = engine.tuning, engine.nodes["prize"]
    tour = engine.without(engine.best.tour, np.flatnonzero(engine.is_head & (prizes < level / 2)))
    subproblem = FleetSubproblem(engine.data, tour, np.flatnonzero(engine.is_head & (prizes >= level / 2)))
    yield from engine.focus(subproblem)
    yield from rank_neighbours(engine.data, subproblem.free, tuning)
    engine.recalibrate(tour)
    iterations, failures = tuning.pilot_sweeps * engine.site_count, 0
    least: tuple[float, ...] = (math.inf,)
    while engine.progress < until and failures < _PATIENCE and len(engine.unserved(tour)):
        score, tour = yield from cool(engine, tour, tuning.hot, 3, iterations, until)
        failures = 0 if score.shortfall < least else failures + 1
        iterations, least = 2 * iterations, score.shortfall
    return tour
