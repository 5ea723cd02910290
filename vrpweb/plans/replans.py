"""Collecting changes, searching for a plan that absorbs them, and accepting what was found."""

from __future__ import annotations

import math
from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from solvers import InputError
from solvers.model import counted
from solvers.planning import (
    DayState,
    EventKind,
    accepted,
    cut_as,
    done_stops,
    plannable,
    settled,
    whole_orders,
    with_begun_orders_whole,
    with_counted_fleet,
    with_ids_of,
)
from vrpweb.accounts.models import User
from vrpweb.instances.models import Instance
from vrpweb.instances.services import delete_instance
from vrpweb.plans import sources
from vrpweb.plans.changes import MOST_CHANGES, Change, ChangeOrder, Revision, changes_json
from vrpweb.plans.live import clock_of, day_state, last_event
from vrpweb.plans.marks import add_decided
from vrpweb.plans.models import Plan, Replan, Version, baseline_json
from vrpweb.plans.numbering import numbered
from vrpweb.plans.proposals import Proposal, describe_changes
from vrpweb.plans.versions import ConflictError, add_version, locked_head, require_open, store_orders
from vrpweb.plans.workbench import workbench
from vrpweb.runs.models import Run
from vrpweb.runs.services import RunSpec, start_runs, stop_runs

LEAD = 2
"""The minutes that a re-plan by the clock allows for being worked out and accepted."""


def draft_of(plan: Plan, user: User) -> Replan:
    """The user's own draft of changes to the plan. A new draft is not saved yet."""
    draft = plan.replans.filter(created_by=user, base=None).order_by("created_at", "id").last()
    return draft or Replan(team_id=plan.team_id, created_by=user, plan=plan)


@transaction.atomic
def add_changes(draft: Replan, changes: Sequence[Change]) -> None:
    """Add all of the changes, or none and raise `InputError`."""
    head, before = draft.plan.head(), draft.changes
    if len(before) + len(changes) > MOST_CHANGES:
        raise InputError(
            f"A re-plan takes up to {MOST_CHANGES:,} changes. For more, upload the changed file."
        )
    changes = numbered(draft, changes)
    draft.changes = [*before, *changes_json([sources.located(head.orders, change) for change in changes])]
    try:
        book = Revision(draft, head).book
        sources.require_measurable(draft.upload or head.orders, book.problem(), book.unmeasured)
    except InputError:
        draft.changes = before
        raise
    draft.save()


@transaction.atomic
def set_upload(draft: Replan, data: bytes | None, filename: str = "") -> None:
    """The changed file's orders take the place of the plan's. With no data, they no longer do."""
    plan, earlier = draft.plan, draft.upload
    draft.upload, draft.upload_name = None, ""
    if data is not None:
        if plan.from_records:
            raise InputError("This plan's orders are your records. Import the file on the day's page.")
        head = plan.head()
        problem, warnings = sources.read_again(plan, head.orders, data, filename)
        planned = workbench(head.orders).problem
        problem = plannable(with_ids_of(whole_orders(planned), plannable(problem)))
        problem = cut_as(problem, planned, done=done_stops(day_state(plan, head)))
        draft.upload = store_orders(plan, draft.created_by, problem, like=head.orders, warnings=warnings)
        draft.upload_name = "".join(filter(str.isprintable, filename))[-255:]
    draft.save()
    _release(earlier)


def start(draft: Replan, seconds: float | None = None, now: float | None = None) -> Replan:
    """Queue two searches for the rest of the day: one that keeps drivers' stops, and one that is free.

    `now` is in minutes from midnight. By default it is read from the team's clock, on the plan's own day.
    """
    plan, user, head = draft.plan, draft.created_by, draft.plan.head()
    require_open(plan)
    draft.seen, draft.now, draft.is_on_the_clock = last_event(plan), now, False
    if now is None and (minutes := clock_of(plan, head).minutes(timezone.now())) is not None:
        draft.now, draft.is_on_the_clock = math.ceil(minutes) + LEAD, True
    revision, like = Revision(draft, head), draft.upload or head.orders
    problem, remarks = sources.measured(like, revision.book.problem(), revision.book.unmeasured)
    problem = settled(with_begun_orders_whole(problem, revision.state))
    if revision.state.out_of_service or any(change.op == "take_out" for change in revision.changes):
        problem = with_counted_fleet(problem)
    with transaction.atomic():
        orders = store_orders(
            plan, user, problem, like=like, warnings=list(dict.fromkeys([*like.warnings, *remarks]))
        )
        rest = revision.replanning(orders)
        is_whole = rest.problem is workbench(orders).problem
        instance = orders if is_whole else store_orders(plan, user, rest.problem, like=orders, warnings=[])
        stops, is_under_way = rest.problem.customers, rest.carried.is_under_way
        quick = 2 if stops <= (1100 if is_under_way else 250) else 5 if stops <= 1000 else 15
        specs = [
            RunSpec(
                instance=instance,
                time_limit=limit if seconds is None else seconds,
                baseline=baseline_json(rest.start(is_free=is_free)),
            )
            for is_free, limit in ((False, quick), (True, 3 * quick))
        ]
        draft.base, draft.orders = head, orders
        draft.steady_run, draft.free_run = start_runs(plan.team, user, specs)
        draft.save()
    return draft


