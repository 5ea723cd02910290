"""The phases of the search for a large problem."""

from __future__ import annotations

import math

from solvers.algorithms.auto.classic.board import Board
from solvers.algorithms.auto.classic.coarse import Coarse
from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.large_fleet import shrink_fleet
from solvers.algorithms.auto.classic.network import Network
from solvers.algorithms.auto.classic.visits import anneal_in_parts
from solvers.algorithms.auto.tours import Sliced, Tour, route_count, stops_per_route


def search_in_parts(engine: ClassicEngine, tour: Tour) -> Sliced[None]:
    tuning = engine.tuning
    tour = yield from shrink_fleet(engine, tour)
    if not _suits_prices(engine, tour):
        yield from anneal_in_parts(engine, tour, engine.hottest, 1.0)
        return
    # Slack loads are no answer, so a cool pass and then a short run give one early.
    until = engine.progress + tuning.large_pilot_share
    tour = yield from anneal_in_parts(engine, tour, tuning.resumed_heat, until)
    # The longer the routes, the more a new layout gains over a cool run.
    enough = max(tuning.large_slack_from_sweeps, tuning.large_slack_from_effort / stops_per_route(tour))
    if engine.sweeps_left < enough:
        yield from anneal_in_parts(engine, tour, engine.hottest, 1.0)
        return
    if engine.sweeps_left * tuning.rehearsal_share >= enough:
        yield from _lay_out_anew(engine, engine.progress + tuning.rehearsal_share)
    yield from _lay_out_anew(engine, 1.0)


def _suits_prices(engine: ClassicEngine, tour: Tour) -> bool:
    """Overloads must be the only fault that a tour can have, and there must be vehicles to mend them."""
    board = Board(engine, tour)
    return (
        engine.tuning.slack_share > 0
        and engine.budget.start is None
        and math.isinf(engine.network.limits.max_duration)
        and board.spare >= route_count(tour)
        and not board.is_overloaded(tour).any()
    )


def _lay_out_anew(engine: ClassicEngine, until: float) -> Sliced[None]:
    """While it is hot, the order of nearby stops is noise, so merged stops reach the same layout sooner."""
    tuning, tour, hot = engine.tuning, engine.best.tour, engine.hottest
    coarse = Coarse(engine.network, tour, tuning)
    warmth = min(1.0, math.sqrt(stops_per_route(tour) / tuning.hottest_from_stops))
    merges = tuning.fewest_coarse <= coarse.problem.customers <= tuning.most_coarse * engine.problem.customers
    if merges and not engine.budget.is_winding_up:
        rough = ClassicEngine(Network(coarse.problem), engine.budget, coarse.tour, is_coarse=True)
        laid_out = engine.progress + tuning.coarse_share * (until - engine.progress)
        layout = yield from anneal_in_parts(
            rough, coarse.tour, warmth * rough.hottest, laid_out, with_prices=True
        )
        tour, hot = coarse.refine(layout), warmth * tuning.refined_heat
    if engine.budget.is_winding_up:
        yield from anneal_in_parts(engine, engine.best.tour, tuning.resumed_heat, until)
    else:
        yield from anneal_in_parts(engine, tour, hot, until, with_prices=True)
