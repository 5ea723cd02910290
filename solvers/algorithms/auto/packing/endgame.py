"""Chooses the bins to pack afresh by patterns: as many as that search can manage."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.packing.layout import HEAP, Bins, write_bin
from solvers.algorithms.auto.packing.patterns import MOST_STOPS, TOO_MANY, Patterns, cover, list_patterns
from solvers.algorithms.auto.tours import Indices

_MOST_PATTERNS = 10_000
_EFFORT = 10_000_000
_ROUNDING = 1e-9


class Endgame:
    def __init__(self, state: Bins, random: np.random.Generator) -> None:
        self.state, self.random = state, random
        self.size = 60.0
        """Stops in the next attempt."""

    def attempt(self) -> bool:
        """Whether it rid some bins of their overload."""
        state, group = self.state, self._group()
        if group is None:
            self.size *= 1.1
            return False
        work, class_of = self._prepare(group)
        count = list_patterns(state, work, _EFFORT)
        if count == TOO_MANY:
            self.size = 0.75 * len(work.members)
            return False
        # Short routes first, but seldom in the same order twice.
        work.live[:count] = np.argsort(work.lengths[:count] * self.random.uniform(1, 1.5, count))
        work.bounds[1] = count
        found = cover(work, _EFFORT)
        if found <= 0:
            self.size = len(work.members) * self.random.uniform(*((0.8, 1.2) if found else (1.2, 1.5)))
            return False
        waiting = work.live[work.chosen[:found]].tolist()
        for number, own in zip(group.tolist(), class_of.tolist(), strict=True):
            state.routes[0, 0] = 0
            if (pattern := next((p for p in waiting if work.classes[p] == own), None)) is not None:
                waiting.remove(pattern)
                width = 1 + work.stops[pattern, 0]
                state.routes[0, :width] = work.stops[pattern, :width]
            write_bin(state, number, 0)
        return True

    def _group(self) -> Indices | None:
        """Some overloaded bins, enough of the roomiest to make up for them, and some near those."""
        state = self.state
        bin_of, is_over = state.stops["bin"], state.bins["excess"] > 0
        counts = np.bincount(bin_of[bin_of >= 0], minlength=len(is_over))
        if counts.sum() > (MOST_STOPS - 1) * np.count_nonzero(state.bins["type"] != HEAP):
            return None
        overloaded = self.random.permutation(np.flatnonzero(is_over))
        while (is_chosen := self._balanced(overloaded, counts)) is None:
            overloaded = overloaded[: len(overloaded) // 2]
            if not len(overloaded):
                return None
        is_near = np.zeros(len(is_over), bool)
        is_near[bin_of[state.near[is_chosen[bin_of] & (bin_of >= 0), :12]]] = True
        order = np.argsort(self.random.random(len(is_over)) - 0.7 * is_near - 2 * is_chosen)
        group = order[np.cumsum(counts[order]) <= self.size]
        return group if len(group) >= is_chosen.sum() else None

    def _balanced(self, overloaded: Indices, counts: Indices) -> np.ndarray | None:
        """Marks them and the roomiest, until their stops could fit; None if those are too many."""
        room, is_chosen = self.state.room, np.zeros(len(counts), bool)
        is_chosen[overloaded] = True
        while counts[is_chosen].sum() <= self.size and is_chosen.sum() <= self.size:
            spare = room[is_chosen].sum(axis=0)
            if spare.min() >= -_ROUNDING:
                return is_chosen
            if is_chosen.all():
                break
            is_chosen[np.where(is_chosen, -np.inf, room[:, spare.argmin()]).argmax()] = True
        return None

    def _prepare(self, group: Indices) -> tuple[Patterns, Indices]:
        """Set up the search over patterns, and return it with each bin's class."""
        state, width = self.state, self.state.room.shape[1]
        members = np.flatnonzero(np.isin(state.stops["bin"], group))
        members = members[np.argsort(-state.sizes[members, 0], kind="stable")]
        traits = np.column_stack([state.bins["type"][group], state.capacity[group]])
        _, firsts, class_of, free = np.unique(traits, True, True, True, axis=0)
        depths = len(group) + MOST_STOPS + 2
        work = Patterns(
            members=members,
            sizes=-state.sizes[members, 0],
            models=group[firsts],
            free=free,
            slack=state.room[group].sum(axis=0) + _ROUNDING,
            stops=np.empty((_MOST_PATTERNS, 1 + MOST_STOPS), np.int64),
            classes=np.empty(_MOST_PATTERNS, np.int64),
            waste=np.empty((_MOST_PATTERNS, width)),
            lengths=np.empty(_MOST_PATTERNS),
            room=np.empty(width),
            chosen=np.zeros(depths, np.int64),
            live=np.empty(30 * _MOST_PATTERNS, np.int64),
            bounds=np.zeros(depths, np.int64),
            branch=np.zeros(depths, np.int64),
            uses=np.zeros(len(state.stops), np.int64),
        )
        return work, class_of
