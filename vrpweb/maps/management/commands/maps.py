"""Maps without a browser."""

from __future__ import annotations

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from solvers import InputError
from solvers.roads import Progress
from vrpweb.accounts.models import Team
from vrpweb.accounts.teams import team_for_command
from vrpweb.maps import services
from vrpweb.maps.models import Map, Mode
from vrpweb.maps.preparation import Preparation


class Command(BaseCommand):
    help = "Add an OpenStreetMap extract, list the maps, or delete one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        adding = actions.add_parser("add", help="store an extract and prepare it")
        adding.add_argument("file", type=Path, metavar="FILE.osm.pbf")
        adding.add_argument("--travel", choices=Mode.values, default=Mode.CAR.value, help="default: car")
        adding.add_argument("--name", default="", help="it replaces the map of that name")
        adding.add_argument("--queue", action="store_true", help="leave the preparing to a worker")
        listing = actions.add_parser("list", help="the team's maps")
        deleting = actions.add_parser("delete", help="delete a map; instances keep their distances")
        deleting.add_argument("id", type=int, help="as listed")
        for action in (adding, listing, deleting):
            action.add_argument("--team", help="by name or number, if there are several")

    def handle(self, **options: Any) -> None:
        team = team_for_command(options["team"])
        maps = Map.objects.filter(team=team).order_by("pk")
        if options["action"] == "add":
            maps = maps.filter(pk=self._add(team, options).pk)
            if failed := maps.filter(status=Map.Status.FAILED).first():
                raise CommandError(failed.error, returncode=1)
        elif options["action"] == "delete":
            if not (doomed := maps.filter(pk=options["id"]).first()):
                raise CommandError(f"{team.name} has no map {options['id']}.", returncode=2)
            services.delete_map(doomed)
        for map in maps:
            self.stdout.write(f"{map.pk:>4}  {map.name} ({map.mode}): {map.status}. {map.error}".rstrip())

    def _add(self, team: Team, options: dict[str, Any]) -> Map:
        path, queue = options["file"], options["queue"]
        try:
            with path.open("rb") as file:
                map = services.add_map(
                    team, None, file, path.name, options["travel"], options["name"], notify=queue
                )
        except OSError as error:
            raise CommandError(f"Cannot read {path}: {error.strerror}.", returncode=2) from None
        except InputError as error:
            raise CommandError(str(error), returncode=2) from None
        while not queue and (preparation := Preparation.claim_next(pk=map.pk)):
            preparation.show = Progress()
            try:
                preparation.execute()
            finally:  # after Ctrl-C, a worker takes over
                preparation.release(preparation.row, costs_attempt=False)
        return map
