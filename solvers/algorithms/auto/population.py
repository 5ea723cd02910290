"""A few good tours that differ from each other."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable
from operator import attrgetter

import numpy as np

from solvers.algorithms.auto.members import Members, dismiss, enrol
from solvers.algorithms.auto.tours import Found, Tour
from solvers.search.records import blank

by_score = attrgetter("score")


class Population:
    def __init__(self, size: int, plain: Callable[[Tour], Tour]) -> None:
        self.size, self._plain = size, plain
        self.members: list[Found] = []
        """The members, the best first."""
        self._table = blank(Members)
        self._table.ranking[:] = np.arange(len(self._table.ranking))

    def add(self, found: Found, spacing: float) -> None:
        """Add a member. If that is one too many, drop one within `spacing` of a better, or else the worst."""
        rank = bisect(self.members, found.score, key=by_score)
        self.members.insert(rank, found)
        enrol(self._table, self._plain(found.tour), found.score.cost, rank)
        if len(self.members) > self.size:
            del self.members[dismiss(self._table, spacing)]

    def spread(self) -> float:
        """The mean share of legs in which two members differ."""
        slots = self._table.ranking[: len(self.members)]
        return float(self._table.apart[np.ix_(slots, slots)].sum()) / max(1, len(slots) * (len(slots) - 1))

    def parents(self, random: np.random.Generator) -> tuple[Tour, Tour]:
        count = len(self.members)
        first = int(count * min(random.random(), random.random()))
        second = (first + 1 + int((count - 1) * random.random())) % count
        return self.members[first].tour, self.members[second].tour
