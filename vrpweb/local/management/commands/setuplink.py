from typing import Any

from django.core.management import BaseCommand, CommandError

from vrpweb.accounts.links import setup_path
from vrpweb.local.address import server_url


class Command(BaseCommand):
    help = "Print the one-time link that makes the first account."

    def handle(self, *args: Any, **options: Any) -> None:
        path = setup_path()
        if path is None:
            raise CommandError(
                "The first account exists. Invite others from the team's page, or use resetlink."
            )
        self.stdout.write(server_url() + path)
