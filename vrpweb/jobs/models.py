"""The columns and states that every kind of job has."""

from __future__ import annotations

from typing import Any, ClassVar

from django.db import models
from django.db.models.functions import Now


class Job(models.Model):
    """A row that is queued, then running under a lease, then in some final status."""

    # A kind may have words of its own for these statuses, and has its own for success.
    QUEUED: ClassVar[str] = "queued"
    RUNNING: ClassVar[str] = "running"
    STOPPED: ClassVar[str] = "stopped"
    FAILED: ClassVar[str] = "failed"

    status = models.CharField(max_length=12, default=QUEUED)
    error = models.TextField(blank=True)
    stop_requested = models.BooleanField(default=False)
    attempts = models.PositiveSmallIntegerField(default=0)
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    token = models.UUIDField(null=True)  # of the one lease that may write to this row
    heartbeat_at = models.DateTimeField(null=True)
    worker = models.CharField(max_length=200, blank=True)
    process = models.PositiveIntegerField(null=True)  # the id of the worker's pool process

    class Meta:
        abstract = True

    @property
    def active(self) -> bool:
        return self.status in (self.QUEUED, self.RUNNING)

    @classmethod
    def released_as(cls, status: str) -> dict[str, Any]:
        """The values of a job that no worker holds any longer: it is queued again, or has ended."""
        return {"status": status, "token": None, "finished_at": None if status == cls.QUEUED else Now()}


def stop(jobs: models.QuerySet[Any]) -> int:
    """End the queued jobs now, and the running ones when they next save. Returns how many."""
    model = jobs.model
    # The request comes first, so that it reaches a job that is claimed or queued again in between.
    asked = jobs.filter(status__in=[model.QUEUED, model.RUNNING]).update(stop_requested=True)
    jobs.filter(status=model.QUEUED).update(**model.released_as(model.STOPPED))
    return asked
