"""Runs the kernels on one part at a time, in slices, and keeps the best tour of the whole problem."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.kernels.absorb import PROHIBITIVE_PRICE, absorb
from solvers.algorithms.auto.kernels.anneal import REPRICE_EVERY, anneal
from solvers.algorithms.auto.kernels.layout import Plan, Pool, Search, Sites, blank
from solvers.algorithms.auto.kernels.tours import load_tour, save_best, total_faults
from solvers.algorithms.auto.network import Network, Sliced, Tour, route_count
from solvers.algorithms.auto.parts import Part
from solvers.algorithms.auto.prices import Prices
from solvers.budget import Budget
from solvers.search.rng import seeded

HOT, COLD = 1.5, 0.04  # temperatures, in typical legs
_SLICE_EFFORT = 2_000_000  # about 10 ms
_PRICE_RISE = 0.1  # in the logarithm, at most, for as many iterations as there are sites
_LEAST_LATENESS = 0.1  # typical legs
TINY = 10  # customers; the search of such a problem blinks a lot, and ends by itself


class Score(NamedTuple):
    """The lower, the better."""

    broken: int  # routes that break a rule
    vehicles: int  # all of them if they come first, else those beyond the fleet limit
    length: float


class Found(NamedTuple):
    score: Score
    tour: Tour


class Engine:
    def __init__(self, network: Network, budget: Budget, start: Tour) -> None:
        """Temperatures and prices take their scales from `start`, a reasonable tour."""
        self.network, self.budget = network, budget
        self.random = np.random.default_rng(budget.seed)
        self.sites, self.search, self.pool = blank(Sites), blank(Search), blank(Pool)
        self.plan, self.kept = blank(Plan), blank(Plan)
        self.pool.site_keys[:] = self.random.bit_generator.random_raw(len(self.pool.site_keys))
        self.part: Part
        customers = network.problem.customers
        self._enough = 1_000 * customers**2 if customers <= TINY else math.inf
        self._rate, self._timed = 100_000.0, 0.0  # iterations a second, and the seconds behind that figure
        legs = network.tour_legs(start)
        self.best = Found(self._score(customers + 1, route_count(start), legs.sum()), start)
        self._unit, mean_leg = _typical_legs(legs, start)
        self.prices = Prices(mean_leg, network.problem.total_demand / customers, network.problem.rules.speed)
        self.sites.least_lateness = _LEAST_LATENESS * self._unit * network.limits.pace
        search = self.search
        search.rng[:] = seeded(budget.seed)
        search.fewest_first = network.fewest_first
        search.usual_load_price, search.usual_time_price = self.prices.load, self.prices.time
        search.mean_removed, search.longest_string, search.split_rate, search.split_growth = 10, 10, 0.5, 0.9
        search.rewire_rate, search.reach = 0.4, 10
        search.thorough_rate = min(max(20 / customers, 0.05), 0.3)
        search.blink_rate = 0.2 if customers <= TINY else 0.01

    @property
    def progress(self) -> float:
        return max(self.budget.progress, self.budget.iterations / self._enough)

    @property
    def iterations_left(self) -> float:
        """An estimate, unless there is an iteration limit."""
        budget = self.budget
        left = self._rate * budget.seconds_left if budget.iteration_limit is None else budget.iterations_left
        return min(left, self._enough - budget.iterations)

    def iterations_until(self, progress: float) -> float:
        now = self.progress
        return self.iterations_left * (progress - now) / (1 - now) if now < progress else 0.0

    def fleet_for(self, tour: Tour) -> int:
        """The most routes worth using in a search from this tour of the whole problem."""
        return max(route_count(tour), 0 if self.network.fewest_first else self.network.fleet)

    def focus(self, part: Part) -> Sliced[None]:
        self.part = part
        yield from part.describe(self.sites)

    def load(self, tour: Tour, fleet: int) -> None:
        """Start from a tour of the part's sites, with at most `fleet` routes from here on."""
        search = self.search
        search.fleet, search.best_size = min(fleet, self.part.count), 0
        search.load_price[:], search.time_price[:] = self.prices.load, self.prices.time
        self.centre_on_all()
        load_tour(self.sites, self.plan, self.kept, search, tour.astype(np.uint16))

    def centre_on(self, sites: Tour) -> None:
        """Until the next load, start every ruin near one of these sites."""
        search = self.search
        search.centres[: len(sites)], search.centre_count, search.anchor = sites, len(sites), 0

    def centre_on_all(self) -> None:
        self.centre_on(np.arange(1, self.part.movable + 1))

    def centre_on_faults(self) -> bool:
        """Centre on the routes that break a rule, if they have a site that can move."""
        routes = self.plan.route[1 : self.part.movable + 1] - self.sites.depot
        sites = np.flatnonzero(self.broken_routes()[routes]) + 1
        if len(sites):
            self.centre_on(sites)
        return len(sites) > 0

    def of_routes(self, field: np.ndarray) -> np.ndarray:
        """The entries of a field that belong to the routes, empty ones included."""
        return field[self.sites.depot :][: self.search.slots]

    def faults(self) -> tuple[float, float]:
        """Overload and lateness, over all routes."""
        return total_faults(self.sites, self.plan, self.search)

    def broken_routes(self) -> NDArray[np.bool_]:
        return (self.of_routes(self.plan.load) > self.sites.capacity) | (self.of_routes(self.plan.late) > 0)

    def scale_prices(self, factor: float) -> None:
        self.search.load_price[:] *= factor
        self.search.time_price[:] *= factor

    def learn_prices(self) -> None:
        """Start later runs nearer to the prices that the dearer routes have reached."""
        used = self.of_routes(self.plan.stops) > 0
        prices = np.sort(
            [self.of_routes(self.search.load_price)[used], self.of_routes(self.search.time_price)[used]]
        )
        self.prices.approach(*prices[:, int(0.8 * used.sum())])

    def found(self) -> Found:
        """The best tour of the part since it was loaded."""
        return Found(self._found_score(), self.search.best[: self.search.best_size].copy())

    def current(self) -> Found:
        """The tour that the search stands at. It replaces the best since loading."""
        save_best(self.sites, self.plan, self.search)
        return self.found()

    def forget_best(self) -> None:
        """Let the next plan that is accepted count as the best since loading."""
        self.search.best_broken, self.search.best_size = self.sites.depot, 0

    def publish(self) -> None:
        """Keep the best tour since loading, if the part is the whole problem and it is the best of all."""
        is_whole = self.part.movable == self.network.problem.customers
        if is_whole and self.search.best_size and self._found_score() < self.best.score:
            score, tour = self.found()
            self.best = Found(score, self.part.expand(tour))

    def offer_whole(self, tour: Tour) -> None:
        """Keep a tour of the whole problem, which breaks no more rules than the start, if it is the best."""
        score = self._score(self.best.score.broken, route_count(tour), self.network.tour_legs(tour).sum())
        if score < self.best.score:
            self.best = Found(score, tour)

    @property
    def stiffness(self) -> float:
        """By how much temperatures must rise for the search to move as freely, when lateness is dear."""
        return max(1.0, self.prices.time / self.prices.usual_time) ** 0.8 if self.sites.windows else 1.0

    def repair(self, heat: float, rounds: int) -> Sliced[None]:
        """Work on the routes that break a rule, at ever higher prices, until none does."""
        for _ in range(rounds):
            if not self.centre_on_faults():
                break
            self.scale_prices(3)
            yield from self.anneal(3 * heat, heat, 100 + 10 * self.search.centre_count)

    def anneal(
        self, hot: float, cold: float, iterations: float, folds: float = math.inf, until: float = 1.0
    ) -> Sliced[None]:
        """Cool from `hot` to `cold`, over so many iterations or until that progress, whichever is first.

        In that time a price can grow by a factor of e to the power of `folds`, at most.
        """
        search = self.search
        search.temperature = hot * self._unit
        run = max(1.0, min(iterations, self.iterations_until(until)))
        rise = REPRICE_EVERY * min(_PRICE_RISE / max(search.centre_count, 20), folds / run)
        search.price_rise = math.exp(rise)
        while search.absent_count or (iterations > 0 and self.progress < until):
            left = max(1.0, min(iterations, self.iterations_until(until)))
            search.cooling = (cold * self._unit / search.temperature) ** (1 / left)
            # The share of the time that a route may spend breaking a rule.
            tolerated = math.sqrt(search.temperature / (HOT * self._unit))
            tolerated = min(0.3, tolerated / max(1, self.plan.used))
            search.price_fall = math.exp(-rise * tolerated / (1 - tolerated))
            iterations -= self._run(anneal, left, self.pool)
            yield

    def absorb(self, iterations: float) -> int:
        """One slice of fitting the absent sites in. Load a tour before annealing again."""
        self.search.load_price[:] = self.search.time_price[:] = PROHIBITIVE_PRICE
        self.search.temperature = self._unit
        return self._run(absorb, iterations)

    def _run(self, kernel: Callable[..., int], iterations: float, *more: Pool) -> int:
        budget = self.budget
        started = budget.elapsed()
        allowed = math.ceil(min(iterations, max(1, budget.iterations_left), _SLICE_EFFORT))
        done = kernel(self.sites, self.plan, self.kept, self.search, *more, allowed, _SLICE_EFFORT)
        budget.iterations += done
        seconds = budget.elapsed() - started
        if seconds > 0 and kernel is anneal:
            self._timed = min(self._timed + seconds, max(seconds, 0.2))
            self._rate += seconds / self._timed * (done / seconds - self._rate)
        self.publish()
        return done

    def _found_score(self) -> Score:
        return self._score(self.search.best_broken, self.search.best_used, self.search.best_length)

    def _score(self, broken: int, routes: int, length: float) -> Score:
        vehicles = routes if self.network.fewest_first else max(0, routes - self.network.fleet)
        return Score(int(broken), int(vehicles), float(length))


def _typical_legs(legs: np.ndarray, tour: Tour) -> tuple[float, float]:
    """The unit of temperature, which is mostly a leg between customers; and the length for each customer."""
    # Trimmed, as a matrix may mark a forbidden leg with a huge number.
    if (legs > 0).any():
        legs = np.minimum(legs, 200 * np.median(legs[legs > 0]))
    mean = float(legs.sum()) / np.count_nonzero(tour) or 1.0
    between = legs[(tour > 0) & (np.roll(tour, 1) > 0)]
    short = float(np.minimum(between, np.quantile(between, 0.95)).mean()) if len(between) else 0.0
    return short**0.75 * min(mean, 30 * short) ** 0.25 or mean, mean
