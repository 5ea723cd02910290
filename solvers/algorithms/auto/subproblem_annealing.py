"""One annealing run of a large problem, carried out on one subproblem after another."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

from solvers.algorithms.auto.decomposition import Decomposition
from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.tours import Found, Sliced, Tour


def anneal_subproblems(
    engine: Engine, tour: Tour, hottest: float, until: float, prices: Prices | None = None
) -> Sliced[Tour]:
    """Cool until that progress, and return where the run stands. With prices, that may be overloaded."""
    run = _Run(Decomposition(engine, tour), engine.progress, until, hottest, prices)
    yield from engine.on_every_thread(run.anneal)
    return run.decomposition.rest


class Prices(Protocol):
    """The prices on capacity that routes take from one subproblem to the next."""

    def lend(self, engine: Any, is_slack: bool) -> None:
        """Give them to the routes that the engine has just loaded."""

    def collect(self, engine: Any) -> None: ...

    def overloaded(self, tour: Tour) -> Tour:
        """The customers on the tour's overloaded routes."""


@dataclass
class _Run:
    decomposition: Decomposition
    begun: float
    until: float
    hottest: float
    prices: Prices | None

    def anneal(self, engine: Engine) -> Sliced[None]:
        tuning, decomposition = engine.tuning, self.decomposition
        while (now := engine.progress) < self.until:
            if engine.thread and decomposition.is_all_lent:
                yield from engine.thread.nap()
                continue
            share = (now - self.begun) / (self.until - self.begun)
            sweeps_left = engine.sweeps_left * (self.until - now) / (1 - now)
            sweeps = sweeps_left / (1 - share)
            if engine.budget.is_winding_up:
                share = 1 - (1 - share) * tuning.winding_share
            rest, prices = decomposition.rest, self.prices
            urgent = prices.overloaded(rest) if prices and share >= tuning.large_tight_by else rest[:0]
            subproblem = yield from decomposition.take(engine, urgent)
            # Towards the end each subproblem gets less, so that every customer is freed again.
            iterations = len(subproblem.free) * min(sweeps / tuning.passes, sweeps_left / 2)
            iterations = min(
                max(iterations, tuning.fewest_subproblem_iterations), tuning.most_subproblem_iterations
            )
            found = yield from self._anneal_subproblem(
                engine, self._heat(engine, sweeps, share), iterations, share
            )
            whole = decomposition.give_back(engine, subproblem, found.tour)
            if not (prices and len(prices.overloaded(whole))):
                engine.offer_whole(whole)

    def _heat(self, engine: Engine, sweeps: float, share: float) -> float:
        """The heat falls steadily, and then steeply: a large tour is never at its best everywhere at once."""
        tuning = engine.tuning
        hot = min(self.hottest, engine.heat_for(sweeps))
        quenched = max(0.0, 1 - (1 - share) / tuning.quench_share)
        return hot * (tuning.large_cold / hot) ** share * tuning.quench_factor**quenched

    def _anneal_subproblem(
        self, engine: Engine, heat: float, iterations: float, share: float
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
        return (yield from _settle(engine, heat, is_priced=True, may_wait=share < tuning.large_repaired_by))


def _settle(engine: Engine, heat: float, is_priced: bool = False, may_wait: bool = False) -> Sliced[Found]:
    """The current solution, if its faults can be repaired at a fair cost; else the best one seen.

    A full subproblem can only open a route. If it `may_wait`, its overload moves on to another one.
    """
    search = engine.search
    dearest = search.cost + engine.tuning.dearest_repair * engine.unit
    waiting = engine.current() if may_wait and search.best_broken else None
    if search.broken > (0 if is_priced else search.best_broken):
        yield from engine.repair(heat / 3, engine.tuning.subproblem_repairs)
    best, last = engine.found(), engine.current()
    # In all that ranks before the cost.
    is_as_good = last.score[:-1] <= best.score[:-1]
    return last if is_as_good and last.score.cost <= dearest else waiting or best
