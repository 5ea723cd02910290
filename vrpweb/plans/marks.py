"""Marking a stop as done or failed."""

from __future__ import annotations

import datetime as dt

from django.db import transaction
from django.utils import timezone

from solvers import InputError
from solvers.planning import find_vehicle
from vrpweb.accounts.models import User
from vrpweb.plans.models import NOTE_LENGTH, Mark, Plan
from vrpweb.plans.versions import locked_head
from vrpweb.plans.workbench import workbench


class LongNoteError(InputError):
    def __init__(self) -> None:
        super().__init__(f"The stop was not marked: a note may have {NOTE_LENGTH} characters. Shorten it.")


@transaction.atomic
def set_mark(
    plan: Plan,
    user: User | None,
    stop: str,
    status: str | None,
    note: str = "",
    *,
    only_for: str | None = None,
    at: float | None = None,
) -> None:
    """Mark a stop, or clear its mark. `only_for` is a driver's vehicle, which may mark no other stops.

    `at` is when it happened, in minutes from the midnight of the plan's day. By default it is now.
    """
    if status is not None and status not in Mark.Status.values:
        raise InputError("A stop is marked as done or as failed.")
    text = " ".join(note.replace("\0", "").split())
    if len(text) > NOTE_LENGTH:
        raise LongNoteError
    head = locked_head(plan)
    bench = workbench(head.orders)
    node = bench.node_of.get(stop, -1)
    vehicle = head.baseline.vehicle_of.get(node) if node in bench.problem.stops else None
    name = None if vehicle is None else bench.problem.fleet.name(vehicle)
    if only_for is not None and (vehicle is None or vehicle != find_vehicle(bench.problem.fleet, only_for)):
        raise InputError("That stop is not on your route any more, so it was not marked. Tell your planner.")
    if name is None:
        raise InputError(f"No route of the plan has a stop with the id {stop!r}.")
    if status is None:
        plan.marks.filter(stop=stop).delete()
        return
    values = {
        "status": status,
        "note": text,
        "vehicle": name,
        "created_by": user,
    }
    plan.marks.update_or_create(team_id=plan.team_id, stop=stop, defaults=values)
    plan.marks.filter(stop=stop).update(created_at=timezone.now() if at is None else _moment(plan, at))


def _moment(plan: Plan, minutes: float) -> dt.datetime:
    zone = plan.team.zone
    day = plan.day or timezone.localdate(timezone=zone)
    return dt.datetime.combine(day, dt.time.min, zone) + dt.timedelta(minutes=minutes)
