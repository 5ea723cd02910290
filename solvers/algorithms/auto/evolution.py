"""Several annealing runs, then crossover between their results and set partitioning over their routes."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.cooling import cool
from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.members import MAX_MEMBERS
from solvers.algorithms.auto.population import Population, by_score
from solvers.algorithms.auto.tours import Found, Sliced, Tour, route_count


def suits_population(engine: Engine, tour: Tour) -> bool:
    """Each member is improved a few routes at a time, so with many routes one long annealing run is ahead."""
    tuning = engine.tuning
    enough = tuning.population_with_windows_from if engine.problem.has_windows else tuning.population_from
    return engine.sweeps_left >= enough * _bulk(engine, tour)


def evolve(engine: Engine, start: Found) -> Sliced[None]:
    """Use up the budget."""
    tuning, threads = engine.tuning, engine.budget.threads
    size = math.sqrt(engine.sweeps_left / tuning.size_scale / _bulk(engine, start.tour))
    evolution = _Evolution(engine, [start], max(2, round(size / threads)) * threads)
    needed = evolution.population.size * tuning.founder_sweeps / max(1, engine.sweeps_left)
    founded = engine.progress + float(np.clip(needed, *tuning.founding_shares)) * (1 - engine.progress)
    yield from engine.on_every_thread(lambda own: _Breeder(own, evolution).found(founded))
    yield from evolution.improve(engine)


def merge(engine: Engine, founders: list[Found]) -> Sliced[None]:
    """Use up the budget on the children of these."""
    yield from _Evolution(engine, sorted(founders, key=by_score), len(founders)).improve(engine)


def _bulk(engine: Engine, tour: Tour) -> float:
    tuning, problem = engine.tuning, engine.problem
    by_windows = problem.has_windows * problem.customers / tuning.population_customers_with_windows
    return max(1, route_count(tour) / tuning.population_routes, by_windows) ** tuning.bulk_power


class _Evolution:
    """What the threads share."""

    def __init__(self, engine: Engine, members: list[Found], size: int) -> None:
        """The best member comes first."""
        self.start, self.champion = members[0].tour, members[0]
        self.population = Population(min(MAX_MEMBERS, size), engine.plain)
        for member in members:
            self.population.add(member, 0.0)
        self.founders = iter(range(self.population.size))
        self.spacing = 0.0
        """The least distance between members, once multiplied by the share of the run that is left."""

    def improve(self, engine: Engine) -> Sliced[None]:
        self.spacing = engine.tuning.spacing * self.population.spread() / (1 - engine.progress or 1)
        yield from engine.on_every_thread(lambda own: _Breeder(own, self).improve())


class _Breeder:
    def __init__(self, engine: Engine, evolution: _Evolution) -> None:
        self.engine, self.tuning, self.evolution = engine, engine.tuning, evolution
        self.start, self.population = evolution.start, evolution.population

    @property
    def champion(self) -> Found:
        return self.evolution.champion

    def found(self, until: float) -> Sliced[None]:
        engine = self.engine
        # Windows lock a tour into its shape, so there more of the founders start from nothing.
        fresh_in_three = 2 if engine.problem.has_windows else self.tuning.fresh_in_three
        if engine.problem.shipments:
            # Light penalties would merge the routes, and a shipment's positions grow with their square.
            fresh_in_three = 0
        for index in self.evolution.founders:
            rounds = math.ceil((self.population.size - index) / engine.thread_count)
            iterations = engine.iterations_until(until) / rounds
            yield from self.found_member(iterations, afresh=index % 3 >= 3 - fresh_in_three)

    def improve(self) -> Sliced[None]:
        partitions = max(1, self.tuning.partitions // self.engine.thread_count)
        for pause in np.linspace(self.engine.progress, 1, partitions + 1)[1:]:
            yield from self.partition()
            while self.engine.progress < pause:
                yield from self.breed()

    def found_member(self, iterations: float, afresh: bool) -> Sliced[None]:
        """Anneal the first tour, or one built by random insertion, for which the rules tighten slowly."""
        engine, tuning = self.engine, self.tuning
        is_brief = iterations < tuning.fresh_from_sweeps * engine.site_count
        is_going_on = is_brief and engine.budget.start is not None
        hot = (tuning.resumed_heat if is_going_on else tuning.hot) * engine.stiffness
        if afresh and not is_going_on:
            self._load(self.start[:0])
            engine.scale_weights(tuning.fresh_weight)
            yield from engine.anneal(hot, 1.5 * tuning.cold, iterations, tuning.fresh_folds)
        else:
            engine.tend_pool(self.champion)
            yield from cool(engine, self.start, hot, tuning.founder_stages, iterations)
        yield from self._admit()

    def breed(self) -> Sliced[None]:
        engine, tuning, random = self.engine, self.tuning, self.engine.random
        host, donor = self.population.parents(random)
        if random.random() < tuning.champion_rate or engine.budget.is_winding_up:
            host = self.champion.tour
        child, changed = engine.cross(host, donor)
        self._load(child)
        engine.centre_on(changed)
        # No one setting suits every problem, so each child draws its own.
        vigour = 2 ** (2 * random.random() - 1)
        heat = tuning.child_heat * vigour * engine.stiffness
        yield from engine.anneal(heat, tuning.cold, tuning.child_sweeps * vigour * len(changed))
        yield from self._admit()

    def partition(self) -> Sliced[None]:
        engine, cold = self.engine, self.tuning.cold
        if engine.progress < 1 and (better := (yield from engine.partition(self.champion))) is not None:
            self._load(better)
            yield from engine.anneal(cold, cold, 10 * engine.site_count)
            yield from self._admit()

    def _load(self, tour: Tour) -> None:
        self.engine.tend_pool(self.champion)
        self.engine.load(tour, self.engine.fleet_for(self.champion.tour))

    def _admit(self) -> Sliced[None]:
        """Add the run's best tour, or the last if that is better even with its penalties."""
        engine, tuning, search, record = self.engine, self.tuning, self.engine.search, self.champion.score
        engine.adapt_start_weights()
        if search.broken > record.broken and engine.may_beat(record):
            yield from engine.repair(tuning.cold * engine.stiffness, tuning.repairs)
        best, last = engine.found(), engine.current()
        self.evolution.champion = min(self.champion, best, key=by_score)
        (overload, warp), (load_weight, time_weight) = engine.faults(), engine.start_weights
        penalised = last.score._replace(
            broken=record.broken,
            shortfall=max(best.score.shortfall, last.score.shortfall),
            vehicles=max(record.vehicles, last.score.vehicles),
            cost=last.score.cost * tuning.broken_handicap + (load_weight * overload + time_weight * warp),
        )
        member = min(best, Found(penalised, last.tour), key=by_score)
        self.population.add(member, self.evolution.spacing * (1 - engine.progress))
