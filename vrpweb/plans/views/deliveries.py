"""The planner's list of a plan's deliveries, with drivers' photos, stray marks and customers' links."""

from __future__ import annotations

from collections import Counter

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from solvers import InputError
from solvers.model import counted
from vrpweb.accounts.access import TeamRequest, get_owned
from vrpweb.orders.searching import search_words
from vrpweb.plans import driver_marks, links
from vrpweb.plans.customer_links import make_links
from vrpweb.plans.deliveries import Delivery, deliveries_of, delivery_fields
from vrpweb.plans.driving import sheets_of
from vrpweb.plans.models import CustomerLink, Photo, Plan, StrayMark
from vrpweb.plans.units import Units
from vrpweb.plans.views.common import plan_page
from vrpweb.routesheets.serving import FORMATS
from vrpweb.routesheets.tables import csv_table, xlsx_table
from vrpweb.ui.downloads import attachment
from vrpweb.ui.listing import page_of

_TAGS = {
    "planned": "To come",
    "late": "Will be late",
    "done": "Done",
    "short": "Short",
    "failed": "Failed",
    "withdrawn": "Withdrawn",
    "unplanned": "On no route",
}


def photo_address(request: HttpRequest, pk: int | None, route: str = "plans:photo") -> str | None:
    return None if pk is None else links.server_address(request) + reverse(route, args=[pk])


@require_safe
@never_cache
def overview(request: TeamRequest, pk: int) -> HttpResponse:
    plan = get_owned(request, Plan, pk=pk)
    rows, words = deliveries_of(plan), search_words(request.GET.get("q", "").casefold())

    counts = Counter(tag for row in rows for tag in row.tags)
    shown = tag if (tag := request.GET.get("show")) in _TAGS else None

    def matches(row: Delivery) -> bool:
        text = " ".join([row.stop, row.name, row.vehicle or "", *row.tags]).casefold()
        return all(word in text for word in words) and (shown is None or shown in row.tags)

    page, sheets = page_of(request, list(filter(matches, rows)), 100), sheets_of(plan, plan.head())
    context = {
        "page": page,
        "tags": [(tag, title, counts[tag]) for tag, title in _TAGS.items() if counts[tag] or tag == shown],
        "shown": shown,
        "total": len(rows),
        "units": Units(sheets.problem),
        "rows": [(row, row.link and links.address_for(request, row.link)) for row in page],
        "sheets": sheets,
        "unlinked": len({sheets.problem.order_id(row.stop) for row in rows if row.link is None}),
        "has_links": any(row.link and row.link.state == "active" for row in rows),
        "is_local": links.is_local(request),
    }
    return plan_page(request, plan, "deliveries", "deliveries", context)


@require_safe
@never_cache
def download(request: TeamRequest, pk: int) -> HttpResponse:
    plan, format = get_owned(request, Plan, pk=pk), request.GET.get("format", "xlsx")
    if format not in ("xlsx", "csv"):
        raise Http404
    sheets = sheets_of(plan, plan.head())
    fields = delivery_fields(
        sheets,
        lambda row: links.address_for(request, row.link) if row.link else None,
        lambda row: photo_address(request, row.photo),
    )
    rows = ([field.of(row) for field in fields] for row in deliveries_of(plan))
    file = (
        csv_table(sheets, fields, rows) if format == "csv" else xlsx_table(sheets, "Deliveries", fields, rows)
    )
    return attachment(file, f"{plan.name} deliveries.{format}", FORMATS[format].content_type)


@require_POST
def change_links(request: TeamRequest, pk: int) -> HttpResponse:
    plan, posted = get_owned(request, Plan, pk=pk), request.POST
    try:
        if "revoke_all" in posted:
            count = plan.customer_links.filter(revoked=False).update(revoked=True)
            messages.success(request, f"Revoked {counted(count, 'link')}.")
        elif "make_all" in posted or "make" in posted:
            make_links(plan, request.user, posted.getlist("make") or None)
    except InputError as error:
        messages.error(request, str(error))
    return _back(request, plan.pk)


@require_POST
def change_link(request: TeamRequest, pk: int) -> HttpResponse:
    link = get_owned(request, CustomerLink, pk=pk)
    if "renew" in request.POST:
        links.renew(link, request.user)
        messages.success(request, f"Order {link.stop} has a new link. The old one no longer works.")
    elif "revoke" in request.POST:
        links.revoke(link)
        messages.success(request, f"The link for order {link.stop} no longer works.")
    return _back(request, link.plan_id)


@require_POST
def settle(request: TeamRequest, pk: int) -> HttpResponse:
    stray = get_owned(request, StrayMark, pk=pk)
    try:
        driver_marks.settle(stray, request.user, is_accepted="accept" in request.POST)
    except InputError as error:
        messages.error(request, str(error))
    return redirect("plans:deliveries", stray.plan_id)


@require_safe
@never_cache
def photo(request: TeamRequest, pk: int) -> HttpResponse:
    return HttpResponse(bytes(get_owned(request, Photo, pk=pk).jpeg), content_type="image/jpeg")


def _back(request: HttpRequest, plan: int) -> HttpResponse:
    """The list again, with the search and the page that the form's address carries."""
    query = request.GET.urlencode()
    return redirect(reverse("plans:deliveries", args=[plan]) + (query and f"?{query}"))
