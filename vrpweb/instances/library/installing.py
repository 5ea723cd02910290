"""Turns files into a team's instances, each under all of its conventions."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath

from django.db import transaction

from solvers import InputError
from solvers.benchmarking.library import Benchmark, catalogue
from solvers.io import is_benchmark_format
from solvers.model import counted, listing
from vrpweb.accounts.models import Team, User
from vrpweb.instances.library.downloads import UnreachableError, download
from vrpweb.instances.library.holdings import Holdings
from vrpweb.instances.library.sources import Source
from vrpweb.instances.models import Dataset, Instance
from vrpweb.instances.services import store_file

_SOLUTION_SUFFIXES = (".sol", ".tour")
_INSTANCE_SUFFIXES = (".vrp", ".tsp", ".atsp", ".ovrp", ".vrptw")


@dataclass
class Outcome:
    """Counts of files. One bad file does not keep the others out."""

    added: int = 0
    present: int = 0
    skipped: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def done(self) -> int:
        return self.added + self.present + len(self.skipped) + len(self.errors)

    def __str__(self) -> str:
        parts = [f"Installed {counted(self.added, 'file')}."]
        if self.present:
            parts.append(f"Already there: {self.present:,}.")
        if self.skipped:
            parts.append(f"Skipped as not instances: {listing(self.skipped, 3)}.")
        return " ".join(parts)


def lacking(team: Team, benchmarks: Iterable[Benchmark]) -> list[Benchmark]:
    holdings = Holdings(team)
    return [benchmark for benchmark in benchmarks if not holdings.has(benchmark)]


def catalogue_sources(team: Team, benchmarks: Iterable[Benchmark]) -> list[Source]:
    return [Source(benchmark.file, partial(_obtain, team, benchmark)) for benchmark in benchmarks]


def _obtain(team: Team, benchmark: Benchmark) -> bytes:
    """A file that was uploaded before may lack a convention, but need not be downloaded."""
    kept = (
        Dataset.objects.filter(team=team, sha256=benchmark.sha256).values_list("original", flat=True).first()
    )
    return bytes(kept) if kept else download(benchmark)


def install(
    team: Team,
    user: User | None,
    sources: Sequence[Source],
    on_progress: Callable[[Outcome], None],
    storing: Callable[[Outcome], AbstractContextManager[object]] = lambda _: transaction.atomic(),
) -> Outcome:
    """Each file is stored and counted within a transaction that `storing` opens."""
    outcome, holdings = Outcome(), Holdings(team)
    held = {benchmark.sha256 for benchmark in catalogue() if holdings.has(benchmark)}
    for source in sources:
        path = PurePosixPath(source.name)
        suffix = path.suffix.lower()
        try:
            data = b"" if suffix in _SOLUTION_SUFFIXES else source.read()
            if hashlib.sha256(data).hexdigest() in held:
                outcome.present += 1
            elif suffix in _INSTANCE_SUFFIXES or (data and is_benchmark_format(data)):
                with storing(outcome):
                    is_new = _store(team, user, data, path.name)
                    outcome.added += is_new
                    outcome.present += not is_new
            else:
                outcome.skipped.append(source.name)
        except InputError as error:
            outcome.errors.append(str(error))
            if isinstance(error, UnreachableError):
                break
        on_progress(outcome)
    return outcome


def _store(team: Team, user: User | None, data: bytes, filename: str) -> bool:
    """Returns whether the file gave the team a new instance."""
    newest = Instance.objects.filter(team=team).order_by("-id").values_list("id", flat=True).first() or 0
    stored = store_file(team, user, data, filename, origin=Instance.Origin.LIBRARY, every_convention=True)
    return any(instance.pk > newest for instance in stored)
