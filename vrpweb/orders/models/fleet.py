from __future__ import annotations

import datetime as dt

from django.db import models
from django.urls import reverse

from vrpweb.accounts.models import Team, TeamOwned

USUAL_FLEET = "Our fleet"


class Driver(TeamOwned):
    name = models.CharField(max_length=200)
    phone = models.CharField("telephone", max_length=200, blank=True)
    weekdays_off = models.JSONField(default=list, blank=True)  # Monday is 0
    days_off = models.JSONField(default=list, blank=True)  # [first, last] each, as ISO dates

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "name"], name="one_driver_a_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("orders:driver", args=[self.pk])

    def spans_off(self, since: dt.date) -> list[tuple[dt.date, dt.date]]:
        """The absences that are not over on that date."""
        spans = ((dt.date.fromisoformat(first), dt.date.fromisoformat(last)) for first, last in self.days_off)
        return [(first, last) for first, last in spans if last >= since]

    def is_off(self, date: dt.date) -> bool:
        return date.weekday() in self.weekdays_off or any(first <= date for first, _ in self.spans_off(date))


def _optional(label: str) -> models.FloatField[float | None, float | None]:
    return models.FloatField(label, null=True, blank=True)


class Vehicle(TeamOwned):
    """A vehicle, or `count` that are alike. A limit of null is no limit."""

    fleet = models.CharField(max_length=80, default=USUAL_FLEET)  # a team may keep several
    name = models.CharField(max_length=200)
    labels = models.JSONField(default=list, blank=True)  # its id, type and plate, which a customer may name
    count = models.PositiveIntegerField(default=1, null=True, blank=True)  # null for as many as are needed
    driver = models.ForeignKey(Driver, models.SET_NULL, null=True, blank=True, related_name="vehicles")
    in_service = models.BooleanField(default=True)
    days = models.JSONField(default=list, blank=True)  # weekdays (Monday is 0) and ISO dates; empty for all
    capacities = models.JSONField(default=dict, blank=True)  # by the load's name

    # A place is a depot's id or name, "depot" for the first, "latitude, longitude", or "none". It is text, so
    # that vehicles can be imported before their depots.
    start = models.CharField(max_length=300, blank=True)  # empty for the first depot
    end = models.CharField(max_length=300, blank=True)  # empty for the start
    reload_at = models.JSONField(default=list, blank=True)
    reload_time = _optional("minutes to reload")  # null for the depot's
    max_reloads = models.PositiveIntegerField(null=True, blank=True)

    shift_start = _optional("shift start")
    shift_end = _optional("shift end")
    breaks = models.JSONField(default=list, blank=True)  # {"minutes", "windows", "after"} each
    max_duration = _optional("longest shift")
    max_driving = _optional("most driving")
    max_distance = _optional("longest distance")
    max_stops = models.PositiveIntegerField("most stops", null=True, blank=True)
    skills = models.JSONField(default=list, blank=True)
    speed = _optional("speed")  # km/h, where there are no roads
    speed_factor = _optional("speed factor")
    profile = models.CharField(max_length=300, blank=True)  # as it was written, such as "LKW"
    height = _optional("height")  # metres, as is the width
    width = _optional("width")
    gross_weight = _optional("gross weight")  # tonnes

    fixed_cost = models.FloatField("cost a day", default=0)
    distance_cost = _optional("cost a kilometre")  # null counts as 1
    driving_cost = models.FloatField("cost an hour driven", default=0)
    duty_cost = models.FloatField("cost an hour on duty", default=0)
    service_cost = models.FloatField("cost an hour at stops", default=0)

    # The row that it was kept from, by header, for one-off uploads; and what `row_of` gave then, which tells
    # what has been changed since.
    cells = models.JSONField(default=dict, blank=True, editable=False)
    row_as_read = models.JSONField(default=dict, blank=True, editable=False)
    # Why the cells could not be read into the fields above. Such a vehicle plans no day until it is edited.
    doubt = models.TextField(blank=True, editable=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "fleet", "name"], name="one_vehicle_a_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("orders:vehicle", args=[self.pk])

    @property
    def places(self) -> list[str]:
        return [self.start, self.end or self.start, *self.reload_at]

    def works_on(self, date: dt.date) -> bool:
        is_listed = not self.days or date.weekday() in self.days or date.isoformat() in self.days
        return self.in_service and self.count != 0 and is_listed


class PlanningFleet(models.Model):
    """The fleet with which a team plans its days."""

    team = models.OneToOneField(Team, models.CASCADE, primary_key=True, related_name="+")
    name = models.CharField(max_length=80)

    def __str__(self) -> str:
        return self.name
