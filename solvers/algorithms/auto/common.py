"""The few kernels that both sets use."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import inlined
from solvers.search.rng import Rng, uniform

SLACK = 5e-7  # half of what `verify` forgives
ORDERS = 16  # of insertion
PROHIBITIVE_WEIGHT = 1e100
ANY_DETOUR = 1e50


@inlined
def positive(value: float) -> float:
    return value if value > 0.0 else 0.0


@inlined
def larger(one: float, other: float) -> float:
    return one if one > other else other


@inlined
def smaller(one: float, other: float) -> float:
    return one if one < other else other


@inlined
def noticeable(excess: float, least: float) -> float:
    """Nothing if the excess is rounding noise; else the excess and a bit."""
    excess = positive(excess - SLACK)
    return excess + smaller(least, 1e30 * excess)


@inlined
def threshold(temperature: float, rng: Rng) -> float:
    """By how much simulated annealing lets the cost rise this time."""
    return -temperature * math.log(1.0 - uniform(rng))


@inlined
def adapted(weight: float, is_broken: bool, usual: float, search: Any) -> float:
    """A route's weight for a rule rises while it breaks the rule, and slowly falls while it does not."""
    weight *= search.weight_rise if is_broken else search.weight_fall
    return smaller(larger(weight, TUNING.lowest_weight * usual), TUNING.highest_weight * usual)


@inlined
def near_anchor(search: Any, centres: Any, near: Any, neighbours: int) -> Any:
    """Where to ruin. Bursts around one site keep its part of the matrix in the processor's cache."""
    if uniform(search.rng) < larger(TUNING.new_anchor_rate, 4.0 / search.centre_count):
        search.anchor = int(uniform(search.rng) * search.centre_count)
    return near[centres[search.anchor], int(uniform(search.rng) * min(TUNING.around_anchor, neighbours))]


@inlined
def string_count(search: Any, longest: float, fewest: float) -> int:
    spread = 4.0 * search.mean_removed / (1.0 + longest) + 1.0 - 2.0 * fewest
    return int(fewest + uniform(search.rng) * spread)


@inlined
def string_size(search: Any, longest: float, stops: int) -> tuple[int, int]:
    """How many stops a string removes, and how many it spares in its middle."""
    count, spared = int(1.0 + uniform(search.rng) * longest), 0
    if 1 < count < stops and uniform(search.rng) < search.split_rate:
        spared = 1
        while count + spared < stops and uniform(search.rng) < search.split_growth:
            spared += 1
    return count, spared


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
