"""A team's traffic periods by weekday."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from solvers.io.spreadsheets import WEEKDAYS
from solvers.model import MINUTES_A_DAY, Floats, Period, Traffic
from solvers.model.errors import InputError

Row = tuple[Collection[int], Period]
"""A period and the weekdays that have it. Monday is 0."""


@dataclass(frozen=True)
class Week:
    days: tuple[Traffic, ...] = (Traffic(),) * 7

    @classmethod
    def of(cls, rows: Collection[Row]) -> Week:
        days = []
        for weekday, name in enumerate(WEEKDAYS):
            try:
                days.append(Traffic(period for weekdays, period in rows if weekday in weekdays))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
        return cls(tuple(days))

    @classmethod
    def from_json(cls, days: Iterable[str]) -> Week:
        return cls(tuple(map(Traffic, days)) or cls.days)

    def to_json(self) -> list[str]:
        return [*map(str, self.days)]

    def on(self, date: dt.date) -> Traffic:
        return self.days[date.weekday()]

    @property
    def rows(self) -> list[Row]:
        weekdays = defaultdict(list)
        for weekday, traffic in enumerate(self.days):
            for period in traffic:
                weekdays[period].append(weekday)
        return [
            (weekdays[period], period) for period in sorted(weekdays, key=lambda p: (p.start, weekdays[p]))
        ]

    def by_minute(self) -> Floats:
        """The factor of each minute of each weekday."""
        factors = np.ones((7, MINUTES_A_DAY))
        for weekdays, period in self.rows:
            factors[np.ix_(list(weekdays), _minutes(period))] = period.factor
        return factors

    def with_rows(self, rows: Iterable[Row]) -> Week:
        """The week with these periods in place of whatever they overlap. A factor of 1 clears its hours."""
        factors, changed = self.by_minute(), set[int]()
        for weekdays, period in rows:
            factors[np.ix_(list(weekdays), _minutes(period))] = period.factor
            changed.update(weekdays)
        return Week(tuple(_traffic(factors[n]) if n in changed else own for n, own in enumerate(self.days)))


def weekdays_text(weekdays: Collection[int]) -> str:
    """Weekdays in short, as in "Mon–Wed, Fri"."""
    runs = groupby(enumerate(sorted(weekdays)), lambda pair: pair[1] - pair[0])
    names = ([WEEKDAYS[weekday][:3] for _, weekday in run] for _, run in runs)
    return ", ".join(f"{own[0]}–{own[-1]}" if len(own) > 2 else ", ".join(own) for own in names)


def _minutes(period: Period) -> list[int]:
    start, end, _ = period
    return [*range(start, end)] if start < end else [*range(start, MINUTES_A_DAY), *range(end)]


def _traffic(factors: Floats) -> Traffic:
    runs = ((factor, list(run)) for factor, run in groupby(range(MINUTES_A_DAY), factors.item))
    return Traffic((run[0], run[-1] + 1, factor) for factor, run in runs)
