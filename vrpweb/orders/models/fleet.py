from __future__ import annotations

from django.db import models

from vrpweb.accounts.models import TeamOwned


class Driver(TeamOwned):
    name = models.CharField(max_length=200)
    phone = models.CharField("telephone", max_length=200, blank=True)
    weekdays_off = models.JSONField(default=list, blank=True)  # Monday is 0

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "name"], name="one_driver_a_name")]

    def __str__(self) -> str:
        return self.name


class DayOff(models.Model):
    driver = models.ForeignKey(Driver, models.CASCADE, related_name="days_off")
    first = models.DateField()
    last = models.DateField()

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


class Vehicle(TeamOwned):
    fleet = models.CharField(max_length=80, blank=True)  # a team may keep several
    name = models.CharField(max_length=200)
    count = models.PositiveIntegerField(default=1, null=True, blank=True)  # null for as many as are needed
    driver = models.ForeignKey(Driver, models.SET_NULL, null=True, blank=True, related_name="vehicles")
    capacities = models.JSONField(default=dict, blank=True)  # by the load's name

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "fleet", "name"], name="one_vehicle_a_name")]

    def __str__(self) -> str:
        return self.name
