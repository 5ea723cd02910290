"""A plan, its versions, and what happens to it in the course of a day."""

from __future__ import annotations

import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, ClassVar

from django.db import models
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from solvers import Baseline, planning
from solvers.planning import EventKind, Figures
from vrpweb.accounts.models import Membership, TeamOwned, User
from vrpweb.instances.models import NAME_LENGTH, Instance
from vrpweb.runs.models import Run

NOTE_LENGTH = 300
RECEIVER_LENGTH = KEY_LENGTH = 100


def baseline_json(plan: Baseline) -> dict[str, Any]:
    """The baseline as JSON, from which `Baseline` makes it again."""
    return {
        "routes": [list(route) for route in plan.routes],
        "switch_cost": plan.switch_cost,
        "pinned": sorted(plan.pinned),
        "locked": {str(vehicle): count for vehicle, count in plan.locked.items()},
        "sealed": sorted(plan.sealed),
    }


class Plan(TeamOwned):
    """A day's routes.

    A plan keeps its own orders, so it outlives the run and the instance that it came from.
    """

    name = models.CharField(max_length=NAME_LENGTH)
    day = models.DateField("date", null=True, blank=True)
    run = models.OneToOneField(Run, models.SET_NULL, null=True, related_name="plan")
    source = models.ForeignKey(Instance, models.SET_NULL, null=True, related_name="+")
    # The planner's own routes, to compare with: [vehicle, ids] each, and where they came from.
    own_rounds = models.JSONField(null=True)
    own_source = models.CharField(max_length=255, blank=True)
    own_warnings = models.JSONField(default=list)
    column_ticks = models.JSONField(default=dict)  # as an instance's, for every version
    # Whether its orders are the team's records for its date, and whether that date has been closed.
    from_records = models.BooleanField(default=False, db_default=False)
    is_closed = models.BooleanField(default=False, db_default=False)
    # While it is closed, the ids of the unmarked stops that closing did not take as delivered.
    undelivered = models.JSONField(default=list, db_default=[])
    withdrawn = models.JSONField(default=list, db_default=[])  # those of them that were no longer due

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plans:edit", args=[self.pk])

    def head(self) -> Version:
        """The version that drivers see, and that every change starts from."""
        return self.versions.select_related("orders", "created_by").latest("number")

    def closed_as(self, stop: str) -> str:
        """What closing the day took an unmarked stop on a route for."""
        return "withdrawn" if stop in self.withdrawn else "failed" if stop in self.undelivered else "done"

    @property
    def marks(self) -> models.QuerySet[Event]:
        """The events by which stops are done or have failed, without those that were undone or replaced."""
        marks = standing(self.events.exclude(stop="").order_by("pk"))
        return self.events.filter(pk__in=[mark.pk for mark in marks.values()])


class Version(TeamOwned):
    """One state of a plan's orders and routes. It never changes."""

    class Kind(models.TextChoices):
        SOLVED = "solved"
        EDITED = "edited"
        REPLANNED = "replanned", "Re-planned"
        RESTORED = "restored"

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="versions", db_index=False)
    number = models.PositiveIntegerField()
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    kind = models.CharField(max_length=12, choices=Kind)
    summary = models.TextField(blank=True)
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    orders = models.ForeignKey(Instance, models.RESTRICT, related_name="+")
    baseline_values = models.JSONField()  # routes, pins and locks
    figure_values = models.JSONField()  # when it was saved
    record = models.JSONField(default=dict)  # of the day until then: see `live.record_json`

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plan", "number"], name="one_version_a_number")]

    def __str__(self) -> str:
        return f"Version {self.number}"

    def get_absolute_url(self) -> str:
        return f"{reverse('plans:edit', args=[self.plan_id])}?version={self.number}"

    @cached_property
    def baseline(self) -> Baseline:
        return Baseline(**self.baseline_values)

    @property
    def figures(self) -> Figures:
        return Figures(**self.figure_values)


