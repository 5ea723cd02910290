"""Runs the fleet kernels, which hold a problem of any size whole."""

from __future__ import annotations

import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.common import ANY_DETOUR, PROHIBITIVE_WEIGHT
from solvers.algorithms.auto.engine import SLICE_EFFORT, Engine
from solvers.algorithms.auto.fleet.crossover import exchange_routes
from solvers.algorithms.auto.fleet.data import FleetData
from solvers.algorithms.auto.fleet.kernels.anneal import anneal
from solvers.algorithms.auto.fleet.kernels.fleet_minimisation import place_absent
from solvers.algorithms.auto.fleet.kernels.layout import COLLECTS
from solvers.algorithms.auto.fleet.kernels.tours import load_tour, prepare, price_alone
from solvers.algorithms.auto.fleet.kernels.undo_log import save_best
from solvers.algorithms.auto.fleet.neighbours import cluster_order, rank_neighbours
from solvers.algorithms.auto.fleet.prizes import set_prizes
from solvers.algorithms.auto.fleet.sparse import SPARSE_TUNING, Relinking
from solvers.algorithms.auto.fleet.tables import Tables
from solvers.algorithms.auto.tours import Found, Score, Sliced, Table, Tour, route_count, route_numbers
from solvers.algorithms.auto.tuning import FLEET_TUNING
from solvers.evaluation.verification import verify
from solvers.model.problem import Problem
from solvers.runtime.budget import Budget

_SETTINGS = (
    "long_string_rate",
    "whole_route_rate",
    "transfer_rate",
    "downsize_rate",
    "reload_rate",
    "optimism_rate",
    "most_revived",
)
_SAVES_EVERY_BEST_UP_TO = 2_000  # sites


