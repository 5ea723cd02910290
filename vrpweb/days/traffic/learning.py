"""What a team's marks propose, and accepting it."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cached_property

import numpy as np
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from solvers import InputError
from solvers.model import counted, listing
from solvers.planning import DAYS_NEEDED, GAP, GAPS_NEEDED, Doubt, Proposal, StayFinding
from vrpweb.accounts.models import Team
from vrpweb.days.models import PlanGaps
from vrpweb.days.traffic.reading import catch_up
from vrpweb.orders.models import Customer
from vrpweb.plans.versions import ConflictError

DAYS_BACK = 365
_RECENT = 5  # plans, whose usual basis is the one that is learned for
_DOUBTS = {
    Doubt.FIRST: "A route's first stop, as nobody marks leaving the depot",
    Doubt.UNTIMED: "It or the stop before has no time of its own, or was marked twice",
    Doubt.BUNCHED: "Marked together with other stops",
    Doubt.OUT_OF_TURN: "Out of order, or after a stop that was not marked",
    Doubt.INTERRUPTED: "After a break, a reload, a breakdown or a change of route",
    Doubt.FAILED: "The stop failed",
    Doubt.WAITING: "The driver may have waited for a window",
}
_OTHER_BASIS = "other_basis"
_OUTLIER = "outlier"
_REASONS = _DOUBTS | {
    _OTHER_BASIS: "Planned with other travel times than the latest days, such as before a map was added",
    _OUTLIER: "Far from the rest, as with an unplanned break or a late mark",
}


class Learning:
    def __init__(self, team: Team, since: dt.date | None = None) -> None:
        today = timezone.localdate(timezone=team.zone)
        self.team, self.since = team, since or today - dt.timedelta(DAYS_BACK)
        self.unread = catch_up(team, self.since, today)
        """How many plans have yet to be read. Nothing is proposed until all have been."""
        over = Q(date__lt=today) | Q(plan__is_closed=True)
        rows = PlanGaps.objects.filter(over, plan__team=team, date__gte=self.since).order_by("date", "pk")
        plans = [] if self.unread else list(rows.values_list("date", "basis", "gaps", "doubts"))
        recent = Counter([basis for _, basis, gaps, _ in reversed(plans) if len(gaps)][:_RECENT])
        usual, days = max(recent, key=recent.__getitem__, default=""), defaultdict(list)
        self._doubts = Counter[str]()
        for date, basis, data, doubts in plans:
            gaps = np.frombuffer(data, GAP)
            self._doubts.update(doubts)
            if date and basis == usual:
                days[date].append(gaps)
            else:
                self._doubts[_OTHER_BASIS] += len(gaps)
        customers = Customer.objects.filter(team=team).only("code", "name", "service")
        self.customers = {customer.pk: customer for customer in customers}
        stays = {pk: customer.service for pk, customer in self.customers.items()}
        self.proposal = Proposal({date: np.concatenate(own) for date, own in days.items()}, team.week, stays)

    @property
    def marked(self) -> int:
        """How many visits were marked."""
        return self.proposal.gaps + self._doubts.total()

    @property
    def used(self) -> int:
        return self.proposal.gaps - self.proposal.outliers

    @property
    def set_aside(self) -> list[tuple[str, str, int]]:
        """Each reason for which visits were not used: its key, its words and their number."""
        counts = self._doubts + Counter({_OUTLIER: self.proposal.outliers})
        return [(key, _REASONS[key], count) for key, count in counts.most_common()]

    @cached_property
    def stays(self) -> list[tuple[Customer, StayFinding]]:
        """The customers whose time at the stop would change."""
        return [(self.customers[own.customer], own) for own in self.proposal.stays if own.is_change]

    @property
    def finding(self) -> str:
        if self.unread:
            return "reading"
        return (
            "too_little"
            if not self.proposal.is_enough
            else "changes"
            if self.proposal.has_changes
            else "none"
        )

    @property
    def summary(self) -> str:
        proposal = self.proposal
        if self.unread:
            return f"The marks of {counted(self.unread, 'more plan')} are still to be read."
        if not proposal.is_enough:
            return (
                f"There is too little to learn from: {counted(proposal.gaps, 'usable visit')} on "
                f"{counted(len(proposal.days), 'day')}. "
                f"At least {GAPS_NEEDED} on {DAYS_NEEDED} days are needed."
            )
        counts = {
            "traffic period": sum(own.is_change for own in proposal.periods),
            "stop time": len(self.stays),
        }
        if changes := [counted(count, noun) for noun, count in counts.items() if count]:
            return f"The marks call for changes to {' and '.join(changes)}."
        return "The marks give no sure reason to change anything."

    @property
    def digest(self) -> str:
        """It changes whenever the proposed changes do, or what they would replace."""
        periods = [(own.weekdays, own.period, own.is_change) for own in self.proposal.periods]
        stays = sorted((own.customer, own.now, own.minutes) for _, own in self.stays)
        return hashlib.sha256(repr((self.team.week, periods, stays)).encode()).hexdigest()[:16]


def accept(
    team: Team,
    since: dt.date | None,
    digest: str,
    periods: Collection[int] | None = None,
    customers: Collection[str] | None = None,
) -> tuple[int, int]:
    """Write the changes of the proposal that has this digest, and count the periods and the customers.

    `periods` are indices of its periods, and `customers` are ids. None stands for all that would change.
    """
    learning = Learning(team, since)
    stale = ConflictError("The proposal has changed meanwhile, so nothing was saved. Look at it again.")
    if learning.digest != digest:
        raise stale
    offered = {n: own for n, own in enumerate(learning.proposal.periods) if own.is_change}
    stays = {customer.code: own for customer, own in learning.stays}
    numbers, codes = (
        set(offered if periods is None else periods),
        set(stays if customers is None else customers),
    )
    if unknown := [*(f"period {n}" for n in sorted(numbers - offered.keys())), *sorted(codes - stays.keys())]:
        raise InputError(f"No change is proposed for {listing(unknown)}, so nothing was saved.")
    chosen = {stays[code].customer: stays[code] for code in codes}
    with transaction.atomic():
        week = Team.objects.select_for_update(no_key=True).get(pk=team.pk).week
        rows = Customer.objects.filter(team=team, pk__in=chosen)
        present = dict(rows.order_by("pk").select_for_update(no_key=True).values_list("pk", "service"))
        if week != team.week or present != {pk: own.now for pk, own in chosen.items()}:
            raise stale
        team.set_week(week.with_rows((offered[n].weekdays, offered[n].period) for n in numbers))
        for minutes in {own.minutes for own in chosen.values()}:
            rows.filter(pk__in=[pk for pk, own in chosen.items() if own.minutes == minutes]).update(
                service=minutes
            )
    return len(numbers), len(chosen)
