"""`manage.py` and `vrpweb`: Django's commands, with the embedded services running around them."""

import os
import signal
import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import ManagementUtility, get_commands
from django.db import OperationalError

from solvers.version import VERSION
from vrpweb.invocation import IS_CHECKOUT, ROOT
from vrpweb.local import schema
from vrpweb.local.errors import LocalError
from vrpweb.local.services import embedded_services

# `up` starts the services itself, once it has checked its lock and port.
WITHOUT_SERVICES = {"up", "check", "collectstatic", "findstatic", "diffsettings", "compile"}
WITH_ANY_SCHEMA = {
    "backup",
    "dbshell",
    "makemigrations",
    "migrate",
    "showmigrations",
    "sqlmigrate",
    "restore",
    "upgrade",
}


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command in ("version", "--version"):
        print(VERSION)
        return
    _let_children_import_us()
    signal.signal(
        signal.SIGTERM, lambda number, frame: sys.exit(128 + number)
    )  # so that services are stopped
    utility = ManagementUtility(
        ["vrpweb" if sys.argv[0].endswith("__main__.py") else sys.argv[0], *sys.argv[1:]]
    )
    try:
        django.setup()
        if command in WITHOUT_SERVICES or command not in get_commands() or {"-h", "--help"} & set(sys.argv):
            utility.execute()
            return
        with embedded_services():
            if command not in WITH_ANY_SCHEMA:
                schema.ensure_ready()
            utility.execute()
    except (LocalError, ImproperlyConfigured) as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(f"The database could not be used: {error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _let_children_import_us() -> None:
    """Make child processes, which run `python -m vrpweb`, import this code from any working folder."""
    os.environ["PYTHONSAFEPATH"] = "1"
    if IS_CHECKOUT:
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
