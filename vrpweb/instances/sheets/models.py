"""An upload that is still being read, and what a team chose for earlier ones."""

from __future__ import annotations

from django.db import models
from django.urls import reverse

from vrpweb.accounts.models import TeamOwned


class Draft(TeamOwned):
    """An upload in the preview. It keeps the files and every choice, so that no error loses them."""

    choices = models.JSONField(default=dict)  # solvers.io.spreadsheets.Choices
    # The form about the vehicles, as it was typed; null until it is first sent.
    vehicles = models.JSONField(null=True)
    roads = models.CharField(max_length=20, blank=True)  # a key of maps.sources; empty for the default

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("instances:sheets:preview", args=[self.pk])


class DraftFile(models.Model):
    """A file of a draft. The first is the list; later ones hold depots, places, vehicles or a matrix."""

    draft = models.ForeignKey(Draft, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    data = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class ImportSettings(TeamOwned):
    """How a stored file was read, for reading a changed copy of it the same way."""

    sha256 = models.CharField(max_length=64, db_index=True)  # of the file, as in its Dataset
    day = models.DateField(null=True)
    choices = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.sha256


class CompanionFile(models.Model):
    """A file of depots, places, vehicles or a matrix that was uploaded with a list."""

    settings = models.ForeignKey(ImportSettings, models.CASCADE, related_name="companions")
    name = models.CharField(max_length=255)
    data = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class ColumnMapping(TeamOwned):
    """What a team last chose for files with one set of headers."""

    kind = models.CharField(max_length=20, blank=True)  # of the records imported; empty for a one-off list
    headers_digest = models.CharField(max_length=64)
    columns = models.JSONField(default=dict)  # answers, as in Choices.remembered
    vehicles = models.JSONField(default=dict)
    depot_at = models.CharField(max_length=120, blank=True)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["team", "kind", "headers_digest"], name="one_mapping_a_layout")
        ]

    def __str__(self) -> str:
        return ", ".join(self.columns)
