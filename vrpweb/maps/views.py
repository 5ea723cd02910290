from __future__ import annotations

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from solvers import InputError
from solvers.io.spreadsheets import parse_pair
from solvers.model import RoadProfile
from solvers.roads import (
    MEGABYTE,
    MEMORY_FACTOR,
    NO_ENGINE,
    Box,
    engine_version,
    memory_needed,
    roads_within,
    size_limit,
)
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.maps import services
from vrpweb.maps.addresses import AddressBook
from vrpweb.maps.files import open_map
from vrpweb.maps.models import ADDRESS_LENGTH, Correction, Map, Measurement, Mode
from vrpweb.maps.sources import chosen_source, ready_maps
from vrpweb.maps.streets import paths_along
from vrpweb.ui.listing import page_of


class MapForm(forms.Form):
    mode = forms.ChoiceField(label="Vehicles with no Profile go by", choices=Mode.choices, required=False)
    name = forms.CharField(
        max_length=100, required=False, widget=forms.TextInput({"placeholder": "From the file's name"})
    )


@require_http_methods(["GET", "HEAD", "POST"])
def map_list(request: TeamRequest) -> HttpResponse:
    form = MapForm(request.POST if request.method == "POST" else None)
    error = ""
    if form.is_valid():
        try:
            if not (file := request.FILES.get("file")):
                raise InputError("Choose a file whose name ends in .osm.pbf.")
            mode, name = form.cleaned_data["mode"] or Mode.CAR, form.cleaned_data["name"]
            added = services.add_map(request.team, request.user, file, file.name or "", mode, name)
        except InputError as refusal:
            error = str(refusal)
        else:
            if added.status == Map.Status.READY:
                messages.info(request, f"{added.name} is this very extract already.")
            return redirect("maps:list")
    limit = size_limit()
    context = {
        "form": form,
        "error": error,
        "limit": limit,
        "limit_mb": limit // MEGABYTE,
        "memory_at_limit": memory_needed(limit),
        "memory_factor": MEMORY_FACTOR,
        "no_engine": "" if engine_version() else NO_ENGINE,
        "has_server": bool(settings.OSRM_URL),
        "page": page_of(request, owned(request, Correction).order_by("address", "pk")),
    }
    return render(request, "maps/list.html", context | _table(request), status=400 if form.is_bound else 200)


@require_safe
def progress(request: TeamRequest) -> HttpResponse:
    return render(request, "maps/_maps.html", _table(request))


@require_safe
def graphs(request: TeamRequest) -> HttpResponse:
    return render(request, "maps/_waiting.html")


def _table(request: TeamRequest) -> dict[str, Any]:
    maps = list(owned(request, Map).order_by("name", "mode", "pk").prefetch_related("graphs"))
    is_busy = any(map.active or any(graph.active for graph in map.graphs.all()) for map in maps)
    return {"maps": maps, "busy": is_busy, "modes": Mode.choices}


@require_POST
def prepare_again(request: TeamRequest, pk: int) -> HttpResponse:
    map = get_owned(request, Map, pk=pk)
    mode = request.POST.get("mode", "")
    try:
        services.prepare_again(map, request.user, mode if mode in Mode.values else map.mode)
    except InputError as error:
        messages.error(request, str(error))
    return redirect("maps:list")


@require_http_methods(["GET", "POST"])
def delete(request: TeamRequest, pk: int) -> HttpResponse:
    map = get_owned(request, Map, pk=pk)
    if request.method == "POST":
        services.delete_map(map)
        messages.success(request, f"Deleted {map.name}.")
        return redirect("maps:list")
    kept = (
        "Lists and plans keep their distances and times, but their routes are then drawn as straight lines."
    )
    context = {"what": f"the map {map.name}", "kept": kept, "back": map.get_absolute_url()}
    return render(request, "ui/confirm_delete.html", context)


@require_POST
def forget(request: TeamRequest, pk: int) -> HttpResponse:
    get_owned(request, Correction, pk=pk).delete()
    return redirect("maps:list")


@require_safe
def measurement(request: TeamRequest, pk: int) -> HttpResponse:
    found = get_owned(request, Measurement, pk=pk)
    template = "maps/_measurement.html" if "live" in request.GET else "maps/measurement.html"
    return render(request, template, {"measurement": found, "polled": "live" in request.GET})


@require_safe
def search(request: TeamRequest) -> HttpResponse:
    """Places for the pin to jump to: coordinates, or what the maps have for an address."""
    text = request.GET.get("q", "")[:ADDRESS_LENGTH]
    if pair := parse_pair(text):
        lon, lat = pair[:2] if pair.order == "lonlat" else pair[1::-1]
        places = [{"address": "", "lon": lon, "lat": lat}] if abs(lon) <= 180 and abs(lat) <= 90 else []
    else:
        places = [place._asdict() for place in AddressBook(request.team).locate(text).candidates]
    return JsonResponse({"places": places})


@require_safe
@gzip_page
def streets(request: TeamRequest) -> HttpResponse:
    """The streets along `routes`, which "_" divides into lists of longitudes and latitudes in turn.

    `profile` is a `RoadProfile.key`.
    """
    try:
        numbers = [list(map(float, route.split(","))) for route in request.GET.get("routes", "").split("_")]
        routes = [list(zip(route[::2], route[1::2], strict=True)) for route in numbers]
        is_on_globe = all(abs(lon) <= 180 and abs(lat) <= 90 for route in routes for lon, lat in route)
        source = chosen_source(request.team, request.GET.get("roads", ""))
        profile = RoadProfile.from_key(
            request.GET.get("profile") or (source.map.mode if source.map else Mode.CAR)
        )
        paths = paths_along(source, profile, routes) if is_on_globe else []
    except ValueError:  # an InputError is one too
        paths = []
    return JsonResponse({"paths": paths}, json_dumps_params={"separators": (",", ":")})


@require_safe
@gzip_page
def backdrop(request: TeamRequest) -> HttpResponse:
    """The roads in `box`, from the map that has most of it."""
    try:
        box = Box(*map(float, request.GET.get("box", "").split(",")))
    except (TypeError, ValueError):
        box = Box(0, 0, 0, 0)
    best = max(ready_maps(request.team), key=lambda map: map.box.overlap(box), default=None)
    if best is None or not best.box.overlap(box):
        return JsonResponse({"main": [], "minor": []})
    roads = roads_within(open_map(best).index, box)
    return JsonResponse(roads, json_dumps_params={"separators": (",", ":")})
