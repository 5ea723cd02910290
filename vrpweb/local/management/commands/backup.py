from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from vrpweb.local import backups, schema


class Command(BaseCommand):
    help = "Write everything to one file. Safe while the server runs."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if schema.is_new():
            raise CommandError(f"There is nothing to back up. Is {settings.HOME.path} the right VRPWEB_HOME?")
        backups.write(file)
        self.stdout.write(f"Backed up to {file}.")
