"""The hard limits of a run. Times are in seconds."""

from __future__ import annotations

import os

from solvers.runtime import usable_memory

HANG_GRACE = float(os.environ.get("VRPWEB_HANG_GRACE") or 20)
"""How far a search may overrun its time limit, or ignore a stop, before its process is ended."""

MEMORY_BYTES = int(os.environ.get("VRPWEB_RUN_MEMORY_MB") or 0) * 2**20 or usable_memory() // 2

STOP_PATIENCE = 2.0  # then a stopped run ends without waiting for its search
LONGEST_SLICE = 15 * HANG_GRACE  # of a run with no time limit
LONGEST_COMPILE = 1800.0
