"""What a stored bound proves about a run, in figures that are rounded the safe way."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from solvers.bounds import Bound, shown_bound, shown_gap
from solvers.model import Shortfall
from vrpweb.instances.models import Instance
from vrpweb.runs.models import LowerBound, Run

HELPFUL_GAP = 10.0
"""A wider gap, in percent, says more about the bound than about the routes."""


class Score(NamedTuple):
    """The stored figures of a verified, feasible solution."""

    cost: float
    vehicles: int
    shortfall: Shortfall
    feasible: bool = True
    switch_cost: float = 0.0

    @classmethod
    def of(cls, run: Run) -> Score | None:
        """None without routes, and for a re-plan, whose baseline makes it another problem."""
        if run.cost is None or run.vehicles is None or run.baseline is not None:
            return None
        return cls(run.cost, run.vehicles, run.shortfall)


@dataclass(frozen=True)
class Certificate:
    bound: Bound
    gap: float
    """The most by which the cost is above the least possible, in percent."""
    is_optimal: bool

    @classmethod
    def of(cls, bound: Bound, score: Score) -> Certificate | None:
        gap = bound.gap(score)
        return None if gap is None else cls(bound, gap, bound.proves_optimal(score))

    @property
    def is_helpful(self) -> bool:
        return self.gap <= HELPFUL_GAP

    @property
    def percent(self) -> str:
        return f"{shown_gap(self.gap, 1):,.1f}%"

    @property
    def claim(self) -> str:
        if self.is_optimal:
            return "proven optimal"
        claim = f"at most {self.percent} above the best possible" if self.gap else "the best possible"
        return f"{claim} {self.bound.scope}".strip()


def stored_bound(instance: Instance, score: Score | None) -> LowerBound | None:
    """The row for plans like this one, even if withdrawn. For many instances, prefetch their `bounds`."""
    if score is None or not (rows := instance.bounds.all()):
        return None
    scope = LowerBound.scope_of(instance, score.vehicles, score.shortfall).items()
    return next((row for row in rows if all(getattr(row, name) == value for name, value in scope)), None)


def certificate_for(instance: Instance, score: Score | None) -> Certificate | None:
    row = stored_bound(instance, score)
    return Certificate.of(row.bound, score) if score and row and not row.fault else None


def certificate_of(run: Run) -> Certificate | None:
    return certificate_for(run.instance, Score.of(run))


def rounded_down(value: float, instance: Instance) -> float:
    """A bound without the digits that pages leave out, so that showing it does not round it up."""
    measures = instance.measures
    if instance.has_costs or not measures.unit:
        return shown_bound(value, 2)
    return measures.stored(shown_bound(measures.shown(value), 1))
