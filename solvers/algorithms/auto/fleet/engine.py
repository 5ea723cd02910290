"""Runs the fleet kernels, on a whole problem of any size or on a part of it."""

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
from solvers.algorithms.auto.fleet.kernels.tours import charge_rent, load_tour, prepare, price_alone
from solvers.algorithms.auto.fleet.kernels.undo_log import save_best
from solvers.algorithms.auto.fleet.neighbours import rank_neighbours, set_insertion_orders
from solvers.algorithms.auto.fleet.prizes import set_prizes
from solvers.algorithms.auto.fleet.sparse import SPARSE_TUNING, Relinking
from solvers.algorithms.auto.fleet.subproblem import FleetSubproblem, subproblem_around
from solvers.algorithms.auto.fleet.tables import Tables
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.tours import (
    Found,
    Indices,
    Score,
    Sliced,
    Table,
    Tour,
    route_count,
    route_numbers,
)
from solvers.algorithms.auto.tuning import FLEET_TUNING, PRICED_FLEET_TUNING, SHIPMENTS_TUNING, TUNING, Tuning
from solvers.model.problem import Problem
from solvers.runtime.budget import Budget

_SETTINGS = (
    "long_string_rate",
    "whole_route_rate",
    "transfer_rate",
    "downsize_rate",
    "reload_rate",
    "optimism_rate",
    "worth_first_rate",
    "near_unserved_rate",
    "most_revived",
)
_SAVES_EVERY_BEST_UP_TO = 2_000  # sites


