"""Fits absent sites into the routes without breaking a rule, by ruin and recreate with absence counters.

A plan is accepted when those it leaves out have been left out less often, so the awkward sites get places
first (Christiaens and Vanden Berghe, 2020).
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import RouteSet, Search, Sites
from solvers.algorithms.auto.classic.kernels.recreate import insert_cheapest, order_removed
from solvers.algorithms.auto.classic.kernels.routes import copy_touched, is_broken
from solvers.algorithms.auto.classic.kernels.ruin import ruin
from solvers.algorithms.auto.common import ANY_DETOUR, threshold
from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined, kernel
from solvers.search.rng import uniform


@kernel
def absorb(sites: Sites, plan: RouteSet, kept: RouteSet, search: Search, iterations: int, effort: int) -> int:
    """Iterate until no site is absent or an allowance is spent, and return how often.

    Every weight must be `PROHIBITIVE_WEIGHT`.
    """
    search.effort = 0
    for iteration in range(iterations):
        if search.effort > effort or search.absent_count == 0:
            return iteration
        centre = search.centres[int(uniform(search.rng) * search.centre_count)]
        if uniform(search.rng) < TUNING.near_absent_rate:
            centre = search.absent[int(uniform(search.rng) * search.absent_count)]
        ruin(sites, plan, search, centre)
        left_out = _recreate(sites, plan, kept, search)
        if left_out < 0:
            copy_touched(sites, kept, plan, search)
        else:
            copy_touched(sites, plan, kept, search)
            for index in range(left_out):
                search.absent[index] = search.removed[index]
            search.absent_count = left_out
            search.fewest_absent = min(search.fewest_absent, left_out)
        for index in range(search.absent_count):
            search.absences[search.absent[index]] += 1.0
    return iterations


@inlined
def _recreate(sites: Sites, plan: RouteSet, kept: RouteSet, search: Search) -> int:
    """How many sites are left out, now at the front of `search.removed`; -1 if the plan is rejected."""
    credit = 0.0
    for index in range(search.absent_count):
        site = search.removed[search.removed_count] = search.absent[index]
        search.removed_count += 1
        credit += search.absences[site]
    order_removed(sites, search)
    left_out = 0
    for index in range(search.removed_count):
        site = search.removed[index]
        if insert_cheapest(sites, plan, search, site, ANY_DETOUR) == np.inf:
            search.removed[left_out] = site
            left_out += 1
            credit -= search.absences[site]
            if credit < 0.0 and left_out >= search.absent_count:
                return -1
    allowance = threshold(search.temperature, search.rng)
    for index in range(search.touched_count):
        route = search.touched[index]
        if is_broken(sites, plan, route):
            return -1
        allowance += kept.length[route] - plan.length[route]
    return left_out if left_out < search.absent_count or credit > 0.0 or allowance > 0.0 else -1
