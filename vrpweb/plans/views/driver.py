"""What a driver's link opens: one route, and the marks of its stops. Nothing here knows of a login."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods, require_safe

from solvers import InputError
from vrpweb.accounts import measures
from vrpweb.accounts.access import public
from vrpweb.plans.driving import Drive
from vrpweb.plans.links import find_link
from vrpweb.plans.marks import LongNoteError, set_mark
from vrpweb.plans.models import DriverLink

_LONGEST_FORM = 64_000  # bytes


def _page(template: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
    """A driver's page, rendered without the request so that it is the same for anyone who is signed in."""
    return HttpResponse(render_to_string(f"plans/{template}.html", context), status=status)


def _by_link(view: Callable[[HttpRequest, DriverLink], HttpResponse]) -> Callable[..., HttpResponse]:
    @public
    @csrf_exempt  # the secret in the address is the only authority: no cookie adds to it
    @never_cache
    @wraps(view)
    def wrapped(request: HttpRequest, secret: str) -> HttpResponse:
        link = find_link(secret)
        if link is None or link.state != "active":
            response = _page("no_drive", {"has_expired": link and link.state == "expired"}, 404)
        else:
            with timezone.override(link.plan.team.zone), measures.override(link.plan.team.measures):
                response = view(request, link)
        response["Referrer-Policy"], response["X-Robots-Tag"] = "no-referrer", "noindex, nofollow"
        return response

    return wrapped


@_by_link
@require_http_methods(["GET", "HEAD", "POST"])
def route(request: HttpRequest, link: DriverLink) -> HttpResponse:
    if request.method != "POST":
        return _page("drive", {"drive": Drive(link)})
    try:
        _mark(request, link)
    except InputError as error:
        status = 400 if isinstance(error, LongNoteError) else 409
        return _page("drive", {"drive": Drive(link), "refusal": str(error)}, status)
    return redirect(f"{request.path}#next")


def _mark(request: HttpRequest, link: DriverLink) -> None:
    # A long form is not parsed. It is still read, or the phone would see a broken connection and no reason.
    if len(request.body) > _LONGEST_FORM:
        raise LongNoteError
    status, note = (request.POST.get(name, "") for name in ("status", "note"))
    with transaction.atomic():
        for stop in dict.fromkeys(request.POST.getlist("stop") or [""]):
            set_mark(link.plan, None, stop, status or None, note, only_for=link.vehicle)


@_by_link
@require_safe
def route_json(request: HttpRequest, link: DriverLink) -> HttpResponse:
    return JsonResponse(Drive(link).as_json())
