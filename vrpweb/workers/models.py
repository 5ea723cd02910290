from django.db import models


class Worker(models.Model):
    """A worker's report on itself. Times are the database's, so machines' clocks need not agree."""

    name = models.CharField(max_length=255, unique=True)
    slots = models.PositiveIntegerField()
    frozen = models.PositiveIntegerField(default=0)  # slots whose process does not respond
    version = models.CharField(max_length=50)
    compiling = models.JSONField(default=list)  # algorithms yet to be compiled, in order
    broken = models.JSONField(default=list)  # algorithms that did not compile
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
