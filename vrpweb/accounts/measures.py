"""A team's unit of distance and its currency. All that is stored stays in kilometres."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Protocol

from solvers import Feature

KILOMETRES_IN = {"km": 1.0, "mi": 1.609344}
# How the solvers' findings give a distance. Any other "5 km" may be part of a name.
_IN_A_FINDING = re.compile(
    r"\b(drives |a drive of |the limit is |the limit \(|times assume )(\d[\d,]*\.?\d*) km\b"
)


@dataclass(frozen=True)
class Measures:
    """How distances and sums of money are shown."""

    unit: str = "km"
    currency: str = ""
    length: float = 1.0
    """The length of `unit`, in the unit that distances are stored in."""

    def shown(self, distance: float) -> float:
        """A stored distance or speed in `unit`. It also turns a cost per `unit` into the stored one."""
        return distance / self.length

    def stored(self, distance: float) -> float:
        """A distance or speed in `unit` as it is stored. It also turns a stored cost into one per `unit`."""
        return distance * self.length

    def distance(self, stored: float, decimals: int = 1) -> str:
        return f"{self.shown(stored):,.{decimals}f} {self.unit}".strip()

    @property
    def speed_unit(self) -> str:
        return "mph" if self.unit == "mi" else f"{self.unit or 'units'}/h"

    def money(self, value: float, decimals: int = 2) -> str:
        """A sum of money: "£1,200.50" with a currency's sign, and "1,200.50 CHF" with its letters."""
        minus = "−" if round(value, decimals) < 0 else ""
        return minus + self.with_currency(f"{abs(value):,.{decimals}f}")

    def with_currency(self, number: str) -> str:
        is_sign = self.currency and unicodedata.category(self.currency[-1]) == "Sc"
        return f"{self.currency}{number}" if is_sign else f"{number} {self.currency}".strip()

    def money_title(self, title: str) -> str:
        """The heading of a column or an axis of bare sums."""
        return f"{title} ({self.currency})" if self.currency else title

    def restated(self, finding: str) -> str:
        """A broken rule, a reason for an unserved stop or a reader's note, with its distances in `unit`."""
        if self.length == 1:
            return finding
        return _IN_A_FINDING.sub(lambda m: m[1] + self.distance(float(m[2].replace(",", "")), 2), finding)

    def for_unit(self, unit: str) -> Measures:
        """The measures for a problem in `unit`. Only kilometres are converted: a file's own miles stay."""
        return self if unit == "km" else Measures(unit, self.currency if unit else "")


class Measured(Protocol):
    """A problem, or its stored instance."""

    @property
    def distance_unit(self) -> str: ...

    @property
    def features(self) -> Collection[str]: ...


_PLAIN = Measures()
_active = ContextVar("measures", default=_PLAIN)


def active() -> Measures:
    """The measures of the team that this request is for. Elsewhere, use `team.measures`."""
    return _active.get()


def measures_of(problem: Measured) -> Measures:
    """The active measures for a problem. Its cost is money only if its vehicles or stops have prices."""
    measures = active().for_unit(problem.distance_unit)
    is_priced = Feature.COSTS in problem.features or Feature.PRIZES in problem.features
    is_vroom = getattr(problem, "source_terms", {}).get("format") == "vroom"  # whose costs are often seconds
    return measures if is_priced and not is_vroom else replace(measures, currency="")


def activate(measures: Measures = _PLAIN) -> None:
    _active.set(measures)


@contextmanager
def override(measures: Measures) -> Iterator[None]:
    token = _active.set(measures)
    try:
        yield
    finally:
        _active.reset(token)
