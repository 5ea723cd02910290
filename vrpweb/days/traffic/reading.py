"""Reads each driven plan's gaps once, so that learning from a year loads no plan."""

from __future__ import annotations

import datetime as dt
import hashlib
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from django.db import transaction
from django.db.models import Max, OuterRef, Q, QuerySet, Subquery

from solvers import Problem
from solvers.planning import MARKS, DayState, EventKind, gaps_in
from vrpweb.accounts.models import Team
from vrpweb.days.models import PlanGaps
from vrpweb.orders.models import Customer
from vrpweb.plans.clock import Clock
from vrpweb.plans.live import clock_of, day_state, last_event
from vrpweb.plans.models import Event, Plan, Version

_PATIENCE = 3  # seconds for which one request reads plans


def read(plan: Plan) -> None:
    head, seen = plan.head(), last_event(plan)
    if not seen:
        return
    clock, state = clock_of(plan, head), day_state(plan, head, seen=seen)
    timed = _made_on_the_spot(list(plan.events.filter(pk__lte=seen)), clock, state)
    gaps, doubts = gaps_in(state, timed, _numbering(plan, state.problem), _told(plan))
    values = {
        "stamp": _stamp(plan.team, plan.day, head.number, seen),
        "date": clock.day if clock.has_times else None,
        "basis": _basis(head, state.problem),
        "gaps": gaps.tobytes(),
        "doubts": doubts,
    }
    with transaction.atomic():
        if Plan.objects.filter(pk=plan.pk).select_for_update(no_key=True).values_list("pk"):
            PlanGaps.objects.update_or_create(plan=plan, defaults=values)


def catch_up(team: Team, since: dt.date, today: dt.date) -> int:
    """Read the plans that are new or have changed, for a few seconds. Returns how many are left."""
    plans = Plan.objects.filter(
        Q(day__gte=since) & (Q(day__lt=today) | Q(is_closed=True)) | Q(day=None), team=team
    ).annotate(seen=_latest(Event.objects.all(), "pk"), number=_latest(Version.objects.all(), "number"))
    rows = plans.order_by("-pk").values_list("pk", "gaps__stamp", "day", "number", "seen")
    stale = [pk for pk, stamp, day, number, seen in rows if seen and stamp != _stamp(team, day, number, seen)]
    until = time.monotonic() + _PATIENCE
    while stale:
        if plan := Plan.objects.select_related("team").filter(pk=stale.pop(0)).first():
            read(plan)
        if time.monotonic() > until:
            break
    return len(stale)


def _latest(rows: QuerySet[Event] | QuerySet[Version], field: str) -> Subquery:
    return Subquery(rows.filter(plan=OuterRef("pk")).values("plan").annotate(last=Max(field)).values("last"))


def _stamp(team: Team, day: dt.date | None, version: int, event: int) -> str:
    return f"{day} {team.time_zone} {version} {event}"


def _made_on_the_spot(events: Sequence[Event], clock: Clock, state: DayState) -> dict[str, float]:
    """The times of the marks that say when their stop was left.

    A planner's mark says so only if it gives a time, and not the planned one. A stop that was marked twice
    may have been put right at any time.
    """
    counts = Counter(event.stop for event in events if event.kind in (*MARKS, EventKind.UNDONE))
    planned = {
        stop: times[1] for own in state.journeys.values() for stop, times in own.past.planned.times.items()
    }
    timed = {}
    for mark in (event for event in events if event.kind in MARKS and counts[event.stop] == 1):
        is_typed_later = mark.timing == Event.Timing.RECEIVED and mark.created_by_id is not None
        at = clock.time_of(mark)
        if at is not None and not is_typed_later and abs(at - planned.get(mark.stop, -1)) > 0.01:
            timed[mark.stop] = at
    return timed


def _told(plan: Plan) -> dict[str, set[float]]:
    """The times of day at which each vehicle was given a new route."""
    told = defaultdict[str, set[float]](set)
    for briefings in plan.versions.values_list("record__day_so_far__briefings", flat=True):
        for vehicle, briefing in (briefings or {}).items():
            told[vehicle] |= {briefing.get("told")} - {None}
    return told


def _numbering(plan: Plan, problem: Problem) -> Callable[[int], int]:
    """A node's customer: the record's id, or else a negative hash of the place. Neither names anyone."""
    of_order = problem.source_terms.get("customers", {}) if plan.from_records else {}
    at_place: dict[tuple[float, ...], int | None] = {}
    for pk, lon, lat in Customer.objects.filter(team=plan.team_id).values_list("pk", "lon", "lat"):
        place = round(lon, 6), round(lat, 6)
        at_place[place] = None if place in at_place else pk  # neighbours cannot be told apart

    def customer_of(node: int) -> int:
        points = problem.positions if problem.geographic else None
        place = () if points is None else tuple(round(own, 6) for own in points[node].tolist())
        digest = hashlib.sha256(repr(place or problem.label(node)).encode()).digest()
        order = problem.order_id(problem.ids[node])
        return of_order.get(order) or at_place.get(place) or -int.from_bytes(digest[:7])

    return customer_of


def _basis(head: Version, problem: Problem) -> str:
    """What the free-flow times rest on. A factor holds for one basis only."""
    if head.orders.roads:
        return "roads"
    return "matrix" if problem.durations is not None else f"{problem.metric} at {problem.rules.speed:.4g}"
