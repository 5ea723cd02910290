"""Signals by which higher apps, such as tuning, queue runs as they go."""

from django.dispatch import Signal

before_claim = Signal()
"""Sent by a worker's slot before it looks at the queue."""

counting_work = Signal()
"""Sent by the sweeper. Each receiver returns how many slots should be woken for its `before_claim`."""
