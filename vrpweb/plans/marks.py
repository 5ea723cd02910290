"""Adding events to a plan's day: marks, delays and breakdowns, from pages, links and the API."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from solvers import InputError, planning
from solvers.model import Activity, listing
from solvers.planning import MARKS, DayState, EventKind, find_vehicle, is_overtaken, stop_ids, vehicle_named
from vrpweb.accounts.models import User
from vrpweb.plans.clock import Clock
from vrpweb.plans.live import clock_of, day_state
from vrpweb.plans.models import KEY_LENGTH, NOTE_LENGTH, RECEIVER_LENGTH, Event, Plan, Version
from vrpweb.plans.versions import add_version, locked_head
from vrpweb.plans.workbench import workbench

LONGEST_DELAY = 24 * 60  # minutes
_OF_STOPS = (*MARKS, EventKind.UNDONE, EventKind.RETRY)


class LongNoteError(InputError):
    def __init__(self) -> None:
        super().__init__(f"The stop was not marked: a note may have {NOTE_LENGTH} characters. Shorten it.")


def set_mark(
    plan: Plan,
    user: User | None,
    stop: str,
    status: str | None,
    note: str = "",
    *,
    only_for: str | None = None,
    at: float | dt.datetime | None = None,
    key: str = "",
    short: Sequence[float] = (),
    receiver: str = "",
    is_vouched: bool = False,
) -> Event:
    """Mark a stop as done or failed, or clear its mark. `only_for` is the vehicle of a driver who does so.

    With `is_vouched`, that vehicle is known to have been there, whichever route the stop is on.
    """
    if status is not None and status not in MARKS:
        raise InputError("A stop is marked as done or as failed.")
    kind, vehicle = EventKind(status or EventKind.UNDONE), only_for or ""
    return add_event(
        plan,
        user,
        kind,
        stop=stop,
        vehicle=vehicle,
        at=at,
        note=note,
        key=key,
        short=short,
        receiver=receiver,
        is_vouched=is_vouched,
    )


@transaction.atomic
def add_event(
    plan: Plan,
    user: User | None,
    kind: EventKind,
    *,
    stop: str = "",
    vehicle: str = "",
    at: float | dt.datetime | None = None,
    note: str = "",
    key: str = "",
    short: Sequence[float] = (),
    receiver: str = "",
    minutes: float | None = None,
    is_vouched: bool = False,
) -> Event:
    """Append an event, or return the one that has this `key` already.

    `at` is when it happened: in minutes from the midnight of the plan's day, or by a phone's clock.
    By default it is now on the plan's own day, and on any other as planned.
    """
    assert kind is not EventKind.RETRY, "A stop is tried again by a re-plan."
    if len(key) > KEY_LENGTH or not key.isprintable():
        raise InputError(f"An event's key has up to {KEY_LENGTH} printable characters.")
    Plan.objects.select_for_update().only("id").get(pk=plan.pk)
    if key and (sent := plan.events.filter(key=key).first()):  # also once the day is closed
        if sent.stop != stop:
            raise InputError(f"The key {key!r} was used for another stop. Give each event its own.")
        return sent
    head = locked_head(plan)
    event = Event(team_id=plan.team_id, plan=plan, created_by=user, kind=kind, stop=stop, key=key)
    event.note, event.receiver = _plain(note), _plain(receiver)
    if len(event.note) > NOTE_LENGTH:
        raise LongNoteError
    if len(event.receiver) > RECEIVER_LENGTH:
        raise InputError(f"A receiver's name may have {RECEIVER_LENGTH} characters. Shorten it.")
    own = clock_of(plan, head)
    if at is None or isinstance(at, dt.datetime):
        event.timing = Event.Timing.RECEIVED if at is None else Event.Timing.REPORTED
        event.happened_at = min(at or timezone.now(), timezone.now())  # a phone's clock may be fast
    else:
        event.timing, event.at, event.happened_at = Event.Timing.GIVEN, at, own.moment(at)
    if kind in (*MARKS, EventKind.UNDONE):
        _of_stop(event, head, vehicle, short, is_vouched)
        latest = plan.events.filter(stop=stop, kind__in=_OF_STOPS, is_overtaken=False).order_by("pk").last()
        event.is_overtaken = latest is not None and is_overtaken(_dated(event, own), _dated(latest, own))
    else:
        _of_vehicle(event, day_state(plan, head, own.time_of(event)), vehicle, minutes)
    event.save()
    if kind is EventKind.PUT_BACK:
        _unseal(head, user, event.vehicle)
    return event


def add_decided(plan: Plan, user: User | None, events: Sequence[planning.Event]) -> None:
    """Append the events that come with a re-plan. The caller holds the plan's lock, and saves the version."""
    own = clock_of(plan)
    for kind, vehicle, stop, at, *_ in events:
        event = Event(team_id=plan.team_id, plan=plan, created_by=user, kind=kind, stop=stop, vehicle=vehicle)
        event.timing, event.at = Event.Timing.GIVEN, at
        event.happened_at = timezone.now() if at is None or not own.has_times else own.moment(at)
        event.save()


