"""Traffic by time of day, with the pace changing in mid-leg (Ichoua, Gendreau and Potvin, 2003).

Times are minutes from midnight, and every day has the same periods. A *drive* is the time that a leg takes on
clear roads.
"""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

from solvers.model.errors import InputError

MINUTES_A_DAY = 24 * 60
LEAST_FACTOR, MOST_FACTOR = 0.1, 20.0
EXAMPLE = "07:00-09:00=1.5,16:00-18:00=1.3"
_TIME = r"(\d\d?)(?:[:.]([0-5]\d))?"
_PERIOD = re.compile(rf"{_TIME}\s*[-\u2013]\s*{_TIME}\s*[=x×]\s*(-?(?:\d+[.,]?\d*|\.\d+))", re.ASCII)
# A comma may be a factor's decimal mark, so it ends a period only where the next one begins.
_BETWEEN = re.compile(r"[;\n]|(?<=[\d.])[,\s]+(?=\d[\d:.]{0,4}\s*[-\u2013])", re.ASCII)


class Period(NamedTuple):
    """Whole minutes in which driving takes `factor` times as long. It passes midnight if `end` < `start`."""

    start: int
    end: int
    factor: float

    @property
    def hours(self) -> str:
        return "{:02}:{:02}-{:02}:{:02}".format(*divmod(self.start, 60), *divmod(self.end, 60))

    def __str__(self) -> str:
        return f"{self.hours}={repr(self.factor).removesuffix('.0')}"


class Traffic(tuple[Period, ...]):
    """A day's periods in order, made from their text or from triples. It is false if there are none."""

    def __new__(cls, periods: str | Iterable[tuple[float, float, float]] = ()) -> Self:
        try:
            checked = sorted(
                _checked(*p) for p in (_parsed(periods) if isinstance(periods, str) else periods)
            )
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(f"Traffic is a list of periods, such as {EXAMPLE}.") from None
        for (_, end, one), (start, _, other) in pairwise(_within_a_day(checked)):
            if start < end:
                raise InputError(f"The traffic periods {one.hours} and {other.hours} overlap.")
        return super().__new__(cls, (period for period in checked if period.factor != 1))

    def __str__(self) -> str:
        return ",".join(map(str, self))

    @property
    def in_words(self) -> str:
        return ", ".join(f"{period.hours} × {period.factor:g}" for period in self)

    @cached_property
    def paces(self) -> tuple[list[float], list[float]]:
        """The times from which each pace holds, the first being midnight, and the paces' factors."""
        spans = _within_a_day(self)
        changes = {0: 1.0} | {end: 1.0 for _, end, _ in spans} | {start: p.factor for start, _, p in spans}
        starts = sorted(changes.keys() - {MINUTES_A_DAY})
        return [float(start) for start in starts], [changes[start] for start in starts]

    @cached_property
    def fastest(self) -> float:
        """The least factor of the day. No drive takes less than that many times as long."""
        return min(self.paces[1])

    def pace_at(self, time: float) -> tuple[float, float]:
        """The factor at that time, and until when it is sure to hold."""
        (starts, factors), rest = self.paces, time % MINUTES_A_DAY
        index = bisect_right(starts, rest)
        return factors[index - 1], time - rest + (starts[index] if index < len(starts) else MINUTES_A_DAY)

    def changes(self, after: float, before: float) -> Iterator[float]:
        """The times strictly between these two at which the pace changes, in order."""
        starts, factors = self.paces
        own = starts[factors[0] == factors[-1] :]
        for day in range(math.floor(after / MINUTES_A_DAY), math.floor(before / MINUTES_A_DAY) + 1):
            yield from (time for start in own if after < (time := day * MINUTES_A_DAY + start) < before)

    def progress(self, time: float) -> float:
        """The drive that a vehicle gets done between time 0 and this time, if it never stops."""
        if not self or math.isinf(time):
            return time
        (starts, factors), (days, rest) = self.paces, divmod(time, MINUTES_A_DAY)
        index = bisect_right(starts, rest) - 1
        return days * self._done[-1] + self._done[index] + (rest - starts[index]) / factors[index]

    def time_at(self, progress: float) -> float:
        """The inverse of `progress`."""
        if not self or math.isinf(progress):
            return progress
        (starts, factors), (days, rest) = self.paces, divmod(progress, self._done[-1])
        index = bisect_right(self._done, rest, hi=len(starts)) - 1
        return days * MINUTES_A_DAY + starts[index] + (rest - self._done[index]) * factors[index]

    def arrival(self, departure: float, drive: float) -> float:
        """The end of a drive that begins then. Leaving later never arrives earlier.

        A negative drive goes back in time.
        """
        if not (self and drive) or math.isinf(departure):
            return departure + drive
        factor, until = self.pace_at(departure)
        if departure < (arrival := departure + drive * factor) <= until:
            return arrival
        return self.time_at(self.progress(departure) + drive)

    def departure(self, arrival: float, drive: float) -> float:
        """The start of a drive that ends then."""
        return self.arrival(arrival, -drive)

    def driving(self, departure: float, drive: float) -> float:
        """The time that a drive takes if it begins then."""
        return self.arrival(departure, drive) - departure if self else drive

    def after_halt(self, departure: float, halts: float, minutes: float) -> float:
        """The departure without a halt that arrives when this one does, with a halt on its way."""
        return self.arrival(departure, self.driven(halts, halts + minutes) if self else minutes)

    def driven(self, start: float, end: float) -> float:
        """The drive that gets done between two times."""
        return self.progress(end) - self.progress(start)

    @cached_property
    def _done(self) -> list[float]:
        """The progress at the start of each pace, and at the day's end."""
        starts, factors = self.paces
        spans = zip(pairwise([*starts, MINUTES_A_DAY]), factors, strict=True)
        return list(accumulate(((end - start) / factor for (start, end), factor in spans), initial=0.0))


