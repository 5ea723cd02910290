"""A fleet's first routes, by insertion. None of them breaks a rule."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import ANY_DETOUR, PROHIBITIVE_WEIGHT
from solvers.algorithms.auto.engine import SLICE_EFFORT
from solvers.algorithms.auto.fleet.engine import FleetEngine
from solvers.algorithms.auto.fleet.kernels.anneal import anneal
from solvers.algorithms.auto.fleet.kernels.layout import COLLECTS
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.population import by_score
from solvers.algorithms.auto.tours import Found, Indices, Sliced, Table, Tour
from solvers.evaluation.verification import verify
from solvers.model.problem import Problem
from solvers.runtime.budget import Budget

_CLUSTER = 30  # sites
_GROWING_SHARE = 0.15  # of the budget, at most: the work grows with the stops times the routes


def start_engine(problem: Problem, budget: Budget) -> Sliced[FleetEngine]:
    """A new engine, whose best tour is the baseline or the run's start plus every site that fits."""
    engine = FleetEngine(problem, budget)
    yield
    yield from engine.prepare()
    data, alone = engine.data, engine.alone
    best = yield from insert_all(engine, data.baseline_tour(), _cluster_order(engine.state.near, alone))
    if (engine.is_wanted & ~engine.served(best.tour)).any():
        # In a tight fleet the bulky orders must have the large vehicles first.
        turn = -engine.state.amounts["brought"].sum(axis=1)
        best = min(best, (yield from insert_all(engine, data.baseline_tour(), turn)), key=by_score)
    # Routes that ignore a baseline's locks would have the wrong stops locked.
    if budget.start and (not problem.baseline or verify(problem, budget.start).feasible):
        best = min((yield from insert_all(engine, data.tour_of(budget.start), -alone)), best, key=by_score)
    engine.lay_out(best.tour)
    engine.best = engine.found()
    engine.recalibrate(best.tour)
    return engine


def insert_all(engine: FleetEngine, tour: Tour, turn: np.ndarray) -> Sliced[Found]:
    """Insert every site that fits into the tour."""
    engine.set_weights(PROHIBITIVE_WEIGHT, PROHIBITIVE_WEIGHT)
    engine.lay_out(tour)
    _repair(engine)
    yield from _insert(engine, np.arange(len(turn)), turn, engine.fleet)
    return engine.current()


def _insert(engine: FleetEngine, sites: Indices, turn: np.ndarray, fleet: int) -> Sliced[None]:
    """Insert the sites by worth, deliveries first, and then by turn."""
    search, nodes = engine.search, engine.nodes
    engine.queue(sites)
    absent = engine.state.absent[: search.absent_count]
    # They are taken from the end.
    order = np.lexsort((-turn[absent], nodes["phase"][absent] != COLLECTS, engine.worth(absent)))
    absent[:] = absent[order]
    usual = search.dearest, search.blink_rate
    search.dearest, search.blink_rate, search.fleet = ANY_DETOUR, 0, fleet
    while search.absent_count:
        search.age = 0  # or the prohibitive weights would be adapted
        anneal(engine.state, 1, SLICE_EFFORT)
        yield
    search.dearest, search.blink_rate = usual


def grow_routes(engine: FleetEngine) -> Sliced[None]:
    """A second start for a large fleet: each route fills up around the farthest site that is left."""
    problem, nodes, search, alone = engine.problem, engine.nodes, engine.search, engine.alone
    is_short = (engine.is_wanted & ~engine.served(engine.best.tour)).any()
    if problem.customers <= MAX_SITES or problem.baseline or is_short:
        return
    place, turn = nodes["place"].copy(), np.zeros(len(nodes))
    engine.set_weights(PROHIBITIVE_WEIGHT, PROHIBITIVE_WEIGHT)
    engine.lay_out(np.zeros(0, np.int32))
    left = np.flatnonzero(engine.is_head & (nodes["prize"] > 0))
    count, until = _CLUSTER, engine.progress + _GROWING_SHARE
    while len(left) and search.used < engine.fleet and engine.progress < until:
        seed, fleet = left[np.argmax(alone[left])], search.used + 1
        turn[left] = engine.data.legs(place[seed], place[left])[1]
        turn[seed] = -np.inf
        near = left[np.argpartition(turn[left], min(count, len(left)) - 1)[:count]]
        yield from _insert(engine, near, turn, fleet)
        count = max(_CLUSTER, int((count + 3 * np.count_nonzero(nodes["route"][near])) / 2))
        left = left[(nodes["route"][left] == 0) & (left != seed)]
    yield from insert_all(engine, engine.current().tour, _cluster_order(engine.state.near, alone))
    engine.publish()
    engine.recalibrate(engine.best.tour)


def _repair(engine: FleetEngine) -> None:
    """Take ever more of the stops of least worth off each route that breaks a rule, until none does."""
    nodes, count = engine.nodes, 1
    while len(sites := np.setdiff1d(engine.sites_at_fault(), engine.data.bound)):
        sites = engine.random.permutation(sites[engine.is_head[sites]])
        sites = sites[np.lexsort((nodes["prize"][sites], nodes["route"][sites]))]
        routes = nodes["route"][sites]
        gone = sites[np.arange(len(sites)) - np.searchsorted(routes, routes) < count]
        if not len(gone):
            return
        engine.lay_out(engine.without(engine.current().tour, gone))
        count *= 2


def _cluster_order(near: Indices, alone: Table) -> Indices:
    """Each site's turn, when the farthest that is left brings its neighbours: routes then fill locally."""
    turn, taken = [0] * len(near), 0
    for seed in np.argsort(-alone[1:], kind="stable") + 1:
        for site in () if turn[seed] else near[seed, :_CLUSTER].tolist():
            taken += 1
            turn[site] = turn[site] or taken
    return np.array(turn)
