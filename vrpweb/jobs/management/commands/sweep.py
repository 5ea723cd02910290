from __future__ import annotations

import time
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from vrpweb.jobs import limits
from vrpweb.jobs.database import DATABASE_FAULTS, reconnect
from vrpweb.jobs.sweeper import database_time, sweep


class Command(BaseCommand):
    help = "Keep queueing again the jobs whose worker was lost, and replacing lost broker messages."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--once", action="store_true", help="sweep once and exit")

    def handle(self, *args: Any, once: bool, **options: Any) -> None:
        if once:
            sweep(database_time())
            return
        # Each sweep goes by the time of the one before. After a freeze of the database, or of the whole
        # machine, the heartbeats that were held up then arrive before their leases are judged.
        as_of = None
        while True:
            try:
                sweep(as_of)
                as_of = database_time()
            except DATABASE_FAULTS as error:
                reconnect(error)
                as_of = None
            time.sleep(limits.SWEEP)
