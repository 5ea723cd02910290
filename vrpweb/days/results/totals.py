"""Sums over the deliveries of closed days. Every grouping adds up the same rows, so their totals agree."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from django.db.models import Avg, Count, F, FloatField, IntegerField, Q, Sum
from django.db.models.functions import Cast, NullIf

from vrpweb.days.models import Delivery

BEHIND = 15  # minutes after the planned time, from which a stop counts as behind the plan


@dataclass(frozen=True)
class Totals:
    """Counts are of orders, except `stops`. An order that is carried over counts on each of its days."""

    stops: int = 0
    delivered: int = 0
    failed: int = 0
    unserved: int = 0
    cost: float = 0.0
    kilometres: float = 0.0
    on_time: int = 0
    late: int = 0
    marked: int = 0
    behind: int = 0
    minutes_behind: float = 0.0  # of all the marked; early ones count below zero

    @classmethod
    def of(cls, parts: Iterable[Totals]) -> Totals:
        return cls(*map(sum, zip(*(vars(part).values() for part in parts), strict=True)))

    @property
    def planned(self) -> int:
        return self.delivered + self.failed

    @property
    def timed(self) -> int:
        """The delivered orders that have a window and a marked time. Only these can be on time."""
        return self.on_time + self.late

    @property
    def untimed(self) -> int:
        return self.delivered - self.timed

    @property
    def cost_a_stop(self) -> float | None:
        return self.cost / self.stops if self.stops else None

    @property
    def on_time_percent(self) -> float | None:
        return 100 * self.on_time / self.timed if self.timed else None

    @property
    def mean_behind(self) -> float | None:
        return self.minutes_behind / self.marked if self.marked else None


NAMES = [field.name for field in fields(Totals)]
_ORDER = Q(is_counted=True)
_DELIVERED = _ORDER & Q(outcome=Delivery.Outcome.DELIVERED)
_MARKED = _ORDER & Q(marked_at__isnull=False, planned_at__isnull=False)

SUMS: dict[str, Any] = {
    "stops": Count("id", filter=Q(is_first_at_stop=True)),
    "delivered": Count("id", filter=_DELIVERED),
    "failed": Count("id", filter=_ORDER & Q(outcome=Delivery.Outcome.FAILED)),
    "unserved": Count("id", filter=_ORDER & Q(outcome=Delivery.Outcome.UNSERVED)),
    "cost": Sum("cost", default=0.0),
    "kilometres": Sum("kilometres", default=0.0),
    "on_time": Count("marked_at", filter=Q(is_on_time=True) & _DELIVERED),
    "late": Count("marked_at", filter=Q(is_on_time=False) & _DELIVERED),
    "marked": Count("id", filter=_MARKED),
    "behind": Count("id", filter=_ORDER & Q(marked_at__gt=F("planned_at") + BEHIND)),
    "minutes_behind": Sum(F("marked_at") - F("planned_at"), filter=_ORDER, default=0.0),
}

SORTS = SUMS | {
    "cost_a_stop": SUMS["cost"] / Cast(NullIf(SUMS["stops"], 0), FloatField()),
    "on_time_percent": Avg(
        Cast("is_on_time", IntegerField()), filter=_DELIVERED & Q(marked_at__isnull=False)
    ),
    "mean_behind": Avg(F("marked_at") - F("planned_at"), filter=_ORDER),
}
"""What rows can be sorted by, in SQL. Each orders them as that figure of `Totals` does."""
