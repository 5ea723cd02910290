"""An annealing run that cannot lose itself among routes that break the rules."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.tours import Found, Sliced, Tour, route_count


def cool(
    engine: Engine, tour: Tour, hot: float, stages: int, iterations: float, until: float = 1.0
) -> Sliced[Found]:
    """Anneal the whole problem in stages, polish the best tour and return it.

    After a stage that never kept the rules as well as `tour`, go back to the last tour that did and make
    the rules all but absolute for a while. With a tight fleet and windows there may be no other way back.
    """
    tuning, fleet = engine.tuning, engine.fleet_for(tour)
    engine.load(tour, fleet)
    best = last = engine.found()
    sweeps = min(iterations, engine.iterations_until(until)) / engine.site_count
    if tuning.slack_share and sweeps >= tuning.slack_from_sweeps and hot >= tuning.slack_from_heat:
        # A full fleet may never work its overloads off, and then needs time to start again.
        share = tuning.tight_by if fleet > route_count(tour) else tuning.full_fleet_tight_by
        hot = yield from _cool_with_prices(engine, hot, share, iterations, until)
        iterations, stages = (1 - share) * iterations, math.ceil((1 - share) * stages)
    heats = np.geomspace(hot, tuning.cold, stages + 1)
    ends = np.linspace(engine.progress, until - tuning.polish_share * (until - engine.progress), stages + 1)
    if iterations < engine.iterations_until(ends[-1]):
        ends[:] = ends[-1]
    strict_until, setbacks = 0, 0
    for stage in range(stages):
        engine.forget_best()
        yield from engine.anneal(heats[stage], heats[stage + 1], iterations / stages, until=ends[stage + 1])
        if stage == stages - 1 and stage >= strict_until:
            engine.learn_weights()
        if engine.search.broken < engine.search.best_broken:
            engine.current()
        if engine.search.best_broken > best.score.broken:
            yield from engine.repair(heats[stage + 1] / 3, tuning.repairs)
        if engine.search.best_broken > best.score.broken:
            setbacks += 1
            strict_until = stage + 1 + setbacks**2
            engine.load(last.tour, fleet)
            engine.scale_weights(tuning.absolute_weight)
            continue
        last = engine.found()
        best = min(best, last, key=lambda found: found.score) if stage else last
        last = engine.current() if engine.search.broken <= best.score.broken else last
        if stage + 1 == strict_until or engine.fleet_for(best.tour) < fleet:
            last = min(last, best, key=lambda found: found.score.vehicles)
            fleet = engine.fleet_for(last.tour)
            engine.load(last.tour, fleet)
        engine.centre_on_all()
    engine.load(best.tour, fleet)
    engine.scale_weights(tuning.absolute_weight)
    yield from engine.anneal(tuning.cold, tuning.cold / 4, tuning.polish_share * iterations, until=until)
    return engine.found()


def _cool_with_prices(
    engine: Engine, hot: float, share: float, iterations: float, until: float
) -> Sliced[float]:
    """The first `share` of a run, unchecked: loads are slack, and then tighten. Returns the heat reached."""
    tuning, begun, done = engine.tuning, engine.progress, 0.0
    fall = tuning.cold / hot
    for change, end in ((engine.slacken, tuning.slack_share), (engine.tighten, share)):
        change()
        yield from engine.anneal(
            hot * fall**done, hot * fall**end, (end - done) * iterations, until=begun + end * (until - begun)
        )
        done = end
    return hot * fall**share
