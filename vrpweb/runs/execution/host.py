"""A worker's pool child, which is given up, and replaced by Celery, when its search cannot be ended."""

from __future__ import annotations

import faulthandler
import os
from contextlib import suppress
from pathlib import Path

from vrpweb.runs.execution import limits

_STDERR = 2


class Host:
    def __enter__(self) -> Host:
        # Short of memory, Linux should pick a solver, and never the database.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        self.still_alive()
        return self

    def __exit__(self, *_: object) -> None:
        faulthandler.cancel_dump_traceback_later()

    def still_alive(self) -> None:
        """A search that hangs holding the GIL stops the supervisor too. This timer needs no GIL."""
        faulthandler.dump_traceback_later(limits.LOST_AFTER + limits.HANG_GRACE, exit=True, file=_STDERR)

    def abort(self) -> None:
        faulthandler.dump_traceback(file=_STDERR)
        os._exit(1)
