"""Runs the kernels on one part at a time, in slices, and keeps the best tour of the whole problem."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.algorithms.auto.kernels.absorb import PROHIBITIVE_PRICE, absorb
from solvers.algorithms.auto.kernels.anneal import REPRICE_EVERY, anneal
from solvers.algorithms.auto.kernels.layout import Plan, Search, Sites, blank
from solvers.algorithms.auto.kernels.tours import load_tour, save_best
from solvers.algorithms.auto.network import Network, Sliced, Tour
from solvers.algorithms.auto.parts import Part
from solvers.budget import Budget
from solvers.search.rng import seeded

K: dict[str, float] = {}
SLICE_EFFORT = 2_500_000  # about 10 ms
_TINY = 12  # sites


class Score(NamedTuple):
    """The lower, the better."""

    broken: int  # routes that break a rule, plus one if there are too many
    vehicles: int  # 0 unless they come first
    length: float


class Found(NamedTuple):
    score: Score
    tour: Tour


class Engine:
    def __init__(self, network: Network, budget: Budget) -> None:
        self.network, self.budget = network, budget
        self.random = np.random.default_rng(budget.seed)
        self.sites, self.search = blank(Sites), blank(Search)
        self.plan, self.kept = blank(Plan), blank(Plan)
        self.part: Part
        self.best = Found(Score(network.problem.size + 1, 0, math.inf), np.zeros(0, np.int64))
        self.unit = 1.0
        """A typical leg, which temperatures are measured in."""
        self._rate = 50_000.0  # iterations a second
        search = self.search
        search.rng[:] = seeded(budget.seed)
        search.fewest_first = network.fewest_first
        search.mean_removed, search.longest_string = K.get("mean", 10), K.get("long", 10)
        search.split_rate, search.split_growth = K.get("split", 0.5), K.get("grow", 0.9)
        search.rewire_rate, search.reach = K.get("rewire", 0.2), K.get("reach", 12)
        search.thorough_rate = K.get("thor", 0.2)
        search.shared = K.get("shared", 0)
        search.knob[:2] = K.get("again", 0.1), K.get("nearabs", 0.5)

    def calibrate(self, tour: Tour) -> None:
        """Take the scales of temperatures and prices from a reasonable tour."""
        network, search = self.network, self.search
        legs = network.tour_legs(tour)
        between = legs[(tour > 0) & (np.roll(tour, 1) > 0)]
        mean = float(legs.sum()) / network.problem.customers or 1.0
        # Trimmed, as a matrix may mark a forbidden leg with a huge number.
        short = float(np.minimum(between, np.quantile(between, 0.95)).mean()) if len(between) else 0.0
        self.unit = short**0.75 * min(mean, 30 * short) ** 0.25 or mean
        demand = network.problem.total_demand / network.problem.customers
        search.usual_load_price = 2 * mean / (demand or 1.0)
        search.usual_time_price = 2 / network.limits.pace
        self.reset_prices()

    def reset_prices(self, factor: float = 1.0) -> None:
        self.search.load_price[:] = factor * self.search.usual_load_price
        self.search.time_price[:] = factor * self.search.usual_time_price

    @property
    def iterations_left(self) -> float:
        """An estimate, unless there is an iteration limit."""
        if self.budget.iteration_limit is not None:
            return self.budget.iterations_left
        return self._rate * self.budget.seconds_left

    def focus(self, part: Part) -> Sliced[None]:
        self.part = part
        yield from part.describe(self.sites)
        self.search.blink_rate = 0.2 if part.count <= _TINY else K.get("blink", 0.01)

    def load(self, tour: Tour, fleet: int) -> None:
        """Start from a tour of the part's sites, with at most `fleet` routes from here on."""
        self.search.fleet = min(fleet, self.part.count)
        self.search.best_size = 0
        load_tour(self.sites, self.plan, self.kept, self.search, tour.astype(np.uint16))

    def found(self) -> Found:
        """The best tour of the part since it was loaded."""
        search = self.search
        vehicles = int(search.best_used) if search.fewest_first else 0
        broken = int(search.best_broken + (search.best_used > self.network.fleet))
        return Found(
            Score(broken, vehicles, float(search.best_length)), search.best[: search.best_size].copy()
        )

    def current(self) -> Found:
        """The tour that the search stands at. It replaces the best since loading."""
        save_best(self.sites, self.plan, self.search)
        return self.found()

    def offer(self, found: Found) -> None:
        """Keep a tour of the whole problem, if it is the best."""
        if found.score < self.best.score:
            self.best = found

    def publish(self) -> None:
        """Offer the best tour since loading, if the part is the whole problem."""
        if self.part.movable == self.network.problem.customers and self.search.best_size:
            found = self.found()
            if found.score < self.best.score:
                self.best = Found(found.score, self.part.expand(found.tour))

    def anneal(self, hot: float, cold: float, iterations: float = math.inf) -> Sliced[None]:
        """Cool from `hot` to `cold`, over so many iterations or the rest of the budget if that is less."""
        search = self.search
        search.temperature = hot * self.unit
        rise = K.get("rise", 0.2) * REPRICE_EVERY / max(self.part.count, 20)
        search.price_rise = math.exp(rise)
        while iterations > 0 or search.absent_count:
            left = max(1.0, min(iterations, self.iterations_left))
            search.cooling = (cold * self.unit / search.temperature) ** (1 / left)
            tolerated = min(0.3, K.get("tol", 1.0) / max(1, self.plan.used))
            if search.shared:
                tolerated = K["shared"]
            search.price_fall = math.exp(-rise * tolerated / (1 - tolerated))
            iterations -= self._run(anneal, math.ceil(left))
            yield

    def absorb(self, iterations: int) -> int:
        """One slice of fitting the absent sites in. Prices must be reset before annealing again."""
        self.search.load_price[:] = self.search.time_price[:] = PROHIBITIVE_PRICE
        self.search.temperature = K.get("ft", 1.0) * self.unit
        return self._run(absorb, iterations)

    def _run(self, kernel: Callable[..., int], iterations: int) -> int:
        budget = self.budget
        started = budget.elapsed()
        allowed = min(iterations, budget.iterations_left)
        done = kernel(self.sites, self.plan, self.kept, self.search, allowed, SLICE_EFFORT)
        budget.iterations += done
        seconds = budget.elapsed() - started
        if seconds > 0:
            weight = min(0.5, 10 * seconds)
            self._rate += weight * (done / seconds - self._rate)
        self.publish()
        return done
