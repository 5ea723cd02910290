"""The timings that the guarantees rest on, in seconds."""

from __future__ import annotations

import os

from solvers.runtime import usable_memory

MAX_ATTEMPTS = 3

LOST_AFTER = float(os.environ.get("VRPWEB_LOST_AFTER") or 20)
"""A run without a heartbeat for this long is handed to another worker."""

HANG_GRACE = float(os.environ.get("VRPWEB_HANG_GRACE") or 20)
"""How far a search may overrun its time limit, or ignore a stop, before its process is ended."""

MEMORY_BYTES = int(os.environ.get("VRPWEB_RUN_MEMORY_MB") or 0) * 2**20 or usable_memory() // 2

HEARTBEAT = min(1.0, LOST_AFTER / 5)
SWEEP = min(2.0, LOST_AFTER / 4)
STOP_PATIENCE = 2.0  # then a stopped run ends without waiting for its search
LONGEST_SLICE = 15 * HANG_GRACE  # of a run with no time limit
LONGEST_COMPILE = 1800.0
DATABASE_PATIENCE = 600.0  # how long a result is held while the database is away
