"""The runs of one entrant on one instance, and how two such samples compare.

A mean gap exists only when every run has a gap. A mean over the runs that happened to succeed would
reward an algorithm for failing whenever it does badly.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import NamedTuple

from vrpweb.reports.analysis.snapshot import Outcome, Subject, Trial

DECIMALS = 4
"""Of a percent. Closer than this is a tie: one solution summed in two orders must not beat itself."""


class Score(NamedTuple):
    """Lower is better, and each field rules over the next."""

    lost: float  # share of the runs that failed
    required_priority: float  # these four are the mean shortfall
    required: float
    priority: float
    optional: float
    vehicles: float  # mean fleet, where vehicles come first
    cost: float  # mean, in percent of the reference


class Tally(NamedTuple):
    runs: int
    hits: int
    extra: int
    failed: int
    short: int

    @classmethod
    def total(cls, samples: Iterable[Sample]) -> Tally:
        return cls(*map(sum, zip(cls(0, 0, 0, 0, 0), *(sample.tally for sample in samples), strict=True)))

    @property
    def losses(self) -> str:
        return f"{self.failed:,} failed" if self.failed else ""

    @property
    def faults(self) -> str:
        extra = f"{self.extra:,} with extra vehicles" if self.extra else ""
        short = f"{self.short:,} with stops left out" if self.short else ""
        return ", ".join(filter(None, (self.losses, short, extra)))


class Sample:
    """Figures about vehicles, cost and time are over the finished runs, and None if there are none."""

    def __init__(self, subject: Subject, trials: Sequence[Trial], scale: float) -> None:
        """`scale` is a typical cost on this instance."""
        vehicles_first = subject.convention.vehicles_first
        finished = [trial for trial in trials if trial.outcome is Outcome.FINISHED]
        costs = [trial.value or 0.0 for trial in finished]
        self.trials = trials
        self.finished = finished
        self.tally = Tally(
            runs=len(trials),
            hits=sum(trial.hit for trial in finished),
            extra=sum(trial.extra_vehicles > 0 for trial in finished),
            failed=len(trials) - len(finished),
            short=sum(trial.is_short for trial in finished),
        )
        self.whole = len(finished) == len(trials) and not self.tally.short
        self.best = min(
            finished, key=lambda t: (t.shortfall, t.vehicles if vehicles_first else 0, t.value), default=None
        )
        self.vehicles = mean_of([trial.vehicles for trial in finished])
        self.extra_vehicles = mean_of([trial.extra_vehicles for trial in finished])
        self.cost = mean_of(costs)
        self.median = median(costs) if costs else None
        self.deviation = _deviation(costs)
        self.time_to_best = mean_of([trial.time_to_best for trial in finished])
        self.gap = mean_of([trial.gap for trial in finished]) if self.whole else None
        shortfalls = [trial.shortfall for trial in finished] or [(0, 0, 0, 0)]
        required_priority, required, priority, optional = (
            round(fmean(part), 9) for part in zip(*shortfalls, strict=True)
        )
        self.score = Score(
            lost=round(1 - len(finished) / len(trials), 9),
            required_priority=required_priority,
            required=required,
            priority=priority,
            optional=optional,
            vehicles=round(self.vehicles or 0, 9) if vehicles_first else 0,
            cost=round(100 * (self.cost or 0) / scale, DECIMALS),
        )

    @property
    def best_gap(self) -> float | None:
        return self.best.gap if self.best else None


def mean_of(values: Sequence[float | None]) -> float | None:
    """The mean of all the values; None if there are none, or any is missing."""
    known = [value for value in values if value is not None]
    return fmean(known) if known and len(known) == len(values) else None


def _deviation(values: Sequence[float]) -> float | None:
    """The sample standard deviation. `statistics.stdev` works in fractions, which is slow."""
    if len(values) < 2:
        return None
    centre = fmean(values)
    return math.sqrt(math.fsum((value - centre) ** 2 for value in values) / (len(values) - 1))
