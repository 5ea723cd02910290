import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection

from vrpweb.accounts.models import Team
from vrpweb.local import backups, schema
from vrpweb.local.launcher import sole_launcher
from vrpweb.workers.models import Worker
from vrpweb.workers.presence import alive_workers


class Command(BaseCommand):
    help = "Replace everything with a backup. Stop the server first. What is replaced is backed up."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--yes", "--noinput", "--no-input", action="store_true", help="do not ask")

    def handle(self, *args: Any, file: Path, yes: bool, **options: Any) -> None:
        schema.refuse_newer(backups.migrations_in(file), str(file))
        with sole_launcher():
            if tables := connection.introspection.table_names():
                if Team._meta.db_table not in tables:
                    raise CommandError("The database holds tables that are not vrpweb's. Use an empty one.")
                if alive_workers().exists():
                    raise CommandError(
                        "Workers are using this database. Stop them, and the web server, first."
                    )
                if Team.objects.exists():
                    self.make_way(yes)
            backups.replace_database(file)
            schema.upgrade(self.stdout.write)
            Worker.objects.all().delete()
        self.stdout.write(f"Restored {file}.")

    def make_way(self, yes: bool) -> None:
        warning = "This replaces every account, team, instance, run and report in the database."
        if not yes and not (sys.stdin.isatty() and input(f"{warning} Type 'yes' to go on: ") == "yes"):
            raise CommandError(f"Nothing was changed. {warning} Add --yes to go ahead.")
        self.stdout.write(f"What was here is backed up in {backups.safety_copy('before-restore')}")
