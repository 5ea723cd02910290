"""What the marks of many days propose, and how well that predicts days that it has not seen."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.planning.learning.periods import Pace, PeriodFinding, Profile
from solvers.planning.learning.regression import Regression
from solvers.planning.learning.sample import Gaps, Sample
from solvers.planning.learning.stays import StayFinding, stays
from solvers.planning.week import Week

DAYS_NEEDED, GAPS_NEEDED = 5, 100
_HELD_OUT = 0.25


class Check(NamedTuple):
    """The mean minutes by which the latest days' gaps are missed: now, and as the earlier days propose."""

    days: int
    gaps: int
    now: float
    proposed: float

    @property
    def gain(self) -> float:
        """In percent."""
        return 100 * (1 - self.proposed / self.now) if self.now else 0.0

    @property
    def is_worse(self) -> bool:
        return self.gain <= -1


class Proposal:
    def __init__(self, days: Mapping[dt.date, Gaps], week: Week, stays: Mapping[int, float | None]) -> None:
        """`week` and `stays` are the team's now. They decide what is a change, and bear on no estimate."""
        self.days = {date: days[date] for date in sorted(days) if len(days[date])}
        self.week, self._stays = week, stays
        self.gaps = sum(map(len, self.days.values()))
        self.is_enough = len(self.days) >= DAYS_NEEDED and self.gaps >= GAPS_NEEDED

    @cached_property
    def _pace(self) -> Pace:
        return Pace(Regression(Sample(self.days)))

    @cached_property
    def periods(self) -> list[PeriodFinding]:
        return self._pace.findings(self.week) if self.is_enough else []

    @cached_property
    def stays(self) -> list[StayFinding]:
        return stays(self._pace, self._stays) if self.is_enough else []

    @cached_property
    def profiles(self) -> list[Profile]:
        return self._pace.profiles(self.week) if self.is_enough else []

    @property
    def outliers(self) -> int:
        """How many gaps were so far from the rest that they did not count."""
        return int(np.count_nonzero(~self._pace.fit.is_kept)) if self.is_enough else 0

    @property
    def haste(self) -> float | None:
        """The mean pace, if driving is clearly quicker than free flow. No period is proposed for that."""
        overall = self._pace.overall() if self.is_enough else None
        return overall.value if overall and overall.value <= 0.9 and overall.high < 1 else None

    @property
    def has_changes(self) -> bool:
        return any(own.is_change for own in self.periods) or any(own.is_change for own in self.stays)

    @property
    def proposed_week(self) -> Week:
        return self.week.with_rows((own.weekdays, own.period) for own in self.periods if own.is_change)

    @cached_property
    def check(self) -> Check | None:
        """None if nothing is proposed, or if the earlier days alone would propose nothing."""
        if not self.has_changes:
            return None
        days = list(self.days.items())
        cut = len(days) - max(1, round(_HELD_OUT * len(days)))
        earlier, later = Proposal(dict(days[:cut]), self.week, self._stays), Sample(dict(days[cut:]))
        earlier.is_enough = 2 * earlier.gaps >= GAPS_NEEDED  # it is tested, and never accepted
        if not earlier.has_changes:
            return None
        changed = {own.customer: own.minutes for own in earlier.stays if own.is_change}
        misses = (
            _miss(later, self.week, self._stays),
            _miss(later, earlier.proposed_week, {**self._stays, **changed}),
        )
        return Check(len(later.dates), len(later.day), *misses)


def _miss(sample: Sample, week: Week, minutes: Mapping[int, float | None]) -> float:
    recorded = np.array([minutes.get(key, np.nan) or 0.0 for key in sample.customers.tolist()])[
        sample.customer
    ]
    expected = sample.driving(week.by_minute().ravel()) + np.where(
        np.isnan(recorded), sample.planned, recorded
    )
    return float(np.abs(sample.took - expected).mean())
