"""The upload and the preview that all kinds of import share."""

from __future__ import annotations

from contextlib import suppress

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_http_methods, require_POST
from pydantic import ValidationError

from solvers import InputError
from solvers.io.spreadsheets import Choices, Upload, still_fitting
from solvers.model import counted, listing
from vrpweb.accounts.access import TeamRequest, get_owned
from vrpweb.imports.base import Import, lock
from vrpweb.imports.changes import change_table
from vrpweb.imports.keeping import UploadImport, with_plain_vehicle
from vrpweb.imports.kinds import IMPORTS
from vrpweb.instances.models import Instance
from vrpweb.instances.road_review import RoadReview, take_placing
from vrpweb.instances.sheets.details import import_settings_of
from vrpweb.instances.sheets.models import Draft
from vrpweb.instances.sheets.tables import table_view
from vrpweb.instances.sheets.updates import choose, take_answers, tidy_name
from vrpweb.instances.sheets.views import new_draft
from vrpweb.instances.uploads import contents
from vrpweb.maps.sources import STRAIGHT


def _import_of(kind: str) -> type[Import]:
    if kind not in IMPORTS:
        raise Http404
    return IMPORTS[kind]


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: TeamRequest, kind: str) -> HttpResponse:
    """Take a `file` to its preview. A `day` is the delivery date of orders whose file gives none."""
    own, error = _import_of(kind), ""
    if not own.needs:
        raise Http404
    if request.method == "POST":
        try:
            if not (file := request.FILES.get("file")):
                raise InputError("Choose a file.")
            choices = Choices(remembered=own.remembered(request.team))
            with suppress(ValidationError):
                choices = choices.with_answers({("day",): request.POST.get("day")})
            draft = new_draft(request, [Upload(contents(file), file.name or "")], choices)
            return redirect("orders:preview", kind, draft.pk)
        except InputError as refusal:
            error = str(refusal)
    context = {"kind": kind, "needs": own.needs, "error": error}
    return render(request, "imports/upload.html", context, status=400 if error else 200)


@require_POST
def keep(request: TeamRequest, pk: int) -> HttpResponse:
    """Take a one-off upload's places and vehicles to their preview."""
    instance = get_owned(request, Instance, pk=pk)
    if (settings := import_settings_of(instance)) is None:
        messages.error(request, "It did not come from a spreadsheet. Import your customers from one.")
        return redirect("orders:customers")
    files = [Upload(bytes(instance.dataset.original), instance.dataset.filename)]
    files += [Upload(bytes(file.data), file.name) for file in settings.companions.all()]
    choices = with_plain_vehicle(instance, files, Choices.model_validate(settings.choices))
    draft = new_draft(request, files, choices)
    return redirect("orders:preview", UploadImport.kind, draft.pk)


@require_http_methods(["GET", "HEAD", "POST"])
def preview(request: TeamRequest, kind: str, pk: int) -> HttpResponse:
    own, draft = _import_of(kind), get_owned(request, Draft.objects.select_related("team"), pk=pk)
    if request.method != "POST":
        return _show(request, _read(own, draft))
    try:
        with transaction.atomic():
            _update(request, own, draft)
            if request.POST.get("action") == "import":
                lock(request.team)
                if (found := _read(own, draft)).is_ready:
                    found.save(request.user)
                    found.remember()
                    messages.success(request, _summary(found))
                    _offer_next_sheet(request, found)
                    return redirect(found.next_url)
                messages.warning(request, "Nothing was imported yet: see what is marked below.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(request.get_full_path())


def _offer_next_sheet(request: TeamRequest, found: Import) -> None:
    """Link to the preview of another sheet of the workbook. `done` lists the kinds that have had theirs."""
    done = [*(kind for kind in IMPORTS if kind in request.GET.getlist("done")), found.kind]
    kind = next((kind for kind in found.other_sheets if kind not in done), None)
    if kind and found.needs:
        sheet = found.other_sheets[kind]
        choices = Choices(sheet=sheet, remembered=IMPORTS[kind].remembered(request.team))
        draft = new_draft(request, [found.upload], choices)
        url = reverse("orders:preview", args=[kind, draft.pk], query={"done": done})
        text = 'The workbook also has the sheet “{}”. <a href="{}">Import its {}</a>'
        messages.info(request, format_html(text, sheet, url, kind))


def _read(own: type[Import], draft: Draft) -> Import:
    """The draft's import, passing over answers about a column that has gone since."""
    uploads = [Upload(bytes(file.data), file.name) for file in draft.files.all()]
    choices = Choices.model_validate(draft.choices)
    while True:
        found = own(draft.team, uploads, choices)
        fitting = choices.with_answers(dict.fromkeys(found.reading.mapping.entries.refused))
        if [*fitting.answers()] == [*choices.answers()]:
            return found
        choices = fitting


def _update(request: TeamRequest, own: type[Import], draft: Draft) -> None:
    if placing := request.POST.get("place"):
        take_placing(request.team, request.user, placing)
    take_answers(request, draft)
    if file := request.FILES.get("replacement"):
        old, new = _read(own, draft), Upload(contents(file), tidy_name(file.name or ""))
        choose(
            draft, still_fitting(old.choices, lambda c: old.read(old.upload, c), lambda c: old.read(new, c))
        )
        draft.files.filter(pk=draft.files.all()[0].pk).update(name=new.filename, data=new.data)
    draft.save()


def _show(request: TeamRequest, found: Import) -> HttpResponse:
    reading, is_ready = found.reading, found.is_ready
    roads = RoadReview(request.team, STRAIGHT, reading, found.addresses)
    roads.take_over_findings()
    context = {
        "preview": found,
        "reading": reading,
        "findings": reading.findings,
        "roads": roads,
        "is_ready": is_ready,
        "changes": [change_table(own) for own in reversed(found.differences) if any(own.counts.values())],
        "changes_nothing": not any(own.added or own.changed for own in found.differences),
        "tables": [table_view(table, reading, n) for n, table in enumerate(reading.mapping.tables)],
    }
    return render(request, "imports/preview.html", context)


def _summary(found: Import) -> str:
    done = [
        f"{verb} {counted(count, str(own.model._meta.verbose_name))}"
        for own in reversed(found.differences)
        for verb, count in own.counts.items()
        if count and verb != "unchanged"
    ]
    return f"{listing(done).capitalize()}." if done else "Nothing had to be added or changed."
