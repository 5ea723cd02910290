"""The paper's loop, for tours. An iteration is one brood."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

import numpy as np

from solvers.algorithms.papers.hbmo.hive import fathers, mating_flight
from solvers.algorithms.papers.hbmo.tours.colony import Colony, TourBee
from solvers.algorithms.papers.hbmo.tours.parameters import TUNED_TOURS, TourParameters
from solvers.model.problem import Problem
from solvers.model.rules import Rules
from solvers.model.solution import Routes
from solvers.runtime.budget import Budget
from solvers.search.tsp.cities import Cities, prepare

PATIENCE = 12  # broods for each bee, without a better queen, after which a hive has stalled
_GROWTH, _MOST_DRONES = 2, 500
_FOUNDING_SHARE = 0.2  # of the time left
_MOST_STORED = 25_000_000  # cities in all the bees together


def search_tours(problem: Problem, params: TourParameters, budget: Budget) -> Iterator[Routes | None]:
    cities = yield from prepare(problem)
    if cities.size <= 3:
        yield cities.routes(np.arange(cities.size))
        return
    rng, record = np.random.default_rng(budget.seed), _Record(cities)
    colony = Colony(cities, params, params.tour_drones or params.drones, rng)
    yield from _found(colony, record, budget)
    for _ in params.flight_numbers():
        spermatheca = mating_flight(colony.hive, params, rng)
        for drone in fathers(spermatheca, params, rng):
            base, donor = colony.choose_parents(drone, spermatheca)
            if brood := (yield from colony.raise_brood(base, donor)):
                colony.admit(brood, base)
            budget.iterations += 1
            yield record.offer(colony.hive.queen)
        if not spermatheca:
            yield None
        if params.tour_drones and record.hive_has_stalled(len(colony.hive.bees)):
            colony = yield from _revive(colony, cities, params, record, budget, rng)


class _Record:
    """The best bee of all the hives, and how long the present queen has gone without improving."""

    def __init__(self, cities: Cities) -> None:
        self._cities = cities
        self.best = TourBee(np.arange(cities.size), math.inf)
        self.restart_watch()

    def restart_watch(self) -> None:
        self._queen_cost, self._idle_broods = math.inf, 0

    def hive_has_stalled(self, bees: int) -> bool:
        return self._idle_broods >= PATIENCE * bees

    def offer(self, queen: TourBee) -> Routes | None:
        tolerance = self._cities.wide.tolerance
        self._idle_broods = 0 if queen.cost < self._queen_cost - tolerance else self._idle_broods + 1
        self._queen_cost = queen.cost
        if queen.cost >= self.best.cost - tolerance:
            return None
        self.best = TourBee(queen.genes, queen.cost)
        return self._cities.routes(queen.genes)


def _found(colony: Colony, record: _Record, budget: Budget) -> Iterator[Routes | None]:
    """Fill the hive by GRASP, as far as memory allows and time is left for it to fly."""
    hive = colony.hive
    latest = budget.progress + _FOUNDING_SHARE * (1 - budget.progress)
    for count in range(min(hive.room, _MOST_STORED // len(record.best.genes))):
        if count > 2 and budget.progress > latest:
            break
        colony.settle((yield from colony.new_bee()))
        yield record.offer(hive.queen)
    record.restart_watch()


def _revive(
    colony: Colony,
    cities: Cities,
    params: TourParameters,
    record: _Record,
    budget: Budget,
    rng: np.random.Generator,
) -> Generator[Routes | None, None, Colony]:
    """A stalled hive first takes in the best bee and crosses by blocks. If it stalls again, it swarms."""
    record.restart_watch()
    if not colony.blocks:
        colony.blocks = True
        colony.settle(TourBee(record.best.genes, record.best.cost))
        return colony
    # Less the one that it took in.
    drones = max(params.tour_drones, min(_MOST_DRONES, _GROWTH * (len(colony.hive.drones) - 1)))
    colony = Colony(cities, params, drones, rng)
    yield from _found(colony, record, budget)
    return colony


def warm_up_tours() -> None:
    problem = Problem.create(coords=np.random.default_rng(0).random((60, 2)), rules=Rules(max_vehicles=1))
    budget = Budget(seed=0, seconds=None, iteration_limit=None, elapsed=float)
    for _ in search_tours(problem, TourParameters.model_validate(TUNED_TOURS | {"flights": 1}), budget):
        pass
