import os
import socket
import warnings
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection

from vrpweb.celery import app
from vrpweb.jobs.lease import kinds
from vrpweb.workers import kernels
from vrpweb.workers.presence import whole_cores
from vrpweb.workers.reporter import reporting


class Command(BaseCommand):
    help = "Do queued jobs. Start as many as you like, on any machine that reaches the database and broker."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--concurrency", type=int, default=whole_cores(), help="runs or threads at once (default: cores)"
        )
        parser.add_argument(
            "--no-compile", action="store_true", help="compile an algorithm only when a run needs it"
        )

    def handle(self, *args: Any, concurrency: int, no_compile: bool, **options: Any) -> None:
        if concurrency < 1:
            raise CommandError("--concurrency must be at least 1.")
        name = f"{socket.gethostname()}:{os.getpid()}"
        warnings.simplefilter("ignore", SecurityWarning)  # about root, for pickled messages; ours are JSON
        connection.close()
        kernels.preload()
        kinds()  # imported once, before the pool forks
        with reporting(name, concurrency, precompile=not no_compile):
            app.Worker(
                hostname=f"worker@{name}",
                concurrency=concurrency,
                pool_cls="prefork",
                quiet=True,
                without_gossip=True,
                without_heartbeat=True,
                without_mingle=True,
            ).start()
