"""Annealed ruin and reinsertion in short strides, with penalties that follow the search."""

from __future__ import annotations

import math

from solvers.search.penalties import Penalties
from solvers.search.rng import Rng
from solvers.search.routes import set_penalties, total_excess
from solvers.search.ruin import anneal
from solvers.search.state import SearchState, Tour, new_tour, typical_leg

STRIDE = 100  # steps between two pauses
_COLD = 0.02  # the last temperature, in typical legs
_TOLERATED = 2 / 3  # the share of the strides that may end beyond a limit

HARD = Penalties(1e6, 1e6)
# With cheaper overload, a nearly full fleet never gets back to feasibility.
SOFT = Penalties(10.0, 2.0, lowest_load=7.0, lowest_time=0.3, highest=1e6)


class Annealer:
    """Anneals the plan's routes, and keeps the shortest feasible ones that beat `record` in `found`."""

    def __init__(self, plan: SearchState, rng: Rng, soft: bool) -> None:
        self.plan, self.rng, self.soft = plan, rng, soft
        self.found, self.record, self.penalties = new_tour(plan), math.inf, SOFT if soft else HARD
        self._leg = typical_leg(plan)

    def begin(self, found: Tour, record: float, penalties: Penalties) -> None:
        self.found, self.record, self.penalties = found.copy(), record, penalties

    def temperature(self, heat: float, progress: float) -> float:
        return self._leg * heat * min(1.0, _COLD / heat) ** progress

    def stride(self, temperature: float, rise: float) -> None:
        set_penalties(self.plan, self.penalties)
        self.record = anneal(self.plan, self.rng, STRIDE, temperature, temperature, self.found, self.record)
        if self.soft:
            self.penalties = self.penalties.adapted(total_excess(self.plan), rise, _TOLERATED)
