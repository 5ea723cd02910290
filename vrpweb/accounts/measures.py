"""A team's unit of distance and its currency. All that is stored stays in kilometres."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from solvers import Feature, Problem

KILOMETRES_IN = {"km": 1.0, "mi": 1.609344}
# How the solvers' findings give a distance. Any other "5 km" may be part of a name.
_IN_A_FINDING = re.compile(
    r"\b(drives |a drive of |the limit is |the limit \(|times assume |the map, "
    r"|is (?=\S+ k?m from the nearest))(\d[\d,]*\.?\d*) (k?m)\b"
)
_USUAL_COST = "each km costs 1."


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
        """A broken rule, a reason or a note of the solvers', with its distances in `unit`."""
        if self.length == 1:
            return finding

        def converted(found: re.Match[str]) -> str:
            figure = float(found[2].replace(",", ""))
            return found[1] + self.distance(figure if found[3] == "km" else figure / 1000, 2)

        finding = finding.replace(_USUAL_COST, f"each mile costs {self.stored(1):.2f}.")
        return _IN_A_FINDING.sub(converted, finding)

    def for_unit(self, unit: str) -> Measures:
        """The measures for a problem in `unit`. Only kilometres are converted: a file's own miles stay."""
        return self if unit == "km" else Measures(unit, self.currency if unit else "")


_PLAIN = Measures()
_active = ContextVar("measures", default=_PLAIN)


def active() -> Measures:
    """The measures of the team that this request is for. Elsewhere, use `team.measures`."""
    return _active.get()


def is_vroom(problem: Problem) -> bool:
    return problem.source_terms.get("format") == "vroom"


def measures_for(unit: str, features: Collection[str], from_vroom: bool) -> Measures:
    """The active measures for a problem. Its cost is money only if its vehicles or stops have prices."""
    measures = active().for_unit(unit)
    is_priced = Feature.COSTS in features or Feature.PRIZES in features
    # VROOM's costs are often seconds.
    return measures if is_priced and not from_vroom else replace(measures, currency="")


def measures_of(problem: Problem) -> Measures:
    return measures_for(problem.distance_unit, problem.features, is_vroom(problem))


def activate(measures: Measures = _PLAIN) -> None:
    _active.set(measures)


@contextmanager
def override(measures: Measures) -> Iterator[None]:
    token = _active.set(measures)
    try:
        yield
    finally:
        _active.reset(token)
