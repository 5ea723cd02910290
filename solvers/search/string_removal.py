"""Which strings of consecutive stops a ruin removes (Christiaens and Vanden Berghe, 2020).

Each layout of routes takes the strings out in its own way, from the routes nearest to one stop.
"""

from __future__ import annotations

from typing import NamedTuple

from solvers.jit.decorators import inlined
from solvers.search.arithmetic import smaller
from solvers.search.rng import Rng, below, uniform

_SPLIT_RATE = 0.5  # the share of strings that spare some stops in their middle
_SPLIT_GROWTH = 0.9  # the chance of sparing one more


class String(NamedTuple):
    """Consecutive stops around a given one."""

    length: int  # with the spared stops
    ahead: int  # the stops after the given one, if the route goes on for that long
    spared_from: int
    spared: int


@inlined
def string_count(rng: Rng, mean_removed: float, longest: float, fewest: float) -> int:
    """How many strings of up to `longest` stops to take, so that `mean_removed` stops go on average."""
    spread = 4.0 * mean_removed / (1.0 + longest) + 1.0 - 2.0 * fewest
    return int(fewest + uniform(rng) * spread)


@inlined
def draw_string(rng: Rng, longest: float, stops: int) -> String:
    """A string that removes up to `longest` of a route's stops."""
    removed, spared = int(1.0 + uniform(rng) * smaller(longest, float(stops))), 0
    if 1 < removed < stops and uniform(rng) < _SPLIT_RATE:
        spared = 1
        while removed + spared < stops and uniform(rng) < _SPLIT_GROWTH:
            spared += 1
    return String(removed + spared, below(rng, removed + spared), 1 + below(rng, removed - 1), spared)


@inlined
def is_spared(string: String, place: int) -> bool:
    return string.spared_from <= place < string.spared_from + string.spared
