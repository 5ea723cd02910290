"""One annealing run of a large problem, carried out on one subproblem after another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.algorithms.auto.classic.decomposition import Decomposition
from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.tours import Found, Sliced, Table, Tour, route_numbers


def anneal_subproblems(
    engine: ClassicEngine, tour: Tour, hottest: float, until: float, with_prices: bool = False
) -> Sliced[Tour]:
    """Cool until that progress, and return where the run stands. With prices, that may be overloaded."""
    prices = _Prices(engine, tour) if with_prices else None
    run = _Run(Decomposition(engine, tour), engine.progress, until, hottest, prices)
    yield from engine.on_every_thread(run.anneal)
    return run.decomposition.rest


class _Prices:
    """Each customer carries its route's price and weight from one subproblem to the next."""

    def __init__(self, engine: ClassicEngine, tour: Tour) -> None:
        numbers, size = route_numbers(tour), engine.problem.size
        self._prices, self._weights = np.zeros(size), np.full(size, engine.tightening_weight)
        lengths = np.bincount(numbers, engine.data.tour_legs(tour)).astype(float)
        self._prices[tour] = engine.first_prices(lengths)[numbers]

    def lend(self, engine: ClassicEngine, is_slack: bool) -> None:
        order = engine.subproblem.order
        if is_slack:
            engine.slacken()
        else:
            engine.load_weights()[:] = np.exp(_route_means(np.log(self._weights), order))
        engine.set_prices(_route_means(self._prices, order))

    def collect(self, engine: ClassicEngine) -> None:
        subproblem = engine.subproblem
        customers, routes = (
            subproblem.order[subproblem.order > 0],
            engine.site_routes()[subproblem.sites_in_order()],
        )
        self._prices[customers] = engine.route_prices()[routes]
        if not engine.search.is_slack:
            self._weights[customers] = engine.load_weights()[routes]


@dataclass
class _Run:
    decomposition: Decomposition
    begun: float
    until: float
    hottest: float
    prices: _Prices | None

    def anneal(self, engine: ClassicEngine) -> Sliced[None]:
        tuning, decomposition = engine.tuning, self.decomposition
        while (now := engine.progress) < self.until:
            if engine.thread and not len(decomposition.rest):
                yield from engine.thread.nap()
                continue
            share = (now - self.begun) / (self.until - self.begun)
            sweeps_left = engine.sweeps_left * (self.until - now) / (1 - now)
            sweeps = sweeps_left / (1 - share)
            if engine.budget.is_winding_up:
                share = 1 - (1 - share) * tuning.winding_share
            subproblem, fleet = decomposition.take(
                engine, self.prices is not None and share >= tuning.large_tight_by
            )
            yield from engine.focus(subproblem)
            engine.load(subproblem.tour, fleet)
            # Towards the end each subproblem gets less, so that every customer is freed again.
            iterations = subproblem.movable * min(sweeps / tuning.passes, sweeps_left / 2)
            iterations = min(
                max(iterations, tuning.fewest_subproblem_iterations), tuning.most_subproblem_iterations
            )
            found = yield from self._anneal_subproblem(
                engine, self._heat(engine, sweeps, share), iterations, share
            )
            whole = decomposition.give_back(engine, subproblem, found.tour)
            if not (self.prices and engine.data.is_overloaded(whole).any()):
                engine.offer_whole(whole)

    def _heat(self, engine: ClassicEngine, sweeps: float, share: float) -> float:
        """The heat falls steadily, and then steeply: a large tour is never at its best everywhere at once."""
        tuning = engine.tuning
        hot = min(self.hottest, engine.heat_for(sweeps))
        quenched = max(0.0, 1 - (1 - share) / tuning.quench_share)
        return hot * (tuning.large_cold / hot) ** share * tuning.quench_factor**quenched

    def _anneal_subproblem(
        self, engine: ClassicEngine, heat: float, iterations: float, share: float
    ) -> Sliced[Found]:
        tuning = engine.tuning
        if engine.budget.start is not None:
            # Given routes are kept until a reheated subproblem ends better.
            yield from engine.anneal(heat, tuning.large_cold, iterations, until=self.until)
            return engine.found()
        if self.prices:
            self.prices.lend(engine, is_slack=share < tuning.large_slack_share)
        # A run that is winding up has less time than was planned for this subproblem.
        until = min(self.until, engine.progress + tuning.subproblem_share)
        yield from engine.anneal(heat, heat, iterations, until=until)
        if not self.prices:
            engine.learn_weights()
            return (yield from _settle(engine, heat))
        self.prices.collect(engine)
        if share < tuning.large_tight_by:
            return engine.current()
        return (yield from _settle(engine, heat, may_wait=share < tuning.large_repaired_by))


def _route_means(values: Table, tour: Tour) -> Table:
    numbers = route_numbers(tour)
    return np.bincount(numbers, values[tour] * (tour > 0)) / (np.bincount(numbers) - 1)


def _settle(engine: ClassicEngine, heat: float, may_wait: bool = False) -> Sliced[Found]:
    """The current solution, if its faults can be repaired at a fair cost; else the best one seen.

    A full subproblem can only open a route. If it `may_wait`, its overload moves on to another one.
    """
    search = engine.search
    dearest = search.cost + engine.tuning.dearest_repair * engine.unit
    waiting = engine.current() if may_wait and search.best_broken else None
    if search.broken > (0 if search.quadratic_weight else search.best_broken):
        yield from engine.repair(heat / 3, engine.tuning.subproblem_repairs)
    is_as_good = search.broken <= search.best_broken and (
        engine.plan.used <= search.best_used or not search.fewest_first
    )
    return engine.current() if is_as_good and search.cost <= dearest else waiting or engine.found()
