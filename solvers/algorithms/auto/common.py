"""The kernels that the classic and the fleet search both use."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined
from solvers.search.arithmetic import larger, positive, smaller
from solvers.search.penalties import adapted
from solvers.search.rng import uniform

SLACK = 5e-7  # half of what `verify` forgives
ORDERS = 16  # of insertion
PROHIBITIVE_WEIGHT = 1e100
ANY_DETOUR = 1e50


@inlined
def noticeable(excess: float, least: float) -> float:
    """The excess plus `least`, or 0 if the excess is only rounding noise."""
    excess = positive(excess - SLACK)
    return excess + smaller(least, 1e30 * excess)


@inlined
def route_weight(weight: float, is_broken: bool, usual: float, search: Any) -> float:
    """A route's own weight for a rule, after one step of the penalty controller."""
    low, high = TUNING.lowest_weight * usual, TUNING.highest_weight * usual
    return adapted(weight, is_broken, search.weight_rise, search.weight_fall, low, high)


@inlined
def near_anchor(search: Any, centres: Any, near: Any, neighbours: int) -> Any:
    """The site to ruin around. Bursts near one site keep its rows of the matrix in the processor's cache."""
    if uniform(search.rng) < larger(TUNING.new_anchor_rate, 4.0 / search.centre_count):
        search.anchor = int(uniform(search.rng) * search.centre_count)
    return near[centres[search.anchor], int(uniform(search.rng) * min(TUNING.around_anchor, neighbours))]


@inlined
def takes_another_string(search: Any, stops: int, counts_as_long: bool) -> bool:
    """Whether a route that has lost a string in this ruin loses one more."""
    is_long = stops > TUNING.long_route or counts_as_long
    return is_long and uniform(search.rng) <= TUNING.second_string_rate


@inlined
def put_in_order(search: Any, removed: Any, keys: Any, priority: Any) -> None:
    """Sort the removed sites by one of the priorities, or shuffle them; and choose how widely to look."""
    search.thorough = uniform(search.rng) < search.thorough_rate
    order = np.uint16(uniform(search.rng) * ORDERS)
    shuffled = uniform(search.rng) < TUNING.shuffled_share
    count = np.uint64(search.removed_count)
    for index in range(count):
        site, chance = removed[index], uniform(search.rng)
        key = chance if shuffled else larger(smaller(float(priority[order, site]), 1e38), -1e38)
        # A finite, single-precision key leaves 29 bits free: for chance to break ties, and for the site.
        bits = np.float64(np.float32(key)).view(np.uint64) | np.uint64(chance * 512) << np.uint64(20)
        keys[index] = np.uint64(bits | np.uint64(site)).view(np.float64)
    # Counting takes more steps than sorting, but none of them is a mispredicted branch.
    for index in range(count):
        rank = 0
        for other in range(count):
            rank += keys[other] < keys[index]
        removed[np.uint64(rank)] = np.float64(keys[index]).view(np.uint64) & np.uint64(2**20 - 1)
