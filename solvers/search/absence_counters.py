"""The rules of fleet minimisation by absence counters (Christiaens and Vanden Berghe, 2020).

The stops of a dropped route are absent. Each step ruins some routes, and inserts what it can of the removed
and the absent stops without breaking a rule. A step starts with the absent stops' counters as its credit, and
pays the counter of each stop that it leaves out. So the stops that are hardest to place get places first.
"""

from __future__ import annotations

from typing import Any

from solvers.jit.decorators import inlined
from solvers.search.rng import Rng, below, uniform

_NEAR_ABSENT_RATE = 0.5


@inlined
def ruin_centre(rng: Rng, anywhere: Any, absent: Any, count: int) -> Any:
    """The stop to ruin around: an absent one, or else `anywhere`."""
    return absent[below(rng, count)] if count and uniform(rng) < _NEAR_ABSENT_RATE else anywhere


@inlined
def queue_absent(absent: Any, count: int, absences: Any, queue: Any, queued: int) -> float:
    """Put the absent stops behind the first `queued` of the queue, and return the step's credit."""
    credit = 0.0
    for index in range(count):
        queue[queued + index] = absent[index]
        credit += absences[absent[index]]
    return credit


@inlined
def is_hopeless(left_out: int, absent: int, credit: float) -> bool:
    """Whether the step will be rejected, whatever becomes of the stops that are still to be inserted."""
    return credit < 0.0 and left_out >= absent


@inlined
def is_accepted(left_out: int, absent: int, credit: float, gain: float) -> bool:
    """Whether to keep a step that never was hopeless. Between equal absences, `gain` decides."""
    return left_out < absent or credit > 0.0 or gain > 0.0


@inlined
def count_absences(absent: Any, count: int, absences: Any) -> None:
    for index in range(count):
        absences[absent[index]] += 1.0
