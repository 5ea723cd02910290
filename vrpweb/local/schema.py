"""Brings the database's tables up to this version."""

from collections.abc import Callable, Iterable

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from vrpweb.local import backups
from vrpweb.local.errors import LocalError
from vrpweb.local.locks import locked


def is_new() -> bool:
    return "django_migrations" not in connection.introspection.table_names()


def ensure_ready() -> None:
    """Make the tables if there are none, so that any command can be the first on a state folder."""
    if settings.EMBEDDED_DATABASE:
        with locked(settings.HOME.lock("schema")):
            if is_new():
                _migrate()
            elif _is_behind():
                raise LocalError("The database is from an older vrpweb. Run the 'upgrade' command, or 'up'.")
        connection.close()


def upgrade(say: Callable[[str], None]) -> None:
    """Migrate if need be, after a backup. A release may also know better values for the benchmarks."""
    from vrpweb.runs.best_known import refresh_best_known  # this module is imported before Django is set up

    with locked(settings.HOME.lock("schema")):
        if _is_behind():
            if not is_new():
                say(f"Upgrading the database. A backup is in {backups.safety_copy('before-upgrade')}")
            _migrate()
        refresh_best_known()


def refuse_newer(applied: Iterable[tuple[str, str]], what: str) -> None:
    loader = MigrationLoader(None)
    for app, name in applied:
        if app in loader.migrated_apps and (app, name) not in loader.disk_migrations:
            raise LocalError(f"{what} is from a newer vrpweb (it has {app}.{name}). Upgrade vrpweb first.")


def _is_behind() -> bool:
    executor = MigrationExecutor(connection)
    refuse_newer(executor.loader.applied_migrations, "The database")
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _migrate() -> None:
    call_command("migrate", verbosity=0, skip_checks=True)
