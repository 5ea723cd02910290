"""The periods that a fitted week has, and where they contradict those that the team has set."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solvers.model import Period
from solvers.planning.learning.regression import Estimate, Regression
from solvers.planning.learning.sample import SLOT, SLOTS
from solvers.planning.learning.terms import (
    ALWAYS,
    FEWEST_DAYS,
    Span,
    columns,
    is_supported,
    quantile,
    select,
)
from solvers.planning.week import Week

_LEAST_DIFFERENCE = 0.1  # of a factor, that is worth a period or a change
_STEP = 0.05
_WORKDAYS = range(5)
_LEVEL = 0.02


class Interval(NamedTuple):
    """An estimate and its 95% confidence interval."""

    value: float
    low: float
    high: float


class PeriodFinding(NamedTuple):
    weekdays: tuple[int, ...]
    period: Period
    """Its factor is 1 where the marks show no traffic."""
    measured: Interval
    now: tuple[float, float]
    """The least and the most factor that the team has in these hours."""
    legs: int
    days: int
    is_change: bool


class Profile(NamedTuple):
    """The pace of each half hour by itself, on weekdays that are alike."""

    weekdays: tuple[int, ...]
    starts: list[int]
    measured: list[Interval]
    legs: list[int]


class Pace:
    def __init__(self, fit: Regression) -> None:
        self.fit = fit
        self.slots = [n for n in range(SLOTS) if is_supported(fit, Span(ALWAYS.weekdays, n, n + 1))]
        self.spans = select(fit, self.slots)
        self.terms = columns(self.spans)
        self.slowing = self.terms @ fit.solve(self.terms)[0]
        """Each cell's pace, less 1."""
        # One Saturday is no ground for giving Saturdays the rush hour of the working week.
        days = [fit.support(Span((weekday,), 0, SLOTS).cells)[1] for weekday in range(7)]
        self.weekdays = [n for n in range(7) if days[n] >= (1 if n in _WORKDAYS else FEWEST_DAYS)]

    def overall(self) -> Interval | None:
        """The mean pace of all the driving that traffic can slow."""
        if not self.slots:
            return None
        _, cells, minutes = self.fit.sample.crossings(np.clip(1 + self.slowing, 0.3, None))
        contrast = np.bincount(cells, minutes, len(self.terms)) @ self.terms / minutes.sum()
        return self._interval(self.fit.estimates(self.terms, contrast[None])[0])

    def findings(self, now: Week) -> list[PeriodFinding]:
        """Each period that the marks show, and each part of the team's own that lies outside those."""
        factors, found = now.by_minute(), []
        for span in self._pieces():
            estimate = self._alone(span)
            least = max(_LEAST_DIFFERENCE, _STEP + quantile(self.fit, _LEVEL) * estimate.error)
            if estimate.value >= least and not self._is_lone_slot(span):
                found.append(self._finding(span.weekdays, SLOT * span.first, SLOT * span.end, estimate, now))
            else:
                found += self._revisions(span, factors, now)
        return sorted(found, key=lambda finding: (finding.period.start, finding.weekdays))

    def _is_lone_slot(self, span: Span) -> bool:
        """Whether it is one half hour between clear roads. Marks cannot tell that from the usual break."""
        beside = Span(span.weekdays, max(0, span.first - 1), span.end + 1).cells & ~span.cells
        return span.end - span.first == 1 and bool(self.slowing[beside].max() < _LEAST_DIFFERENCE)

    def _alone(self, span: Span) -> Estimate:
        """The span's pace by its own legs. The terms may give it that of hours which are far from it."""
        terms = np.column_stack([self.terms * ~span.cells[:, None], span.cells])
        return self.fit.estimates(terms, np.eye(terms.shape[1])[-1:])[0]

    def _pieces(self) -> Iterator[Span]:
        """The spans of one pace that were driven in."""
        weekdays = defaultdict(list)
        hours = range(self.slots[0], self.slots[-1] + 1) if self.slots else ()
        for weekday in self.weekdays:
            rows = [tuple(row) for row in self.terms[weekday * SLOTS :][:SLOTS].tolist()]
            for contrast, run in groupby(hours, rows.__getitem__):
                own = [slot for slot in run if slot in self.slots]
                if own and (
                    weekday in _WORKDAYS or self.fit.support(Span((weekday,), own[0], own[-1] + 1).cells)[0]
                ):
                    weekdays[own[0], own[-1] + 1, contrast].append(weekday)
        for (first, end, _), alike in weekdays.items():
            if is_supported(self.fit, span := Span(tuple(alike), first, end)):
                yield span

    def _revisions(self, piece: Span, factors: np.ndarray, now: Week) -> Iterator[PeriodFinding]:
        """The team's periods within a piece that shows none, each measured on its own hours."""
        weekdays = defaultdict(list)
        for weekday in piece.weekdays:
            for factor, run in groupby(range(SLOT * piece.first, SLOT * piece.end), factors[weekday].item):
                if factor != 1 and (minutes := list(run)):
                    weekdays[minutes[0], minutes[-1] + 1, factor].append(weekday)
        for (start, end, _), alike in weekdays.items():
            if is_supported(self.fit, span := _span(tuple(alike), start, end)):
                yield self._finding(span.weekdays, start, end, self._alone(span), now)

    def _finding(
        self, weekdays: tuple[int, ...], start: int, end: int, estimate: Estimate, now: Week
    ) -> PeriodFinding:
        measured, own = self._interval(estimate), now.by_minute()[list(weekdays), start:end]
        is_slow = estimate.value >= _LEAST_DIFFERENCE and measured.low > 1
        factor = round(_STEP * round(min(measured.value, 10) / _STEP), 2) if is_slow else 1.0
        extremes = float(own.min()), float(own.max())
        is_change = any(
            set_to != factor
            and abs(set_to - measured.value) >= max(_LEAST_DIFFERENCE, measured.high - measured.value)
            for set_to in extremes
        )
        support = self.fit.support(_span(weekdays, start, end).cells)
        return PeriodFinding(weekdays, Period(start, end, factor), measured, extremes, *support, is_change)

    def profiles(self, now: Week) -> list[Profile]:
        """A profile for each group of weekdays that are alike in the marks and in the team's periods."""
        groups, profiles = defaultdict(list), []
        for weekday in self.weekdays:
            groups[now.days[weekday], self.terms[weekday * SLOTS :][:SLOTS].tobytes()].append(weekday)
        for weekdays in map(tuple, groups.values()):
            legs = {n: self.fit.support(Span(weekdays, n, n + 1).cells) for n in self.slots}
            if not (slots := [n for n in self.slots if legs[n][0] >= 5 and legs[n][1] > 1]):
                continue
            own = columns(Span(weekdays, n, n + 1) for n in slots)
            terms = np.column_stack([own, self.terms * (1 - own.sum(axis=1, keepdims=True))])
            measured = map(self._interval, self.fit.estimates(terms, np.eye(terms.shape[1])[: len(slots)]))
            profiles.append(
                Profile(weekdays, [SLOT * n for n in slots], [*measured], [legs[n][0] for n in slots])
            )
        return profiles

    def _interval(self, estimate: Estimate) -> Interval:
        value, margin = 1 + float(estimate.value), quantile(self.fit, 0.05) * float(estimate.error)
        return Interval(value, value - margin, value + margin)


def _span(weekdays: tuple[int, ...], start: int, end: int) -> Span:
    return Span(weekdays, start // SLOT, -(-end // SLOT))
