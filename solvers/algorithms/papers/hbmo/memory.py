"""The adaptive memory of section 3.2: good queens, good drones, and the paths that they have in common."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.papers.hbmo.genes import RouteBee, RouteHive
from solvers.search.state import Tour

NO_LEG = -1


class AdaptiveMemory:
    def __init__(self, size: int, margin: float, quorum: float) -> None:
        self.size = size
        self.margin = margin
        self.quorum = quorum
        self.elite: list[RouteBee] = []
        self.paths: Tour | None = None
        """A partial solution: each customer's successor, or `NO_LEG`."""

    def update(self, hive: RouteHive) -> None:
        self._keep_elite(hive)
        if self.quorum and hive.drones:
            self._keep_paths(hive)

    def _keep_elite(self, hive: RouteHive) -> None:
        """Rules 1 and 2: the best within the margin, past and present, one for each cost."""
        limit = hive.queen.cost * (1 + self.margin)
        by_cost = {f"{bee.cost:.9e}": bee for bee in (*self.elite, *hive.bees) if bee.cost <= limit}
        self.elite = sorted(by_cost.values(), key=lambda bee: bee.cost)[: self.size]

    def _keep_paths(self, hive: RouteHive) -> None:
        """Rule 3: the queen's legs that a quorum of drones have too. Each stays until another replaces it."""
        queen = hive.queen.genes.successors
        shares = np.mean([drone.genes.successors == queen for drone in hive.drones], axis=0)
        known = np.full_like(queen, NO_LEG) if self.paths is None else self.paths
        self.paths = np.where(shares >= self.quorum, queen, known)
