"""Installs in a thread of the web process, as the workers may be busy solving for hours.

Installing again takes up where an interrupted installation stopped, so a restart loses nothing.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Sequence

from django.db import connection, transaction
from django.utils import timezone

from solvers import InputError
from vrpweb.accounts.models import Team, User
from vrpweb.instances.library.installing import Outcome, install
from vrpweb.instances.library.models import Installation
from vrpweb.instances.library.sources import Source

logger = logging.getLogger(__name__)

MOST_ERRORS = 20


@transaction.atomic
def begin(
    team: Team,
    user: User | None,
    title: str,
    sources: Sequence[Source],
    then: Callable[[], str] | None = None,
) -> Installation:
    """`then` is called if every file went in. What it returns is added to the summary."""
    Team.objects.select_for_update(no_key=True).get(pk=team.pk)
    earlier = Installation.objects.filter(team=team, title=title)
    if any(installation.active for installation in earlier):
        raise InputError(f"{title} is being installed already.")
    earlier.delete()
    installation = Installation.objects.create(team=team, created_by=user, title=title, total=len(sources))
    transaction.on_commit(
        threading.Thread(target=_work, args=(installation, sources, then), daemon=True).start
    )
    return installation


def _work(installation: Installation, sources: Sequence[Source], then: Callable[[], str] | None) -> None:
    row = Installation.objects.filter(pk=installation.pk)

    def note(outcome: Outcome) -> None:
        row.update(done=outcome.done, updated_at=timezone.now())

    summary, errors = "", []
    try:
        outcome = install(installation.team, installation.created_by, sources, note)
        summary, errors = str(outcome), outcome.errors
        if then and not errors:
            summary += f" {then()}"
    except InputError as error:
        errors = [str(error)]
    except Exception:
        logger.exception("Installing %s failed", installation.title)
        errors = ["The installation failed unexpectedly. The server's log has the details."]
    errors = [error.replace("\0", "") for error in errors]  # they quote files, and PostgreSQL takes no NUL
    if len(errors) > MOST_ERRORS:
        errors[MOST_ERRORS:] = [f"And {len(errors) - MOST_ERRORS:,} more."]
    try:
        row.update(finished=True, summary=summary, errors=errors, updated_at=timezone.now())
    finally:
        connection.close()