@transaction.atomic
def reopen(replan: Replan, user: User | None) -> Replan:
    """A draft with the re-plan's changes, to alter them or to start from a later version."""
    locked_head(replan.plan)
    replan.refresh_from_db()
    if replan.result_id:
        raise InputError("This re-plan is in the plan already.")
    runs = replan.runs.values()
    held = {replan.orders, *(run.instance for run in runs)}
    replan.base = replan.orders = replan.steady_run = replan.free_run = None
    replan.found = {}
    replan.created_by, replan.created_at = user, timezone.now()  # ahead of any other draft of theirs
    replan.save()
    Run.objects.filter(pk__in=[run.pk for run in runs]).delete()
    for orders in held:
        _release(orders)
    return replan


@transaction.atomic
def discard(replan: Replan) -> None:
    upload = reopen(replan, replan.created_by).upload
    replan.delete()
    _release(upload)


@transaction.atomic
def accept(replan: Replan, user: User | None, choice: str, now: float | None = None) -> Version:
    """Save a proposal as the next version, with the events that come with it."""
    plan, base, orders = replan.plan, replan.base, replan.orders
    if base is None or orders is None or choice not in replan.runs:
        raise InputError("There is no such proposal. Re-plan first, then choose steady or free.")
    proposal = Proposal(replan, choice)
    is_found = proposal.state is not None  # before the lock, for which drivers' marks wait
    head = locked_head(plan, base.number)
    if not plan.replans.filter(pk=replan.pk, orders=orders).exists():
        raise ConflictError("This proposal has just been altered or discarded.")
    if not is_found:
        raise InputError("This search has no routes to offer yet.")
    if (state := _by_now(proposal, now)) is None:
        raise ConflictError("The day has moved on since this was worked out, and it no longer fits.")
    stop_runs(Run.objects.filter(pk__in=[run.pk for run in replan.runs.values()]))
    moved = f"{counted(proposal.impact.switched, 'stop')} changed vehicle."
    summary = " ".join(
        [*describe_changes(replan, head), *(["Optimised freely."] * (choice == "free")), moved]
    )
    add_decided(plan, user, proposal.events)
    kind = Version.Kind.REPLANNED
    replan.result = add_version(plan, user, head, kind, orders, state.plan, summary, state=state)
    replan.choice = choice
    replan.save()
    return replan.result


def is_overtaken(proposal: Proposal) -> bool:
    """Whether the proposal goes against what has happened since its search began."""
    return proposal.state is not None and _by_now(proposal) is None


def _by_now(proposal: Proposal, now: float | None = None) -> DayState | None:
    """The day with the proposal in force from now on, unless that can no longer be."""
    replan, plan = proposal.replan, proposal.replan.plan
    is_on_the_clock = now is None and replan.is_on_the_clock
    own = clock_of(plan, proposal.base)
    now = own.minutes(timezone.now()) if is_on_the_clock else now
    since = map(own.time_of, plan.events.filter(pk__gt=replan.seen)) if replan.now is not None else ()
    times = [time for time in (now, replan.now, *since) if time is not None]
    state = day_state(plan, proposal.base, max(times, default=None), is_on_the_clock=is_on_the_clock)
    done = {stop for stop, mark in state.marks.items() if mark.kind is EventKind.DONE}
    altered = {change.id for change in proposal.revision.changes if isinstance(change, ChangeOrder)}
    gone = done.intersection(state.problem.ids).difference(proposal.problem.ids)
    assert proposal.state is not None
    return None if gone or done & altered else accepted(state, proposal.state, proposal.events)


def _release(orders: Instance | None) -> None:
    """Deletes orders that nothing needs any more."""
    if orders is None or Version.objects.filter(orders=orders).exists():
        return
    if not Replan.objects.filter(
        Q(orders=orders) | Q(upload=orders) | Q(steady_run__instance=orders)
    ).exists():
        delete_instance(orders)
