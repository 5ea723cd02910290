"""An experiment without a browser."""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import OperationalError, connection

from solvers import InputError
from solvers.model import counted
from solvers.runtime import DEFAULT_SECONDS
from vrpweb.accounts.models import Team
from vrpweb.accounts.teams import team_for_command
from vrpweb.instances.library.holdings import named_instances
from vrpweb.instances.library.sources import read_file
from vrpweb.local.launcher import workers_if_none
from vrpweb.reports.archive import archive
from vrpweb.reports.experiments import service
from vrpweb.reports.experiments.grids import parse_grid, vary
from vrpweb.reports.experiments.limits import LIMIT_NAMES
from vrpweb.reports.experiments.planning import Design, plan
from vrpweb.reports.experiments.progress import Progress, progress, seconds_left
from vrpweb.reports.experiments.ready_made import find_setup
from vrpweb.reports.experiments.repeating import read_settings, repetition
from vrpweb.reports.exports import export
from vrpweb.reports.models import TITLE_LENGTH, Experiment
from vrpweb.reports.saving import experiment_document
from vrpweb.runs.setups import setups
from vrpweb.ui.templatetags.ui import duration
from vrpweb.workers.presence import capacity

DEFAULT_SEEDS = 3
BAR_WIDTH = 30
POLL_SECONDS = 0.5
STOP_PATIENCE = 10  # seconds for running runs to store their best, after Ctrl-C


class Command(BaseCommand):
    help = "Run instances × algorithms × seeds through the workers, wait, and write one row a run."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--instances", nargs="+", metavar="NAME", help="benchmarks such as O1, sets, or your own")
        add("--algorithms", nargs="+", metavar="NAME", help="NAME, NAME:PRESET or a configuration")
        add("--repeat", type=Path, metavar="FILE", help="in place of those, an archive's settings.json")
        add(
            "--grid",
            action="append",
            default=[],
            metavar="KEY=A,B",
            help="vary a parameter wherever it exists",
        )
        add("--seeds", type=int, metavar="N", help=f"seeds 1 to N (default {DEFAULT_SEEDS})")
        add("--seconds", type=float, metavar="S", help=f"a run's time limit (default {DEFAULT_SECONDS:g})")
        add("--per-customer", type=float, metavar="S", help="seconds added to it for each customer")
        add("--cpu-mark", type=float, metavar="N", help="the workers' PassMark rating, to scale times by")
        add("--iterations", type=int, metavar="N", help="a run's iteration limit")
        add("--threads", type=int, metavar="N", help="of each run, if its algorithm can (default 1)")
        add("--csv", type=Path, metavar="FILE", help="where to write one row a run")
        add("--archive", type=Path, metavar="FILE", help="where to write a zip of everything")
        add("--title", default="")
        add("--team", help="by name or number, if there are several")

    def handle(self, **options: Any) -> None:
        try:
            team = team_for_command(options["team"])
            if len(options["title"]) > TITLE_LENGTH:
                raise InputError(f"--title may have {TITLE_LENGTH} characters.")
            planned, title = _repeat(team, options) if options["repeat"] else (_plan(team, options), "")
            for target in filter(None, (options["csv"], options["archive"])):
                target.open("a").close()  # find out now, not after hours of solving
            experiment = service.start(team, None, planned, options["title"] or title)
        except InputError as error:
            raise CommandError(str(error), returncode=2) from None
        except OSError as error:
            raise CommandError(f"Cannot write {error.filename}: {error.strerror}.", returncode=2) from None
        for line in (*planned.warnings, f"Experiment {experiment.pk}: {counted(planned.runs, 'run')}."):
            self._say(line)
        with workers_if_none():
            try:
                self._wait(experiment)
            except KeyboardInterrupt:
                self._say("\nCancelling. What has ended is kept.")
                service.cancel(experiment)
                self._wait(experiment, time.monotonic() + STOP_PATIENCE)
        self._report(experiment, options["csv"], options["archive"])

    def _wait(self, experiment: Experiment, deadline: float = float("inf")) -> None:
        live, shown = sys.stderr.isatty(), -1
        while time.monotonic() < deadline:
            try:
                state = progress(experiment)
                left = seconds_left(experiment, capacity().slots)
            except OperationalError:  # the runs outlive a restart of the database, so this does too
                connection.close()
            else:
                percent = 100 * state.ended // max(1, state.total)
                if live:
                    self._say(f"\r{_bar(state, left):<79}", ending="" if state.active else "\n")
                elif percent != shown:
                    self._say(_bar(state, left))
                if not state.active:
                    return
                shown = percent
            time.sleep(POLL_SECONDS)

    def _report(self, experiment: Experiment, rows: Path | None, everything: Path | None) -> None:
        document = experiment_document(experiment)
        if rows:
            rows.write_bytes(export(document, "csv").content)
        if everything:
            everything.write_bytes(archive(experiment).content)
        for caveat in document.caveats:
            self.stdout.write(caveat)
        for section in document.sections:
            lines = (section.verdict.headline, *section.verdict.sentences, *section.records, *section.caveats)
            self.stdout.write("\n".join((f"{section.title}:", *(f"  {line}" for line in lines))))
        state = progress(experiment)
        if lost := state.retriable + state.active:
            raise CommandError(f"{counted(lost, 'run')} failed or did not finish.", returncode=1)

    def _say(self, text: str, ending: str = "\n") -> None:
        self.stderr.write(text, style_func=str, ending=ending)
        self.stderr.flush()


def _repeat(team: Team, options: dict[str, Any]) -> tuple[Design, str]:
    if given := [
        name for name in ("instances", "algorithms", "grid", "seeds", *LIMIT_NAMES) if options[name]
    ]:
        raise InputError(f"--repeat takes no --{given[0].replace('_', '-')}. Change the file instead.")
    settings = read_settings(read_file(options["repeat"]), options["repeat"].name)
    return repetition(team, settings), settings.title


def _plan(team: Team, options: dict[str, Any]) -> Design:
    if not options["instances"] or not options["algorithms"]:
        raise InputError("Give --instances and --algorithms, or --repeat.")
    choices, grid = setups(team), parse_grid(";".join(options["grid"]))
    chosen = [find_setup(choices, name) for name in dict.fromkeys(options["algorithms"])]
    if unknown := [name for name in grid if not any(name in setup.parameters for setup in chosen)]:
        raise InputError(f"None of these algorithms has a parameter {unknown[0]!r}.")
    varied = [
        variant
        for setup in chosen
        for variant in vary(
            setup, {name: values for name, values in grid.items() if name in setup.parameters}
        )
    ]
    limits = {name: options[name] for name in LIMIT_NAMES}
    if all(limits[name] is None for name in ("seconds", "per_customer", "iterations")):
        limits["seconds"] = DEFAULT_SECONDS
    seeds = DEFAULT_SEEDS if options["seeds"] is None else options["seeds"]
    return plan(named_instances(team, options["instances"]), varied, seeds=seeds, **limits)


def _bar(state: Progress, left: float | None) -> str:
    filled = BAR_WIDTH * state.ended // max(1, state.total)
    text = f"[{'#' * filled:.<{BAR_WIDTH}}] {state.ended:,}/{state.total:,}"
    text += f", {state.failed:,} failed" if state.failed else ""
    return f"{text}, about {duration(round(left))} left" if left and state.active else text
