"""Asking a what-if, waiting for it, and keeping its answer as a report."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from solvers import InputError
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.days.results.grouping import closed_days
from vrpweb.days.whatif import replaying
from vrpweb.days.whatif.form import WhatIfForm
from vrpweb.orders.fleet import fleet_names, planning_fleet
from vrpweb.reports.experiments import service
from vrpweb.reports.experiments.progress import progress, progress_of, seconds_left
from vrpweb.reports.models import WhatIf
from vrpweb.reports.saving import experiment_document, save_report
from vrpweb.reports.views import showing
from vrpweb.ui.listing import page_of
from vrpweb.workers.presence import capacity


class _Start(forms.Form):
    """What the form's days and vehicles depend on."""

    fleet = forms.CharField(required=False)
    until = forms.DateField(required=False)


def _get(request: TeamRequest, pk: int) -> WhatIf:
    return get_owned(request, WhatIf.objects.select_related("batch"), pk=pk)


@require_safe
def index(request: TeamRequest) -> HttpResponse:
    asked = owned(request, WhatIf).select_related("batch", "created_by").order_by("-id")
    if words := request.GET.get("q", "").replace("\0", "").strip():
        asked = asked.filter(batch__name__icontains=words)
    page = page_of(request, asked)
    context = {"page": page, "rows": progress_of(page), "q": words}
    return render(request, "days/whatifs.html", context | {"has_history": closed_days(request.team).exists()})


@require_http_methods(["GET", "HEAD", "POST"])
def new(request: TeamRequest) -> HttpResponse:
    start, usual = _Start(request.GET), planning_fleet(request.team)
    start.full_clean()
    others = [name for name in fleet_names(request.team) if name != usual]
    fleet, until = start.cleaned_data.get("fleet", ""), start.cleaned_data.get("until")
    data = request.POST if request.method == "POST" else None
    form = WhatIfForm(request.team, data, fleet if fleet in others else "", until)
    if form.is_valid():
        budget = {name: form.cleaned_data[name] for name in ("title", "seeds", "seconds")}
        try:
            return redirect(
                replaying.start(
                    request.team, request.user, form.cleaned_data["days"], form.changes(), **budget
                )
            )
        except InputError as error:
            form.add_error(None, str(error))
    context = {"form": form, "usual": usual, "others": others, "until": until}
    return render(request, "days/new_whatif.html", context, status=400 if form.errors else 200)


def _state(what_if: WhatIf) -> dict[str, Any]:
    workers, counts = capacity(), progress(what_if)
    left = seconds_left(what_if, workers.slots) if counts.active else None
    return {
        "what_if": what_if,
        "progress": counts,
        "capacity": workers,
        "seconds_left": left and max(1, round(left)),
    }


@require_safe
def detail(request: TeamRequest, pk: int) -> HttpResponse:
    """The answer comes only at the end: whoever watched it move could stop at a chance saving."""
    state = _state(what_if := _get(request, pk))
    if state["progress"].active:
        return render(request, "days/whatif_waiting.html", state)
    saved = what_if.reports.only("experiment").order_by("id").last()
    return showing.page(request, "days/whatif.html", experiment_document(what_if), saved=saved, **state)


@require_safe
def live(request: TeamRequest, pk: int) -> HttpResponse:
    return render(request, "days/_whatif_progress.html", _state(_get(request, pk)))


@require_safe
def charts(request: TeamRequest, pk: int) -> HttpResponse:
    return showing.charts(request, experiment_document(_get(request, pk)))


@require_safe
def figure(request: TeamRequest, pk: int, name: str, extension: str) -> HttpResponse:
    return showing.figure(request, experiment_document(_get(request, pk)), name, extension)


@require_safe
def export(request: TeamRequest, pk: int, extension: str) -> HttpResponse:
    return showing.download(request, experiment_document(_get(request, pk)), extension)


@require_POST
def cancel(request: TeamRequest, pk: int) -> HttpResponse:
    service.cancel(what_if := _get(request, pk))
    return redirect(what_if)


@require_POST
def resume(request: TeamRequest, pk: int) -> HttpResponse:
    service.retry(what_if := _get(request, pk))
    return redirect(what_if)


@require_POST
def save(request: TeamRequest, pk: int) -> HttpResponse:
    what_if = _get(request, pk)
    try:
        report = save_report(request.team, request.user, what_if.title, experiment=what_if)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(what_if)
    messages.success(request, "Saved as a report. Press Share for a link that needs no account.")
    return redirect(report)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: TeamRequest, pk: int) -> HttpResponse:
    what_if = _get(request, pk)
    if request.method == "POST":
        replaying.delete(what_if)
        messages.success(request, f"Deleted “{what_if.title}”.")
        return redirect("days:whatifs")
    context = {
        "what": f"the what-if “{what_if.title}”",
        "kept": "Your days and their plans stay, and so does a report that was saved from it.",
        "back": what_if.get_absolute_url(),
    }
    return render(request, "ui/confirm_delete.html", context)
