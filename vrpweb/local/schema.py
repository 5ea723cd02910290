"""Brings the database's tables up to this version."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from vrpweb.local.locks import locked


def is_new() -> bool:
    return "django_migrations" not in connection.introspection.table_names()


def create_if_new() -> None:
    """Lets any command be the first one run on a state folder."""
    if settings.EMBEDDED_DATABASE:
        with locked(settings.HOME.lock("schema")):
            if is_new():
                call_command("migrate", verbosity=0, skip_checks=True)
        connection.close()
