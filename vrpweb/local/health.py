"""The checks behind `/healthz`, the `health` command and the Status page."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.db import Error, connections
from psycopg.errors import DiskFull

from vrpweb.jobs import broker
from vrpweb.jobs.lease import kinds
from vrpweb.workers.presence import alive_workers

LEAST_FREE_BYTES = 64 * 2**20  # four files of PostgreSQL's write-ahead log

FAULTS = {
    "database": "The database does not answer.",
    "broker": "The broker does not answer. Queued jobs are safe, and start when it is back.",
    "disk": "The disk of the database, the state folder or the temporary folder is full.",
    "queue": "Jobs are waiting for a worker's frozen process. It is replaced shortly.",
}

# This spills to a temporary file, which tries the database's disk wherever that is, and changes nothing.
_WRITE_A_FILE = "SET LOCAL work_mem = '64kB'; SELECT count(*) FROM generate_series(1, 5000)"


def check() -> dict[str, bool]:
    """Whether each of `FAULTS` is absent."""
    answers, has_room = _probe_database()
    return {
        "database": answers,
        "broker": broker.pending_messages() is not None,
        "disk": has_room and all(map(_has_room, (settings.HOME.path, Path(tempfile.gettempdir())))),
        "queue": not (answers and _is_stalled()),
    }


def _probe_database() -> tuple[bool, bool]:
    """Whether the database answers, and has room. Only a new connection times out if it is frozen."""
    try:
        with closing(connections.create_connection("default")) as database, database.cursor() as cursor:
            cursor.execute(_WRITE_A_FILE)
    except Error as error:
        is_full = isinstance(error.__cause__, DiskFull)
        return is_full, not is_full
    return True, True


def _has_room(folder: Path) -> bool:
    return not folder.exists() or shutil.disk_usage(folder).free >= LEAST_FREE_BYTES


def _is_stalled() -> bool:
    try:
        return alive_workers().filter(frozen__gt=0).exists() and any(
            (kind.queued() | kind.running()).exists() for kind in kinds()
        )
    except Error:
        return False
