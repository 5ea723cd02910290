"""Measures a short list at once, and in a thread one that is long or must wait for its fleet's graphs."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Sequence
from datetime import timedelta

from django.db import connection, transaction
from django.http import HttpResponse, HttpResponseRedirect
from django.utils import timezone

from solvers import InputError, Problem
from solvers.roads import Measured
from vrpweb.accounts.access import TeamRequest
from vrpweb.maps.models import Measurement
from vrpweb.maps.sources import Source

logger = logging.getLogger(__name__)

AT_ONCE_UP_TO = 400  # nodes
_KEPT_FOR = timedelta(days=1)


def measure_then(
    request: TeamRequest,
    source: Source,
    problem: Problem,
    rows: Sequence[str],
    then: Callable[[Measured], str],
    back_url: str,
    *,
    takes_post: bool = False,
) -> HttpResponse:
    """Measure the roads; `then` stores them and returns the next address, reached by POST if `takes_post`."""
    if problem.size <= AT_ONCE_UP_TO and not source.unprepared(problem):
        return HttpResponseRedirect(then(source.measure(problem, rows)), preserve_request=takes_post)
    Measurement.objects.filter(team=request.team, updated_at__lt=timezone.now() - _KEPT_FOR).delete()
    measurement = Measurement.objects.create(
        team=request.team,
        created_by=request.user,
        title=problem.name[:255],
        back_url=back_url,
        result_takes_post=takes_post,
    )
    row = Measurement.objects.filter(pk=measurement.pk)

    def note(**values: object) -> None:
        row.update(updated_at=timezone.now(), **values)

    def work() -> None:
        try:
            measured = source.measure(problem, rows, lambda share: note(share=0.9 * share), lambda _: note())
            note(result_url=then(measured))
        except InputError as error:
            note(error=str(error).replace("\0", ""))
        except Exception:
            logger.exception("Measuring %s failed", problem.name)
            note(error="Measuring failed unexpectedly. The server's log has the details.")
        finally:
            connection.close()

    transaction.on_commit(threading.Thread(target=work, daemon=True).start)
    return HttpResponseRedirect(measurement.get_absolute_url())
