"""The order of one vehicle's stops that is least late. Breaks and loads are for the caller to check."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from solvers.planning.live.steps import Call, StepKind
from solvers.planning.live.timing import Position, Timer

_EXACT = 7  # up to so many stops, every order is considered
_STOPS_TIMED = 150_000  # in a local search, which a person is waiting for


def least_late(timer: Timer, position: Position, calls: Sequence[Call]) -> list[Call]:
    """The stops in the order with the least sum of lateness and overtime that is found."""
    search = _Search(timer, position, calls)
    order = search.improved(list(range(len(calls))))
    if len(calls) <= _EXACT:
        order = search.best(order)
    return [calls[index] for index in order]


class _Search:
    def __init__(self, timer: Timer, position: Position, calls: Sequence[Call]) -> None:
        self.leaves, self.ends_by = position.leaves, timer.problem.latest_end(timer.vehicle)
        self.windows = [timer.windows(call) for call in calls]
        self._timer, self._calls = timer, [*calls, Call(StepKind.END, timer.vehicle.end)]
        self._places = [*(call.node for call in calls), position.node]
        self._legs: dict[tuple[int, int], tuple[float, float]] = {}

    def visit(self, before: int, stop: int, clock: float) -> tuple[float, float]:
        """The time of leaving the stop, and its lateness. Index -1 is the start, and the end."""
        if (leg := self._legs.get((before, stop))) is None:
            step = self._timer.step(self._places[before], self._calls[stop])
            leg = self._legs[before, stop] = step.drive, step.stay
        clock = self._timer.traffic.arrival(clock, leg[0])
        if stop < 0:
            return clock, max(0.0, clock - self.ends_by)
        for opens, closes in self.windows[stop]:
            if clock <= closes:
                return max(clock, opens) + leg[1], 0.0
        return clock + leg[1], clock - closes

    def score(self, order: Sequence[int], bound: float = math.inf) -> tuple[float, float]:
        """The lateness and the end. It gives up once the lateness is above `bound`."""
        before, clock, total = -1, self.leaves, 0.0
        for stop in (*order, -1):
            clock, late = self.visit(before, stop, clock)
            before, total = stop, total + late
            if total > bound:
                break
        return round(total, 6), clock

    def improved(self, order: list[int]) -> list[int]:
        by_deadline = sorted(order, key=lambda stop: self.windows[stop][-1][1])
        budget, found = _STOPS_TIMED // 2 // max(1, len(order)), []
        for current in (order, by_deadline):
            best, left, has_gained = self.score(current), budget, True
            while has_gained and left > 0 and best[0]:
                has_gained = False
                for move in _moves(len(order)):
                    other = _moved(current, *move)
                    if (score := self.score(other, best[0] + 1e-6)) < (best[0], best[1] - 1e-6):
                        current, best, has_gained = other, score, True
                    if (left := left - 1) <= 0:
                        break
            found.append((best[0], current))
        return min(found, key=lambda pair: pair[0])[1]

    def best(self, known: list[int]) -> list[int]:
        """The least late order, by branch and bound."""
        least = self.score(known)[0]

        def extend(order: list[int], rest: list[int], clock: float, total: float) -> None:
            nonlocal known, least
            if not rest and (total := total + self.visit(order[-1], -1, clock)[1]) < least - 1e-6:
                known, least = order, total
            for stop in rest:
                leaves, late = self.visit(order[-1] if order else -1, stop, clock)
                others = [other for other in rest if other != stop]
                certain = sum(max(0.0, leaves - self.windows[other][-1][1]) for other in others)
                if total + late + certain < least - 1e-6:
                    extend([*order, stop], others, leaves, total + late)

        if known:
            extend([], known, self.leaves, 0.0)
        return known


def _moves(count: int) -> Iterator[tuple[int, int, int]]:
    """Each run of up to three stops with each other place for it, the nearest places first."""
    for distance in range(1, count):
        for length in (1, 2, 3):
            for first in range(count - length + 1):
                places = (first - distance, first + distance)
                yield from ((first, length, to) for to in places if 0 <= to <= count - length)


def _moved(order: list[int], first: int, length: int, to: int) -> list[int]:
    rest = order[:first] + order[first + length :]
    return rest[:to] + order[first : first + length] + rest[to:]
