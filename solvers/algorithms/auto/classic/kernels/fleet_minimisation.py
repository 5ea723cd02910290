"""Fleet minimisation on the classic layout, by the rules in `solvers.search.absence_counters`."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import RouteSet, Search, Sites
from solvers.algorithms.auto.classic.kernels.recreate import insert_cheapest, order_removed
from solvers.algorithms.auto.classic.kernels.routes import copy_touched, is_broken
from solvers.algorithms.auto.classic.kernels.ruin import ruin
from solvers.algorithms.auto.common import ANY_DETOUR
from solvers.jit.decorators import inlined, kernel
from solvers.search.absence_counters import (
    count_absences,
    is_accepted,
    is_hopeless,
    queue_absent,
    ruin_centre,
)
from solvers.search.rng import below, threshold


@kernel
def place_absent(
    sites: Sites, plan: RouteSet, kept: RouteSet, search: Search, iterations: int, effort: int
) -> int:
    """Iterate until no site is absent or an allowance is spent, and return how often.

    Every weight must be `PROHIBITIVE_WEIGHT`.
    """
    search.effort = 0
    for iteration in range(iterations):
        if search.effort > effort or search.absent_count == 0:
            return iteration
        anywhere = search.centres[below(search.rng, search.centre_count)]
        ruin(sites, plan, search, ruin_centre(search.rng, anywhere, search.absent, search.absent_count))
        left_out = _recreate(sites, plan, kept, search)
        if left_out < 0:
            copy_touched(sites, kept, plan, search)
        else:
            copy_touched(sites, plan, kept, search)
            for index in range(left_out):
                search.absent[index] = search.removed[index]
            search.absent_count = left_out
            search.fewest_absent = min(search.fewest_absent, left_out)
        count_absences(search.absent, search.absent_count, search.absences)
    return iterations


@inlined
def _recreate(sites: Sites, plan: RouteSet, kept: RouteSet, search: Search) -> int:
    """How many sites are left out, now at the front of `search.removed`; -1 if the plan is rejected."""
    absent = search.absent_count
    credit = queue_absent(search.absent, absent, search.absences, search.removed, search.removed_count)
    search.removed_count += absent
    order_removed(sites, search)
    left_out = 0
    for index in range(search.removed_count):
        site = search.removed[index]
        if insert_cheapest(sites, plan, search, site, ANY_DETOUR) == np.inf:
            search.removed[left_out] = site
            left_out += 1
            credit -= search.absences[site]
            if is_hopeless(left_out, absent, credit):
                return -1
    allowance = threshold(search.temperature, search.rng)
    for index in range(search.touched_count):
        route = search.touched[index]
        if is_broken(sites, plan, route):
            return -1
        allowance += kept.length[route] - plan.length[route]
    return left_out if is_accepted(left_out, absent, credit, allowance) else -1
