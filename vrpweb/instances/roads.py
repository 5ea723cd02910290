"""Instances on roads: the default for an upload that a map covers, and copies of those that are not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from solvers import InputError, Metric, Problem
from solvers.io import day_of, opening, read_problem
from solvers.io.spreadsheets import Stop
from solvers.io.vroom import is_vroom
from solvers.model import MAX_MATRIX_NODES, Mode
from solvers.roads import Measured, holds_on_roads, places_of
from solvers.roads.addresses import place_in_file
from vrpweb.accounts.access import TeamRequest, get_owned
from vrpweb.accounts.models import Team, User
from vrpweb.instances.models import NAME_LENGTH, Dataset, Instance
from vrpweb.instances.services import store_problem
from vrpweb.instances.ticks import columns_of
from vrpweb.instances.traffic import with_team_traffic
from vrpweb.maps.measurements import measure_then
from vrpweb.maps.sources import STRAIGHT, Source, all_sources, chosen_source, covering, describe

_SUFFIX = " (on roads)"


def sources_for(team: Team, problem: Problem) -> list[Source]:
    """The road sources that cover a problem, the best first."""
    return covering(team, problem.positions) if problem.geographic and problem.positions is not None else []


def source_for_upload(team: Team, problem: Problem, choice: str = "") -> Source | None:
    """The roads to measure an upload on, if any.

    A file's own matrices or formulas need an explicit choice.
    """
    if choice:
        return None if choice == STRAIGHT else chosen_source(team, choice)
    if problem.metric is not Metric.GREAT_CIRCLE or problem.matrices or is_too_long(problem):
        return None
    return next(iter(sources_for(team, problem)), None)


def is_too_long(problem: Problem) -> bool:
    return problem.size > MAX_MATRIX_NODES and len(places_of(problem)[0]) > MAX_MATRIX_NODES


@dataclass(frozen=True)
class OnRoads:
    """A problem that is about to be measured and stored."""

    team: Team
    user: User | None
    source: Source
    problem: Problem
    upload: Mapping[str, Any]
    """Arguments of `store_problem`."""
    stops: Sequence[Stop] = ()
    """The spreadsheet's stop for each node, if it came from one."""

    @property
    def rows(self) -> list[str]:
        return list(map(place_in_file, self.stops))

    def store(self) -> Instance:
        return self._keep(self.source.measure(self.problem, self.rows))

    def store_and_go(self, request: TeamRequest, back_url: str, onward: str = "") -> HttpResponse:
        """Store the instance and redirect to it, or post to the route named `onward`.

        A long list shows its progress first.
        """

        def then(measured: Measured) -> str:
            instance = self._keep(measured)
            return reverse(onward, args=[instance.pk]) if onward else instance.get_absolute_url()

        return measure_then(
            request, self.source, self.problem, self.rows, then, back_url, takes_post=bool(onward)
        )

    def _keep(self, measured: Measured) -> Instance:
        warnings = [*filter(holds_on_roads, self.upload.get("warnings", ())), *measured.warnings]
        details = {**self.upload, "warnings": warnings, "roads": self.source.record(measured.warnings)}
        return store_problem(self.team, self.user, measured.problem, **details)


def file_on_roads(
    request: TeamRequest,
    data: bytes,
    filename: str,
    choice: str = "",
    *,
    name: str = "",
    depot: str | None = None,
    changes: Mapping[str, Any] | None = None,
) -> OnRoads | None:
    """The file's problem to measure, if a map covers a VROOM problem or roads were chosen."""
    if choice == STRAIGHT or not (choice or (is_vroom(opening(data), data) and all_sources(request.team))):
        return None
    warnings: list[str] = []
    problem = read_problem(data, filename, depot, warnings, request.team.time_zone)
    changes = with_team_traffic(request.team, problem, day_of(problem), changes)
    problem = replace(problem, rules=problem.rules.changed(changes, problem.has_hourly_speed))
    source = source_for_upload(request.team, problem, choice)
    upload = {
        "filename": filename,
        "original": data,
        "name": name,
        "warnings": warnings,
        "day": day_of(problem),
    }
    return OnRoads(request.team, request.user, source, problem, upload) if source else None


def copy_of(instance: Instance, user: User | None, source: Source) -> OnRoads:
    filename, original = Dataset.objects.values_list("filename", "original").get(pk=instance.dataset_id)
    problem, earlier = instance.problem(), (instance.roads or {}).get("warnings", ())
    warnings = [warning for warning in instance.warnings if warning not in earlier]
    before, after = (roads.get("mode", Mode.CAR) for roads in (instance.roads or {}, source.record()))
    # A fleet that all goes by its map's way of travelling may have no Profile of its own.
    if before not in (Mode.CAR, after) and {own.profile for own in problem.vehicles} == {before}:
        problem = replace(problem, vehicles=tuple(replace(own, profile="") for own in problem.vehicles))
        warnings.append(f"The vehicles went by {before} on the earlier map, and go by {after} on this one.")
    upload = {field: getattr(instance, field) for field in ("csv_separator", "decimal_mark", "day")} | {
        "drivers_columns": [c.title for c in columns_of(problem, instance.column_ticks) if c.is_shown],
        "filename": filename,
        "original": bytes(original),
        "name": instance.name.removesuffix(_SUFFIX)[: NAME_LENGTH - len(_SUFFIX)] + _SUFFIX,
        "origin": Instance.Origin.VARIANT,
        "warnings": warnings,
    }
    return OnRoads(instance.team, user, source, problem, upload)


@require_http_methods(["GET", "POST"])
def copy_onto_roads(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Instance, pk=pk)
    problem, error = instance.problem(), ""
    if request.method == "POST":
        try:
            source = chosen_source(request.team, request.POST.get("roads", ""))
            return copy_of(instance, request.user, source).store_and_go(request, request.path)
        except InputError as refusal:
            error = str(refusal)
    context = {
        "instance": instance,
        "is_geographic": problem.geographic,
        "sources": sources_for(request.team, problem),
        "present": instance.roads and describe(instance.roads),
        "error": error,
    }
    return render(request, "maps/copy.html", context, status=400 if error else 200)
