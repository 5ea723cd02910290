"""The timings that the guarantees rest on, in seconds."""

import os

MAX_ATTEMPTS = 3

LOST_AFTER = float(os.environ.get("VRPWEB_LOST_AFTER") or 20)
"""A lease without a heartbeat for this long has expired."""

HEARTBEAT = min(1.0, LOST_AFTER / 5)
SWEEP = min(2.0, LOST_AFTER / 4)
DATABASE_PATIENCE = 600.0  # how long a result is held while the database is away
