from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from vrpweb.local.launcher import up


class Command(BaseCommand):
    help = "Start everything on this machine: database, broker, web server, worker and sweeper."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: 8000)")
        parser.add_argument("--host", default="127.0.0.1", help="any other needs VRPWEB_URL")
        parser.add_argument("--concurrency", type=int, help="runs at once (default: cores)")
        parser.add_argument("--no-compile", action="store_true", help="do not compile solvers ahead of need")

    def handle(self, *args: Any, host: str, port: int, concurrency: int | None, **options: Any) -> None:
        if host not in ("127.0.0.1", "localhost", "::1", "0.0.0.0", "::") and not settings.PUBLIC_URL:
            raise CommandError(
                f"Set VRPWEB_URL to the address people will use, such as http://{host}:{port}."
            )
        if concurrency is not None and concurrency < 1:
            raise CommandError("--concurrency must be at least 1.")
        for_worker = [f"--concurrency={concurrency}"] if concurrency else []
        if options["no_compile"]:
            for_worker.append("--no-compile")
        up(host, port, tuple(for_worker), self.say)

    def say(self, text: str) -> None:
        self.stdout.write(text + "\n")
        self.stdout.flush()
