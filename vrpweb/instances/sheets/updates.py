"""What a submitted preview does to its draft: choices, the form, the fleet and the files."""

from __future__ import annotations

from collections.abc import Sequence

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import transaction

from solvers import InputError
from solvers.io import check_size
from solvers.io.spreadsheets import Choices, Upload, still_fitting
from vrpweb.accounts.access import TeamRequest
from vrpweb.instances.road_review import take_placing
from vrpweb.instances.sheets.corrections import corrected
from vrpweb.instances.sheets.fleets import rules_of_row
from vrpweb.instances.sheets.forms import FURTHER_CAPACITY, VehiclesForm, is_limit, stored_speed
from vrpweb.instances.sheets.mappings import FLEET
from vrpweb.instances.sheets.models import Draft
from vrpweb.instances.sheets.preview import Preview
from vrpweb.orders.fleet import fleet_names, vehicles_of
from vrpweb.orders.fleet.editing import keep_vehicles
from vrpweb.orders.fleet.form import LONGEST_TEXT, check_rows, posted_rows
from vrpweb.orders.fleet.rows import Row
from vrpweb.orders.fleet.sheet import sheet_of

MOST_FILES = 8
_ABOUT_COMPANIONS = {"matrix_sheet": None, "duration_sheet": None}


@transaction.atomic
def update(request: TeamRequest, draft: Draft) -> bool:
    """Apply a submitted preview to its draft. Returns whether all of it was accepted."""
    posted, is_whole = request.POST, True
    draft.roads = "".join(filter(str.isalnum, posted.get("roads", draft.roads)))[:20]
    if placing := posted.get("place"):
        take_placing(request.team, request.user, placing)
    for step in (take_answers, _take_form, _take_fleet, _take_files):
        try:
            step(request, draft)
        except InputError as error:
            messages.error(request, str(error))
            is_whole = False
    draft.save()
    return is_whole


def choose(draft: Draft, choices: Choices | None = None, **changes: object) -> None:
    choices = (choices or Choices.model_validate(draft.choices)).model_copy(update=changes)
    draft.choices = choices.model_dump(mode="json", exclude_defaults=True)


def take_answers(request: TeamRequest, draft: Draft) -> None:
    try:
        choose(draft, corrected(Choices.model_validate(draft.choices), request.POST))
    except InputError:
        raise
    except ValueError as error:
        raise BadRequest(str(error)) from None


def _take_form(request: TeamRequest, draft: Draft) -> None:
    posted = request.POST.dict()
    names = (name for name in posted if name in VehiclesForm.base_fields or name.startswith(FURTHER_CAPACITY))
    typed = {name: str(posted[name]).replace("\0", "") for name in names if "\0" not in name}
    if "speed" in typed and "speed-unit" in posted:
        typed["speed"] = stored_speed(typed["speed"], str(posted["speed-unit"]))
    if fitting := {name: text for name, text in typed.items() if len(name + text) <= LONGEST_TEXT}:
        draft.vehicles = (draft.vehicles or {}) | fitting
    if fitting != typed:
        raise InputError(f"A field about the vehicles holds up to {LONGEST_TEXT} characters.")


def _take_fleet(request: TeamRequest, draft: Draft) -> None:
    posted = request.POST
    if "fleet-header" in posted:
        rows = [row for _, row in posted_rows(posted)]
        names = dict(zip(posted.getlist("rule-header"), posted.getlist("rule-name"), strict=False))
        names = {h: n for h, n in names.items() if is_limit(n) and n.isprintable() and len(n) <= LONGEST_TEXT}
        is_plain = names and not rows[1:] and all(row.keys() <= names.keys() for row in rows)
        _set_fleet(
            draft,
            () if is_plain else rows,
            rules_of_row(rows[0] if is_plain and rows else {}, names) if names else {},
        )
    if count := posted.get("enough_vehicles", "")[:20].replace("\0", ""):
        draft.vehicles = (draft.vehicles or {}) | {"max_vehicles": count}
    action, _, name = posted.get("fleet", "").partition(":")
    if action == "use" and name in fleet_names(request.team):
        rows = sheet_of(list(vehicles_of(request.team, name)))
        check_rows(rows)
        _set_fleet(draft, rows, dict.fromkeys(filter(is_limit, Preview(draft).form.data), ""))
    elif action in ("edit", "keep"):
        check_rows(rows := Preview(draft).vehicle_rows)
        if action == "edit":
            _set_fleet(draft, rows, {})
        else:
            name = keep_vehicles(
                request.team, request.user, posted.get("fleet-name", ""), rows, replaces=False
            )
            messages.success(request, f"The vehicles are kept in {name}, on your team's Vehicles page.")


def _set_fleet(draft: Draft, rows: Sequence[Row], rules: dict[str, str]) -> None:
    choose(draft, fleet=tuple(rows))
    draft.vehicles = (draft.vehicles or {}) | rules | {FLEET: "sent"}


def _take_files(request: TeamRequest, draft: Draft) -> None:
    companions = list(draft.files.defer("data"))[1:]
    if unwanted := [file for file in companions if str(file.pk) == request.POST.get("remove")]:
        unwanted[0].delete()
        choose(draft, depot=None, matrix_unit=None, duration_unit=None, **_ABOUT_COMPANIONS)
    for field, (file, *_) in request.FILES.lists():
        name = tidy_name(file.name or "")
        check_size(file.size or 0, name)
        if field == "replacement":
            _replace(draft, Upload(file.read(), name))
        elif len(companions) + 1 >= MOST_FILES:
            raise InputError(f"A list takes up to {MOST_FILES - 1} more files. Remove one first.")
        else:
            draft.files.create(name=name, data=file.read())
            choose(draft, **_ABOUT_COMPANIONS)


def _replace(draft: Draft, upload: Upload) -> None:
    """Replace the list. The form's values from the old file go, and so do answers that no longer fit."""
    old = Preview(draft)
    kept = still_fitting(
        old.choices, lambda choices: old.read(old.upload, choices), lambda choices: old.read(upload, choices)
    )
    choose(draft, kept)
    if draft.vehicles is not None:
        draft.vehicles = {
            name: text for name, text in draft.vehicles.items() if text and text != old.stated.get(name)
        }
    draft.files.filter(pk=old.files[0].pk).update(name=upload.filename, data=upload.data)


def tidy_name(filename: str) -> str:
    return "".join(filter(str.isprintable, filename))[-255:] or "list"
