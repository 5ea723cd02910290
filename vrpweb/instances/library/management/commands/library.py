"""The benchmark library without a browser."""

from __future__ import annotations

import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from solvers import InputError
from vrpweb.accounts.models import Team
from vrpweb.accounts.teams import team_for_command
from vrpweb.instances.library.holdings import find_set
from vrpweb.instances.library.installing import Outcome, catalogue_sources, install, lacking
from vrpweb.instances.library.shelves import shelves
from vrpweb.instances.library.sources import MAX_ZIP_BYTES, Source, folder_sources, read_file, zip_sources


class Command(BaseCommand):
    help = "List the benchmark sets, download some, or import instance files from a folder."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        listing = actions.add_parser("list", help="the sets, and how much of each is installed")
        installing = actions.add_parser("install", help="download sets")
        installing.add_argument("sets", nargs="+", metavar="SET")
        importing = actions.add_parser("import", help="read every instance file in a folder or a zip")
        importing.add_argument("folder", type=Path, metavar="FOLDER")
        for action in (listing, installing, importing):
            action.add_argument("--team", help="by name or number, if there are several")

    def handle(self, **options: Any) -> None:
        team = team_for_command(options["team"])
        if options["action"] == "list":
            for shelf in shelves(team):
                self.stdout.write(
                    f"{shelf.name:<8} {shelf.kind:<8} {shelf.installed:>3} of {shelf.files} installed"
                )
            return
        try:
            sources = _sources(team, options)
        except InputError as error:
            raise CommandError(str(error), returncode=2) from None

        def show(outcome: Outcome) -> None:
            if sys.stderr.isatty():
                self.stderr.write(f"{outcome.done:,}/{len(sources):,}", style_func=str, ending="\r")

        outcome = install(team, None, sources, show)
        self.stdout.write(str(outcome))
        if outcome.errors:
            raise CommandError("\n".join(outcome.errors), returncode=1)
        if options["action"] == "import" and not outcome.added + outcome.present:
            raise CommandError(f"{options['folder']} holds no benchmark instances.", returncode=2)


def _sources(team: Team, options: dict[str, Any]) -> list[Source]:
    if options["action"] == "install":
        wanted = dict.fromkeys(b for name in options["sets"] for b in find_set(name))
        return catalogue_sources(team, lacking(team, wanted))
    path = options["folder"]
    return zip_sources(read_file(path, MAX_ZIP_BYTES), path.name) if path.is_file() else folder_sources(path)