class Replan(TeamOwned):
    """Changes that one person is collecting; once started, the searches that absorb them."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="replans")
    changes = models.JSONField(default=list)  # of plans.changes.Change
    # A changed file's orders, on which the changes are made in place of the plan's own.
    upload = models.ForeignKey(Instance, models.RESTRICT, null=True, related_name="+")
    upload_name = models.CharField(max_length=255, blank=True)

    base = models.ForeignKey(Version, models.CASCADE, null=True, related_name="+")
    orders = models.ForeignKey(Instance, models.RESTRICT, null=True, related_name="+")
    now = models.FloatField(null=True)  # the time of day that it plans from
    is_on_the_clock = models.BooleanField(default=False)  # whether that was read from the team's clock
    seen = models.BigIntegerField(default=0)  # the id of the last event that it knows of
    found = models.JSONField(default=dict)  # the routes and detours of each proposal, once worked out
    steady_run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    free_run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    choice = models.CharField(max_length=8, blank=True)  # a key of `runs`, once accepted
    result = models.OneToOneField(Version, models.CASCADE, null=True, related_name="replan")

    def __str__(self) -> str:
        return f"Re-plan {self.pk}"

    @property
    def runs(self) -> dict[str, Run]:
        return {choice: run for choice, run in (("steady", self.steady_run), ("free", self.free_run)) if run}

    @property
    def active(self) -> bool:
        return any(run.active for run in self.runs.values())

    def other_author(self, user: User) -> User | None:
        """The person whose changes these are, unless it is this user or they are in the plan already."""
        return None if self.result_id or self.created_by_id == user.pk else self.created_by


class Event(TeamOwned):
    """Something that happened to a stop or a vehicle. It goes by id and name, so it holds in every version.

    Events are only ever added, by `marks.add_event`. Their ids give the order in which they arrived.
    """

    class Timing(models.TextChoices):
        GIVEN = "given"  # as `at`
        REPORTED = "reported"  # as `happened_at`, by a phone
        RECEIVED = "received"  # it happened as it arrived

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="events")
    kind = models.CharField(
        max_length=16, choices=[(kind.value, kind.replace("_", " ").capitalize()) for kind in EventKind]
    )
    stop = models.TextField(blank=True)
    vehicle = models.TextField()
    timing = models.CharField(max_length=8, choices=Timing, default=Timing.RECEIVED)
    happened_at = models.DateTimeField()
    # Minutes from the day's midnight. Unless given, they are as planned, and count off the plan's own day.
    at = models.FloatField(null=True)
    is_overtaken = models.BooleanField(default=False)  # by one that happened later, and arrived sooner
    minutes = models.FloatField(null=True)  # of a delay,
    until = models.FloatField(null=True)  # and the departure that it comes to
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    short = models.JSONField(default=list)  # what was not delivered, in each load dimension
    receiver = models.CharField(max_length=RECEIVER_LENGTH, blank=True)
    key = models.CharField(max_length=KEY_LENGTH, blank=True)  # the sender's, so that a repeat counts once

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["plan", "key"], condition=~models.Q(key=""), name="one_event_a_key"
            )
        ]

    def __str__(self) -> str:
        return f"{self.stop or self.vehicle}: {self.kind}"

    @property
    def status(self) -> str:
        """A mark's "done" or "failed"."""
        return self.kind

    def plain(self) -> planning.Event:
        """The event for the solvers, with the time that it has on any day but the plan's own."""
        told = self.vehicle, self.stop, self.at, tuple(self.short), self.until
        kind, minutes = EventKind(self.kind), self.minutes or 0.0
        return planning.Event(kind, *told, is_assumed=True, ref=self.pk, minutes=minutes)


def standing(events: Iterable[Event]) -> dict[str, Event]:
    """The mark of each stop that is done or has failed, from events in their order of arrival."""
    rows = {row.pk: row for row in events if not row.is_overtaken}
    marks = planning.marks_in(row.plain() for row in rows.values()).standing
    return {stop: rows[mark.ref] for stop, mark in marks.items()}


