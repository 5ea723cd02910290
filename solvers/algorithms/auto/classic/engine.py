"""Runs the classic kernels on one subproblem at a time, and keeps the best tour of the whole problem."""

from __future__ import annotations

import copy
import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.classic.data import ClassicData
from solvers.algorithms.auto.classic.kernels.anneal import anneal
from solvers.algorithms.auto.classic.kernels.fleet_minimisation import place_absent
from solvers.algorithms.auto.classic.kernels.layout import Child, Pool, RouteSet, Search, Sites
from solvers.algorithms.auto.classic.kernels.route_exchange import exchange_routes
from solvers.algorithms.auto.classic.kernels.tours import load_tour, save_best, total_faults
from solvers.algorithms.auto.classic.partition import best_partition, columns_of, load_kernels, make_room
from solvers.algorithms.auto.classic.subproblem import Subproblem, subproblem_around
from solvers.algorithms.auto.engine import SLICE_EFFORT, Engine
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.tours import Found, Indices, Score, Sliced, Table, Tour, route_count
from solvers.algorithms.auto.tuning import COARSE_TUNING, PRICED_TUNING, TUNING, WINDOWS_TUNING
from solvers.diagnostics.infeasibility import fleet_lower_bound
from solvers.runtime.budget import Budget
from solvers.search.records import blank


