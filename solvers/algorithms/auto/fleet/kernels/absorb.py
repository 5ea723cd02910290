"""Fits absent sites into the routes without breaking a rule, by ruin and recreate with absence counters.

As in the classic kernels, the awkward sites get places first (Christiaens and Vanden Berghe, 2020).
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import ANY_DETOUR, put_in_order, threshold
from solvers.algorithms.auto.fleet.kernels.anneal import are_legal
from solvers.algorithms.auto.fleet.kernels.layout import PRIORITY, REQUIRED, WANTED, Node, State
from solvers.algorithms.auto.fleet.kernels.ledger import accept, undo
from solvers.algorithms.auto.fleet.kernels.recreate import insert_cheapest
from solvers.algorithms.auto.fleet.kernels.routes import is_broken
from solvers.algorithms.auto.fleet.kernels.ruin import ruin
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.rng import below, uniform


@kernel
def absorb(state: State, iterations: int, effort: int) -> int:
    """Iterate until no site is absent or an allowance is spent, and return how often.

    Every weight must be `PROHIBITIVE_WEIGHT`.
    """
    search = state.search
    search.effort = 0
    for iteration in range(iterations):
        if search.effort > effort or search.absent_count == 0:
            return iteration
        centre = state.centres[below(search.rng, search.centre_count)]
        if uniform(search.rng) < TUNING.near_absent_rate:
            centre = state.absent[below(search.rng, search.absent_count)]
            if state.nodes[centre].partner and uniform(search.rng) < 0.5:
                centre = state.nodes[centre].partner
        if ruin(state, centre) and _recreate(state):
            search.absent_count = 0
            for index in range(search.removed_count):
                site = state.absent[search.absent_count] = state.removed[index]
                search.absent_count += state.nodes[site].route == 0 and _is_needed(state.nodes[site])
            search.fewest_absent = min(search.fewest_absent, search.absent_count)
            accept(state)
        else:
            undo(state)
        for index in range(search.absent_count):
            state.absences[state.absent[index]] += 1.0
    return iterations


@inlined
def _is_needed(node: Node) -> bool:
    return node.shortfall[REQUIRED] + node.shortfall[PRIORITY] + node.shortfall[WANTED] > 0.0


@inlined
def _recreate(state: State) -> bool:
    """Whether the result is accepted."""
    search, credit, left_out = state.search, 0.0, 0
    for index in range(search.absent_count):
        site = state.removed[search.removed_count] = state.absent[index]
        search.removed_count += 1
        credit += state.absences[site]
    put_in_order(search, state.removed, state.keys, state.priority)
    for index in range(search.removed_count):
        site = state.removed[index]
        if _is_needed(state.nodes[site]) and insert_cheapest(state, site, ANY_DETOUR) == np.inf:
            left_out += 1
            credit -= state.absences[site]
            if credit < 0.0 and left_out >= search.absent_count:
                return False
    allowance = threshold(search.temperature, search.rng)
    for index in range(search.touched_count):
        totals = state.routes[state.touched[index]]
        if is_broken(totals):
            return False
        allowance += totals.kept_cost - totals.cost
    return (left_out < search.absent_count or credit > 0.0 or allowance > 0.0) and are_legal(state)
