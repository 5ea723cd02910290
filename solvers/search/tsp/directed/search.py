"""The whole search for a short directed tour: a patched assignment, kicks, then ever larger populations.

An iteration is a kick, a new member or a mating. The search ends if it meets the assignment's bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from solvers.model.data import Floats
from solvers.runtime.budget import Budget
from solvers.search.rng import seeded
from solvers.search.tsp.census import new_census
from solvers.search.tsp.directed.arcs import Arcs, reduce_costs
from solvers.search.tsp.directed.assembly import DirectedWorkspace, count_arcs, cross, patch_assignment
from solvers.search.tsp.directed.or_opt import Circuit, descend, kick, walk
from solvers.search.tsp.graph import Ints
from solvers.search.tsp.search import FIRST_MEMBERS, GROWTH, HALVE_AT, PATIENCE, plan_members

Slices = Iterator[Ints | None]

_KICKS_PER_SLICE = 500
_KICKS_PER_CITY = 3  # between populations
_ASSIGNMENT_RATE = 0.1  # of matings, whose father is the assignment
_NOISE = 1e-13  # of the longest leg: what rounding may do to a gain


def search_directed(costs: Floats, budget: Budget, start: Ints | None = None) -> Slices:
    """Yields ever shorter orders of the cities after city 0. It overwrites `costs`, which must be finite.

    There are at least four cities. `start` is such an order to go on from.
    """
    random, tolerance = np.random.default_rng(budget.seed), _NOISE * float(costs.max())
    arcs, assignment = yield from reduce_costs(costs, random)
    search = _Search(arcs, budget, random, tolerance)
    for order in search.run(assignment, start):
        yield order
        if search.best_length <= tolerance:
            return


class _Search:
    def __init__(self, arcs: Arcs, budget: Budget, random: np.random.Generator, tolerance: float) -> None:
        self.arcs, self.budget, self.random, self.tolerance = arcs, budget, random, tolerance
        self.size, self.rng = len(arcs.costs), seeded(budget.seed)
        self.circuit, self.workspace = Circuit.of(self.size), DirectedWorkspace.of(self.size)
        self.best, self.best_length = np.arange(self.size), math.inf

    def run(self, assignment: Ints, start: Ints | None) -> Slices:
        budget = self.budget
        self.assignment = assignment
        patch_assignment(self.arcs, self.workspace, assignment)
        for order in [_order_of(self.workspace.after), *([] if start is None else [np.append(0, start)])]:
            self.circuit.load(order)
            descend(self.arcs, self.circuit, self.tolerance)
            yield self._offer(self.circuit.order)
        started = budget.progress
        yield from self._kick()
        member_cost = max(1e-12, budget.progress - started) * self._member_in_kicks()
        wanted = FIRST_MEMBERS
        while members := plan_members(wanted, (1 - budget.progress) / member_cost, self.size):
            started = budget.progress
            yield from self._evolve(members)
            member_cost = max(1e-12, budget.progress - started) / members
            yield from self._kick()
            wanted = int(members * GROWTH)
        while True:
            yield from self._kick()

    def _member_in_kicks(self) -> float:
        """What a population needs for each member, in rounds of kicks. Fitted on road matrices."""
        if self.budget.iteration_limit is not None:
            return (2 * PATIENCE + self.size / 10) / (_KICKS_PER_CITY * self.size)
        return 0.5 + self.size / 2_000

    def _kick(self) -> Slices:
        budget, left = self.budget, _KICKS_PER_CITY * self.size
        self.circuit.load(self.best)
        while left:
            kicks = min(left, _KICKS_PER_SLICE, max(1, budget.iterations_left))
            kick(self.arcs, self.circuit, kicks, self.tolerance, self.rng)
            left, budget.iterations = left - kicks, budget.iterations + kicks
            yield self._offer(self.circuit.order)
        self.best[:] = self.circuit.order  # as short, and perhaps further along a plateau

    def _evolve(self, members: int) -> Slices:
        arcs, budget, started = self.arcs, self.budget, self.budget.progress
        tours, lengths = np.empty((members, self.size), np.int64), np.empty(members)
        census, alive = new_census(self.size, members), np.arange(members)

        def put(member: int, order: Ints) -> None:
            tours[member, order], lengths[member] = np.roll(order, -1), self._length(order)
            count_arcs(census, tours[member], 1)

        for member in range(members):
            walk(arcs, self.circuit, self.rng)
            descend(arcs, self.circuit, self.tolerance)
            put(member, self.circuit.order)
            budget.iterations += 1
            yield None
        for blocks in (False, True):
            record, stalled = math.inf, 0
            while stalled < PATIENCE and np.ptp(lengths[alive]) > self.tolerance:
                ring = self.random.permutation(alive).tolist()
                for member, mate in zip(ring, ring[1:] + ring[:1], strict=True):
                    father = self.assignment if self.random.random() < _ASSIGNMENT_RATE else tours[mate]
                    lengths[member] -= cross(
                        arcs, self.workspace, census, tours[member], father, blocks, self.tolerance, self.rng
                    )
                    budget.iterations += 1
                    is_record = lengths[member] < self.best_length - self.tolerance
                    yield self._offer(_order_of(tours[member])) if is_record else None
                stalled = 0 if lengths[alive].min() < record else stalled + 1
                record = lengths[alive].min()
                spent = (budget.progress - started) / max(1e-9, 1 - started)
                survivors = max(4, members >> sum(spent > share for share in HALVE_AT))
                alive, culled = np.split(alive[np.argsort(lengths[alive], kind="stable")], [survivors])
                for member in culled:
                    count_arcs(census, tours[member], -1)
            # Any earlier, and the best tour would take the population over.
            count_arcs(census, tours[alive[-1]], -1)
            put(alive[-1], self.best)

    def _length(self, order: Ints) -> float:
        return float(self.arcs.costs[order, np.roll(order, -1)].sum())

    def _offer(self, order: Ints) -> Ints | None:
        if (length := self._length(order)) >= self.best_length - self.tolerance:
            return None
        self.best[:], self.best_length = order, length
        return np.roll(order, -int(order.argmin()))[1:]


def _order_of(successor: Ints) -> Ints:
    after, order = successor.tolist(), [0]
    for _ in after[1:]:
        order.append(after[order[-1]])
    return np.array(order)
