import socket
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from vrpweb.local import health
from vrpweb.workers.presence import alive_workers


class Command(BaseCommand):
    help = "Exit with 0 if /healthz would answer 200. For containers' health checks."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--worker", action="store_true", help="and a worker on this machine is alive")

    def handle(self, *args: Any, worker: bool, **options: Any) -> None:
        if faults := [health.FAULTS[name] for name, is_well in health.check().items() if not is_well]:
            raise CommandError(" ".join(faults))
        ours = alive_workers().filter(name__startswith=f"{socket.gethostname()}:")
        if worker and not ours.exists():
            raise CommandError("No worker is alive on this machine.")
        if worker and ours.filter(frozen__gt=0).exists():
            raise CommandError("A worker on this machine has a frozen process.")
        self.stdout.write("Healthy.")
