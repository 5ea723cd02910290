import socket
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from vrpweb.local import health
from vrpweb.workers.presence import alive_workers


class Command(BaseCommand):
    help = "Exit with 0 if the database and the broker answer. For containers' health checks."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--worker", action="store_true", help="and a worker on this machine is alive")

    def handle(self, *args: Any, worker: bool, **options: Any) -> None:
        if silent := [name for name, answers in health.check().items() if not answers]:
            raise CommandError(f"No answer from the {' or the '.join(silent)}.")
        if worker and not alive_workers().filter(name__startswith=f"{socket.gethostname()}:").exists():
            raise CommandError("No worker is alive on this machine.")
        self.stdout.write("Healthy.")
