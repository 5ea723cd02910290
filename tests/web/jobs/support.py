from datetime import timedelta

from django.utils import timezone

from vrpweb.jobs.sweeper import sweep


def lose_workers():
    """Sweep as if no heartbeat had come for an hour."""
    sweep(timezone.now() + timedelta(hours=1))
