from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from solvers import InputError
from solvers.io.spreadsheets import Choices, Upload
from solvers.model import listing
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.instances.roads import OnRoads
from vrpweb.instances.services import store_problem
from vrpweb.instances.sheets.corrections import path_of
from vrpweb.instances.sheets.details import save_import_settings, upload_details
from vrpweb.instances.sheets.mappings import FLEET, remember, remembered_answers
from vrpweb.instances.sheets.models import Draft
from vrpweb.instances.sheets.preview import Preview
from vrpweb.instances.sheets.template import write_template
from vrpweb.instances.sheets.updates import tidy_name, update
from vrpweb.orders.fleet.form import MOST_ROWS
from vrpweb.ui.downloads import attachment

KEPT_FOR = timedelta(days=7)
_MOST_INSTANCES = 62
_START = "runs:routesheets:start"


def begin(request: TeamRequest, data: bytes, filename: str) -> HttpResponse:
    """Keep an upload and go to its preview."""
    choices = Choices(remembered=remembered_answers(request.team))
    return redirect(new_draft(request, [Upload(data, filename)], choices))


@transaction.atomic
def new_draft(request: TeamRequest, uploads: Sequence[Upload], choices: Choices) -> Draft:
    owned(request, Draft).filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
    answers = choices.model_dump(mode="json", exclude_defaults=True)
    draft = Draft.objects.create(team=request.team, created_by=request.user, choices=answers)
    for upload in uploads:
        draft.files.create(name=tidy_name(upload.filename), data=upload.data)
    return draft


@require_http_methods(["GET", "HEAD", "POST"])
def preview(request: TeamRequest, pk: int) -> HttpResponse:
    draft = get_owned(request, Draft.objects.select_related("team"), pk=pk)
    if request.method != "POST":
        return render(request, "sheets/preview.html", {"preview": Preview(draft)})
    action = request.POST.get("action", "") if update(request, draft) else ""
    try:
        if action.startswith("each-only:"):
            return _save_each(request, draft, path_of(action)[-1])
        return (
            _save(request, draft, action) if action in ("plan", "plan-unlimited", "save") else redirect(draft)
        )
    except InputError as error:
        messages.error(request, str(error))
        return redirect(draft)


def _save(request: TeamRequest, draft: Draft, action: str) -> HttpResponse:
    shown, plans = Preview(draft), action != "save"
    if shown.problem is None or not shown.is_ready:
        messages.warning(request, "Not ready yet: see what is marked below. Your file and choices are kept.")
        return redirect(draft)
    if action == "plan" and shown.unlimited_load:
        raise InputError(f"{shown.unlimited_load} Say what a vehicle carries, or plan with no limit.")
    details = _remembered(request, shown)
    if source := shown.roads.source:
        on_roads = OnRoads(
            request.team, request.user, source, shown.problem, details, shown.reading.records.nodes
        )
        return on_roads.store_and_go(request, draft.get_absolute_url(), _START if plans else "")
    instance = store_problem(request.team, request.user, shown.problem, **details)
    if not plans:
        return redirect(instance)
    # Runs are a layer above instances, so the browser carries the request on to them.
    return HttpResponseRedirect(reverse(_START, args=[instance.pk]), preserve_request=True)


@transaction.atomic
def _save_each(request: TeamRequest, draft: Draft, title: str) -> HttpResponse:
    """Save an instance for each day or plan in the column, or none if one is not ready."""
    values = list(Preview(draft).reading.mapping.plans.get(title, ()))
    if not 0 < len(values) <= _MOST_INSTANCES:
        raise InputError(f"Up to {_MOST_INSTANCES} plans are saved at once. Choose one, or split the file.")
    for value in values:
        shown = Preview(draft, {title: value})
        if shown.problem is None or not shown.is_ready:
            raise InputError(f"Nothing was saved: {value} is not ready. Choose it, and see what is marked.")
        details = _remembered(request, shown)
        details["name"] = f"{shown.problem.name}, {value}"
        if source := shown.roads.source:
            OnRoads(
                request.team, request.user, source, shown.problem, details, shown.reading.records.nodes
            ).store()
        else:
            store_problem(request.team, request.user, shown.problem, **details)
    messages.success(request, f"Saved a list for each of {listing(values)}.")
    return redirect("instances:list")


def _remembered(request: TeamRequest, shown: Preview) -> dict[str, Any]:
    """Save the choices for later files, and return the arguments of `store_problem`."""
    # A team's fleet goes by its name, so that tomorrow's file gets it as it is then.
    name = next((name for name, is_used in shown.team_fleets.items() if is_used), "")
    fleet = name or list(shown.applied.fleet or shown.file_fleet)
    given = {
        n: v
        for n, v in shown.form.data.items()
        if v != shown.stated.get(n) or n in (shown.draft.vehicles or {})
    }
    vehicles = {**given, FLEET: fleet if name or len(fleet) <= MOST_ROWS else []}
    remember(request.team, request.user, shown.reading, shown.applied, vehicles)
    save_import_settings(request.team, request.user, shown.uploads, shown.applied, shown.reading)
    details = upload_details(shown.upload, shown.reading, shown.addresses)
    return details | {"warnings": [*details["warnings"], *filter(None, [shown.unlimited_load])]}


@require_safe
def template(request: TeamRequest) -> HttpResponse:
    content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    is_plain = "plain" in request.GET
    name = "customer list template.xlsx" if is_plain else "fleet template.xlsx"
    return attachment(write_template(is_plain), name, content_type)
