"""Fleet minimisation on the fleet layout, by the rules in `solvers.search.absence_counters`."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import ANY_DETOUR, put_in_order
from solvers.algorithms.auto.fleet.kernels.anneal import are_legal
from solvers.algorithms.auto.fleet.kernels.layout import PRIORITY, REQUIRED, WANTED, Node, State
from solvers.algorithms.auto.fleet.kernels.recreate import insert_cheapest
from solvers.algorithms.auto.fleet.kernels.routes import is_broken
from solvers.algorithms.auto.fleet.kernels.ruin import ruin
from solvers.algorithms.auto.fleet.kernels.undo_log import accept, undo
from solvers.jit.decorators import inlined, kernel
from solvers.search.absence_counters import (
    count_absences,
    is_accepted,
    is_hopeless,
    queue_absent,
    ruin_centre,
)
from solvers.search.rng import below, threshold, uniform


@kernel
def place_absent(state: State, iterations: int, effort: int) -> int:
    """Iterate until no site is absent or an allowance is spent, and return how often.

    Every weight must be `PROHIBITIVE_WEIGHT`.
    """
    search = state.search
    search.effort = 0
    for iteration in range(iterations):
        if search.effort > effort or search.absent_count == 0:
            return iteration
        anywhere = state.centres[below(search.rng, search.centre_count)]
        centre = ruin_centre(search.rng, anywhere, state.absent, search.absent_count)
        if centre != anywhere and state.nodes[centre].partner and uniform(search.rng) < 0.5:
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
        count_absences(state.absent, search.absent_count, state.absences)
    return iterations


@inlined
def _is_needed(node: Node) -> bool:
    return node.shortfall[REQUIRED] + node.shortfall[PRIORITY] + node.shortfall[WANTED] > 0.0


@inlined
def _recreate(state: State) -> bool:
    """Whether the result is accepted."""
    search, absent, left_out = state.search, state.search.absent_count, 0
    credit = queue_absent(state.absent, absent, state.absences, state.removed, search.removed_count)
    search.removed_count += absent
    put_in_order(search, state.removed, state.keys, state.priority)
    for index in range(search.removed_count):
        site = state.removed[index]
        if _is_needed(state.nodes[site]) and insert_cheapest(state, site, ANY_DETOUR) == np.inf:
            left_out += 1
            credit -= state.absences[site]
            if is_hopeless(left_out, absent, credit):
                return False
    allowance = threshold(search.temperature, search.rng)
    for index in range(search.touched_count):
        totals = state.routes[state.touched[index]]
        if is_broken(totals):
            return False
        allowance += totals.kept_cost - totals.cost
    return is_accepted(left_out, absent, credit, allowance) and are_legal(state)
