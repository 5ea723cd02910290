from typing import Any

from django.core.management import BaseCommand, CommandParser

from vrpweb.celery import app


class Command(BaseCommand):
    help = "Solve queued runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--concurrency", type=int, default=1)
        parser.add_argument("--no-compile", action="store_true")

    def handle(self, *args: Any, concurrency: int, **options: Any) -> None:
        app.worker_main(
            ["--quiet", "worker", f"--concurrency={concurrency}", "--without-mingle", "--without-gossip"]
        )
