"""The job that installs benchmarks. A second attempt passes over the files that the first one stored."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from solvers import InputError
from solvers.benchmarking.library import Benchmark, catalogue
from vrpweb.accounts.models import Team, User
from vrpweb.instances.library.installing import Outcome, catalogue_sources, install, lacking
from vrpweb.instances.library.models import Archive, Installation
from vrpweb.instances.library.sources import Source, zip_sources
from vrpweb.jobs.broker import notify_on_commit
from vrpweb.jobs.database import bounded_transaction
from vrpweb.jobs.lease import Lease

MOST_ERRORS = 20
_IDLE_SECONDS = 120  # a large file is read within its transaction

installed = Signal()
"""An `installation` with a follow-up sends this if every file went in. Replies join its summary."""


def queue_benchmarks(
    team: Team, user: User | None, benchmarks: Sequence[Benchmark], follow_up: dict[str, Any] | None = None
) -> Installation:
    """Queue those of one set's benchmarks that the team lacks."""
    files = [benchmark.file for benchmark in lacking(team, benchmarks)]
    return _queue(team, user, benchmarks[0].set, total=len(files), files=files, follow_up=follow_up)


@transaction.atomic
def queue_archive(team: Team, user: User | None, filename: str, data: bytes) -> Installation:
    installation = _queue(team, user, filename, total=len(zip_sources(data, filename)))
    Archive.objects.create(installation=installation, data=data)
    return installation


@transaction.atomic
def _queue(team: Team, user: User | None, title: str, **values: Any) -> Installation:
    Team.objects.select_for_update(no_key=True).get(pk=team.pk)
    earlier = Installation.objects.filter(team=team, title=title)
    if any(installation.active for installation in earlier):
        raise InputError(f"{title} is being installed already.")
    earlier.delete()
    notify_on_commit()
    return Installation.objects.create(team=team, created_by=user, title=title, **values)


class Installing(Lease[Installation]):
    model = Installation

    @classmethod
    def sweep(cls) -> int:
        """Archives are deleted here, since an installation may end without its worker."""
        Archive.objects.filter(installation__finished_at__isnull=False).delete()
        return super().sweep()

    def work(self) -> None:
        job = self.job
        outcome = install(job.team, job.created_by, self._sources(), self._report, self._storing)
        # What earlier attempts added, this one has found present.
        outcome.added, outcome.present = outcome.added + job.added, max(0, outcome.present - job.added)
        summary, errors = [str(outcome)], outcome.errors
        with bounded_transaction(_IDLE_SECONDS):
            if job.follow_up and not errors:
                try:
                    with transaction.atomic():
                        replies: list[tuple[Any, Any]] = installed.send(None, installation=job)
                    summary += [reply for _, reply in replies]
                except InputError as error:
                    errors = [str(error)]
            self.save(summary=" ".join(summary), errors=_shown(errors), **self.ending(job.DONE))

    def _sources(self) -> list[Source]:
        if archive := Archive.objects.filter(installation=self.job).first():
            return zip_sources(bytes(archive.data), self.job.title)
        files = set(self.job.files)
        return catalogue_sources(self.job.team, [b for b in catalogue() if b.file in files])

    def _report(self, outcome: Outcome) -> None:
        self.report(done=outcome.done)

    @contextmanager
    def _storing(self, outcome: Outcome) -> Iterator[None]:
        with bounded_transaction(_IDLE_SECONDS):
            yield
            self.save(added=self.job.added + outcome.added)


def _shown(errors: list[str]) -> list[str]:
    shown = [error.replace("\0", "") for error in errors[:MOST_ERRORS]]  # PostgreSQL takes no NUL
    return [*shown, f"And {len(errors) - MOST_ERRORS:,} more."] if len(errors) > MOST_ERRORS else shown