def new_salt() -> str:
    return secrets.token_hex(16)


class Link(TeamOwned):
    """A secret address that needs no account.

    Every reprint of a sheet must carry the same QR code, so the secret cannot be one that is shown once.
    It is signed with the server's key instead, and the database alone does not give it away.
    """

    PURPOSE: ClassVar[str]  # signed too, so that one kind's secret opens nothing of another's
    ROUTE: ClassVar[str]

    plan: models.ForeignKey[Plan, Plan]
    salt = models.CharField(max_length=32, default=new_salt)
    expires_at = models.DateTimeField()
    revoked = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(self.ROUTE, args=[self.secret])

    @property
    def secret(self) -> str:
        signature = salted_hmac(self.PURPOSE, f"{self.pk}:{self.salt}", algorithm="sha256")
        return f"{self.pk}-{signature.hexdigest()[:32]}"

    @property
    def last_second(self) -> datetime:
        """The last second in which the link works. Midnight would be shown with the next day's date."""
        return self.expires_at - timedelta(seconds=1)

    @property
    def state(self) -> str:
        return "revoked" if self.revoked else "expired" if self.expires_at <= timezone.now() else "active"


class DriverLink(Link):
    """A link to one vehicle's route, in whichever version is the latest."""

    PURPOSE, ROUTE = "driver's link", "plans:drive"

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="links")
    vehicle = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plan", "vehicle"], name="one_link_a_vehicle")]

    def __str__(self) -> str:
        return f"Link for {self.vehicle}"


class CustomerLink(Link):
    """A link to one order's time and outcome."""

    PURPOSE, ROUTE = "customer's link", "plans:track"

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="customer_links", db_index=False)
    stop = models.TextField()
    addressee = models.CharField(max_length=64)  # see `customer_links.addressee_of`

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plan", "stop", "addressee"], name="one_link_an_order")
        ]

    def __str__(self) -> str:
        return f"Link for order {self.stop}"


@receiver(pre_delete, sender=Membership)
def _revoke_links_of(instance: Membership, **_: Any) -> None:
    for links in (DriverLink.objects, CustomerLink.objects):
        links.filter(team=instance.team_id, created_by=instance.user_id).update(revoked=True)


class StrayMark(TeamOwned):
    """A driver's mark that no longer fitted the plan when it arrived, kept for the planner to see to."""

    class Reason(models.TextChoices):
        MOVED = "moved", "it was no longer on that route"
        CANCELLED = "cancelled", "that order has been cancelled"
        CHANGED = "changed", "the stop had been marked or changed here meanwhile"
        CLOSED = "closed", "the day was closed before that arrived"

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="strays")
    key = models.CharField(max_length=KEY_LENGTH, blank=True)
    vehicle = models.TextField()
    stop = models.TextField()
    label = models.TextField()  # the plan may have lost the order
    status = models.CharField(max_length=8, blank=True)  # empty for an undo
    happened_at = models.DateTimeField()
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    short = models.JSONField(default=list)
    receiver = models.CharField(max_length=RECEIVER_LENGTH, blank=True)
    reason = models.CharField(max_length=12, choices=Reason)
    event = models.ForeignKey(Event, models.SET_NULL, null=True, related_name="+")
    is_counted = models.BooleanField(default=False)  # it became the stop's mark
    is_settled = models.BooleanField(default=False)  # it is kept on, so that its key still counts once

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["plan", "key"], condition=~models.Q(key=""), name="one_stray_a_key"
            )
        ]

    def __str__(self) -> str:
        return f"{self.stop}: {self.status}"


class Photo(TeamOwned):
    """A driver's picture for a mark. It is in the database, so that backups and deletions take it along."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="photos")
    stop = models.TextField()
    event = models.OneToOneField(Event, models.CASCADE, null=True, related_name="photo")
    stray = models.OneToOneField(StrayMark, models.CASCADE, null=True, related_name="photo")
    jpeg = models.BinaryField()

    def __str__(self) -> str:
        return f"Photo of {self.stop}"
