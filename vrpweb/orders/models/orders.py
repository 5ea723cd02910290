from __future__ import annotations

from django.db import models
from django.urls import reverse

from vrpweb.accounts.models import TeamOwned
from vrpweb.orders.models.places import Customer


class Order(TeamOwned):
    class Status(models.TextChoices):
        OPEN = "open"
        PLANNED = "planned"
        DELIVERED = "delivered"
        CANCELLED = "cancelled"

    number = models.CharField(max_length=200)
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="orders")
    ordered_for = models.DateField()  # as imported, so that the same file again does not undo a carry-over
    day = models.DateField("delivery date")
    carried = models.PositiveSmallIntegerField(default=0)  # how often it was moved on by closing a day
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    amounts = models.JSONField(default=dict, blank=True)  # to deliver, by the load's name
    pickups = models.JSONField(default=dict, blank=True)
    # These add to the customer's, and the windows replace them.
    windows = models.JSONField(default=list, blank=True)
    skills = models.JSONField(default=list, blank=True)
    note = models.TextField("delivery note", blank=True)
    priority = models.FloatField(default=0)  # the higher, the more important
    may_split = models.BooleanField("may be split", null=True, blank=True)  # null: only if it must be
    details = models.JSONField(default=dict, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "number"], name="one_order_a_number")]
        indexes = [models.Index(fields=["team", "day"], name="orders_of_a_day")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("orders:order", args=[self.pk])
