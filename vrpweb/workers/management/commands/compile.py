import os
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from vrpweb.workers import kernels


class Command(BaseCommand):
    help = "Compile the solvers now. Otherwise a worker does it in the background when it first starts."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("algorithms", nargs="*", help="default: all that are not compiled yet")
        parser.add_argument("--background", action="store_true", help="give way to pages and runs")

    def handle(self, *args: Any, algorithms: list[str], background: bool, **options: Any) -> None:
        if background:
            os.nice(10)
        names = algorithms or kernels.uncompiled()
        if failed := [name for name in names if not kernels.compile_algorithm(name)]:
            raise CommandError(f"Not compiled: {', '.join(failed)}.")
