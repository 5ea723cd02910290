from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from vrpweb.accounts.links import reset_path
from vrpweb.accounts.models import User
from vrpweb.local.address import server_url


class Command(BaseCommand):
    help = "Print a link at which a person chooses a new password. It works once, for a day."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        try:
            user = User.objects.get_by_natural_key(username)
        except User.DoesNotExist:
            known = ", ".join(User.objects.order_by("username").values_list("username", flat=True))
            raise CommandError(
                f"Nobody has the username {username!r}. There are: {known or 'none'}."
            ) from None
        self.stdout.write(server_url() + reset_path(user))
