"""Signals by which higher apps, such as tuning, queue runs as they go."""

from django.dispatch import Signal

before_claim = Signal()
"""A worker's slot sends this before it looks at the queue of runs."""

counting_work = Signal()
"""The sweeper sends this. Each receiver returns how many slots to notify for its `before_claim`."""