class FleetEngine(Engine):
    def __init__(self, problem: Problem, budget: Budget, tables: Tables | None = None) -> None:
        """Make one with `start`. Engines may share their `tables`, which nothing writes to."""
        self.data = data = FleetData(problem, tables)
        super().__init__(problem, budget, SPARSE_TUNING if data.is_sparse else FLEET_TUNING, data.search)
        self.state, search = data.state, data.search
        self.nodes, self.routes = data.nodes[: data.sites + 1], data.routes
        self.centres, self.absences = self.state.centres, self.state.absences
        self.fleet = min(self.fleet, sum(len(group.numbers) for group in data.groups))
        for name in _SETTINGS:
            setattr(search, name, getattr(self.tuning, name))
        search.transfer_rate *= len(data.groups) > 1
        search.save_every = data.sites // 50 if data.sites > _SAVES_EVERY_BEST_UP_TO else 0
        search.closed_warp = 1.0
        self._is_head = ~self.nodes["is_drop"] & (np.arange(len(self.nodes)) > 0)
        self._is_wanted = self._is_head
        self._lost = np.zeros(0, np.int64)
        self._relinking = Relinking(data) if data.is_sparse else None

    @classmethod
    def start(cls, problem: Problem, budget: Budget, tables: Tables | None = None) -> Sliced[Self]:
        """A new engine, whose best tour is the baseline or the run's start plus every site that fits."""
        engine = cls(problem, budget, tables)
        yield
        prepare(engine.state)
        alone = yield from engine._price_alone()
        yield from rank_neighbours(engine.data, alone, engine.tuning)
        engine._is_wanted = set_prizes(engine.data, alone, engine.tuning)
        yield from engine._construct(alone)
        return engine

    @property
    def site_count(self) -> int:
        return self.data.sites

    @property
    def used(self) -> int:
        return self.search.used

    def fleet_goal(self) -> int:
        if not self.fewest_first:
            return self.fleet
        is_needed = self.nodes["shortfall"].any(axis=1) & self._served(self.best.tour)
        loads = self.state.amounts["brought"][is_needed].sum(axis=0) / self.state.capacity.max(axis=0)
        return max(int(is_needed.any()), 0 if self.search.has_reloads else math.ceil(loads.max() - 1e-9))

    def fleet_for(self, tour: Tour) -> int:
        """The whole fleet while a wanted site is left out, as serving comes before a small fleet."""
        is_short = self.fewest_first and (self._is_wanted & ~self._served(tour)).any()
        return max(self.fleet if is_short else 0, super().fleet_for(tour))

    def load(self, tour: Tour, fleet: int) -> None:
        """Load a tour and insert a child's lost sites, or all if it is empty. Ruins revive the rest."""
        self.search.fleet = fleet
        self.set_weights(*self.start_weights)
        if self.search.dearest < ANY_DETOUR and not (self._is_wanted & ~self._served(self.best.tour)).any():
            # Everything fits, so from now on a stop breaks a rule rather than stay out.
            self.nodes["prize"][self._is_wanted] *= self.tuning.absolute_weight**2
            self.search.dearest = ANY_DETOUR
        self._lay_out(tour if len(tour) else self._locked_part())
        self._queue(self._lost if len(tour) else np.flatnonzero(self._served(self.best.tour)))
        self._lost = self._lost[:0]

    def load_with_absent(self, tour: Tour, whole: Tour) -> None:
        self.search.fleet = route_count(tour)
        self._lay_out(tour)
        self._queue(np.flatnonzero(self._served(whole) & self.nodes["shortfall"].any(axis=1)))
        self.absences[:] = 0

    def route_figures(self) -> tuple[Table, Table, NDArray[np.bool_]]:
        active, (load, warp) = self._active(), self._faults()
        loads = np.bincount(self.nodes["route"], self.state.amounts["brought"].sum(axis=1), len(self.routes))
        is_bound = np.isin(active, self.nodes["route"][self.data.bound])
        return self.routes["stops"][active], loads[active], (load > 0) | (warp > 0) | is_bound

    def sites_at_fault(self) -> Tour:
        load, warp = self._faults()
        at_fault = np.isin(self.nodes["route"], self._active()[(load > 0) | (warp > 0)])
        return np.flatnonzero(at_fault & ~self.nodes["is_fixed"])

    def faults(self) -> tuple[float, float]:
        load, warp = self._faults()
        return float(load.sum()), float(warp.sum())

    def route_weights(self, only_used: bool = False) -> tuple[Table, Table]:
        chosen = self._active() if only_used else slice(None)
        return self.routes["load_weight"][chosen], self.routes["time_weight"][chosen]

    def found(self) -> Found:
        return Found(self._found_score(), self.state.best[: self.search.best_size].copy())

    def current(self) -> Found:
        save_best(self.state)
        return self.found()

    def publish(self) -> None:
        if self._found_score() < self.best.score:
            self.best = self.found()

    def may_beat(self, score: Score) -> bool:
        shortfall = _rounded(self.search.shortfall)
        return shortfall < score.shortfall or (shortfall == score.shortfall and super().may_beat(score))

    def cross(self, host: Tour, donor: Tour) -> tuple[Tour, Tour]:
        place, served = self.nodes["place"], self._served(host) | self._served(donor)
        if not (len(host) and len(donor)):
            return host, np.arange(1, len(place))
        apart = self.data.legs(place[self.random.choice(np.flatnonzero(served))], place)[1]
        child, changed = exchange_routes(host, donor, apart, self.random)
        if self.random.random() < self.tuning.mutation_rate:
            child, changed = self._without_a_route(child, changed)
        self._lost = np.flatnonzero(self._served(host))
        return child, changed

    def plain(self, tour: Tour) -> Tour:
        stops = np.where((tour > 0) & (tour <= self.data.sites), tour, 0)
        unserved = np.flatnonzero(~self._served(tour))[1:]
        return np.concatenate([stops, np.column_stack([unserved, 0 * unserved]).ravel()]).astype(np.uint16)

    def _clone(self) -> Sliced[Self]:
        clone = yield from self.start(self.problem, self.budget, self.data.tables)
        clone.recalibrate(self.best.tour)
        return clone

    def _anneal(self, iterations: int) -> int:
        if self._relinking and not self.search.absent_count:
            return self._relinking.anneal(iterations)
        return anneal(self.state, iterations, SLICE_EFFORT)

    def _place_absent(self, iterations: int) -> int:
        return place_absent(self.state, iterations, SLICE_EFFORT)

    def _without_a_route(self, tour: Tour, changed: Tour) -> tuple[Tour, Tour]:
        numbers = route_numbers(tour)
        candidates = np.setdiff1d(numbers[np.isin(tour, changed)], numbers[np.isin(tour, self.data.bound)])
        if not len(candidates) or route_count(tour) == 1:
            return tour, changed
        is_gone = numbers == self.random.choice(candidates)
        return tour[~is_gone], np.union1d(changed, np.flatnonzero(self._served(tour[is_gone])))

    def _price_alone(self) -> Sliced[Table]:
        alone, blink_rate = np.zeros(len(self.nodes)), self.search.blink_rate
        self.set_weights(PROHIBITIVE_WEIGHT, PROHIBITIVE_WEIGHT)
        self.search.blink_rate, self.search.must_deliver, strict = 0, False, self.search.must_deliver
        site = 1
        while site < len(alone):
            site = price_alone(self.state, alone, site, SLICE_EFFORT)
            yield
        self.search.blink_rate, self.search.must_deliver = blink_rate, strict
        return alone

    def _construct(self, alone: Table) -> Sliced[None]:
        search, dearest = self.search, self.search.dearest
        search.fleet, search.dearest = self.fleet, ANY_DETOUR
        self.best = yield from self._insert_all(cluster_order(self.state.near, alone))
        if (self._is_wanted & ~self._served(self.best.tour)).any():
            # In a tight fleet the bulky orders must have the large vehicles first.
            bulk = self.state.amounts["brought"].sum(axis=1)
            packed = yield from self._insert_all(-bulk)
            self.best = min(self.best, packed, key=lambda found: found.score)
        start = self.budget.start
        # Routes that ignore a baseline's locks would have the wrong stops locked.
        if start and (not self.problem.baseline or verify(self.problem, start).feasible):
            given = yield from self._insert_all(-alone, self.data.tour_of(start))
            self.best = min(given, self.best, key=lambda found: found.score)
        search.dearest = dearest
        self.recalibrate(self.best.tour)
        self._lay_out(self.best.tour)
        self.best = self.found()

    def _insert_all(self, turn: np.ndarray, tour: Tour | None = None) -> Sliced[Found]:
        """Insert all sites into the baseline or a tour: by worth, deliveries first, and then by turn."""
        nodes = self.nodes
        self._lay_out(self.data.baseline_tour() if tour is None else tour)
        self._repair()
        self._queue(np.arange(len(nodes)))
        absent = self.state.absent[: self.search.absent_count]
        worth = nodes["prize"][absent] * self._is_wanted[absent] / (1 + (nodes["partner"][absent] > 0))
        # They are taken from the end.
        absent[:] = absent[np.lexsort((-turn[absent], nodes["phase"][absent] != COLLECTS, worth))]
        while self.search.absent_count:
            self.search.age = 0  # or the prohibitive weights would be adapted
            anneal(self.state, 1, SLICE_EFFORT)
            yield
        return self.current()

    def _repair(self) -> None:
        """Take ever more of the stops of least worth off each route that breaks a rule, until none does."""
        nodes, count = self.nodes, 1
        while len(sites := np.setdiff1d(self.sites_at_fault(), self.data.bound)):
            sites = self.random.permutation(sites[self._is_head[sites]])
            sites = sites[np.lexsort((nodes["prize"][sites], nodes["route"][sites]))]
            routes = nodes["route"][sites]
            gone = sites[np.arange(len(sites)) - np.searchsorted(routes, routes) < count]
            if not len(gone):
                return
            tour = self.current().tour
            self._lay_out(tour[(tour <= 0) | ~np.isin(tour, [gone, nodes["partner"][gone]])])
            count *= 2

    def recalibrate(self, tour: Tour) -> None:
        data, search = self.data, self.search
        if not len(tour):
            tour = np.array([1, 0])
        vehicle_types = -tour[tour <= 0][route_numbers(tour)]
        rates, own = data.vehicle_types[vehicle_types], data.nodes[data.vehicle_types["first"][vehicle_types]]
        previous, place = np.roll(tour, 1), data.nodes["place"]
        origins = np.where(previous > 0, place[previous], own["origin"])
        length, time = data.legs(origins, np.where(tour > 0, place[tour], own["place"]), vehicle_types)
        costs = rates["distance_cost"] * length + (rates["driving_cost"] + rates["duty_cost"]) * time
        is_open = length <= data.longest_usual
        if not is_open.any():
            is_open = length < search.closed_length
        costs, time = costs * is_open, time * is_open
        if not costs.any():
            costs = time * search.dearest / (100 * time.sum() or 1.0)
        cost_of_time = float(costs.sum() / time.sum()) if time.any() else 1.0
        self._calibrate(costs, np.where(tour > data.sites, 0, tour), 1.0, cost_of_time)
        search.least_warp = self.tuning.least_warp * self.unit / cost_of_time
        search.closed_warp = self.unit / cost_of_time

    def _lay_out(self, tour: Tour) -> None:
        self.centre_on_all()
        load_tour(self.state, tour.astype(np.int32), self.data.locked)

    def _locked_part(self) -> Tour:
        tour = self.data.baseline_tour()
        if not len(tour):
            return tour
        numbers = route_numbers(tour)
        rank = np.arange(len(tour)) - np.searchsorted(numbers, numbers)
        is_locked = rank < self.data.locked[-tour[tour <= 0][numbers]]
        return tour[is_locked | (tour <= 0) | self.data.nodes["is_fixed"][np.maximum(tour, 0)]]

    def _queue(self, sites: Tour) -> None:
        """Make those of the sites absent that are on no route."""
        is_waiting = self._is_head & (self.nodes["route"] == 0) & (self.nodes["prize"] > 0)
        absent = self.random.permutation(sites[is_waiting[sites]])
        absent = absent[np.argsort(self.nodes["phase"][absent] != COLLECTS, kind="stable")]
        self.state.absent[: len(absent)] = absent
        self.search.absent_count = self.search.fewest_absent = len(absent)

    def _served(self, tour: Tour) -> NDArray[np.bool_]:
        served = np.zeros(len(self.nodes), bool)
        served[tour[(tour > 0) & (tour < len(served))]] = True
        return served

    def _active(self) -> Tour:
        return self.state.active[: self.search.active_count]

    def _faults(self) -> tuple[Table, Table]:
        return self.routes["excess"][self._active()], self.routes["late"][self._active()]

    def _found_score(self) -> Score:
        search = self.search
        return self._score(
            search.best_broken, search.best_used, search.best_cost, _rounded(search.best_shortfall)
        )


def _rounded(shortfall: Table) -> tuple[float, ...]:
    return tuple(round(level, 6) for level in shortfall.tolist())