def _parsed(text: str) -> Iterator[tuple[int, int, float]]:
    parts = [] if text.strip().lower() == "none" else _BETWEEN.split(text)
    for part in filter(None, (own.strip().strip(", ") for own in parts)):
        if not (found := _PERIOD.fullmatch(part)):
            raise InputError(
                f"{part[:40]!r} is not a traffic period. Give its hours on the 24-hour clock, and how many "
                f"times as long driving takes, as in {EXAMPLE}."
            )
        start, end = (60 * int(found[n]) + int(found[n + 1] or 0) for n in (1, 3))
        yield start, end, float(found[5].replace(",", "."))


def _checked(start: float, end: float, factor: float) -> Period:
    if start % 1 or end % 1:
        raise InputError("A traffic period starts and ends on a whole minute.")
    period = Period(int(start), int(end), float(factor))
    name = f"The traffic period {period.hours}"
    if not (0 <= start < MINUTES_A_DAY and 0 <= end <= MINUTES_A_DAY):
        raise InputError(f"{name} must lie between 00:00 and 24:00. One over midnight is like 22:00-02:00.")
    if start == end:
        raise InputError(f"{name} ends when it starts. The whole day is 00:00-24:00.")
    if not LEAST_FACTOR <= factor <= MOST_FACTOR:
        raise InputError(
            f"{name} needs a factor from {LEAST_FACTOR:g} to {MOST_FACTOR:g}, not {factor:g}. "
            "With 1.5, driving takes half as long again."
        )
    return period._replace(end=period.end or MINUTES_A_DAY)


def _within_a_day(periods: Iterable[Period]) -> list[tuple[int, int, Period]]:
    """The periods' spans in order, with the one that passes midnight cut in two."""
    spans = []
    for period in periods:
        start, end, _ = period
        spans += [(start, end, period)] if start < end else [(start, MINUTES_A_DAY, period), (0, end, period)]
    return sorted(spans)


CLEAR_ROADS = Traffic()
