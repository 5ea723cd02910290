"""How far a solution is from a reference value."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.model.rules import Objective

# Values are published to two decimals, some rounded and some cut.
PUBLISHED_PRECISION = 0.01


def tolerance(best: float) -> float:
    """How near counts as equal. The second bound keeps small distances from all doing so."""
    return min(PUBLISHED_PRECISION, 1e-4 * best)


@dataclass(frozen=True)
class Gap:
    percent: float | None
    """None where vehicles come first and the fleets differ: those distances cannot be compared."""
    extra_vehicles: int = 0

    @classmethod
    def between(
        cls, objective: Objective, vehicles: int, distance: float, best_vehicles: int, best_distance: float
    ) -> Gap:
        if objective is Objective.VEHICLES and vehicles != best_vehicles:
            return cls(None, vehicles - best_vehicles)
        excess = distance - best_distance
        if abs(excess) <= tolerance(best_distance):
            return cls(0.0)
        return cls(100 * excess / best_distance if best_distance else None)

    @property
    def is_hit(self) -> bool:
        """As good as the reference, or better."""
        return self.percent == 0 or self.is_record

    @property
    def is_record(self) -> bool:
        return self.extra_vehicles < 0 or (self.percent is not None and self.percent < 0)

    def __str__(self) -> str:
        if self.extra_vehicles:
            return f"{self.extra_vehicles:+} vehicle{'' if abs(self.extra_vehicles) == 1 else 's'}"
        return "–" if self.percent is None else f"{self.percent:.2f}%"
