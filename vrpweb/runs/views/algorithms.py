from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from solvers import Algorithm, Feature, InputError, Support, get_algorithm, list_algorithms
from solvers.model import MAX_NODES
from solvers.runtime import DEFAULT_ALGORITHM
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.runs.configuration_form import ConfigurationForm
from vrpweb.runs.models import Configuration


@require_safe
def algorithm_list(request: TeamRequest) -> HttpResponse:
    algorithms = {algorithm.name: algorithm for algorithm in list_algorithms()}
    saved = owned(request, Configuration).select_related("created_by")
    context = {
        "default": DEFAULT_ALGORITHM,
        "algorithms": [
            (each, _handles(each.supports), bool(each.parameters.model_fields))
            for each in algorithms.values()
        ],
        "configurations": [(each, _changes(each, algorithms.get(each.algorithm))) for each in saved],
    }
    return render(request, "algorithms/list.html", context)


def _handles(support: Support) -> list[str]:
    takes_all = support.features == set(Feature)
    abilities = {
        "TSP": support.tsp,
        "Capacity": support.vrp,
        "Open routes": support.vrp and support.open_routes,
        "Time windows": support.time_windows,
        "Duration limit": support.vrp and support.duration_limit,
        "Asymmetric": support.asymmetric,
        "Every fleet rule": takes_all,
        **{feature.capitalize(): feature in support.features and not takes_all for feature in Feature},
        f"Up to {support.max_customers:,} customers": support.max_customers < MAX_NODES,
    }
    return [name for name, able in abilities.items() if able]


def _changes(configuration: Configuration, algorithm: Algorithm[Any] | None) -> dict[str, Any] | None:
    if algorithm is None:
        return None
    defaults = algorithm.configure().model_dump(mode="json")
    return {name: value for name, value in configuration.parameters.items() if value != defaults.get(name)}


@require_http_methods(["GET", "POST"])
def new(request: TeamRequest) -> HttpResponse:
    name = request.GET.get("algorithm", DEFAULT_ALGORITHM)
    return _configure(request, Configuration(team=request.team, created_by=request.user, algorithm=name))


@require_http_methods(["GET", "POST"])
def edit(request: TeamRequest, pk: int) -> HttpResponse:
    return _configure(request, get_owned(request, Configuration, pk=pk))


def _configure(request: TeamRequest, configuration: Configuration) -> HttpResponse:
    try:
        algorithm = get_algorithm(configuration.algorithm)
    except InputError as error:
        if not configuration.pk:
            raise Http404 from None
        messages.warning(request, str(error))
        return redirect("algorithms:delete", configuration.pk)
    context = {"algorithm": algorithm, "saved": configuration.name}
    data = request.POST if request.method == "POST" else None
    form = ConfigurationForm(algorithm, configuration, data, request.GET.get("preset"))
    if form.is_valid():
        try:
            with transaction.atomic():
                form.save()
        except IntegrityError:
            form.add_error("name", "A teammate has just saved a configuration with this name.")
        else:
            messages.success(request, f"Saved {configuration.name}. Pick it when you solve an instance.")
            return redirect("algorithms:list")
    return render(request, "algorithms/form.html", context | {"form": form})


@require_http_methods(["GET", "POST"])
def delete(request: TeamRequest, pk: int) -> HttpResponse:
    configuration = get_owned(request, Configuration, pk=pk)
    if request.method == "POST":
        configuration.delete()
        messages.success(request, f"Deleted {configuration.name}.")
        return redirect("algorithms:list")
    context = {
        "what": configuration.name,
        "kept": "Runs made with it keep their own copy of the parameters.",
        "back": reverse("algorithms:list"),
    }
    return render(request, "ui/confirm_delete.html", context)
