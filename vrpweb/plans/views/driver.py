"""What a driver's link opens: one route, and the marks and photos of its stops."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from solvers import InputError
from solvers.planning import MARKS
from vrpweb.plans import photos
from vrpweb.plans.driver_marks import (
    Answer,
    ForeignStopError,
    InvalidFieldError,
    Sent,
    attach_photo,
    receive,
    time_of,
)
from vrpweb.plans.driving import Drive
from vrpweb.plans.live import last_event
from vrpweb.plans.models import NOTE_LENGTH, RECEIVER_LENGTH, DriverLink
from vrpweb.plans.views.by_link import by_link, page
from vrpweb.plans.views.offline import build
from vrpweb.plans.views.words import words
from vrpweb.routesheets.gpx import write_gpx
from vrpweb.routesheets.serving import FORMATS
from vrpweb.ui.downloads import attachment

_LONGEST_FORM = 64_000  # bytes
_MOST_STOPS = 200  # in one request
_KEY = r"\A[\w.:-]{1,90}\Z"


class _Line(forms.CharField):
    def to_python(self, value: Any) -> str:
        return " ".join((value or "").replace("\0", "").split())


class _Amounts(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[float]:
        amounts = [forms.FloatField(min_value=0).clean(own or "0") for own in value or ()]
        return amounts if any(amounts) else []


class MarkForm(forms.Form):
    status = forms.ChoiceField(choices=[(kind.value, kind.value) for kind in MARKS], required=False)
    note = _Line(max_length=NOTE_LENGTH, required=False)
    receiver = _Line(max_length=RECEIVER_LENGTH, required=False)
    short = _Amounts(required=False)
    key = forms.RegexField(_KEY, required=False)
    follows = forms.RegexField(_KEY, required=False)
    happened = forms.FloatField(required=False)
    age = forms.FloatField(required=False)
    after = forms.FloatField(min_value=0, max_value=1e11, required=False)


def _drive_page(link: DriverLink, refusal: str = "", status: int = 200) -> HttpResponse:
    # Read first, so that the page is at least as new as it claims to be.
    now, seen = timezone.now().timestamp(), last_event(link.plan)
    drive = Drive(link)
    facts = {
        "route": f"{link.pk}-{link.created_at.timestamp()}",  # the same for the vehicle's next link
        "now": now,
        "seen": seen,
        "expires": link.expires_at.timestamp(),
        "zone": link.plan.team.time_zone,
        "day": link.plan.day.isoformat() if link.plan.day else "",
        "start": drive.planned_start,
        "build": build(),
        "worker": reverse("plans:drive_worker"),
    }
    limits = {"note_length": NOTE_LENGTH, "receiver_length": RECEIVER_LENGTH}
    return page(
        "drive", {"drive": drive, "facts": facts, "words": words(), "refusal": refusal, **limits}, status
    )


@by_link(DriverLink)
@gzip_page
@require_http_methods(["GET", "HEAD", "POST"])
def route(request: HttpRequest, link: DriverLink) -> HttpResponse:
    if request.method != "POST":
        return _drive_page(link)
    try:
        with transaction.atomic():
            answers = [receive(link, sent) for sent in _marks_in(request)]
        answer = next((own for own in answers if own.result == "held"), answers[-1])
        status = 409 if answer.message else 200
    except InputError as error:
        answer, status = (
            Answer("refused", message=str(error)),
            409 if isinstance(error, ForeignStopError) else 400,
        )
    if request.get_preferred_type(["text/html", "application/json"]) == "application/json":
        return JsonResponse(answer._asdict(), status=202 if answer.result == "held" else status)
    return _drive_page(link, answer.message, status) if answer.message else redirect(f"{request.path}#next")


def _marks_in(request: HttpRequest) -> list[Sent]:
    # A long form is not parsed. It is still read, or the phone would see a broken connection and no reason.
    if len(request.body) > _LONGEST_FORM or "note" in (form := MarkForm(request.POST)).errors:
        text = _("The stop was not marked: a note may have %(length)d characters. Shorten it.")
        raise InputError(text % {"length": NOTE_LENGTH})
    given, stops = form.cleaned_data, list(dict.fromkeys(request.POST.getlist("stop") or [""]))
    wrong = list(form.errors)
    wrong += ["stop"] * (len(stops) > _MOST_STOPS or "\0" in "".join(stops))
    wrong += ["short"] * bool(given.get("short") and (given.get("status") != "done" or len(stops) > 1))
    if wrong:
        raise InvalidFieldError(wrong[0])
    at = time_of(given.pop("happened"), given.pop("age"), after := given.pop("after"))
    contact, key = None if after is None else dt.datetime.fromtimestamp(after, dt.UTC), given.pop("key")
    return [
        Sent(stop, key=f"{key}/{index}" if key and index else key, at=at, contact=contact, **given)
        for index, stop in enumerate(stops)
    ]


@by_link(DriverLink)
@require_POST
def photo(request: HttpRequest, link: DriverLink) -> HttpResponse:
    try:
        # Before the form is parsed, which would put a file of any size on the disk.
        if int(request.headers.get("Content-Length") or 0) > photos.MOST_BYTES + _LONGEST_FORM:
            raise photos.LargePhotoError
        keys = [key.replace("\0", "") for key in request.POST.getlist("key")[:_MOST_STOPS]]
        attach_photo(link, keys or [""], photos.cleaned(request.FILES.get("photo")))
    except InputError as error:
        status = 413 if isinstance(error, photos.LargePhotoError) else 400
        return JsonResponse({"result": "refused", "message": str(error)}, status=status)
    return JsonResponse({"result": "kept", "message": ""})


@by_link(DriverLink)
@require_safe
def route_json(request: HttpRequest, link: DriverLink) -> HttpResponse:
    return JsonResponse(Drive(link).as_json())


@by_link(DriverLink)
@gzip_page
@require_safe
def route_gpx(request: HttpRequest, link: DriverLink) -> HttpResponse:
    if not (drive := Drive(link)).has_track:
        raise Http404
    name = f"{link.vehicle} {link.plan.day or ''}".strip()
    return attachment(write_gpx(drive.sheets, drive.sheet), f"{name}.gpx", FORMATS["gpx"].content_type)
