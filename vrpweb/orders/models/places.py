from __future__ import annotations

from django.db import models
from django.urls import reverse

from vrpweb.accounts.models import TeamOwned


class Place(TeamOwned):
    code = models.CharField("id", max_length=200)  # the team's own, by which files refer to it
    name = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=500, blank=True)
    lon = models.FloatField("longitude")
    lat = models.FloatField("latitude")
    windows = models.JSONField(default=list, blank=True)  # [opens, closes] each; null leaves an end open

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["team", "code"], name="one_%(class)s_a_code")]

    def __str__(self) -> str:
        return self.name or self.code

    def get_absolute_url(self) -> str:
        return reverse(f"orders:{self._meta.model_name}", args=[self.pk])


class Depot(Place):
    loading = models.FloatField("minutes to load", default=0)


class Customer(Place):
    service = models.FloatField("minutes at the stop", null=True, blank=True)
    phone = models.CharField("telephone", max_length=200, blank=True)
    note = models.TextField("delivery note", blank=True)
    skills = models.JSONField(default=list, blank=True)
    # Vehicles go by name, so that deleting the only allowed one does not allow all the others.
    allowed_vehicles = models.JSONField(default=list, blank=True)
    usual_vehicle = models.CharField(max_length=200, blank=True)
    details = models.JSONField(default=dict, blank=True)  # the file's other columns, by title
