"""Maps live in the database, so that backups and every machine have them. Folders on disk are a cache."""

from __future__ import annotations

from datetime import date, timedelta

from django.db import models
from django.urls import reverse
from django.utils import timezone

from solvers.model import RoadProfile
from solvers.roads import Box
from vrpweb.accounts.models import TeamOwned
from vrpweb.jobs.models import Job

SILENCE = timedelta(seconds=90)
"""A measurement that has not been heard of for this long was killed."""
ADDRESS_LENGTH = 500
NAME_LENGTH = 100


class Mode(models.TextChoices):
    CAR = "car", "Car"
    BICYCLE = "bicycle", "Bicycle"
    FOOT = "foot", "Foot"


class Prepared(Job):
    """A folder that a worker builds from an extract."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        PREPARING = "preparing"
        READY = "ready"
        FAILED = "failed"

    QUEUED, RUNNING = Status.WAITING, Status.PREPARING

    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    share = models.FloatField(default=0)
    step = models.CharField(max_length=100, blank=True)

    layout = models.CharField(max_length=40, blank=True)
    facts = models.JSONField(default=dict)  # PreparedMap.facts

    class Meta:
        abstract = True


class Map(TeamOwned, Prepared):
    """One extract, with its addresses and the graph of the vehicles that have no profile.

    A newer extract is a new row, which ousts this once ready.
    """

    name = models.CharField(max_length=NAME_LENGTH)
    mode = models.CharField(max_length=8, choices=Mode)
    filename = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("maps:list")

    @property
    def box(self) -> Box:
        return Box(*self.facts["box"])


class Graph(Prepared):
    """A map's graph for a further road profile."""

    map = models.ForeignKey(Map, models.CASCADE, related_name="graphs")
    key = models.CharField(max_length=80)  # RoadProfile.key
    used_on = models.DateField(default=date.today)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["map", "key"], name="one_graph_a_profile")]

    def __str__(self) -> str:
        return str(self.profile)

    @property
    def profile(self) -> RoadProfile:
        return RoadProfile.from_key(self.key)


class Piece(models.Model):
    """A few megabytes of one of a map's files, so that no process holds a whole file in memory."""

    class File(models.TextChoices):
        EXTRACT = "extract"
        PREPARED = "prepared"  # the prepared folder, as a .tar.gz

    map = models.ForeignKey(Map, models.CASCADE, related_name="pieces")
    graph = models.ForeignKey(
        Graph, models.CASCADE, null=True, related_name="pieces"
    )  # null for the map's own
    file = models.CharField(max_length=8, choices=File)
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Piece {self.pk}"


class Correction(TeamOwned):
    """The position that a team has given to an address."""

    key = models.CharField(max_length=64)
    address = models.CharField(max_length=ADDRESS_LENGTH)
    label = models.CharField(max_length=ADDRESS_LENGTH, blank=True)  # of the candidate; none for a pin
    lon = models.FloatField()
    lat = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "key"], name="one_correction_an_address")]

    def __str__(self) -> str:
        return self.address


class Measurement(TeamOwned):
    """The progress of a long list's matrices, where every web process can see it."""

    title = models.CharField(max_length=255)
    back_url = models.TextField()
    share = models.FloatField(default=0)
    error = models.TextField(blank=True)
    result_url = models.TextField(blank=True)
    result_takes_post = models.BooleanField(default=False)
    updated_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("maps:measurement", args=[self.pk])

    @property
    def active(self) -> bool:
        return not self.error and not self.result_url and timezone.now() - self.updated_at < SILENCE
