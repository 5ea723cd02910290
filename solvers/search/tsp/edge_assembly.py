"""Edge assembly crossover (Nagata and Kobayashi 2013).

A child is its mother with one alternating cycle of edges swapped for the father's, or a block of
neighbouring cycles, and its subtours joined. Trying a child costs far less than a pass over the tour.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.jit.decorators import kernel
from solvers.search.distances import distance
from solvers.search.rng import Rng, below, shuffle
from solvers.search.tsp.ab_cycles import Cycles, new_cycles, trace_cycles
from solvers.search.tsp.census import Census, count_edge
from solvers.search.tsp.child import (
    ADDED,
    CHANGES,
    REMOVED,
    SCANNED,
    Child,
    change_edge,
    join_subtours,
    new_child,
    revert,
)
from solvers.search.tsp.graph import Graph, Ints

TRIALS = 30  # children worth trying for each pair
_LEAST_ENTROPY_LOSS = 1e-9
_MOST_SCANNED = 1_000_000  # cities, after which a crossing tries no more children and the slice ends


class EaxWorkspace(NamedTuple):
    """Working space for crossing tours of one size."""

    cycles: Cycles
    child: Child
    ranking: Ints
    """The cycles, in the order they are tried."""
    block: Ints
    """The cycles that make the current child."""
    considered: Ints
    """The last trial that considered each cycle."""
    best_changes: Ints


def new_workspace(size: int) -> EaxWorkspace:
    child = new_child(size)
    ranking, block, considered = (np.zeros(size, np.int64) for _ in range(3))
    return EaxWorkspace(new_cycles(size), child, ranking, block, considered, child.changes.copy())


@kernel
def cross(
    graph: Graph,
    workspace: EaxWorkspace,
    census: Census,
    mother: Ints,
    father: Ints,
    trials: int,
    blocks: bool,
    least_gain: float,
    rng: Rng,
    offspring: Ints,
) -> float:
    """Write the best of `trials` children to `offspring` and return its gain.

    The best gains most for the entropy it takes from the census in place of its mother. If none gains
    more than `least_gain`, nothing is written and the result is minus infinity.
    """
    child, best_changes = workspace.child, workspace.best_changes
    before, city = mother[-2], mother[-1]
    for place, after in enumerate(mother):
        child.place[after] = place
        child.links[city, 0], child.links[city, 1] = before, after
        before, city = city, after
    child.counts[CHANGES] = child.counts[SCANNED] = 0
    count = trace_cycles(workspace.cycles, child.links, father, rng)
    for cycle in range(count):
        workspace.ranking[cycle], workspace.considered[cycle] = cycle, -1
    shuffle(rng, workspace.ranking, count)

    best_score, best_gain, best_count = -np.inf, -np.inf, 0
    for trial in range(min(trials, count)):
        taken = _choose_block(graph, workspace, trial, blocks, rng)
        if taken == count or child.counts[SCANNED] > _MOST_SCANNED:
            continue  # all the cycles together would give the father
        gain = _swap_cycles(graph, workspace.cycles, child, workspace.block, taken)
        gain -= join_subtours(graph, child, mother)
        if gain > least_gain:
            score = gain / max(
                _LEAST_ENTROPY_LOSS, _entropy_loss(census, child.changes, child.counts[CHANGES])
            )
            if score > best_score:
                best_score, best_gain, best_count = score, gain, child.counts[CHANGES]
                for row in range(best_count):
                    for column in range(3):
                        best_changes[row, column] = child.changes[row, column]
        revert(child, mother)
    if best_count:
        _deliver(child, best_changes, best_count, offspring)
    return best_gain


@kernel
def _choose_block(graph: Graph, workspace: EaxWorkspace, trial: int, blocks: bool, rng: Rng) -> int:
    """The trial's own cycle and, for a block, about half of the cycles that touch the block as it grows."""
    cycles, block = workspace.cycles, workspace.block
    block[0] = workspace.ranking[trial]
    workspace.considered[block[0]] = trial
    taken, grown = 1, 0
    most = 2 + below(rng, 12) if blocks else 1
    while grown < taken < most:
        for index in range(cycles.starts[block[grown]], cycles.starts[block[grown] + 1]):
            for rank in range(graph.near.shape[1]):
                cycle = cycles.cycle_of[graph.near[cycles.cities[index], rank]]
                if cycle >= 0 and workspace.considered[cycle] != trial and taken < most:
                    workspace.considered[cycle] = trial
                    block[taken] = cycle
                    taken += below(rng, 2)
        grown += 1
    return taken


@kernel
def _swap_cycles(graph: Graph, cycles: Cycles, child: Child, block: Ints, taken: int) -> float:
    gain = 0.0
    for parity, change in ((0, REMOVED), (1, ADDED)):
        for member in range(taken):
            start, end = cycles.starts[block[member]], cycles.starts[block[member] + 1]
            for index in range(start + parity, end, 2):
                a, b = cycles.cities[index], cycles.cities[index + 1 if index + 1 < end else start]
                change_edge(child, a, b, change)
                gain -= change * distance(graph.distances, a, b)
    return gain


@kernel
def _entropy_loss(census: Census, changes: Ints, count: int) -> float:
    loss = 0.0
    for row in range(count):
        loss -= count_edge(census, changes[row, 0], changes[row, 1], changes[row, 2])
    for row in range(count):
        count_edge(census, changes[row, 0], changes[row, 1], -changes[row, 2])
    return loss


@kernel
def _deliver(child: Child, changes: Ints, count: int, offspring: Ints) -> None:
    for row in range(count):
        change_edge(child, changes[row, 0], changes[row, 1], changes[row, 2])
    previous, city = child.links[0, 0], 0
    for place in range(len(offspring)):
        offspring[place] = city
        previous, city = city, child.links[city, 0] + child.links[city, 1] - previous
