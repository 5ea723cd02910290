from __future__ import annotations

from dataclasses import replace

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST, require_safe

from solvers import InputError, Objective
from vrpweb.accounts.access import TeamRequest, get_owned
from vrpweb.instances.models import Instance
from vrpweb.instances.services import make_variant
from vrpweb.routesheets import serving
from vrpweb.routesheets.advice import diagnosis, fleet_advice
from vrpweb.routesheets.points import points_of
from vrpweb.routesheets.sheets import RouteSheets
from vrpweb.runs.models import Output, Run
from vrpweb.runs.services import plan_the_day


def sheets_of(run: Run) -> RouteSheets | None:
    problem = run.problem()
    solution = run.solution(problem)
    return RouteSheets.of(run.instance, problem, solution) if solution else None


def links_of(run: Run) -> serving.Links:
    def address(name: str, pk: int = run.pk) -> str:
        return reverse(f"runs:routesheets:{name}", args=[pk])

    downloads = {name: address(name) for name in serving.FORMATS}
    return serving.Links(
        address("points", run.instance_id), address("routes"), address("stops"), address("print"), downloads
    )


def _sheets(request: TeamRequest, pk: int) -> tuple[Run, RouteSheets]:
    run = get_owned(request, Run.objects.select_related("instance"), pk=pk)
    if (sheets := sheets_of(run)) is None:
        raise Http404
    return run, sheets


@require_safe
@gzip_page
def points(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Instance, pk=pk)
    return JsonResponse(points_of(instance.problem(), instance.streets))


@require_safe
def routes(request: TeamRequest, pk: int) -> HttpResponse:
    run = get_owned(request, Run.objects.only("team"), pk=pk)
    return JsonResponse(
        {"routes": Output.objects.filter(run=run).values_list("routes", flat=True).first() or []}
    )


@require_safe
def stops(request: TeamRequest, pk: int) -> HttpResponse:
    run, sheets = _sheets(request, pk)
    return serving.stops_response(request, sheets, links_of(run))


@require_safe
def download(request: TeamRequest, pk: int, format: str) -> HttpResponse:
    return serving.download_response(_sheets(request, pk)[1], format)


@require_safe
def printout(request: TeamRequest, pk: int) -> HttpResponse:
    run, sheets = _sheets(request, pk)
    return serving.print_response(request, sheets, {"source": run, "instance": run.instance})


@require_safe
def fleet(request: TeamRequest, pk: int) -> HttpResponse:
    """Advice on the fleet. It may take a second or two, so pages fetch it once they are shown."""
    instance = get_owned(request, Instance, pk=pk)
    context: dict[str, object] = {"instance": instance, "advice": fleet_advice(instance)}
    if "diagnose" in request.GET:
        context["diagnosis"] = diagnosis(instance)
    return render(request, "routesheets/_fleet.html", context)


class _FleetForm(forms.Form):
    fleet = forms.IntegerField(min_value=1, max_value=1_000_000, required=False)
    smallest_fleet = forms.BooleanField(required=False)


@require_POST
def start(request: TeamRequest, pk: int) -> HttpResponse:
    """Plan an instance with the default algorithm, optionally with another fleet size."""
    instance = get_owned(request, Instance, pk=pk)
    form = _FleetForm(request.POST)
    wishes = form.cleaned_data if form.is_valid() else {}
    if wishes.get("smallest_fleet"):
        rules = replace(instance.rules, max_vehicles=None, objective=Objective.VEHICLES)
        instance = make_variant(instance, request.user, rules)
    elif wishes.get("fleet"):
        instance = make_variant(instance, request.user, replace(instance.rules, max_vehicles=wishes["fleet"]))
    try:
        return redirect(plan_the_day(request.user, instance))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(instance)
