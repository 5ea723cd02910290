"""The penalty controller: a rule's weight rises while the search breaks the rule, and falls otherwise."""

from __future__ import annotations

import math
from typing import NamedTuple

from solvers.jit.decorators import inlined


def _adapted(weight: float, is_broken: bool, rise: float, fall: float, low: float, high: float) -> float:
    return min(max(weight * (rise if is_broken else fall), low), high)


adapted = inlined(_adapted)
"""A weight after one step, for kernels."""


def fall_for(rise: float, tolerated: float) -> float:
    """The factor that holds a weight steady when its rule is broken in the share `tolerated` of the steps."""
    return rise ** (-tolerated / (1 - tolerated))


class Penalties(NamedTuple):
    """The weights of excess load and of time warp, as multiples of a search's usual weights."""

    load: float
    time: float
    lowest_load: float = 0.0
    lowest_time: float = 0.0
    highest: float = math.inf

    def adapted(self, excess: tuple[float, float], rise: float, tolerated: float) -> Penalties:
        """The weights after a solution with this excess load and time warp."""
        fall = fall_for(rise, tolerated)
        return self._replace(
            load=_adapted(self.load, excess[0] > 0, rise, fall, self.lowest_load, self.highest),
            time=_adapted(self.time, excess[1] > 0, rise, fall, self.lowest_time, self.highest),
        )

    def halfway_to(self, load: float, time: float) -> Penalties:
        """The geometric means of these weights and the given ones, within the bounds."""
        return self._replace(
            load=min(max(math.sqrt(self.load * load), self.lowest_load), self.highest),
            time=min(max(math.sqrt(self.time * time), self.lowest_time), self.highest),
        )