class FleetEngine(Engine):
    def __init__(self, problem: Problem, budget: Budget, tables: Tables | None = None) -> None:
        """Make one with `start_engine`. Engines may share their `tables`, which nothing writes to."""
        self.data = data = FleetData(problem, tables)
        super().__init__(problem, budget, _tuning_for(data), data.search)
        self.state, search = data.state, data.search
        self.nodes, self.routes = data.nodes[: data.sites + 1], data.routes
        self.centres, self.absences = self.state.centres, self.state.absences
        self.fleet = min(self.fleet, sum(len(group.numbers) for group in data.groups))
        for name in _SETTINGS:
            setattr(search, name, getattr(self.tuning, name))
        search.worth_first_rate *= not search.has_prizes
        search.near_unserved_rate *= not search.has_prizes
        search.transfer_rate *= len(data.groups) > 1
        search.save_every = data.sites // 50 if data.sites > _SAVES_EVERY_BEST_UP_TO else 0
        search.closed_warp = self._cost_of_time = 1.0
        self.is_head = ~self.nodes["is_drop"] & (np.arange(len(self.nodes)) > 0)
        self.is_wanted = self.is_head
        self.alone = np.zeros(len(self.nodes))
        """What each site costs on a route of its own."""
        self._lost = np.zeros(0, np.int64)
        self._free = np.arange(1, data.sites + 1)
        self.is_focused = False
        self._relinking = Relinking(data) if data.is_sparse else None

    def prepare(self) -> Sliced[None]:
        """Work out each site's neighbours and prize."""
        prepare(self.state)
        yield from self._price_alone()
        yield from rank_neighbours(self.data, self._free, self.tuning)
        set_insertion_orders(self.data, self.alone)
        self.is_wanted = set_prizes(self.data, self.alone, self.tuning)

    @property
    def site_count(self) -> int:
        return len(self._free)

    @property
    def used(self) -> int:
        return self.search.used

    def fleet_goal(self) -> int:
        if not self.fewest_first:
            return self.fleet
        is_needed = self.nodes["shortfall"].any(axis=1) & self.served(self.best.tour)
        loads = self.state.amounts["brought"][is_needed].sum(axis=0) / self.state.capacity.max(axis=0)
        return max(int(is_needed.any()), 0 if self.search.has_reloads else math.ceil(loads.max() - 1e-9))

    def fleet_for(self, tour: Tour) -> int:
        """The whole fleet while a wanted site is left out, as serving comes before a small fleet."""
        is_short = self.fewest_first and (self.is_wanted & ~self.served(tour)).any()
        return max(self.fleet if is_short else 0, super().fleet_for(tour))

    def load(self, tour: Tour, fleet: int) -> None:
        """Load a tour and insert a child's lost sites, or all if it is empty. Ruins revive the rest."""
        self.search.fleet = fleet
        self.set_weights(*self.start_weights)
        if self.search.dearest < ANY_DETOUR and not (self.is_wanted & ~self.served(self.best.tour)).any():
            # Everything fits, so from now on a stop breaks a rule rather than stay out.
            self.nodes["prize"][self.is_wanted] *= self.tuning.absolute_weight**2
            self.search.dearest = ANY_DETOUR
        is_afresh = not (len(tour) or self.is_focused)
        self.lay_out(self._locked_part() if is_afresh else tour)
        self.queue(np.flatnonzero(self.served(self.best.tour)) if is_afresh else self._lost)
        self._lost = self._lost[:0]

    def load_with_absent(self, tour: Tour, whole: Tour) -> None:
        self.search.fleet = route_count(tour)
        self.lay_out(tour)
        self.queue(np.flatnonzero(self.served(whole) & self.nodes["shortfall"].any(axis=1)))
        self.absences[:] = 0

    def slacken(self) -> None:
        search, tuning, active = self.search, self.tuning, self._active()
        types = self.routes["type"][active]
        costs = self.routes["cost"][active] - self.data.vehicle_types["fixed_cost"][types]
        prices = tuning.first_price * costs[:, None] / self.state.capacity[types]
        search.quadratic_weight = max(
            tuning.quadratic_weight * self.unit,
            tuning.least_quadratic_weight * prices.max(axis=1).sum() / max(1, len(active)),
        )
        search.price_step = tuning.price_step * tuning.adapt_every / max(self.site_count, 20)
        search.is_slack, self.routes["load_weight"] = True, 0
        self.state.loads["margin"] = 0
        self.state.loads["margin"][active] = prices / (2 * search.quadratic_weight)
        charge_rent(self.state)

    def tighten(self) -> None:
        self.search.is_slack, self.routes["load_weight"] = False, self.tuning.tightening_weight * self.unit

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
        if not self.is_focused and self._found_score() < self.best.score:
            self.best = self.found()

    def centre_on_all(self) -> None:
        self.centre_on(self._free)

    def vehicle_counts(self) -> Indices:
        return np.array([len(group.numbers) for group in self.data.groups])

    def unserved(self, tour: Tour) -> Tour:
        return np.flatnonzero(~(self.served(tour) | self.nodes["is_away"]))[1:]

    def subproblem_around(self, tour: Tour, unserved: Tour, centre: int, size: int) -> FleetSubproblem:
        return subproblem_around(self.data, tour, unserved, centre, size)

    def focus(self, subproblem: FleetSubproblem, vehicles: Indices | None = None) -> Sliced[None]:
        self._limit_to(subproblem.free, subproblem.tour, vehicles)
        yield

    def offer_whole(self, tour: Tour) -> None:
        self._limit_to(np.arange(1, self.data.sites + 1), tour)
        self.lay_out(tour)
        self.publish()

    def _limit_to(self, free: Tour, tour: Tour, vehicles: Indices | None = None) -> None:
        """Put away every site that is neither free nor on the tour."""
        is_away, types = ~self.served(tour), self.data.vehicle_types
        is_away[0] = is_away[free] = False
        self.nodes["is_away"], self.search.away_count = is_away, is_away.sum()
        self._free, self.is_focused = free, bool(is_away.any())
        types["end"] = types["first"] + (self.vehicle_counts() if vehicles is None else vehicles)

    def may_beat(self, score: Score) -> bool:
        shortfall = _rounded(self.search.shortfall)
        return shortfall < score.shortfall or (shortfall == score.shortfall and super().may_beat(score))

    def cross(self, host: Tour, donor: Tour) -> tuple[Tour, Tour]:
        place, served = self.nodes["place"], self.served(host) | self.served(donor)
        if not (len(host) and len(donor)):
            return host, np.arange(1, len(place))
        apart = self.data.legs(place[self.random.choice(np.flatnonzero(served))], place)[1]
        child, changed = exchange_routes(host, donor, apart, self.random)
        if self.random.random() < self.tuning.mutation_rate:
            child, changed = self._without_a_route(child, changed)
        self._lost = np.flatnonzero(self.served(host))
        return child, changed

    def plain(self, tour: Tour) -> Tour:
        stops = np.where((tour > 0) & (tour <= self.data.sites), tour, 0)
        unserved = np.flatnonzero(~self.served(tour))[1:]
        return np.concatenate([stops, np.column_stack([unserved, 0 * unserved]).ravel()]).astype(np.uint16)

    def _clone(self) -> Sliced[Self]:
        clone = type(self)(self.problem, self.budget, self.data.tables)
        yield
        prepare(clone.state)
        clone.state.near[:], clone.state.priority[:] = self.state.near, self.state.priority
        clone.nodes["prize"], clone.search.dearest = self.nodes["prize"], self.search.dearest
        clone.is_wanted, clone.best = self.is_wanted, self.best
        clone.recalibrate(self.best.tour)
        return clone

    def _anneal(self, iterations: int) -> int:
        if self._relinking and not self.search.absent_count:
            return self._relinking.anneal(iterations)
        return anneal(self.state, iterations, SLICE_EFFORT)

    def _place_absent(self, iterations: int) -> int:
        self._scale_ruins(self.tuning.drop_ruin_share)
        done = place_absent(self.state, iterations, SLICE_EFFORT)
        self._scale_ruins(1.0)
        return done

    def _scale_ruins(self, share: float) -> None:
        self.search.mean_removed = share * self.tuning.mean_removed
        self.search.longest_string = share * self.tuning.longest_string

    def _without_a_route(self, tour: Tour, changed: Tour) -> tuple[Tour, Tour]:
        numbers = route_numbers(tour)
        candidates = np.setdiff1d(numbers[np.isin(tour, changed)], numbers[np.isin(tour, self.data.bound)])
        if not len(candidates) or route_count(tour) == 1:
            return tour, changed
        is_gone = numbers == self.random.choice(candidates)
        return tour[~is_gone], np.union1d(changed, np.flatnonzero(self.served(tour[is_gone])))

    def _price_alone(self) -> Sliced[None]:
        alone, blink_rate = self.alone, self.search.blink_rate
        self.set_weights(PROHIBITIVE_WEIGHT, PROHIBITIVE_WEIGHT)
        self.search.blink_rate, self.search.must_deliver, strict = 0, False, self.search.must_deliver
        site = 1
        while site < len(alone):
            site = price_alone(self.state, alone, site, SLICE_EFFORT)
            yield
        self.search.blink_rate, self.search.must_deliver = blink_rate, strict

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
        self._cost_of_time = cost_of_time
        if self.is_wanted[self.unserved(tour)].any():
            # Slack loads would draw in the stops that do not fit.
            self.tuning = self.tuning._replace(slack_share=0)
        if self.is_far_short():
            # There is always one more stop whose prize would pay for breaking a rule.
            search.usual_load_weight = max(search.usual_load_weight, search.dearest)
            search.usual_time_weight *= max(1, search.dearest / self.unit / self.tuning.time_weight)
        search.least_warp = self.tuning.least_warp * self.unit / cost_of_time
        search.closed_warp = self.unit / cost_of_time

    def lay_out(self, tour: Tour) -> None:
        self.centre_on_all()
        self.search.quadratic_weight, self.search.is_slack = 0, False
        load_tour(self.state, tour.astype(np.int32), self.data.locked)

    def _locked_part(self) -> Tour:
        tour = self.data.baseline_tour()
        if not len(tour):
            return tour
        numbers = route_numbers(tour)
        rank = np.arange(len(tour)) - np.searchsorted(numbers, numbers)
        is_locked = rank < self.data.locked[-tour[tour <= 0][numbers]]
        return tour[is_locked | (tour <= 0) | self.data.nodes["is_fixed"][np.maximum(tour, 0)]]

    def queue(self, sites: Tour) -> None:
        """Make those of the sites absent that are on no route."""
        is_waiting = self.is_head & (self.nodes["route"] == 0) & (self.nodes["prize"] > 0)
        absent = self.random.permutation(sites[is_waiting[sites]])
        absent = absent[np.argsort(self.nodes["phase"][absent] != COLLECTS, kind="stable")]
        self.state.absent[: len(absent)] = absent
        self.search.absent_count = self.search.fewest_absent = len(absent)

    def served(self, tour: Tour) -> NDArray[np.bool_]:
        served = np.zeros(len(self.nodes), bool)
        served[tour[(tour > 0) & (tour < len(served))]] = True
        return served

    def without(self, tour: Tour, sites: Tour) -> Tour:
        """The tour without these sites and the other ends of their shipments."""
        return tour[(tour <= 0) | ~np.isin(tour, [sites, self.nodes["partner"][sites]])]

    def worth(self, sites: Tour) -> Table:
        """The prize of each wanted site; for a shipment, half of it."""
        return self.nodes["prize"][sites] * self.is_wanted[sites] / (1 + (self.nodes["partner"][sites] > 0))

    def burdens(self) -> Table:
        """What each site uses up of a vehicle's time and room, as a cost."""
        nodes, amounts = self.nodes, self.state.amounts
        bulk = np.maximum(amounts["brought"], amounts["change"]).max(axis=1)
        own = (
            self._cost_of_time * (nodes["service"] + nodes["setup"])
            + self.tuning.burden_of_load * self.unit * bulk
        )
        return np.asarray(own + own[nodes["partner"]])

    def is_far_short(self) -> bool:
        """Whether the best tour leaves out many of the wanted sites."""
        left_out = np.count_nonzero(self.is_wanted & ~self.served(self.best.tour))
        return bool(left_out > self.tuning.far_short * np.count_nonzero(self.is_wanted) + self.tuning.tiny)

    def _active(self) -> Tour:
        return self.state.active[: self.search.active_count]

    def _faults(self) -> tuple[Table, Table]:
        return self.routes["excess"][self._active()], self.routes["late"][self._active()]

    def _found_score(self) -> Score:
        search = self.search
        return self._score(
            search.best_broken, search.best_used, search.best_cost, _rounded(search.best_shortfall)
        )


def _tuning_for(data: FleetData) -> Tuning:
    search, stops = data.search, data.state.capacity.min(axis=1).mean()
    is_mostly_shipments = 4 * len(data.problem.shipments) > data.sites
    tuning = SPARSE_TUNING if data.is_sparse else SHIPMENTS_TUNING if is_mostly_shipments else FLEET_TUNING
    if data.problem.baseline:
        # A short run could not make up for melting a large plan.
        return tuning._replace(heat_for_effort=TUNING.heat_for_effort, large_cold=TUNING.large_cold)
    # Prices suit routes that each have one load, of many stops, and that little else shapes.
    is_plain = search.is_flat and not (search.has_windows or search.has_siblings or search.has_prizes)
    is_priced = is_plain and not data.is_sparse and TUNING.priced_from <= stops < data.sites <= MAX_SITES
    return PRICED_FLEET_TUNING if is_priced else tuning


def _rounded(shortfall: Table) -> tuple[float, ...]:
    return tuple(round(level, 6) for level in shortfall.tolist())