def _plain(text: str) -> str:
    return " ".join(text.replace("\0", "").split())


def _dated(event: Event, own: Clock) -> planning.Event:
    # Clearing a mark makes way for any other, even for one with an earlier time.
    is_cleared = event.kind == EventKind.UNDONE and event.timing == Event.Timing.RECEIVED
    return planning.Event(EventKind(event.kind), at=own.time_of(event), is_assumed=is_cleared)


def _of_stop(event: Event, head: Version, driver: str, short: Sequence[float], is_vouched: bool) -> None:
    plan, bench = event.plan, workbench(head.orders)
    problem, node = bench.problem, bench.node_of.get(event.stop, -1)
    mark = plan.marks.filter(stop=event.stop).first() if node in problem.stops else None
    number = head.baseline.vehicle_of.get(node) if node in problem.stops else None
    name = mark.vehicle if mark else None if number is None else problem.fleet.name(number)
    if driver:
        own = find_vehicle(problem.fleet, driver)
        is_news = event.kind in MARKS and not mark and node in problem.stops
        is_theirs = own is not None and (is_vouched or name == problem.fleet.name(own))
        if own is not None and (is_theirs or (is_news and _was_theirs(event, driver))):
            name = problem.fleet.name(own)
        else:
            raise InputError(
                "That stop is not on your route any more, so it was not marked. Tell your planner."
            )
    if name is None and (parts := stop_ids(problem, [event.stop])) != [event.stop]:
        raise InputError(f"Order {event.stop} is split. Mark each of its parts: {listing(parts)}.")
    if name is None:
        raise InputError(f"No route of the plan has a stop with the id {event.stop!r}.")
    event.vehicle = name
    if any(short):
        ordered = [sum(amounts) for amounts in zip(*(own for _, own in bench.needs[node]), strict=True)]
        is_within = len(short) <= len(ordered) and all(
            0 <= a <= b for a, b in zip(short, ordered, strict=False)
        )
        if event.kind is not EventKind.DONE or not is_within:
            raise InputError("A short quantity is for a stop that is done, and is at most what was ordered.")
        event.short = list(short)
    if event.kind in MARKS and event.at is None:
        event.at = _planned_time(head, name, event.stop)


def _planned_time(head: Version, vehicle: str, stop: str) -> float | None:
    """When the stop was to be left. It is kept with the mark, since later versions plan other times."""
    told = head.record.get("day_so_far", {}).get("briefings", {}).get(vehicle, {}).get("times", {})
    if stop in told:
        return float(told[stop][1])
    bench = workbench(head.orders)
    number = vehicle_named(bench.problem.fleet, vehicle)
    route = head.baseline.route(number)
    visits = bench.evaluate(number, route).visits if route else []
    stops = (visit for visit in visits if visit.activity is Activity.STOP)
    return next((visit.departure for visit in stops if visit.customer == bench.node_of[stop]), None)


def _was_theirs(event: Event, vehicle: str) -> bool:
    """Whether the stop was the vehicle's when it was marked. The mark may have waited for a signal."""
    if event.timing == Event.Timing.RECEIVED:
        return False
    for version in event.plan.versions.select_related("orders").order_by("-number")[:20]:
        bench, saved_at = workbench(version.orders), version.record.get("now")
        number = version.baseline.vehicle_of.get(bench.node_of.get(event.stop, -1))
        if number is not None and number == find_vehicle(bench.problem.fleet, vehicle):
            return True
        if event.at is None:
            if version.created_at <= event.happened_at:
                break
        elif saved_at is not None and saved_at <= event.at:
            break
    return False


def _of_vehicle(event: Event, state: DayState, vehicle: str, minutes: float | None) -> None:
    journey = state.journey(vehicle)
    event.vehicle, event.at = journey.name, state.now if event.at is None else event.at
    if event.stop and event.stop not in state.tracker.node_of:
        raise InputError(f"The plan has no stop or depot with the id {event.stop!r}.")
    if journey.is_out and event.kind in (EventKind.LATE, EventKind.LOADED):
        raise InputError(f"{journey.name} is out of service. Put it back first.")
    if event.kind is EventKind.LATE:
        if minutes is None or not (math.isfinite(minutes) and 0 <= minutes <= LONGEST_DELAY):
            raise InputError(f"A delay is from 0 to {LONGEST_DELAY:,} minutes.")
        delay = state.delayed(journey.number, minutes, event.at)
        event.minutes, event.until, event.at = minutes, delay.until, delay.at


def _unseal(head: Version, user: User | None, vehicle: str) -> None:
    """An empty route that is locked keeps its vehicle at home too."""
    number, plan = vehicle_named(workbench(head.orders).problem.fleet, vehicle), head.baseline
    if number in plan.sealed and not plan.route(number):
        unsealed = replace(plan, sealed=plan.sealed - {number})
        add_version(head.plan, user, head, Version.Kind.EDITED, head.orders, unsealed, f"Put {vehicle} back.")
