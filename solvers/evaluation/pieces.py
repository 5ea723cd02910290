"""A vehicle's state as a piecewise linear function of its departure time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

NOISE = 1e-9


class State(NamedTuple):
    """How far a vehicle has got."""

    departure: float  # from the route's start
    clock: float
    driving: float  # so far
    left: float  # of the present leg, on clear roads


class Choice(NamedTuple):
    """A break that was taken, or a window that was used."""

    before: Choice | None
    is_break: bool
    first: tuple[float, float]  # a departure, and the start of the break or the opening of the window
    last: tuple[float, float]

    def time(self, departure: float) -> float:
        (low, early), (high, late) = self.first, self.last
        if early == late or high <= low:
            return early
        return early + (late - early) * (departure - low) / (high - low)


class Piece(NamedTuple):
    """The states for a range of departures. They are linear between the two ends, which may be one."""

    first: State
    last: State
    taken: int  # breaks that are behind it
    choice: Choice | None = None

    def at(self, share: float) -> State:
        if not 0 < share < 1:
            return self.last if share >= 1 else self.first
        return State(*[a + share * (b - a) for a, b in zip(self.first, self.last, strict=True)])

    def part(self, low: float, high: float) -> Piece:
        """The piece between two shares of its range."""
        return Piece(self.at(low), self.at(high), self.taken, self.choice)

    def mapped(self, change: Callable[[State], State]) -> Piece:
        return Piece(change(self.first), change(self.last), self.taken, self.choice)

    def cut(self, first: float, last: float, levels: Iterable[float]) -> list[Piece]:
        """The parts between the places where a linear value, given at both ends, crosses the levels."""
        low, high = min(first, last) + NOISE, max(first, last) - NOISE
        shares = sorted((level - first) / (last - first) for level in levels if low < level < high)
        return [self.part(*ends) for ends in pairwise([0.0, *shares, 1.0])] if shares else [self]

    def between(self, earliest: float, latest: float, tolerance: float) -> Piece | None:
        """The part whose clock is in that range. The clock never falls as the departure gets later."""
        first, last = self.first.clock, self.last.clock
        if first > latest + tolerance or last < earliest or earliest > latest + tolerance:
            return None
        if last - first <= NOISE or (earliest <= first and last <= latest):
            return self
        low = (earliest - first) / (last - first)
        return self.part(low, max(low, (latest - first) / (last - first)))


Figures = Callable[[State], tuple[float, ...]]
_Range = tuple[float, float]  # of departures


class _Rated(NamedTuple):
    piece: Piece
    low: float
    high: float
    lines: list[tuple[float, float]]  # each figure's value at `low`, and its slope


def undominated(pieces: Iterable[Piece], figures: Figures, *, in_order: bool) -> list[Piece]:
    """The parts that no other piece beats at the same departure. Of two that are equal, the first stays.

    To beat is to be no higher in any of the linear `figures`; or `in_order`, in the first that differs.
    """
    kept: list[tuple[_Rated, list[_Range]]] = []
    for piece in pieces:
        low, high = piece.first.departure, piece.last.departure
        ends = zip(figures(piece.first), figures(piece.last), strict=True)
        new = _Rated(piece, low, high, [(a, (b - a) / (high - low) if high > low else 0.0) for a, b in ends])
        rivals = [entry for entry in kept if entry[0].low <= high + NOISE and low <= entry[0].high + NOISE]
        ranges = [(low, high)]
        for rival, held in rivals:
            ranges = _unbeaten(new, ranges, rival, held, in_order) if ranges else ranges
        if ranges:
            for rival, held in rivals:
                held[:] = _unbeaten(rival, held, new, ranges, in_order)
            kept = [*(entry for entry in kept if entry[1]), (new, ranges)]
    return [
        piece.part((start - low) / (high - low), (end - low) / (high - low)) if high > low else piece
        for (piece, low, high, _), ranges in kept
        for start, end in ranges
    ]


def _unbeaten(
    own: _Rated, ranges: list[_Range], rival: _Rated, held: list[_Range], in_order: bool
) -> list[_Range]:
    for low, high in held:
        low, high = max(low, own.low), min(high, own.high)
        if low <= high + NOISE:
            for start, end in _beaten(own, rival, low, max(low, high), in_order):
                ranges = [rest for whole in ranges for rest in _without(whole, start, end)]
    return ranges


def _beaten(own: _Rated, rival: _Rated, low: float, high: float, in_order: bool) -> Iterator[_Range]:
    for (value, slope), (other, other_slope) in zip(own.lines, rival.lines, strict=True):
        first = value + slope * (low - own.low) - other - other_slope * (low - rival.low)
        last = first + (slope - other_slope) * (high - low)
        if max(first, last) < -NOISE:
            return
        if first < -NOISE:
            low += (high - low) * min(1.0, first / (first - last))
        elif last < -NOISE:
            high = low + (high - low) * max(0.0, first / (first - last))
        if in_order and max(abs(first), abs(last)) > NOISE:
            break
    yield low, high


def _without(whole: _Range, start: float, end: float) -> list[_Range]:
    low, high = whole
    if start <= low + NOISE and high - NOISE <= end:
        return []
    if min(high, end) - max(low, start) <= NOISE:
        return [whole]
    return [(a, b) for a, b in ((low, start), (end, high)) if b - a > NOISE]
