"""A backup is a `pg_dump` archive of the whole database, which holds everything, uploaded files too."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone
from psycopg.conninfo import make_conninfo

from vrpweb.local.daemon import package_folder
from vrpweb.local.errors import LocalError
from vrpweb.local.postgres import programs

SAFETY_COPIES = 5  # of each kind
UNKNOWN_BEFORE_17 = b"SET transaction_timeout = 0;\n"


def write(target: Path) -> None:
    """The file appears only once it is whole, readable by its owner alone."""
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".vrpweb-") as folder:
            draft = Path(folder) / "backup"
            _run("pg_dump", _database(), "--format=custom", "--no-owner", "--no-acl", f"--file={draft}")
            draft.chmod(0o600)
            draft.replace(target)
    except OSError as error:
        raise LocalError(f"Cannot write {target}: {error.strerror}.") from error


def safety_copy(reason: str) -> Path:
    folder: Path = settings.HOME.folder("backups")
    target = folder / f"{reason}-{timezone.now():%Y%m%d-%H%M%S}.dump"
    write(target)
    for old in sorted(folder.glob(f"{reason}-*.dump"))[:-SAFETY_COPIES]:
        old.unlink()
    return target


def migrations_in(source: Path) -> list[tuple[str, str]]:
    if not source.is_file():
        raise LocalError(f"There is no file {source}.")
    try:
        script = _run("pg_restore", "--data-only", "--table=django_migrations", "--file=-", source.resolve())
    except LocalError as error:
        raise LocalError(f"{source} is not a vrpweb backup, or is damaged. {error}") from error
    rows = [line.split("\t") for line in script.splitlines()]
    applied = [(row[1], row[2]) for row in rows if len(row) == 4]
    if not {"accounts", "workers"} <= {app for app, _ in applied}:
        raise LocalError(f"{source} is not a vrpweb backup.")
    return applied


def replace_database(source: Path) -> None:
    """The restore is one transaction: if anything fails, nothing has changed."""
    tables = ", ".join(map(connection.ops.quote_name, connection.introspection.table_names()))
    connection.close()
    with tempfile.TemporaryDirectory(dir=settings.HOME.folder("backups")) as folder:
        dumped, script = Path(folder) / "dumped.sql", Path(folder) / "script.sql"
        _run("pg_restore", "--no-owner", "--no-acl", f"--file={dumped}", source.resolve())
        with dumped.open("rb") as original, script.open("wb") as edited:
            edited.write(f"DROP TABLE {tables} CASCADE;\n".encode() if tables else b"")
            edited.write(original.read(4096).replace(UNKNOWN_BEFORE_17, b""))
            shutil.copyfileobj(original, edited)
        _run("psql", _database(), "-Xq", "--single-transaction", "--set=ON_ERROR_STOP=1", f"--file={script}")
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def _database() -> str:
    parameters = connection.get_connection_params()
    plain = {name: value for name, value in parameters.items() if isinstance(value, str | int)}
    plain.pop("password", None)  # arguments can be read by every user of the machine
    return f"--dbname={make_conninfo('', **plain)}"


def _with_tls() -> dict[str, str]:
    """The bundled programs' libpq has no TLS, so they get psycopg's, and connect as Django does."""
    if settings.EMBEDDED_DATABASE:
        return {}
    driver = package_folder("psycopg_binary")
    if sys.platform == "darwin":
        return {"DYLD_LIBRARY_PATH": str(driver / ".dylibs")}
    library = next(driver.with_suffix(".libs").glob("libpq*"))
    # By name alone, because LD_PRELOAD would split a path at its spaces.
    return {"LD_LIBRARY_PATH": str(library.parent), "LD_PRELOAD": library.name}


def _run(program: str, *arguments: str | Path) -> str:
    password = connection.settings_dict["PASSWORD"]
    done = subprocess.run(
        [programs() / program, *arguments],
        env=os.environ | _with_tls() | ({"PGPASSWORD": password} if password else {}),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise LocalError(done.stderr.strip() or f"{program} failed.")
    return done.stdout
