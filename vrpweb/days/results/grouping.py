"""A period's results by day, week, vehicle or customer."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

from django.db.models import F, Max, OrderBy, QuerySet, Value
from django.db.models.functions import Coalesce, Lower, NullIf
from django.utils import timezone

from solvers import InputError
from vrpweb.accounts.models import Team
from vrpweb.days.models import Day, Delivery
from vrpweb.days.results.totals import SORTS, SUMS, Totals
from vrpweb.orders.editing import search_places
from vrpweb.orders.models import Customer

Grouping = Literal["day", "week", "vehicle", "customer"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
USUAL_DAYS = 28
NO_VEHICLE = "Not planned"
NO_NAME = "Erased customers"

_SUMS = {f"sum_{name}": total for name, total in SUMS.items()}  # apart from the fields' names


class Line(NamedTuple):
    name: str
    totals: Totals
    date: dt.date | None = None  # the day, or the week's Monday
    customer: Customer | None = None  # unless it was deleted


@dataclass(frozen=True)
class Period:
    """From `since` to `until`, both included."""

    team: Team
    since: dt.date
    until: dt.date

    @classmethod
    def asked(cls, team: Team, since: dt.date | None = None, until: dt.date | None = None) -> Period:
        """By default, the four weeks up to the last closed day."""
        if not until:
            last = closed_days(team).aggregate(last=Max("date"))["last"] or timezone.localdate()
            until = max(last, since or last)
        since = since or dt.date.fromordinal(max(1, until.toordinal() - USUAL_DAYS + 1))
        if since > until:
            raise InputError("The period ends before it begins. Swap its dates.")
        return cls(team, since, until)

    @cached_property
    def days(self) -> dict[int, dt.date]:
        """The closed days' dates, by id."""
        return dict(
            closed_days(self.team).filter(date__range=(self.since, self.until)).values_list("id", "date")
        )

    @property
    def deliveries(self) -> QuerySet[Delivery]:
        return Delivery.objects.filter(day__in=list(self.days))


def closed_days(team: Team) -> QuerySet[Day]:
    return Day.objects.filter(team=team, closed_at__isnull=False)


def results(period: Period, by: Grouping, sort: str = "", search: str = "") -> tuple[Any, Totals]:
    """The lines, which may be counted and sliced, and their totals. A `sort` after "-" runs downwards."""
    sort = sort if sort.removeprefix("-") in (*SORTS, "name") else ""
    if by == "customer":
        customers = _Customers(period, sort or "-cost", search)
        return customers, customers.totals
    lines = _vehicles(period) if by == "vehicle" else _dates(period, by)
    return _sorted(lines, sort or "name"), Totals.of(line.totals for line in lines)


def _vehicles(period: Period) -> list[Line]:
    rows = period.deliveries.values("route__vehicle").annotate(**_SUMS).values_list("route__vehicle", *_SUMS)
    return [Line(NO_VEHICLE if name is None else name, Totals(*sums)) for name, *sums in rows]


def _dates(period: Period, by: Grouping) -> list[Line]:
    rows = period.deliveries.values("day").annotate(**_SUMS).values_list("day", *_SUMS)
    sums = {day: Totals(*own) for day, *own in rows}
    groups: dict[dt.date, list[Totals]] = {}
    for day, date in period.days.items():
        first = date - dt.timedelta(date.weekday() if by == "week" else 0)
        groups.setdefault(first, []).append(sums.get(day, Totals()))
    return [
        Line(f"{'Week of' if by == 'week' else f'{d:%a}'} {d.day} {d:%b %Y}", Totals.of(parts), d)
        for d, parts in groups.items()
    ]


def _sorted(lines: list[Line], sort: str) -> list[Line]:
    """Lines without the figure come last either way."""
    figure, downwards = sort.removeprefix("-"), sort.startswith("-")
    lines = sorted(lines, key=lambda line: (line.date, line.name == NO_VEHICLE, line.name.casefold()))
    if figure == "name":
        return lines[::-1] if downwards else lines
    sign = -1 if downwards else 1
    return sorted(lines, key=lambda line: ((v := getattr(line.totals, figure)) is None, sign * (v or 0)))


class _Customers:
    """Lines by customer. There are many, so they are ranked by one figure, and only a page is summed in full.

    A customer's key is its id or, once it is deleted, the name that its deliveries kept.
    """

    def __init__(self, period: Period, sort: str, search: str) -> None:
        self.customers = Customer.objects.filter(team=period.team)
        self.known, self.deleted = (period.deliveries.filter(customer__isnull=gone) for gone in (False, True))
        if search:
            self.customers = search_places(self.customers, search)
            self.known = self.known.filter(customer__in=self.customers)
            self.deleted = self.deleted.filter(customer_name__icontains=search)
        parts = (Totals(*rows.aggregate(**_SUMS).values()) for rows in (self.known, self.deleted))
        self.totals = Totals.of(parts)
        self.keys = self._ranked(sort)

    def _ranked(self, sort: str) -> list[int | str]:
        """The keys in order, with deleted customers after the others."""
        order = OrderBy(F("rank"), descending=sort.startswith("-"), nulls_last=True)
        if figure := SORTS.get(sort.removeprefix("-")):
            known = self.known.values("customer").annotate(rank=figure).order_by(order, "customer")
            ids: Any = known.values_list("customer", flat=True)
        else:
            named = self.customers.annotate(rank=Lower(Coalesce(NullIf("name", Value("")), "code")))
            served = named.filter(pk__in=self.known.values("customer"))
            ids = served.order_by(order, "id").values_list("id", flat=True)
        deleted = self.deleted.values("customer_name").annotate(rank=figure or Max("customer_name"))
        return [*ids, *deleted.order_by(order, "customer_name").values_list("customer_name", flat=True)]

    def _sums(self, ids: list[int]) -> Iterator[Any]:
        for rows, key in ((self.known.filter(customer__in=ids), "customer"), (self.deleted, "customer_name")):
            yield from rows.values(key).annotate(**_SUMS).values_list(key, *_SUMS)

    def count(self) -> int:
        return len(self.keys)

    def __getitem__(self, part: slice) -> list[Line]:
        ids = [key for key in self.keys[part] if isinstance(key, int)]
        sums = {key: Totals(*own) for key, *own in self._sums(ids)}
        found: dict[Any, Customer] = self.customers.only("name", "code").in_bulk(ids)
        return [
            Line(str(found.get(key, key) or NO_NAME), sums.get(key, Totals()), customer=found.get(key))
            for key in self.keys[part]
        ]