class ClassicEngine(Engine):
    _KERNEL_SETTINGS = (*Engine._KERNEL_SETTINGS, "branch_rate", "route_bonus")

    def __init__(self, data: ClassicData, budget: Budget, start: Tour, is_coarse: bool = False) -> None:
        """Temperatures and weights take their scales from `start`, a reasonable tour."""
        problem = data.problem
        is_priced = not problem.has_windows and (
            data.limits.capacity * problem.customers >= TUNING.priced_from * problem.total_demand
        )
        tuning = PRICED_TUNING if is_priced else WINDOWS_TUNING if problem.has_windows else TUNING
        super().__init__(problem, budget, COARSE_TUNING if is_coarse else tuning, blank(Search))
        self._is_decomposed = is_coarse or problem.customers > MAX_SITES
        self.search.route_bonus *= not self.fewest_first
        bulky = problem.demand[problem.demand > tuning.bulky_share * data.limits.capacity]
        self.search.wide_rate = self.tuning.wide_rate * bulky.sum() / (problem.total_demand or 1.0)
        self.data = data
        self.sites = blank(Sites)
        self._allocate()
        self.subproblem: Subproblem
        self._mean_demand = problem.total_demand / problem.customers or 1.0
        legs = data.tour_legs(start)
        self.best = Found(self._score(problem.customers + 1, route_count(start), legs.sum()), start)
        legs = np.minimum(legs, data.big_m.beyond)
        self._calibrate(legs, start, self._mean_demand, problem.rules.speed)
        worth = float(self.first_prices(legs).sum()) / route_count(start)
        self.quadratic_weight = max(
            self.tuning.quadratic_weight * self.unit / self._mean_demand**2,
            self.tuning.least_quadratic_weight * worth / self._mean_demand,
        )

    def _allocate(self) -> None:
        self.centres, self.absences = self.search.centres, self.search.absences
        self.pool, self.child = blank(Pool), blank(Child)
        self.plan, self.kept = blank(RouteSet), blank(RouteSet)
        self.pool.site_keys[:] = self.random.bit_generator.random_raw(len(self.pool.site_keys))
        self._site_prices: Table | None = None
        self._partition_slices = self._most_slices = 0

    def _clone(self) -> Sliced[Self]:
        clone = copy.copy(self)
        clone.search = self.search.copy()
        clone._allocate()
        if self._is_decomposed:
            clone.sites = blank(Sites)
        else:
            yield from load_kernels()
        return clone

    @property
    def site_count(self) -> int:
        return self.subproblem.movable

    @property
    def used(self) -> int:
        return self.plan.used

    def fleet_goal(self) -> int:
        return max(fleet_lower_bound(self.problem), 1 if self.fewest_first else self.fleet)

    def subproblem_around(self, tour: Tour, unserved: Tour, centre: int, size: int) -> Subproblem:
        return subproblem_around(self.data, tour, centre, size)

    def focus(self, subproblem: Subproblem, vehicles: Indices | None = None) -> Sliced[None]:
        self.subproblem = subproblem
        self.sites.least_warp = self.tuning.least_warp * self.unit * self.data.limits.pace
        yield from subproblem.describe(self.sites)

    def load(self, tour: Tour, fleet: int) -> None:
        self.search.fleet, self.search.best_size = min(fleet, self.subproblem.count), 0
        self.set_weights(*self.start_weights)
        self.centre_on_all()
        self.search.quadratic_weight, self.search.is_slack, self.search.price_step = 0, False, 0
        load_tour(self.sites, self.plan, self.kept, self.search, tour.astype(np.uint16))

    def nodes_of_sites(self) -> Tour:
        return np.append(0, self.subproblem.expand(np.arange(1, self.site_count + 1)))

    def slacken(self) -> None:
        self.search.is_slack, self.search.load_weight[:] = True, 0
        self.set_prices(self.first_prices(self._of_routes(self.plan.length)))

    def tighten(self) -> None:
        self.search.is_slack, self.search.load_weight[:] = False, self.tightening_weight

    @property
    def tightening_weight(self) -> float:
        return self.tuning.tightening_weight * self.unit / self._mean_demand

    def first_prices(self, lengths: Table) -> Table:
        return self.tuning.first_price * lengths / self.data.limits.capacity

    def set_prices(self, prices: Table) -> None:
        """Set what one more unit of load costs on each route just loaded, when that route is full."""
        search = self.search
        search.quadratic_weight, search.free_load[:] = self.quadratic_weight, self.sites.capacity
        self._of_routes(search.free_load)[:] -= prices / (2 * self.quadratic_weight)
        search.price_step = self.tuning.price_step * self.tuning.adapt_every / max(self.site_count, 20)

    def load_weights(self) -> Table:
        return self._of_routes(self.search.load_weight)

    def site_routes(self) -> Tour:
        """The index of each site's route in `route_prices` and the other arrays by route."""
        return self.plan.route[: self.sites.depot].astype(np.int64) - self.sites.depot

    def route_prices(self) -> Table:
        return (
            2 * self.search.quadratic_weight * (self.sites.capacity - self._of_routes(self.search.free_load))
        )

    def route_figures(self) -> tuple[Table, Table, NDArray[np.bool_]]:
        return self._of_routes(self.plan.stops), self._of_routes(self.plan.load), self._broken_routes()

    def sites_at_fault(self) -> Tour:
        return np.flatnonzero(self._broken_routes()[self.site_routes()[1 : self.subproblem.movable + 1]]) + 1

    def faults(self) -> tuple[float, float]:
        return total_faults(self.sites, self.plan, self.search)

    def route_weights(self, only_used: bool = False) -> tuple[Table, Table]:
        load, time = self.search.load_weight, self.search.time_weight
        if not only_used:
            return load, time
        used = self._of_routes(self.plan.stops) > 0
        return (self.load_weights() + self.route_prices())[used], self._of_routes(time)[used]

    def found(self) -> Found:
        return Found(self._found_score(), self.search.best[: self.search.best_size].copy())

    def current(self) -> Found:
        save_best(self.sites, self.plan, self.search)
        return self.found()

    def publish(self) -> None:
        is_whole = self.subproblem.movable == self.problem.customers
        if is_whole and self.search.best_size and self._found_score() < self.best.score:
            score, tour = self.found()
            self.best = Found(score, self.subproblem.expand(tour))

    def offer_whole(self, tour: Tour) -> None:
        """The tour must break no more rules than the start."""
        score = self._score(self.best.score.broken, route_count(tour), self.data.tour_legs(tour).sum())
        if score < self.best.score:
            self.best = Found(score, tour)

    def cross(self, host: Tour, donor: Tour) -> tuple[Tour, Tour]:
        child = self.child
        exchange_routes(self.sites, host, donor, self.search.rng, child)
        return child.tour[: child.tour_size], child.changed[: child.changed_count]

    def plain(self, tour: Tour) -> Tour:
        return tour

    def tend_pool(self, champion: Found) -> None:
        if self._site_prices is None:
            sites = self.subproblem.count
            self._site_prices = np.full(sites + 1, 0.5 * champion.score.cost / sites)
            slices = math.ceil(self.iterations_left / self.tuning.iterations_for_a_partition_slice)
            self._partition_slices = self._most_slices = slices
        make_room(self.pool)
        self.pool.longest_plan = champion.score.cost * self.tuning.worth_pooling

    def partition(self, champion: Found) -> Sliced[Tour | None]:
        score, tour = champion
        if score.broken or not self.pool.count or self._site_prices is None:
            return None
        work = best_partition(
            columns_of(self.pool), self._site_prices, route_count(tour), score.cost, self._partition_slices
        )
        better = yield from (self.thread.aside(work) if self.thread else work)
        # It pays where routes are short, and seldom elsewhere.
        self._partition_slices = (
            math.ceil(self._partition_slices / 2) if better is None else self._most_slices
        )
        return better

    def _anneal(self, iterations: int) -> int:
        return anneal(self.sites, self.plan, self.kept, self.search, self.pool, iterations, SLICE_EFFORT)

    def _place_absent(self, iterations: int) -> int:
        return place_absent(self.sites, self.plan, self.kept, self.search, iterations, SLICE_EFFORT)

    def _of_routes(self, field: np.ndarray) -> np.ndarray:
        """The entries of a field that belong to the routes, empty ones included."""
        return field[self.sites.depot :][: self.search.slots]

    def _broken_routes(self) -> NDArray[np.bool_]:
        return (self._of_routes(self.plan.load) > self.sites.capacity) | (self._of_routes(self.plan.late) > 0)

    def _found_score(self) -> Score:
        return self._score(self.search.best_broken, self.search.best_used, self.search.best_cost)
