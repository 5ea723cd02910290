"""A date that is being planned, and what came of it once it is closed."""

from __future__ import annotations

from django.db import models
from django.urls import reverse

from vrpweb.accounts.models import TeamOwned
from vrpweb.jobs.models import Job
from vrpweb.orders.models import Customer, Order
from vrpweb.plans.models import Plan, Version


class Day(TeamOwned):
    date = models.DateField()
    plan = models.OneToOneField(Plan, models.SET_NULL, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True)
    carried_to = models.DateField(null=True)  # where closing put what was not delivered
    # The numbers of those orders. Reopening keeps them, so that closing again forgets no failure.
    carried = models.JSONField(default=list)
    undelivered = models.JSONField(default=list)  # of the unmarked ones that a planner said had failed
    # By the number of an order that was delivered short, the id of the order that closing made for the rest.
    remainders = models.JSONField(default=dict, db_default={})
    dropped = models.JSONField(default=list)  # of the orders that a re-plan cancelled
    moved = models.JSONField(default=list)  # and of those that a planner gave another vehicle
    placed = models.JSONField(default=dict)  # by number, the vehicle or null that an order got in the editor
    # By number, what reopening took from the results, for the orders that are deleted by the next closing.
    reopened = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "date"], name="one_day_a_date")]

    def __str__(self) -> str:
        return self.date.isoformat()

    def get_absolute_url(self) -> str:
        return reverse("days:day", args=[self.date])


class Planning(TeamOwned, Job):
    """One press of the Plan button."""

    DONE = "done"

    day = models.ForeignKey(Day, models.CASCADE, related_name="plannings")
    time_limit = models.FloatField()
    keep_rounds = models.BooleanField(default=True)
    version = models.OneToOneField(Version, models.CASCADE, null=True, related_name="+")  # that it made
    # Where it kept rounds: the orders that had a vehicle, those that stayed on it, and the free plan.
    on_rounds = models.PositiveIntegerField(default=0)
    kept = models.PositiveIntegerField(default=0)
    free_routes = models.JSONField(null=True)
    free_shares = models.JSONField(default=list)  # the orders that it alone splits, as in `Recut`
    free_kept = models.PositiveIntegerField(default=0)
    free_cost = models.FloatField(null=True)
    usual = models.JSONField(default=dict)  # by number, the usual or last vehicle of an order's customer
    undone = models.TextField(blank=True)  # what it changed of the version before

    def __str__(self) -> str:
        return f"Planning {self.pk}"


class DrivenRoute(models.Model):
    """One vehicle's work on a closed day. Times are minutes from midnight."""

    day = models.ForeignKey(Day, models.CASCADE, related_name="routes")
    vehicle = models.TextField()
    driver = models.TextField(blank=True)
    stops = models.PositiveIntegerField()  # several orders for one customer are one stop
    kilometres = models.FloatField()
    cost = models.FloatField()
    planned_start = models.FloatField()
    planned_end = models.FloatField()

    def __str__(self) -> str:
        return self.vehicle


class Delivery(models.Model):
    """What became of an order, or of a part, on a closed day. It repeats what records may lose or change."""

    class Outcome(models.TextChoices):
        DELIVERED = "delivered"
        FAILED = "failed"
        UNSERVED = "unserved", "Not planned"

    day = models.ForeignKey(Day, models.CASCADE, related_name="deliveries")
    route = models.ForeignKey(DrivenRoute, models.CASCADE, null=True, related_name="deliveries")
    order = models.ForeignKey(Order, models.SET_NULL, null=True, related_name="deliveries")
    customer = models.ForeignKey(Customer, models.SET_NULL, null=True, related_name="deliveries")
    number = models.TextField()
    customer_name = models.TextField(blank=True)
    amounts = models.JSONField(default=dict)
    outcome = models.CharField(max_length=10, choices=Outcome)
    note = models.TextField(blank=True)  # the driver's
    is_first_at_stop = models.BooleanField(default=False)  # true of one order at each stop, to count stops
    is_counted = models.BooleanField(default=True, db_default=True)  # true of one part of a split order
    planned_at = models.FloatField(null=True)
    marked_at = models.FloatField(null=True)  # null where nobody marked it on its day
    is_on_time = models.BooleanField(null=True)  # null without a window or a time
    # Its shares of the route's.
    kilometres = models.FloatField(default=0)
    cost = models.FloatField(default=0)

    def __str__(self) -> str:
        return self.number


class PlanGaps(models.Model):
    """What a plan's marks say of driving and stops. It is read again whenever its `stamp` is out of date."""

    plan = models.OneToOneField(Plan, models.CASCADE, primary_key=True, related_name="gaps")
    stamp = models.TextField()
    date = models.DateField(null=True)  # on which it was driven, if that is known
    basis = models.TextField()  # of its free-flow times
    gaps = models.BinaryField()  # an array of solvers.planning.GAP
    doubts = models.JSONField(default=dict)  # how many visits gave no gap, by reason

    def __str__(self) -> str:
        return f"Gaps of plan {self.pk}"
