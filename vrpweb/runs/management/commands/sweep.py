from __future__ import annotations

import logging
import time
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand
from django.db import connection

from vrpweb.runs.execution import limits
from vrpweb.runs.execution.attempt import DATABASE_FAULTS
from vrpweb.runs.execution.sweeper import sweep

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Keep handing on runs whose worker died, and replacing lost broker messages."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--once", action="store_true", help="sweep once and exit")

    def handle(self, *args: Any, once: bool, **options: Any) -> None:
        if once:
            sweep()
            return
        while True:
            try:
                sweep()
            except DATABASE_FAULTS as error:
                logger.warning("The database is not reachable; trying again. %s", error)
                connection.close()
            time.sleep(limits.SWEEP)
