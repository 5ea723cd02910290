"""The phases of the search for a large problem."""

from __future__ import annotations

import math

from solvers.algorithms.auto.classic.coarse import Coarse
from solvers.algorithms.auto.classic.data import ClassicData
from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.large_fleet_minimisation import minimise_large_fleet
from solvers.algorithms.auto.classic.prices import CarriedPrices
from solvers.algorithms.auto.subproblem_annealing import anneal_subproblems
from solvers.algorithms.auto.tours import Sliced, Tour, route_count, stops_per_route


def search_by_decomposition(engine: ClassicEngine, tour: Tour) -> Sliced[None]:
    tuning = engine.tuning
    tour = yield from minimise_large_fleet(engine, tour)
    if not _suits_prices(engine, tour):
        yield from anneal_subproblems(engine, tour, engine.hottest, 1.0)
        return
    # Slack loads are no answer, so a cool pass and then a short run give one early.
    until = engine.progress + tuning.large_pilot_share
    tour = yield from anneal_subproblems(engine, tour, tuning.resumed_heat, until)
    # The longer the routes, the more a new layout gains over a cool run.
    enough = max(tuning.large_slack_from_sweeps, tuning.large_slack_from_effort / stops_per_route(tour))
    if engine.sweeps_left < enough:
        yield from anneal_subproblems(engine, tour, engine.hottest, 1.0)
        return
    if engine.sweeps_left * tuning.rehearsal_share >= enough:
        yield from _lay_out_anew(engine, engine.progress + tuning.rehearsal_share)
    yield from _lay_out_anew(engine, 1.0)


def _suits_prices(engine: ClassicEngine, tour: Tour) -> bool:
    """Whether overloads are the only fault that a tour can have, and there are vehicles to mend them."""
    return (
        engine.tuning.slack_share > 0
        and engine.budget.start is None
        and math.isinf(engine.data.limits.max_duration)
        and engine.fleet_for(tour) >= 2 * route_count(tour)
        and not engine.data.is_overloaded(tour).any()
    )


def _lay_out_anew(engine: ClassicEngine, until: float) -> Sliced[None]:
    """Anneal with prices from a high temperature. A stopped search has no time for that, and stays cool."""
    if not engine.budget.is_winding_up:
        tour, hot = yield from _anneal_merged_stops(engine, until)
        if not engine.budget.is_winding_up:
            yield from anneal_subproblems(engine, tour, hot, until, CarriedPrices(engine, tour))
            return
    yield from anneal_subproblems(engine, engine.best.tour, engine.tuning.resumed_heat, until)


def _anneal_merged_stops(engine: ClassicEngine, until: float) -> Sliced[tuple[Tour, float]]:
    """The hot phase of a run, if stops can be merged. Returns the tour and the heat to go on from.

    While it is hot, the order of nearby stops is noise, so merged stops reach the same layout sooner.
    """
    tuning, tour = engine.tuning, engine.best.tour
    coarse = Coarse(engine.data, tour, tuning)
    if not tuning.fewest_coarse <= coarse.problem.customers <= tuning.most_coarse * engine.problem.customers:
        return tour, engine.hottest
    warmth = min(1.0, math.sqrt(stops_per_route(tour) / tuning.hottest_from_stops))
    data = ClassicData(coarse.problem, engine.data.big_m)
    rough = ClassicEngine(data, engine.budget, coarse.tour, is_coarse=True)
    until = engine.progress + tuning.coarse_share * (until - engine.progress)
    layout = yield from anneal_subproblems(
        rough, coarse.tour, warmth * rough.hottest, until, CarriedPrices(rough, coarse.tour)
    )
    return coarse.refine(layout), warmth * tuning.refined_heat
