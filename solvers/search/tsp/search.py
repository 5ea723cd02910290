"""The whole search for a short tour: iterated Lin-Kernighan, then ever larger populations.

A small population converges soon and a large one converges well, so each is some times larger than the
last, and the final one is sized to the budget. Where not even a small one can converge, kicks go on.
An iteration is a kick, a new member or a mating.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.runtime.budget import Budget
from solvers.search.distances import dense_matrix
from solvers.search.rng import seeded
from solvers.search.tsp.cities import Cities, prepare
from solvers.search.tsp.graph import Ints, tour_length
from solvers.search.tsp.greedy import Greedy
from solvers.search.tsp.lin_kernighan import LIN_KERNIGHAN, descend, search_slice
from solvers.search.tsp.long_edges import reorder_stretches
from solvers.search.tsp.population import Population
from solvers.search.tsp.tour import WORK, load, new_tour

Slices = Iterator[Routes | None]

_ENUMERATE_UP_TO = 8  # nodes
_FEWEST_MEMBERS, FIRST_MEMBERS, _MOST_MEMBERS, GROWTH = 16, 30, 600, 2.5
_MOST_STORED = 25_000_000  # cities in all the members together
_NOISE = 2.0  # a new member sees each edge as up to this much longer, in lengths of itself
_STRETCH_KICKS = 3  # for each stretch between the best tour's long edges
PATIENCE = 15  # generations without a better tour that end a stage
HALVE_AT = (0.85, 0.90, 0.94, 0.97)  # shares of its budget at which a late population is halved


def search_tour(problem: Problem, budget: Budget) -> Slices:
    """Solves a symmetric TSP, in the slices that `Algorithm.search` asks for."""
    if problem.size <= _ENUMERATE_UP_TO:
        budget.iterations += 1
        yield _shortest_of_all(problem)
        return
    cities = yield from prepare(problem)
    if cities.size <= 3:
        yield cities.routes(np.arange(cities.size))
        return
    yield from _Search(cities, budget).run()


def _shortest_of_all(problem: Problem) -> Routes:
    tours = np.array([(0, *rest) for rest in permutations(range(1, problem.size))])
    lengths = dense_matrix(problem)[tours, np.roll(tours, 1, axis=1)].sum(axis=1)
    return [tours[lengths.argmin(), 1:].tolist()]


class _Search:
    def __init__(self, cities: Cities, budget: Budget) -> None:
        self.cities, self.budget = cities, budget
        self.rng, self.noise = seeded(budget.seed), np.random.default_rng(budget.seed)
        self.greedy = Greedy(cities)
        self.tour = new_tour(cities.size)
        self.best, self.best_length = np.arange(cities.size), math.inf
        self.kick_work = 0

    def run(self) -> Slices:
        size, budget = self.cities.size, self.budget
        yield None
        yield self._offer(self.greedy.tour(self.greedy.lengths, self.rng))
        if budget.start:
            yield self._offer(self.cities.order(budget.start))
        load(self.tour, self.best, self.best)
        yield from descend(self.cities.wide, self.tour, LIN_KERNIGHAN, self.rng)
        yield self._offer(self.tour.order)
        yield from self._reorder()

        started = budget.elapsed()
        yield from self._kick(size)
        member_cost = self._guess_member_cost((budget.elapsed() - started) / self.kick_work)
        wanted = FIRST_MEMBERS
        while members := plan_members(wanted, (1 - budget.progress) / member_cost, size):
            started = budget.progress
            yield from self._evolve(members)
            yield from self._reorder()
            yield from self._kick(size)
            member_cost = max(1e-12, budget.progress - started) / members
            wanted = int(members * GROWTH)
        while True:
            yield from self._reorder()
            yield from self._kick(size)

    def _guess_member_cost(self, seconds_per_work: float) -> float:
        """The share of the budget that a population needs for each member. Fitted on TSPLIB."""
        size, budget = self.cities.size, self.budget
        if budget.iteration_limit is not None:
            return (2 * PATIENCE + size / 30) / budget.iteration_limit
        return max(1e-9, seconds_per_work) * 300 * size * (1 + size / 4_000) / (budget.seconds or math.inf)

    def _reorder(self) -> Slices:
        load(self.tour, self.best, self.best[:0])
        yield from reorder_stretches(self.cities, self.tour, _STRETCH_KICKS, self.rng)
        yield self._offer(self.tour.order)

    def _kick(self, kicks: int) -> Slices:
        """Iterated Lin-Kernighan from the best tour."""
        graph, budget = self.cities.narrow, self.budget
        load(self.tour, self.best, self.best[:0])
        while kicks:
            made, gain = search_slice(
                graph, self.tour, LIN_KERNIGHAN, min(kicks, budget.iterations_left), self.rng
            )
            kicks -= made
            budget.iterations += made
            self.kick_work += int(self.tour.counts[WORK])
            yield self._offer(self.tour.order, self.best_length - gain)

    def _evolve(self, members: int) -> Slices:
        graph, budget, started = self.cities.wide, self.budget, self.budget.progress
        population = Population(graph, members, self.rng)
        for member in range(members):
            costs = self.greedy.lengths * self.noise.uniform(1, 1 + _NOISE, len(self.greedy.lengths))
            load(self.tour, self.greedy.tour(costs, self.rng), self.noise.permutation(self.cities.size))
            yield from descend(graph, self.tour, LIN_KERNIGHAN, self.rng)
            yield from reorder_stretches(self.cities, self.tour, 0, self.rng)
            population.put(member, self.tour.order)
            budget.iterations += 1
            yield None
        for blocks in (False, True):
            record, stalled = math.inf, 0
            while stalled < PATIENCE and np.ptp(population.lengths) > graph.tolerance:
                for member in population.generation(blocks):
                    budget.iterations += 1
                    yield self._offer(population.orders[member], population.lengths[member])
                stalled = 0 if population.lengths.min() < record else stalled + 1
                record = population.lengths.min()
                spent = (budget.progress - started) / max(1e-9, 1 - started)
                population.cull(max(4, members >> sum(spent > share for share in HALVE_AT)))
            # Any earlier, and the best tour would take the population over.
            population.put(int(population.lengths.argmax()), self.best)

    def _offer(self, order: Ints, length: float | None = None) -> Routes | None:
        """Keep the tour if it is the best so far, and then return its routes."""
        length = tour_length(self.cities.wide, order) if length is None else length
        if length >= self.best_length - self.cities.wide.tolerance:
            return None
        self.best[:], self.best_length = order, length
        return self.cities.routes(order)


def plan_members(wanted: int, affordable: float, size: int) -> int:
    """The next population's size: all that is affordable if no larger one could follow; 0 for none."""
    members = affordable if affordable < wanted * (1 + GROWTH) else wanted
    members = min(members, _MOST_MEMBERS, _MOST_STORED // size)
    return int(members) if members >= _FEWEST_MEMBERS else 0
