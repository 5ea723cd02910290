"""Several annealing runs, then crossover between their results and set partitioning over their routes."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.cooling import cool
from solvers.algorithms.auto.engine import COLD, HOT, Engine, Found, Score
from solvers.algorithms.auto.kernels.layout import MAX_MEMBERS, Child, blank
from solvers.algorithms.auto.kernels.route_exchange import exchange_routes
from solvers.algorithms.auto.network import Sliced, Tour, route_count
from solvers.algorithms.auto.partition import best_partition, columns_of, make_room
from solvers.algorithms.auto.population import Population, by_score

_SIZE_SCALE = 120  # the population's size is the root of the iterations for each site, over this
_FOUNDING_SHARE = 0.33  # of what is left of the budget
_FRESH_PRICE, _FRESH_FOLDS = 0.15, 4
_CHAMPION_RATE = 0.03  # of children whose host is the best tour
_CHILD_HEAT = 0.2
_CHILD_ITERATIONS = 22  # for each site on a changed route
_SPACING = 0.5  # between members at first, as a share of the founders' spread; it shrinks to nothing
_STAGES = 5
_REPAIRS = 3
# Lengths, as multiples of the best:
_WORTH_REPAIRING = 1.002
_WORTH_POOLING = 1.01
_BROKEN_HANDICAP = 1.002
_PARTITIONS = 6
_ITERATIONS_FOR_A_PARTITION_SLICE = 400_000


def evolve(engine: Engine, start: Found) -> Sliced[None]:
    """Use up the budget."""
    evolution = _Evolution(engine, start)
    founded = engine.progress + _FOUNDING_SHARE * (1 - engine.progress)
    # Windows lock a tour into its shape, so there more of the founders start from nothing.
    fresh_in_three = 2 if engine.sites.windows else 1
    for index in range(evolution.size):
        iterations = engine.iterations_until(founded) / (evolution.size - index)
        yield from evolution.found_member(iterations, afresh=index % 3 >= 3 - fresh_in_three)
    evolution.spacing = _SPACING * evolution.population.spread() / (1 - founded or 1)
    for pause in np.linspace(founded, 1, _PARTITIONS + 1)[1:]:
        yield from evolution.partition()
        while engine.progress < pause:
            yield from evolution.breed()


class _Evolution:
    def __init__(self, engine: Engine, start: Found) -> None:
        sites, iterations = engine.part.count, engine.iterations_left
        self.engine, self.start, self.champion = engine, start.tour, start
        self.size = min(MAX_MEMBERS, max(2, round(math.sqrt(iterations / sites / _SIZE_SCALE))))
        self.population = Population(self.size)
        self.population.add(start, 0.0)
        self.spacing = 0.0
        """Times the share of the run that is left."""
        self.child = blank(Child)
        self.site_prices = np.full(sites + 1, 0.5 * start.score.length / sites)
        self.partition_slices = self.most_slices = math.ceil(iterations / _ITERATIONS_FOR_A_PARTITION_SLICE)

    def found_member(self, iterations: float, afresh: bool) -> Sliced[None]:
        """Anneal the first tour, or one built by random insertion, for which the rules tighten slowly."""
        engine = self.engine
        hot = HOT * engine.stiffness
        if afresh:
            self._load(self.start[:0])
            engine.scale_prices(_FRESH_PRICE)
            yield from engine.anneal(hot, 1.5 * COLD, iterations, _FRESH_FOLDS)
        else:
            self._tend_pool()
            yield from cool(engine, self.start, hot, _STAGES, iterations)
        yield from self._admit()

    def breed(self) -> Sliced[None]:
        engine, random, child = self.engine, self.engine.random, self.child
        host, donor = self.population.parents(random)
        if random.random() < _CHAMPION_RATE:
            host = self.champion.tour
        exchange_routes(engine.sites, host, donor, engine.search.rng, child)
        changed = child.changed[: child.changed_count]
        self._load(child.tour[: child.tour_size])
        engine.centre_on(changed)
        # No one setting suits every problem, so each child draws its own.
        vigour = 2 ** (2 * random.random() - 1)
        heat, iterations = _CHILD_HEAT * vigour * engine.stiffness, _CHILD_ITERATIONS * vigour * len(changed)
        yield from engine.anneal(heat, COLD, iterations)
        yield from self._admit()

    def partition(self) -> Sliced[None]:
        engine, (score, tour) = self.engine, self.champion
        if score.broken or not engine.pool.count or engine.progress >= 1:
            return
        better = yield from best_partition(
            columns_of(engine.pool), self.site_prices, route_count(tour), score.length, self.partition_slices
        )
        # It pays where routes are short, and seldom elsewhere.
        if better is None:
            self.partition_slices = math.ceil(self.partition_slices / 2)
        else:
            self.partition_slices = self.most_slices
            self._load(better)
            yield from engine.anneal(COLD, COLD, 10 * engine.part.count)
            yield from self._admit()

    def _load(self, tour: Tour) -> None:
        self._tend_pool()
        self.engine.load(tour, self.engine.fleet_for(self.champion.tour))

    def _tend_pool(self) -> None:
        make_room(self.engine.pool)
        self.engine.pool.longest_plan = self.champion.score.length * _WORTH_POOLING

    def _admit(self) -> Sliced[None]:
        """Add the run's best tour, or the last if that is better even with its fines."""
        engine, search, (broken, vehicles, length) = self.engine, self.engine.search, self.champion.score
        overload, lateness = engine.faults()
        engine.prices.steer(overload > 0, lateness > 0)
        if search.broken > broken and search.length < length * _WORTH_REPAIRING:
            yield from engine.repair(COLD * engine.stiffness, _REPAIRS)
        best, last = engine.found(), engine.current()
        self.champion = min(self.champion, best, key=by_score)
        overload, lateness = engine.faults()
        fines = engine.prices.load * overload + engine.prices.time * lateness
        fined = Score(
            broken, max(vehicles, last.score.vehicles), last.score.length * _BROKEN_HANDICAP + fines
        )
        member = min(best, Found(fined, last.tour), key=by_score)
        self.population.add(member, self.spacing * (1 - engine.progress))
