"""An installation, with all that a worker needs to do it and a page needs to show it."""

from __future__ import annotations

from django.db import models

from vrpweb.accounts.models import TeamOwned
from vrpweb.jobs.models import Job


class Installation(TeamOwned, Job):
    """A set of benchmarks, or a zip, to be installed. A team keeps the latest of each title."""

    DONE = "done"

    title = models.CharField(max_length=255)
    files = models.JSONField(default=list)  # of the catalogue; none if there is an archive
    follow_up = models.JSONField(null=True)  # for the receivers of `jobs.installed`

    total = models.PositiveIntegerField()
    done = models.PositiveIntegerField(default=0)
    added = models.PositiveIntegerField(default=0)  # by all attempts together
    summary = models.TextField(blank=True)
    errors = models.JSONField(default=list)  # of single files

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "title"], name="one_installation_a_title")]

    def __str__(self) -> str:
        return self.title


class Archive(models.Model):
    """An uploaded zip, kept until its installation has ended."""

    installation = models.OneToOneField(Installation, models.CASCADE, primary_key=True)
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Archive of installation {self.pk}"
