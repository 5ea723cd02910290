"""How far a solution is from a reference value."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.model.rules import Objective

# Values are published to two decimals, some rounded and some cut.
PUBLISHED_PRECISION = 0.01


def tolerance(best: float) -> float:
    """The difference within which a cost equals `best`. The relative bound is for small costs."""
    return min(PUBLISHED_PRECISION, 1e-4 * best)


@dataclass(frozen=True)
class Gap:
    percent: float | None
    """The gap in cost. None if vehicles come first and their numbers differ, as costs then do not compare."""
    extra_vehicles: int = 0

    @classmethod
    def between(
        cls, objective: Objective, vehicles: int, cost: float, best_vehicles: int, best_cost: float
    ) -> Gap:
        if objective is Objective.VEHICLES and vehicles != best_vehicles:
            return cls(None, vehicles - best_vehicles)
        excess = cost - best_cost
        if abs(excess) <= tolerance(best_cost):
            return cls(0.0)
        return cls(100 * excess / best_cost if best_cost else None)

    @property
    def is_hit(self) -> bool:
        """Whether the solution is as good as the reference, or better."""
        return self.percent == 0 or self.is_record

    @property
    def is_record(self) -> bool:
        return self.extra_vehicles < 0 or (self.percent is not None and self.percent < 0)

    def __str__(self) -> str:
        if self.extra_vehicles:
            return f"{self.extra_vehicles:+} vehicle{'' if abs(self.extra_vehicles) == 1 else 's'}"
        return "–" if self.percent is None else f"{self.percent:.2f}%"
