"""`manage.py` and `vrpweb`: Django's commands, with the embedded services running around them."""

import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import ManagementUtility, get_commands

from solvers.version import VERSION
from vrpweb.local import schema
from vrpweb.local.errors import LocalError
from vrpweb.local.services import embedded_services

# `up` starts the services itself, once it has checked its lock and port.
WITHOUT_SERVICES = {"up", "check", "collectstatic", "findstatic", "diffsettings", "compile"}
WITHOUT_TABLES = {"makemigrations", "migrate", "showmigrations", "sqlmigrate", "restore"}


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command in ("version", "--version"):
        print(VERSION)
        return
    utility = ManagementUtility()
    try:
        django.setup()
        if command in WITHOUT_SERVICES or command not in get_commands() or {"-h", "--help"} & set(sys.argv):
            utility.execute()
            return
        with embedded_services():
            if command not in WITHOUT_TABLES:
                schema.create_if_new()
            utility.execute()
    except (LocalError, ImproperlyConfigured) as error:
        sys.exit(str(error))
