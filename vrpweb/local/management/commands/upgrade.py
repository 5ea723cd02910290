from typing import Any

from django.core.management import BaseCommand

from vrpweb.local import schema


class Command(BaseCommand):
    help = "Bring the database up to this version, after a backup. 'up' does this by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        schema.upgrade(self.stdout.write)
        self.stdout.write("The database is up to date.")
