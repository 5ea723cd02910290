"""The progress of an installation, where every web process can see it."""

from __future__ import annotations

from datetime import timedelta

from django.db import models
from django.utils import timezone

from vrpweb.accounts.models import TeamOwned

SILENCE = timedelta(minutes=3)  # longer than any one file can take


class Installation(TeamOwned):
    """A team has at most one for each title: the latest."""

    title = models.CharField(max_length=255)
    total = models.PositiveIntegerField()
    done = models.PositiveIntegerField(default=0)
    finished = models.BooleanField(default=False)
    summary = models.TextField(blank=True)
    errors = models.JSONField(default=list)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "title"], name="one_installation_a_title")]

    def __str__(self) -> str:
        return self.title

    @property
    def active(self) -> bool:
        """An installation that is neither this nor finished was cut off by a restart."""
        return not self.finished and timezone.now() - self.updated_at < SILENCE
