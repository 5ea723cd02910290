"""Several annealing runs, then crossover between their results and set partitioning over their routes."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.engine import COLD, HOT, Engine, Found, K, Score
from solvers.algorithms.auto.network import Sliced, Tour, route_count
from solvers.algorithms.auto.partition import best_partition, columns_of, make_room
from solvers.algorithms.auto.population import Population, exchange_routes

_LARGEST_POPULATION = 50
_FOUNDING_SHARE = 0.4  # of what is left of the budget
_CHILD_HEAT = 0.3
_CHILD_ITERATIONS = 30  # for each site on a changed route
_SPACING = 0.5  # between members at first, as a share of the founders' spread; it shrinks to nothing
_POOLED_EXCESS = 0.01  # routes are pooled from plans this close to the best
_PARTITIONS = 6
_ITERATIONS_FOR_A_PARTITION_SLICE = 400_000


def evolve(engine: Engine, start: Found) -> Sliced[None]:
    """Use up the budget."""
    evolution = _Evolution(engine, start)
    founded = engine.progress + K.get("init", _FOUNDING_SHARE) * (1 - engine.progress)
    for left in range(evolution.size, 0, -1):
        yield from evolution.found_member(engine.iterations_until(founded) / left, left % 2 == 0)
    population = evolution.population
    spacing = K.get("space", _SPACING) * population.spread() / (1 - founded)
    for pause in np.linspace(founded, 1, _PARTITIONS + 1)[1:]:
        if K.get("v"):
            print(
                round(engine.progress, 2),
                round(population.spread(), 2),
                round(evolution.champion.score.length, 1),
                [round(m.score.length, 1) for m in population.members],
                engine.load_price / engine.search.usual_load_price,
                engine.time_price / engine.search.usual_time_price,
            )
        if K.get("sp", 1):
            yield from evolution.partition()
        while engine.progress < pause:
            yield from evolution.breed()
            population.cull(evolution.size, spacing * (1 - engine.progress))


class _Evolution:
    def __init__(self, engine: Engine, start: Found) -> None:
        sites, iterations = engine.part.count, engine.iterations_left
        self.engine, self.champion = engine, start
        self.size = int(
            K.get("P", min(_LARGEST_POPULATION, max(2, round(math.sqrt(iterations / sites / 150)))))
        )
        self.population = Population(sites)
        self.population.add(start)
        self.site_prices = np.full(sites + 1, 0.5 * start.score.length / sites)
        self.partition_slices = math.ceil(iterations / K.get("sl", _ITERATIONS_FOR_A_PARTITION_SLICE))

    def found_member(self, iterations: float, afresh: bool) -> Sliced[None]:
        """Anneal the best tour, or one built by random insertion: windows can lock a tour into its shape."""
        engine = self.engine
        afresh = (afresh or K.get("all", 1)) and (engine.sites.windows or K.get("fresh"))
        self._load(self.champion.tour[: 0 if afresh else None])
        if afresh:
            engine.scale_prices(K.get("low", 0.1))
        yield from engine.anneal(
            K.get("hot", HOT) * engine.stiffness, 1.5 * COLD * engine.stiffness, iterations, K.get("folds", 4)
        )
        yield from self._admit()

    def breed(self) -> Sliced[None]:
        engine = self.engine
        host, donor = self.population.parents(engine.random)
        if engine.random.random() < K.get("champ", 0.1):
            host = self.champion.tour
        child, changed = exchange_routes(host, donor, engine.sites, engine.random)
        self._load(child)
        engine.centre_on(changed)
        iterations = K.get("cit", _CHILD_ITERATIONS) * len(changed)
        yield from engine.anneal(
            K.get("chot", _CHILD_HEAT) * engine.stiffness,
            COLD * engine.stiffness,
            iterations,
            K.get("cfolds", 2),
        )
        yield from self._admit()

    def partition(self) -> Sliced[None]:
        engine, (score, tour) = self.engine, self.champion
        if score.broken or not engine.pool.count:
            return
        columns = columns_of(engine.pool)
        better = yield from best_partition(
            columns, self.site_prices, route_count(tour), score.length, self.partition_slices
        )
        if better is not None:
            self._load(better)
            if K.get("v"):
                print("   SP", engine.search.length)
            yield from engine.anneal(COLD, COLD, 10 * engine.part.count)
            yield from self._admit()

    def _load(self, tour: Tour) -> None:
        engine = self.engine
        make_room(engine.pool)
        engine.pool.longest_plan = self.champion.score.length * (1 + K.get("pool", _POOLED_EXCESS))
        engine.load(tour, engine.fleet_for(self.champion.tour))

    def _admit(self) -> Sliced[None]:
        """Add the run's best tour. One that breaks rules may join too, ranked by its length and fines."""
        engine, search, (broken, vehicles, length) = self.engine, self.engine.search, self.champion.score
        engine.steer_prices(1.1)
        if search.broken > broken and search.length < length * K.get("worth", 1.02):
            yield from engine.repair(COLD * engine.stiffness, int(K.get("rep", 3)))
        best, last = engine.found(), engine.current()
        self.champion = min(self.champion, best, key=lambda found: found.score)
        fined = last.score.length * K.get("fee", 1.002) + K.get("fine", 2) * engine.fines()
        self.population.add(
            min(best, Found(Score(broken, vehicles, fined), last.tour), key=lambda found: found.score)
        )
