"""The adaptive memory: queens and drones, past and present, that are nearly as good as the queen."""

from __future__ import annotations

from solvers.algorithms.hbmo.genes import RouteBee, RouteHive


class AdaptiveMemory:
    def __init__(self, size: int, margin: float) -> None:
        self.size = size
        self.margin = margin
        self.elite: list[RouteBee] = []

    def update(self, hive: RouteHive) -> None:
        """Keep the best within the margin, one for each cost."""
        limit = hive.queen.cost * (1 + self.margin)
        by_cost = {f"{bee.cost:.9e}": bee for bee in (*self.elite, *hive.bees) if bee.cost <= limit}
        self.elite = sorted(by_cost.values(), key=lambda bee: bee.cost)[: self.size]
