"""Which team a command acts for."""

from django.core.management import CommandError

from vrpweb.accounts.models import Team

FIRST_TEAM = "My team"


def team_for_command(name: str | None) -> Team:
    """The team of this name or id, else the only one. If there is none, one is made for the first account."""
    teams = list(Team.objects.order_by("pk"))
    if not teams:
        return Team.objects.create(name=name or FIRST_TEAM)
    matching = [team for team in teams if name is None or name.lower() in (team.name.lower(), str(team.pk))]
    if len(matching) == 1:
        return matching[0]
    choices = ", ".join(f"{team.name} ({team.pk})" for team in teams)
    raise CommandError(f"Say which team with --team, by name or number: {choices}.")
