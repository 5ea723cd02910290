"""The library's pages."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from solvers import InputError
from vrpweb.accounts.access import TeamRequest, owned
from vrpweb.instances.library import jobs
from vrpweb.instances.library.holdings import find_set
from vrpweb.instances.library.models import Installation
from vrpweb.instances.library.shelves import entries, shelves, team_records
from vrpweb.instances.library.sources import MAX_ZIP_BYTES

SHOWN_FOR = timedelta(minutes=15)
MOST_SHOWN = 20


def _installations(request: TeamRequest) -> dict[str, Any]:
    shown = owned(request, Installation).exclude(finished_at__lt=timezone.now() - SHOWN_FOR)
    recent = shown.order_by(F("finished_at").desc(nulls_first=True), "-id")[:MOST_SHOWN]
    return {
        "installations": recent,
        "busy": [installation.title for installation in recent if installation.active],
    }


@require_safe
def sets(request: TeamRequest) -> HttpResponse:
    context = {"shelves": shelves(request.team), "records": team_records(request.team)}
    return render(request, "library/sets.html", context | _installations(request))


@require_safe
def progress(request: TeamRequest) -> HttpResponse:
    return render(request, "library/_installations.html", _installations(request) | {"polled": True})


@require_safe
def one_set(request: TeamRequest, name: str) -> HttpResponse:
    shelf = next((shelf for shelf in shelves(request.team) if shelf.name == name), None)
    if shelf is None:
        raise Http404
    return render(request, "library/set.html", {"shelf": shelf, "entries": entries(request.team, name)})


@require_POST
def install(request: TeamRequest) -> HttpResponse:
    try:
        jobs.queue_benchmarks(request.team, request.user, find_set(request.POST.get("set", "")))
    except InputError as error:
        messages.error(request, str(error))
    return redirect("library:sets")


@require_POST
def upload(request: TeamRequest) -> HttpResponse:
    file = request.FILES.get("archive")
    try:
        if file is None or (file.size or 0) > MAX_ZIP_BYTES:
            raise InputError(f"Choose a zip file of up to {MAX_ZIP_BYTES // 10**6} MB.")
        jobs.queue_archive(request.team, request.user, file.name or "The upload", file.read())
    except InputError as error:
        messages.error(request, str(error))
    return redirect("library:sets")
