"""Which of VROOM's exploration levels to run within a time limit.

VROOM splits its limit evenly among a level's searches, so one that does not fit ends every search half done.
"""

from __future__ import annotations

import math
from collections.abc import Callable

_TIMES = (1.0, 2.5, 4.5, 7.5, 13.0, 20.0)  # that each level takes, as multiples of level 0's
_FIRST_SHARE = 0.03  # of the time, for a quick answer in case a thorough one comes too late
_LEAST_SHARE = 0.7  # of the time that a level takes, with which it is still worth running


def explore(
    search: Callable[[int, float], None], seconds_left: Callable[[], float], level: int | None
) -> None:
    """`search` runs a level for at most so many seconds. Without a `level`, each search times the next."""
    seconds = seconds_left()
    if math.isinf(seconds) or level == 0:
        search(len(_TIMES) - 1 if level is None else level, seconds)
        return
    search(0, _FIRST_SHARE * seconds)
    if level is not None:
        search(level, seconds_left())
        return
    unit, done = seconds - seconds_left(), 0
    if unit > _LEAST_SHARE * _FIRST_SHARE * seconds:  # it was cut short, so its time says nothing
        unit, done = math.inf, -1
    while done < len(_TIMES) - 1 and (left := seconds_left()) > 0:
        fitting = [level for level, time in enumerate(_TIMES) if _LEAST_SHARE * time * unit <= left]
        if (level := max(fitting, default=0)) <= done:
            return
        search(level, left)
        unit, done = (left - seconds_left()) / _TIMES[level], level
