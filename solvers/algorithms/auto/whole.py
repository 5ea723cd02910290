"""The search for a problem that the kernels can hold whole."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from solvers.algorithms.auto.cooling import cool
from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.evolution import evolve, merge, suits_population
from solvers.algorithms.auto.fleet_minimisation import minimise_fleet, without_smallest
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.packing.phase import pack
from solvers.algorithms.auto.population import by_score
from solvers.algorithms.auto.subproblem_annealing import anneal_subproblems
from solvers.algorithms.auto.tours import Sliced, Tour, route_count
from solvers.model.rules import Balance


def search_whole(engine: Engine, tour: Tour) -> Sliced[None]:
    tuning, customers, goal = engine.tuning, engine.problem.customers, engine.fleet_goal()
    tour = yield from minimise_fleet(
        engine, tour, goal, tuning.fewest_vehicles_by, tuning.easy_drop_sweeps * customers
    )
    # A short run gives a good answer early, and shows the search's speed and the rules' weights.
    pilot, piloted = tuning.pilot_sweeps * customers, engine.progress + tuning.pilot_share
    is_large = customers > MAX_SITES
    heat = engine.heat_for(tuning.pilot_sweeps) if is_large else engine.hottest / 3
    engine.load(tour, engine.fleet_for(tour))
    first = engine.found()
    last = yield from cool(engine, tour, heat, 3, pilot, piloted)
    tour = (last if engine.budget.start is None else min(last, first, key=by_score)).tour
    engine.recalibrate(tour)
    tour = yield from pack(engine, tour)
    until = tuning.fleet_limit_by if route_count(tour) > engine.fleet else tuning.fewest_vehicles_by
    tour = yield from minimise_fleet(engine, tour, goal, until)
    if route_count(tour) > engine.fleet >= goal:
        tour = yield from _force_fleet_limit(engine, tour)
    sweeps = engine.sweeps_left
    attempts = min(tuning.most_reductions, int(sweeps / tuning.reduction_sweeps))
    if (
        engine.fewest_first
        and attempts > 1
        and not is_large
        and any((yield from engine.on_every_thread(partial(_minimise_repeatedly, attempts=attempts))))
    ):
        return
    if (suits_population(engine, tour) or engine.budget.start is not None) and not is_large:
        engine.load(tour, engine.fleet_for(tour))
        yield from evolve(engine, engine.found())
        return
    # A balance binds all routes together.
    if is_large and np.count_nonzero(tour > 0) > MAX_SITES and engine.problem.rules.balance is Balance.NONE:
        yield from anneal_subproblems(engine, tour, engine.hottest, 1.0)
        return
    heat = engine.heat_for(sweeps / engine.budget.threads) if is_large else engine.hottest
    merges = engine.budget.threads > 1 and not is_large
    until = 1 - merges * tuning.merging_share * (1 - engine.progress)
    runs = yield from engine.on_every_thread(
        lambda own: cool(own, tour, heat, tuning.stages, math.inf, until)
    )
    if merges:
        yield from merge(engine, runs)


def _minimise_repeatedly(engine: Engine, attempts: int) -> Sliced[bool]:
    """Minimise the fleet several times, each from a larger one, and return whether that was done.

    Where the smallest fleet costs far more than a larger one, its tours lie in separate basins, so the
    budget goes on reaching several of them.
    """
    tuning, sweeps = engine.tuning, engine.tuning.easy_drop_sweeps
    for attempt, until in enumerate(np.linspace(engine.progress, 1, attempts + 1)[1:]):
        best, goal = engine.best, engine.best.score.vehicles
        engine.load(best.tour, min(goal + tuning.spare_routes, engine.fleet))
        yield from engine.anneal(tuning.hot, tuning.hot / 10, sweeps * engine.site_count, until=until)
        yield from engine.repair(tuning.cold, 2 * tuning.repairs)
        score, tour = engine.current()
        if attempt == 0 and (score.vehicles <= goal or score.cost > tuning.tight_fleet * best.score.cost):
            return False
        if not score.broken:
            tour = yield from minimise_fleet(engine, tour, goal, (engine.progress + 2 * until) / 3)
        start = engine.best.tour if score.broken or route_count(tour) > goal else tour
        yield from cool(engine, start, tuning.hot / 2, tuning.founder_stages, math.inf, until)
    return True


def _force_fleet_limit(engine: Engine, tour: Tour) -> Sliced[Tour]:
    """Squeeze the sites into the fleet, and let rising penalties work the faults out. Else keep the tour."""
    tuning, fleet = engine.tuning, engine.fleet
    iterations = tuning.pilot_sweeps * engine.site_count
    while engine.progress < tuning.forced_limit_by:
        engine.load(without_smallest(engine, tour, route_count(tour) - fleet), fleet)
        yield from engine.anneal(tuning.hot, tuning.cold, iterations, until=tuning.forced_limit_by)
        if not engine.found().score.broken:
            return engine.found().tour
        iterations *= 2
    return tour
